"""Running a study: handing out its runs, showing what is done, and keeping it.

Every run has its own random stream and its own place in the outcomes. So the result depends on the seed alone, not
on how many workers there are, the order in which they finish, or how often the study was stopped.
"""

import math
import threading
import time
from collections import deque
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import Cancelled, MeinhardtError, SettingsError
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.studies.checkpoints import Checkpoint
from meinhardt_gui.studies.executors import ClusterError, Pool, lost_cluster, open_pool
from meinhardt_gui.studies.registry import study_of
from meinhardt_gui.studies.result import StudyResult, run_noun
from meinhardt_gui.version import __version__

POLL, SHOW_EVERY, SAVE_EVERY = 0.05, 0.5, 2.0
TASKS_A_WORKER = 3
MOST_NUMBERS = 30_000_000
Task = tuple[int, range]


def run_study(
    settings: Any,
    monitor: Monitor = UNWATCHED,
    *,
    workers: int | None = None,
    scheduler: str = "",
    resume: StudyResult | None = None,
    checkpoints: Path | None = None,
) -> StudyResult:
    """Run the study that `settings` belong to. After a Stop, the result holds what is done and is not `complete`.

    Runs already done with the same settings are taken from `resume` and from the folder `checkpoints`, where
    progress is saved until the study is complete. `monitor.show` gets the result so far twice a second.
    """
    job = _Job(settings, monitor, checkpoints)
    if resume is not None and resume.settings == settings:
        job.adopt(resume.outcomes)
    try:
        with suppress(Cancelled):
            job.run(workers, scheduler)
    finally:
        job.save()
    return job.result()


def check_study(settings: Any) -> tuple[int, int, int]:
    """The shape of the study's outcomes, or `SettingsError` if it cannot run. This is quick."""
    layout = study_of(settings).layout(settings)
    shape = layout.cases, settings.runs, 1 + layout.width
    if math.prod(shape) > MOST_NUMBERS:
        most = MOST_NUMBERS // (shape[0] * shape[2])
        raise SettingsError(f"{settings.runs:,} runs of this study take too much memory. Choose at most {most:,}.")
    return shape


def compute_task(version: str, settings: Any, task: Task, monitor: Monitor, *before: Array) -> Array:
    """What a worker runs."""
    if version != __version__:
        raise ClusterError(
            f"A worker has Meinhardt {__version__}, but this is {version}. Install the same version on all of them."
        )
    return study_of(settings).compute(settings, *task, monitor, *before)


class _Job:
    def __init__(self, settings: Any, monitor: Monitor, checkpoints: Path | None) -> None:
        self._settings, self._monitor, self._study = settings, monitor, study_of(settings)
        self._outcomes = np.zeros(check_study(settings))
        self._layout = self._study.layout(settings)
        self._checkpoint = None if checkpoints is None else Checkpoint(checkpoints, settings)
        self._unsaved, self._cannot_save = False, False
        self._first_answer: tuple[float, int] | None = None
        if self._checkpoint and (saved := self._checkpoint.load(self._outcomes.shape)) is not None:
            self.adopt(saved)

    @property
    def _done(self) -> Array:
        return self._outcomes[..., 0]

    def adopt(self, outcomes: Array) -> None:
        finished = outcomes[..., 0] == 1
        self._outcomes[finished] = outcomes[finished]

    def result(self) -> StudyResult:
        result = self._study.result(self._settings, self._outcomes)
        notes = [] if result.complete else [f"Not finished: {result.progress} are done."]
        if self._checkpoint and self._cannot_save and not result.complete:
            notes.append(f"Progress could not be saved in {self._checkpoint.path.parent}.")
        return replace(result, notes=(*notes, *result.notes))

    def save(self) -> None:
        if self._checkpoint is None:
            return
        if self._done.all():
            self._checkpoint.discard()
        elif self._unsaved:
            self._unsaved = self._cannot_save = not self._checkpoint.save(self._outcomes)

    def run(self, workers: int | None, scheduler: str) -> None:
        self._monitor.report(float(self._done.mean()), "Connecting to the cluster" if scheduler else "Starting")
        if self._done.any():
            self._monitor.show(self.result())
        running: dict[Future[Array], Task] = {}
        halt = threading.Event()
        with open_pool(workers, scheduler) as pool:
            try:
                self._work(pool, running, UNWATCHED if pool.remote else Monitor(cancel=halt))
            finally:
                halt.set()
                for future in running:
                    future.cancel()

    def _work(self, pool: Pool, running: dict[Future[Array], Task], task_monitor: Monitor) -> None:
        waiting, capacity = self._tasks(), pool.workers()
        shown = saved = reported = time.monotonic()
        while waiting or running:
            while waiting and len(running) < TASKS_A_WORKER * max(capacity, 1):
                task = next((each for each in waiting if self._can_start(each)), None)
                if task is None:
                    break
                waiting.remove(task)
                case, first = task[0], task[1].start
                before = [self._outcomes[case, first - 1, 1:]] if self._layout.chained and first else []
                future = pool.executor.submit(compute_task, __version__, self._settings, task, task_monitor, *before)
                running[future] = task
            for future in wait(running, POLL, FIRST_COMPLETED).done:
                self._keep(running.pop(future), _answer(future, pool))
            self._monitor.check()
            now = time.monotonic()
            if now - reported > POLL or not (waiting or running):
                reported = now
                self._monitor.report(float(self._done.mean()), self._status(capacity, pool.remote))
            if now - shown > SHOW_EVERY:
                capacity = pool.workers()
                if self._monitor.on_partial is not None and self._done.any():
                    self._monitor.show(self.result())
                shown = time.monotonic()
            if now - saved > SAVE_EVERY:
                self.save()
                saved = time.monotonic()

    def _tasks(self) -> deque[Task]:
        """Round by round through the cases, so that every part of a plot fills in together."""
        size, runs = self._layout.batch, self._settings.runs
        tasks = [
            (case, range(start, min(start + size, runs)))
            for start in range(0, runs, size)
            for case, done in enumerate(self._done)
            if not done[start : start + size].all()
        ]
        # A chain says little before its end, so the first chains are finished first.
        return deque(sorted(tasks, key=lambda task: task[0]) if self._layout.chained else tasks)

    def _can_start(self, task: Task) -> bool:
        case, runs = task
        return not (self._layout.chained and runs.start) or bool(self._done[case, runs.start - 1])

    def _keep(self, task: Task, rows: Array) -> None:
        case, runs = task
        self._outcomes[case, runs.start : runs.stop] = np.column_stack([np.ones(len(runs)), rows])
        self._unsaved = True
        # The pace is measured from the first answer, which has waited for the compiler.
        self._first_answer = self._first_answer or (time.monotonic(), int(self._done.sum()))

    def _status(self, capacity: int, remote: bool) -> str:
        done, total = int(self._done.sum()), self._done.size
        counted = f"{done:,} of {total:,} {run_noun(self._settings)}s"
        if not capacity:
            return f"{counted}, waiting for the cluster's workers"
        counted += " on the cluster" * remote
        if self._first_answer is None:
            return f"{counted}, getting ready"
        elapsed, since = time.monotonic() - self._first_answer[0], done - self._first_answer[1]
        if elapsed < 1 or not since or done == total:
            return counted
        return f"{counted}, about {_rough(elapsed / since * (total - done))} left"


def _answer(future: Future[Array], pool: Pool) -> Array:
    try:
        return future.result()
    except Exception as error:
        if not pool.remote or isinstance(error, MeinhardtError):
            raise
        if isinstance(error, CancelledError):
            raise lost_cluster() from error
        raise ClusterError(
            f"The cluster could not run the study ({type(error).__name__}: {error}). Check that Meinhardt "
            f"{__version__} is installed for the scheduler and every worker."
        ) from error


def _rough(seconds: float) -> str:
    if seconds < 90:
        return f"{math.ceil(seconds)} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
