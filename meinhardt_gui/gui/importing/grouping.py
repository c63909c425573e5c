"""How the files of a folder were sorted into recordings, shown before any is read, for the user to correct."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtWidgets import QDialog, QStyledItemDelegate, QStyleOptionViewItem, QTreeWidget, QTreeWidgetItem, QWidget

from meinhardt_gui.formatting import counted
from meinhardt_gui.gui.common.controls import add_action, button, menu_button
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.layout import MARGIN, fill, row
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.text import PlainLabel, describe, tooltip
from meinhardt_gui.gui.prompt import confirmation_buttons
from meinhardt_gui.readers.account import Account, Entry, LeftOut, can_join
from meinhardt_gui.readers.movies.names import FRAME, PART, PLANE, fits

_JOINS = {
    None: ("&Channels of one movie", "They show the same cell at the same times, in different colours."),
    FRAME: ("&Frames of one movie", "Each is one moment, in the order of their numbers."),
    PLANE: ("&Z planes of one movie", "They show the same cell at the same times, at different heights."),
    PART: ("&Parts of one movie", "Each stack goes on where the one before it ends."),
}
# With more recordings than this, their channels and companions start folded away.
_MOST_UNFOLDED = 6


class _Roomy(QStyledItemDelegate):
    @qt_override
    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return super().sizeHint(option, index) + QSize(0, 8)


class GroupingDialog(QDialog):
    """Once it is accepted, `account` has the entries that are to be opened."""

    def __init__(self, account: Account, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Check how the files in {account.folder.name} belong together")
        self.account = account
        self._earlier: list[Account] = []
        self._unwanted: set[Entry] = set()
        self._rows: list[tuple[QTreeWidgetItem, Entry | LeftOut]] = []
        self.runner = JobRunner(self)
        self._build()
        self._show()

    @qt_override
    def accept(self) -> None:
        if not self.runner.busy:
            self.account = replace(self.account, entries=self._wanted())
            super().accept()

    @qt_override
    def done(self, result: int) -> None:
        self.runner.discard()
        super().done(result)

    def _build(self) -> None:
        tip = "Every file is listed. Untick a recording to leave it out, or select some to join or separate them."
        self.tree = describe(QTreeWidget(), "Recordings and their files", tip)
        self.tree.setHeaderLabels(["Recording", "Holds", "Files"])
        self.tree.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.tree.setUniformRowHeights(True)
        self.tree.setItemDelegate(_Roomy(self.tree))
        self.tree.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.details = PlainLabel(wrap=True, muted=True, selectable=True)
        self.details.setFixedHeight(3 * self.fontMetrics().lineSpacing())
        self.details.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.problem = Notice()
        self.join_button = menu_button("&Join as", "Make one movie of the selected recordings.")
        self.joins = {
            placeholder: add_action(self.join_button.menu(), text, why, partial(self._join, placeholder))
            for placeholder, (text, why) in _JOINS.items()
        }
        tip = "Take the selected movie apart: into its channels, or else its planes, or else its files."
        self.separate_button = button("&Separate", tip, self._separate)
        self.include_button = button(
            "&Include", "Try to open the selected files, though they were left out.", self._include
        )
        self.undo_button = button("&Undo", "Take back the last correction.", self._undo)
        self.open_button = button("", "Go on with the recordings that are ticked.", primary=True)
        corrections = self.join_button, self.separate_button, self.include_button, self.undo_button
        actions = row(*corrections, None, confirmation_buttons(self, self.open_button))
        fill(self, self.tree, self.details, self.problem, actions, stretch=self.tree, margin=MARGIN)
        self.resize(QSize(1060, 540).boundedTo(self.screen().availableSize()))
        self.open_button.setFocus()

        self.tree.itemSelectionChanged.connect(self._offer)
        self.tree.itemChanged.connect(self._tick)
        self.runner.failed.connect(self.problem.show_error)

    def _show(self) -> None:
        account = self.account
        self.tree.blockSignals(True)
        self.tree.clear()
        self._rows = []
        for entry in account.entries:
            item = self._add(self.tree, entry, entry.name, entry.summary, entry.members)
            item.setCheckState(0, Qt.CheckState.Unchecked if entry in self._unwanted else Qt.CheckState.Checked)
            for number, pattern in enumerate(entry.files if len(entry.files) > 1 else (), 1):
                own = [path for path in entry.members if fits(entry.path / pattern, path)]
                self._add(item, entry, f"Channel {number}", counted(len(own), "file"), own)
            for role, paths in ("Masks", entry.masks), ("Companions", entry.companions):
                if paths:
                    self._add(item, entry, role, counted(len(paths), "file"), paths)
            item.setExpanded(len(account.entries) <= _MOST_UNFOLDED)
        for each in account.left_out:
            self._add(self.tree, each, "Left out", each.reason, each.paths)
        self.tree.blockSignals(False)
        for column, widest in enumerate((260, 380)):
            self.tree.resizeColumnToContents(column)
            self.tree.setColumnWidth(column, min(self.tree.columnWidth(column) + 16, widest))
        self._offer()

    def _add(
        self,
        parent: QTreeWidget | QTreeWidgetItem,
        owner: Entry | LeftOut,
        name: str,
        holds: str,
        paths: Sequence[Path],
    ) -> QTreeWidgetItem:
        item = QTreeWidgetItem(parent, [name, holds, self.account.label(paths)])
        for column in filter(item.text, range(3)):
            item.setToolTip(column, tooltip(item.text(column)))
        self._rows.append((item, owner))
        return item

    def _selected(self) -> list[Entry | LeftOut]:
        return list(dict.fromkeys(owner for item, owner in self._rows if item.isSelected()))

    def _selected_entries(self) -> list[Entry]:
        """Files that were left out can be joined too."""
        return [entry for each in self._selected() for entry in ([each] if isinstance(each, Entry) else each.entries)]

    def _wanted(self) -> tuple[Entry, ...]:
        return tuple(entry for entry in self.account.entries if entry not in self._unwanted)

    def _offer(self) -> None:
        selected, entries = self._selected(), self._selected_entries()
        self.join_button.setEnabled(len(entries) > 1 and all(map(can_join, entries)))
        self.separate_button.setEnabled(len(entries) == 1 and bool(entries[0].files))
        self.include_button.setEnabled(len(selected) == 1 and isinstance(selected[0], LeftOut))
        self.undo_button.setEnabled(bool(self._earlier))
        self.open_button.setText(f"&Open {counted(len(self._wanted()), 'recording')}")
        self.open_button.setEnabled(bool(self._wanted()))
        items = self.tree.selectedItems()
        hint = "If the files belong together in another way, select them, and join or separate them."
        self.details.setText("\n".join(filter(None, map(items[0].text, (1, 2)))) if len(items) == 1 else hint)

    def _tick(self, changed: QTreeWidgetItem) -> None:
        entry = next(owner for item, owner in self._rows if item is changed)
        if isinstance(entry, Entry):
            is_wanted = changed.checkState(0) == Qt.CheckState.Checked
            (self._unwanted.discard if is_wanted else self._unwanted.add)(entry)
        self._offer()

    def _join(self, placeholder: str | None) -> None:
        self._correct(partial(self.account.joined, self._selected_entries(), placeholder))

    def _separate(self) -> None:
        self._correct(partial(self.account.separated, self._selected_entries()[0]))

    def _include(self) -> None:
        if isinstance(chosen := self._selected()[0], LeftOut):
            self._correct(partial(self.account.including, chosen))

    def _correct(self, correction: Callable[[], Account]) -> None:
        self.problem.clear()
        self.runner.start(lambda _: correction(), self._take)

    def _take(self, account: Account) -> None:
        self._earlier.append(self.account)
        self.account = account
        self._show()
        before = set(self._earlier[-1].entries)
        for item, owner in self._rows:
            item.setSelected(item.parent() is None and isinstance(owner, Entry) and owner not in before)

    def _undo(self) -> None:
        self.runner.discard()
        self.problem.clear()
        self.account = self._earlier.pop()
        self._show()
