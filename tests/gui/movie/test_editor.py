import numpy as np
import pytest
import roifile
from PySide6.QtCore import Qt

from meinhardt_gui.contours.extraction import extract
from meinhardt_gui.contours.tracing import FrameStatus
from meinhardt_gui.geometry import encloses
from meinhardt_gui.gui.movie import dialog as dialog_module
from meinhardt_gui.gui.movie.cell_movie import CellMovie
from meinhardt_gui.gui.movie.contrast import Levels, displayed
from meinhardt_gui.gui.movie.dialog import MovieDialog
from meinhardt_gui.gui.movie.panel import LINE
from meinhardt_gui.gui.session import Session
from meinhardt_gui.movie import movie_of
from meinhardt_gui.readers.movies.opening import open_movie
from meinhardt_gui.recording import Flaw
from tests.movies import cell, filmed, save

PATIENCE = 60_000


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(dialog_module, "RESTART_MS", 10)
    pictures = [[cell(60, brightness=3 * (frame != 4)), cell(60)[::-1]] for frame in range(6)]
    return save(tmp_path / "cell.tif", filmed(pictures), "TCYX")


@pytest.fixture
def editing(qtbot, path):
    session = Session()
    with open_movie(path) as movie:
        (found,) = extract(movie)
    session.add_cells([session.project.new_cell(found.recording, tracing=found.tracing)])
    view = CellMovie(session)
    qtbot.addWidget(view)
    view.show()
    view.show_outlines(found.tracing)
    qtbot.waitUntil(view.correct_button.isEnabled, timeout=PATIENCE)
    view.correct_button.click()
    qtbot.waitUntil(lambda: bool(view.editor.view.player.canvas.overlays), timeout=PATIENCE)
    yield session, view.editor
    view.shutdown()


def drag(qtbot, canvas, *points):
    places = [canvas.to_widget(point).toPoint() for point in points]
    qtbot.mousePress(canvas, Qt.MouseButton.LeftButton, pos=places[0])
    for place in places[1:]:
        qtbot.mouseMove(canvas, place)
    qtbot.mouseRelease(canvas, Qt.MouseButton.LeftButton, pos=places[-1])


def test_a_dragged_outline_is_one_step_of_undo_and_outlasts_outlining_again(qtbot, editing):
    session, editor = editing
    before = session.current
    with qtbot.waitSignal(session.edited, timeout=PATIENCE):
        drag(qtbot, editor.view.player.canvas, 60 + 68j, 60 + 71j, 60 + 74j)
    tracing = session.current.tracing
    assert encloses(tracing.ring(1), 60 + 72j)
    assert np.array_equal(tracing.points[1:], before.tracing.points[1:], equal_nan=True)
    editor.undo_button.click()
    assert session.current is before
    assert not editor.undo_button.isEnabled()
    dialog = MovieDialog.for_outlines(tracing)
    qtbot.addWidget(dialog)
    qtbot.waitUntil(lambda: bool(dialog.extractions), timeout=PATIENCE)
    assert encloses(dialog.extractions[0].tracing.ring(1), 60 + 72j)
    dialog.reject()


def test_a_gap_is_jumped_to_drawn_dropped_and_exported(qtbot, editing, answers, tmp_path):
    session, editor = editing
    editor.next_button.click()
    qtbot.waitUntil(lambda: editor.view.player.shown == 5, timeout=PATIENCE)
    assert "blank" in editor.view.player.canvas.caption
    with qtbot.waitSignal(session.edited, timeout=PATIENCE):
        drag(qtbot, editor.view.player.canvas, *(60 + 50j + 18 * np.exp(1j * np.linspace(0, 6.1, 30))))
    other = session.current.recording.maps["Channel 2"].values
    assert other[4].mean() == pytest.approx(other[3].mean(), rel=0.1)
    with qtbot.waitSignal(session.edited, timeout=PATIENCE):
        editor.drop_button.click()
    assert session.current.tracing.at(5)[1] is FrameStatus.DROPPED
    answers.append(tmp_path / "rois.zip")
    editor.export_button.click()
    qtbot.waitUntil(lambda: "Saved" in editor.notice.text(), timeout=PATIENCE)
    assert [roi.position for roi in roifile.roiread(tmp_path / "rois.zip")] == [1, 2, 3, 4, 6]


def test_a_line_is_drawn_on_the_movie(qtbot, path):
    dialog = MovieDialog(path)
    qtbot.addWidget(dialog)
    dialog.show()
    qtbot.waitUntil(dialog.panel.isEnabled, timeout=PATIENCE)
    dialog.panel.source.set_value(LINE)
    dialog.panel.source.changed.emit(LINE)
    assert not dialog.add_button.isEnabled()
    drag(qtbot, dialog.picker.player.canvas, *(60 + 50j + 18 * np.exp(1j * np.linspace(0, np.pi, 40))))
    qtbot.waitUntil(lambda: bool(dialog.extractions), timeout=PATIENCE)
    recording = dialog.extractions[0].recording
    assert Flaw.OPEN_LINE in recording.flaws
    assert recording.contour_length == pytest.approx(np.pi * 18 * 0.25, rel=0.02)
    dialog.reject()


def test_a_dimmer_frame_looks_dimmer_until_it_is_brightened():
    movie = movie_of(filmed([cell(60, brightness=level) for level in (20, 20, 5)], 50))
    levels = Levels.of(movie, None)
    greys = [
        displayed(movie.frame(index), levels, (brightness, 0)).pixelColor(60, 50).red()
        for index, brightness in ((0, 0), (2, 0), (2, 40))
    ]
    assert np.array(greys) / greys[0] == pytest.approx([1, 0.5, 1], abs=0.1)
