"""The window's size and the places of its named splitters, kept from one start to the next."""

from PySide6.QtCore import QByteArray, QSize, Qt
from PySide6.QtWidgets import QMainWindow, QSplitter, QWidget

from meinhardt_gui.gui.preferences import Preferences

FIRST_SIZE = QSize(1440, 880)


class RememberedLayout:
    def __init__(self, window: QMainWindow, preferences: Preferences) -> None:
        self._window, self._preferences = window, preferences
        self._originals: dict[str, tuple[QSplitter, QByteArray]] = {}
        if not window.restoreGeometry(preferences.layout("window")):
            room = window.screen().availableSize()
            window.resize(FIRST_SIZE.boundedTo(room))
            if window.size() != FIRST_SIZE:
                window.setWindowState(Qt.WindowState.WindowMaximized)

    def adopt(self, page: QWidget) -> None:
        """Restore the splitters of a page that has just been built."""
        for splitter in page.findChildren(QSplitter):
            name = splitter.objectName()
            if name and name not in self._originals:
                self._originals[name] = splitter, splitter.saveState()
                splitter.restoreState(self._preferences.layout(name))

    def reset(self) -> None:
        self._preferences.forget_layout()
        for splitter, state in self._originals.values():
            splitter.restoreState(state)

    def save(self) -> None:
        self._preferences.set_layout("window", self._window.saveGeometry())
        for name, (splitter, _) in self._originals.items():
            self._preferences.set_layout(name, splitter.saveState())
        self._preferences.sync()
