"""An unexpected error becomes a message and an entry in the log file, and the window carries on."""

import logging
import platform
import sys
import threading
import traceback
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

import platformdirs
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication

from meinhardt_gui.errors import MeinhardtError
from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.version import __version__

LOG_BYTES = 1_000_000


def log_path() -> Path:
    return platformdirs.user_log_path("meinhardt") / "meinhardt.log"


class FaultReporter(QObject):
    """Takes over Python's hooks for uncaught exceptions, and its warnings, until `close`."""

    _noticed = Signal(str, str)

    def __init__(self) -> None:
        super().__init__()
        self._seen: set[tuple[type, str]] = set()
        self._telling = False
        self._handler = _open_log()
        logging.getLogger().addHandler(self._handler)
        logging.captureWarnings(True)
        # Queued, since a fault may come from a worker, or from the middle of a repaint.
        self._noticed.connect(self._tell, Qt.ConnectionType.QueuedConnection)
        self._hooks = sys.excepthook, threading.excepthook
        sys.excepthook = self.report
        threading.excepthook = lambda fault: self.report(fault.exc_type, fault.exc_value, fault.exc_traceback)

    def close(self) -> None:
        sys.excepthook, threading.excepthook = self._hooks
        logging.captureWarnings(False)
        logging.getLogger().removeHandler(self._handler)
        self._handler.close()

    def report(self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None) -> None:
        if isinstance(error, MeinhardtError):
            self._noticed.emit(str(error), "")
            return
        details = "".join(traceback.format_exception(kind, error, trace))
        setting = f"version {__version__}, Python {platform.python_version()}, {platform.platform()}"
        logging.getLogger("meinhardt").error("Unexpected error (%s)\n%s", setting, details)
        # A fault that comes with every repaint would otherwise leave the user no chance to save.
        place = kind, "".join(traceback.format_tb(trace)[-1:])
        if place not in self._seen:
            self._seen.add(place)
            logged = isinstance(self._handler, RotatingFileHandler)
            where = f"The details are in the log file, {log_path()}" if logged else "No log file could be written."
            text = "The last step failed because of a fault in the program. Your project is still open: save it now."
            self._noticed.emit(f"{text}\n\n{where}", details)

    def _tell(self, text: str, details: str) -> None:
        if not self._telling:
            self._telling = True
            try:
                dialogs.tell(QApplication.activeWindow(), "Something went wrong", text, details)
            finally:
                self._telling = False


def _open_log() -> logging.Handler:
    try:
        log_path().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_path(), maxBytes=LOG_BYTES, backupCount=1, encoding="utf-8")
    except OSError:
        return logging.NullHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    return handler
