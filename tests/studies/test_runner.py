import subprocess
import sys
import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.progress import Monitor
from meinhardt_gui.studies import checkpoints, runner
from meinhardt_gui.studies.registry import STUDIES
from meinhardt_gui.studies.repolarisation.settings import RepolarisationSettings
from meinhardt_gui.studies.runner import check_study, run_study

SMALL = RepolarisationSettings(row_values=(0.02, 0.1), column_values=(0.05,), runs=110, grid=50)


@pytest.fixture(scope="module")
def whole():
    return run_study(SMALL, workers=1)


@pytest.fixture
def tasks(monkeypatch):
    """The tasks that were computed."""
    seen, compute = [], runner.compute_task

    def counting(version, settings, task, monitor):
        seen.append(task)
        return compute(version, settings, task, monitor)

    monkeypatch.setattr(runner, "compute_task", counting)
    return seen


@pytest.fixture
def stopped(monkeypatch):
    """Runs a study and stops it once some of it is done."""

    def run(settings, **options):
        stop = threading.Event()
        monkeypatch.setattr(runner, "SHOW_EVERY", -1)
        return run_study(settings, Monitor(cancel=stop, on_partial=lambda _: stop.set()), workers=1, **options)

    return run


def same(first, second):
    return np.array_equal(first.outcomes, second.outcomes, equal_nan=True) and first.tables == second.tables


def test_results_depend_on_the_seed_only(whole):
    assert whole.complete
    assert same(run_study(SMALL, workers=3), whole)
    assert not same(run_study(replace(SMALL, seed=1)), whole)
    assert len(np.unique(whole.outcomes[0, :, 1])) == SMALL.runs


def test_a_case_gives_the_same_paths_in_any_table(whole):
    alone = run_study(replace(SMALL, row_values=(0.1,), runs=30))
    assert np.array_equal(alone.outcomes[0], whole.outcomes[1, :30], equal_nan=True)


def test_stop_keeps_what_is_done_and_resuming_does_only_the_rest(whole, stopped, tasks):
    part = stopped(SMALL)
    assert 0 < part.done < part.total
    assert part.notes[0].startswith("Not finished")
    for thread in threading.enumerate():
        if thread.name.startswith("study"):
            thread.join()
    tasks.clear()
    assert same(run_study(SMALL, resume=part), whole)
    assert sum(len(runs) for _, runs in tasks) == part.total - part.done


def test_a_result_with_other_settings_is_not_resumed(whole):
    other = replace(SMALL, threshold=0.4)
    assert same(run_study(other, resume=whole), run_study(other))


def test_a_killed_study_goes_on_from_its_checkpoint(whole, tmp_path):
    script = (
        "import pathlib, sys, time\n"
        "from meinhardt_gui.progress import Monitor\n"
        "from meinhardt_gui.simulation.parameters import Parameters\n"
        "from meinhardt_gui.studies import runner\n"
        "from meinhardt_gui.studies.repolarisation.settings import RepolarisationSettings\n"
        "folder, runner.SAVE_EVERY, runner.SHOW_EVERY = pathlib.Path(sys.argv[1]), -1, -1\n"
        "hang = Monitor(on_partial=lambda _: time.sleep(600 if any(folder.glob('study-*')) else 0))\n"
        f"runner.run_study({SMALL!r}, hang, workers=1, checkpoints=folder)"
    )
    with subprocess.Popen([sys.executable, "-c", script, tmp_path]) as process:
        while process.poll() is None and not checkpoints.interrupted(tmp_path):
            time.sleep(0.05)
        process.kill()
    assert checkpoints.interrupted(tmp_path) == [SMALL]
    shown = []
    assert same(run_study(SMALL, Monitor(on_partial=shown.append), checkpoints=tmp_path), whole)
    assert 0 < shown[0].done < whole.total
    assert checkpoints.interrupted(tmp_path) == []


def test_a_damaged_checkpoint_is_passed_over(whole, stopped, tmp_path):
    stopped(SMALL, checkpoints=tmp_path)
    path = checkpoints.Checkpoint(tmp_path, SMALL).path
    path.write_bytes(path.read_bytes()[:900])
    assert checkpoints.interrupted(tmp_path) == []
    assert same(run_study(SMALL, checkpoints=tmp_path), whole)


def test_a_folder_that_cannot_be_written_is_mentioned_and_costs_nothing(stopped, tmp_path):
    (tmp_path / "file").touch()
    part = stopped(SMALL, checkpoints=tmp_path / "file" / "studies")
    assert part.done
    assert "could not be saved" in part.notes[1]


@pytest.mark.parametrize("study", STUDIES.values(), ids=list(STUDIES))
@pytest.mark.filterwarnings("error")
def test_a_study_stopped_at_once_has_empty_tables_and_a_usable_checkpoint(study, tmp_path):
    stop = threading.Event()
    stop.set()
    result = run_study(study.full, Monitor(cancel=stop))
    assert result.done == 0
    assert result.charts
    assert all(len(row) == len(table.columns) for table in result.tables for row in table.rows)
    checkpoints.Checkpoint(tmp_path, study.full).save(result.outcomes)
    assert checkpoints.interrupted(tmp_path) == [study.full]


def test_impossible_requests_are_refused():
    with pytest.raises(SettingsError, match="at least 1 worker"):
        run_study(SMALL, workers=0)
    with pytest.raises(SettingsError, match="too much memory"):
        check_study(replace(STUDIES["splitting"].full, runs=100_000))
