"""A project and its cells. Both are immutable: an edit returns a new project, so undo is a list of projects."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PureWindowsPath
from typing import Any, Self
from uuid import uuid4

from meinhardt_gui.charts import Look
from meinhardt_gui.contours.tracing import Tracing
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.estimation.settings import EstimateSettings, chosen_frames, per_recording_defaults
from meinhardt_gui.readers.options import ReadOptions
from meinhardt_gui.recording import Recording
from meinhardt_gui.simulation.run import Simulation
from meinhardt_gui.studies.result import StudyResult


@dataclass(frozen=True, eq=False)
class ChannelResult:
    """What came of a channel that is not on show."""

    channel: str
    estimate: Estimate | None = field(default=None, metadata={"folder": "estimates"})
    error: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Cell:
    """One recording, with one of its channels on show. All channels share the settings.

    `estimate` and `error` always belong to that channel of this very recording, and to these settings.
    """

    recording: Recording = field(metadata={"key": "kymograph", "folder": "kymographs"})
    id: str = field(default_factory=lambda: uuid4().hex)
    name: str = ""
    """Taken from the kymograph or its file when left empty."""
    group: str = ""
    note: str = ""
    exclusion: str | None = None
    """Why the cell is left out of its group's statistics; None while it takes part."""
    settings: EstimateSettings = field(default_factory=EstimateSettings)
    estimate: Estimate | None = field(default=None, metadata={"folder": "estimates"})
    error: str = ""
    """Why the settings gave no estimate."""
    options: ReadOptions = field(default_factory=ReadOptions)
    """How the file was read, so that it can be read in the same way again."""
    tracing: Tracing | None = field(default=None, metadata={"key": "outlines", "folder": "outlines"})
    other_results: tuple[ChannelResult, ...] = ()
    looks: tuple[Look, ...] = ()

    def __post_init__(self) -> None:
        if not self.name.strip():
            object.__setattr__(self, "name", self.recording.name or self._origin.stem or "Cell")

    @property
    def _origin(self) -> PureWindowsPath:
        # Windows paths split at both kinds of slash, so this suits a project from any system.
        return PureWindowsPath(self.recording.provenance.path)

    @property
    def folder(self) -> str:
        """The name of the folder that the recording came from."""
        return self._origin.parent.name

    @property
    def title(self) -> str:
        """The name, with the channel's where it has one."""
        return f"{self.name}, {self.recording.probe}" if self.recording.probe else self.name

    @property
    def views(self) -> "tuple[Cell, ...]":
        """The cell with each of its channels on show in turn."""
        names = self.recording.channels if self.recording.other_maps else ()
        return tuple(map(self.showing, names)) or (self,)

    def showing(self, channel: str) -> "Cell":
        """With that channel on show, if the cell has it."""
        if channel == self.recording.signal or channel not in self.recording.channels:
            return self
        views: dict[str, Cell] = vars(self).setdefault("_views", {})
        if channel not in views:
            results = {each.channel: each for each in self.other_results}
            wanted = results.pop(channel, ChannelResult(channel))
            others = *results.values(), ChannelResult(self.recording.signal, self.estimate, self.error)
            recording = self.recording.showing(channel)
            views[channel] = replace(
                self, recording=recording, estimate=wanted.estimate, error=wanted.error, other_results=others
            )
        return views[channel]

    @property
    def look(self) -> Look:
        return self.look_of(self.recording.signal)

    def look_of(self, name: str) -> Look:
        """That of a channel. Any other map has the plain one."""
        number = self.recording.showing(name).channel if name in self.recording.channels else None
        return next((each for each in self.looks if each.channel == number), Look(number))

    def with_look(self, **changes: Any) -> "Cell":
        """With the look of the channel on show changed."""
        look = replace(self.look, **changes)
        others = tuple(each for each in self.looks if each.channel != look.channel)
        return self if look == self.look else replace(self, looks=(*others, look))

    def alone(self) -> "Cell":
        """Without its other channels."""
        if not self.recording.other_maps:
            return self
        return replace(self, recording=replace(self.recording, other_maps=()), other_results=())

    def with_result(self, asked: "Cell", result: Estimate | str) -> "Cell":
        """With the estimate, or the error message, for the channel that `asked` shows, if it still is as asked."""
        current = self.showing(asked.recording.signal)
        if current.recording is not asked.recording or current.settings != asked.settings:
            return self
        if current.estimate and current.estimate.outdated:
            return self  # It is what Undo brings back.
        estimate, error = (None, result) if isinstance(result, str) else (result, "")
        done = current.edited(estimate=estimate, error=error)
        return self if done is current else done.showing(self.recording.signal)

    def with_channel_renamed(self, old: str, new: str) -> "Cell":
        """Its results stay, since none of them depends on the name."""
        if (recording := self.recording.with_map_renamed(old, new)) is self.recording:
            return self
        results = tuple(replace(each, channel=new) if each.channel == old else each for each in self.other_results)
        return replace(self, recording=recording, other_results=results)

    @property
    def excluded(self) -> bool:
        return self.exclusion is not None

    @property
    def pending(self) -> bool:
        """Whether the channel on show still waits for its estimate."""
        return self.estimate is None and not self.error

    @property
    def used_settings(self) -> EstimateSettings:
        """With the method that ran, where none was named."""
        return self.estimate.settings if self.estimate else self.settings

    @property
    def selection(self) -> Recording:
        """The frames that the settings choose."""
        return chosen_frames(self.recording, self.settings)

    @property
    def frames(self) -> tuple[int, int]:
        return self.settings.frames or (self.recording.first_frame, self.recording.last_frame)

    @property
    def frames_exist(self) -> bool:
        first, last = self.frames
        return self.recording.first_frame <= first <= last <= self.recording.last_frame

    @property
    def duration(self) -> float:
        """The time from the first chosen frame to the last, which must exist."""
        recording = self.recording
        first, last = self.frames
        return float(recording.times[last - recording.first_frame] - recording.times[first - recording.first_frame])

    def edited(self, **changes: Any) -> Self:
        """A copy with these fields changed, and without its result if they make that stale."""
        if all(_unchanged(getattr(self, name), value) for name, value in changes.items()):
            return self
        cell = replace(self, **changes)
        if cell.recording is self.recording and cell.settings == self.settings:
            return cell
        return replace(cell, estimate=None, error="", other_results=())


def _unchanged(old: object, new: object) -> bool:
    return old is new or old == new


@dataclass(frozen=True, eq=False, kw_only=True)
class Project:
    """An edit that changes nothing returns the same project, and ids that no cell has are ignored."""

    cells: tuple[Cell, ...] = ()
    settings: EstimateSettings = field(default_factory=EstimateSettings)
    """What new cells start with. Its level is that of the group intervals."""
    control: str | None = None
    """The group that the others are compared with; None compares every pair."""
    simulations: tuple[Simulation, ...] = field(default=(), metadata={"folder": "simulations"})
    studies: tuple[StudyResult, ...] = field(default=(), metadata={"folder": "studies"})
    models: tuple[str, ...] = ()
    """The text of each model that the user has typed. It is parsed before every use."""

    @cached_property
    def _cells_by_id(self) -> dict[str, Cell]:
        return {cell.id: cell for cell in self.cells}

    def cell(self, cell_id: str | None) -> Cell | None:
        return self._cells_by_id.get(cell_id or "")

    @property
    def groups(self) -> tuple[str, ...]:
        """The names of the groups in order of first appearance."""
        return tuple(dict.fromkeys(cell.group for cell in self.cells if cell.group))

    @property
    def group_labels(self) -> dict[str, str]:
        """What to call each group, with the cells that are in none last, under the empty name."""
        labels = {group: group for group in self.groups}
        if not all(cell.group for cell in self.cells):
            labels[""] = "No group" if labels else "All cells"
        return labels

    @cached_property
    def views(self) -> tuple[Cell, ...]:
        """Every channel of every cell."""
        return tuple(view for cell in self.cells for view in cell.views)

    @property
    def probes(self) -> tuple[str, ...]:
        """The names of the cells' channels. Those that have no name share the empty one."""
        return tuple(dict.fromkeys(view.recording.probe for view in self.views))

    def showing(self, channel: str) -> Self:
        """With that channel on show in every cell that has it."""
        return self.mapped(None, lambda cell: cell.showing(channel))

    def of_probe(self, probe: str) -> Self:
        """Only the cells that have this channel, with it on show."""
        return self._with_cells(view for view in self.views if view.recording.probe == probe)

    def with_channel_renamed(self, ids: Iterable[str] | None, old: str, new: str) -> Self:
        return self.mapped(ids, lambda cell: cell.with_channel_renamed(old, new.strip() or old))

    @property
    def pending(self) -> tuple[Cell, ...]:
        """The channels that wait for an estimate."""
        return tuple(view for view in self.views if view.pending)

    @property
    def outdated(self) -> tuple[Cell, ...]:
        """The cells whose results were made by an earlier version."""
        return tuple(
            cell for cell in self.cells if any(view.estimate and view.estimate.outdated for view in cell.views)
        )

    @property
    def empty(self) -> bool:
        return not (self.cells or self.simulations or self.studies or self.models)

    def new_cell(self, recording: Recording, **fields: Any) -> Cell:
        """A cell with this project's settings, ready for `added`."""
        return Cell(recording=recording, **{"settings": self.settings, **fields})

    def added(self, recordings: Iterable[Recording | Cell]) -> Self:
        """With new cells at the end. A name that is taken gets a number."""
        cells = list(self.cells)
        names, ids = {cell.name for cell in cells}, set(self._cells_by_id)
        for recording in recordings:
            cell = recording if isinstance(recording, Cell) else self.new_cell(recording)
            name, number = cell.name, 1
            while name in names:
                number += 1
                name = f"{cell.name} ({number})"
            cells.append(cell.edited(name=name, id=uuid4().hex if cell.id in ids else cell.id))
            names.add(name)
            ids.add(cells[-1].id)
        return self._with_cells(cells)

    def removed(self, ids: Iterable[str]) -> Self:
        gone = set(ids)
        return self._with_cells(cell for cell in self.cells if cell.id not in gone)

    def edited(self, ids: Iterable[str] | None, **changes: Any) -> Self:
        """With fields such as `name`, `note` or `recording` changed in these cells, or in all."""
        return self.mapped(ids, lambda cell: cell.edited(**changes))

    def mapped(self, ids: Iterable[str] | None, edit: Callable[[Cell], Cell]) -> Self:
        """With `edit` applied to these cells, or to all."""
        chosen = self._cells_by_id if ids is None else set(ids)
        return self._with_cells(edit(cell) if cell.id in chosen else cell for cell in self.cells)

    def grouped(self, ids: Iterable[str] | None, group: str) -> Self:
        """With these cells in `group`; an empty name takes them out of any."""
        return self.edited(ids, group=group.strip())

    def grouped_by_folder(self, ids: Iterable[str] | None = None) -> Self:
        return self.mapped(ids, lambda cell: cell.edited(group=cell.folder or cell.group))

    def with_group_renamed(self, old: str, new: str) -> Self:
        project = self.grouped([cell.id for cell in self.cells if cell.group == old], new)
        return project.with_control(new.strip() or None) if self.control == old else project

    def with_control(self, group: str | None) -> Self:
        return self if group == self.control else replace(self, control=group)

    def excluded(self, ids: Iterable[str], reason: str) -> Self:
        return self.edited(ids, exclusion=reason.strip() or "No reason given")

    def included(self, ids: Iterable[str]) -> Self:
        return self.edited(ids, exclusion=None)

    def calibrated(
        self, ids: Iterable[str] | None, contour_length: float | None = None, frame_interval: float | None = None
    ) -> Self:
        """With the user's calibration in these cells, or in all. None leaves a value as it is."""
        return self.mapped(
            ids, lambda cell: cell.edited(recording=cell.recording.calibrated(contour_length, frame_interval))
        )

    def with_settings(self, ids: Iterable[str] | None, **changes: Any) -> Self:
        """With some fields of the settings changed in these cells, or (None) in all and in cells still to come."""
        project = self.mapped(ids, lambda cell: cell.edited(settings=cell.settings.changed(changes)))
        defaults = self.settings.changed(changes).shared
        return project if ids is not None or defaults == self.settings else replace(project, settings=defaults)

    def with_settings_for_all(self, settings: EstimateSettings) -> Self:
        """With `settings` everywhere, but for those that only mean something in one recording."""
        own = per_recording_defaults()
        return self.with_settings(None, **{name: value for name, value in settings.values.items() if name not in own})

    def to_estimate_again(self) -> Self:
        """Without the results of earlier versions, so that their cells wait for new ones."""
        return self.edited([cell.id for cell in self.outdated], estimate=None, other_results=())

    def with_result(self, cell: Cell, result: Estimate | str) -> Self:
        """With the estimate, or the error message, that was worked out for `cell`, unless that has changed since."""
        return self.mapped([cell.id], lambda current: current.with_result(cell, result))

    def with_simulations(self, simulations: Iterable[Simulation]) -> Self:
        return replace(self, simulations=tuple(simulations))

    def with_studies(self, studies: Iterable[StudyResult]) -> Self:
        return replace(self, studies=tuple(studies))

    def _with_cells(self, cells: Iterable[Cell]) -> Self:
        cells = tuple(cells)
        return self if cells == self.cells else replace(self, cells=cells)
