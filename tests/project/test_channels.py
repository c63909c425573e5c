from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from meinhardt_gui.contours.tracing import Extraction
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.gui.cells.rereading import with_outline_redone
from meinhardt_gui.project import archive
from meinhardt_gui.project.channels import compare_channels
from meinhardt_gui.project.model import Project
from meinhardt_gui.project.results import result_table
from meinhardt_gui.project.summary import analyse_groups, summary_of
from meinhardt_gui.recording import Flaw, Map
from tests.project.cells import assert_identical, cell

GREEN, RED = [0.02, 0.05, 0.1, 0.4], [0.041, 0.09, 0.22, 0.8]


def two_channels(name, green, red):
    made = cell(name, "control", green, signal="GFP")
    recording = replace(made.recording, other_maps=(Map("RFP", made.recording.values[::-1], channel=2, clipped=True),))
    made = replace(made, recording=recording)
    return made.with_result(made.showing("RFP"), cell(name, diffusivity=red).estimate)


@pytest.fixture
def project():
    return Project().added(map(two_channels, "abcd", GREEN, RED))


def test_each_channel_keeps_its_own_result_and_flaws_and_a_change_drops_all(project):
    turned = project.showing("RFP")
    assert [each.estimate.diffusivity for each in turned.cells] == RED
    assert turned.cells[0].recording.flaws == {Flaw.CLIPPED} and not project.cells[0].recording.flaws
    assert turned.showing("GFP").cells[0].recording is project.cells[0].recording
    changed = turned.with_settings([turned.cells[0].id], level=0.9)
    assert [each.title for each in changed.pending] == ["a, GFP", "a, RFP"]
    # A result arrives after the user has turned to the other channel.
    late = changed.showing("GFP").with_result(changed.pending[1], "No.")
    assert [(each.recording.signal, each.error) for each in (late.cells[0], late.views[1])] == [
        ("GFP", ""),
        ("RFP", "No."),
    ]


def test_channels_are_never_pooled_whichever_each_cell_shows(project):
    mixed = project.mapped([project.cells[0].id], lambda each: each.showing("RFP")).added([cell("lone", "control", 9)])
    for probe, values in ("GFP", GREEN), ("RFP", RED):
        analysis = analyse_groups(mixed, probe)
        assert [summary.values for summary in analysis.diffusivity.summaries] == [values]
        assert analysis.sentences[0].startswith(f"control: D of {probe} = ")
        assert any(f"leave out 1 cell with no channel called “{probe}”" in each for each in analysis.caveats)
    with pytest.raises(SettingsError, match="differ in channel"):
        summary_of(mixed, mixed.cells[:2])


def test_a_lone_channel_is_pooled_with_others_whatever_its_file_calls_it_until_it_is_named():
    project = Project().added([cell("a"), cell("b", signal="Channel 1"), cell("c", signal="Channel 2", channel=2)])
    assert project.probes == ("", "Channel 2")
    assert analyse_groups(project).diffusivity.summaries[0].pooled.count == 2


def test_renaming_keeps_the_results_and_refuses_a_name_that_is_taken(project, tmp_path):
    renamed = project.with_channel_renamed(None, "RFP", "Actin")
    table = result_table(renamed)
    assert [row[:2] for row in table.rows[:2]] == [("a", "GFP"), ("a", "Actin")]
    assert [row[3] for row in table.rows[1::2]] == RED
    with pytest.raises(SettingsError, match="already has a channel called “GFP”"):
        project.with_channel_renamed(None, "RFP", "GFP")
    archive.save(renamed, tmp_path / "two.meinhardt")
    assert_identical(archive.load(tmp_path / "two.meinhardt"), renamed)


def test_outlining_again_keeps_the_names_and_the_channel_on_show(project):
    before = project.with_channel_renamed(None, "RFP", "Actin").showing("Actin")
    again = Extraction(two_channels("again", 1, 1).recording, None)
    redone = with_outline_redone(before, before.cells[0].id, [again]).cells[0]
    assert (redone.recording.channels, redone.recording.signal) == (("GFP", "Actin"), "Actin")
    assert (redone.recording.values == again.recording.maps["RFP"].values).all() and redone.pending


def test_channels_are_compared_within_cells(project):
    account = compare_channels(project.added([two_channels("dim", 0.1, None)]))
    (row,) = account.tables[0].rows
    assert row[2:5] == ("RFP / GFP", 4, pytest.approx(stats.gmean(np.divide(RED, GREEN))))
    assert row[-1] == pytest.approx(stats.ttest_rel(np.log(RED), np.log(GREEN)).pvalue)
    assert account.headlines[0].startswith("control: D of RFP is 2.01 times that of GFP")
    assert account.caveats == ("1 cell without a D in one of the channels could not be paired there.",)


def test_a_cell_with_only_an_upper_bound_is_paired_by_its_difference(project):
    last = project.cells[-1]
    bounded = project.with_result(last, replace(last.estimate, diffusivity=1e-6, interval=(0, 0.1), upper_bound=0.1))
    (row,) = compare_channels(bounded).tables[0].rows
    assert row[2:5] == ("RFP − GFP", 4, pytest.approx(np.mean(RED) - 0.17 / 4, abs=1e-5))
