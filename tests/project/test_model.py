from dataclasses import replace

import pytest

from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.project.model import Project
from meinhardt_gui.recording import Provenance
from tests.project.cells import cell, recording


@pytest.fixture
def project():
    return Project().added([cell("a", "control"), cell("b", "control"), cell("c", "treated")])


def estimated(project):
    return [not each.pending for each in project.cells]


def test_only_edits_that_matter_to_an_estimate_drop_it(project):
    first = [project.cells[0].id]
    kept = project.edited(first, name="x", note="y").grouped(first, "z").excluded(first, "blurred")
    assert estimated(kept) == [True, True, True]
    assert estimated(project.with_settings(first, delta=1.0)) == [False, True, True]
    assert estimated(project.calibrated(first, frame_interval=2)) == [False, True, True]
    assert estimated(project) == [True, True, True]


def test_an_edit_that_changes_nothing_is_no_edit(project):
    assert project.with_settings(None, level=0.95) is project
    assert project.grouped([project.cells[0].id], " control ") is project
    assert project.removed(["nobody"]).with_control(None).grouped_by_folder() is project


def test_a_late_result_is_kept_only_if_its_cell_has_not_changed(project):
    before, estimate = project.cells[0], project.cells[0].estimate
    waiting = project.edited([before.id], estimate=None, name="renamed")
    assert waiting.with_result(before, estimate).cells[0].estimate is estimate
    assert waiting.with_result(before, "δ is too small.").pending == ()
    for changed in waiting.with_settings(None, delta=1.0), waiting.calibrated(None, 9), waiting.removed([before.id]):
        assert changed.with_result(before, estimate) is changed


def test_settings_for_all_leave_each_cells_frames_and_front_and_reach_new_cells(project):
    project = project.with_settings([project.cells[1].id], frames=(2, 9), front=0.3)
    project = project.with_settings_for_all(EstimateSettings(method="spectral", frames=(1, 5), front=0.9))
    project = project.added([recording()])
    assert {each.settings.method for each in project.cells} == {"spectral"}
    assert [each.settings.frames for each in project.cells] == [None, (2, 9), None, None]
    assert (project.cells[1].selection.n_frames, project.cells[1].duration) == (8, 7)


def test_names_and_ids_stay_distinct(project):
    project = project.added([project.cells[0], recording("a")])
    assert [each.name for each in project.cells[-2:]] == ["a (2)", "a (3)"]
    assert len({each.id for each in project.cells}) == 5


def test_cells_are_named_and_grouped_by_paths_from_any_system():
    paths = "/lab/control/one.csv", r"D:\lab\Šoštar µ\two.csv", ""
    project = Project().added(replace(recording(""), provenance=Provenance(path)) for path in paths).grouped_by_folder()
    assert [each.name for each in project.cells] == ["one", "two", "Cell"]
    assert project.group_labels == {"control": "control", "Šoštar µ": "Šoštar µ", "": "No group"}


def test_the_control_follows_its_group_through_a_renaming(project):
    renamed = project.with_control("control").with_group_renamed("control", "wild type")
    assert (renamed.groups, renamed.control) == (("wild type", "treated"), "wild type")
