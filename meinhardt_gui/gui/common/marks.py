"""The lines, points, boxes and guides of a Chart, as items for a Plot."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainterPath, QPen, QPolygonF
from PySide6.QtWidgets import QApplication, QGraphicsPathItem

from meinhardt_gui.charts import Array, Axis, Boxes, Chart, Guide, Series
from meinhardt_gui.gui.common import theme
from meinhardt_gui.gui.common.plot import Range

LINES = {"line": Qt.PenStyle.SolidLine, "line and points": Qt.PenStyle.SolidLine, "dashed": Qt.PenStyle.DashLine}
SYMBOLS = {
    "points": "o",
    "open points": "o",
    "line and points": "o",
    "diamonds": "d",
    "left triangles": "t3",
    "down triangles": "t",
}
_GUIDE_LINES = (Qt.PenStyle.DashLine, Qt.PenStyle.DotLine, Qt.PenStyle.DashDotLine, Qt.PenStyle.SolidLine)
PADDING = 0.05
MOST_POINTS_STROKED = 1500


def placed(axis: Axis, values: ArrayLike) -> Array:
    """Plot coordinates of `values`: NaN for those that the axis cannot show."""
    with np.errstate(all="ignore"):
        result = np.log10(np.asarray(values, dtype=float)) if axis.log else np.asarray(values, dtype=float)
    return np.where(np.isfinite(result), result, np.nan)


def pen(colour: QColor, width: float = 1.0, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    # A cosmetic pen keeps its width as the plot is zoomed, but counts it in the screen's own pixels.
    result = QPen(
        colour,
        width * QApplication.primaryScreen().devicePixelRatio(),
        style,
        Qt.PenCapStyle.FlatCap,
        Qt.PenJoinStyle.RoundJoin,
    )
    result.setCosmetic(True)
    return result


def guide_pen(chart: Chart, guide: Guide) -> QPen:
    """Reference lines with different labels differ in their dashes."""
    labels = list(dict.fromkeys(other.label for other in chart.guides if other.end is None))
    return pen(theme.muted_colour(), 1.3, _GUIDE_LINES[labels.index(guide.label) % len(_GUIDE_LINES)])


def guide_shade() -> QColor:
    return theme.translucent(theme.muted_colour(), 0.15)


def extent(chart: Chart, direction: str) -> Range:
    """The range of plot coordinates along "x" or "y" that shows the whole chart."""
    axis: Axis = getattr(chart, direction)
    if axis.limits is not None and np.ptp(limits := placed(axis, axis.limits)) > 0:
        return float(limits.min()), float(limits.max())
    if axis.categories:
        return -0.6, len(axis.categories) - 0.4
    if chart.heatmap is not None:
        return tuple(sorted(getattr(chart.heatmap, f"{direction}_range")))  # type: ignore[return-value]
    values = np.concatenate([[], *(placed(axis, part).ravel() for part in _spread(chart, direction))])
    if np.isnan(values).all():
        return 0.0, 1.0
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    margin = PADDING * (high - low) if high - low > 1e-12 * abs(high) else 0.1 * abs(high) or 0.5
    on_the_floor = low == 0 and direction == "y" and {series.style for series in chart.series} == {"bars"}
    return low if on_the_floor else low - margin, high + margin


def _spread(chart: Chart, direction: str) -> Iterator[ArrayLike]:
    for series in chart.series:
        yield getattr(series, direction)
        yield from getattr(series, f"{direction}_interval") or ()
        if series.style == "bars":
            yield _sides(series.x, _bar_width(series.x)) if direction == "x" else [0.0]
    for boxes in chart.boxes:
        yield _sides(boxes.x, boxes.width) if direction == "x" else boxes.summary
    for guide in chart.guides:
        if guide.axis == direction:
            yield [guide.start, guide.start if guide.end is None else guide.end]


def _sides(centres: Array, width: float) -> Array:
    return np.array([centres - width / 2, centres + width / 2])


def _bar_width(centres: Array) -> float:
    gaps = np.diff(np.unique(centres[np.isfinite(centres)]))
    return 0.9 * float(gaps.min()) if gaps.size else 0.8


class Marks:
    """Makes the items of one chart."""

    def __init__(self, chart: Chart) -> None:
        self._chart = chart
        self.x_range, self.y_range = extent(chart, "x"), extent(chart, "y")

    def items(self) -> Iterator[Any]:
        """From back to front."""
        for guide in self._chart.guides:
            yield from self._guide(guide)
        for boxes in self._chart.boxes:
            yield from self._boxes(boxes)
        for series in self._chart.series:
            yield from self._series(series)

    def _ends(self, direction: str, values: ArrayLike) -> Array:
        """Like `placed`, but an end that is infinite, or below zero on a log axis, runs off the plot."""
        axis, (low, high) = getattr(self._chart, direction), getattr(self, f"{direction}_range")
        ends = np.asarray(values, dtype=float)
        with np.errstate(all="ignore"):
            ends = np.log10(np.maximum(ends, 0)) if axis.log else ends
        return np.clip(ends, 2 * low - high, 2 * high - low)

    def _guide(self, guide: Guide) -> Iterator[Any]:
        start, end = self._ends(guide.axis, [guide.start, guide.start if guide.end is None else guide.end])
        if np.isnan(start + end):
            return
        upright = guide.axis == "x"
        xs, ys = ((start, end), self.y_range) if upright else (self.x_range, (start, end))
        if guide.end is None:
            yield pg.PlotCurveItem(np.array(xs), np.array(ys), pen=guide_pen(self._chart, guide))
        else:
            yield _rectangles(np.array([[xs[0], ys[0], xs[1], ys[1]]]), guide_shade())

    def _boxes(self, boxes: Boxes) -> Iterator[Any]:
        colour, x = theme.series_colour(boxes.colour), placed(self._chart.x, boxes.x)
        left, right = self._ends("x", _sides(boxes.x, boxes.width))
        low, lower, median, upper, high = self._ends("y", boxes.summary.reshape(-1, 5).T)
        yield _rectangles(np.column_stack([left, lower, right, upper]), theme.translucent(colour, 0.3), pen(colour))
        yield _segments(x, low, x, lower, pen(colour))
        yield _segments(x, upper, x, high, pen(colour))
        yield _segments(left, median, right, median, pen(colour, 2.2))

    def _series(self, series: Series) -> Iterator[Any]:
        colour = theme.series_colour(series.colour)
        x, y = placed(self._chart.x, series.x), placed(self._chart.y, series.y)
        if series.style == "bars":
            left, right = self._ends("x", _sides(series.x, _bar_width(series.x)))
            floor = self._ends("y", np.zeros_like(y))
            yield _rectangles(np.column_stack([left, floor, right, y]), theme.translucent(colour, 0.7))
        if series.y_interval is not None:
            low, high = self._ends("y", series.y_interval)
            if series.style in ("line", "dashed"):
                yield _band(x, low, high, theme.translucent(colour, 0.2))
            else:
                yield _segments(x, low, x, high, pen(colour, 1.2))
        if series.x_interval is not None:
            low, high = self._ends("x", series.x_interval)
            yield _segments(low, y, high, y, pen(colour, 1.2))
        shown = np.isfinite(x + y)
        if series.style in LINES and shown.any():
            # Qt strokes a line of many points very slowly unless it is a hairline, which has width 0.
            stroke = pen(colour, 1.8 if len(x) < MOST_POINTS_STROKED else 0, LINES[series.style])
            yield pg.PlotCurveItem(x, y, pen=stroke, connect="finite", antialias=True)
        if series.style not in SYMBOLS:
            # A value between two gaps has no line to show it.
            shown &= ~np.r_[False, shown[:-1]] & ~np.r_[shown[1:], False] & (series.style != "bars")
        if shown.any():
            inside = theme.colour(theme.Role.Base) if series.style == "open points" else colour
            size = 11 if series.style == "diamonds" else 6 if shown.sum() < 80 else 4
            size += 3 * series.style.endswith("triangles")
            symbol = SYMBOLS.get(series.style, "o")
            yield pg.ScatterPlotItem(
                x[shown], y[shown], symbol=symbol, size=size, pen=pen(colour, 1.2), brush=inside, antialias=True
            )


def _shape(path: QPainterPath, fill: QColor | None, outline: QPen | None) -> QGraphicsPathItem:
    item = QGraphicsPathItem(path)
    item.setPen(outline or QPen(Qt.PenStyle.NoPen))
    if fill is not None:
        item.setBrush(fill)
    return item


def _rectangles(corners: Array, fill: QColor, outline: QPen | None = None) -> QGraphicsPathItem:
    path = QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)
    for x0, y0, x1, y1 in corners[np.isfinite(corners).all(axis=1)].tolist():
        path.addRect(QRectF(QPointF(x0, y0), QPointF(x1, y1)).normalized())
    return _shape(path, fill, outline)


def _segments(x0: Array, y0: Array, x1: Array, y1: Array, stroke: QPen) -> Any:
    whole = np.isfinite(x0 + y0 + x1 + y1)
    x, y = np.column_stack([x0, x1])[whole].ravel(), np.column_stack([y0, y1])[whole].ravel()
    return pg.PlotCurveItem(x, y, pen=stroke, connect="pairs", antialias=True)


def _band(x: Array, low: Array, high: Array, fill: QColor) -> QGraphicsPathItem:
    path = QPainterPath()
    known = np.flatnonzero(np.isfinite(x + low + high))
    for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        outline = zip(np.r_[x[run], x[run][::-1]], np.r_[low[run], high[run][::-1]], strict=True)
        path.addPolygon(QPolygonF([QPointF(*point) for point in outline]))
    return _shape(path, fill, None)
