from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt

from meinhardt_gui.gui.session import Session
from meinhardt_gui.gui.studies import desk
from meinhardt_gui.gui.studies.workspace import StudiesWorkspace
from meinhardt_gui.project import archive
from meinhardt_gui.project.model import Project
from meinhardt_gui.recording import Recording
from meinhardt_gui.simulation.microscope import Microscope, film
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.studies.executors import ClusterError
from meinhardt_gui.studies.registry import STUDIES
from meinhardt_gui.studies.runner import run_study

PATIENCE_MS = 180_000
SMALL = {
    "repolarisation": {"runs": 4, "row_values": (0, 0.03), "column_values": (0.0442,)},
    "splitting": {"runs": 2, "noise_levels": (0.02,), "duration": 100},
    "accuracy": {"runs": 2, "deltas": (1, 2), "grid": 100, "time_points": 500, "duration": 5},
    "plan": {"runs": 2, "frame_intervals": (1,), "durations": (60,)},
}


def small(key, **changes):
    return replace(STUDIES[key].quick, **{**SMALL[key], **changes})


@pytest.fixture
def session():
    return Session()


@pytest.fixture
def workspace(qtbot, session):
    workspace = StudiesWorkspace(session)
    qtbot.addWidget(workspace, before_close_func=StudiesWorkspace.stop)
    workspace.resize(1366, 660)
    workspace.show()
    return workspace


@pytest.fixture
def run(qtbot, workspace):
    def run(settings):
        workspace.show_settings(settings)
        qtbot.mouseClick(workspace.run_button, Qt.MouseButton.LeftButton)
        qtbot.waitUntil(lambda: not workspace.busy, timeout=PATIENCE_MS)
        return workspace.result

    return run


@pytest.mark.parametrize("key", STUDIES)
def test_every_study_runs_shows_all_its_plots_and_is_kept(
    qtbot, workspace, session, run, unexplained, answers, tmp_path, key
):
    result = run(small(key))
    assert result.complete and session.project.studies == (result,)
    assert [view.table for view in workspace.board.table_views] == list(result.tables)
    wall, seen = workspace.board.wall, set()
    for _ in result.charts:
        wall.grab()
        seen |= {view.chart for view in wall.views if view.isVisible()}
        workspace.board.more_button.click()
    assert seen == set(result.charts)
    assert unexplained(workspace) == []
    assert workspace.minimumSizeHint().width() <= 1366 and workspace.minimumSizeHint().height() <= 640
    answers.append(tmp_path / "study.csv")
    workspace.export_report()
    qtbot.waitUntil(lambda: not workspace.page.saver.busy, timeout=PATIENCE_MS)
    assert result.tables[0].columns[1] in (tmp_path / "study.csv").read_text(encoding="utf-8-sig")


@pytest.mark.parametrize("key", STUDIES)
def test_the_size_switches_to_the_full_setting_and_keeps_other_entries(workspace, enter, key):
    workspace.study.setCurrentIndex(list(STUDIES).index(key))
    assert workspace.panel.value() == STUDIES[key].quick
    enter(workspace.panel.form.editors["seed"], "5")
    workspace.panel.size_choice.setCurrentIndex(1)
    assert workspace.panel.value() == replace(STUDIES[key].full, seed=5)


def test_another_parameter_brings_its_own_values(workspace):
    editors = workspace.panel.form.editors
    editors["rows"].setCurrentIndex(editors["rows"].findText("Signal strength a"))
    assert 0.0128 in workspace.panel.value().row_values
    assert not workspace.panel.model.editors["signal_strength"].isEnabled()
    editors["columns"].setCurrentIndex(editors["rows"].currentIndex())
    assert "two different" in workspace.problem.text() and not workspace.run_button.isEnabled()


def test_a_result_is_shown_only_beside_its_own_settings(workspace, session, run, enter, tmp_path):
    result = run(small("repolarisation"))
    enter(workspace.panel.form.editors["seed"], "1")
    assert workspace.result is None and not workspace.page.showing and not workspace.export_button.isEnabled()
    workspace.shelf.choice.setCurrentIndex(0)
    assert workspace.result is result and workspace.panel.value() == result.settings
    archive.save(session.project, tmp_path / "kept.meinhardt")
    workspace.shelf.remove_button.click()
    assert workspace.result is None
    session.begin(archive.load(tmp_path / "kept.meinhardt"))
    assert workspace.result.tables == result.tables


def test_a_stopped_study_is_kept_and_resumes_to_the_same_answer(qtbot, workspace, session, monkeypatch):
    settings = small("repolarisation", runs=64, row_values=(0.02, 0.03))

    def stopping_early(settings, monitor, **options):
        def watch(fraction, message):
            if fraction > 0:
                monitor.cancel.set()

        return run_study(settings, replace(monitor, on_progress=watch), **{**options, "workers": 1})

    with monkeypatch.context() as patch:
        patch.setattr(desk, "run_study", stopping_early)
        workspace.show_settings(settings)
        workspace.run_button.click()
        assert not workspace.study.isEnabled()
        qtbot.waitUntil(lambda: not workspace.busy, timeout=PATIENCE_MS)
    assert 0 < session.project.studies[0].done < 128
    assert workspace.run_button.text() == "Resume"
    # A project that was never saved still leaves the work on this computer.
    session.begin(Project())
    workspace.unfinished.action_button.click()
    qtbot.waitUntil(lambda: not workspace.busy, timeout=PATIENCE_MS)
    np.testing.assert_array_equal(session.project.studies[0].outcomes, run_study(settings).outcomes)


def test_stop_ends_a_long_study_and_keeps_what_was_on_show(qtbot, workspace, session):
    workspace.show_settings(small("repolarisation", runs=50_000))
    workspace.run_button.click()
    qtbot.waitUntil(lambda: workspace.result is not None, timeout=PATIENCE_MS)
    seen = workspace.result.done
    workspace.stop_button.click()
    qtbot.waitUntil(lambda: not workspace.busy)
    assert seen <= session.project.studies[0].done < 100_000


def test_the_preferences_choose_the_workers_and_the_cluster(qtbot, workspace, session, run, monkeypatch):
    asked = {}

    def unreachable(settings, monitor, **options):
        asked.update(options)
        raise ClusterError("No scheduler answers.")

    monkeypatch.setattr(desk, "run_study", unreachable)
    session.preferences.workers, session.preferences.scheduler = 1, "tcp://cluster.invalid:8786"
    assert run(small("splitting")) is None
    assert (asked["workers"], asked["scheduler"]) == (1, "tcp://cluster.invalid:8786")
    assert workspace.page.problem.text() == "No scheduler answers."
    assert workspace.run_button.isEnabled()
    workspace.page.problem.action_button.click()
    qtbot.waitUntil(lambda: not workspace.busy, timeout=PATIENCE_MS)
    assert asked["scheduler"] == ""


def test_exported_files_never_overwrite_earlier_ones(qtbot, workspace, run, answers, tmp_path):
    result = run(small("repolarisation"))
    (tmp_path / result.title).mkdir()
    workspace.result = replace(result, charts=result.charts[:1])
    answers.append(tmp_path)
    workspace.export_button.menu().actions()[1].trigger()
    qtbot.waitUntil(lambda: not workspace.page.saver.busy, timeout=PATIENCE_MS)
    suffixes = sorted(path.suffix for path in (tmp_path / f"{result.title} (2)").iterdir())
    assert suffixes == [".csv"] * len(result.tables) + [".png", ".svg"]
    assert not any((tmp_path / result.title).iterdir())


def test_a_plan_takes_its_values_from_a_recording(qtbot, workspace, session):
    trial = film(Parameters(duration=300, initial="homogeneous", linear=True), Microscope(read_noise=0.02))
    session.add_kymographs([Recording(trial.values), trial])
    workspace.show_settings(STUDIES["plan"].quick)
    picker = workspace.panel.picker
    picker.choice.setCurrentIndex(0)
    qtbot.waitUntil(lambda: not picker.runner.busy, timeout=PATIENCE_MS)
    assert "contour length" in picker.notice.text() and workspace.panel.value() == STUDIES["plan"].quick
    picker.choice.setCurrentIndex(1)
    qtbot.waitUntil(lambda: not picker.runner.busy, timeout=PATIENCE_MS)
    assert workspace.panel.value().length == 20
    assert workspace.panel.value().diffusivity == pytest.approx(0.04415, rel=0.3)
