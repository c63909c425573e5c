"""A project's cells cut to a common duration, and the average kymograph of a group with its own estimate."""

from collections import Counter
from dataclasses import dataclass, replace

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.groups.average import average_kymograph, frames_within, grid_unit
from meinhardt_gui.estimation.repolarisation import repolarisation
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.formatting import number, percent, span
from meinhardt_gui.kymograph import Kymograph
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.project.model import Cell, Project


@dataclass(frozen=True, eq=False)
class GroupAverage:
    group: str
    kymograph: Kymograph
    estimate: Estimate
    left_out: tuple[str, ...]
    """The names of cells in other units than most of the group."""

    @property
    def headline(self) -> str:
        estimate = self.estimate
        if estimate.diffusivity is None:
            return "D cannot be measured in the average."
        return (
            f"D = {number(estimate.diffusivity, estimate.unit)} "
            f"({percent(estimate.settings.level)} interval {span(estimate.interval)})."
        )

    @property
    def notes(self) -> tuple[str, ...]:
        caveat = "Its interval ignores how cells differ from each other, so compare groups by their cells."
        others = (f"Left out, since their units differ: {', '.join(self.left_out)}.",) if self.left_out else ()
        return (*self.kymograph.notes, caveat, *others)


def usable(project: Project) -> list[Cell]:
    """The cells that are not excluded and whose frame range exists."""
    return [cell for cell in project.cells if not cell.excluded and cell.frames_exist]


def common_durations(project: Project) -> dict[str, float]:
    """For each unit of time, the duration of the shortest frame range among the cells that take part."""
    shortest: dict[str, float] = {}
    for cell in usable(project):
        unit, length = cell.kymograph.time_unit, cell.duration
        shortest[unit] = min(shortest.get(unit, length), length)
    return shortest


def cut_to_common_duration(project: Project) -> Project:
    """With the frame range of every cell that takes part ended at the common duration. Its start stays."""
    durations = common_durations(project)

    def cut(cell: Cell) -> Cell:
        limit = durations[cell.kymograph.time_unit]
        if cell.duration <= limit:
            return cell
        return cell.edited(settings=replace(cell.settings, frames=frames_within(cell.selection, limit)))

    return project.mapped([cell.id for cell in usable(project)], cut)


def average_group(project: Project, group: str, monitor: Monitor = UNWATCHED) -> GroupAverage:
    """Average the group's cells that are not excluded, and estimate with the settings that most of them have."""
    from meinhardt_gui.estimation.estimate import estimate

    label = project.group_labels.get(group, group)
    members = [cell for cell in usable(project) if cell.group == group]
    units = Counter(grid_unit(cell.kymograph) for cell in members)
    if max(units.values(), default=0) < 2:
        raise SettingsError(f"An average needs at least two cells in the same units, and {label} has fewer.")
    unit = units.most_common(1)[0][0]
    cells = [cell for cell in members if grid_unit(cell.kymograph) == unit]
    selections, fronts = [], []
    for cell in cells:
        monitor.check()
        selections.append(cell.selection)
        fronts.append(repolarisation(selections[-1], cell.settings.threshold, cell.settings.front).front)
    kymograph = average_kymograph(selections, fronts, f"Average of {label}", monitor.part(0, 0.5))
    settings = Counter(replace(cell.settings, frames=None, front=0.5) for cell in cells).most_common(1)[0][0]
    left_out = tuple(cell.name for cell in members if cell not in cells)
    return GroupAverage(group, kymograph, estimate(kymograph, settings, monitor.part(0.5, 1)), left_out)
