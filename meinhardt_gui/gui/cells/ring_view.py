"""One frame of a kymograph, bent back into the ring that it was measured on."""

import math

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QConicalGradient, QPainter, QPainterPath, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from meinhardt_gui.formatting import number
from meinhardt_gui.gui.common import theme
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.plot import colour_table
from meinhardt_gui.gui.common.text import describe
from meinhardt_gui.recording import Recording

MOST_SEGMENTS = 400
# Shares of the outer radius: the coloured ring, and the range of the curve inside it.
RING_WIDTH = 0.17
CURVE = (0.36, 0.70)
CURVE_LABEL = "intensity"


def _point(fraction: float, radius: float) -> QPointF:
    """Position 0 is at the top, and positions run clockwise."""
    return QPointF(radius * math.sin(math.tau * fraction), -radius * math.cos(math.tau * fraction))


class RingView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._recording: Recording | None = None
        self._levels = (0.0, 1.0)
        self._front: float | None = None
        self.row = 0
        self.setMinimumSize(130, 130)
        tip = (
            "The current frame around the cell, in the kymograph's colours. Position 0 is at the top. "
            "The curve is not the cell's shape: it bulges where the cortex is bright. The arrow marks the new front."
        )
        describe(self, "Ring view", tip)

    @qt_override
    def sizeHint(self) -> QSize:
        return QSize(200, 200)

    def set_kymograph(self, recording: Recording, levels: tuple[float, float]) -> None:
        self._recording, self._levels, self.row = recording, levels, 0
        self.update()

    def set_row(self, row: int) -> None:
        self.row = row
        self.update()

    def set_front(self, front: float | None) -> None:
        self._front = front
        self.update()

    @qt_override
    def paintEvent(self, event: QPaintEvent) -> None:
        recording = self._recording
        if recording is None:
            return
        line = self.fontMetrics().height()
        radius = min(self.width() / 2 - 4, self.height() / 2 - line - 6)
        values = recording.values[self.row]
        columns = np.linspace(0, len(values), min(len(values), MOST_SEGMENTS), endpoint=False).astype(int)
        low, high = self._levels
        shares = np.clip((values[columns] - low) / ((high - low) or 1), 0, 1)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(self.width() / 2, self.height() / 2)
            self._paint_ring(painter, shares, radius)
            self._paint_curve(painter, shares, radius)
            if self._front is not None:
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(theme.series_colour(1))
                corners = (0, 1 - RING_WIDTH), (-0.014, CURVE[1]), (0.014, CURVE[1])
                painter.drawPolygon([_point(self._front + turn, share * radius) for turn, share in corners])
            painter.setPen(theme.muted_colour())
            # Unlabelled, the curve would pass for the cell's shape.
            fits = self.fontMetrics().horizontalAdvance(CURVE_LABEL) < 2 * CURVE[0] * radius
            labels = {
                -radius - line - 5: "0",
                radius + 5: number(recording.length / 2, recording.length_unit),
                -line / 2: "no data" if np.isnan(shares).all() else CURVE_LABEL * fits,
            }
            for top, text in labels.items():
                painter.drawText(QRectF(-self.width() / 2, top, self.width(), line), Qt.AlignmentFlag.AlignCenter, text)

    @staticmethod
    def _paint_ring(painter: QPainter, shares: NDArray[np.float64], radius: float) -> None:
        table = colour_table()
        colours = [
            theme.border_colour() if math.isnan(share) else QColor(*map(int, table[round(255 * share)][:3]))
            for share in shares
        ]
        # A conical gradient runs anticlockwise.
        gradient = QConicalGradient(0, 0, 90)
        gradient.setStops([(step / len(colours), colours[-step]) for step in range(len(colours) + 1)])
        painter.setPen(QPen(gradient, RING_WIDTH * radius))
        middle = radius * (1 - RING_WIDTH / 2)
        painter.drawEllipse(QPointF(0, 0), middle, middle)

    @staticmethod
    def _paint_curve(painter: QPainter, shares: NDArray[np.float64], radius: float) -> None:
        path, drawing = QPainterPath(), False
        for step, share in enumerate([*shares, shares[0]]):
            if not math.isnan(share):
                point = _point(step / len(shares), radius * (CURVE[0] + share * (CURVE[1] - CURVE[0])))
                (path.lineTo if drawing else path.moveTo)(point)
            drawing = not math.isnan(share)
        painter.setPen(QPen(theme.muted_colour(), 1))
        painter.setBrush(
            Qt.GlobalColor.transparent if np.isnan(shares).any() else theme.translucent(theme.muted_colour(), 0.12)
        )
        painter.drawPath(path)
