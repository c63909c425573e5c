"""What each cell gives to its group's statistics, or why it gives nothing."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from meinhardt_gui.estimation.analysis import Analysis, Measurand
from meinhardt_gui.estimation.catalogue import ANALYSES
from meinhardt_gui.estimation.fit import Verdict
from meinhardt_gui.estimation.groups.average import grid_unit
from meinhardt_gui.estimation.groups.measure import Observation, Scale
from meinhardt_gui.estimation.groups.pooling import standard_error
from meinhardt_gui.estimation.groups.profiles import root_of_interval
from meinhardt_gui.estimation.recovery.analysis import RECOVERY
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.formatting import counted, number
from meinhardt_gui.project.model import Cell, Project

EXCLUDED, WAITING, FAILED, UNMEASURABLE = "Excluded", "Not yet estimated", "Not estimated", "Unmeasurable"
NOT_MEASURED, NOT_POSITIVE = "Not measured", "Not above zero"
NOTABLE_DURATION_RATIO = 1.25


def diffusivity_of(cell: Cell) -> Observation | tuple[str, str]:
    """The cell's D, or its standing and the reason for that."""
    estimate = cell.estimate
    if cell.exclusion is not None:
        return EXCLUDED, cell.exclusion
    if estimate is None:
        return (FAILED, cell.error) if cell.error else (WAITING, "")
    value, fits = estimate.diffusivity, estimate.mechanisms
    method, level = estimate.settings.analysis, estimate.settings.level
    profiled = bool(fits) or method is RECOVERY
    if value is None or estimate.interval is None or (value <= 0 and not profiled):
        reasons = [finding.reason for finding in estimate.findings if finding.severity is Verdict.UNMEASURABLE]
        return UNMEASURABLE, " ".join(reasons)
    symmetric = method.recipe is not None
    error = 0.0 if profiled else standard_error(value, estimate.interval, level, symmetric=symmetric)
    if error is None:
        return UNMEASURABLE, "Its interval has no finite ends."
    caution = estimate.verdict is Verdict.CAUTION
    keys, recording = frozenset(fit.key for fit in fits), cell.recording
    scale = Scale(estimate.unit, _basis(estimate, method), grid_unit(recording)[1], keys, recording.probe)
    root = root_of_interval(value, estimate.interval, level) if method is RECOVERY else None
    return Observation(
        cell.name, cell.group, scale, value, estimate.interval, error, caution, fits, root=root, cell_id=cell.id
    )


def pooled_cells(project: Project, group: str) -> tuple[str, ...]:
    """The ids of the cells behind the group's mean D, on the scale that most of them share."""
    ids: dict[Scale, list[str]] = {}
    for cell in project.cells:
        if cell.group == group and isinstance(found := diffusivity_of(cell), Observation):
            ids.setdefault(found.scale, []).append(cell.id)
    most: list[str] = max([[], *ids.values()], key=len)
    return tuple(most)


def measurands(cells: Sequence[Cell]) -> list[Measurand]:
    """The quantities besides D that any of these cells has."""
    present = {quantity.key for cell in cells if cell.estimate for quantity in cell.estimate.quantities}
    declared = {each.key: each for analysis in ANALYSES for each in analysis.quantities if each.rank != "interval"}
    return [measurand for key, measurand in declared.items() if key in present]


def quantity_of(cell: Cell, measurand: Measurand) -> Observation | str | None:
    """The cell's value, or why it has none. None if the cell does not take part."""
    estimate = cell.estimate
    if cell.excluded or estimate is None:
        return None
    analysis = next((each for each in estimate.settings.analyses if measurand in each.quantities), None)
    quantity, log = estimate.quantity(measurand.key), measurand.scale == "log"
    if analysis is not None and analysis.is_method and estimate.verdict is Verdict.UNMEASURABLE:
        return UNMEASURABLE
    if analysis is None or quantity is None or (value := quantity.measured) is None:
        return (quantity.absence if quantity else "") or NOT_MEASURED
    if log and value <= 0:
        return NOT_POSITIVE
    error = quantity.interval and standard_error(value, quantity.interval, estimate.settings.level, log)
    positions = grid_unit(cell.recording)[1] if "{length}" in measurand.unit else None
    caution = analysis.is_method and estimate.verdict is Verdict.CAUTION
    scale = Scale(quantity.unit, _basis(estimate, analysis), positions, probe=cell.recording.probe)
    return Observation(cell.name, cell.group, scale, value, quantity.interval, error or 0.0, caution)


def _basis(estimate: Estimate, analysis: Analysis[Any]) -> str:
    """How a value was obtained. A method's settings only tune it, whereas another analysis's define what it means."""
    parts = [analysis.name]
    if not analysis.is_method:
        values, fields = estimate.settings.values, analysis.fields.values()
        parts = [
            f"{each.symbol or each.label} = {each.shown(values[each.name])}"
            for each in fields
            if not each.per_recording
        ]
    return ", ".join([*parts, *[f"version {estimate.made_by}"] * estimate.outdated])


def tally(counts: Counter[tuple[str, str]], labels: dict[str, str], consequence: str) -> Iterator[str]:
    """How many cells of each group have each remark."""
    sentences = []
    for remark in dict.fromkeys(remark for remark, _ in counts):
        where = (f"{counts[remark, group]} in {label}" for group, label in labels.items() if counts[remark, group])
        sentences.append(f"{remark}: {', '.join(where)}.")
    if sentences:
        yield " ".join([*sentences, consequence])


def age_caveat(cells: Sequence[Cell]) -> Iterator[str]:
    if old := sum(cell.estimate.outdated for cell in cells if cell.estimate):
        apart = " They are kept apart from the newer ones." * (old < len(cells))
        yield f"The results of {counted(old, 'cell')} were made by an earlier version.{apart} Estimate them again."


def caveats(cells: Sequence[Cell]) -> Iterator[str]:
    """What a reader must know before trusting statistics of these measured cells."""
    estimates = [cell.estimate for cell in cells if cell.estimate]
    if on_grid := sum(any(finding.code == "grid-limit" for finding in each.findings) for each in estimates):
        yield (
            f"In {counted(on_grid, 'cell')} the result is near what pure noise would give, so these figures may "
            "compare pixel grids and not cells. Use the noise-aware method."
        )
    elif caution := sum(each.verdict is Verdict.CAUTION for each in estimates):
        yield f"The figures include {counted(caution, 'cell')} with the verdict caution."
    if sum(not (cell.recording.contour_length and cell.recording.frame_interval) for cell in cells) > 1:
        yield (
            "Uncalibrated cells can be pooled only if their contours are equally long and their frame intervals "
            "equal, which cannot be checked. Calibrate them."
        )
    choices = {
        (each.method, replace(each.settings.shared.of(each.settings.analysis), level=0.95)) for each in estimates
    }
    if len(choices) > len({method for method, _ in choices}):
        yield "The cells differ in their method's settings, which can shift D. Apply one cell's settings to all."
    if len({each.settings.level for each in estimates}) > 1:
        yield "The cells' own intervals are at different levels. The group figures allow for that."
    yield from _repeats(cells)
    durations = [cell.duration for cell in cells if cell.recording.frame_interval]
    if durations and max(durations) > NOTABLE_DURATION_RATIO * min(durations):
        yield (
            f"The recordings last from {number(min(durations))} to {number(max(durations), 's')}. If D changes with "
            "time, cut them to a common duration."
        )


def _repeats(cells: Sequence[Cell]) -> Iterator[str]:
    names: dict[bytes, list[str]] = {}
    for cell in cells:
        values = cell.recording.values
        names.setdefault(values[:: max(len(values) // 8, 1)].tobytes(), []).append(cell.name)
    repeated = [" = ".join(same) for same in names.values() if len(same) > 1]
    if repeated:
        yield (
            f"The same recording is counted more than once ({'; '.join(repeated[:3])}{'; …' * (len(repeated) > 3)}), "
            "which makes the intervals too narrow. Exclude the copies."
        )
