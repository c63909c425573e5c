"""The ways that files come in: chosen, dropped, pasted, or named on the command line."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, QSettings, Qt, QTimer
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QWidget

from meinhardt_gui.gui.cells.importer import Importer
from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.project_files import SUFFIX, ProjectFiles
from meinhardt_gui.gui.session import Session

if TYPE_CHECKING:
    from meinhardt_gui.gui.importing.batch import Source


def _file_filters() -> str:
    from meinhardt_gui.readers.formats import suffixes_by_family

    kinds = {"Projects": [SUFFIX], **suffixes_by_family()}
    everything = dict.fromkeys(suffix for suffixes in kinds.values() for suffix in suffixes)
    filters = [
        f"{label} ({' '.join(f'*{suffix}' for suffix in suffixes)})"
        for label, suffixes in {"Recordings and projects": everything, **kinds}.items()
    ]
    return ";;".join([*filters, "All files (*)"])


class Inbox(QObject):
    def __init__(self, session: Session, importer: Importer, files: ProjectFiles, window: QWidget) -> None:
        super().__init__(window)
        self._session, self._importer, self._files, self._window = session, importer, files, window
        session.replaced.connect(self._remember_project)
        session.saved.connect(self._remember_project)

    def choose_files(self) -> None:
        self.open(dialogs.open_files(self._window, "Open recordings or a project", _file_filters()))

    def choose_folder(self) -> None:
        if folder := dialogs.open_folder(self._window, "Open a folder of recordings"):
            self.open([folder])

    def paste(self) -> None:
        from meinhardt_gui.gui.importing.clipboard import clipboard_sources

        if sources := clipboard_sources():
            self.open(sources)
        else:
            self._session.announced.emit("Nothing to paste. Copy a table of numbers, or some files, first.")

    def open(self, sources: Sequence["Source"]) -> None:
        """A project takes the place of the open one, and recordings are added."""
        projects = [source for source in sources if isinstance(source, Path) and source.suffix.lower() == SUFFIX]
        recordings = [source for source in sources if source not in projects]
        if len(projects) > 1:
            text = f"A window holds one project at a time, so only {projects[0].name} is opened."
            dialogs.tell(self._window, "Several projects", text)
        if projects:
            self._files.open(projects[0], partial(self.open, recordings))
        elif recordings:
            self._remember([source for source in recordings if isinstance(source, Path)][:3])
            self._importer.open(recordings)

    @qt_override
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QDropEvent):
            return False
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if paths:
            # Accepting a proposed move would let the file manager delete the originals.
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            if event.type() == QEvent.Type.Drop:
                # The file manager waits for this to return, so any question comes afterwards.
                QTimer.singleShot(0, self, partial(self.open, paths))
        return bool(paths)

    def _remember_project(self) -> None:
        self._remember([self._session.path] if self._session.path else [])

    def _remember(self, paths: list[Path]) -> None:
        preferences = self._session.preferences
        if paths:
            # Reports and projects are then offered a place beside the data.
            QSettings().setValue(dialogs.FOLDER_KEY, str(paths[0].absolute().parent))
        preferences.recent = [*(path.absolute() for path in paths), *preferences.recent]
