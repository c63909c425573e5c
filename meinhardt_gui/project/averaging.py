"""Making a project's recordings equally long, and averaging a group's stimulated cells."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.groups.average import average_kymograph, frames_within, grid_unit
from meinhardt_gui.estimation.repolarisation import TIME
from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.estimation.stimulus import REPOLARISATION, after_stimulus
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.recording import Recording

NO_DIFFUSIVITY = (
    "No D is taken from it: cells differ in size, motion and timing, which makes an average seem to spread faster "
    "than any of its cells. The group's D is the mean of the single cells'."
)


@dataclass(frozen=True, eq=False)
class GroupAverage:
    group: str
    recording: Recording
    settings: EstimateSettings
    """Those that most of its cells have, with the stimulus where it is in the average."""
    left_out: tuple[str, ...]
    """The names of cells that have no stimulus, or other units or another channel than most of the group."""

    @cached_property
    def headline(self) -> str:
        settings = self.settings.of(REPOLARISATION)
        time = REPOLARISATION.run(self.recording, settings, UNWATCHED).quantities[0]
        return f"{TIME.naming(self.recording.probe).label} in the average: {time.text}."

    @property
    def notes(self) -> tuple[str, ...]:
        others = f"Left out, for lack of a stimulus or for other units: {', '.join(self.left_out)}."
        return (*self.recording.notes, NO_DIFFUSIVITY, *[others] * bool(self.left_out))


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
    """Average the group's stimulated cells that are not excluded, from the stimulus on."""
    label = project.group_labels.get(group, group)
    members = [cell for cell in usable(project) if cell.group == group]
    stimulated = {}
    for cell in members:
        monitor.check()
        with suppress(SettingsError):
            stimulated[cell] = after_stimulus(cell.selection, cell.settings.of(REPOLARISATION))
    kinds = {cell: (grid_unit(cell.recording), cell.recording.probe) for cell in stimulated}
    kind, count = next(iter(Counter(kinds.values()).most_common(1)), (None, 0))
    if count < 2:
        raise SettingsError(
            f"An average lines cells up by their stimulus, and {label} has fewer than two with one and in like units. "
            "Without a stimulus each cell's pattern is its own, and averaging would only wash it out."
        )
    cells = [cell for cell in stimulated if kinds[cell] == kind]
    recordings, fronts = zip(*(stimulated[cell] for cell in cells), strict=True)
    recording = average_kymograph(recordings, fronts, f"Average of {label}", monitor)
    settings = Counter(replace(cell.settings.shared, front=0.5) for cell in cells).most_common(1)[0][0]
    return GroupAverage(group, recording, settings, tuple(cell.name for cell in members if cell not in cells))
