"""The current frame of a recording: a slider, and a button that plays through it."""

from PySide6.QtCore import QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QHideEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSlider, QToolButton, QWidget

from meinhardt_gui.gui.common import theme
from meinhardt_gui.gui.common.controls import guard_wheel
from meinhardt_gui.gui.common.layout import fill, row
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.text import describe

FRAME_MS = 60


class _PlayButton(QToolButton):
    """Its sign is drawn, since fonts turn the characters for play and pause into coloured emoji."""

    @qt_override
    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.muted_colour())
            painter.translate(QRectF(self.rect()).center())
            if self.isChecked():
                painter.drawRects([QRectF(-4, -5, 3, 10), QRectF(1, -5, 3, 10)])
            else:
                painter.drawPolygon([QPointF(-4, -5), QPointF(5, 0), QPointF(-4, 5)])


class FrameSlider(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.slider = guard_wheel(QSlider(Qt.Orientation.Horizontal))
        describe(self.slider, "Current frame", "Move through the recording. A click on the kymograph does the same.")
        self.play_button = describe(_PlayButton(), "Play", "Play the recording, or pause it.")
        self.play_button.setCheckable(True)
        self.play_button.setAutoRaise(True)
        self._clock = QTimer(self, interval=FRAME_MS)
        self._clock.timeout.connect(self._advance)
        self.play_button.toggled.connect(self._play)
        fill(self, row(self.play_button, self.slider, stretch=self.slider))

    @qt_override
    def hideEvent(self, event: QHideEvent) -> None:
        self.play_button.setChecked(False)

    def _play(self, playing: bool) -> None:
        if not playing:
            self._clock.stop()
            return
        if self.slider.value() == self.slider.maximum():
            self.slider.setValue(0)
        self._clock.start()

    def _advance(self) -> None:
        self.slider.setValue(self.slider.value() + 1)
        self.play_button.setChecked(self.slider.value() < self.slider.maximum())
