import importlib
import inspect
import pkgutil
import subprocess
import sys

import meinhardt_gui.gui

FAULTY_WINDOW = """
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QWidget
from meinhardt_gui.gui.common.overrides import qt_override

class Faulty(QWidget):
    @qt_override
    def showEvent(self, event):
        (lambda: None)(unexpected=1)

app, window = QApplication([]), Faulty()
QTimer.singleShot(0, lambda: window.show())
QTimer.singleShot(1, app.quit)
app.exec()
"""


def unmarked_overrides():
    for found in pkgutil.walk_packages(meinhardt_gui.gui.__path__, "meinhardt_gui.gui."):
        for _, kind in inspect.getmembers(importlib.import_module(found.name), inspect.isclass):
            bases = [base for base in kind.__mro__ if base.__module__.startswith("PySide6")]
            for name, method in vars(kind).items() if kind.__module__ == found.name else ():
                overrides = inspect.isfunction(method) and any(name in vars(base) for base in bases)
                if overrides and not name.startswith("_") and not hasattr(method, "__wrapped__"):
                    yield method


def test_every_override_of_qt_is_marked():
    assert [method.__qualname__ for method in unmarked_overrides()] == []


def test_a_fault_in_an_override_is_reported_and_does_not_crash():
    done = subprocess.run([sys.executable, "-c", FAULTY_WINDOW], capture_output=True, text=True)
    assert (done.returncode, "unexpected keyword argument" in done.stderr) == (0, True)
