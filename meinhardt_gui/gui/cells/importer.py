"""Brings recordings into the project, and asks the user only what the files leave open."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QDialog, QWidget

from meinhardt_gui.contours.settings import OutlineSettings
from meinhardt_gui.contours.tracing import Tracing
from meinhardt_gui.examples import Example
from meinhardt_gui.formatting import counted
from meinhardt_gui.gui.cells.rereading import reading_options, with_outline_redone, with_reading_redone
from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.session import Session
from meinhardt_gui.progress import Monitor
from meinhardt_gui.project.model import Cell
from meinhardt_gui.readers.options import AUTOMATIC, ReadOptions

if TYPE_CHECKING:
    from meinhardt_gui.gui.cells.gathering import Haul, Plan
    from meinhardt_gui.gui.importing.batch import Opened, Source
    from meinhardt_gui.gui.movie.dialog import MovieDialog

Dialog = TypeVar("Dialog", bound=QDialog)
SAME, EACH, NEXT, NO_MORE = "Same settings for all", "One by one", "Next movie", "Skip the rest"


def _gather(sources: Sequence["Source"], review: bool, monitor: Monitor) -> "Haul | Plan":
    """The plan alone, if the user is to look at it first."""
    from meinhardt_gui.gui.cells.gathering import gather, survey

    plan = survey(sources, monitor)
    return plan if review and plan.needs_review else gather(plan, monitor)


def _read_again(cells: Sequence[Cell], monitor: Monitor) -> list["Opened"]:
    from meinhardt_gui.gui.importing.batch import read_batch

    files = {Path(cell.recording.provenance.path): reading_options(cell) for cell in cells}
    return [opened for path, options in files.items() for opened in read_batch([path], options, monitor.quiet())]


class Importer(QObject):
    """Takes one step at a time, be it a job or a dialog, so what is dropped meanwhile waits its turn."""

    problems_changed = Signal(list)

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self._session, self._page = session, parent
        self._steps: deque[Callable[[], object]] = deque()
        self._stepping = self._show_outlined = False
        self.problems: list[str] = []
        self.dialog: QDialog | None = None
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._advance)
        self.runner = JobRunner(self)
        self.runner.failed.connect(lambda problem: self._complain([problem]))
        self.runner.partial.connect(lambda haul: self._add(haul, self._show_outlined))
        self.runner.stopped.connect(self._steps.clear)
        self.runner.busy_changed.connect(lambda: self._soon.start())
        session.replaced.connect(self.abandon)

    @property
    def busy(self) -> bool:
        return self.runner.busy or self.dialog is not None or bool(self._steps) or self._stepping

    def open(self, sources: Sequence["Source"]) -> None:
        self._begin(partial(self.runner.start, partial(_gather, sources, True), self._review, message="Reading"))

    def open_example(self, example: Example) -> None:
        """An example opens with no questions, as it holds its calibration and one cell a file."""

        def receive(haul: "Haul") -> None:
            haul.groups = {path: path.parent.name for path in example.paths if example.grouped}
            self._add(haul)
            if haul.movies:
                self._outline_all(haul, AUTOMATIC, OutlineSettings(), show=True)

        self._begin(partial(self.runner.start, partial(_gather, example.paths, False), receive, message="Reading"))

    def reread(self) -> None:
        """Let the user correct how the selected cells were read, or how the cell on show was outlined."""
        current = self._session.current
        if current is not None and current.tracing is not None:
            self._begin(partial(self._outline_again, current.id, current.tracing))
            return
        cells = [cell for cell in self._session.selected if cell.tracing is None and cell.recording.provenance.path]
        review = partial(self._review_again, [cell.id for cell in cells])
        self._begin(partial(self.runner.start, partial(_read_again, cells), review, message="Reading"))

    def abandon(self) -> None:
        self.runner.discard()
        if self.dialog is not None:
            self.dialog.reject()
        self._steps.clear()

    def _begin(self, step: Callable[[], object]) -> None:
        if not self.busy:
            self.problems = []
            self.problems_changed.emit([])
        self._steps.append(step)
        self._advance()

    def _advance(self) -> None:
        while self._steps and not (self.runner.busy or self.dialog or self._stepping):
            self._stepping = True
            try:
                self._steps.popleft()()
            finally:
                self._stepping = False

    def _ask(
        self, dialog: Dialog, on_accept: Callable[[Dialog], object], on_reject: Callable[[], object] | None = None
    ) -> None:
        def finish(accepted: int) -> None:
            self.dialog = None
            dialog.deleteLater()
            self._soon.start()
            if accepted:
                on_accept(dialog)
            elif on_reject is not None:
                on_reject()

        self.dialog = dialog
        dialog.finished.connect(finish)
        dialog.open()

    def _complain(self, problems: Sequence[str]) -> None:
        if problems:
            self.problems += problems
            self.problems_changed.emit(self.problems)

    def _review(self, found: "Haul | Plan") -> None:
        from meinhardt_gui.gui.cells.gathering import Haul, gather
        from meinhardt_gui.gui.importing.grouping import GroupingDialog

        if isinstance(found, Haul):
            self._receive(found)
            return

        def read(dialog: GroupingDialog) -> None:
            self.runner.start(partial(gather, replace(found, account=dialog.account)), self._receive, message="Reading")

        self._ask(GroupingDialog(found.account, self._page), read)

    def _receive(self, haul: "Haul") -> None:
        from meinhardt_gui.gui.importing.batch import needs_review
        from meinhardt_gui.gui.importing.dialog import ImportDialog

        def take(opened: list["Opened"]) -> None:
            self._add(replace(haul, opened=opened))
            if haul.movies:
                self._steps.appendleft(partial(self._outline_first, haul))

        unread = {each.source.absolute() for each in haul.opened if each.error and isinstance(each.source, Path)}
        preferences = self._session.preferences
        preferences.recent = [path for path in preferences.recent if path not in unread]
        if haul.stopped:
            self._steps.clear()
        if needs_review(haul.opened):
            self._ask(ImportDialog(haul.opened, self._page), lambda dialog: take(dialog.opened))
        else:
            take(haul.opened)

    def _add(self, haul: "Haul", show: bool = True) -> None:
        self._complain([*haul.problems, *(opened.error for opened in haul.opened if opened.error)])
        found: list[tuple[Any, dict[str, Any]]] = [
            *((o.source, {"recording": each, "options": o.options}) for o in haul.opened for each in o.recordings),
            *((path, {"recording": each.recording, "tracing": each.tracing}) for path, each in haul.extractions),
        ]
        project = self._session.project
        cells = [project.new_cell(group=haul.groups.get(source, ""), **fields) for source, fields in found]
        if not cells:
            return
        known = {cell.recording.provenance.sha256 for cell in project.cells} - {""}
        repeats = sum(cell.recording.provenance.sha256 in known for cell in cells)
        groups = {cell.group for cell in cells} - {""}
        self._session.add_cells(cells, show)
        self._session.announced.emit(
            f"Added {counted(len(cells), 'cell')}"
            + (f" in {counted(len(groups), 'group')}, named by folder." if groups else ".")
            + (f" {repeats} came from a file that is in the project already." if repeats else "")
        )

    def _outline_first(self, haul: "Haul", ask_for_rest: bool = True) -> None:
        from meinhardt_gui.gui.cells.gathering import Haul
        from meinhardt_gui.gui.movie.dialog import MovieDialog

        entry, rest = haul.movies[0], replace(haul, movies=haul.movies[1:])

        def go_on(dialog: "MovieDialog | None" = None) -> None:
            if dialog is not None:
                self._add(Haul(extractions=[(entry.path, each) for each in dialog.extractions], groups=haul.groups))
            if rest.movies:
                used = None if dialog is None else (dialog.options, dialog.settings)
                if used and entry.series:
                    used = replace(used[0], series=None), used[1]
                self._steps.appendleft(partial(self._outline_rest, rest, used, ask_for_rest))

        self._ask(MovieDialog(entry.path, self._page, entry.options(AUTOMATIC)), go_on, go_on)

    def _outline_rest(self, haul: "Haul", used: tuple[ReadOptions, OutlineSettings] | None, offer_same: bool) -> None:
        waiting = f"There {'is' if len(haul.movies) == 1 else 'are'} {counted(len(haul.movies), 'more movie')}."
        if used is None:
            question = f"That movie was left out. {waiting} Go on with {haul.movies[0].name}?"
            if dialogs.ask(self._page, "Movies", question, [NEXT, NO_MORE]) == NEXT:
                self._outline_first(haul, offer_same)
            return
        question = f"{waiting} With the same settings, the most prominent cell of each is taken."
        if used[0].pixel_size or used[0].frame_interval:
            question += " The calibration that you typed then replaces their own."
        answer = dialogs.ask(self._page, "Movies", question, [SAME, EACH, NO_MORE]) if offer_same else EACH
        if answer == EACH:
            self._outline_first(haul, ask_for_rest=False)
        elif answer == SAME:
            # The cells that were clicked, an outline file, a line and a stretch of frames belong to that one movie.
            options, settings = replace(used[0], frames=None), replace(used[1], cells=(), outline_file=None, line=())
            self._outline_all(haul, options, settings, show=False)

    def _outline_all(self, haul: "Haul", options: ReadOptions, settings: OutlineSettings, show: bool) -> None:
        from meinhardt_gui.gui.cells.gathering import outline

        self._show_outlined = show
        task = partial(outline, haul, options, settings, self._session.preferences.workers)
        self.runner.start(task, message="Outlining", every_partial=True)

    def _review_again(self, ids: list[str], opened: list["Opened"]) -> None:
        from meinhardt_gui.gui.importing.dialog import ImportDialog

        def apply(dialog: ImportDialog) -> None:
            self._complain([each.error for each in dialog.opened if each.error])
            self._session.edit(with_reading_redone(self._session.project, ids, dialog.opened), "Change reading")

        self._complain([each.error for each in opened if each.error])
        if readable := [each for each in opened if not each.error]:
            self._ask(ImportDialog(readable, self._page), apply)

    def _outline_again(self, cell_id: str, tracing: Tracing) -> None:
        from meinhardt_gui.gui.movie.dialog import MovieDialog

        def apply(dialog: MovieDialog) -> None:
            self._session.edit(
                with_outline_redone(self._session.project, cell_id, dialog.extractions), "Change outline"
            )

        self._ask(MovieDialog.for_outlines(tracing, self._page), apply)
