"""A plot's axis, with plain numbers on logarithmic scales and names in place of numbers."""

import html
import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QApplication

from meinhardt_gui.charts import Axis
from meinhardt_gui.gui.common import theme
from meinhardt_gui.gui.common.overrides import qt_override

WIDEST_CATEGORY = 170
OVERHANG = 20
"""How far a number may reach beyond the end of its axis."""
Ticks = list[tuple[float, list[float]]]


class PlotAxis(pg.AxisItem):
    """On a logarithmic axis, coordinates are base-10 logarithms."""

    def __init__(self, orientation: str) -> None:
        super().__init__(orientation, maxTickLength=4)
        self._title: str | None = None
        self._upright = orientation != "bottom"
        self.axis = Axis("")
        self.enableAutoSIPrefix(False)
        self.setStyle(tickTextOffset=3, tickAlpha=255, hideOverlappingLabels=OVERHANG, textFillLimits=[(0, 10.0)])

    def set_axis(self, axis: Axis) -> None:
        if axis != self.axis:
            self.axis = axis
            self.picture = None
            self.restyle()

    def restyle(self) -> None:
        self.setPen(theme.blend(theme.muted_colour(), theme.colour(theme.Role.Base), 0.35))
        self.setTextPen(theme.muted_colour())
        self._title = None
        # This also centres the title, which pyqtgraph does only when the axis changes size.
        self.resizeEvent()

    @qt_override
    def resizeEvent(self, event: Any = None) -> None:
        if hasattr(self, "axis"):
            self._fit_title()
            self.fit_labels()
        super().resizeEvent(event)

    def _fit_title(self) -> None:
        """A title that is longer than its axis gives way, but never its unit."""
        metrics, unit = QFontMetrics(QApplication.font()), f" ({self.axis.unit})" if self.axis.unit else ""
        room = int(self.geometry().height() if self._upright else self.geometry().width()) + 24
        label = self.axis.label
        if metrics.horizontalAdvance(label + unit) > room:
            label = metrics.elidedText(label, Qt.TextElideMode.ElideRight, room - metrics.horizontalAdvance(unit))
        if label + unit != self._title:
            self._title = label + unit
            self.setLabel(html.escape(self._title), color=theme.colour(theme.Role.Text).name())

    def fit_labels(self) -> None:
        """Take the room that the labels need, in steps, so that a live plot does not shiver."""
        metrics = QFontMetrics(QApplication.font())
        title = metrics.height() + 4 if self.axis.title else 0
        if not self._upright:
            self.setHeight(metrics.height() + 10 + title)
            return
        ticks = self.tickValues(self.range[0], self.range[1], max(self.height(), 100))[0]
        widest = max((metrics.horizontalAdvance(text) for text in self.tickStrings(ticks[1], 1, ticks[0])), default=0)
        self.setWidth(12 * math.ceil(max(widest, 24) / 12) + 10 + title)

    def setRange(self, low: float, high: float) -> None:
        super().setRange(low, high)
        if hasattr(self, "axis"):
            self.fit_labels()

    def tickValues(self, first: float, second: float, size: float) -> Ticks:
        low, high = sorted((first, second))
        line = QFontMetrics(QApplication.font()).height()
        most = max(size / (2.1 * line if self._upright else 4.5 * line), 2.5)
        if self.axis.categories:
            shown = range(max(math.ceil(low), 0), min(math.floor(high) + 1, len(self.axis.categories)))
            every = math.ceil(len(shown) * line * (1 if self._upright else 2) / max(size, 1))
            return [(1, list(shown[:: max(every, 1)]))]
        if not self.axis.log:
            return [(1, _round_numbers(low, high, most))]
        low, high = max(low, -300), min(high, 300)
        if high - low < 0.9:
            places: list[float] = []
            for value in _round_numbers(10**low, 10**high, most + 1):
                # Even steps crowd together towards the high end.
                if value > 0 and (not places or math.log10(value) - places[-1] > 0.6 * (high - low) / most):
                    places.append(math.log10(value))
            return [(1, places)]
        per_decade = most / (high - low)
        steps = (1, 2, 5) if per_decade > 2.3 else (1, 3) if per_decade > 1.5 else (1,)
        decades = range(math.floor(low), math.ceil(high) + 1, math.ceil(1 / min(per_decade, 1)))
        places = [decade + math.log10(step) for decade in decades for step in steps]
        return [(1, [place for place in places if low <= place <= high])]

    def tickStrings(self, values: Any, scale: float, spacing: float) -> list[str]:
        if not self.axis.categories:
            return [f"{10**value if self.axis.log else value:.7g}".replace("-", "−") for value in values]
        room = WIDEST_CATEGORY if self._upright else int(self.width() / max(len(values), 1)) - 4
        metrics = QFontMetrics(QApplication.font())
        names = (self.axis.categories[int(value)] for value in values)
        return [metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, room) for name in names]

    def generateDrawSpecs(self, painter: Any) -> Any:
        painter.setFont(QApplication.font())
        return super().generateDrawSpecs(painter)


def _round_numbers(low: float, high: float, most: float) -> list[float]:
    """At most about `most` multiples of 1, 2 or 5 times a power of ten."""
    least_step = (high - low) / most
    if not 0 < least_step < math.inf:
        return []
    power = 10.0 ** math.floor(math.log10(least_step))
    step = next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= least_step)
    return [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]
