"""Numbered background jobs, of which only the newest may answer."""

import functools
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from meinhardt_gui.errors import Cancelled, MeinhardtError
from meinhardt_gui.gui.common.worker import Task, Worker

REFRESH_MS = 50
STOP_GRACE_MS = 150
UNEXPECTED = "This could not be finished because of a fault in the program. The log file has the details."
OUT_OF_MEMORY = "There is not enough memory for this. Close other programs, or ask for less at a time."


def _set_all(flags: list[threading.Event], *_: object) -> None:
    for flag in flags:
        flag.set()


class JobRunner(QObject):
    """Runs one job at a time. Every signal is emitted on the window's thread.

    A job ends with exactly one of `succeeded`, `failed` and `stopped`, unless it is superseded or discarded.
    """

    started = Signal()
    progressed = Signal(float, str)
    partial = Signal(object)
    succeeded = Signal(object)
    failed = Signal(str)
    stopped = Signal()
    busy_changed = Signal(bool)
    paused_changed = Signal(bool)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.number = 0
        self.message = ""
        self._worker: Worker | None = None
        self._on_done: Callable[[Any], object] | None = None
        self._progress: tuple[float, str] | None = None
        self._refresh = QTimer(self, singleShot=True)
        self._refresh.timeout.connect(self._poll)
        self._grace = QTimer(self, singleShot=True, interval=STOP_GRACE_MS)
        self._grace.timeout.connect(self._conclude)
        # The slot must not hold `self`, which is already gone when it runs.
        self._cancel_flags: list[threading.Event] = []
        self.destroyed.connect(functools.partial(_set_all, self._cancel_flags))

    @property
    def busy(self) -> bool:
        return self._worker is not None

    @property
    def paused(self) -> bool:
        return self._worker is not None and self._worker.paused

    def start(
        self,
        task: Task,
        on_done: Callable[[Any], object] | None = None,
        *,
        message: str = "",
        every_partial: bool = False,
    ) -> int:
        """Run `task(monitor)` in place of the job before it, and return the new job's number."""
        was_busy = self.busy
        self._release()
        self.number += 1
        self.message, self._on_done, self._progress = message, on_done, None
        self._worker = Worker(task, every_partial)
        self._cancel_flags[:] = [self._worker.cancel]
        self._worker.finished.connect(self._on_finished, Qt.ConnectionType.QueuedConnection)
        self._worker.launch()
        self._refresh.start(REFRESH_MS)
        if not was_busy:
            self.busy_changed.emit(True)
        self.started.emit()
        return self.number

    def stop(self) -> None:
        """Give the task a moment to hand over what it has. One that cannot, as in compiling, ends unwatched."""
        if self._worker is not None and not self._grace.isActive():
            self._worker.cancel.set()
            self._grace.start()

    def discard(self) -> None:
        """Cancel the job and hear no more of it."""
        if self.busy:
            self._release()
            self.busy_changed.emit(False)

    def set_paused(self, paused: bool) -> None:
        """Hold the task at its next report of progress, or let it go on."""
        if self._worker is not None:
            self._worker.paused = paused
            self.paused_changed.emit(paused)

    def _release(self) -> None:
        if self._worker is not None:
            self._worker.cancel.set()
        self._worker = self._on_done = None
        self._refresh.stop()
        self._grace.stop()

    def _poll(self) -> None:
        began = time.perf_counter()
        if not self.paused:
            self._deliver()
        if self.busy:
            # A view that is slow to update is updated less often, which leaves the window time for the user.
            self._refresh.start(min(max(REFRESH_MS, round(4000 * (time.perf_counter() - began))), 1000))

    def _deliver(self) -> None:
        worker = self._worker
        if worker is None:
            return
        progress = worker.progress
        if progress is not None and progress != self._progress:
            self._progress = progress
            self.progressed.emit(*progress)
        for _ in range(len(worker.partials)):
            if worker is self._worker and worker.partials:
                self.partial.emit(worker.partials.popleft())

    def _on_finished(self) -> None:
        # A superseded job's thread ends too, perhaps while the newest is still at work.
        if self._worker is not None and self._worker.done:
            self._conclude()

    def _conclude(self) -> None:
        worker, on_done = self._worker, self._on_done
        if worker is None:
            return
        done = worker.done
        self._deliver()
        if worker is not self._worker:
            return
        self.discard()
        error = worker.error
        if not done or isinstance(error, Cancelled):
            self.stopped.emit()
        elif error is None:
            if on_done is not None:
                on_done(worker.result)
            self.succeeded.emit(worker.result)
        elif isinstance(error, MeinhardtError):
            self.failed.emit(str(error))
        elif isinstance(error, MemoryError):
            self.failed.emit(OUT_OF_MEMORY)
        else:
            sys.excepthook(type(error), error, error.__traceback__)
            self.failed.emit(UNEXPECTED)
