import gc
from pathlib import Path

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QSettings, Qt
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLineEdit, QTabBar

from meinhardt_gui import jit
from meinhardt_gui.gui.common import dialogs, worker

# Long enough for a cancelled task to finish compiling on a busy machine.
THREAD_PATIENCE_MS = 120_000


@pytest.fixture(autouse=True)
def private_settings(qapp, tmp_path_factory, monkeypatch):
    """Keeps tests away from the user's preferences, logs and recovery files, and from each other's."""
    home = tmp_path_factory.mktemp("home")
    if (compiled_code := jit.cache_folder()) is not None:
        monkeypatch.setenv("NUMBA_CACHE_DIR", str(compiled_code))
    for variable in "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_CACHE_HOME":
        monkeypatch.setenv(variable, str(home / variable.lower()))
    monkeypatch.setenv("WIN_PD_OVERRIDE_LOCAL_APPDATA", str(home / "appdata"))
    qapp.setOrganizationName(qapp.organizationName() or "Meinhardt tests")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(home))


@pytest.fixture(autouse=True)
def answers(monkeypatch):
    """What the user replies to the next dialogs: a path, a list of paths, a button's text, or None to cancel."""
    replies = []

    def reply(title):
        assert replies, f"No answer was prepared for the dialog: {title}"
        return replies.pop(0)

    def choose_files(parent, title, mode, filters, start):
        answer = reply(title) or []
        return [Path(path) for path in (answer if isinstance(answer, list) else [answer])], ""

    monkeypatch.setattr(dialogs, "_run_file_dialog", choose_files)
    monkeypatch.setattr(dialogs, "_run_message_box", lambda box: reply(box.text()) or "")
    return replies


def _windows():
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    # Tooltips belong to Qt, and a window with a parent goes when its parent does.
    return [
        widget
        for widget in QApplication.topLevelWidgets()
        if widget.parent() is None and widget.windowType() != Qt.WindowType.ToolTip
    ]


@pytest.fixture(autouse=True)
def nothing_leaks(qapp, private_settings):
    """Fails a test that leaves behind a window, or a thread that nobody has told to stop."""
    before = _windows()
    yield
    if any(widget not in before for widget in _windows()):
        gc.collect()
    leaked = [widget for widget in _windows() if widget not in before]
    names = [type(widget).__name__ for widget in leaked]
    for widget in leaked:
        widget.deleteLater()
    unattended = [thread for thread in worker.running_workers() if not (thread.done or thread.cancel.is_set())]
    stuck = [
        thread
        for thread in worker.running_workers()
        if thread not in unattended and not thread.wait(THREAD_PATIENCE_MS)
    ]
    assert not stuck, "A task ignores Stop."
    worker.shut_down()
    assert not unattended, "A worker outlived its test and was never told to stop."
    assert not names, f"Windows outlived their test (give them a parent, or use qtbot.addWidget): {names}"


@pytest.fixture
def enter(qtbot):
    """Types text into a field in place of what is there, and presses Enter."""

    def enter(field, text):
        field.selectAll()
        field.insert(text)
        qtbot.keyClick(field, Qt.Key.Key_Return)

    return enter


@pytest.fixture
def unexplained():
    """Lists the controls under a widget that lack a tooltip, an accessible name or a way by keyboard."""

    def unexplained(root):
        controls = [
            control
            for kind in (QAbstractButton, QComboBox, QLineEdit)
            for control in root.findChildren(kind)
            if control.isVisible() and not isinstance(control.parent(), QTabBar)
        ]
        return [
            (type(control).__name__, control.accessibleName())
            for control in controls
            if not (control.toolTip() and control.accessibleName() and control.focusPolicy() & Qt.FocusPolicy.TabFocus)
        ]

    return unexplained
