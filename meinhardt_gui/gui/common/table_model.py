"""A Table as Qt's item views want it."""

import math
import re
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt

from meinhardt_gui.charts import Entry, Table
from meinhardt_gui.estimation.fit import Verdict
from meinhardt_gui.formatting import number
from meinhardt_gui.gui.common.badge import verdict_icon
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.text import tooltip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_VERDICTS = {verdict.value: verdict for verdict in Verdict}
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def _typed_decimals(entries: Sequence[Entry]) -> int | None:
    """The decimals that show every number exactly, if all are short enough for somebody to have typed them."""
    decimals = 0
    for entry in entries:
        if isinstance(entry, float) and math.isfinite(entry) and entry:
            if not (1e-4 <= abs(entry) < 1e6 and math.isclose(float(f"{entry:.4g}"), entry, rel_tol=1e-12)):
                return None
            decimals = max(decimals, len(f"{entry:g}".partition(".")[2]))
    return decimals


def _is_blank(entry: Entry) -> bool:
    return entry is None or entry == "" or entry != entry


def _sort_key(entry: Any) -> tuple[bool, Any]:
    """Numbers before text, and "cell 2" before "cell 10"."""
    if not isinstance(entry, str):
        return False, entry
    parts = re.split(r"([0-9]{1,18})", entry.casefold())
    return True, [int(part) if index % 2 else part for index, part in enumerate(parts)]


class TableModel(QAbstractTableModel):
    """`order[i]` is the row of `table` that is shown in place i."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.table = Table("", ())
        self.order: list[int] = []
        self._sorting = (-1, Qt.SortOrder.AscendingOrder)
        self._textual: list[bool] = []
        self._decimals: list[int | None] = []

    def set_table(self, table: Table) -> None:
        self.beginResetModel()
        self.table = table
        columns = [[row[column] for row in table.rows] for column in range(len(table.columns))]
        self._textual = [any(isinstance(entry, str) and entry for entry in entries) for entries in columns]
        self._decimals = [_typed_decimals(entries) for entries in columns]
        self.order = self._sorted()
        self.endResetModel()

    def shown(self, entry: Entry, column: int) -> str:
        if isinstance(entry, str):
            return entry
        if isinstance(entry, float) and math.isfinite(entry) and self._decimals[column] is not None:
            return f"{entry:.{self._decimals[column]}f}"
        return number(entry)

    @qt_override
    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = (column, order)
        self.layoutAboutToBeChanged.emit()
        before, self.order = self.order, self._sorted()
        place = {row: index for index, row in enumerate(self.order)}
        held = self.persistentIndexList()
        self.changePersistentIndexList(held, [self.index(place[before[old.row()]], old.column()) for old in held])
        self.layoutChanged.emit()

    @qt_override
    def rowCount(self, parent: Index | None = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self.order)

    @qt_override
    def columnCount(self, parent: Index | None = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self.table.columns)

    @qt_override
    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        entry = self.table.rows[self.order[index.row()]][index.column()]
        if role == Role.DisplayRole:
            return self.shown(entry, index.column())
        if role == Role.TextAlignmentRole:
            return self._alignment(index.column())
        if role == Role.ToolTipRole and not _is_blank(entry):
            return tooltip(entry if isinstance(entry, str) else f"{entry:.8g}")
        if role == Role.DecorationRole and isinstance(entry, str) and entry.lower() in _VERDICTS:
            return verdict_icon(_VERDICTS[entry.lower()])
        return None

    @qt_override
    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.table.columns):
            return None
        if role == Role.DisplayRole:
            return self.table.columns[section]
        if role == Role.ToolTipRole:
            return tooltip(f"{self.table.columns[section]}\nClick to sort.")
        return self._alignment(section) if role == Role.TextAlignmentRole else None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        return _LEFT if self._textual[column] else _RIGHT

    def _sorted(self) -> list[int]:
        (column, direction), rows = self._sorting, self.table.rows
        if not 0 <= column < len(self.table.columns):
            return list(range(len(rows)))
        blank = [index for index, row in enumerate(rows) if _is_blank(row[column])]
        filled = [index for index, row in enumerate(rows) if not _is_blank(row[column])]
        filled.sort(key=lambda index: _sort_key(rows[index][column]), reverse=direction == Qt.SortOrder.DescendingOrder)
        return filled + blank
