"""The charts, tables and notes of one result, which may be replaced many times a second as it fills in."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QSplitter, QTabWidget, QWidget

from meinhardt_gui.charts import Chart, Table
from meinhardt_gui.gui.common.chart_view import ChartView
from meinhardt_gui.gui.common.layout import GAP, MARGIN, Card, fill
from meinhardt_gui.gui.common.table_view import TableView
from meinhardt_gui.gui.common.text import PlainLabel, describe, literal

NARROWEST_CHART = 400
LOWEST_PLOT = 200


def scrolling(content: QWidget, name: str) -> QScrollArea:
    area = QScrollArea()
    area.setAccessibleName(name)
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    return area


class Board(QSplitter):
    """Charts side by side above; a summary and the tables in tabs below."""

    def __init__(self, name: str) -> None:
        super().__init__(Qt.Orientation.Vertical, objectName=name, childrenCollapsible=False, handleWidth=GAP)
        self.chart_views: list[ChartView] = []
        self.table_views: list[TableView] = []
        self._columns = 0
        wall = QWidget()
        self._grid = QGridLayout(wall)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(GAP)
        self.wall = scrolling(wall, "Plots")
        self.summary = PlainLabel(wrap=True, selectable=True)
        self.summary.setAlignment(Qt.AlignmentFlag.AlignTop)
        sheet = Card()
        fill(sheet, self.summary, margin=MARGIN)
        self.tabs = QTabWidget(documentMode=True)
        describe(self.tabs.tabBar(), "Results", "What was found, in words and in tables.").setDrawBase(False)
        self.tabs.addTab(scrolling(sheet, "Summary"), "Summary")
        self.addWidget(self.wall)
        self.addWidget(self.tabs)
        self.setStretchFactor(0, 3)
        self.setStretchFactor(1, 2)
        self.setSizes([600, 370])

    def set_contents(self, charts: Sequence[Chart], tables: Sequence[Table], notes: Sequence[str]) -> None:
        self._show_charts(charts)
        self._show_tables(tables)
        self.summary.setText("\n\n".join(notes))
        self.tabs.setTabVisible(len(tables), bool(notes))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._columns != self._columns_that_fit():
            self._arrange()

    def _show_charts(self, charts: Sequence[Chart]) -> None:
        if len(charts) != len(self.chart_views):
            while len(self.chart_views) > len(charts):
                self._grid.removeWidget(surplus := self.chart_views.pop())
                surplus.hide()
                surplus.deleteLater()
            while len(self.chart_views) < len(charts):
                self.chart_views.append(ChartView())
                self.chart_views[-1].plot.setMinimumHeight(LOWEST_PLOT)
            self._arrange()
        for view, chart in zip(self.chart_views, charts, strict=True):
            view.set_chart(chart)

    def _show_tables(self, tables: Sequence[Table]) -> None:
        had_none = not self.table_views
        while len(self.table_views) > len(tables):
            self.tabs.removeTab(len(self.table_views) - 1)
            self.table_views.pop().deleteLater()
        while len(self.table_views) < len(tables):
            self.table_views.append(TableView())
            self.tabs.insertTab(len(self.table_views) - 1, self.table_views[-1], "")
        for index, table in enumerate(tables):
            self.table_views[index].set_table(table)
            self.tabs.setTabText(index, literal(table.title))
        if had_none:
            self.tabs.setCurrentIndex(0)

    def _columns_that_fit(self) -> int:
        return max(min(self.width() // NARROWEST_CHART, len(self.chart_views)), 1)

    def _arrange(self) -> None:
        for view in self.chart_views:
            self._grid.removeWidget(view)
        self._columns = self._columns_that_fit()
        for column in range(max(self._grid.columnCount(), self._columns)):
            self._grid.setColumnStretch(column, int(column < self._columns))
        for index, view in enumerate(self.chart_views):
            self._grid.addWidget(view, *divmod(index, self._columns))
