import re
from dataclasses import replace

import numpy as np
import pytest

from meinhardt_gui.gui.simulate.model_choice import NEW_MODEL
from meinhardt_gui.gui.simulate.model_editor import TEMPLATE, ModelEditor
from meinhardt_gui.gui.simulate.typesetting import typeset
from meinhardt_gui.gui.studies.study_panel import panel_for
from meinhardt_gui.project import archive
from meinhardt_gui.project.model import Project
from meinhardt_gui.simulation.parameters import Change, Parameters
from meinhardt_gui.simulation.presets import PRESETS
from meinhardt_gui.simulation.run import simulate
from meinhardt_gui.studies.registry import STUDIES

TYPED = "name: R&D <b>\ndu/dt = D * laplace(u) + k * (1 - u)  # <i>Probe\nD = 0.1\nk = 0.5\nsigma_u = 0.01"


def choose(choice, value):
    choice.set_value(value)
    choice.changed.emit(value)


def test_another_model_brings_its_parameters_fields_and_equations(workspace, settle, unexplained):
    choose(workspace.parameters.model, "three-variable")
    settle()
    view, result = workspace.run_page.view, workspace.run_page.result
    assert result.parameters == PRESETS["three-variable"].parameters
    assert workspace.parameters.form.editors["values.r_B"].value() == 0.6
    assert view.repolarisation_time.text() == "No lasting new front"
    choose(view.second, 2)
    assert view.inhibitor.title.text() == "Global inhibitor B"
    assert np.ptp(view.inhibitor.recording.values, axis=1).max() == 0
    assert unexplained(workspace) == []
    workspace.tabs.setCurrentWidget(page := workspace.equations_page)
    settle()
    assert "J Cell Sci" in page.equations.toPlainText() and "unstable" in page.dispersion.chart.caption


def test_a_typed_model_is_corrected_run_and_saved(workspace, session, settle, enter, answers, tmp_path):
    choose(workspace.parameters.model, NEW_MODEL)
    dialog = workspace.findChild(ModelEditor)
    assert dialog.editor.toPlainText() == TEMPLATE and dialog.problem.text() == ""
    (tmp_path / "mine.txt").write_text(TYPED.replace("k * (", "kk * ("), encoding="utf-8")
    answers.append(tmp_path / "mine.txt")
    dialog.open_button.click()
    assert "Line 2, column 26" in dialog.problem.text() and not dialog.ok_button.isEnabled()
    dialog.problem.action_button.click()
    dialog.editor.insertPlainText("k")
    assert dialog.check() and "<i>Probe" in dialog.equations.toPlainText()
    answers.append("Keep editing")
    dialog.reject()
    dialog.ok_button.click()
    settle()
    assert workspace.run_page.result.activator.values[-1].mean() == pytest.approx(1, abs=0.01)
    assert workspace.parameters.model.currentText() == "R&D <b>" and not workspace.run_page.view.inhibitor.isVisible()

    enter(workspace.parameters.form.editors["values.k"], "0.25")
    enter(workspace.parameters.form.editors["duration"], "5")
    workspace.parameters.edit_button.click()
    workspace.findChildren(ModelEditor)[-1].ok_button.click()
    settle()
    (text,) = session.project.models
    assert "k = 0.25" in text and workspace.run_page.result.parameters == Parameters.of(text, duration=5)
    archive.save(replace(session.project, models=(text, "import os")), tmp_path / "typed.meinhardt")
    workspace.parameters.set_value(Parameters())
    session.begin(archive.load(tmp_path / "typed.meinhardt"))
    assert workspace.parameters.value() == Parameters.of(text)
    assert workspace.parameters.model.count() == 6


def test_an_edit_while_a_run_plays_is_a_change_from_that_moment(qtbot, workspace, settle, enter):
    page, field = workspace.run_page, workspace.parameters.form.editors["activator_diffusivity"]
    workspace.playback.set_value(20.0)
    workspace.run_button.click()
    qtbot.waitUntil(lambda: bool(page.now), timeout=180_000)
    workspace.pause_button.click()
    seen, first = page.view.activator.recording.values.copy(), page.now
    enter(field, "0.08")
    assert page.runner.paused and field.value() == 0.08
    workspace.pause_button.click()
    qtbot.waitUntil(lambda: page.now > first)
    second = page.now
    enter(field, "0.04415")
    qtbot.waitUntil(lambda: page.now > second)
    workspace.stop_button.click()
    settle()
    expected = Parameters(changes=(Change(first, "D_A", 0.08), Change(second, "D_A", 0.04415)))
    assert page.result.parameters == workspace.parameters.value() == expected
    values = page.result.activator.values
    assert np.array_equal(values[: len(seen)], seen)
    assert np.array_equal(values, simulate(expected).activator.values[: len(values)])


def test_a_change_is_added_and_removed_in_its_list(workspace, session, run, settle, enter, tmp_path):
    changes = workspace.parameters.changes
    changes.set_expanded(True)
    enter(changes.new_value, "0.02")
    changes.add_button.click()
    kept = run()
    assert kept.parameters.changes == (Change(50, "D_A", 0.02),)
    archive.save(Project(simulations=(kept,)), tmp_path / "changed.meinhardt")
    session.begin(archive.load(tmp_path / "changed.meinhardt"))
    assert workspace.parameters.value() == kept.parameters
    changes.rows[0].findChild(type(changes.add_button)).click()
    settle()
    assert workspace.run_page.result.parameters == Parameters()


def test_a_study_takes_the_parameters_of_its_model(qtbot, session):
    session.edit(replace(session.project, models=(TEMPLATE,)), "Edit model")
    qtbot.addWidget(panel := panel_for(STUDIES["repolarisation"], session))
    choose(panel.model_choice, "wave-pinning")
    choose(panel.form.editors["rows"], "T_0")
    assert panel.value().parameters(2.1, 0.04).constants["T_0"] == 2.1
    assert panel.value().row_values[2] == 2.3 and not panel.model.editors["values.T_0"].isEnabled()
    panel.set_value(STUDIES["repolarisation"].quick)
    assert panel.value() == STUDIES["repolarisation"].quick
    choose(panel.model_choice, TEMPLATE)
    assert panel.model.value() == Parameters.of(TEMPLATE)


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("k - (u - 1)", "k − (u − 1)"),
        ("(-u)^2 * 2", "(−u)2 · 2"),
        ("exp(k / (u * k))", "exp(k/(uk))"),
        ("k * -u", "k(−u)"),
    ],
)
def test_typesetting_keeps_the_brackets_that_matter(typed, shown):
    page = typeset(Parameters.of(f"{TYPED}\nf = {typed}"), "black", "grey")
    assert f"f = {shown} " in re.sub("<[^>]*>|&#8239;", "", page)
