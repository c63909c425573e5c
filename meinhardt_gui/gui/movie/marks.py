"""A strip under the frame slider that marks the frames which are doubtful, corrected or dropped."""

from collections.abc import Mapping

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSlider, QStyle, QWidget

from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.text import describe

HEIGHT = 10
TIP = (
    "Tall orange marks are gaps, and short ones doubtful outlines. Green marks are your corrections. Click to go there."
)


class FrameMarks(QWidget):
    def __init__(self, slider: QSlider) -> None:
        super().__init__()
        self._slider = slider
        self._marks: Mapping[int, tuple[QColor, bool]] = {}
        self.setFixedHeight(HEIGHT)
        describe(self, "Marked frames", TIP)
        self.hide()

    def set_marks(self, marks: Mapping[int, tuple[QColor, bool]]) -> None:
        """For each frame, a colour and whether the mark is tall."""
        self._marks = marks
        self.show()
        self.update()

    @qt_override
    def paintEvent(self, event: QPaintEvent) -> None:
        width = min(max(self._place(2) - self._place(1), 2.0), 10.0)
        with QPainter(self) as painter:
            for frame, (colour, is_tall) in self._marks.items():
                mark = QRectF(self._place(frame) - width / 2, 0, width, HEIGHT if is_tall else HEIGHT / 2)
                painter.fillRect(mark, colour.darker(120))

    @qt_override
    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._marks:
            self._slider.setValue(min(self._marks, key=lambda frame: abs(self._place(frame) - event.position().x())))

    def _place(self, frame: int) -> float:
        handle = self.style().pixelMetric(QStyle.PixelMetric.PM_SliderLength)
        first, last = self._slider.minimum(), self._slider.maximum()
        return handle / 2 + (self.width() - handle) * (frame - first) / max(last - first, 1)
