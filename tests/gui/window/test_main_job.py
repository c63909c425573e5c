"""From a dropped file to a number, a table and a report."""

import csv

import numpy as np
import pytest
from pypdf import PdfReader
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QApplication

from meinhardt_gui.estimation.estimate import estimate
from meinhardt_gui.formatting import number, span
from meinhardt_gui.gui.common.plot import colour_table
from meinhardt_gui.loading import load


def test_a_dropped_file_gives_a_number_a_table_and_a_report(window, drop, settle, recording_file, answers, tmp_path):
    path = recording_file("R&D µ.csv", true_diffusivity=0.05)
    assert window.cells.welcome.isVisible()
    drop(window, path)
    card, expected = window.cells.cell_page.content.card, estimate(load(path)[0])
    assert expected.diffusivity == pytest.approx(0.05, rel=0.3)
    assert card.isVisible()
    assert card.value.text() == number(expected.diffusivity, "µm²/s")
    assert span(expected.interval) in card.interval.text()
    assert card.badge.verdict is expected.verdict
    assert "0.0500 µm²/s" in card.truth.text()

    window.cells.tabs.setCurrentWidget(window.cells.results_page)
    answers.append(tmp_path / "table.csv")
    window.cells.results_page.content.table.export()
    settle(window)
    rows = list(csv.reader((tmp_path / "table.csv").read_text(encoding="utf-8-sig").splitlines()))
    row = next(row for row in rows if "R&D µ" in row)
    assert any(float(entry) == pytest.approx(expected.diffusivity) for entry in row if entry.startswith("0.0"))

    answers.append(tmp_path / "report.pdf")
    window.report_button.click()
    settle(window)
    assert number(expected.diffusivity) in "".join(
        page.extract_text() for page in PdfReader(tmp_path / "report.pdf").pages
    )
    assert "report.pdf" in window.exports.notice.text()


def test_the_heatmap_and_the_ring_are_drawn_in_the_colours_of_the_data(window, recording, settle):
    values = np.zeros((150, 40))
    values[75:, :10] = 1
    window.session.add_kymographs([recording(values=values)])
    settle(window)
    view = window.cells.cell_page.content.recording
    plot, dark, bright = view.heatmap.plot, tuple(colour_table()[0]), tuple(colour_table()[-1])
    picture = plot.grab().toImage()

    def colour_at(seconds, microns):
        point = plot.mapFromScene(plot.view_box.mapViewToScene(QPointF(seconds, microns)))
        return picture.pixelColor(point).getRgb()[:3]

    assert [colour_at(100, 2), colour_at(40, 2), colour_at(100, 7)] == [bright, dark, dark]

    def bright_pixels_by_quarter():
        ring = view.ring.grab().toImage()
        points = ((x, y) for x in range(0, ring.width(), 3) for y in range(0, ring.height(), 3))
        lit = [(x, y) for x, y in points if ring.pixelColor(x, y).getRgb()[:3] == bright]
        return {(x > ring.width() / 2 - 5, y < ring.height() / 2 + 5) for x, y in lit}

    assert bright_pixels_by_quarter() == set()
    view.heatmap.clicked.emit(100.2, 3.0)
    assert view.frame_label.text() == "Frame 101 · 100 s"
    assert bright_pixels_by_quarter() == {(True, True)}


def test_the_papers_method_shows_both_intervals_and_marks_a_raw_figure(window, recording, settle):
    noise = recording(values=np.random.default_rng(3).normal(100, 1, (150, 40)))
    window.session.add_kymographs([noise])
    window.cells.settings.method.setCurrentText("Augmented MLE (paper)")
    settle(window)
    card, result = window.cells.cell_page.content.card, window.session.current.estimate
    assert card.value.text() == "No number"
    assert f"not a measurement: {number(result.raw_diffusivity)}" in card.raw.text()
    for key in "data_driven_interval", "plug_in_interval":
        assert span(result.quantity(key).interval) in card.raw.text()


def test_a_real_recording_opens_in_microns_and_seconds(window, drop, settle, lab_data):
    drop(window, lab_data / "dictyostelium" / "R&D_181127_014_0_300.mat")
    if dialog := window.cells.importer.dialog:
        dialog.accept()
        settle(window)
    page = window.cells.cell_page.content
    assert (page.recording.heatmap.chart.x.unit, page.recording.heatmap.chart.y.unit) == ("s", "µm")
    assert page.card.value.text().endswith("µm²/s")
    assert window.cells.calibration.sources["frame_interval"].text() == "from the file"


def test_simulate_this_cell_opens_it_beside_the_model(filled):
    filled.cells.cell_page.content.card.simulate_button.click()
    assert filled.fitting.isVisible()
    assert filled.fitting.content.panel.cells == [filled.session.current]


def test_a_warning_from_reading_stands_on_the_card_and_is_copied_with_the_result(window, recording, settle):
    window.session.add_kymographs([recording(warnings=("It was a <b>JPEG</b>.",))])
    settle(window)
    card = window.cells.cell_page.content.card
    assert card.next_step.text() == "It was a <b>JPEG</b>."
    card.copy_button.click()
    assert {"It was a <b>JPEG</b>.", f"D: {card.value.text()}"} <= set(QApplication.clipboard().text().splitlines())
