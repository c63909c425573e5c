"""One cell's pages: its estimate, the verdict with its reasons, the kymograph and the diagnostics."""

from collections.abc import Iterable, Iterator

from meinhardt_gui.charts import Chart
from meinhardt_gui.estimation.fit import Quantity
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.formatting import number, percent, span
from meinhardt_gui.project.model import Cell
from meinhardt_gui.project.remarks import remarks
from meinhardt_gui.reports.document import Block, Facts, Figures, Headline, Section, Text, in_pairs
from meinhardt_gui.reports.pictures import kymograph_chart
from meinhardt_gui.reports.provenance import CALIBRATION, calibration_source

_CHARTS_BESIDE_THE_RESULT = 3


def cell_sections(cell: Cell, label: str = "", diagnostics: Iterable[Chart] = ()) -> list[Section]:
    """The result, and a page of plots if there are many. `diagnostics` follow those that the estimate carries."""
    estimate = cell.estimate
    charts = [*(estimate.charts if estimate else ()), *diagnostics]
    result: tuple[Block, ...] = (
        _headline(estimate, cell.recording.probe) if estimate else Headline("Not estimated", cell.error),
        *(Text(sentence, "bullet") for sentence in _remarks(cell)),
        Figures((kymograph_chart(cell.recording, cell.settings.frames, title="Kymograph", look=cell.look),), 1.75),
        Facts(tuple(_facts(cell))),
        *filter(None, [estimate.mechanism_table if estimate else None]),
    )
    plots = tuple(Figures(pair, 2.1 if len(pair) > 1 else 1.6) for pair in in_pairs(charts))
    if len(charts) <= (0 if estimate and estimate.mechanisms else _CHARTS_BESIDE_THE_RESULT):
        return [Section(cell.title, result + plots, label, "one page")]
    return [Section(cell.title, result, label, "one page"), Section(f"Plots of {cell.title}", plots, label, "one page")]


def _headline(estimate: Estimate, probe: str) -> Headline:
    method = " · ".join(filter(None, (probe, f"{estimate.method.label} method")))
    if estimate.diffusivity is not None:
        interval = f"{percent(estimate.settings.level)} interval {span(estimate.interval, estimate.unit)}"
        return Headline(estimate.statement, f"{interval} · {method}", estimate.verdict)
    bounds = [
        f"D is {side} {number(bound, estimate.unit, 2)}"
        for side, bound in (("at least", estimate.lower_bound), ("at most", estimate.upper_bound))
        if bound is not None
    ]
    return Headline("D cannot be measured", " · ".join((*bounds, method)), estimate.verdict)


def _remarks(cell: Cell) -> list[str]:
    estimate, recording = cell.estimate, cell.recording
    said = [f"Excluded from its group: {cell.exclusion}"] if cell.excluded else []
    said += filter(None, (estimate.age if estimate else "", *(each.sentence for each in remarks(cell))))
    said += [each.reason for each in recording.guesses.values() if each.reason not in " ".join(said)]
    if estimate and estimate.diffusivity is None and estimate.raw_diffusivity is not None:
        said.append(
            f"For repeating published work only, the method's raw figure is "
            f"{number(estimate.raw_diffusivity, estimate.unit)} ({span(estimate.raw_interval)}). It is not a "
            "measurement of this cell's D."
        )
    return said + ([f"Note: {cell.note}"] if cell.note else [])


def _facts(cell: Cell) -> Iterator[tuple[str, str]]:
    estimate, recording = cell.estimate, cell.recording
    first, last = cell.frames
    yield "Frames used", f"{first} to {last}"
    yield "Positions", str(recording.n_positions)
    for option, (label, unit) in CALIBRATION.items():
        value, source = getattr(recording, option), calibration_source(cell, option)
        yield label, f"{number(value, unit, 4)}, {source}" if value else source
    if recording.true_diffusivity is not None:
        yield "True D of the simulation", f"{recording.true_diffusivity:.4g} µm²/s"
    if estimate is None:
        return
    yield from ((quantity.label, _quantity(quantity, estimate)) for quantity in estimate.quantities)


def _quantity(quantity: Quantity, estimate: Estimate) -> str:
    if quantity.interval and quantity.value and quantity.value == estimate.diffusivity:
        return span(quantity.interval, quantity.unit)
    return quantity.text
