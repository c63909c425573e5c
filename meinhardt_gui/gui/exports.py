"""Reports on the cells, and a cell's kymograph and movie, written in the background."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.gui.common.fields import commit_typing
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.session import Session
from meinhardt_gui.progress import Monitor
from meinhardt_gui.project.model import Project

KYMOGRAPH_FORMATS = {".csv": "CSV table", ".tif": "TIFF image"}


def _write_report(project: Project, cell_id: str | None, title: str, path: Path, monitor: Monitor) -> None:
    from meinhardt_gui.reports.builder import cell_report, project_report
    from meinhardt_gui.reports.export import write_report

    building = monitor.part(0, 0.2)
    document = cell_report(project, cell_id, building) if cell_id else project_report(project, title, building)
    write_report(document, path, monitor.part(0.2, 1))


class Exports(QObject):
    def __init__(self, session: Session, window: QWidget) -> None:
        super().__init__(window)
        self._session, self._window = session, window
        self.notice = Notice(closable=True)
        self.runner = JobRunner(self)
        self.runner.failed.connect(self.notice.show_error)
        self.runner.stopped.connect(partial(session.announced.emit, "The export was stopped, so no file was written."))
        session.edited.connect(self.notice.clear)

    def project_report(self) -> None:
        cells, title = self._session.project.cells, self._session.path.stem if self._session.path else ""
        self._report(None, title, title or (cells[0].name if len(cells) == 1 else "Diffusivity"))

    def cell_report(self) -> None:
        if cell := self._session.current:
            self._report(cell.id, "", cell.name)

    def kymograph(self) -> None:
        from meinhardt_gui.writers import write_kymograph

        commit_typing()
        if cell := self._session.current:
            write = partial(write_kymograph, cell.recording)
            self._export("Export the kymograph", f"{cell.title} kymograph", KYMOGRAPH_FORMATS, write)

    def animation(self) -> None:
        from meinhardt_gui.gui.common.figure_dialog import remembered_style
        from meinhardt_gui.reports.animation import animation_formats, write_animation

        commit_typing()
        if cell := self._session.current:
            write = partial(write_animation, cell, style=remembered_style())
            self._export("Export a movie", f"{cell.title} movie", animation_formats(), write)

    def may_be_dropped(self) -> bool:
        """Whether no file is being written, or the user agrees to go without it."""
        question = "An export is still being written. If you quit now, that file is not made."
        return not self.runner.busy or bool(dialogs.ask(self._window, "Quit", question, ["Cancel", "Quit anyway"]))

    def _report(self, cell_id: str | None, title: str, name: str) -> None:
        from meinhardt_gui.reports.export import REPORT_FORMATS

        commit_typing()
        write = partial(_write_report, self._session.project, cell_id, title)
        self._export("Export a report", f"{name} report", REPORT_FORMATS, write)

    def _export(self, title: str, name: str, formats: dict[str, str], write: Callable[[Path, Monitor], None]) -> None:
        if self.runner.busy:
            self.notice.show_info("Another export is still being written. Wait for it, or stop it.")
        elif path := dialogs.save_file(self._window, title, name, formats):
            self.notice.clear()
            self.runner.start(partial(write, path), lambda _: self._confirm(path), message=f"Writing {path.name}")

    def _confirm(self, path: Path) -> None:
        show = partial(QDesktopServices.openUrl, QUrl.fromLocalFile(path))
        self.notice.show_success(f"Saved {path.name} in {path.parent}.", ("Open it", show))
