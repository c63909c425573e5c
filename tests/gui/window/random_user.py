"""A seeded user who presses whatever is within reach, in the window and in its dialogs."""

import random
from collections import Counter
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QCoreApplication, QEvent, QEventLoop, QPoint, Qt, QTimer
from PySide6.QtGui import QDesktopServices
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QLineEdit,
    QMenu,
    QSlider,
    QTabBar,
    QWidget,
)
from shiboken6 import isValid

from meinhardt_gui.estimation.settings import choice_of
from meinhardt_gui.examples import EXAMPLES
from meinhardt_gui.gui import prompt
from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.gui.common.fields import NumberField

WORDS = ("Control", "Treated", "R&D <1>", "=1+1", "Šoštar µ", "", " ", "$x^2$", "<b>", "long " * 40)
NUMBERS = ("", "0", "1", "2", "3", "7", "20", "45", "90", "0.5", "0,3", "0.01", "1e-5", "1e9", "-1", "abc", "nan")
KEYS = [getattr(Qt.Key, f"Key_{name}") for name in ("Up", "Down", "Left", "Right", "Home", "End", "Plus", "Tab")]
MODIFIERS = (Qt.KeyboardModifier.NoModifier,) * 3 + (
    Qt.KeyboardModifier.ShiftModifier,
    Qt.KeyboardModifier.ControlModifier,
)
CONTROLS = (QAbstractButton, QComboBox, QLineEdit, QSlider, QTabBar, QAbstractItemView, pg.GraphicsView)
# Quitting would end the run, and an address typed at random must never be contacted.
OFF_LIMITS = ("&Quit", "Dask scheduler")


def files_to_open(folder):
    """The examples, with awkward and broken files beside them."""
    values = np.random.default_rng(1).random((40, 24))
    np.savetxt(folder / "R&D no calibration.csv", values, delimiter=",")
    np.savetxt(folder / "tiny.csv", values[:4, :8], delimiter=",")
    np.savetxt(folder / "flat.csv", np.ones((30, 16)), delimiter=",")
    (folder / "empty.csv").touch()
    (folder / "cut.tif").write_bytes(EXAMPLES[0].paths[0].read_bytes()[:300])
    (folder / "damaged.meinhardt").write_bytes(b"PK not a project")
    return [*(example.paths[0] for example in EXAMPLES), folder / "missing.csv", *sorted(folder.iterdir())]


class RandomUser:
    def __init__(self, window, folder, seed):
        self.window, self.folder, self.random = window, Path(folder), random.Random(seed)
        self.files = files_to_open(self.folder)
        self.done = Counter()

    def run(self, actions, after_each=lambda: None):
        with self._answering():
            for _ in range(actions):
                self.done[self._act()] += 1
                # Unlike QTest.qWait, an event loop lets the workers run meanwhile.
                pause = QEventLoop()
                QTimer.singleShot(self.random.choice((0, 0, 0, 0, 2, 2, 10, 60)), pause.quit)
                pause.exec()
                QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
                after_each()
            while dialog := self._dialog():
                dialog.reject()
            self.window.session.mark_saved(self.folder / "last.meinhardt", self.window.session.version)
            for runner in self.window.files.saving, self.window.exports.runner:
                runner.discard()
            self.window.close()

    @contextmanager
    def _answering(self):
        with ExitStack() as patches:
            for owner, name, stand_in in (
                (dialogs, "_run_file_dialog", self._choose_file),
                (dialogs, "_run_message_box", lambda box: self.random.choice(box.buttons()).text()),
                (prompt, "ask_text", lambda *_: self.random.choice((*map(str.strip, WORDS), None))),
                (QDesktopServices, "openUrl", lambda _: True),
            ):
                patches.enter_context(patch.object(owner, name, stand_in))
            yield

    def _choose_file(self, _parent, _title, mode, filters, start):
        if self.random.random() < 0.1:
            return [], ""
        if mode == QFileDialog.FileMode.Directory:
            return [self.random.choice((self.folder, EXAMPLES[3].paths[0].parent))], ""
        if mode == QFileDialog.FileMode.AnyFile:
            path = self.folder / self.random.choice(("", "", "", "no such folder")) / f"saved {len(self.files) % 3}"
            if start.suffix == ".meinhardt":
                self.files.append(path.with_suffix(start.suffix))
            return [path], self.random.choice(filters.split(";;"))
        return self.random.sample(self.files, self.random.choice((1, 1, 3))), ""

    def _dialog(self):
        return next((dialog for dialog in self.window.findChildren(QDialog) if dialog.isVisible()), None)

    def _act(self):
        dialog, chance = self._dialog(), self.random.random()
        if dialog and chance < 0.15:
            self.random.choice((dialog.accept, dialog.accept, dialog.reject))()
            return "close a dialog"
        if not dialog and (chance < 0.03 or (chance < 0.3 and not self.window.session.project.cells)):
            self.window.inbox.open(self.random.sample(self.files, 2))
            return "drop files"
        if not dialog and chance < 0.2:
            self._choose(self.random.choice(self.window.menuBar().actions()))
            return "menu"
        top = dialog or self.window
        controls = [
            widget
            for widget in top.findChildren(QWidget)
            if isinstance(widget, CONTROLS) and widget.isVisible() and widget.isEnabled()
            if widget.accessibleName() not in OFF_LIMITS and (widget.window() is top or chance > 0.9)
        ]
        return self._use(self.random.choice(controls))

    def _choose_from(self, menu: QMenu):
        menu.aboutToShow.emit()
        usable = [each for each in menu.actions() if each.isEnabled() and each.text() not in ("", *OFF_LIMITS)]
        if usable:
            self._choose(self.random.choice(usable))

    def _choose(self, action):
        # In PySide6 6.8, `action.menu()` lets the menu die with the action's wrapper.
        menu = next((each for each in self.window.findChildren(QMenu) if each.menuAction() is action), None)
        self._choose_from(menu) if menu else action.trigger()

    def _use(self, control):
        if isinstance(control, QAbstractButton):
            menu = getattr(control, "menu", lambda: None)()
            self._choose_from(menu) if menu else control.click()
            return "button"
        if isinstance(control, QComboBox | QTabBar):
            place = self.random.randrange(max(control.count(), 1))
            if isinstance(control, QComboBox) or control.isTabVisible(place):
                control.setCurrentIndex(place)
            return "choice"
        if isinstance(control, QLineEdit):
            control.selectAll()
            control.insert(self.random.choice(NUMBERS if isinstance(control, NumberField) else WORDS))
            QTest.keyClick(control, Qt.Key.Key_Return)
            return "typing"
        if self.random.random() < 0.3:
            QTest.keyClick(control, self.random.choice(KEYS), self.random.choice(MODIFIERS))
            return "key"
        self._drag(control.viewport() if hasattr(control, "viewport") else control)
        return "mouse"

    def _drag(self, surface):
        start, end = (QPoint(*(self.random.randrange(max(side, 1)) for side in surface.size().toTuple())) for _ in "ab")
        end = self.random.choice((start, end))
        modifier = self.random.choice(MODIFIERS)
        left = Qt.MouseButton.LeftButton
        for step, *how in (
            (QTest.mouseMove, start),
            (QTest.mousePress, left, modifier, start),
            (QTest.mouseMove, end),
            (QTest.mouseRelease, left, modifier, end),
        ):
            # A job that ends in mid-gesture can close the dialog under the pointer.
            if isValid(surface):
                step(surface, *how)
        if popup := QApplication.activePopupWidget():
            popup.close()


def check_nothing_is_stale(window):
    """The number on show, if there is one, is that of the selected cell's own settings."""
    cell, page = window.session.current, window.cells.cell_page.built
    assert all(
        each.estimate is None or replace(each.estimate.settings, method=each.settings.method) == each.settings
        for each in window.session.project.views
    )
    if cell is not None and page is not None and page.isVisible():
        assert page.card.badge.verdict is (cell.estimate.verdict if cell.estimate else None)
        assert page.recording.heatmap.recording.values.shape == cell.recording.values.shape
        assert window.cells.settings.method.value() == choice_of(cell.settings.method)
        assert cell.estimate is not None or page.diagnostics.chart_view.chart is None
