from dataclasses import replace

import pytest

from meinhardt_gui.gui.common.theme import Tone
from meinhardt_gui.gui.fitting.panel import ALL
from meinhardt_gui.gui.fitting.workspace import FitWorkspace
from meinhardt_gui.gui.session import Session
from meinhardt_gui.project import archive
from tests.fits import circling, concluded, ending, repolarising

PATIENCE_MS = 180_000


@pytest.fixture
def session():
    return Session()


@pytest.fixture
def workspace(qtbot, session):
    workspace = FitWorkspace(session)
    qtbot.addWidget(workspace, before_close_func=FitWorkspace.stop)
    workspace.resize(1366, 660)
    workspace.show()
    return workspace


def test_a_cell_is_shown_beside_simulations_and_then_fitted_until_stop(
    qtbot, workspace, session, unexplained, answers, tmp_path
):
    assert not workspace.run_button.isEnabled()
    session.add_kymographs([circling()])
    workspace.simulate_cells(session.selection)
    qtbot.waitUntil(lambda: workspace.comparison is not None, timeout=PATIENCE_MS)
    assert workspace.view.verdict.tone is Tone.WARNING and "do not look like" in workspace.view.verdict.text()
    assert unexplained(workspace) == []
    answers.append(tmp_path / "beside.csv")
    workspace.export_report()
    qtbot.waitUntil(lambda: workspace.page.saver.text() == "Saved beside.csv.", timeout=PATIENCE_MS)
    workspace.panel.parameters.ticks["D_I"].click()
    workspace.run_button.click()
    qtbot.waitUntil(lambda: workspace.result is not None, timeout=PATIENCE_MS)
    workspace.stop_button.click()
    qtbot.waitUntil(lambda: not workspace.busy, timeout=PATIENCE_MS)
    assert workspace.run_button.text() == "Resume" and "not finished" in workspace.view.verdict.text()
    assert session.project.studies[0].settings.candidates[0].fitted == ("D_A", "sigma_A", "r_A", "D_I")


def test_a_kept_ranking_outlives_its_cell_and_opens_its_winner_in_the_simulator(qtbot, workspace, session, tmp_path):
    session.add_kymographs([repolarising()])
    workspace.simulate_cells(session.selection)
    workspace.panel.model.setCurrentIndex(workspace.panel.model.count() - 1)
    settings = workspace.settings()
    assert workspace.panel.model.value() == ALL and len(settings.candidates) == 4
    lasts = [
        ending(settings.targets[0], logs=(0.1, 0, 0), off=None if place // 2 == 1 else "travel") for place in range(8)
    ]
    archive.save(replace(session.project, cells=(), studies=(concluded(settings, *lasts),)), tmp_path / "a.meinhardt")
    session.begin(archive.load(tmp_path / "a.meinhardt"), None)
    assert workspace.view.verdict.tone is Tone.GOOD and "only “Meinhardt, three" in workspace.view.verdict.text()
    with qtbot.waitSignal(workspace.simulation_requested, timeout=PATIENCE_MS) as sent:
        workspace.open_button.click()
    start = settings.candidates[1].model
    assert sent.args[0].equations == start.equations
    assert sent.args[0].activator_diffusivity == pytest.approx(1.105 * start.activator_diffusivity, rel=1e-3)


def test_a_cell_without_calibration_is_told_what_it_lacks(workspace, session):
    session.add_kymographs([replace(circling(), frame_interval=None)])
    workspace.simulate_cells(session.selection)
    assert "frame interval" in workspace.problem.text() and not workspace.run_button.isEnabled()
