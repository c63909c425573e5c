import pytest
from PySide6.QtCore import Qt

from meinhardt_gui.gui.session import Session
from meinhardt_gui.gui.simulate.workspace import SimulateWorkspace

PATIENCE_MS = 180_000


@pytest.fixture
def session():
    return Session()


@pytest.fixture
def workspace(qtbot, session):
    workspace = SimulateWorkspace(session)
    qtbot.addWidget(workspace, before_close_func=SimulateWorkspace.stop)
    workspace.playback.set_value(0.0)
    workspace.resize(1366, 660)
    workspace.show()
    return workspace


@pytest.fixture
def settle(qtbot, workspace):
    return lambda: qtbot.waitUntil(lambda: not workspace.busy, timeout=PATIENCE_MS)


@pytest.fixture
def run(qtbot, workspace, settle):
    def run():
        qtbot.mouseClick(workspace.run_button, Qt.MouseButton.LeftButton)
        settle()
        return workspace.run_page.result

    return run
