"""Making a project's recordings equally long, and estimating from the mean of a group's kymographs."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.fit import Finding, Verdict
from meinhardt_gui.estimation.groups.average import average_kymograph, frames_within, grid_unit
from meinhardt_gui.estimation.repolarisation import TIME, new_front
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.formatting import number, percent, span
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.recording import Recording

UNLIKE_LENGTHS = 1.25


@dataclass(frozen=True, eq=False)
class GroupAverage:
    group: str
    recording: Recording
    estimate: Estimate
    left_out: tuple[str, ...]
    """The names of cells in other units than most of the group."""

    @property
    def headline(self) -> str:
        estimate = self.estimate
        time = estimate.quantity(TIME.key)
        timing = f" {time.label}: {time.text}." if time and time.measured else ""
        if estimate.diffusivity is None:
            return f"D cannot be measured in the average.{timing}"
        if estimate.upper_bound is not None:
            return f"D is at most {number(estimate.upper_bound, estimate.unit, 2)}: zero is not ruled out.{timing}"
        return (
            f"D = {number(estimate.diffusivity, estimate.unit)} "
            f"({percent(estimate.settings.level)} interval {span(estimate.interval)}).{timing}"
        )

    @property
    def notes(self) -> tuple[str, ...]:
        caveat = "Its interval ignores how cells differ from each other, so compare groups by their cells."
        others = (f"Left out, since their units differ: {', '.join(self.left_out)}.",) if self.left_out else ()
        return (*self.recording.notes, caveat, *others)


def usable(project: Project) -> list[Cell]:
    """The cells that are not excluded and whose frame range exists."""
    return [cell for cell in project.cells if not cell.excluded and cell.frames_exist]


def common_durations(project: Project) -> dict[str, float]:
    """For each unit of time, the duration of the shortest frame range among the cells that take part."""
    shortest: dict[str, float] = {}
    for cell in usable(project):
        unit, length = cell.recording.time_unit, cell.duration
        shortest[unit] = min(shortest.get(unit, length), length)
    return shortest


def equally_long(cells: Sequence[Cell]) -> bool:
    """Whether they last equally long, as nearly as whole frames allow. Only like units of time are compared."""
    for unit in {cell.recording.time_unit for cell in cells}:
        alike = [cell for cell in cells if cell.recording.time_unit == unit]
        longest = max(cell.duration for cell in alike)
        if any(cell.duration + (1 - 1e-6) * cell.recording.time_step <= longest for cell in alike):
            return False
    return True


def cut_to_common_duration(project: Project) -> Project:
    """With the frame range of every cell that takes part ended at the common duration. Its start stays."""
    if equally_long(usable(project)):
        return project
    durations = common_durations(project)

    def cut(cell: Cell) -> Cell:
        limit = durations[cell.recording.time_unit]
        if cell.duration <= limit:
            return cell
        frames = frames_within(cell.recording, cell.frames[0], limit)
        return cell.edited(settings=replace(cell.settings, frames=frames))

    return project.mapped([cell.id for cell in usable(project)], cut)


def average_group(project: Project, group: str, monitor: Monitor = UNWATCHED) -> GroupAverage:
    """Average the group's cells that are not excluded, and estimate with the settings that most of them have."""
    from meinhardt_gui.estimation.estimate import estimate

    label = project.group_labels.get(group, group)
    members = [cell for cell in usable(project) if cell.group == group]
    units = Counter(grid_unit(cell.recording) for cell in members)
    if max(units.values(), default=0) < 2:
        raise SettingsError(f"An average needs at least two cells in the same units, and {label} has fewer.")
    unit = units.most_common(1)[0][0]
    cells = [cell for cell in members if grid_unit(cell.recording) == unit]
    selections, fronts = [], []
    for cell in cells:
        monitor.check()
        selections.append(cell.selection)
        fronts.append(new_front(selections[-1], cell.settings.front))
    recording = average_kymograph(selections, fronts, f"Average of {label}", monitor.part(0, 0.5))
    settings = Counter(replace(cell.settings.shared, front=0.5) for cell in cells).most_common(1)[0][0]
    left_out = tuple(cell.name for cell in members if cell not in cells)
    result = estimate(recording, settings, monitor.part(0.5, 1))
    return GroupAverage(group, recording, _weighed(result, selections), left_out)


def _weighed(estimate: Estimate, recordings: list[Recording]) -> Estimate:
    """With what the estimator cannot see in the average: that it was made of contours of unlike length."""
    lengths = [recording.length for recording in recordings]
    if estimate.diffusivity is None or max(lengths) <= UNLIKE_LENGTHS * min(lengths):
        return estimate
    reason = "The contours differ so much in length that their average has no single decay rate for each wave."
    finding = Finding("unlike-contours", Verdict.CAUTION, reason, "Rely on the group's mean of single cells.")
    return replace(estimate, verdict=Verdict.CAUTION, findings=(finding, *estimate.findings))
