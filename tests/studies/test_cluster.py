"""Against a real Dask cluster of worker processes, which listens on the loopback address only."""

import socket
import sys
from dataclasses import replace

import numpy as np
import pytest

from meinhardt_gui.progress import Monitor
from meinhardt_gui.studies import checkpoints, executors, runner
from meinhardt_gui.studies.executors import ClusterError
from meinhardt_gui.studies.repolarisation.settings import RepolarisationSettings
from meinhardt_gui.studies.runner import run_study

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")
STUDY = RepolarisationSettings(row_values=(0.02, 0.1), column_values=(0.05,), runs=300, grid=100)


def local_cluster(**options):
    # Dask serves a few web pages even without its dashboard, so those are tied to a free loopback port too.
    return distributed.LocalCluster(
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        threads_per_worker=1,
        **options,
    )


@pytest.fixture(autouse=True)
def shown_at_every_answer(monkeypatch):
    monkeypatch.setattr(runner, "SHOW_EVERY", -1)


def test_a_cluster_that_loses_a_worker_gives_exactly_what_threads_give():
    threads = run_study(STUDY)
    lost = []
    with local_cluster(n_workers=2) as cluster:
        workers = [psutil.Process(nanny.pid) for nanny in cluster.workers.values()]
        sockets = [each for process in (psutil.Process(), *workers) for each in process.net_connections()]
        assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}

        def kill_a_busy_worker(partial):
            busy = [address for address, worker in list(cluster.scheduler.workers.items()) if worker.processing]
            if busy and not lost:
                nanny = next(nanny for nanny in cluster.workers.values() if nanny.worker_address == busy[0])
                lost.append((busy[0], partial.done))
                psutil.Process(nanny.pid).kill()

        result = run_study(STUDY, Monitor(on_partial=kill_a_busy_worker), scheduler=cluster.scheduler_address)
        ((address, done_by_then),) = lost
        assert address not in cluster.scheduler.workers
    assert 0 < done_by_then < result.total
    assert np.array_equal(result.outcomes, threads.outcomes, equal_nan=True)
    assert result.records == threads.records


def test_a_lost_scheduler_is_reported_and_progress_is_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(executors, "CONNECT_SECONDS", 1)
    study = replace(STUDY, runs=2000)
    with local_cluster(n_workers=1, processes=False, protocol="tcp://") as cluster:
        monitor = Monitor(on_partial=lambda _: cluster.close())
        with pytest.raises(ClusterError, match="connection to the cluster was lost"):
            run_study(study, monitor, scheduler=cluster.scheduler_address, checkpoints=tmp_path)
    assert checkpoints.interrupted(tmp_path) == [study]


def test_an_address_with_no_scheduler_is_reported(monkeypatch):
    monkeypatch.setattr(executors, "CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(ClusterError, match="No Dask scheduler answered"):
            run_study(STUDY, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_missing_dask_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ClusterError, match=r"meinhardt-gui\[cluster\]"):
        run_study(STUDY, scheduler="unused")


def test_a_worker_with_another_version_refuses():
    with pytest.raises(ClusterError, match="same version"):
        runner.compute_task("0.0", STUDY, (0, range(1)), Monitor())
