"""The evidence behind the estimate on show: the method's own plots, and others worked out when asked for."""

from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QListWidget, QListWidgetItem, QWidget

from meinhardt_gui.charts import Chart, Table
from meinhardt_gui.estimation.diagnostics import COMPARISONS, Diagnostic, diagnostics
from meinhardt_gui.gui.cells.estimator import same_question
from meinhardt_gui.gui.common.chart_view import ChartView
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.layout import column, fill
from meinhardt_gui.gui.common.progress_bar import ProgressBar
from meinhardt_gui.gui.common.table_view import TableView
from meinhardt_gui.gui.common.text import describe, heading, tooltip
from meinhardt_gui.gui.deferred import Redraw
from meinhardt_gui.gui.session import Session
from meinhardt_gui.project.model import Cell

KEY = Qt.ItemDataRole.UserRole
SHORT_TITLES = {"rates": "Decay rates", "profile": "Likelihood", "autocorrelation": "Autocorrelation"}
MECHANISMS = "mechanisms"


class DiagnosticsView(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._cell: Cell | None = None
        self._charts: dict[str, Chart] = {}
        self._diagnostics: dict[str, Diagnostic] = dict(COMPARISONS)
        self._wanted: str | None = None
        self.choices = describe(QListWidget(), "Diagnostics", "Plots that show how far the estimate can be trusted.")
        self.choices.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.choices.setSpacing(1)
        self.choices.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.chart_view = ChartView()
        self.table_view = TableView(show_title=True)
        self.table_view.hide()
        self.runner = JobRunner(self)
        self.chart_view.rows.addWidget(ProgressBar(self.runner))
        self._menu = column(heading("Diagnostics"), self.choices, stretch=self.choices)
        views = column(self.chart_view, self.table_view)
        self._rows = fill(self, self._menu, views, stretch=views)
        self.set_stacked(False)
        self.choices.currentItemChanged.connect(self._choose)
        self.choices.itemActivated.connect(self._choose)
        self.runner.failed.connect(self.chart_view.set_placeholder)
        self.runner.stopped.connect(partial(self.chart_view.set_placeholder, "Stopped. Double-click the plot's name."))
        redraw = Redraw(self, self._follow)
        session.changed.connect(redraw.request)
        session.selection_changed.connect(redraw.request)

    def set_stacked(self, stacked: bool) -> None:
        """Put the list of plots above the plot, or beside it."""
        self._rows.setDirection(QBoxLayout.Direction.TopToBottom if stacked else QBoxLayout.Direction.LeftToRight)
        beside = self.fontMetrics().horizontalAdvance("Against duration T") + 32
        self._menu.setMaximumWidth(self.maximumWidth() if stacked else beside)
        self.choices.setWrapping(stacked)
        self.setMinimumHeight(460 if stacked else 250)
        self.choices.setMaximumHeight(5 * (self.fontMetrics().height() + 4) if stacked else self.maximumHeight())

    def _follow(self) -> None:
        before, cell = self._cell, self._session.current
        self._cell = cell
        if same_question(before, cell) and (before and before.estimate) is (cell and cell.estimate):
            return
        self._charts = {chart.key: chart for chart in cell.estimate.charts} if cell and cell.estimate else {}
        if cell and cell.estimate:
            self._diagnostics = diagnostics(cell.recording, cell.estimate)
        # While the estimate is on its way the names stay, so that the list does not jump.
        if self._charts or not self.choices.count() or (cell and cell.estimate):
            self._list()
        self._show()

    @property
    def _table(self) -> Table | None:
        return self._cell.estimate.mechanism_table if self._cell and self._cell.estimate else None

    def _list(self) -> None:
        entries = {key: (SHORT_TITLES.get(key, chart.title), chart.caption) for key, chart in self._charts.items()}
        if self._table is not None:
            entries[MECHANISMS] = "Mechanisms", "The evidence for each mechanism, and the D that it implies."
        entries |= {key: (diagnostic.title, diagnostic.tooltip) for key, diagnostic in self._diagnostics.items()}
        self.choices.blockSignals(True)
        self.choices.clear()
        for key, (title, tip) in entries.items():
            item = QListWidgetItem(title, self.choices)
            item.setData(KEY, key)
            item.setToolTip(tooltip(tip))
        self.choices.setCurrentRow(list(entries).index(self._wanted) if self._wanted in entries else 0)
        self.choices.blockSignals(False)

    def _choose(self, item: QListWidgetItem | None) -> None:
        if item is not None:
            self._wanted = item.data(KEY)
            self._show()

    def _show(self) -> None:
        cell, item = self._cell, self.choices.currentItem()
        key = item.data(KEY) if item else None
        self.runner.discard()
        table = self._table if key == MECHANISMS else None
        self.table_view.set_table(table)
        self.table_view.setVisible(table is not None)
        self.chart_view.setVisible(table is None)
        if table is not None:
            return
        if key in self._charts:
            self._draw(self._charts[key])
            return
        self.chart_view.set_chart(None)
        if cell is None or cell.estimate is None:
            self.chart_view.set_placeholder("The plots appear with the estimate.")
            return
        if key is None:
            self.chart_view.set_placeholder("Nothing was fitted, so there are no plots.")
            return
        self.chart_view.set_placeholder("Working it out…")
        task = partial(self._diagnostics[key].compute, cell.recording, cell.used_settings)
        self.runner.start(task, partial(self._keep, key), message=self._diagnostics[key].title)

    def _keep(self, key: str, chart: Chart) -> None:
        self._charts[key] = chart
        self._draw(chart)

    def _draw(self, chart: Chart) -> None:
        if any(np.isfinite(series.y).any() for series in chart.series) or chart.heatmap:
            self.chart_view.set_chart(chart)
        else:
            self.chart_view.set_chart(None)
            self.chart_view.set_placeholder(f"There is nothing to plot. {chart.caption}")
