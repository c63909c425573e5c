from dataclasses import replace

import numpy as np
import pytest

from meinhardt_gui.estimation.edge.maps import VELOCITY
from meinhardt_gui.estimation.estimate import estimate
from meinhardt_gui.project.model import Cell
from meinhardt_gui.reports.builder import project_report
from tests.two_probes import Crawler


@pytest.fixture(scope="module")
def two_probes():
    cells = []
    for seed in range(3):
        cell = Cell(recording=replace(Crawler(seed, (2, 0), frames=60).recording(48), name=f"cell {seed}"), group="wt")
        # The first cell's second channel is left for the window to estimate.
        for view in cell.views[: 1 + bool(seed)]:
            cell = cell.with_result(view, estimate(view.recording))
        cells.append(cell)
    return cells


@pytest.fixture
def shown(window, two_probes, settle):
    window.session.add_cells(two_probes)
    settle(window)
    return window


def test_a_channel_is_chosen_for_all_cells_named_beside_its_number_and_no_step_to_undo(shown, settle, typed):
    session, page = shown.session, shown.cells.cell_page.content
    assert not session.project.pending and page.card.title.text() == "D of GFP"
    page.recording.channel.setCurrentIndex(1)
    assert {cell.recording.signal for cell in session.project.cells} == {"RFP"}
    assert (page.card.title.text(), page.recording.heatmap.recording.signal) == ("D of RFP", "RFP")
    assert session.undo_label == "Add cells"
    typed.append("LifeAct <b>")
    shown.cells.cell_menu.rename_channel.trigger()
    assert session.project.probes == ("GFP", "LifeAct <b>") and not session.project.pending
    assert page.card.title.text() == "D of LifeAct <b>"


def test_the_ring_is_the_cells_outline(shown, two_probes):
    ring = shown.cells.cell_page.content.recording.ring
    ring.set_row(30)
    outline = two_probes[0].recording.outlines[30] @ [1, 1j]
    scales = ring.shape() / (outline - outline.mean())
    assert scales == pytest.approx(np.abs(scales).mean())


def test_two_maps_are_shown_in_three_ways_with_their_lead(shown, settle):
    shown.cells.tabs.setCurrentWidget(shown.cells.maps_page)
    page = shown.cells.maps_page.content
    titles = []
    for view in range(page.view.count()):
        page.view.setCurrentIndex(view)
        settle(shown)
        titles.append([each.chart.title for each in page.pictures if each.isVisible()])
    assert titles == [["GFP", "RFP"], ["GFP (green) and RFP (magenta)"], ["GFP / RFP"]]
    page.maps.second.setCurrentText(VELOCITY)
    settle(shown)
    assert page.pictures[1].chart.heatmap.diverging
    assert page.sentence.text().startswith("GFP leads protrusion by")


def test_a_cell_with_one_map_says_what_would_give_more(filled):
    filled.cells.tabs.setCurrentWidget(filled.cells.maps_page)
    assert "one channel and no outlines" in filled.cells.maps_page.content.notice.text()


def test_groups_follow_the_channel_and_have_their_own_lead_as_in_the_report(shown, settle):
    shown.cells.tabs.setCurrentWidget(shown.cells.groups_page)
    view = shown.cells.groups_page.content
    view.channel.setCurrentIndex(1)
    settle(shown)
    assert view.analysis.probe == "RFP"
    view.tabs.setCurrentWidget(view.correlations)
    settle(shown)
    sentence = view.correlations.sheet.headline.text()
    assert sentence.startswith("wt: GFP leads RFP by")
    sections = {each.title: each for each in project_report(shown.session.project).sections}
    assert {"Summary of GFP", "Summary of RFP", "cell 0, RFP", "Maps and timing of cell 2"} <= sections.keys()
    assert sentence in [getattr(block, "text", "") for block in sections["What goes with what"].blocks]
