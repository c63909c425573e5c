"""The charts, tables and notes of one result, which may be replaced many times a second as it fills in."""

import re
from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QSplitter, QWidget

from meinhardt_gui.charts import Chart, Table
from meinhardt_gui.gui.common.chart_view import ChartView
from meinhardt_gui.gui.common.controls import Tabs, button
from meinhardt_gui.gui.common.layout import GAP, MARGIN, Card, fill, row, scrolling, tab_through
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.table_view import TableView
from meinhardt_gui.gui.common.text import PlainLabel, describe, literal, tooltip

SMALLEST_CHART = QSize(380, 320)
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=s\b|µm)")


class ChartWall(QWidget):
    """As many charts as fit whole. The rest are on further pages."""

    turned = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.charts: Sequence[Chart] = ()
        self.views = [ChartView()]
        self.shown = range(0)
        self.smallest = SMALLEST_CHART
        self._columns = 0
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(GAP)
        self._grid.setSizeConstraint(QGridLayout.SizeConstraint.SetNoConstraint)
        self._grid.addWidget(self.views[0])
        self.setMinimumSize(300, 240)

    def set_charts(self, charts: Sequence[Chart]) -> None:
        same_kind = charts and self.charts and charts[0].key == self.charts[0].key
        self.charts = charts
        self._show_from(self.shown.start if same_kind else 0)

    def turn(self) -> None:
        """Go to the next page, or from the last to the first."""
        self._show_from(self.shown.stop)

    @qt_override
    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show_from(self.shown.start)

    def _show_from(self, first: int) -> None:
        count = len(self.charts)
        columns = max(min(self.width() // self.smallest.width(), count, 2 if count == 4 else 3), 1)
        room = columns * max(self.height() // self.smallest.height(), 1)
        first = first // room * room if first < count else 0
        shown = range(first, min(first + room, count))
        if (columns, len(shown)) != (self._columns, len(self.shown)):
            self._arrange(columns, len(shown))
        self.shown = shown
        for view, index in zip(self.views, shown, strict=False):
            if view.chart is not self.charts[index]:
                view.set_chart(self.charts[index])
        self.turned.emit()

    def _arrange(self, columns: int, count: int) -> None:
        self._columns = columns
        self.views += [ChartView() for _ in range(count - len(self.views))]
        for index, view in enumerate(self.views):
            self._grid.removeWidget(view)
            if index < count:
                self._grid.addWidget(view, *divmod(index, columns))
            view.setVisible(index < count)
        tab_through(*(part for view in self.views for part in (view.save_button, view.plot)))
        for column in range(self._grid.columnCount()):
            self._grid.setColumnStretch(column, int(column < min(columns, count)))
        for line in range(self._grid.rowCount()):
            self._grid.setRowStretch(line, int(line * columns < count))


class Board(QSplitter):
    """Charts above; the findings and the tables in tabs below."""

    def __init__(self, name: str) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=GAP)
        self.setObjectName(name)
        self.wall = ChartWall()
        self.table_views: list[TableView] = []
        self.findings = PlainLabel(wrap=True, selectable=True)
        self.findings.setAlignment(Qt.AlignmentFlag.AlignTop)
        sheet = Card()
        self._reading = scrolling(self.findings, "Findings")
        fill(sheet, self._reading, margin=MARGIN)
        self.tabs = Tabs("Results", "What was found, in words and in tables.")
        self.tabs.setElideMode(Qt.TextElideMode.ElideNone)
        self.tabs.addTab(sheet, "Findings")
        self.more_button = button("More plots", "", self.wall.turn)
        self._position = PlainLabel(muted=True)
        self.enlarge_button = button("Enlarge", "Give the tables the plots' room, or give it back.", self._enlarge)
        corner = row(self._position, self.more_button, self.enlarge_button)
        corner.setContentsMargins(GAP, 0, 0, 2)
        self.tabs.setCornerWidget(corner)
        self.wall.turned.connect(self._show_position)
        self.addWidget(self.wall)
        self.aside = ChartView()
        lower = row(self.tabs, self.aside, equal=True)
        self.aside.hide()
        self.tabs.currentChanged.connect(self._show_aside)
        self.addWidget(lower)
        self.setStretchFactor(0, 3)
        self.setStretchFactor(1, 2)
        self.setSizes([590, 410])

    def set_contents(
        self, charts: Sequence[Chart], tables: Sequence[Table], notes: Sequence[str], aside: Chart | None = None
    ) -> None:
        """`aside` is a chart beside the findings. It gives way to a table."""
        self.aside.set_chart(aside)
        self._show_aside()
        self.wall.set_charts(charts)
        self.findings.setText(_BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", "\n\n".join(notes)))
        while len(self.table_views) > len(tables):
            self.tabs.removeTab(len(self.table_views))
            self.table_views.pop().deleteLater()
        while len(self.table_views) < len(tables):
            self.table_views.append(TableView(compact=True))
            self.tabs.addTab(self.table_views[-1], "")
            tab_through(self._reading, *(part for view in self.table_views for part in (view.view, view.save_button)))
        for place, (view, table) in enumerate(zip(self.table_views, tables, strict=True), start=1):
            view.set_table(table)
            self.tabs.setTabText(place, literal(table.title))
            self.tabs.setTabToolTip(place, tooltip(table.title))

    def _show_aside(self) -> None:
        shown = self.aside.chart is not None and self.tabs.currentIndex() == 0
        self.aside.setVisible(shown)
        self.enlarge_button.setVisible(not shown or self.wall.isHidden())

    def _enlarge(self) -> None:
        self.wall.setVisible(self.wall.isHidden())
        self.enlarge_button.setText("Show plots" if self.wall.isHidden() else "Enlarge")
        self.enlarge_button.setAccessibleName(self.enlarge_button.text())
        self._show_position()

    def _show_position(self) -> None:
        shown, charts = self.wall.shown, self.wall.charts
        places = f"{shown.start + 1}–{shown.stop}" if len(shown) > 1 else f"{shown.stop}"
        self._position.setText(f"{places} of {len(charts)}")
        others = "\n".join(chart.title for chart in (*charts[shown.stop :], *charts[: shown.start]))
        describe(self.more_button, "More plots", f"Turn to the other plots:\n{others}")
        for part in self._position, self.more_button:
            part.setVisible(len(shown) < len(charts) and not self.wall.isHidden())
