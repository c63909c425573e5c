"""The one thread class that runs every long task of the window."""

import gc
import threading
from collections import deque
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt, QThread, QTimerEvent

from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.progress import Monitor

Task = Callable[[Monitor], Any]

# macOS gives a thread 512 kB, which the compiler and LAPACK can overrun.
STACK_BYTES = 16 * 2**20
COLLECT_EVERY_MS = 200

# Qt aborts when a running thread is destroyed, so each is held here until it ends, whatever becomes of its owner.
_running: set["Worker"] = set()


class Worker(QThread):
    """Runs `task`, and leaves its progress, partial results and outcome for the window's thread to fetch."""

    def __init__(self, task: Task, every_partial: bool = False) -> None:
        super().__init__()
        self.cancel = threading.Event()
        self.paused = False
        self.progress: tuple[float, str] | None = None
        self.partials: deque[Any] = deque(maxlen=None if every_partial else 1)
        self.done = False
        self.result: Any = None
        self.error: BaseException | None = None
        self._task = task
        self.setStackSize(STACK_BYTES)
        self.finished.connect(self.retire, Qt.ConnectionType.QueuedConnection)

    def launch(self) -> None:
        # Python collects cycles on whichever thread allocates, and Qt objects must die on their own thread.
        # So while any worker runs, collection moves to a timer on the window's thread.
        gc.disable()
        self._collector = self.startTimer(COLLECT_EVERY_MS)
        _running.add(self)
        self.start()

    @qt_override
    def run(self) -> None:
        try:
            self.result = self._task(Monitor(self._note_progress, self.cancel, self.partials.append))
        except BaseException as error:
            self.error = error
        self.done = True

    def retire(self) -> None:
        """Wait for the thread to end, and let go of it."""
        if self in _running:
            self.wait()
            self.killTimer(self._collector)
            self.deleteLater()
            _running.discard(self)
            if not _running:
                gc.enable()

    @qt_override
    def timerEvent(self, event: QTimerEvent) -> None:
        young, middle, _ = gc.get_count()
        if young > gc.get_threshold()[0]:
            gc.collect(1 if middle > 10 else 0)

    def _note_progress(self, fraction: float, message: str) -> None:
        self.progress = (fraction, message)
        while self.paused and not self.cancel.wait(0.02):
            pass


def running_workers() -> tuple[Worker, ...]:
    return tuple(_running)


def shut_down() -> None:
    """Ask every task to stop and wait for it. Threads are never killed, so a compilation runs to its end."""
    workers = running_workers()
    for worker in workers:
        worker.cancel.set()
    for worker in workers:
        worker.retire()
