"""An estimate in words, for the result card and the clipboard."""

from typing import NamedTuple

from meinhardt_gui.estimation.result import Estimate, Finding, Quantity, Verdict, gravest_first
from meinhardt_gui.formatting import number, percent, span
from meinhardt_gui.project.model import Cell
from meinhardt_gui.reports.turning import turning

PAPER_INTERVALS = ("data_driven_interval", "plug_in_interval")
REPOLARISATION = "When the new front first becomes γ times as bright as the old one was in the first frame analysed."


class Figure(NamedTuple):
    label: str
    value: str
    aside: str
    meaning: str

    @property
    def line(self) -> str:
        return f"{self.label}: {self.value}" + (f" ({self.aside})" if self.aside else "")


def headline(estimate: Estimate) -> str:
    return "No number" if estimate.diffusivity is None else number(estimate.diffusivity, estimate.unit)


def uncertainty(estimate: Estimate) -> str:
    """The intervals, or the bounds that an unmeasurable recording still supports."""
    if estimate.interval is not None:
        return _intervals(estimate, estimate.interval)
    bounds = {"at least": estimate.lower_bound, "at most": estimate.upper_bound}
    known = [f"{side} {number(bound, estimate.unit)}" for side, bound in bounds.items() if bound is not None]
    return f"The data only show that D is {' and '.join(known)}." if known else ""


def raw_figure(estimate: Estimate) -> str:
    """What one of the paper's methods gives for a recording that cannot be measured."""
    if estimate.diffusivity is not None or estimate.raw_diffusivity is None:
        return ""
    return (
        f"Raw figure, not a measurement: {number(estimate.raw_diffusivity, estimate.unit)}\n"
        f"{_intervals(estimate, estimate.raw_interval)}\n"
        "Use it only to repeat published work."
    )


def truth(cell: Cell, estimate: Estimate) -> str:
    true = cell.recording.true_diffusivity
    if true is None:
        return ""
    text = f"Simulated with D = {number(true, 'µm²/s')}"
    if estimate.interval is None or estimate.unit != "µm²/s":
        return f"{text}."
    low, high = estimate.interval
    return f"{text}, which is {'inside' if low <= true <= high else 'outside'} the interval."


def basis(cell: Cell, estimate: Estimate) -> str:
    first, last = estimate.settings.frames or (cell.recording.first_frame, cell.recording.last_frame)
    return f"{estimate.method.label} method, frames {first} to {last}"


def reasons(cell: Cell) -> list[Finding]:
    """The verdict's reasons and the warnings from reading the file, the gravest first."""
    found = [*(cell.estimate.findings if cell.estimate else ())]
    found += [Finding("reading", Verdict.CAUTION, warning) for warning in cell.recording.warnings]
    return gravest_first(found)


def further_figures(cell: Cell, estimate: Estimate) -> list[Figure]:
    turn = turning(cell, estimate)
    time = Figure("Time to repolarisation", turn.headline, turn.aside, f"{REPOLARISATION} {turn.explanation}")
    return [time, *(_figure(each) for each in estimate.quantities if each.key not in PAPER_INTERVALS)]


def _figure(quantity: Quantity) -> Figure:
    if quantity.value is None:
        return Figure(quantity.label, span(quantity.interval, quantity.unit), "", quantity.meaning)
    interval = span(quantity.interval) if quantity.interval else ""
    return Figure(quantity.label, number(quantity.value, quantity.unit), interval, quantity.meaning)


def whole_result(cell: Cell, estimate: Estimate) -> str:
    lines = [f"Cell: {cell.name}", f"D: {headline(estimate)}", uncertainty(estimate), truth(cell, estimate)]
    lines += [basis(cell, estimate), f"Verdict: {estimate.verdict}", raw_figure(estimate)]
    lines += [finding.sentence for finding in reasons(cell)]
    lines += [figure.line for figure in further_figures(cell, estimate)]
    return "\n".join(filter(None, lines))


def _intervals(estimate: Estimate, main: tuple[float, float] | None) -> str:
    level = percent(estimate.settings.level)
    both = [quantity for key in PAPER_INTERVALS if (quantity := estimate.quantity(key)) and quantity.interval]
    if not both:
        return f"{level} interval: {span(main, estimate.unit)}"
    lines = [f"{quantity.label.removesuffix(' interval')}: {span(quantity.interval)}" for quantity in both]
    return "\n".join([f"{level} intervals in {estimate.unit}", *lines])
