import numpy as np
import pytest

from meinhardt_gui import loading
from meinhardt_gui.estimation.repolarisation import repolarisation
from meinhardt_gui.gui.simulate.microscope_view import against_truth
from meinhardt_gui.project import archive
from meinhardt_gui.project.model import Project
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.presets import PRESETS
from meinhardt_gui.simulation.run import simulate

PATIENCE_MS = 180_000


def test_the_threshold_and_front_retime_a_run_and_go_with_it(workspace, session, run, tmp_path):
    before, view = run(), workspace.run_page.view
    for field, text in (view.threshold, "0.7"), (view.front, "45"):
        field.setText(text)
        field.commit()
    expected = repolarisation(before.activator, 0.7, 0.45).time
    assert expected > repolarisation(before.activator, 0.5, 0.5).time + 5
    assert view.repolarisation_time.text() == f"{expected:.1f} s"
    workspace.run_page.send_button.click()
    workspace.run_page.keep_button.click()
    for timing in session.project.cells[0].settings, session.project.simulations[0]:
        assert (timing.threshold, timing.front) == (0.7, 0.45)
    archive.save(session.project, tmp_path / "timed.meinhardt")
    view.set_timing(before)
    session.begin(archive.load(tmp_path / "timed.meinhardt"))
    assert (view.threshold.value(), view.repolarisation_time.text()) == (0.7, f"{expected:.1f} s")


def test_a_preset_runs_and_reports_its_time_to_repolarisation(workspace, settle, unexplained):
    assert not workspace.run_page.showing
    workspace.parameters.preset.setCurrentIndex(list(PRESETS).index("deterministic"))
    settle()
    view = workspace.run_page.view
    assert float(view.repolarisation_time.text().removesuffix(" s")) == pytest.approx(47.9, abs=0.3)
    assert view.negative.text() == "None"
    expected = simulate(PRESETS["deterministic"].parameters)
    np.testing.assert_array_equal(view.activator.recording.values, expected.activator.values)
    np.testing.assert_array_equal(view.inhibitor.recording.values, expected.inhibitor.values)
    assert unexplained(workspace) == []
    assert workspace.minimumSizeHint().width() <= 1366 and workspace.minimumSizeHint().height() <= 640


def test_the_picture_follows_an_edit_and_reports_negative_values(workspace, run, settle, enter):
    run()
    enter(workspace.parameters.form.editors["activator_noise"], "0,5")
    assert workspace.run_page.result is None and not workspace.run_page.send_button.isEnabled()
    settle()
    assert workspace.run_page.result.parameters.activator_noise == 0.5
    assert workspace.parameters.preset.value() is None
    assert workspace.run_page.view.negative.text().startswith("From")
    assert "negative" in workspace.run_page.view.warnings.text()


def test_an_unstable_step_is_refused_beside_the_run_button(workspace, run, settle, enter):
    run()
    enter(workspace.parameters.form.editors["time_step"], "1")
    assert "largest allowed step" in workspace.problem.text()
    assert not workspace.run_button.isEnabled() and not workspace.run_page.showing
    enter(workspace.parameters.form.editors["time_step"], "")
    settle()
    assert not workspace.problem.isVisible() and workspace.run_page.result is not None


def test_pause_holds_the_picture_and_stop_keeps_the_frames_so_far(qtbot, workspace, settle):
    heatmap = workspace.run_page.view.activator
    workspace.playback.set_value(20.0)
    workspace.run_button.click()
    qtbot.waitUntil(lambda: heatmap.recording is not None, timeout=PATIENCE_MS)
    workspace.pause_button.click()
    held = heatmap.recording.n_frames
    qtbot.wait(300)
    assert heatmap.recording.n_frames == held
    workspace.pause_button.click()
    qtbot.waitUntil(lambda: heatmap.recording.n_frames > held)
    workspace.stop_button.click()
    settle()
    frames = heatmap.recording.values
    assert held < len(frames) < Parameters().n_frames
    np.testing.assert_array_equal(frames, simulate().activator.values[: len(frames)])


def test_a_profile_from_a_file_is_the_first_frame(qtbot, workspace, run, answers, tmp_path):
    panel = workspace.parameters
    panel.form.editors["initial"].setCurrentIndex(3)
    assert "No initial profile" in workspace.problem.text()
    (tmp_path / "empty.csv").touch()
    answers.append(tmp_path / "empty.csv")
    panel.profile.button.click()
    qtbot.waitUntil(lambda: "empty.csv" in panel.profile.notice.text(), timeout=PATIENCE_MS)
    profile = 2 + np.sin(np.arange(400) * 2 * np.pi / 400)
    np.savetxt(tmp_path / "start.csv", profile)
    answers.append(tmp_path / "start.csv")
    panel.profile.button.click()
    qtbot.waitUntil(workspace.run_button.isEnabled)
    np.testing.assert_allclose(run().activator.values[0], profile)


def test_a_run_is_sent_to_cells_saved_and_reported(qtbot, workspace, session, run, answers, tmp_path):
    simulation, page = run(), workspace.run_page
    page.send_button.click()
    assert session.current.recording.true_diffusivity == 0.04415
    answers.extend([tmp_path / "run", tmp_path / "run.xlsx"])
    page.export_button.menu().actions()[0].trigger()
    workspace.export_report()
    qtbot.waitUntil(lambda: not page.saver.busy, timeout=PATIENCE_MS)
    np.testing.assert_allclose(loading.load(tmp_path / "run.csv")[0].values, simulation.activator.values, rtol=1e-6)
    assert (tmp_path / "run.xlsx").stat().st_size > 0


def test_a_kept_run_comes_back_with_the_project(workspace, session, run, settle, enter, tmp_path):
    first = run()
    workspace.run_page.keep_button.click()
    assert not workspace.run_page.keep_button.isEnabled()
    enter(workspace.parameters.form.editors["seed"], "7")
    settle()
    assert workspace.shelf.choice.value() is None
    archive.save(session.project, tmp_path / "kept.meinhardt")
    session.begin(Project())
    assert not workspace.run_page.showing and not workspace.shelf.isVisible()
    session.begin(archive.load(tmp_path / "kept.meinhardt"))
    assert not workspace.busy and workspace.parameters.value() == first.parameters
    np.testing.assert_array_equal(workspace.run_page.view.activator.recording.values, first.activator.values)
    workspace.shelf.remove_button.click()
    assert session.project.simulations == ()
    session.undo()
    assert workspace.shelf.choice.currentText() == "1. The paper's cell, seed 0"


def test_the_microscope_sets_each_method_beside_the_truth(workspace, session, settle, enter, unexplained):
    page = workspace.microscope_page
    workspace.tabs.setCurrentWidget(page)
    enter(workspace.microscope.editors["columns"], "80")
    settle()
    assert page.result.recording.n_positions == 80
    assert [found.method for found in page.result.estimates] == ["noise-aware", "augmented-mle", "spectral"]
    assert 0.04415 in [guide.start for guide in page.view.chart.chart.guides]
    assert page.view.cards[1].outcome.text().startswith("Misses")
    assert unexplained(workspace) == []
    page.send_button.click()
    assert session.current.recording is page.result.recording
    enter(workspace.microscope.editors["exposure"], "5")
    assert "does not fit" in workspace.problem.text() and not page.showing


def test_recovering_the_truth_is_judged_by_the_interval():
    assert against_truth(0.05, (0.03, 0.06), 0.04) == "Recovers the true D (25% too high)."
    assert against_truth(0.01, (0.009, 0.011), 0.04) == "Misses the true D (75% too low)."
