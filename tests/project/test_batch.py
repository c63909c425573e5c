import multiprocessing
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from meinhardt_gui.errors import Cancelled, InputError, SettingsError
from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.progress import Monitor
from meinhardt_gui.project.batch import Crew, estimate_job
from tests.estimation.recordings import field, noisy, recording
from tests.project.tasks import meet


def test_helpers_share_the_work_and_what_fails_or_dies_there_is_done_here(tmp_path):
    with Crew(2) as crew:
        found = dict(crew.run(meet, [(tmp_path, "work")] * 8))
        assert sorted(found) == [*range(8)] and len(set(found.values())) == 2
        (tmp_path / "met").unlink()
        errors = dict(crew.run(meet, [(tmp_path, "fail")] * 8))
        assert all(isinstance(each, InputError) for each in errors.values()) and len(errors) == 8
        (tmp_path / "met").unlink()
        assert dict(crew.run(meet, [(tmp_path, "die")] * 8)) == dict.fromkeys(range(8), os.getpid())
    assert not multiprocessing.active_children()


def test_a_script_with_no_main_guard_runs_once(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import pathlib; from meinhardt_gui.project.batch import Crew; from tests.project.tasks import meet\n"
        "print('ran', flush=True)\n"
        "with Crew(2) as crew: list(crew.run(meet, [(pathlib.Path(__file__).parent, 'work')] * 8))\n"
    )
    variables = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    done = subprocess.run([sys.executable, script], env=variables, capture_output=True, text=True, timeout=100)
    assert (done.stdout, done.stderr) == ("ran\n", "")


def test_stop_ends_a_batch_and_its_helpers():
    stop, threads = threading.Event(), threading.active_count()
    with pytest.raises(Cancelled), Crew(2) as crew:
        for _ in crew.run(lambda item, monitor: time.sleep(0.01), range(1000), Monitor(cancel=stop)):
            stop.set()
    assert not multiprocessing.active_children() and threading.active_count() <= threads
    with pytest.raises(SettingsError, match="at least 1 worker"):
        Crew(0)


def test_a_cluster_gives_the_same_estimates():
    distributed = pytest.importorskip("distributed")
    jobs = [(seed, recording(noisy(field(seed, frames=60), seed)), EstimateSettings()) for seed in range(2)]
    cluster = distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp://", host="127.0.0.1", dashboard_address=None
    )
    with cluster, Crew(1) as crew:
        here, there = (
            dict(crew.run(estimate_job, jobs, scheduler=address)) for address in ("", cluster.scheduler_address)
        )
        assert cluster.workers[0].state.executed_count == 2
    assert [there[index].interval for index in range(2)] == [here[index].interval for index in range(2)]
