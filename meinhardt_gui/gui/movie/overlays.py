"""The outlines that are drawn on a frame, and the legend that tells them apart."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF

from meinhardt_gui.contours.lines import sideways
from meinhardt_gui.contours.tracing import FrameStatus, Tracing
from meinhardt_gui.geometry import Ring, normals, ring_of

# The picture is dark in both appearances, so these do not follow the palette.
GROUND, INK, SHADE = QColor("#101010"), QColor("white"), QColor(0, 0, 0, 170)
CHOSEN, UNCHOSEN, FLAGGED, BY_HAND = QColor("#F0E442"), QColor("#56B4E9"), QColor("#FF8A4C"), QColor("#2FE0A8")

Place = Callable[[complex], QPointF]
"""From the movie's pixels to the widget's."""


@dataclass(frozen=True, eq=False)
class Overlay:
    """A cell that is being measured has a band. The others are only offered."""

    ring: Ring
    status: FrameStatus = FrameStatus.FOUND
    band: tuple[float, float] | None = None
    label: str = ""
    is_open: bool = False
    is_corrected: bool = False
    is_doubtful: bool = False

    @property
    def is_measured(self) -> bool:
        return self.band is not None and self.status is FrameStatus.FOUND

    @property
    def kind(self) -> tuple[str, QColor]:
        if self.status is not FrameStatus.FOUND:
            return "Not measured", FLAGGED
        if not self.is_measured:
            return "Other cell", UNCHOSEN
        if self.is_corrected:
            return "Corrected", BY_HAND
        return ("Doubtful", FLAGGED) if self.is_doubtful else ("Line" if self.is_open else "Outline", CHOSEN)

    @property
    def pen(self) -> QPen:
        return QPen(self.kind[1], 1.4, Qt.PenStyle.SolidLine if self.is_measured else Qt.PenStyle.DashLine)


def overlay_of(tracing: Tracing, frame: int, is_doubtful: bool = False) -> Overlay | None:
    points, status = tracing.at(frame)
    if points is None:
        return None
    is_corrected = tracing.correction(frame) is not None
    return Overlay(ring_of(points), status, tracing.band, "", tracing.is_open, is_corrected, is_doubtful)


def gap_caption(status: FrameStatus) -> str:
    return "" if status in (FrameStatus.FOUND, FrameStatus.PENDING) else f"Gap: {status.description}"


def polygon(ring: Ring, place: Place) -> QPolygonF:
    return QPolygonF([place(point) for point in ring.tolist()])


def paint_overlay(painter: QPainter, overlay: Overlay, place: Place, position: float | None) -> None:
    ring, colour = overlay.ring, overlay.kind[1]
    outwards = sideways(ring) if overlay.is_open else normals(ring)
    painter.setPen(overlay.pen)
    (painter.drawPolyline if overlay.is_open else painter.drawPolygon)(polygon(ring, place))
    if overlay.label:
        _paint_tag(painter, place(ring[np.argmin(ring.real + ring.imag)]) + QPointF(-14, -12), overlay.label)
    if overlay.band is None or not overlay.is_measured:
        return
    inner, outer = (ring + offset * outwards for offset in overlay.band)
    band = QPainterPath()
    for edge in [np.concatenate([inner, outer[::-1]])] if overlay.is_open else [inner, outer]:
        band.addPolygon(polygon(edge, place))
        band.closeSubpath()
    painter.fillPath(band, _faint(colour, 34))
    painter.strokePath(band, QPen(_faint(colour, 110), 0.7))
    painter.setPen(QPen(INK, 2))
    painter.drawLine(place(inner[0]), place(outer[0]))
    if overlay.is_open:
        _paint_tag(painter, place(outer[0]) + QPointF(12 * outwards[0].real, 12 * outwards[0].imag), "0")
    else:
        # The arrow shows which way positions count.
        _paint_tag(painter, place(outer[0]) + QPointF(16, 0), "0 ↓")
    if position is not None:
        painter.drawEllipse(place(ring[min(round(position % 1 * len(ring)), len(ring) - 1)]), 5, 5)


def paint_legend(painter: QPainter, overlays: Sequence[Overlay]) -> None:
    """In the lower right corner, with only what is in view."""
    kinds = {overlay.kind[0]: overlay.pen for overlay in overlays}
    if measured := next((overlay for overlay in overlays if overlay.is_measured), None):
        kinds["Measured band"] = QPen(_faint(measured.kind[1], 80), 8, c=Qt.PenCapStyle.FlatCap)
    if not kinds:
        return
    metrics, room = painter.fontMetrics(), _room(painter)
    box = QRectF(0, 0, max(map(metrics.horizontalAdvance, kinds)) + 34, len(kinds) * metrics.height() + 4)
    box.moveBottomRight(room.bottomRight() - QPointF(4, 4))
    if box.width() > 0.55 * room.width() or box.height() > 0.3 * room.height():
        return
    painter.fillRect(box, SHADE)
    for index, (name, pen) in enumerate(kinds.items()):
        line = QRectF(box.left() + 29, box.top() + 2 + index * metrics.height(), box.width(), metrics.height())
        painter.setPen(pen)
        painter.drawLine(QPointF(box.left() + 5, line.center().y()), QPointF(box.left() + 23, line.center().y()))
        painter.setPen(INK)
        painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, name)


def _room(painter: QPainter) -> QRectF:
    return QRectF(0, 0, painter.device().width(), painter.device().height())


def _faint(colour: QColor, opacity: int) -> QColor:
    return QColor(colour.red(), colour.green(), colour.blue(), opacity)


def _paint_tag(painter: QPainter, centre: QPointF, text: str) -> None:
    """On a dark ground, to be read over a bright cell, and moved inside where the edge would cut it."""
    box = QRectF(0, 0, painter.fontMetrics().horizontalAdvance(text) + 6, painter.fontMetrics().height())
    box.moveCenter(centre)
    room = _room(painter)
    if box.adjusted(-20, -20, 20, 20).intersects(room):
        box.moveLeft(max(0, min(box.left(), room.width() - box.width())))
        box.moveTop(max(0, min(box.top(), room.height() - box.height())))
        painter.fillRect(box, SHADE)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
