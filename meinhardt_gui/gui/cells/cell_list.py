"""The list of recordings, whose selection is the session's."""

from typing import Any

from PySide6.QtCore import (
    QAbstractListModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QPointF,
    QRect,
    QSize,
    Qt,
)
from PySide6.QtGui import QFont, QPainter, QPalette, QPen, QResizeEvent
from PySide6.QtWidgets import QLineEdit, QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from meinhardt_gui.gui.common.badge import SIGN_SIZE, TONES, paint_sign
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.text import describe, tooltip
from meinhardt_gui.gui.common.theme import Tone
from meinhardt_gui.gui.session import Session
from meinhardt_gui.project.model import Cell

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
TEXT_INDENT = SIGN_SIZE + 14


def outcome(cell: Cell) -> str:
    """The state of a cell in a word or a number."""
    if cell.excluded:
        return "excluded"
    if cell.estimate is None:
        return "check the settings" if cell.error else "no estimate yet"
    if cell.estimate.diffusivity is None:
        return "unmeasurable"
    return cell.estimate.figure


def _summary(cell: Cell) -> str:
    verdict = cell.estimate.verdict if cell.estimate else ""
    facts = {"Group": cell.group, "Verdict": verdict, "Excluded": cell.exclusion, "Note": cell.note}
    lines = [f"{label}: {value}" for label, value in facts.items() if value]
    return "\n".join(filter(None, [cell.title, outcome(cell), *lines, cell.recording.provenance.path]))


class _Model(QAbstractListModel):
    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self._session = session
        self.cells: tuple[Cell, ...] = ()

    def follow(self) -> bool:
        """Catch up with the project, and say whether that took a reset."""
        before, cells = self.cells, self._session.project.cells
        if [cell.id for cell in before] != [cell.id for cell in cells]:
            self.beginResetModel()
            self.cells = cells
            self.endResetModel()
            return True
        self.cells = cells
        if rows := [row for row, cell in enumerate(cells) if cell is not before[row]]:
            self.dataChanged.emit(self.index(rows[0]), self.index(rows[-1]))
        return False

    @qt_override
    def rowCount(self, parent: Index | None = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self.cells)

    @qt_override
    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    @qt_override
    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if not index.isValid():
            return None
        cell = self.cells[index.row()]
        if role in (Role.DisplayRole, Role.EditRole):
            return cell.name
        if role == Role.ToolTipRole:
            return tooltip(_summary(cell))
        return _summary(cell) if role == Role.AccessibleTextRole else None

    @qt_override
    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if name := str(value).strip():
            self._session.edit(self._session.project.edited([self.cells[index.row()].id], name=name), "Rename cell")
        return bool(name)


class _Row(QStyledItemDelegate):
    """The verdict's sign beside two lines: the name, then the result and the group."""

    def __init__(self, model: _Model) -> None:
        super().__init__(model)
        self._model = model

    @qt_override
    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(100, 2 * option.fontMetrics.height() + 10)

    @qt_override
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        cell, area, colours = self._model.cells[index.row()], option.rect, option.palette
        selected = bool(option.state & QStyle.StateFlag.State_Selected)
        painter.save()
        if selected:
            painter.fillRect(area, colours.color(QPalette.ColorGroup.Active, QPalette.ColorRole.Highlight))
        text = (colours.highlightedText() if selected else colours.text()).color()
        muted = text if selected else colours.placeholderText().color()
        if option.state & QStyle.StateFlag.State_HasFocus:
            painter.setPen(QPen(muted, 1, Qt.PenStyle.DotLine))
            painter.drawRect(area.adjusted(1, 1, -2, -2))
        if not cell.pending:
            painter.setOpacity(0.35 if cell.excluded else 1)
            tone = TONES[cell.estimate.verdict] if cell.estimate else Tone.BAD
            paint_sign(painter, QPointF(area.left() + 7, area.center().y() - SIGN_SIZE / 2 + 1), tone)
            painter.setOpacity(1)
        metrics = option.fontMetrics
        line = QRect(area.left() + TEXT_INDENT, area.top() + 5, area.width() - TEXT_INDENT - 8, metrics.height())
        font = QFont(option.font)
        font.setStrikeOut(cell.excluded)
        painter.setFont(font)
        painter.setPen(muted if cell.excluded else text)
        painter.drawText(line, 0, metrics.elidedText(cell.name, Qt.TextElideMode.ElideMiddle, line.width()))
        line.translate(0, metrics.height())
        painter.setFont(option.font)
        painter.setPen(muted)
        probe = metrics.elidedText(cell.recording.probe, Qt.TextElideMode.ElideMiddle, line.width() // 3)
        result = " · ".join(filter(None, (probe, outcome(cell), "note" * bool(cell.note))))
        painter.drawText(line, 0, result)
        room = line.width() - metrics.horizontalAdvance(result) - 10
        group = metrics.elidedText(cell.group, Qt.TextElideMode.ElideRight, room)
        painter.drawText(line, Qt.AlignmentFlag.AlignRight, group)
        painter.restore()

    @qt_override
    def setEditorData(self, editor: QWidget, index: Index) -> None:
        # An estimate that lands in mid-word must not wipe what has been typed.
        if not (isinstance(editor, QLineEdit) and editor.isModified()):
            super().setEditorData(describe(editor, "Name", "The cell's name in tables and reports."), index)


class CellList(QListView):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._following = session, False
        self._model = _Model(session, self)
        self.setModel(self._model)
        self.setItemDelegate(_Row(self._model))
        self.setUniformItemSizes(True)
        self.setSelectionMode(QListView.SelectionMode.ExtendedSelection)
        self.setEditTriggers(QListView.EditTrigger.DoubleClicked)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumHeight(90)
        describe(self, "Recordings", "Click a cell to see it. Shift or Ctrl selects several; right-click for more.")
        self.selectionModel().selectionChanged.connect(self._tell_session)
        session.changed.connect(self._follow_project)
        session.selection_changed.connect(self._follow_selection)
        self._follow_project()

    def rename_current(self) -> None:
        if self.currentIndex().isValid() and self.state() != QListView.State.EditingState:
            self.setFocus()
            self.edit(self.currentIndex())

    def _selected_ids(self) -> list[str]:
        current = self.currentIndex().row()
        rows = sorted((index.row() for index in self.selectedIndexes()), key=lambda row: (row != current, row))
        return [self._model.cells[row].id for row in rows]

    def _tell_session(self) -> None:
        if self._following:
            return
        if ids := self._selected_ids():
            self._following = True
            self._session.select(ids)
            self._following = False
        else:
            # One cell is always on show, so a click on empty space leaves it selected.
            self._follow_selection()

    def _follow_project(self) -> None:
        if self._model.follow():
            self._follow_selection()

    def _follow_selection(self) -> None:
        if self._following:
            return
        rows = {cell.id: row for row, cell in enumerate(self._model.cells)}
        indices = [self._model.index(rows[cell_id]) for cell_id in self._session.selection if cell_id in rows]
        selection = QItemSelection()
        for index in indices:
            selection.select(index, index)
        self._following = True
        if indices:
            self.selectionModel().setCurrentIndex(indices[0], QItemSelectionModel.SelectionFlag.NoUpdate)
            self.scrollTo(indices[0])
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._following = False

    @qt_override
    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        # With Shift and the arrow keys the selection grows before the current row moves.
        if self.selectionModel().isSelected(current):
            self._tell_session()

    @qt_override
    def resizeEvent(self, event: QResizeEvent) -> None:
        """A notice or the expert settings take room from the list, but must not hide the cell on show."""
        was_in_view = 0 <= self.visualRect(self.currentIndex()).top() < event.oldSize().height()
        super().resizeEvent(event)
        if was_in_view:
            self.scrollTo(self.currentIndex())
