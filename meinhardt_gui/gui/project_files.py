"""New, open and save, without ever losing unsaved work unasked."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.gui.common.fields import commit_typing
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.session import Session
from meinhardt_gui.progress import Monitor
from meinhardt_gui.project.model import Project

SUFFIX = ".meinhardt"
SAVE, DISCARD = "Save", "Don't save"
Then = Callable[[], object]


def _load(path: Path, monitor: Monitor) -> Project:
    from meinhardt_gui.project import archive

    return archive.load(path, monitor)


def _save(project: Project, path: Path, monitor: Monitor) -> None:
    from meinhardt_gui.project import archive

    archive.save(project, path, monitor)


class ProjectFiles(QObject):
    """Files are read and written in the background, so what must wait for one is passed as `then`."""

    def __init__(self, session: Session, window: QWidget) -> None:
        super().__init__(window)
        self._session, self._window = session, window
        self._after_saving: Then | None = None
        self.opening, self.saving = JobRunner(self), JobRunner(self)
        self.opening.failed.connect(partial(dialogs.tell, window, "The project was not opened"))
        self.saving.failed.connect(self._fail)
        self.saving.stopped.connect(self._give_up)

    @property
    def name(self) -> str:
        return self._session.path.stem if self._session.path else "Untitled"

    def new(self) -> None:
        self.when_safe(partial(self._session.begin, Project()))

    def open(self, path: Path, then: Then | None = None) -> None:
        self.when_safe(partial(self.replace_with, partial(_load, path), path.absolute(), then))

    def replace_with(
        self, load: Callable[[Monitor], Project], path: Path | None, then: Then | None = None, unsaved: bool = False
    ) -> None:
        """Load a project in place of the open one."""
        version = self._session.version

        def begin(project: Project) -> None:
            self._session.begin(project, path, unsaved)
            if then is not None:
                then()

        def arrive(project: Project) -> None:
            if self._session.version is version:
                begin(project)
            else:
                self.when_safe(partial(begin, project))

        self.opening.start(load, arrive, message="Opening the project")

    def save(self, then: Then | None = None) -> None:
        if self._session.path is None:
            self.save_as(then)
        else:
            self._write(self._session.path, then)

    def save_as(self, then: Then | None = None) -> None:
        if path := dialogs.save_file(self._window, "Save the project", self.name, {SUFFIX: "Meinhardt project"}):
            self._write(path, then)

    def when_safe(self, then: Then) -> None:
        """Call `then` once the project is saved or given up, and not at all if the user thinks better of it."""
        commit_typing()
        if self.saving.busy:
            self._after_saving = partial(self.when_safe, then)
            return
        question = f"Save the changes to “{self.name}”? They are lost if you don't."
        answer = DISCARD
        if self._session.unsaved:
            answer = dialogs.ask(self._window, "Unsaved changes", question, [SAVE, DISCARD, "Cancel"]) or ""
        if answer == SAVE:
            self.save(then)
        elif answer == DISCARD:
            then()

    def _write(self, path: Path, then: Then | None) -> None:
        commit_typing()
        if self.saving.busy:
            # Two saves at once could finish in the wrong order.
            self._after_saving = partial(self._write, path, then)
            return
        self._after_saving = then
        done = partial(self._written, path, self._session.version)
        self.saving.start(partial(_save, self._session.project, path), done, message=f"Saving {path.name}")

    def _written(self, path: Path, version: object, _result: None) -> None:
        self._session.mark_saved(path, version)
        self._session.announced.emit(f"Saved {path.name}.")
        then, self._after_saving = self._after_saving, None
        if then is not None:
            then()

    def _give_up(self) -> None:
        self._after_saving = None
        self._session.announced.emit("The project was not saved.")

    def _fail(self, message: str) -> None:
        self._give_up()
        advice = "Your work is still open. Use File > Save as to put it somewhere else."
        dialogs.tell(self._window, "The project was not saved", f"{message}\n\n{advice}")
