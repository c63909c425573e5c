from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.plot import colour_table
from meinhardt_gui.gui.common.text import PlainLabel
from meinhardt_gui.reports.builder import cell_report
from meinhardt_gui.reports.document import Figures


def test_the_card_says_one_thing_to_do_and_a_gap_once(window, recording, settle):
    values = recording().values.copy()
    values[40:43] = np.nan
    said = {"warnings": ("On 3 frames (41-43) the cell was not found: left as gaps.",)}
    window.session.add_kymographs([recording(values=values, notes=("No values in 3 frames: left as gaps.",), **said)])
    settle(window)
    card = window.cells.cell_page.content.card
    assert [each.text().split("\n")[0] for each in card.findChildren(Notice) if each.isVisible()] == [
        "Report D with its interval."
    ]
    for section in card.remarks, card.details:
        section.set_expanded(True)
    labels = [label.text() for label in card.findChildren(PlainLabel) if label.isVisible()]
    assert [text for text in labels if "gaps" in text.lower()] == [*said["warnings"]]


def test_the_papers_controls_are_in_view_and_its_kernel_is_drawn_to_scale(filled, settle):
    form, markers = filled.cells.settings, filled.cells.cell_page.content.recording.markers
    controls = [editor.widgets[0] for name, editor in form.main_editors.items() if not name.startswith("pulse")]
    assert not any(each.isVisible() for each in (*controls, markers.kernel))
    form.method.setCurrentText("Augmented MLE (paper)")
    assert all(each.isVisible() and each.isEnabled() for each in controls) and not form.expert.expanded
    controls[1].setCurrentText("Triweight")
    settings = filled.session.current.settings
    assert settings.kernel == "triweight" and settings.delta > 0
    assert np.nanmax(markers.kernel.yData) - np.nanmin(markers.kernel.yData) == pytest.approx(2 * settings.delta)
    settle(filled)
    assert "under-resolved" not in [finding.code for finding in filled.session.current.estimate.findings]


def test_cells_share_one_scale_on_the_screen_and_in_reports(window, recording, settle):
    dim, bright = recording("dim"), recording("bright", seed=1)
    window.session.add_kymographs([dim, replace(bright, values=bright.values + 50)])
    settle(window)
    view = window.cells.cell_page.content.recording
    view.colours.click()
    view.colours.colour_map.setCurrentText("Magma")
    view.colours.shared.click()
    view.colours.panel.hide()
    low, high = view.heatmap.levels
    assert low < 100 and high > 150 and not window.session.project.pending
    for cell in window.session.project.cells:
        blocks = cell_report(window.session.project, cell.id).sections[0].blocks
        heatmap = next(block for block in blocks if isinstance(block, Figures)).charts[0].heatmap
        assert (heatmap.levels, heatmap.colour_map) == ((low, high), "magma")
    view.colours.low.set_value(high + 1)
    view.colours.low.changed.emit(high + 1)
    assert "below its high end" in view.colours.notice.text() and view.heatmap.levels == (low, high)


@pytest.mark.parametrize("colour_map", ["viridis", "gray_r", "cividis"])
def test_a_figure_has_the_size_the_zoom_and_the_colours_that_were_chosen(
    window, recording, settle, tmp_path, monkeypatch, colour_map
):
    # Three bands in time, of which the zoom leaves only the second.
    window.session.add_kymographs([recording(values=np.repeat([0.0, 25.0, 100.0], 50)[:, None] + np.zeros(40))])
    project = window.session.project.mapped(None, lambda cell: cell.with_look(colour_map=colour_map, limits=(0, 50)))
    window.session.edit(project, "Change colours")
    settle(window)
    heatmap = window.cells.cell_page.content.recording.heatmap
    heatmap.view_box.setXRange(55, 95, padding=0)
    monkeypatch.setattr(dialogs, "save_file", lambda *_: tmp_path / "figure.tif")
    dialog = heatmap.prepare()
    dialog.width_field.set_value(85.0)
    dialog.height_field.set_value(50.8)
    dialog.accept()
    settle(window)
    with Image.open(tmp_path / "figure.tif") as picture:
        assert picture.size == (2007, 1200)
        row = np.asarray(picture.convert("RGB"), dtype=int)[500, 400:1500]
    assert np.abs(row - colour_table(False, colour_map)[128]).max() <= 3
