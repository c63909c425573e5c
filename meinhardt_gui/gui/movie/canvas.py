"""One frame of a movie with outlines drawn on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QPen,
    QPolygonF,
    QTransform,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from meinhardt_gui.contours.tracing import FrameStatus
from meinhardt_gui.geometry import Ring, inner_point, normals
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.text import describe

# The picture is dark in both appearances, so these do not follow the palette.
GROUND, INK = QColor("#101010"), QColor("white")
CHOSEN, UNCHOSEN, FLAGGED = QColor("#F0E442"), QColor("#56B4E9"), QColor("#FF8A4C")
NAVIGATION = "Zoom with the wheel, or with + and −. Drag to move. Double-click or press 0 for the usual view."
LARGEST_ZOOM = 40.0


@dataclass(frozen=True, eq=False)
class Overlay:
    """A cell that is being measured has a band. The others are only offered."""

    ring: Ring
    status: FrameStatus = FrameStatus.FOUND
    band: tuple[float, float] | None = None
    label: str = ""


class MovieCanvas(QWidget):
    picked = Signal(complex, bool)
    """A point in the movie's pixels, and whether it adds to the choice."""
    stepped = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.overlays: Sequence[Overlay] = ()
        self.pixel_size: float | None = None
        self.caption = ""
        self._picture: QImage | None = None
        self.home = QRectF(0, 0, 1, 1)
        self._zoom, self._pan = 1.0, QPointF()
        self._position: float | None = None
        self._pressed: QPointF | None = None
        self._dragged = False
        self.setMinimumSize(140, 110)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        describe(self, "Movie", f"The outline, the band that is measured, and position 0. {NAVIGATION}")

    @qt_override
    def sizeHint(self) -> QSize:
        return QSize(320, 280)

    def set_picture(self, picture: QImage | None) -> None:
        self._picture = picture
        self.update()

    def set_overlays(self, overlays: Sequence[Overlay]) -> None:
        self.overlays = overlays
        self.update()

    def set_home(self, centre: complex, width: float, height: float) -> None:
        """The usual view. The user's zoom is relative to it, so it too follows a moving cell."""
        self.home = QRectF(centre.real - width / 2, centre.imag - height / 2, width, height)
        self.update()

    def set_position(self, fraction: float | None) -> None:
        self._position = fraction
        self.update()

    def reset_zoom(self) -> None:
        self._zoom, self._pan = 1.0, QPointF()
        self.update()

    def to_widget(self, point: complex) -> QPointF:
        return self._transform().map(QPointF(point.real, point.imag))

    @qt_override
    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), GROUND)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._picture is not None:
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.setTransform(self._transform())
                painter.drawImage(QPointF(-0.5, -0.5), self._picture)
                painter.resetTransform()
            for overlay in self.overlays:
                self._paint_overlay(painter, overlay)
            if self._picture is not None or self.overlays:
                self._paint_scale(painter)
            painter.setPen(FLAGGED)
            painter.drawText(self.rect().adjusted(10, 6, -10, 0), Qt.TextFlag.TextWordWrap, self.caption)
            if self.hasFocus():
                painter.setPen(QPen(self.palette().highlight(), 2))
                painter.drawRect(self.rect())

    @qt_override
    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed, self._dragged = event.position(), False

    @qt_override
    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is not None and (self._dragged or (event.position() - self._pressed).manhattanLength() > 5):
            self._pan -= (event.position() - self._pressed) / self._scale()
            self._pressed, self._dragged = event.position(), True
            self.update()

    @qt_override
    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._pressed is not None and not self._dragged and event.button() == Qt.MouseButton.LeftButton:
            point = self._transform().inverted()[0].map(event.position())
            self.picked.emit(complex(point.x(), point.y()), event.modifiers() != Qt.KeyboardModifier.NoModifier)
        self._pressed = None

    @qt_override
    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.reset_zoom()

    @qt_override
    def wheelEvent(self, event: QWheelEvent) -> None:
        self._zoom_by(1.002 ** event.angleDelta().y(), event.position())

    @qt_override
    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        numbered = [overlay for overlay in self.overlays if overlay.label and key == Qt.Key.Key_0 + int(overlay.label)]
        if key in (Qt.Key.Key_Plus, Qt.Key.Key_Equal, Qt.Key.Key_Minus):
            self._zoom_by(0.8 if key == Qt.Key.Key_Minus else 1.25, QRectF(self.rect()).center())
        elif key == Qt.Key.Key_0:
            self.reset_zoom()
        elif key in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self.stepped.emit(1 if key == Qt.Key.Key_Right else -1)
        elif numbered and key <= Qt.Key.Key_9:
            adds = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
            self.picked.emit(inner_point(numbered[0].ring), adds)
        else:
            super().keyPressEvent(event)

    def _scale(self) -> float:
        return self._zoom * min(self.width() / self.home.width(), self.height() / self.home.height())

    def _transform(self) -> QTransform:
        centre, scale = self.home.center() + self._pan, self._scale()
        middle = QTransform.fromTranslate(self.width() / 2, self.height() / 2)
        return middle.scale(scale, scale).translate(-centre.x(), -centre.y())

    def _zoom_by(self, factor: float, about: QPointF) -> None:
        offset, before = about - QRectF(self.rect()).center(), self._scale()
        self._zoom = min(max(self._zoom * factor, 0.2), LARGEST_ZOOM)
        self._pan += offset / before - offset / self._scale()
        self.update()

    def _polygon(self, ring: Ring) -> QPolygonF:
        return self._transform().map(QPolygonF([QPointF(point.real, point.imag) for point in ring.tolist()]))

    def _paint_overlay(self, painter: QPainter, overlay: Overlay) -> None:
        ring, outwards = overlay.ring, normals(overlay.ring)
        measured = overlay.band is not None and overlay.status is FrameStatus.FOUND
        colour = FLAGGED if overlay.status is not FrameStatus.FOUND else CHOSEN if measured else UNCHOSEN
        painter.setPen(QPen(colour, 1.4, Qt.PenStyle.SolidLine if measured else Qt.PenStyle.DashLine))
        painter.drawPolygon(self._polygon(ring))
        if overlay.label:
            corner = self.to_widget(ring[np.argmin(ring.real + ring.imag)])
            self._paint_tag(painter, corner + QPointF(-14, -12), overlay.label)
        if overlay.band is None or not measured:
            return
        band = QPainterPath()
        for offset in overlay.band:
            band.addPolygon(self._polygon(ring + offset * outwards))
            band.closeSubpath()
        painter.fillPath(band, QColor(colour.red(), colour.green(), colour.blue(), 34))
        painter.strokePath(band, QPen(QColor(colour.red(), colour.green(), colour.blue(), 110), 0.7))
        zero = self.to_widget(ring[0] + overlay.band[1] * outwards[0])
        painter.setPen(QPen(INK, 2))
        painter.drawLine(self.to_widget(ring[0] + overlay.band[0] * outwards[0]), zero)
        # The arrow shows which way positions count.
        self._paint_tag(painter, zero + QPointF(16, 0), "0 ↓")
        if self._position is not None:
            painter.drawEllipse(self.to_widget(ring[round(self._position * len(ring)) % len(ring)]), 5, 5)

    def _paint_tag(self, painter: QPainter, centre: QPointF, text: str) -> None:
        """On a dark ground, to be read over a bright cell, and moved inside where the edge would cut it."""
        box = QRectF(0, 0, painter.fontMetrics().horizontalAdvance(text) + 6, painter.fontMetrics().height())
        box.moveCenter(centre)
        if box.adjusted(-20, -20, 20, 20).intersects(QRectF(self.rect())):
            box.moveLeft(max(0, min(box.left(), self.width() - box.width())))
            box.moveTop(max(0, min(box.top(), self.height() - box.height())))
            painter.fillRect(box, QColor(0, 0, 0, 170))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def _paint_scale(self, painter: QPainter) -> None:
        per_point = (self.pixel_size or 1.0) / self._scale()
        room = min(self.width() / 4, 110) * per_point
        decade = 10.0 ** math.floor(math.log10(room))
        length = max(step * decade for step in (1, 2, 5) if step * decade <= room * 1.001)
        bottom = self.height() - 10
        painter.fillRect(QRectF(10, bottom - 3, length / per_point, 3), INK)
        painter.setPen(INK)
        painter.drawText(QPointF(10, bottom - 8), f"{length:g} {'µm' if self.pixel_size else 'pixels'}")
