"""One frame of a movie with outlines drawn on it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QImage, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QTransform, QWheelEvent
from PySide6.QtWidgets import QWidget

from meinhardt_gui.contours.reshaping import pulled
from meinhardt_gui.geometry import Ring, evenly_spaced, inner_point
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.text import describe
from meinhardt_gui.gui.movie.overlays import (
    BY_HAND,
    FLAGGED,
    GROUND,
    INK,
    SHADE,
    Overlay,
    paint_legend,
    paint_overlay,
    polygon,
)

NAVIGATION = "Zoom with the wheel, or with + and −. Drag to move. Double-click or press 0 for the usual view."
LARGEST_ZOOM = 40.0
# How near the outline, in points on the screen, the mouse takes hold of it.
GRIP = 14


class Tool(Enum):
    """What dragging with the left button does. The other buttons always move the picture."""

    NONE = auto()
    DRAG = auto()
    DRAW = auto()


class MovieCanvas(QWidget):
    picked = Signal(complex, bool)
    """A point in the movie's pixels, and whether it adds to the choice."""
    stepped = Signal(int)
    reshaped = Signal(object)
    """The first outline, as the user has dragged it."""
    drawn = Signal(object)
    """The points of a stroke, in the movie's pixels."""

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
        self._tool = Tool.NONE
        self._stroke: list[complex] = []
        """Where the mouse has been since it took hold of the outline, or began to draw."""
        self.setMouseTracking(True)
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
        if not overlays and self._tool is Tool.DRAG:
            self._stroke = []
        self.update()

    def set_home(self, centre: complex, width: float, height: float) -> None:
        """The usual view. The user's zoom is relative to it, so it too follows a moving cell."""
        self.home = QRectF(centre.real - width / 2, centre.imag - height / 2, width, height)
        self.update()

    def set_position(self, fraction: float | None) -> None:
        self._position = fraction
        self.update()

    def set_tool(self, tool: Tool) -> None:
        if tool is not self._tool:
            self._tool, self._stroke = tool, []
            self.setCursor(Qt.CursorShape.CrossCursor if tool is Tool.DRAW else Qt.CursorShape.ArrowCursor)

    def let_go(self) -> None:
        """Give up the drag or stroke that is under way."""
        self._stroke, self._pressed = [], None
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
            transform, overlays = self._transform(), list(self.overlays)

            def place(point: complex) -> QPointF:
                return transform.map(QPointF(point.real, point.imag))

            if self._stroke and self._tool is Tool.DRAG:
                overlays[0] = replace(overlays[0], ring=self._pulled()[::2], is_corrected=True)
            for overlay in overlays:
                paint_overlay(painter, overlay, place, self._position)
            if self._stroke and self._tool is Tool.DRAW:
                painter.setPen(QPen(BY_HAND, 2))
                painter.drawPolyline(polygon(np.array(self._stroke), place))
            if self._picture is not None or overlays:
                self._paint_scale(painter)
                paint_legend(painter, overlays)
            if self.caption:
                room, wrapped = self.rect().adjusted(10, 6, -10, 0), Qt.TextFlag.TextWordWrap
                painter.fillRect(painter.boundingRect(room, wrapped, self.caption).adjusted(-4, -2, 4, 2), SHADE)
                painter.setPen(FLAGGED)
                painter.drawText(room, wrapped, self.caption)
            if self.hasFocus():
                painter.setPen(QPen(self.palette().highlight(), 2))
                painter.drawRect(self.rect())

    @qt_override
    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed, self._dragged = event.position(), False
        takes_hold = self._tool is Tool.DRAW or self._can_grip(event.position())
        self._stroke = [self._to_movie(event.position())] * (takes_hold and event.button() == Qt.MouseButton.LeftButton)

    @qt_override
    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None:
            if self._tool is Tool.DRAG:
                grips = self._can_grip(event.position())
                self.setCursor(Qt.CursorShape.PointingHandCursor if grips else Qt.CursorShape.ArrowCursor)
            return
        if self._stroke:
            self._stroke.append(self._to_movie(event.position()))
        if self._dragged or (event.position() - self._pressed).manhattanLength() > 5:
            if not self._stroke:
                self._pan -= (event.position() - self._pressed) / self._scale()
            self._pressed, self._dragged = event.position(), True
            self.update()

    @qt_override
    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        is_click = self._pressed is not None and not self._dragged and event.button() == Qt.MouseButton.LeftButton
        drags = self._tool is Tool.DRAG
        made = (self._pulled() if drags else np.array(self._stroke)) if self._stroke and self._dragged else None
        self.let_go()
        if made is not None:
            (self.reshaped if drags else self.drawn).emit(made)
        elif is_click:
            self.picked.emit(self._to_movie(event.position()), event.modifiers() != Qt.KeyboardModifier.NoModifier)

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
        elif key == Qt.Key.Key_Escape and self._stroke:
            self.let_go()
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

    def _to_movie(self, position: QPointF) -> complex:
        point = self._transform().inverted()[0].map(position)
        return complex(point.x(), point.y())

    def _can_grip(self, position: QPointF) -> bool:
        if self._tool is not Tool.DRAG or not self.overlays:
            return False
        gap = np.abs(evenly_spaced(self.overlays[0].ring, 1024) - self._to_movie(position)).min()
        return bool(gap * self._scale() < GRIP)

    def _pulled(self) -> Ring:
        return pulled(self.overlays[0].ring, self._stroke[0], self._stroke[-1])

    def _paint_scale(self, painter: QPainter) -> None:
        per_point = (self.pixel_size or 1.0) / self._scale()
        room = min(self.width() / 4, 110) * per_point
        decade = 10.0 ** math.floor(math.log10(room))
        length = max(step * decade for step in (1, 2, 5) if step * decade <= room * 1.001)
        bottom = self.height() - 10
        painter.fillRect(QRectF(10, bottom - 3, length / per_point, 3), INK)
        painter.setPen(INK)
        painter.drawText(QPointF(10, bottom - 8), f"{length:g} {'µm' if self.pixel_size else 'pixels'}")
