"""The Qt application, from its start to its end."""

import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QEvent, QSettings, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from meinhardt_gui import warmup
from meinhardt_gui.gui.common import worker
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.theme import apply_appearance
from meinhardt_gui.gui.faults import FaultReporter
from meinhardt_gui.gui.identity import NAME, icon
from meinhardt_gui.gui.main_window import MainWindow
from meinhardt_gui.gui.session import Session
from meinhardt_gui.version import __version__

# Long enough for the window to be drawn before background work competes with it.
SETTLE_MS = 100


class Application(QApplication):
    file_offered = Signal(object)
    """macOS hands over a double-clicked file by an event, not on the command line."""

    @qt_override
    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self.file_offered.emit(Path(event.file()))
        return super().event(event)


def create_application() -> Application:
    application = Application(sys.argv[:1])
    application.setOrganizationName("meinhardt")
    application.setApplicationName(NAME)
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("meinhardt-gui")
    application.setWindowIcon(icon())
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    return application


def open_window(paths: Sequence[Path] = ()) -> MainWindow:
    """Show the window, and then begin all that can wait until it is up."""
    session = Session()
    apply_appearance(session.preferences.appearance)
    window = MainWindow(session)
    window.show()

    def begin() -> None:
        window.inbox.open(paths)
        # Its libraries must load on this thread, and the pause is least felt while the user reads the welcome page.
        window.cells.cell_page.content.ensurePolished()
        window.autosaver.offer_recovery()
        if not warmup.is_warm():
            window.warming.start(warmup.warm_up, message=warmup.MESSAGE)
        elif not paths:
            JobRunner(window).start(warmup.load_estimator)

    QTimer.singleShot(SETTLE_MS, window, begin)
    return window


def run(application: Application, paths: Sequence[Path]) -> int:
    # Python would only notice Ctrl+C inside a slot, and report it as a fault. Autosave keeps the work.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    faults = FaultReporter()
    try:
        window = open_window(paths)
        application.file_offered.connect(lambda path: window.inbox.open([path]))
        status = application.exec()
        worker.shut_down()
        window.deleteLater()
        application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    finally:
        faults.close()
    return status
