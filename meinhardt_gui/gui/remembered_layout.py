"""The window's size and the places of its named splitters, kept from one start to the next."""

from PySide6.QtCore import QByteArray, QSize, Qt
from PySide6.QtWidgets import QMainWindow, QSplitter, QWidget

from meinhardt_gui.gui.common.layout import GAP
from meinhardt_gui.gui.preferences import Preferences

FIRST_SIZE = QSize(1440, 880)


def splitter(name: str, sizes: dict[QWidget, int], vertical: bool = False, stretch: QWidget | None = None) -> QSplitter:
    """Widgets with a divider whose place is remembered under `name`. Spare room goes to `stretch`, or to all."""
    result = QSplitter(Qt.Orientation.Vertical if vertical else Qt.Orientation.Horizontal)
    result.setObjectName(name)
    result.setChildrenCollapsible(False)
    result.setHandleWidth(GAP)
    for place, widget in enumerate(sizes):
        result.addWidget(widget)
        result.setStretchFactor(place, int(widget is stretch))
    result.setSizes(list(sizes.values()))
    return result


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
        for divider in page.findChildren(QSplitter):
            name = divider.objectName()
            if name and name not in self._originals:
                self._originals[name] = divider, divider.saveState()
                divider.restoreState(self._preferences.layout(name))

    def reset(self) -> None:
        self._preferences.forget_layout()
        for divider, state in self._originals.values():
            divider.restoreState(state)

    def save(self) -> None:
        self._preferences.set_layout("window", self._window.saveGeometry())
        for name, (divider, _) in self._originals.items():
            self._preferences.set_layout(name, divider.saveState())
        self._preferences.sync()
