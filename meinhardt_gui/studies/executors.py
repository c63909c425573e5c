"""Where a study's tasks run: on this computer's threads, or on a Dask cluster."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

from meinhardt_gui.errors import MeinhardtError, SettingsError

CONNECT_SECONDS = 5
MOST_THREADS_A_CORE = 4


class ClusterError(MeinhardtError):
    """A cluster cannot be reached, or cannot run the study."""


@dataclass(frozen=True)
class Pool:
    executor: Executor
    workers: Callable[[], int]
    """How many tasks can run at once just now. A cluster's workers come and go."""
    remote: bool = False


def available_cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


@contextmanager
def open_pool(workers: int | None = None, scheduler: str = "") -> Iterator[Pool]:
    """`workers` threads, by default one a core, or all the workers of the Dask scheduler at that address."""
    if workers is not None and workers < 1:
        raise SettingsError(f"A study needs at least 1 worker, not {workers}.")
    if scheduler.strip():
        with _cluster(scheduler.strip()) as pool:
            yield pool
        return
    count = min(workers or available_cores(), MOST_THREADS_A_CORE * available_cores())
    threads = ThreadPoolExecutor(count, thread_name_prefix="study")
    try:
        yield Pool(threads, lambda: count)
    finally:
        # A thread that is compiling cannot be interrupted, and Stop must not wait for it.
        threads.shutdown(wait=False, cancel_futures=True)


@contextmanager
def _cluster(address: str) -> Iterator[Pool]:
    try:
        from distributed import Client
    except ImportError:
        raise ClusterError(
            'Running on a cluster needs Dask. Install it with: pip install "meinhardt-gui[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ClusterError(
            f"No Dask scheduler answered at '{address}'. Check that it is running and that the address looks like "
            "tcp://HOST:8786, or leave the address out to run on this computer."
        ) from error

    def threads() -> int:
        try:
            if client.status == "running":
                return sum(client.nthreads().values())
        except (OSError, AttributeError):
            # A client that is just losing its scheduler has None in its place.
            pass
        raise lost_cluster()

    try:
        yield Pool(client.get_executor(pure=False), threads, remote=True)
    finally:
        client.close()


def lost_cluster() -> ClusterError:
    return ClusterError("The connection to the cluster was lost. Start the study again to go on from where it was.")
