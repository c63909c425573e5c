"""Keeps a copy of unsaved work, and offers it after a crash."""

from functools import cached_property, partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QWidget

from meinhardt_gui.formatting import counted
from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.project_files import ProjectFiles
from meinhardt_gui.gui.session import Session
from meinhardt_gui.progress import Monitor

if TYPE_CHECKING:
    from meinhardt_gui.project.recovery import Autosave, Recovery

DELAY_MS = 3000
RECOVER, DISCARD, LATER = "Recover", "Discard", "Decide later"


def _abandoned(monitor: Monitor) -> list["Recovery"]:
    from meinhardt_gui.project.recovery import abandoned

    return abandoned()


class Autosaver(QObject):
    def __init__(self, session: Session, files: ProjectFiles, window: QWidget) -> None:
        super().__init__(window)
        self._session, self._files, self._window = session, files, window
        self._kept: object = None
        self._recovered: Recovery | None = None
        self.runner, self.search = JobRunner(self), JobRunner(self)
        self.runner.failed.connect(session.announced)
        self.timer = QTimer(self, singleShot=True, interval=DELAY_MS)
        self.timer.timeout.connect(self._write)
        session.changed.connect(self._follow)
        session.saved.connect(self._follow)
        session.replaced.connect(self.forget)

    @cached_property
    def _autosave(self) -> "Autosave":
        from meinhardt_gui.project.recovery import Autosave

        return Autosave()

    def offer_recovery(self) -> None:
        """Ask about the newest work that a crash left behind, if there is any."""
        self.search.start(_abandoned, self._offer)

    def forget(self) -> None:
        """Delete the copy, as its project has been saved or given up."""
        self.timer.stop()
        self.runner.discard()
        self._drop_recovered()
        if self._kept is not None:
            self._kept = None
            self._autosave.clear()

    def _follow(self) -> None:
        if not self._session.unsaved:
            self.forget()
        elif self._session.version is not self._kept and not self.timer.isActive():
            self.timer.start()

    def _write(self) -> None:
        if self.runner.busy:
            self.timer.start()
            return
        self._kept = self._session.version
        self.runner.start(
            partial(self._autosave.write, self._session.project, self._session.path), self._drop_recovered
        )

    def _drop_recovered(self, _result: None = None) -> None:
        if self._recovered is not None:
            self._recovered.discard()
            self._recovered = None

    def _offer(self, recoveries: list["Recovery"]) -> None:
        for recovery in recoveries:
            name = f"“{recovery.origin.stem}”" if recovery.origin else "an untitled project"
            question = (
                f"Meinhardt did not close properly. Unsaved work on {name} ({counted(recovery.n_cells, 'cell')}) "
                f"was kept on {recovery.saved_at:%d %B %Y at %H:%M}."
            )
            answer = dialogs.ask(self._window, "Recover your work", question, [RECOVER, DISCARD, LATER])
            if answer == RECOVER:
                adopt = partial(self._adopt, recovery)
                self._files.when_safe(partial(self._files.replace_with, recovery.load, recovery.origin, adopt, True))
            if answer != DISCARD:
                return
            recovery.discard()

    def _adopt(self, recovery: "Recovery") -> None:
        # The old copy stays until this window has made its own, in case of another crash.
        self._recovered = recovery
        self._write()
