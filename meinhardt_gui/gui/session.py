"""The open project with its history and selection: the one thing that all parts of the window share."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from meinhardt_gui.gui.preferences import Preferences
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.recording import Recording

HISTORY_LIMIT = 100


@dataclass(frozen=True)
class _Step:
    """The project after the edit called `label`. `version` stays the same when results are filled in."""

    project: Project
    label: str = ""
    selection: tuple[str, ...] = ()
    version: object = field(default_factory=object)


class Session(QObject):
    """Lives in the window's thread. Workers get the immutable project, never the session."""

    changed = Signal()
    """The project is another: after an edit, an undo, an opening or a result."""
    edited = Signal()
    """Follows `changed`, unless that only brought a result."""
    replaced = Signal()
    selection_changed = Signal()
    saved = Signal()
    cells_added = Signal()
    simulate_requested = Signal(object)
    """Carries the ids of one cell, or of a group's cells."""
    announced = Signal(str)

    def __init__(self, preferences: Preferences | None = None, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.preferences = preferences or Preferences()
        self.path: Path | None = None
        self._steps = [_Step(Project())]
        self._position = 0
        self._saved_version: object = self.version
        self._selection: tuple[str, ...] = ()

    @property
    def project(self) -> Project:
        return self._steps[self._position].project

    @property
    def version(self) -> object:
        """A token that differs whenever there is something new to save."""
        return self._steps[self._position].version

    @property
    def unsaved(self) -> bool:
        return self.version is not self._saved_version and not (self.project.empty and self.path is None)

    @property
    def selection(self) -> tuple[str, ...]:
        """The ids of the selected cells. The first is the one on show."""
        return self._selection

    @property
    def current(self) -> Cell | None:
        return self.project.cell(self._selection[0]) if self._selection else None

    @property
    def selected(self) -> list[Cell]:
        return [cell for cell in map(self.project.cell, self._selection) if cell is not None]

    @property
    def probe(self) -> str:
        """The channel on show, which is also the one in which the groups are compared."""
        return cell.recording.probe if (cell := self.current) else ""

    @property
    def undo_label(self) -> str | None:
        return self._steps[self._position].label if self._position else None

    @property
    def redo_label(self) -> str | None:
        return self._steps[self._position + 1].label if self._position + 1 < len(self._steps) else None

    def select(self, ids: Iterable[str]) -> None:
        selection = self._existing(ids)
        if selection != self._selection:
            self._selection = selection
            self.selection_changed.emit()

    def edit(self, project: Project, label: str, merge: bool = False) -> None:
        """Take one step that can be undone. With `merge`, repeats of the same edit are one step."""
        if project is self.project:
            return
        last, before = self._steps[self._position], self.project
        repeat = merge and self.redo_label is None and (last.label, last.selection) == (label, self._selection)
        kept = self._steps[: self._position + (0 if repeat else 1)]
        self._steps = [*kept[-HISTORY_LIMIT:], _Step(project, label, self._selection)]
        self._position = len(self._steps) - 1
        self._publish(before, self._selection)
        self.edited.emit()

    def record(self, fill_in: Callable[[Project], Project], worth_saving: bool = True) -> None:
        """Add a computed result to every step of the history, so that undoing an edit does not lose it."""
        before = self.project
        if fill_in(before) is before:
            return
        self._steps = [
            replace(step, project=fill_in(step.project), version=object() if worth_saving else step.version)
            for step in self._steps
        ]
        self._publish(before, self._selection)

    def show_channel(self, channel: str) -> None:
        """Turn every cell that has it to this channel. That is a way of looking, and so no step to undo."""
        self.record(lambda project: project.showing(channel), worth_saving=False)
        if self.probe != channel and (others := self.project.of_probe(channel).cells):
            self.select([others[0].id])
        self.edited.emit()

    def undo(self) -> None:
        if self.undo_label is not None:
            self._move(-1, self._steps[self._position].selection)

    def redo(self) -> None:
        if self.redo_label is not None:
            self._move(1, self._steps[self._position + 1].selection)

    def add_kymographs(self, recordings: Iterable[Recording], group: str = "") -> None:
        self.add_cells([self.project.new_cell(recording, group=group) for recording in recordings])

    def add_cells(self, cells: list[Cell], show: bool = True) -> None:
        """Add cells as one step. With `show`, the window turns to the first of them."""
        if cells:
            self.edit(self.project.added(cells), "Add cell" if len(cells) == 1 else "Add cells")
        if cells and show:
            self.select([self.project.cells[-len(cells)].id])
            self.cells_added.emit()

    def begin(self, project: Project, path: Path | None = None, unsaved: bool = False) -> None:
        """Put another project in place of this one, with no history."""
        self.path, self._steps, self._position = path, [_Step(project)], 0
        self._saved_version = None if unsaved else self.version
        self._selection = tuple(cell.id for cell in project.cells[:1])
        self.replaced.emit()
        self.changed.emit()
        self.selection_changed.emit()
        self.edited.emit()

    def mark_saved(self, path: Path, version: object) -> None:
        """Note that `version`, which need no longer be the current one, is in the file at `path`."""
        self.path, self._saved_version = path, version
        self.saved.emit()

    def _move(self, steps: int, selection: tuple[str, ...]) -> None:
        before = self.project
        self._position += steps
        self._publish(before, self._existing(selection) or self._selection)
        self.edited.emit()

    def _publish(self, before: Project, wanted: tuple[str, ...]) -> None:
        # Listeners to either signal must never see a selection that names a removed cell.
        previous, cells = self._selection, self.project.cells
        self._selection = self._existing(wanted)
        if cells and not self._selection:
            row = next((row for row, cell in enumerate(before.cells) if cell.id in previous), 0)
            self._selection = (cells[min(row, len(cells) - 1)].id,)
        self.changed.emit()
        if self._selection != previous:
            self.selection_changed.emit()

    def _existing(self, ids: Iterable[str]) -> tuple[str, ...]:
        return tuple(cell_id for cell_id in dict.fromkeys(ids) if self.project.cell(cell_id) is not None)
