"""The window as a whole."""

import os
import subprocess
import sys

from PySide6.QtCore import Qt, QUrl
from PySide6.QtWidgets import QApplication, QDialog, QMenu, QSplitter

from meinhardt_gui.gui import faults, manual
from meinhardt_gui.gui.common import dialogs, theme
from meinhardt_gui.gui.preferences_dialog import PreferencesDialog
from tests.gui.window.random_user import RandomUser, check_nothing_is_stale

START_AND_QUIT = """
import sys
from PySide6.QtCore import QTimer
from meinhardt_gui.examples import EXAMPLES
from meinhardt_gui.gui import app, application, main_window
from meinhardt_gui.gui.common import dialogs

heavy = {"numba", "scipy", "matplotlib", "pyqtgraph", "skimage", "tifffile", "pydantic", "reportlab"}
dialogs.ask = lambda *_: "Don't save"
open_window = application.open_window

def open_and_quit(paths):
    window = open_window(paths)
    print(sorted(heavy & set(sys.modules)))
    window.session.cells_added.connect(lambda: print(window.cells.estimator.runner.busy))
    window.session.cells_added.connect(lambda: QTimer.singleShot(0, window.close))
    return window

application.open_window = open_and_quit
sys.exit(app.main([str(path) for path in EXAMPLES[3].paths]))
"""


def test_it_starts_without_heavy_libraries_and_quits_cleanly_in_mid_run(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", START_AND_QUIT], capture_output=True, text=True, env=os.environ, timeout=300
    )
    assert (done.returncode, done.stdout.split()) == (0, ["[]", "True"]), done.stderr
    assert "QThread" not in done.stderr
    assert faults.log_path().read_text(encoding="utf-8") == ""


def test_every_control_is_explained_and_every_page_fits_a_small_screen(filled, unexplained):
    pages = [(0, tab) for tab in range(filled.cells.tabs.count())] + [(1, 0), (2, 0)]
    filled.cells.settings.expert.set_expanded(True)
    for workspace, tab in pages:
        filled.workspace_bar.setCurrentIndex(workspace)
        filled.cells.tabs.setCurrentIndex(tab)
        QApplication.processEvents()
        assert filled.minimumSizeHint().width() <= 1366
        assert filled.minimumSizeHint().height() <= 680
    for action in filled.menus.preferences, filled.menus.about, filled.menus.manual:
        action.trigger()
    assert unexplained(filled) == []
    for dialog in filled.findChildren(QDialog):
        dialog.reject()


def test_tab_reaches_the_controls_of_the_cells_workspace(filled):
    cells, page, reached = filled.cells, filled.cells.cell_page.content, set()
    for _ in range(80):
        filled.focusNextChild()
        reached.add(QApplication.focusWidget())
    assert {
        *(filled.workspace_bar, filled.report_button, cells.cell_list, cells.settings.method),
        *(cells.settings.expert.header, *cells.calibration.fields.values(), cells.tabs.tabBar()),
        *(page.recording.slider, page.recording.first, page.diagnostics.choices, page.card.simulate_button),
    } <= reached


def test_no_two_menu_entries_share_a_shortcut_or_a_letter(filled):
    keys = []
    for menu in filled.findChildren(QMenu):
        texts = [action.text().replace("&&", "") for action in menu.actions()]
        letters = [text.partition("&")[2][0].lower() for text in texts if "&" in text]
        assert len(letters) == len(set(letters)), texts
    for entry in filled.menuBar().actions():
        keys += [key.toString() for action in entry.menu().actions() for key in action.shortcuts()]
    assert len(keys) == len(set(keys))


def test_preferences_and_layout_are_remembered(filled, open_window, answers, enter):
    palette = QApplication.palette()
    filled.menus.preferences.trigger()
    dialog = filled.findChild(PreferencesDialog)
    dialog.appearance.set_value("dark")
    enter(dialog.workers, "3")
    dialog.accept()
    dark = theme.is_dark()
    QApplication.setPalette(palette)
    filled.findChild(QSplitter, "pictures-and-result").setSizes([640, 420])
    sizes = filled.findChild(QSplitter, "pictures-and-result").sizes()
    project = filled.session.project
    answers.append("Don't save")
    filled.close()
    later = open_window()
    later.session.begin(project)
    QApplication.processEvents()
    assert (dark, later.session.preferences.appearance, later.session.preferences.workers) == (True, "dark", 3)
    assert later.findChild(QSplitter, "pictures-and-result").sizes() == sizes
    later.remembered.reset()
    assert later.findChild(QSplitter, "pictures-and-result").sizes() != sizes


def test_a_fault_gives_one_message_and_a_log_entry(qtbot, monkeypatch, tmp_path):
    told = []
    monkeypatch.setattr(faults, "log_path", lambda: tmp_path / "logs" / "meinhardt.log")
    monkeypatch.setattr(dialogs, "tell", lambda _parent, _title, text, _details: told.append(text))
    reporter = faults.FaultReporter()
    for _ in range(2):
        try:
            raise KeyError("lost")
        except KeyError:
            sys.excepthook(*sys.exc_info())
    QApplication.processEvents()
    reporter.close()
    assert len(told) == 1
    assert str(faults.log_path()) in told[0]
    assert faults.log_path().read_text(encoding="utf-8").count("KeyError: 'lost'") == 2


def test_the_manual_opens_offline_follows_links_and_searches(window, qtbot):
    qtbot.keyClick(window, Qt.Key.Key_F1)
    assert window.manual.contents.count() == len(manual.manual_pages()) > 1
    window.manual.page.anchorClicked.emit(QUrl("window.md#keyboard"))
    assert window.manual.page.textCursor().block().text() == "Keyboard"
    window.manual.search.setText("random-effects")
    assert window.manual.page.textCursor().selectedText().lower() == "random-effects"


def test_random_actions_raise_no_error_and_show_nothing_stale(window, tmp_path):
    (tmp_path / "files").mkdir()
    user = RandomUser(window, tmp_path / "files", seed=8)
    user.run(80, lambda: check_nothing_is_stale(window))
    assert {"menu", "button", "typing", "mouse", "drop files"} <= set(user.done)
    assert not window.isVisible()
