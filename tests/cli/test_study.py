import json
import signal

import pytest

from meinhardt_gui.cli.main import main
from meinhardt_gui.studies import checkpoints, runner

SMALL = "repolarisation --set D_A=0.0442 --row-values 0,0.05 --grid 80"


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(checkpoints, "default_folder", lambda: tmp_path / "state")


@pytest.fixture
def study(capsys):
    def run(options, status=0):
        assert main(["study", *options.split()]) == status
        return capsys.readouterr()

    return run


def test_by_default_the_papers_table_is_covered(study):
    rows = json.loads(study("repolarisation --runs 2 --json").out)
    assert len({(row["D_A"], row["sigma_A"]) for row in rows}) == 30
    assert all(row["runs"] == 2 and row["paper_median"] and {"median", "discarded"} <= row.keys() for row in rows)


def test_another_parameter_brings_its_own_values(study):
    rows = json.loads(study("repolarisation --rows sigma_I --set D_A=0.05 a=0.02 --runs 1 --json").out)
    assert [(row["sigma_I"], row["D_A"]) for row in rows] == [(noise, 0.05) for noise in (0, 0.01, 0.02, 0.03, 0.05)]


@pytest.mark.parametrize(
    ("options", "heading"),
    [
        ("splitting --set sigma_A=0.05 --duration 100", "Front splitting"),
        ("accuracy --quick --deltas 1,2 --set m=100 --time-points 500", "Estimation error"),
        ("plan --frame-intervals 2 --durations 100", "Precision by"),
    ],
)
def test_each_study_prints_tables_and_strict_json(study, options, heading):
    assert study(f"{options} --runs 1").out.startswith(heading)
    rows = json.loads(study(f"{options} --runs 1 --json").out, parse_constant=pytest.fail)
    assert {row["runs"] for row in rows} == {1}


def test_table_figures_and_report_are_written(study, tmp_path):
    study(f"{SMALL} --runs 5 --table times.csv --figures plots --figure-format csv --report study.xlsx")
    assert "0.0,0.0442,47." in (tmp_path / "times.csv").read_text(encoding="utf-8")
    assert (tmp_path / "plots" / "repolarisation-medians.csv").stat().st_size
    assert (tmp_path / "study.xlsx").stat().st_size


def test_ctrl_c_prints_what_is_done_and_the_same_command_goes_on(study, monkeypatch):
    options = f"{SMALL} --runs 100 --workers 1 --json"
    whole, save = study(options).out, checkpoints.Checkpoint.save
    with monkeypatch.context() as patch:
        patch.setattr(runner, "SAVE_EVERY", -1)
        patch.setattr(
            checkpoints.Checkpoint, "save", lambda *args: save(*args) and not signal.raise_signal(signal.SIGINT)
        )
        assert 0 < sum(row["runs"] for row in json.loads(study(options, 130).out)) < 200
    resumed = study(options)
    assert "Going on" in resumed.err
    assert resumed.out == whole


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("repolarisation --runs 0", "Runs per case must lie between"),
        ("repolarisation --workers 0", "at least 1 worker"),
        ("accuracy --table out.pdf", ".csv or .xlsx"),
        ("accuracy --report nowhere/out.pdf", "nowhere"),
        ("plan --exposure 5", "does not fit"),
    ],
)
def test_a_mistake_is_explained_before_any_work(options, message, capsys):
    assert main(["study", *options.split()]) != 0
    assert message in capsys.readouterr().err
