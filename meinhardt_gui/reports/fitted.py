"""The parts of a report that show a cell beside simulations, before a fit and after it."""

from collections.abc import Iterator, Sequence

from meinhardt_gui.charts import Chart, Table
from meinhardt_gui.formatting import number
from meinhardt_gui.reports.document import SOFTWARE, Block, Figures, Heading, Headline, Section, Text, in_pairs
from meinhardt_gui.studies.cell_comparison import CellComparison
from meinhardt_gui.studies.fitting.conclusion import Agreement, ranked
from meinhardt_gui.studies.fitting.plots import charts_for
from meinhardt_gui.studies.fitting.summary import FIGURES, fits_in, overall_verdict
from meinhardt_gui.studies.fitting.target import Target
from meinhardt_gui.studies.result import StudyResult

CURVES_A_CELL = 2
"""In the report on a group."""
_OF_THE_CELL = Agreement.REPRODUCES, Agreement.DIFFERS


def fit_section(result: StudyResult) -> Section:
    fits, blocks = fits_in(result), list[Block]()
    first, *notes = result.notes
    blocks += [Text(first), *(Text(note, "bullet") for note in notes)]
    blocks += [table for table in result.tables if table.title != FIGURES]
    for cell, own in enumerate(fits, 1):
        best, *others = (charts_for(result.charts, cell, own.index(fit) + 1) for fit in ranked(own))
        rivals = [chart for charts in others for chart in charts if chart.key.endswith("path-1")]
        blocks += [Heading(own[0].target.name), Text(_recorded(own[0].target), "note")]
        blocks += [*_figures([*best, *rivals], CURVES_A_CELL if len(fits) > 1 else None)]
    blocks += [table for table in result.tables if table.title == FIGURES and len(fits) == 1]
    by_model = list(zip(*fits, strict=True))
    count = max(sum(fit.reproduces for fit in own) for own in by_model)
    best_fit = ranked(fits[0])[0]
    outcome = f"{best_fit.agreement.capitalize()}{' the cell' * (best_fit.agreement in _OF_THE_CELL)}"
    outcome = f"Reproduces {count} of {len(fits)} cells" if len(fits) > 1 else outcome
    detail = f"{result.progress}, seed {result.settings.seed}"
    headline = Headline(outcome if result.complete else "Not finished", detail, overall_verdict(result))
    return Section(result.settings.title, (headline, *blocks), "Fit of a model")


def fit_methods(result: StudyResult) -> str:
    return f"{result.methods} The software was {SOFTWARE}."


def comparison_section(comparison: CellComparison) -> Section:
    notes = (Text(note, "bullet") for note in comparison.notes)
    return Section(comparison.title, (*notes, *_figures(comparison.charts, 4), *comparison.tables))


def comparison_sheets(comparison: CellComparison) -> tuple[Table, ...]:
    return (*comparison.tables, Table("Findings", ("Finding",), tuple((note,) for note in comparison.notes)))


def _recorded(target: Target) -> str:
    """The fit has its own copy of the recording, and the cell may have been calibrated anew since."""
    frames, positions = target.values.shape
    return (
        f"Fitted as {frames} frames {number(target.frame_interval, 's')} apart, from {number(target.start, 's')} on, "
        f"of {positions} positions on a contour of {number(target.length, 'µm')}."
    )


def _figures(charts: Sequence[Chart], most_curves: int | None) -> Iterator[Figures]:
    pictures = tuple(chart for chart in charts if chart.heatmap)
    across = 2 if len(pictures) in (2, 4) else 3
    yield from (Figures(pictures[start : start + across], 1.9) for start in range(0, len(pictures), across))
    yield from (Figures(pair, 2.2) for pair in in_pairs([chart for chart in charts if not chart.heatmap][:most_curves]))
