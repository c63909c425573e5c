from dataclasses import replace

import numpy as np
import pytest
import tifffile
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog

from meinhardt_gui.contours.extraction import extract
from meinhardt_gui.gui.movie import dialog as dialog_module
from meinhardt_gui.gui.movie.dialog import MovieDialog
from meinhardt_gui.gui.movie.overlays import CHOSEN
from meinhardt_gui.gui.movie.view import MovieView
from meinhardt_gui.readers.movies.opening import open_movie
from tests.movies import cell, centres, save, two_cells

PATIENCE = 60_000


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(dialog_module, "RESTART_MS", 10)
    return save(tmp_path / "cells.tif", two_cells())


@pytest.fixture
def shown(qtbot):
    def show(dialog):
        qtbot.addWidget(dialog)
        dialog.show()
        finished(qtbot, dialog)
        return dialog

    return show


def finished(qtbot, dialog):
    qtbot.waitUntil(lambda: bool(dialog.extractions and dialog.picker.shapes), timeout=PATIENCE)


def click(qtbot, dialog, point, modifier=Qt.KeyboardModifier.NoModifier):
    canvas = dialog.picker.player.canvas
    qtbot.mouseClick(canvas, Qt.MouseButton.LeftButton, modifier, canvas.to_widget(point).toPoint())


def type_into(qtbot, field, text):
    field.selectAll()
    qtbot.keyClicks(field, text)
    qtbot.keyClick(field, Qt.Key.Key_Return)


def test_the_dialog_gives_what_the_command_line_does(qtbot, shown, path):
    dialog = shown(MovieDialog(path))
    type_into(qtbot, dialog.panel.frame_interval, "3")
    assert dialog.isVisible()
    dialog.add_button.click()
    with open_movie(path) as movie:
        expected = extract(movie)[0].recording
    assert dialog.result() == QDialog.DialogCode.Accepted
    assert (dialog.extractions[0].recording.values == expected.values).all()
    assert dialog.extractions[0].recording.frame_interval == 3


def test_clicking_switches_and_adds_cells(qtbot, shown, path):
    dialog = shown(MovieDialog(path))
    shift = Qt.KeyboardModifier.ShiftModifier
    for point, modifier, expected in (
        (120 + 50j, Qt.KeyboardModifier.NoModifier, [120]),
        (40 + 50j, shift, [120, 40]),
        (120 + 50j, shift, [40]),
    ):
        click(qtbot, dialog, point, modifier)
        finished(qtbot, dialog)
        assert [centres(each.tracing)[0, 0] for each in dialog.extractions] == pytest.approx(expected, abs=1)
    qtbot.keyClick(dialog.picker.player.canvas, Qt.Key.Key_2, Qt.KeyboardModifier.ControlModifier)
    finished(qtbot, dialog)
    assert dialog.add_button.text() == "Use these 2 cells"


def test_a_cell_keeps_its_number_when_it_is_picked(qtbot, shown, path):
    dialog = shown(MovieDialog(path))
    canvas = dialog.picker.player.canvas
    for key, modifier in (
        (Qt.Key.Key_2, Qt.KeyboardModifier.NoModifier),
        (Qt.Key.Key_1, Qt.KeyboardModifier.ControlModifier),
    ):
        qtbot.keyClick(canvas, key, modifier)
        finished(qtbot, dialog)
        places = {overlay.label: overlay.ring.mean().real for overlay in canvas.overlays}
        assert places == pytest.approx({"1": 40, "2": 120}, abs=1)
    places = {each.recording.name: centres(each.tracing)[0, 0] for each in dialog.extractions}
    assert places == pytest.approx({"cells cell 1": 40, "cells cell 2": 120}, abs=1)
    assert dialog.cell_choice.currentText() == "Cell 2"
    just_outside = canvas.overlays[1].ring.real.max() + 4 + 50j
    canvas.picked.emit(just_outside, False)
    assert dialog.picker.numbers(1) == [1]


def test_a_result_is_never_accepted_against_newer_settings(qtbot, shown, path):
    dialog = shown(MovieDialog(path))
    type_into(qtbot, dialog.panel.band_width, "2")
    assert dialog.heatmap.recording is None
    with qtbot.waitSignal(dialog.accepted, timeout=PATIENCE):
        dialog.add_button.click()
    tracing = dialog.extractions[0].tracing
    assert tracing.band[1] - tracing.band[0] == pytest.approx(8)
    again = shown(MovieDialog.for_outlines(tracing))
    assert again.extractions[0].tracing.band == tracing.band
    assert again.panel.pixel_size.value() is None
    qtbot.addWidget(other := MovieDialog.for_outlines(replace(tracing, movie=replace(tracing.movie, fingerprint="0"))))
    qtbot.waitUntil(lambda: "not the movie that was outlined" in other.notice.text(), timeout=PATIENCE)


def test_the_slider_and_the_kymograph_follow_each_other_close_up(qtbot, shown, path):
    dialog = shown(MovieDialog(path))
    player = dialog.picker.player
    dialog.picker.zoom_button.click()
    dialog.heatmap.frame_hovered.emit(10)
    qtbot.waitUntil(lambda: player.shown == 11, timeout=PATIENCE)
    assert player.canvas.overlays[0].ring.mean() == pytest.approx(50 + 50j, abs=1)
    assert player.canvas.home.width() < 80
    assert player.canvas.home.contains(68, 50)


def test_stop_and_start_again(qtbot, shown, path):
    dialog = shown(MovieDialog(path))
    dialog.runner.started.connect(dialog.runner.stop, Qt.ConnectionType.SingleShotConnection)
    with qtbot.waitSignal(dialog.runner.stopped, timeout=PATIENCE):
        dialog.panel.background.click()
    assert not dialog.add_button.isEnabled()
    dialog.notice.action_button.click()
    finished(qtbot, dialog)
    assert dialog.extractions[0].tracing.settings.subtract_background


def test_another_channel_and_outlines_from_a_file(qtbot, shown, answers, tmp_path):
    frames = two_cells(6)
    dialog = shown(MovieDialog(save(tmp_path / "two.tif", np.stack([frames, 3 * frames], axis=1), "TCYX")))
    first = dialog.extractions[0].recording
    dialog.panel.channel.setCurrentIndex(1)
    finished(qtbot, dialog)
    assert dialog.extractions[0].recording.values == pytest.approx(3 * first.values, rel=0.01)
    assert not dialog.extractions[0].recording.guesses
    click(qtbot, dialog, 40 + 50j, Qt.KeyboardModifier.ShiftModifier)
    tifffile.imwrite(tmp_path / "mask.tif", np.array([cell(120, cortex=0) > 15] * 6, np.uint8))
    answers.append(tmp_path / "mask.tif")
    dialog.panel.source.setCurrentIndex(dialog.panel.source.count() - 1)
    finished(qtbot, dialog)
    assert centres(dialog.extractions[0].tracing)[0] == pytest.approx([120, 50], abs=0.1)


def test_a_file_that_cannot_be_opened_is_explained(qtbot, tmp_path):
    (tmp_path / "cell.czi").write_bytes(b"nothing")
    dialog = MovieDialog(tmp_path / "cell.czi")
    qtbot.addWidget(dialog)
    qtbot.waitUntil(lambda: "cell.czi" in dialog.notice.text(), timeout=PATIENCE)
    assert not dialog.add_button.isEnabled()


def test_the_view_draws_the_outline_and_finds_a_moved_movie(qtbot, path, answers):
    with open_movie(path) as movie:
        tracing = extract(movie)[0].tracing
    moved = path.rename(path.with_name("moved.tif"))
    view = MovieView()
    qtbot.addWidget(view)
    view.show()
    view.show_outlines(tracing)
    qtbot.waitUntil(view.notice.isVisible, timeout=PATIENCE)
    answers.append(moved)
    with qtbot.waitSignal(view.movie_relocated, timeout=PATIENCE) as relocated:
        view.notice.action_button.click()
    assert relocated.args[0].path == str(moved)
    with qtbot.assertNotEmitted(view.frame_changed):
        view.set_frame(9)
        qtbot.waitUntil(lambda: view.player.shown == 9, timeout=PATIENCE)
    canvas = view.player.canvas
    picture = canvas.grab().toImage()
    inside, outside = (picture.pixelColor(canvas.to_widget(48 + y * 1j).toPoint()) for y in (50, 27))
    rim = picture.pixelColor(canvas.to_widget(complex(*tracing.points[8, 96])).toPoint())
    assert inside.lightness() > outside.lightness() + 40
    assert abs(rim.hue() - CHOSEN.hue()) < 10
    view.shutdown()
