"""An estimate in words, for the result card and the clipboard."""

from typing import NamedTuple

from meinhardt_gui.estimation.fit import RULED_OUT, Finding, MechanismFit, Verdict
from meinhardt_gui.estimation.recovery.declared import COMPARED, RECOGNISED
from meinhardt_gui.estimation.repolarisation import TIME
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.estimation.stimulus import REPOLARISATION
from meinhardt_gui.formatting import number, percent, span
from meinhardt_gui.project.model import Cell
from meinhardt_gui.project.remarks import remarks


class Figure(NamedTuple):
    label: str
    value: str
    aside: str
    meaning: str

    @property
    def line(self) -> str:
        return f"{self.label}: {self.value}" + (f" ({self.aside})" if self.aside else "")


def headline(estimate: Estimate) -> str:
    return "No number" if estimate.diffusivity is None else estimate.figure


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


def mechanisms(estimate: Estimate) -> list[Figure]:
    """Those that are not ruled out, each with its D."""
    meaning = "D if this mechanism made the pattern. The list of diagnostics has the whole table."

    def value(fit: MechanismFit) -> str:
        low, high = fit.interval
        return number(fit.diffusivity, estimate.unit, 2) if low > 0 else f"≤ {number(high, estimate.unit, 2)}"

    return [
        Figure(each.name, value(each), f"{each.weight:.0%} of the evidence", meaning)
        for each in estimate.mechanisms
        if each.weight >= RULED_OUT
    ]


def reasons(cell: Cell) -> list[Finding]:
    age = cell.estimate.age if cell.estimate else ""
    return [Finding("outdated", Verdict.CAUTION, age)] * bool(age) + remarks(cell)


def repolarisation(estimate: Estimate) -> str:
    """Only for a cell whose stimulus the user has marked."""
    time = estimate.quantity(TIME.key)
    return f"{time.label}: {time.text}" if time and estimate.settings.of(REPOLARISATION).stimulated else ""


def next_step(cell: Cell) -> Finding | None:
    """The one thing to do next: about the gravest reason, or else with a result that can be trusted."""
    found = reasons(cell)
    if found and found[0].severity is not Verdict.RELIABLE:
        return found[0]
    if cell.estimate is None:
        return None
    for option, guess in cell.recording.guesses.items():
        if option in ("contour_length", "frame_interval"):
            return Finding("guess", Verdict.CAUTION, guess.reason, "Check it under Calibration before you report D.")
    if recognised := next((each for each in found if each.code == RECOGNISED), None):
        return recognised
    return Finding(
        "report", Verdict.RELIABLE, "Report D with its interval.", "To compare conditions, put cells in groups."
    )


def comparison(cell: Cell) -> Finding | None:
    """What the fluctuations before a pulse say of its recovery."""
    return next((each for each in reasons(cell) if each.code == COMPARED), None)


def figures_beside(estimate: Estimate) -> list[Figure]:
    found = (estimate.quantity(each.key) for each in estimate.settings.analysis.beside)
    return [Figure(each.label, *each.words, each.meaning) for each in found if each]


def further_figures(estimate: Estimate) -> list[Figure]:
    """The main ones first."""
    ranks = _ranks(estimate)
    shown = (each for each in estimate.quantities if ranks.get(each.key) != "interval")
    ordered = sorted(shown, key=lambda each: ranks.get(each.key) != "main")
    return [Figure(each.label, *each.words, each.meaning) for each in ordered]


def _ranks(estimate: Estimate) -> dict[str, str]:
    return {each.key: each.rank for analysis in estimate.settings.analyses for each in analysis.quantities}


def whole_result(cell: Cell, estimate: Estimate) -> str:
    lines = [f"Cell: {cell.title}", f"D: {headline(estimate)}", uncertainty(estimate), truth(cell, estimate)]
    lines += [basis(cell, estimate), f"Verdict: {estimate.verdict}", raw_figure(estimate)]
    lines += [finding.sentence for finding in reasons(cell)]
    lines += [figure.line for figure in (*mechanisms(estimate), *further_figures(estimate))]
    return "\n".join(filter(None, lines))


def _intervals(estimate: Estimate, main: tuple[float, float] | None) -> str:
    level = percent(estimate.settings.level)
    both = [each for each in estimate.quantities if _ranks(estimate).get(each.key) == "interval" and each.interval]
    if not both:
        return f"{level} interval: {span(main, estimate.unit)}"
    lines = [f"{quantity.label.removesuffix(' interval')}: {span(quantity.interval)}" for quantity in both]
    return "\n".join([f"{level} intervals in {estimate.unit}", *lines])
