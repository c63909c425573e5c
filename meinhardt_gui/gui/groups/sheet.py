"""A page that reads from top to bottom: the findings in words, their plots, and their tables."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from meinhardt_gui.charts import Chart, Table
from meinhardt_gui.estimation.groups.account import Account
from meinhardt_gui.gui.common.chart_view import ChartView
from meinhardt_gui.gui.common.layout import GAP, MARGIN, Card, column, fill, scrolling
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.table_view import TableView
from meinhardt_gui.gui.common.text import PlainLabel

View = TypeVar("View", bound=QWidget)

LOWEST_PLOT, HIGHEST_PLOT = 230, 440
MOST_TABLE_ROWS = 14
MOST_SENTENCES = 4


class Sheet(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.chart_views: list[ChartView] = []
        self.table_views: list[TableView] = []
        self.headline = PlainLabel(wrap=True, bold=True, selectable=True)
        self.details = PlainLabel(wrap=True, selectable=True)
        self.premises = PlainLabel(wrap=True, selectable=True)
        self.notice = Notice()
        self._words = Card()
        fill(self._words, self.headline, self.details, self.premises, margin=MARGIN).setSpacing(4)
        self._wall, self._shelf = QWidget(), QWidget()
        self._charts, self._tables = QGridLayout(self._wall), QVBoxLayout(self._shelf)
        for layout in self._charts, self._tables:
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(GAP)
        content = column(self._words, self.notice, self._wall, self._shelf, None, stretch=self._wall)
        content.setContentsMargins(0, GAP, 0, GAP)
        self.area = scrolling(content, name)
        fill(self, self.area)

    def set_words(
        self,
        headlines: Sequence[str],
        details: Sequence[str] = (),
        caveats: Sequence[str] = (),
        premises: Sequence[str] = (),
    ) -> None:
        """`premises` say what the figures rest on, and are never cut short."""
        for label, sentences in (self.headline, headlines), (self.details, details):
            more = ["The tables below have the others."] if len(sentences) > MOST_SENTENCES else []
            label.setText("\n".join([*sentences[: MOST_SENTENCES - len(more)], *more]))
        self.premises.setText(" ".join(premises))
        for label in self.headline, self.details, self.premises:
            label.setVisible(bool(label.text()))
            # Long names have nowhere to wrap, and must not widen the page.
            label.setMinimumWidth(40)
        self._words.setVisible(bool(headlines or details))
        self.notice.show_warning("\n".join("• " * (len(caveats) > 1) + caveat for caveat in caveats))

    def set_account(self, account: Account) -> None:
        self.set_words(account.headlines, account.details, account.caveats)
        self.set_charts(account.charts)
        self.set_tables(account.tables)

    def set_charts(self, charts: Sequence[Chart]) -> None:
        """Two to a row."""
        _match(self.chart_views, len(charts), ChartView, lambda view, at: self._charts.addWidget(view, *divmod(at, 2)))
        self._charts.setColumnStretch(0, 6)
        self._charts.setColumnStretch(1, 5 * (len(charts) > 1))
        self._wall.setVisible(bool(charts))
        for view, chart in zip(self.chart_views, charts, strict=False):
            rows = len(chart.y.categories) + 3
            view.plot.setMinimumHeight(min(max(rows * (self.fontMetrics().height() + 1), LOWEST_PLOT), HIGHEST_PLOT))
            view.set_chart(chart)

    def set_tables(self, tables: Sequence[Table]) -> None:
        _match(
            self.table_views,
            len(tables),
            lambda: TableView(show_title=True),
            lambda view, _: self._tables.addWidget(view),
        )
        for holder, table in zip(self.table_views, tables, strict=False):
            holder.set_table(table)
            view = holder.view
            rows = min(len(table.rows), MOST_TABLE_ROWS) * view.verticalHeader().defaultSectionSize()
            frame = view.horizontalHeader().sizeHint().height() + view.horizontalScrollBar().sizeHint().height()
            view.setFixedHeight(rows + frame)


def _match(views: list[View], count: int, make: Callable[[], View], place: Callable[[View, int], object]) -> None:
    """Show exactly `count` of the views. Spare ones are kept, since one may be in the middle of saving."""
    while len(views) < count:
        views.append(make())
        place(views[-1], len(views) - 1)
    for index, view in enumerate(views):
        view.setVisible(index < count)
