"""The empty window: what to do first, and examples to try."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QRect, QRectF, QSize, Qt, Signal, SignalInstance
from PySide6.QtGui import QPainter, QPaintEvent, QPen, QShowEvent
from PySide6.QtWidgets import QAbstractButton, QGridLayout, QHBoxLayout, QSizePolicy, QWidget

from meinhardt_gui.examples import EXAMPLES
from meinhardt_gui.gui.common import theme
from meinhardt_gui.gui.common.controls import button
from meinhardt_gui.gui.common.layout import GAP, MARGIN, column, fill, row
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.text import PlainLabel, describe, heading
from meinhardt_gui.gui.identity import PURPOSE, icon
from meinhardt_gui.gui.preferences import Preferences

COLUMNS = 3
WIDEST = 940
FORMATS = (
    "Movies as your microscope saved them, kymograph images, tables (CSV, Excel, MATLAB) and QuimP files.\n"
    "Drop one folder for each condition to compare them."
)


class _Tile(QAbstractButton):
    """A button with a title and a few lines of explanation."""

    def __init__(self, title: str, text: str, lines: int) -> None:
        super().__init__()
        self._title, self._text, self._lines = title, text, lines
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        describe(self, title, text)

    @qt_override
    def sizeHint(self) -> QSize:
        return QSize(200, (self._lines + 1) * self.fontMetrics().lineSpacing() + 2 * MARGIN)

    @qt_override
    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    @qt_override
    def paintEvent(self, event: QPaintEvent) -> None:
        lively = self.underMouse() or self.hasFocus()
        area, line = self.rect().adjusted(MARGIN, MARGIN - 2, -MARGIN, -GAP), self.fontMetrics().lineSpacing()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(theme.tone_colour(theme.Tone.INFO) if lively else theme.border_colour())
            painter.setBrush(theme.colour(theme.Role.AlternateBase if self.isDown() else theme.Role.Base))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)
            painter.setPen(theme.muted_colour())
            below = QRect(area.left(), area.top() + line + 3, area.width(), self._lines * line)
            if self._lines == 1:
                painter.drawText(below, 0, self._elided(painter, self._text, area))
            else:
                painter.drawText(below, Qt.TextFlag.TextWordWrap, self._text)
            font = painter.font()
            font.setBold(True)
            painter.setFont(font)
            painter.setPen(theme.tone_colour(theme.Tone.INFO))
            painter.drawText(area, 0, self._elided(painter, self._title, area))

    @staticmethod
    def _elided(painter: QPainter, text: str, area: QRect) -> str:
        return painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, area.width())


class _DropZone(QWidget):
    @qt_override
    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(theme.translucent(theme.muted_colour(), 0.6), 1.5, Qt.PenStyle.DashLine))
            painter.setBrush(theme.colour(theme.Role.Base))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(1, 1, -1, -1), 10, 10)


def _grid(tiles: list[_Tile]) -> QWidget:
    result = QWidget()
    grid = QGridLayout(result)
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setSpacing(GAP)
    for place, tile in enumerate(tiles):
        grid.addWidget(tile, *divmod(place, COLUMNS))
    for place in range(COLUMNS):
        grid.setColumnStretch(place, 1)
    return result


class Welcome(QWidget):
    files_requested = Signal()
    folder_requested = Signal()
    example_chosen = Signal(object)
    recent_chosen = Signal(object)

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._preferences = preferences
        self.examples = {example.key: _Tile(example.title, example.description, 3) for example in EXAMPLES}
        for example in EXAMPLES:
            self.examples[example.key].clicked.connect(partial(self._choose, self.example_chosen, example))
        self._recent = column()
        logo = PlainLabel()
        logo.setPixmap(icon().pixmap(QSize(52, 52), self.devicePixelRatioF()))
        names = column(PlainLabel("Meinhardt", bold=True, scale=1.7), PlainLabel(PURPOSE, muted=True))
        content = QWidget()
        content.setMaximumWidth(WIDEST)
        self._rows = fill(
            content,
            *(row(logo, names, None), self._drop_zone()),
            *(heading("Or try an example, made with the built-in simulator"), _grid(list(self.examples.values()))),
            self._recent,
        )
        self._rows.insertSpacing(2, GAP)
        self._rows.insertSpacing(1, GAP // 2)
        self._rows.insertStretch(0, 2)
        self._rows.addStretch(3)
        across = QHBoxLayout(self)
        across.addStretch(1)
        across.addWidget(content, 100)
        across.addStretch(1)

    def _drop_zone(self) -> QWidget:
        title = PlainLabel("Drop recordings or folders here", bold=True, scale=1.3)
        formats = PlainLabel(FORMATS, muted=True)
        for label in title, formats:
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.open_button = button(
            "Open files…", "Choose recordings or a saved project.", self.files_requested.emit, primary=True
        )
        folder = button("Open a folder…", "Load every recording in a folder as one group.", self.folder_requested.emit)
        zone = _DropZone()
        fill(zone, title, formats, row(None, self.open_button, folder, None), margin=2 * MARGIN)
        return zone

    @qt_override
    def showEvent(self, event: QShowEvent) -> None:
        paths: list[Path] = self._preferences.recent[:COLUMNS]
        tiles = [_Tile(path.name, str(path.parent), 1) for path in paths]
        for tile, path in zip(tiles, paths, strict=True):
            tile.clicked.connect(partial(self._choose, self.recent_chosen, path))
        old, self._recent = self._recent, column(heading("Opened lately"), _grid(tiles)) if tiles else column()
        self._recent.setContentsMargins(0, GAP, 0, 0)
        self._rows.replaceWidget(old, self._recent)
        old.hide()
        old.deleteLater()

    @staticmethod
    def _choose(signal: SignalInstance, choice: object, _checked: bool = False) -> None:
        signal.emit(choice)
