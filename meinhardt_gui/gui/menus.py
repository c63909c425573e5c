"""The menu bar."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from meinhardt_gui.examples import EXAMPLES
from meinhardt_gui.gui import editing
from meinhardt_gui.gui.cells.workspace import CellsWorkspace
from meinhardt_gui.gui.common.controls import add_action
from meinhardt_gui.gui.common.text import literal
from meinhardt_gui.gui.exports import Exports
from meinhardt_gui.gui.identity import NAME, AboutDialog
from meinhardt_gui.gui.inbox import Inbox
from meinhardt_gui.gui.preferences import APPEARANCES
from meinhardt_gui.gui.project_files import ProjectFiles
from meinhardt_gui.gui.session import Session
from meinhardt_gui.gui.workspace_bar import WorkspaceBar

Key = QKeySequence.StandardKey


def _command(menu: QMenu, text: str, tip: str, slot: Callable[[], object], *keys: str) -> QAction:
    """An entry whose shortcuts work anywhere in the window. On macOS, Ctrl stands for the command key."""
    menu.setToolTipsVisible(True)
    action = add_action(menu, text, tip, slot)
    action.setShortcuts([QKeySequence(key) for key in keys])
    action.setShortcutContext(Qt.ShortcutContext.WindowShortcut)
    return action


@dataclass(frozen=True, kw_only=True)
class MenuTargets:
    """The parts of the window that the menus work, and the commands that only the window can carry out."""

    session: Session
    cells: CellsWorkspace
    files: ProjectFiles
    inbox: Inbox
    exports: Exports
    workspace_bar: WorkspaceBar
    export_report: Callable[[], None]
    copy: Callable[[], None]
    stop: Callable[[], None]
    edit_preferences: Callable[[], None]
    set_appearance: Callable[[str], None]
    reset_layout: Callable[[], None]
    show_manual: Callable[..., None]


class Menus(QObject):
    def __init__(self, window: QMainWindow, targets: MenuTargets) -> None:
        super().__init__(window)
        self._window, self._targets, self._session = window, targets, targets.session
        bar = window.menuBar()
        self._fill_file(bar.addMenu("&File"))
        self._fill_edit(bar.addMenu("&Edit"))
        bar.addMenu(targets.cells.cell_menu)
        self._fill_view(bar.addMenu("&View"))
        self._fill_help(bar.addMenu("&Help"))
        add = targets.cells.add_menu
        add.setToolTipsVisible(True)
        add.addActions([self.open, self.open_folder, self.paste, self.examples.menuAction()])
        self._session.changed.connect(self._follow)
        self._follow()

    def _fill_file(self, menu: QMenu) -> None:
        targets, files, inbox = self._targets, self._targets.files, self._targets.inbox
        self.new = _command(menu, "&New project", "Begin again with an empty project.", files.new, "Ctrl+N")
        self.open = _command(menu, "&Open…", "Add recordings, or open a saved project.", inbox.choose_files, "Ctrl+O")
        tip = "Add every recording in a folder, as one group."
        self.open_folder = _command(menu, "Open &folder…", tip, inbox.choose_folder, "Ctrl+Shift+O")
        self.recent = menu.addMenu("Open &recent")
        self.recent.aboutToShow.connect(self.list_recent)
        self.examples = menu.addMenu("Open e&xample")
        for example in EXAMPLES:
            opening = partial(targets.cells.importer.open_example, example)
            _command(self.examples, literal(example.title), example.description, opening)
        menu.addSeparator()
        tip = "Keep the recordings, settings and results together in one file."
        self.save = _command(menu, "&Save project", tip, files.save, "Ctrl+S")
        self.save_as = _command(menu, "Save &as…", "Save the project under a new name.", files.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        tip = "Write this workspace's results as PDF, web page, Excel or CSV."
        self.report = _command(menu, "&Export report…", tip, targets.export_report, "Ctrl+E")
        tip = "Write a report on the selected cell alone."
        self.cell_report = _command(menu, "Export report on this &cell…", tip, targets.exports.cell_report)
        tip = "Write the selected cell's kymograph, with its calibration, as CSV or TIFF."
        self.kymograph = _command(menu, "Export &kymograph…", tip, targets.exports.kymograph)
        tip = "Write a movie of the selected cell with its outline, beside its kymograph as that grows."
        self.animation = _command(menu, "Export &movie…", tip, targets.exports.animation)
        menu.addSeparator()
        leave = _command(menu, "&Quit", "Close the program.", self._window.close, "Ctrl+Q")
        leave.setMenuRole(QAction.MenuRole.QuitRole)

    def _fill_edit(self, menu: QMenu) -> None:
        targets, session = self._targets, self._session
        self.undo = _command(menu, "&Undo", "Take back the last change.", session.undo, "Ctrl+Z")
        self.redo = _command(menu, "&Redo", "Make the change again.", session.redo, "Ctrl+Shift+Z", "Ctrl+Y")
        menu.addSeparator()
        # Tables and plots have this shortcut themselves, and a second owner would disable it.
        copy_keys = QKeySequence(Key.Copy).toString(QKeySequence.SequenceFormat.NativeText)
        self.copy = _command(menu, f"&Copy\t{copy_keys}", "Copy the selected rows, plot or result.", targets.copy)
        tip = "Add a table that was copied in a spreadsheet, or copied files."
        self.paste = _command(menu, "&Paste recording", tip, targets.inbox.paste, "Ctrl+V")
        select = partial(editing.select_all, targets.cells.cell_list)
        _command(menu, "Select &all", "Select every cell, to change them all at once.", select, "Ctrl+A")
        menu.addSeparator()
        self.stop = _command(menu, "&Stop", "Stop the work that is going on in this workspace.", targets.stop, "Ctrl+.")
        menu.addSeparator()
        tip = "Appearance, and how many cores or which cluster to use."
        self.preferences = _command(menu, "Pre&ferences…", tip, targets.edit_preferences, "Ctrl+,")
        self.preferences.setMenuRole(QAction.MenuRole.PreferencesRole)

    def _fill_view(self, menu: QMenu) -> None:
        targets, bar = self._targets, self._targets.workspace_bar
        for place in range(bar.count()):
            name, show = bar.tabText(place), partial(bar.setCurrentIndex, place)
            _command(menu, name, f"Go to the {name} workspace.", show, f"Ctrl+{place + 1}")
        menu.addSeparator()
        for text, step, key in ("&Previous cell", -1, "Alt+Left"), ("&Next cell", 1, "Alt+Right"):
            _command(menu, text, "Show another cell of the list.", partial(targets.cells.step, step), key)
        menu.addSeparator()
        looks, choices = menu.addMenu("&Appearance"), QActionGroup(self)
        self.appearances = {}
        for name, label in APPEARANCES.items():
            action = _command(looks, f"&{label}", "The window's colours.", partial(targets.set_appearance, name))
            action.setCheckable(True)
            self.appearances[name] = choices.addAction(action)
        looks.aboutToShow.connect(lambda: self.appearances[self._session.preferences.appearance].setChecked(True))
        _command(menu, "&Reset layout", "Give the panels their original sizes.", targets.reset_layout)

    def _fill_help(self, menu: QMenu) -> None:
        targets = self._targets
        self.manual = _command(menu, "&Manual", "Read the manual. It needs no internet.", targets.show_manual, "F1")
        keys = partial(targets.show_manual, "window.md", "keyboard")
        _command(menu, "&Keyboard shortcuts", "See what the keys do.", keys)
        tip = "The version, the credits and where the log file is."
        self.about = _command(menu, f"&About {NAME}", tip, lambda: AboutDialog(self._window).open())
        self.about.setMenuRole(QAction.MenuRole.AboutRole)

    def list_recent(self) -> None:
        preferences = self._session.preferences
        self.recent.clear()
        for path in preferences.recent:
            _command(self.recent, literal(path.name), str(path), partial(self._targets.inbox.open, [path]))
        self.recent.addSeparator()
        clear = _command(
            self.recent, "&Clear this list", "Forget these names.", lambda: setattr(preferences, "recent", [])
        )
        clear.setEnabled(bool(preferences.recent))

    def _follow(self) -> None:
        session = self._session
        for action, verb, label in (self.undo, "&Undo", session.undo_label), (self.redo, "&Redo", session.redo_label):
            action.setEnabled(label is not None)
            action.setText(f"{verb} {literal(label[0].lower() + label[1:])}" if label else verb)
        for action in self.save, self.save_as:
            action.setEnabled(not session.project.empty or session.unsaved)
        for action in self.cell_report, self.kymograph, self.animation:
            action.setEnabled(bool(session.project.cells))
