"""A message that appears beside the thing it concerns."""

from collections.abc import Callable

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QToolButton, QWidget

from meinhardt_gui.gui.common import theme
from meinhardt_gui.gui.common.badge import FILLS, SIGN_SIZE, paint_sign
from meinhardt_gui.gui.common.controls import button
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.text import PlainLabel, describe, literal
from meinhardt_gui.gui.common.theme import Tone

Remedy = tuple[str, Callable[[], object]]


class Notice(QWidget):
    """Hidden while it has nothing to say. `action` adds a button that carries out the remedy."""

    dismissed = Signal()

    def __init__(self, *, closable: bool = False) -> None:
        super().__init__()
        self.tone = Tone.INFO
        self._action: Remedy | None = None
        self._label = PlainLabel(wrap=True, selectable=True)
        # A long file name has nowhere to wrap, and must not widen the window.
        self._label.setMinimumWidth(40)
        self.action_button = button("", "", self._act)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(SIGN_SIZE + 16, 6, 8, 6)
        layout.addWidget(self._label, 1)
        layout.addWidget(self.action_button, 0, Qt.AlignmentFlag.AlignVCenter)
        if closable:
            close = describe(QToolButton(), "Dismiss", "Hide this message.")
            close.setText("×")
            close.setAutoRaise(True)
            close.setFixedSize(20, 20)
            close.clicked.connect(self.clear)
            close.clicked.connect(self.dismissed)
            layout.addWidget(close, 0, Qt.AlignmentFlag.AlignTop)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        self.clear()

    def text(self) -> str:
        return self._label.text()

    def show_error(self, text: str, action: Remedy | None = None) -> None:
        self._show(Tone.BAD, text, action)

    def show_warning(self, text: str, action: Remedy | None = None) -> None:
        self._show(Tone.WARNING, text, action)

    def show_info(self, text: str, action: Remedy | None = None) -> None:
        self._show(Tone.INFO, text, action)

    def show_success(self, text: str, action: Remedy | None = None) -> None:
        self._show(Tone.GOOD, text, action)

    def clear(self) -> None:
        self._show(Tone.INFO, "", None)

    @qt_override
    def paintEvent(self, event: QPaintEvent) -> None:
        colour = QColor(FILLS[self.tone])
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(theme.translucent(colour, 0.45))
            painter.setBrush(theme.translucent(colour, 0.11))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
            top = (self.height() - SIGN_SIZE) / 2 if self.height() < 3 * SIGN_SIZE else 7
            paint_sign(painter, QPointF(8, top), self.tone)

    def _show(self, tone: Tone, text: str, action: Remedy | None) -> None:
        self.tone, self._action = tone, action
        self._label.setText(text)
        self.setAccessibleName(text)
        self.action_button.setVisible(action is not None)
        if action is not None:
            self.action_button.setText(literal(action[0]))
            describe(self.action_button, action[0], text)
        self.setVisible(bool(text))
        self.update()

    def _act(self) -> None:
        if self._action is not None:
            self._action[1]()
