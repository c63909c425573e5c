"""What each cell gives to its group's statistics, or why it gives nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from meinhardt_gui.estimation.groups.average import grid_unit
from meinhardt_gui.estimation.groups.measure import Observation, Scale
from meinhardt_gui.estimation.groups.pooling import log_error
from meinhardt_gui.estimation.result import Verdict
from meinhardt_gui.estimation.settings import Method
from meinhardt_gui.formatting import counted, number
from meinhardt_gui.project.model import Cell, Project

EXCLUDED, WAITING, FAILED, UNMEASURABLE = "Excluded", "Not yet estimated", "Not estimated", "Unmeasurable"
NEVER, FROM_START = "Does not repolarise", "Above the threshold from the start"
NOTABLE_DURATION_RATIO = 1.25


def diffusivity_of(cell: Cell) -> Observation | tuple[str, str]:
    """The cell's D, or its standing and the reason for that."""
    estimate = cell.estimate
    if cell.exclusion is not None:
        return EXCLUDED, cell.exclusion
    if estimate is None:
        return (FAILED, cell.error) if cell.error else (WAITING, "")
    if estimate.diffusivity is None or estimate.interval is None or estimate.diffusivity <= 0:
        reasons = [finding.reason for finding in estimate.findings if finding.severity is Verdict.UNMEASURABLE]
        return UNMEASURABLE, " ".join(reasons)
    symmetric = estimate.method is not Method.NOISE_AWARE
    error = log_error(estimate.diffusivity, estimate.interval, estimate.settings.level, symmetric)
    if error is None:
        return UNMEASURABLE, "Its interval has no finite ends."
    caution = estimate.verdict is Verdict.CAUTION
    scale = Scale(estimate.unit, estimate.method.label, grid_unit(cell.recording)[1])
    return Observation(cell.name, cell.group, scale, estimate.diffusivity, estimate.interval, error, caution)


def pooled_cells(project: Project, group: str) -> tuple[str, ...]:
    """The ids of the cells behind the group's mean D, on the scale that most of them share."""
    ids: dict[Scale, list[str]] = {}
    for cell in project.cells:
        if cell.group == group and isinstance(found := diffusivity_of(cell), Observation):
            ids.setdefault(found.scale, []).append(cell.id)
    most: list[str] = max([[], *ids.values()], key=len)
    return tuple(most)


def repolarisation_of(cell: Cell) -> Observation | str | None:
    """The cell's time to repolarisation, which needs no D, or why it has none. None if it does not take part."""
    if cell.excluded or cell.estimate is None:
        return None
    time = cell.estimate.repolarisation_time
    if not time:
        return NEVER if time is None else FROM_START
    unit = "s" if cell.recording.frame_interval else "frames"
    return Observation(cell.name, cell.group, Scale(unit, f"γ = {cell.settings.threshold:g}"), time)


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
    choices = {replace(cell.settings, frames=None, front=None, threshold=0.5, level=0.95) for cell in cells}
    if len(choices) > len({settings.method for settings in choices}):
        yield "The cells differ in δ, kernel, M or band, which can shift D. Apply one cell's settings to all."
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
