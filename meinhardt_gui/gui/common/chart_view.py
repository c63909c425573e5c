"""Any Chart on the screen."""

from typing import Any

from PySide6.QtCore import QPointF
from PySide6.QtGui import QShowEvent

from meinhardt_gui.charts import Axis, Chart
from meinhardt_gui.formatting import number
from meinhardt_gui.gui.common.figure import Figure
from meinhardt_gui.gui.common.legend import Legend
from meinhardt_gui.gui.common.marks import Marks
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.text import PlainLabel


class ChartView(Figure):
    def __init__(self, placeholder: str = "", *, show_title: bool = True) -> None:
        super().__init__(placeholder)
        self._show_title = show_title
        self._items: list[Any] = []
        self._stale = False
        self.legend = Legend()
        self.caption = PlainLabel(wrap=True, muted=True, selectable=True, scale=0.95)
        self.rows.addWidget(self.legend)
        self.rows.addWidget(self.caption)
        self.plot.restyled.connect(self._draw)
        self.plot.hovered.connect(self._read_out)
        self.set_chart(None)

    def set_chart(self, chart: Chart | None) -> None:
        self._hold(chart)
        self.title.setText(chart.title if chart and self._show_title else "")
        self.caption.setText(chart.caption if chart else "")
        self.caption.setVisible(bool(self.caption.text()))
        self.legend.set_chart(chart)
        self._draw()

    @qt_override
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._stale:
            self._draw()

    def _draw(self) -> None:
        # A chart behind another tab costs nothing until it is looked at.
        self._stale = not self.isVisible()
        if self._stale:
            return
        for item in self._items:
            self.view_box.removeItem(item)
        self._items = []
        if self.chart is None:
            return
        marks = Marks(self.chart)
        self.plot.set_axes(self.chart.x, self.chart.y)
        self.plot.set_extent(marks.x_range, marks.y_range, self.chart.to_scale)
        self.plot.set_heatmap(self.chart.heatmap)
        self._items = list(marks.items())
        for item in self._items:
            self.view_box.addItem(item, ignoreBounds=True)

    def _read_out(self, point: QPointF | None) -> None:
        if point is None or self.chart is None:
            self.readout.clear()
            return
        parts = [_reading(self.chart.x, point.x()), _reading(self.chart.y, point.y())]
        if (heatmap := self.chart.heatmap) is not None:
            across, up = (
                int(min(max((value - low) / (high - low) * size, 0), size - 1))
                for value, (low, high), size in zip(
                    (point.x(), point.y()), (heatmap.x_range, heatmap.y_range), heatmap.values.shape, strict=True
                )
            )
            parts.append(number(float(heatmap.values[across, up])))
        self.readout.setText(" · ".join(filter(None, parts)))


def _reading(axis: Axis, coordinate: float) -> str:
    if axis.categories:
        return axis.categories[round(coordinate)] if 0 <= round(coordinate) < len(axis.categories) else ""
    return number(10**coordinate if axis.log else coordinate, axis.unit)
