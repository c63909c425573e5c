"""Keeps every cell's estimate up to date in the background, the one on show first."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from meinhardt_gui.errors import MeinhardtError
from meinhardt_gui.estimation.fit import Fit
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.gui.common.jobs import OUT_OF_MEMORY, UNEXPECTED, JobRunner
from meinhardt_gui.gui.session import Session
from meinhardt_gui.progress import Monitor
from meinhardt_gui.project.batch import Crew, estimate_job
from meinhardt_gui.project.model import Cell
from meinhardt_gui.studies.executors import ClusterError

FOR_A_CLUSTER = 20
"""Fewer cells than this are done here sooner than they are sent."""
IDLE_MS = 60_000
Key = tuple[str, str]
"""A cell's id, and one of its channels."""


def _estimate_each(cells: Sequence[Cell], crew: Crew, scheduler: str, monitor: Monitor) -> None:
    # Only the data and the settings go to another process.
    jobs = [(_key(cell), cell.recording, cell.settings) for cell in cells]
    by_key = {_key(cell): cell for cell in cells}
    watching = replace(monitor, on_partial=lambda first: monitor.show((by_key[first[0]], first[1])))
    try:
        for index, result in crew.run(estimate_job, jobs, watching, "Estimating", scheduler):
            monitor.show((cells[index], result))
    except ClusterError as error:
        monitor.show(str(error))
        _estimate_each(cells, crew, "", monitor)


def _key(cell: Cell) -> Key:
    return cell.id, cell.recording.signal


def same_question(first: Cell | None, second: Cell | None) -> bool:
    """Whether two versions of a cell have the same data and settings, and so the same results."""
    if first is None or second is None:
        return first is second
    return first.id == second.id and first.recording is second.recording and first.settings == second.settings


class Estimator(QObject):
    """After Stop, the cells that were waiting are left alone until they change or `resume` is called."""

    state_changed = Signal()

    def __init__(self, session: Session, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._session = session
        self._queue: dict[Key, Cell] = {}
        self._held: dict[Key, Cell] = {}
        self._first: tuple[Cell, Fit] | None = None
        self._crew: Crew | None = None
        self._idle = QTimer(self, singleShot=True, interval=IDLE_MS)
        self._idle.timeout.connect(self.dismiss_helpers)
        self.runner = JobRunner(self)
        self.runner.busy_changed.connect(lambda busy: self._idle.stop() if busy else self._idle.start())
        self.runner.partial.connect(self._record)
        self.runner.stopped.connect(self._hold)
        self.runner.failed.connect(self._hold)
        session.changed.connect(self._schedule)
        session.selection_changed.connect(self._schedule)
        self._schedule()

    def is_held(self, cell: Cell) -> bool:
        return cell.pending and same_question(cell, self._held.get(_key(cell)))

    def first_look(self, cell: Cell | None) -> float | None:
        """The rough D that the method showed on its way to this cell's estimate."""
        if cell is None or self._first is None or not cell.pending or self.is_held(cell):
            return None
        return self._first[1].diffusivity if same_question(cell, self._first[0]) else None

    def resume(self) -> None:
        self._held = {}
        self._schedule()
        self.state_changed.emit()

    def dismiss_helpers(self) -> None:
        if self._crew is not None:
            self._crew.close()
        self._crew = None

    def _hold(self) -> None:
        self.dismiss_helpers()
        self._held.update(self._queue)
        self._queue = {}
        self.state_changed.emit()

    def _schedule(self) -> None:
        waiting = {_key(cell): cell for cell in self._session.project.pending if not self.is_held(cell)}
        if not waiting:
            self._queue = {}
            self.runner.discard()
            return
        current = self._session.current
        urgent = {_key(current): current} if current is not None and _key(current) in waiting else {}
        planned = len(waiting) == len(self._queue) and all(
            same_question(cell, self._queue.get(_key(cell))) for cell in waiting.values()
        )
        if planned and (not urgent or next(iter(self._queue)) in urgent):
            return
        self._queue = {**urgent, **waiting}
        preferences = self._session.preferences
        self._crew = self._crew or Crew(preferences.workers)
        scheduler = preferences.scheduler if len(self._queue) >= FOR_A_CLUSTER else ""
        task = partial(_estimate_each, list(self._queue.values()), self._crew, scheduler)
        self.runner.start(task, message="Estimating", every_partial=True)

    def _record(self, answer: tuple[Cell, Estimate | Fit | Exception] | str) -> None:
        if isinstance(answer, str):
            self._session.announced.emit(f"Estimating on this computer. {answer}")
            return
        cell, outcome = answer
        if isinstance(outcome, Fit):
            self._first = cell, outcome
            self.state_changed.emit()
            return
        self._queue.pop(_key(cell), None)
        result = self._explain(outcome) if isinstance(outcome, Exception) else outcome
        # A project that lacks an estimate gets it again on opening, so this alone is no reason to save.
        self._session.record(lambda project: project.with_result(cell, result), worth_saving=False)

    @staticmethod
    def _explain(error: Exception) -> str:
        if isinstance(error, MeinhardtError):
            return str(error)
        if isinstance(error, MemoryError):
            return OUT_OF_MEMORY
        sys.excepthook(type(error), error, error.__traceback__)
        return UNEXPECTED
