"""One frame of a kymograph, laid back on the cell's outline, or on a circle where that is not known."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from meinhardt_gui.charts import COLOUR_MAP
from meinhardt_gui.estimation.edge.maps import outward_normals, rings_of
from meinhardt_gui.formatting import number
from meinhardt_gui.geometry import Ring
from meinhardt_gui.gui.common import theme
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.plot import colour_table
from meinhardt_gui.gui.common.text import describe
from meinhardt_gui.recording import Flaw, Recording

MOST_SEGMENTS = 400
RING_WIDTH = 0.15
"""As a share of the drawing's radius."""
OUTLINE_TIP = "The cell's outline on this frame, in the kymograph's colours. 0 marks the kymograph's lower edge."
CIRCLE_TIP = "This frame in the kymograph's colours, drawn on a circle because the cell's outline is not known."


def _point(place: complex) -> QPointF:
    return QPointF(place.real, place.imag)


class RingView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._recording: Recording | None = None
        self._rings: Ring | None = None
        self._levels, self._colour_map = (0.0, 1.0), COLOUR_MAP
        self._front: float | None = None
        self.row = 0
        self.setMinimumSize(130, 130)
        describe(self, "Ring view", CIRCLE_TIP)

    @qt_override
    def sizeHint(self) -> QSize:
        return QSize(200, 200)

    def set_kymograph(self, recording: Recording, levels: tuple[float, float], colour_map: str = COLOUR_MAP) -> None:
        self._colour_map = colour_map
        self._recording, self._levels, self.row, self._rings = recording, levels, 0, None
        if recording.outlines is not None and np.isfinite(rings := rings_of(recording)).any():
            rings -= rings.mean(axis=1, keepdims=True)
            # One scale for all frames, so that the cell is seen to spread and shrink.
            self._rings = rings / np.nanmax(np.abs(rings))
        describe(self, "Ring view", CIRCLE_TIP if self._rings is None else OUTLINE_TIP)
        self.update()

    def set_row(self, row: int) -> None:
        self.row = row
        self.update()

    def set_front(self, front: float | None) -> None:
        self._front = front
        self.update()

    def shape(self) -> Ring:
        """Where each position of the current frame is drawn, within the unit circle. NaN if it has no outline."""
        assert self._recording is not None
        if self._rings is not None:
            return np.asarray(self._rings[self.row])
        shares = np.arange(self._recording.n_positions) / self._recording.n_positions
        return np.asarray(2 * shares - 1 + 0j if self._open else -1j * np.exp(2j * np.pi * shares))

    @property
    def _open(self) -> bool:
        return self._recording is not None and Flaw.OPEN_LINE in self._recording.flaws

    @qt_override
    def paintEvent(self, event: QPaintEvent) -> None:
        if (recording := self._recording) is None:
            return
        line = self.fontMetrics().height()
        radius = (min(self.width(), self.height()) / 2 - line - 2) / (1 + RING_WIDTH / 2)
        shape, values = radius * self.shape(), recording.values[self.row]
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(self.width() / 2, self.height() / 2)
            if np.isfinite(shape).all():
                self._paint_ring(painter, shape, values, RING_WIDTH * radius)
                self._paint_marks(painter, shape, RING_WIDTH * radius)
            if np.isnan(values).all() or np.isnan(shape).any():
                self._write(painter, 0, "no data" if np.isnan(values).all() else "no outline")
            elif self._rings is None and not self._open:
                self._write(painter, 0, f"{number(recording.length, recording.length_unit)}\nround")

    def _paint_ring(self, painter: QPainter, shape: Ring, values: np.ndarray, width: float) -> None:
        (low, high), table = self._levels, colour_table(False, self._colour_map)
        columns = np.linspace(0, len(values), min(len(values), MOST_SEGMENTS), endpoint=False).astype(int)
        shares, places = np.clip((values[columns] - low) / ((high - low) or 1), 0, 1), shape[columns]
        ends = (places + np.roll(places, -1)) / 2
        starts = np.roll(ends, 1)
        if self._open:
            starts[0], ends[-1] = places[0], places[-1]
        for share, start, place, end in zip(shares, starts, places, ends, strict=True):
            colour = theme.border_colour() if math.isnan(share) else QColor(*map(int, table[round(255 * share)]))
            painter.setPen(QPen(colour, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.FlatCap))
            # A little longer than its share, so that no seam shows on the outside of a bend.
            reach = (end - start) / max(abs(end - start), 1e-9) * width / 8
            painter.drawPolyline([_point(start - reach), _point(place), _point(end + reach)])

    def _paint_marks(self, painter: QPainter, shape: Ring, width: float) -> None:
        normals = np.full(len(shape), -1j) if self._open or len(shape) < 3 else outward_normals(shape[None])[0]
        normals = normals / np.maximum(np.abs(normals), 1e-9)
        self._write(painter, shape[0] + normals[0] * (width + self.fontMetrics().height()) / 2, "0")
        if self._front is not None:
            column = round(self._front * len(shape)) % len(shape)
            tip, normal = shape[column] - normals[column] * width / 2, normals[column]
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.series_colour(1))
            painter.drawPolygon([_point(tip - normal * width * corner) for corner in (0, 1 + 0.5j, 1 - 0.5j)])

    def _write(self, painter: QPainter, place: complex, text: str) -> None:
        area = QRectF(0, 0, self.width(), self.height())
        area.moveCenter(_point(place))
        painter.setPen(theme.muted_colour())
        painter.drawText(area, Qt.AlignmentFlag.AlignCenter, text)
