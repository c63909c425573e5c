"""Tables, plots and findings of the repolarisation study."""

import math
from dataclasses import dataclass

import numpy as np

from meinhardt_gui.charts import Array, Axis, Boxes, Chart, Entry, Series, Table
from meinhardt_gui.formatting import number
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.studies import paper_figures
from meinhardt_gui.studies.repolarisation.settings import RepolarisationSettings
from meinhardt_gui.studies.result import Summary
from meinhardt_gui.studies.statistics import Z_95, box, entries, fitted_line, median_error, quantile, record
from meinhardt_gui.studies.wording import field_axis, field_heading, grid_warnings, model_sentence, tables_for

_KEYS = "median median_error paper_median difference lower_quartile upper_quartile runs discarded never_repolarised"
_HEADINGS = (
    "Median τ (s)",
    "Monte Carlo error (s)",
    "Paper's median (s)",
    "Difference (s)",
    "Lower quartile (s)",
    "Upper quartile (s)",
    "Runs",
    "Discarded as negative",
    "Never repolarised",
)
FEW_RUNS = 20
FIRST_ARRIVAL = (
    "τ is when the stimulated side first reaches the threshold. A patch that travels does that with no stimulus, and "
    "moves on, so look at a run in Simulate too."
)
_TIME = Axis("Time to repolarisation τ", "s")


@dataclass(frozen=True, eq=False)
class _Cell:
    row: float
    column: float
    parameters: Parameters
    runs: int
    kept: Array
    paper: float

    @property
    def median(self) -> float:
        return quantile(self.kept, 0.5)

    @property
    def figures(self) -> tuple[Entry, ...]:
        median, never = self.median, int(np.isinf(self.kept).sum())
        quartiles = quantile(self.kept, 0.25), quantile(self.kept, 0.75)
        counts = self.runs, self.runs - len(self.kept), never
        return entries(median, median_error(self.kept), self.paper, median - self.paper, *quartiles, *counts)


def summarise(settings: RepolarisationSettings, outcomes: list[Array]) -> Summary:
    cells = []
    for pair, times in zip(settings.pairs, outcomes, strict=True):
        parameters = settings.parameters(*pair)
        paper = paper_figures.median_time(parameters, settings.threshold) or math.nan
        cells.append(_Cell(*pair, parameters, len(times), times[~np.isnan(times)], paper))
    curves = [[cell for cell in cells if cell.column == column] for column in settings.column_values]
    table = Table(
        "Time to repolarisation",
        (field_heading(settings.row_field), field_heading(settings.column_field), *_HEADINGS),
        tuple((cell.row, cell.column, *cell.figures) for cell in cells),
        "The Monte Carlo error is the median's standard error. Runs that went negative first are left out, as in "
        "the paper. Runs that never repolarised count as later than all others.",
    )
    checked = f"every {settings.check_every:g} s" if settings.check_every else "at every step"
    return Summary(
        tables=tables_for(settings.model, table, _median_table(settings, curves), _regression_table(settings, curves)),
        charts=(_median_chart(settings, curves), _box_chart(settings, curves), _loss_chart(settings, curves)),
        notes=(
            *_findings(cells),
            *[FIRST_ARRIVAL] * (not settings.model.is_papers),
            *grid_warnings(cell.parameters for cell in cells),
        ),
        methods=(
            f"{model_sentence([cell.parameters for cell in cells])} For each pair of values of "
            f"{settings.row_field.symbol} and {settings.column_field.symbol}, {settings.runs} runs were followed "
            f"until the mean activator over the fifth of the contour around the new front reached γ = "
            f"{settings.threshold:g} of its initial mean over the opposite fifth, or for {settings.duration:g} s. "
            f"Runs with a negative concentration before then, checked {checked}, were discarded."
        ),
        records=tuple(
            {
                "D_A": cell.parameters.activator_diffusivity,
                "sigma_A": cell.parameters.activator_noise,
                settings.rows: cell.row,
                settings.columns: cell.column,
                **record(_KEYS.split(), cell.figures),
            }
            for cell in cells
        ),
    )


def _label(settings: RepolarisationSettings, curve: list[_Cell]) -> str:
    return f"{settings.column_field.symbol or settings.column_field.label} = {curve[0].column:g}"


def _medians(curve: list[_Cell]) -> Array:
    return np.array([cell.median for cell in curve])


def _reported(curve: list[_Cell]) -> Array:
    return np.array([cell.paper for cell in curve])


def _median_table(settings: RepolarisationSettings, curves: list[list[_Cell]]) -> Table:
    headings, columns = [field_heading(settings.row_field)], [np.array(settings.row_values)]
    for curve in curves:
        headings.append(f"τ (s) at {curve[0].column:g}")
        columns.append(_medians(curve))
        if np.isfinite(reported := _reported(curve)).any():
            headings.append(f"Paper's (s) at {curve[0].column:g}")
            columns.append(reported)
    return Table(
        "Medians, laid out as in the paper",
        tuple(headings),
        tuple(entries(*row) for row in zip(*columns, strict=True)),
        f"The median time to repolarisation τ, with a column for each value of {field_heading(settings.column_field)}.",
    )


def _regression_table(settings: RepolarisationSettings, curves: list[list[_Cell]]) -> Table:
    rows, x = [], np.array(settings.row_values)
    for curve in curves:
        reported = (
            settings.rows == "sigma_A"
            and settings.threshold == paper_figures.THRESHOLD
            and paper_figures.is_the_papers(curve[0].parameters, "activator_noise")
        )
        paper = paper_figures.REGRESSION if reported else (None, None)
        rows.append(entries(curve[0].column, *fitted_line(x, _medians(curve)), *paper))
    headings = "Intercept (s)", "Slope (s per unit)", "Paper's intercept (s)", "Paper's slope (s per unit)"
    title = f"Regression on {settings.row_field.symbol}"
    return Table(
        title,
        (field_heading(settings.column_field), *headings),
        tuple(rows),
        "A straight line through each curve's medians.",
    )


def _median_chart(settings: RepolarisationSettings, curves: list[list[_Cell]]) -> Chart:
    x, ours = np.array(settings.row_values), []
    papers: list[Series] = []
    for colour, curve in enumerate(curves):
        medians, reach = _medians(curve), Z_95 * np.array([median_error(cell.kept) for cell in curve])
        interval = medians - reach, medians + reach
        ours.append(Series(_label(settings, curve), x, medians, "line and points", interval, colour=colour))
        if np.isfinite(reported := _reported(curve)).any():
            papers.append(Series("" if papers else "The paper's medians", x, reported, "open points", colour=colour))
    caption = "Bars are 95% Monte Carlo intervals."
    axis = field_axis(settings.row_field)
    return Chart("medians", "Median time to repolarisation", axis, _TIME, (*ours, *papers), caption=caption)


def _box_chart(settings: RepolarisationSettings, curves: list[list[_Cell]]) -> Chart:
    x, boxes = np.array(settings.row_values), []
    width = 0.85 * (float(np.diff(x).min()) if len(x) > 1 else x[0] / 10 or 0.01) / len(curves)
    for colour, curve in enumerate(curves):
        summary = np.array([box(cell.kept) for cell in curve])
        known = np.isfinite(summary).all(axis=1)
        places = x[known] + (colour - (len(curves) - 1) / 2) * width
        boxes.append(Boxes(_label(settings, curve), places, summary[known], 0.85 * width, colour))
    middle = len(curves) // 2
    intercept, slope = fitted_line(x, _medians(curves[middle]))
    line = Series(f"Regression at {_label(settings, curves[middle])}", x, intercept + slope * x, "dashed", colour=None)
    return Chart(
        "boxes",
        "Spread of the time to repolarisation",
        field_axis(settings.row_field),
        _TIME,
        (line,) if math.isfinite(slope) else (),
        tuple(boxes),
        caption="Median and quartiles, with whiskers of up to 1.5 box lengths.",
    )


def _loss_chart(settings: RepolarisationSettings, curves: list[list[_Cell]]) -> Chart:
    x, series = np.array(settings.row_values), []
    for colour, curve in enumerate(curves):
        lost = np.array([100 * (1 - len(cell.kept) / cell.runs) if cell.runs else np.nan for cell in curve])
        series.append(Series(_label(settings, curve), x, lost, "line and points", colour=colour))
    return Chart(
        "discarded",
        "Runs discarded as negative",
        field_axis(settings.row_field),
        Axis("Discarded", "%", limits=(-2, 102)),
        tuple(series),
        caption="Where many runs are discarded, the median describes only those that stayed positive.",
    )


def _findings(cells: list[_Cell]) -> list[str]:
    notes = []
    gaps = [gap for cell in cells if math.isfinite(gap := abs(cell.median - cell.paper))]
    if gaps:
        notes.append(
            f"Over the {len(gaps)} entries that the paper also gives, the medians here differ from it by "
            f"{number(float(np.mean(gaps)), 's', 2)} on average and by {number(max(gaps), 's', 2)} at most. "
            "The initial condition is a reconstruction of the paper's, fitted to eight of its times."
        )
    runs, kept = sum(cell.runs for cell in cells), sum(len(cell.kept) for cell in cells)
    never = sum(int(np.isinf(cell.kept).sum()) for cell in cells)
    if runs:
        notes.append(f"Of {runs:,} runs, {runs - kept:,} were discarded as negative and {never:,} never repolarised.")
    if few := sum(len(cell.kept) < min(FEW_RUNS, cell.runs / 2) for cell in cells):
        notes.append(f"In {few} of the {len(cells)} entries, fewer than {FEW_RUNS} runs were kept. Use more runs.")
    return notes
