import warnings
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from meinhardt_gui.estimation.estimate import estimate
from meinhardt_gui.gui import prompt
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.main_window import MainWindow
from meinhardt_gui.gui.preferences import Preferences
from meinhardt_gui.gui.session import Session
from meinhardt_gui.project import recovery
from meinhardt_gui.project.model import Cell
from meinhardt_gui.recording import Recording
from meinhardt_gui.writers import write_kymograph

# Long enough to compile on a busy machine.
PATIENCE_MS = 180_000


@pytest.fixture(scope="session")
def recording():
    """Makes a small recording of noise that diffuses with D = 0.05 µm²/s."""

    def make(name="cell", seed=0, **fields):
        random = np.random.default_rng(seed)
        kept = np.exp(-(0.05 * (2 * np.pi * np.arange(21) / 20) ** 2 + 0.05))
        modes = np.fft.rfft(random.standard_normal((150, 40))) * np.sqrt((1 - kept**2) / -np.log(kept))
        for before, frame in pairwise(modes):
            frame += kept * before
        return replace(Recording(100 + np.fft.irfft(modes), 20.0, 1.0, name=name), **fields)

    return make


@pytest.fixture
def recording_file(recording, tmp_path):
    def write(name="cell.csv", seed=0, **fields):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        write_kymograph(recording(seed=seed, **fields), path)
        return path

    return write


@pytest.fixture
def open_window(qtbot, tmp_path, monkeypatch, answers):
    monkeypatch.setattr(recovery, "default_folder", lambda: tmp_path / "recovery")
    windows = []

    def open_window():
        window = MainWindow(Session(Preferences(tmp_path / "preferences.ini")))
        window.showNormal()
        window.resize(1366, 740)
        window.activateWindow()
        QApplication.processEvents()
        windows.append(window)
        return window

    yield open_window
    for window in windows:
        answers[:] = ["Don't save"]
        window.close()
        window.deleteLater()


@pytest.fixture
def window(open_window):
    return open_window()


@pytest.fixture
def settle(qtbot):
    """Waits until a window has nothing more to do by itself."""

    def settle(window):
        def idle():
            importer = window.cells.importer
            jobs = any(runner.busy for runner in window.findChildren(JobRunner))
            return not jobs and (importer.dialog is not None or not importer.busy)

        QApplication.processEvents()
        qtbot.waitUntil(idle, timeout=PATIENCE_MS)

    return settle


@pytest.fixture
def drop(settle):
    def drop(window, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(path) for path in paths])
        how = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        # Newer versions of Qt prefer a QPointF here, which older ones refuse.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            entering = QDragEnterEvent(window.rect().center(), *how)
        for event in entering, QDropEvent(QPointF(window.rect().center()), *how):
            QApplication.sendEvent(window.windowHandle(), event)
            assert event.isAccepted()
        settle(window)

    return drop


@pytest.fixture(scope="session")
def estimated_cells(recording):
    kymographs = [recording(name, seed) for seed, name in enumerate("abc")]
    return [Cell(recording=kymograph, estimate=estimate(kymograph)) for kymograph in kymographs]


@pytest.fixture
def filled(window, estimated_cells, settle):
    """A window with three estimated cells."""
    window.session.add_cells(estimated_cells)
    settle(window)
    return window


@pytest.fixture
def typed(monkeypatch):
    """What the user types into the next prompts."""
    replies = []
    monkeypatch.setattr(prompt, "ask_text", lambda *_: replies.pop(0))
    return replies
