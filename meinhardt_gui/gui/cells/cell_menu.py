"""What can be done to the selected cells. The menu bar, the list's buttons and its right-click share these."""

from functools import partial
from itertools import count

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.formatting import counted
from meinhardt_gui.gui import prompt
from meinhardt_gui.gui.cells.cell_list import CellList
from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.gui.common.controls import add_action
from meinhardt_gui.gui.common.text import literal
from meinhardt_gui.gui.session import Session

USUAL_REASONS = ("Out of focus", "Touches another cell", "Outline is wrong", "Unhealthy or dividing", "Too dim")


class CellMenu(QMenu):
    def __init__(self, session: Session, cell_list: CellList) -> None:
        super().__init__("&Cell", cell_list)
        self._session, self._list = session, cell_list
        self.setToolTipsVisible(True)
        self.rename = add_action(self, "Re&name", "Give this cell another name.", cell_list.rename_current, "F2")
        self.rename_channel = add_action(
            self, "Rename &channel…", "Name the probe on show, in every cell that has it.", self._rename_channel
        )
        self.groups = self.addMenu("&Group")
        self.groups.setToolTipsVisible(True)
        self.groups.aboutToShow.connect(self.list_groups)
        self.note = add_action(self, "N&ote…", "Write a remark that goes into tables and reports.", self._annotate)
        self.exclude = add_action(
            self, "E&xclude…", "Leave out of the group statistics. Reports list it with your reason.", self._exclude
        )
        self.include = add_action(self, "&Include again", "Count in the group statistics again.", self._include)
        self.addSeparator()
        self.simulate = add_action(
            self, "&Simulate this cell", "See this cell beside simulations, and fit a model to it.", self._simulate
        )
        self.addSeparator()
        self.remove = add_action(self, "&Remove", "Take out of the project. The file is not touched.", self._remove)
        self.remove.setShortcuts([QKeySequence("Del"), QKeySequence("Backspace")])
        self.remove.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        cell_list.addActions([self.rename, self.remove])
        cell_list.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        cell_list.customContextMenuRequested.connect(lambda point: self.popup(cell_list.mapToGlobal(point)))
        session.changed.connect(self._enable)
        session.selection_changed.connect(self._enable)
        self._enable()

    def list_groups(self) -> None:
        menu, project = self.groups, self._session.project
        menu.clear()
        present = {cell.group for cell in self._session.selected}
        for group in project.groups:
            action = add_action(menu, literal(group), "Put the selected cells here.", partial(self._group, group))
            action.setCheckable(True)
            action.setChecked(present == {group})
        menu.addSeparator()
        add_action(menu, "&New group…", "Put the selected cells in a new group, such as Control.", self._new_group)
        leave = add_action(menu, "N&o group", "Take the selected cells out of their group.", partial(self._group, ""))
        leave.setEnabled(any(present))
        rename = add_action(menu, "&Rename group…", "Give this cell's group another name.", self._rename_group)
        rename.setEnabled(len(present) == 1 and any(present))
        menu.addSeparator()
        by_folder = add_action(
            menu, "Group all cells by &folder", "Name each cell's group after the folder of its file.", self._by_folder
        )
        by_folder.setEnabled(any(cell.folder for cell in project.cells))

    def _enable(self) -> None:
        cells, current = self._session.selected, self._session.current
        for action in self.rename, self.rename_channel, self.groups.menuAction(), self.note, self.remove:
            action.setEnabled(bool(cells))
        self.exclude.setEnabled(any(not cell.excluded for cell in cells))
        self.include.setEnabled(any(cell.excluded for cell in cells))
        self.simulate.setEnabled(current is not None)

    def _subject(self) -> str:
        cells = self._session.selected
        return f"“{cells[0].name}”" if len(cells) == 1 else f"the {len(cells)} selected cells"

    def _group(self, group: str) -> None:
        self._session.edit(self._session.project.grouped(self._session.selection, group), "Change group")

    def _new_group(self) -> None:
        ids, taken = self._session.selection, self._session.project.groups
        unused = [name for name in ("Control", "Treated", "Wild type", "Mutant") if name not in taken]
        unused.append(next(f"Group {n}" for n in count(len(taken) + 1) if f"Group {n}" not in taken))
        if name := prompt.ask_text(
            self._list, "New group", f"Name the group for {self._subject()}.", unused[0], unused
        ):
            self._session.edit(self._session.project.grouped(ids, name), "Change group")

    def _rename_group(self) -> None:
        old = self._session.selected[0].group
        if name := prompt.ask_text(self._list, "Rename group", f"Give the group “{old}” a new name.", old):
            self._session.edit(self._session.project.with_group_renamed(old, name), "Rename group")

    def _rename_channel(self) -> None:
        session = self._session
        if (cell := session.current) is None:
            return
        # One cell stands for all, whereas a selection of several can tell cells with like names apart.
        old, ids = cell.recording.signal, session.selection if len(session.selection) > 1 else None
        question = f"Name the channel “{old}” in {self._subject() if ids else 'every cell that has it'}."
        known = [probe for probe in session.project.probes if probe and probe not in cell.recording.channels]
        if name := prompt.ask_text(self._list, "Rename channel", question, old, known):
            try:
                session.edit(session.project.with_channel_renamed(ids, old, name), "Rename channel")
            except SettingsError as error:
                dialogs.tell(self._list, "Rename channel", str(error))

    def _by_folder(self) -> None:
        self._session.edit(self._session.project.grouped_by_folder(), "Group by folder")

    def _annotate(self) -> None:
        ids, before = self._session.selection, self._session.selected[0].note
        note = prompt.ask_text(self._list, "Note", f"Write a remark on {self._subject()}.", before)
        if note is not None:
            self._session.edit(self._session.project.edited(ids, note=note), "Change note")

    def _exclude(self) -> None:
        ids = [cell.id for cell in self._session.selected if not cell.excluded]
        given = [cell.exclusion for cell in self._session.project.cells if cell.exclusion]
        question = f"Why leave out {self._subject()}? The reason appears in the report."
        reason = prompt.ask_text(self._list, "Exclude", question, "", list(dict.fromkeys([*given, *USUAL_REASONS])))
        if reason is not None:
            self._session.edit(self._session.project.excluded(ids, reason), "Exclude")

    def _include(self) -> None:
        self._session.edit(self._session.project.included(self._session.selection), "Include again")

    def _simulate(self) -> None:
        self._session.simulate_requested.emit(self._session.selection[:1])

    def _remove(self) -> None:
        ids = self._session.selection
        self._session.edit(self._session.project.removed(ids), "Remove cell" if len(ids) == 1 else "Remove cells")
        self._session.announced.emit(f"Removed {counted(len(ids), 'cell')}. Edit > Undo takes this back.")
