"""A chart's legend, set in lines below the plot, where it can cover nothing."""

from collections.abc import Iterator

from PySide6.QtCore import QPointF, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from meinhardt_gui.charts import Boxes, Chart, Guide, Series
from meinhardt_gui.gui.common import marks, theme
from meinhardt_gui.gui.common.overrides import qt_override

Mark = Series | Boxes | Guide
SAMPLE_WIDTH = 20
TEXT_OFFSET = SAMPLE_WIDTH + 5
ENTRY_GAP = 14
LINES_CLAIMED = 3


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._chart: Chart | None = None
        self._entries: dict[str, Mark] = {}
        policy = QSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self._entries)

    def set_chart(self, chart: Chart | None) -> None:
        before = self.labels
        self._chart, self._entries = chart, {}
        drawn: list[Mark] = [*chart.boxes, *chart.series, *chart.guides] if chart else []
        for mark in drawn:
            if mark.label:
                self._entries.setdefault(mark.label, mark)
        self.setAccessibleName(f"Legend: {', '.join(self.labels)}")
        self.setVisible(bool(self._entries))
        if self.labels != before:
            self._claim_height()
            self.updateGeometry()
        self.update()

    @qt_override
    def heightForWidth(self, width: int) -> int:
        return max((area.bottom() + 1 for _, area in self._places(width)), default=0)

    @qt_override
    def sizeHint(self) -> QSize:
        return QSize(300, self.fontMetrics().height())

    @qt_override
    def resizeEvent(self, event: QResizeEvent) -> None:
        self._claim_height()

    def _claim_height(self) -> None:
        # A layout that is short of room ignores `heightForWidth`, and the plot would then run under the legend.
        self.setMinimumHeight(min(self.heightForWidth(self.width()), LINES_CLAIMED * (self.fontMetrics().height() + 1)))

    @qt_override
    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for mark, area in self._places(self.width()):
                painter.save()
                painter.translate(area.left() + SAMPLE_WIDTH / 2, QRectF(area).center().y())
                self._paint_sample(painter, mark)
                painter.restore()
                room = area.adjusted(TEXT_OFFSET, 0, 2, 0)
                text = self.fontMetrics().elidedText(mark.label, Qt.TextElideMode.ElideRight, room.width())
                painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, text)

    def _places(self, width: int) -> Iterator[tuple[Mark, QRect]]:
        left, top, height = 0, 0, self.fontMetrics().height() + 1
        for label, mark in self._entries.items():
            needed = min(TEXT_OFFSET + self.fontMetrics().horizontalAdvance(label), width)
            if left and left + needed > width:
                left, top = 0, top + height
            yield mark, QRect(left, top, needed, height)
            left += needed + ENTRY_GAP

    def _paint_sample(self, painter: QPainter, mark: Mark) -> None:
        line = QPointF(-SAMPLE_WIDTH / 2, 0), QPointF(SAMPLE_WIDTH / 2, 0)
        patch = QRectF(-7, -5, 14, 10)
        if isinstance(mark, Guide):
            if mark.end is None and self._chart is not None:
                painter.setPen(marks.guide_pen(self._chart, mark))
                painter.drawLine(*line)
            else:
                painter.fillRect(patch, marks.guide_shade())
            return
        colour = theme.series_colour(mark.colour)
        if isinstance(mark, Boxes) or mark.style == "bars":
            painter.setPen(colour)
            painter.setBrush(theme.translucent(colour, 0.3 if isinstance(mark, Boxes) else 0.7))
            painter.drawRect(patch)
            return
        if mark.style in marks.LINES:
            painter.setPen(marks.pen(colour, 1.8, marks.LINES[mark.style]))
            painter.drawLine(*line)
        painter.setPen(marks.pen(colour, 1.2))
        painter.setBrush(theme.colour(theme.Role.Base) if mark.style == "open points" else colour)
        if mark.style == "diamonds":
            painter.drawPolygon([QPointF(0, -5.5), QPointF(4.5, 0), QPointF(0, 5.5), QPointF(-4.5, 0)])
        elif mark.style in marks.SYMBOLS:
            painter.drawEllipse(QPointF(0, 0), 3, 3)
