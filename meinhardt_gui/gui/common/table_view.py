"""Any Table on the screen, to sort, copy and export."""

from collections.abc import Iterable
from dataclasses import replace

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, QPoint, Qt, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QApplication, QFrame, QTableView

from meinhardt_gui.charts import Table
from meinhardt_gui.estimation.fit import Verdict
from meinhardt_gui.gui.common.controls import add_action
from meinhardt_gui.gui.common.figure import save_button
from meinhardt_gui.gui.common.layout import Card, fill, row
from meinhardt_gui.gui.common.layout import column as stacked
from meinhardt_gui.gui.common.saving import Saver
from meinhardt_gui.gui.common.table_header import PaddedCells, TableHeader
from meinhardt_gui.gui.common.table_model import TableModel
from meinhardt_gui.gui.common.text import ElidedLabel, PlainLabel
from meinhardt_gui.reports.spreadsheets import TABLE_FORMATS, clipboard_text, save_table

WIDEST_COLUMN = 340
ROWS_MEASURED = 200
ICON_ROOM = 22


class TableView(Card):
    """Rows are always counted as in `table`, however they are sorted on the screen."""

    selection_changed = Signal()
    """Emitted when the user selects other rows, not by `select_rows`."""
    row_activated = Signal(int)

    def __init__(self, show_title: bool = False, *, compact: bool = False) -> None:
        """A `compact` table has no title line: its Save button is beside the caption."""
        super().__init__()
        self.table: Table | None = None
        self._show_title, self._quiet = show_title, False
        self._fitted: dict[int, int] = {}
        self._model = TableModel(self)
        self._headings = TableHeader()
        self.view = self._make_view()
        self.title = ElidedLabel(bold=True)
        self.caption = PlainLabel(wrap=True, muted=True, selectable=True, scale=0.95)
        self.saver = Saver()
        self.save_button = save_button("Save the table", "Save or copy this table, with every digit.")
        menu = self.save_button.menu()
        add_action(menu, "CSV table…", "Save the whole table as text that any program reads.", self.export)
        add_action(menu, "Excel workbook…", "Save the whole table for Excel.", lambda: self.export(".xlsx"))
        menu.addSeparator()
        tip = "Copy the selected rows, or all rows if none is selected, to paste into a spreadsheet."
        menu.addAction(add_action(self.view, "Copy rows", tip, self.copy, QKeySequence.StandardKey.Copy))
        add_action(menu, "Copy whole table", "Copy every row, to paste into a spreadsheet.", lambda: self._copy([]))
        if compact:
            words = stacked(self.title, self.caption)
            self.title.hide()
            self.header = row(words, self.save_button, stretch=words)
            rows = fill(self, self.view, self.saver, self.header, stretch=self.view)
        else:
            self.header = row(self.title, self.save_button, stretch=self.title)
            rows = fill(self, self.header, self.saver, self.view, self.caption, stretch=self.view)
        rows.setContentsMargins(10, 4, 6, 6)
        rows.setSpacing(2)
        self.set_table(None)

    def set_table(self, table: Table | None) -> None:
        """Show `table`, keeping the sorting, the selection and the place scrolled to."""
        selected, current = self.selected_rows(), self.view.currentIndex()
        place = (current.row(), current.column())
        scrolled = [(bar, bar.value()) for bar in (self.view.verticalScrollBar(), self.view.horizontalScrollBar())]
        self.table, table = table, table or Table("", ())
        if table.columns != self._model.table.columns:
            self._fitted.clear()
            self._headings.set_headings(table.columns)
        self._model.set_table(table)
        self._fit_columns(table)
        self.view.updateGeometries()
        self.view.selectionModel().setCurrentIndex(
            self._model.index(*place), QItemSelectionModel.SelectionFlag.NoUpdate
        )
        self.select_rows(selected, reveal=False)
        for bar, value in scrolled:
            bar.setValue(value)
        self.title.setText(table.title if self._show_title else "")
        self.view.setAccessibleName(table.title or "Table")
        self.caption.setText(table.caption)
        self.caption.setVisible(bool(table.caption))
        self.save_button.setEnabled(bool(table.rows))

    def selected_rows(self) -> list[int]:
        places = {index.row() for index in self.view.selectionModel().selectedRows()}
        return [self._model.order[place] for place in sorted(places)]

    def select_rows(self, rows: Iterable[int], reveal: bool = True) -> None:
        wanted, selection = set(rows), QItemSelection()
        places = [place for place, index in enumerate(self._model.order) if index in wanted]
        for place in places:
            selection.select(self._model.index(place, 0), self._model.index(place, self._model.columnCount() - 1))
        self._quiet = True
        self.view.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._quiet = False
        if reveal and len(places) == 1:
            self.view.scrollTo(self._model.index(places[0], max(self.view.columnAt(0), 0)))

    def copy(self) -> None:
        """Put the selected rows, or all if none is selected, on the clipboard."""
        self._copy(self.selected_rows())

    def export(self, suffix: str = ".csv") -> None:
        if self.table is not None:
            table = self._arranged(self._model.order)
            formats = {suffix: TABLE_FORMATS[suffix], **TABLE_FORMATS}
            self.saver.save("Save the table", table.title, formats, lambda path, _: save_table(table, path))

    def _make_view(self) -> QTableView:
        view = QTableView()
        view.setModel(self._model)
        view.setFrameShape(QFrame.Shape.NoFrame)
        view.setShowGrid(False)
        view.setWordWrap(False)
        view.setAlternatingRowColors(True)
        view.setTabKeyNavigation(False)
        view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        view.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        view.verticalHeader().hide()
        view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 6)
        view.setHorizontalHeader(self._headings)
        view.setItemDelegate(PaddedCells(view))
        view.setSortingEnabled(True)
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        view.customContextMenuRequested.connect(self._pop_up)
        view.selectionModel().selectionChanged.connect(self._announce)
        view.activated.connect(self._activate)
        add_action(view, "Sort", "Sort by the column that has the cursor.", self._sort_by_current, "Alt+Down")
        return view

    def _fit_columns(self, table: Table) -> None:
        """Columns only grow, so that a table that fills in live holds still, and the user's own widths last."""
        metrics = self.view.fontMetrics()
        for column in range(len(table.columns)):
            texts = {self._model.shown(entries[column], column) for entries in table.rows[:ROWS_MEASURED]}
            longest = max(map(metrics.horizontalAdvance, sorted(texts, key=len)[-3:]), default=0)
            icon = ICON_ROOM if any(text.lower() in tuple(Verdict) for text in texts) else 0
            needed = max(self._headings.width_needed(column), longest + icon + 2 * metrics.height())
            if (width := min(needed, WIDEST_COLUMN)) > self._fitted.get(column, 0):
                self._fitted[column] = width
                self.view.setColumnWidth(column, width)

    def _arranged(self, rows: list[int]) -> Table:
        return replace(self._model.table, rows=tuple(self._model.table.rows[index] for index in rows))

    def _copy(self, rows: list[int]) -> None:
        QApplication.clipboard().setText(clipboard_text(self._arranged(rows or self._model.order)))

    def _sort_by_current(self) -> None:
        header, column = self.view.horizontalHeader(), max(self.view.currentIndex().column(), 0)
        turn = header.sortIndicatorSection() == column and header.sortIndicatorOrder() == Qt.SortOrder.AscendingOrder
        self.view.sortByColumn(column, Qt.SortOrder.DescendingOrder if turn else Qt.SortOrder.AscendingOrder)

    def _pop_up(self, point: QPoint) -> None:
        if self.save_button.isEnabled():
            self.save_button.menu().popup(self.view.viewport().mapToGlobal(point))

    def _announce(self) -> None:
        if not self._quiet:
            self.selection_changed.emit()

    def _activate(self, index: QModelIndex) -> None:
        self.row_activated.emit(self._model.order[index.row()])
