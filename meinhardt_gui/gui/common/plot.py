"""The canvas under every chart and heatmap: axes, an optional image with its colour bar, zoom and pan."""

import math
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QBrush, QFocusEvent, QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QGraphicsRectItem

from meinhardt_gui.charts import COLOUR_MAP, DIVERGING_COLOURS, Axis, Chart, Heatmap
from meinhardt_gui.gui.common import theme
from meinhardt_gui.gui.common.axis import OVERHANG, PlotAxis
from meinhardt_gui.gui.common.overrides import qt_override

Range = tuple[float, float]

NAVIGATION = (
    "Zoom with Ctrl and the wheel, or with + and −. Drag or use the arrow keys to move. "
    "Double-click or press 0 to see everything."
)
MOST_PIXELS_A_SIDE = 4096
CLOSEST_ZOOM = 1e-4
_MOVES: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}
_ZOOMS: dict[int, float] = {Qt.Key.Key_Plus: 0.8, Qt.Key.Key_Equal: 0.8, Qt.Key.Key_Minus: 1.25}


@cache
def colour_table(diverging: bool = False, name: str = COLOUR_MAP) -> NDArray[np.uint8]:
    """256 rows of red, green and blue."""
    ends = DIVERGING_COLOURS if diverging else {"gray": ("k", "w"), "gray_r": ("w", "k")}.get(name)
    colours = pg.ColorMap(None, ends) if ends else pg.colormap.get(name)
    return np.asarray(colours.getLookupTable(nPts=256, alpha=False), dtype=np.uint8)


class Plot(pg.GraphicsView):
    hovered = Signal(object)
    """The QPointF under the pointer in plot coordinates, or None."""
    clicked = Signal(object)
    restyled = Signal()

    def __init__(self) -> None:
        super().__init__(background=None)
        self.setAntialiasing(True)
        self.setMinimumSize(160, 110)
        self.setAcceptDrops(False)
        self.setAccessibleDescription(NAVIGATION)
        self.view_box = pg.ViewBox(enableMenu=False, defaultPadding=0)
        self.view_box.disableAutoRange()
        self.x_axis, self.y_axis, self._bar_axis = PlotAxis("bottom"), PlotAxis("left"), PlotAxis("right")
        self._bar = pg.ViewBox(enableMenu=False, enableMouse=False, defaultPadding=0)
        self._bar_colours = pg.ImageItem(colour_table()[None], rect=QRectF(0, 0, 1, 1), levels=(0, 255))
        self._bar.addItem(self._bar_colours)
        self._bar.setRange(QRectF(0, 0, 1, 1))
        self._grid = pg.GraphicsLayout()
        self._grid.setContentsMargins(2, 9, OVERHANG, 2)
        self._grid.setSpacing(0)
        for item, *place in (self.y_axis, 0, 0), (self.view_box, 0, 1), (self.x_axis, 1, 1):
            self._grid.addItem(item, *place)
        self.x_axis.linkToView(self.view_box)
        self.y_axis.linkToView(self.view_box)
        self.setCentralItem(self._grid)
        self.image = pg.ImageItem(axisOrder="col-major", lut=colour_table())
        self.image.setZValue(-10)
        # Missing values are transparent, and this hatching shows through them.
        self._hatching = QGraphicsRectItem()
        self._hatching.setZValue(-20)
        self._hatching.setPen(Qt.PenStyle.NoPen)
        for item in self._hatching, self.image:
            self.view_box.addItem(item, ignoreBounds=True)
        self._home: tuple[Range, Range] | None = None
        self.levels: Range = (0.0, 1.0)
        self._has_bar = False
        self.scene().sigMouseClicked.connect(self._click)
        self._restyle()

    @qt_override
    def sizeHint(self) -> QSize:
        return QSize(420, 260)

    def set_axes(self, x: Axis, y: Axis) -> None:
        self.x_axis.set_axis(x)
        self.y_axis.set_axis(y)
        self.view_box.invertY(bool(y.categories))

    def set_extent(self, x: Range, y: Range, to_scale: bool = False) -> None:
        """Set what "everything" is. The user's zoom is kept for as long as that stays the same."""
        if (x, y) != self._home:
            self._home = (x, y)
            limits: dict[str, float | None] = {"xMin": x[0], "xMax": x[1], "yMin": y[0], "yMax": y[1]}
            # To scale, one axis has to show more than there is.
            self.view_box.setLimits(
                **(dict.fromkeys(limits) if to_scale else limits),
                minXRange=CLOSEST_ZOOM * (x[1] - x[0]),
                minYRange=CLOSEST_ZOOM * (y[1] - y[0]),
            )
            self.view_box.setAspectLocked(to_scale)
            self.reset_zoom()

    def as_shown(self, chart: Chart) -> Chart:
        """The chart cut to the part that the user has zoomed in on."""
        seen = self.view_box.viewRange()
        if self._home is None or chart.to_scale or np.allclose(seen, self._home):
            return chart
        x, y = (
            replace(axis, limits=(10**low, 10**high) if axis.log else (low, high))
            for axis, (low, high) in zip((chart.x, chart.y), seen, strict=True)
        )
        return replace(chart, x=x, y=y)

    def reset_zoom(self) -> None:
        if self._home is not None:
            self.view_box.setRange(xRange=self._home[0], yRange=self._home[1], padding=0)

    def set_heatmap(self, heatmap: Heatmap | None) -> None:
        self._show_bar(heatmap is not None and heatmap.overlay is None)
        self._hatching.setVisible(heatmap is not None)
        if heatmap is None:
            self.image.clear()
            return
        across, up = (math.ceil(side / MOST_PIXELS_A_SIDE) for side in heatmap.values.shape)
        values = heatmap.values[::across, ::up]
        low, high = self.levels = heatmap.levels
        colours = colour_table(heatmap.diverging, heatmap.colour_map)
        (left, right), (bottom, top) = heatmap.x_range, heatmap.y_range
        area = QRectF(left, bottom, right - left, top - bottom)
        if heatmap.overlay is None:
            self.image.setImage(values, levels=(low, high), rect=area, lut=colours)
        else:
            self.image.setImage(heatmap.overlaid[::across, ::up], levels=(0, 255), rect=area, lut=None)
        self._bar_colours.setImage(colours[None], levels=(0, 255))
        self._hatching.setRect(area)
        self._bar_axis.set_axis(Axis(heatmap.label))
        self._bar_axis.setRange(low, high)

    @qt_override
    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if theme.is_palette_change(event) and hasattr(self, "_has_bar"):
            self._restyle()
            self.restyled.emit()

    @qt_override
    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if event.reason() in (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason):
            self.view_box.setBorder(theme.tone_colour(theme.Tone.INFO), width=2)

    @qt_override
    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.view_box.setBorder(None)

    @qt_override
    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            centre = self.view_box.mapSceneToView(self.mapToScene(event.position().toPoint()))
            self.view_box.scaleBy((0.998 ** event.angleDelta().y(),) * 2, centre)
        else:
            event.ignore()

    @qt_override
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _ZOOMS:
            self.view_box.scaleBy((_ZOOMS[event.key()],) * 2)
        elif event.key() in _MOVES:
            across, up = _MOVES[event.key()]
            view = self.view_box.viewRect()
            up = -up if self.view_box.yInverted() else up
            self.view_box.translateBy(x=across * view.width() / 8, y=up * view.height() / 8)
        elif event.key() in (Qt.Key.Key_0, Qt.Key.Key_Home):
            self.reset_zoom()
        else:
            event.ignore()

    @qt_override
    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.reset_zoom()

    @qt_override
    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        self.hovered.emit(self._inside(self.mapToScene(event.position().toPoint())))

    @qt_override
    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.hovered.emit(None)

    def _inside(self, scene_point: QPointF) -> QPointF | None:
        inside = self.view_box.sceneBoundingRect().contains(scene_point)
        return self.view_box.mapSceneToView(scene_point) if inside else None

    def _click(self, event: Any) -> None:
        point = self._inside(event.scenePos())
        if point is not None and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(point)

    def _show_bar(self, shown: bool) -> None:
        if shown and self._bar.scene() is None:
            self._grid.addItem(self._bar, 0, 2)
            self._grid.addItem(self._bar_axis, 0, 3)
        if shown != self._has_bar:
            self._has_bar = shown
            self._grid.layout.setColumnSpacing(1, 10 * shown)
            self._grid.setContentsMargins(2, 9, 2 if shown else OVERHANG, 2)
            self._bar.setFixedWidth(12 * shown)
            self._bar.setVisible(shown)
            self._bar_axis.setVisible(shown)

    def _restyle(self) -> None:
        self.setBackground(theme.colour(theme.Role.Base))
        self._hatching.setBrush(QBrush(theme.translucent(theme.muted_colour(), 0.6), Qt.BrushStyle.BDiagPattern))
        for axis in self.x_axis, self.y_axis, self._bar_axis:
            axis.restyle()
