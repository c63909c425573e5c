"""Many cells at once: on this thread and in helper processes, or on a Dask cluster.

Much of an estimate runs in Python, which threads would have to share. The calling thread works too, and a helper is
given nothing until it is ready, so a batch never waits for one to start. Whatever fails elsewhere is done again here,
where its error can be shown.
"""

import multiprocessing.connection
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial
from importlib import import_module
from multiprocessing.context import SpawnContext, SpawnProcess
from queue import Empty, SimpleQueue
from types import ModuleType
from typing import Any, Self, TypeVar

from meinhardt_gui.errors import Cancelled, MeinhardtError, SettingsError
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Recording
from meinhardt_gui.studies.executors import available_cores, open_pool

Item = TypeVar("Item")
Result = TypeVar("Result")

MANY = 8
"""A batch of this size starts its helpers at once. A smaller one waits to see whether it is slow."""
PATIENCE = 3.0
"""In seconds, which is about what a helper takes to start."""
MOST_HELPERS = 15
"""Each takes a few hundred MB."""


class Crew:
    """`workers` counts the calling thread, and is by default one for each core. Close it after use."""

    def __init__(self, workers: int | None = None) -> None:
        if workers is not None and workers < 1:
            raise SettingsError(f"It takes at least 1 worker, not {workers}.")
        self.helpers = min((workers or available_cores()) - 1, MOST_HELPERS)
        self._lock = threading.Lock()
        self._pool: ProcessPoolExecutor | None = None
        self._lifeline: Any = None
        self._closed = False

    def run(
        self,
        task: Callable[[Item, Monitor], Result],
        items: Sequence[Item],
        monitor: Monitor = UNWATCHED,
        verb: str = "Working",
        scheduler: str = "",
    ) -> Iterator[tuple[int, Result | Exception]]:
        """Each item's index with its result or its error, as they come. `task` must be a module's own function."""
        batch = _Batch(task, items)
        with ExitStack() as stack:
            stack.callback(batch.abandon)
            if scheduler.strip():
                cluster = stack.enter_context(open_pool(scheduler=scheduler))
                for _ in items if cluster.workers() else ():
                    batch.hand_over(cluster.executor, again=False)
            elif self.helpers and len(items) > 1:
                timer = threading.Timer(PATIENCE * (len(items) < MANY), self._enlist, [batch])
                timer.start()
                stack.callback(timer.join)
                stack.callback(timer.cancel)
            for done in range(len(items)):
                message = verb + f" {done + 1} of {len(items)}" * (len(items) > 1)
                monitor.report(done / len(items), message)
                part = monitor.part(done / len(items), (done + 1) / len(items))
                yield batch.next(part if len(items) == 1 else part.saying(message))

    def close(self) -> None:
        with self._lock:
            self._closed, pool, self._pool = True, self._pool, None
        if pool is not None:
            self._lifeline.close()
            pool.shutdown(cancel_futures=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _enlist(self, batch: "_Batch") -> None:
        # Where processes cannot be started, the calling thread does it all.
        with self._lock, suppress(OSError, RuntimeError):
            if self._closed or not batch.waiting:
                return
            if self._pool is None:
                context = _Helpers()
                theirs, self._lifeline = context.Pipe(duplex=False)
                self._pool = ProcessPoolExecutor(self.helpers, context, _start_helper, (theirs,))
            pool = self._pool
            for _ in range(min(self.helpers, len(batch.waiting))):
                pool.submit(int).add_done_callback(partial(batch.begin, pool, self.helpers))


def in_order(results: Iterator[tuple[int, Result | Exception]]) -> Iterator[Result | MeinhardtError]:
    """What `Crew.run` gives, in the order of its items. An error that is not meant for the user is raised."""
    early: dict[int, Result | Exception] = {}
    due = 0
    for index, result in results:
        early[index] = result
        while due in early:
            ready, due = early.pop(due), due + 1
            if isinstance(ready, Exception) and not isinstance(ready, MeinhardtError):
                raise ready
            yield ready


def estimate_job(job: tuple[Any, Recording, EstimateSettings], monitor: Monitor) -> Estimate:
    """A first look is shown together with the job's own label."""
    from meinhardt_gui.estimation.estimate import estimate

    label, recording, settings = job
    return estimate(recording, settings, Monitor(None, monitor.cancel, lambda first: monitor.show((label, first))))


class _Helper(SpawnProcess):
    def start(self) -> None:
        """Python would run the main script again in it, and a user's script need not guard against that."""
        script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            super().start()
        finally:
            sys.modules["__main__"] = script


class _Helpers(SpawnContext):
    Process = _Helper


class _Batch:
    def __init__(self, task: Callable[[Any, Monitor], Any], items: Sequence[Any]) -> None:
        self._task, self._items = task, items
        self.waiting = deque(range(len(items)))
        self._returned: SimpleQueue[tuple[int, tuple[Any] | None]] = SimpleQueue()

    def abandon(self) -> None:
        self.waiting.clear()

    def begin(self, pool: Executor, helpers: int, ready: Future[Any]) -> None:
        if not ready.cancelled() and ready.exception() is None:
            self.hand_over(pool)
            # A second item in hand spares the helper the wait for its next, until the end of the batch is near.
            self.hand_over(pool, spare=2 * helpers)

    def hand_over(self, pool: Executor, again: bool = True, spare: int = 0) -> None:
        if len(self.waiting) <= spare or (taken := self._take()) is None:
            return
        index: int = taken

        def landed(future: Future[Any]) -> None:
            failed = future.cancelled() or future.exception() is not None
            self._returned.put((index, None if failed else future.result()))
            if again and not failed:
                self.hand_over(pool, spare=spare)

        try:
            pool.submit(_attempt, self._task, self._items[index]).add_done_callback(landed)
        except RuntimeError:
            self._returned.put((index, None))

    def next(self, monitor: Monitor) -> tuple[int, Any]:
        while True:
            monitor.check()
            if self._returned.empty() and (index := self._take()) is not None:
                break
            with suppress(Empty):
                index, wrapped = self._returned.get(timeout=0.05)
                if wrapped is None:
                    break
                return index, wrapped[0]
        try:
            return index, self._task(self._items[index], monitor)
        except Cancelled:
            raise
        except Exception as error:
            return index, error

    def _take(self) -> int | None:
        try:
            return self.waiting.popleft()
        except IndexError:
            return None


def _attempt(task: Callable[[Any, Monitor], Any], item: Any) -> tuple[Any] | None:
    try:
        return (task(item, UNWATCHED),)
    except Exception:
        return None


def _start_helper(lifeline: Any) -> None:
    """A helper ends the moment that its crew is closed, or the program that started it dies."""

    def watch() -> None:
        multiprocessing.connection.wait([lifeline])
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
    # Its libraries take longer to load than most cells to estimate.
    import_module("meinhardt_gui.estimation.noise_aware.method")
