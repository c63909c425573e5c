from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from meinhardt_gui.contours.correcting import carried_over, corrected, restored
from meinhardt_gui.contours.doubts import Doubts
from meinhardt_gui.contours.export import write_outlines
from meinhardt_gui.contours.extraction import extract
from meinhardt_gui.contours.reshaping import pulled, redrawn
from meinhardt_gui.contours.settings import CellPoint, OutlineSettings
from meinhardt_gui.contours.tracing import Doubt, FrameStatus
from meinhardt_gui.errors import OutputError, SettingsError
from meinhardt_gui.geometry import encloses, ring_of, signed_area
from meinhardt_gui.movie import movie_of
from meinhardt_gui.progress import UNWATCHED
from meinhardt_gui.project.archive import load, save
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.readers.options import ReadOptions
from meinhardt_gui.reports.provenance import corrections, provenance_rows
from tests.movies import RADIUS, cell, centres, filmed, two_cells

TURN = np.exp(2j * np.pi * np.arange(100) / 100)


@cache
def outlined():
    movie = movie_of(np.stack([two_cells(8), 2 * two_cells(8)], axis=1), 0.25, 2.0)
    return movie, extract(movie)[0]


def bulging(found, frame):
    ring = found.tracing.ring(frame)
    return pulled(ring, ring[32], ring[32] + 8j)


def test_a_correction_changes_its_own_frame_in_every_channel_and_no_other():
    movie, found = outlined()
    shown = found.recording.with_map_renamed("Channel 2", "RFP").showing("RFP").calibrated(30.0, 5.0)
    after = corrected(movie, replace(found, recording=shown), 4, bulging(found, 4)).recording
    for name, each in after.maps.items():
        assert list((each.values != shown.maps[name].values).any(axis=1)) == [row == 3 for row in range(8)]
    assert (after.signal, after.contour_length, after.frame_interval) == ("RFP", 30.0, 5.0)
    assert after.values == pytest.approx(2 * after.maps["Channel 1"].values)
    assert after.outlines[3, :, 1].max() / after.outlines[2, :, 1].max() == pytest.approx(76 / 68, rel=0.01)


def test_restoring_gives_back_what_was_found():
    movie, found = outlined()
    changed = corrected(movie, corrected(movie, found, 4, bulging(found, 4)), 4, None)
    assert np.isnan(changed.recording.values[3]).all()
    assert np.isnan(changed.recording.outlines[3]).all()
    back = restored(movie, changed, 4)
    assert back.recording.values == pytest.approx(found.recording.values, rel=0.02)
    assert back.recording.contour_length == pytest.approx(found.recording.contour_length, rel=1e-3)
    assert (back.tracing.corrections, sorted(back.recording.notes)) == ((), sorted(found.recording.notes))


def test_tracking_goes_on_from_a_drawn_outline_and_fills_the_gaps_before_it():
    movie = movie_of(filmed([cell(22, radius=10)] * 3 + [cell(130 + step, radius=12) for step in range(5)]))
    (found,) = extract(movie)
    assert found.tracing.status[3:].all()
    assert Doubts(found.tracing).after(1) == 4
    after = corrected(movie, found, 6, 132 + 50j + 12 * TURN)
    assert centres(after.tracing)[3:, 0] == pytest.approx(130 + np.arange(5), abs=0.6)
    assert np.array_equal(after.recording.values[:3], found.recording.values[:3])
    assert np.isfinite(after.recording.values).all()
    assert not any("gaps" in said for said in (*after.recording.warnings, *after.recording.notes))
    assert Doubts(after.tracing).causes == {4: Doubt.ODD_SHAPE}


def test_a_cell_that_no_threshold_parts_from_its_neighbour_is_followed_once_drawn():
    movie = movie_of(filmed([cell(60 + step, brightness=4) + cell(80 + step, 44, brightness=2) for step in range(5)]))
    after = corrected(movie, extract(movie)[0], 1, 60 + 50j + RADIUS * TURN)
    assert centres(after.tracing)[:, 0] == pytest.approx(60 + np.arange(5), abs=1.5)


def test_corrections_outlast_other_settings_and_stay_with_their_cell():
    movie, found = outlined()
    old = corrected(movie, corrected(movie, found, 4, bulging(found, 4)), 8, None).tracing
    settings = OutlineSettings(cells=(CellPoint(120, 50), CellPoint(41, 50)), sensitivity=0.4, n_positions=20)
    other, same = carried_over(movie, old, extract(movie, settings, ReadOptions(frames=(1, 6))), UNWATCHED)
    assert other.tracing.corrections == ()
    assert same.tracing.points[3] == pytest.approx(old.points[3], abs=0.05)
    (whole,) = carried_over(movie, same.tracing, extract(movie), UNWATCHED)
    assert whole.tracing.status[7] == FrameStatus.DROPPED


def test_corrections_are_saved_and_counted(tmp_path):
    movie, found = outlined()
    after = corrected(movie, corrected(movie, found, 4, bulging(found, 4)), 8, None)
    save(Project(cells=(Cell(recording=after.recording, tracing=after.tracing),)), tmp_path / "a.meinhardt")
    (opened,) = load(tmp_path / "a.meinhardt").cells
    assert np.array_equal(opened.tracing.correction(4).replaced, found.tracing.points[3])
    said = "1 outline was corrected (frame 4) and 1 frame was dropped (frame 8)."
    assert dict(provenance_rows(opened))["Corrections"] == said
    assert corrections([opened]) == "Of 8 frames, 1 outline was corrected and 1 frame was dropped by hand."


def test_an_outline_that_is_unlike_its_neighbours_is_doubtful():
    tracing = outlined()[1].tracing
    assert Doubts(tracing).causes == {}
    points = tracing.points.copy()
    points[4, 10:20] += 6
    assert Doubts(replace(tracing, points=points)).causes == {5: Doubt.ODD_SHAPE}


def test_a_stroke_redraws_a_part_and_a_loop_the_whole():
    ring = 20 * TURN
    finger = redrawn(ring, np.array([20 - 2j, 35 - 2j, 35 + 2j, 20 + 2j]))
    assert encloses(finger, 31)
    assert encloses(finger, -18)
    assert not encloses(redrawn(ring, np.array([12 - 16j, 12 + 16j])), 16)
    assert signed_area(redrawn(ring, 15 * TURN[::-1])) == pytest.approx(np.pi * 15**2, rel=0.02)
    with pytest.raises(SettingsError, match="all the way round"):
        redrawn(ring, np.array([0, 60j]))


@pytest.mark.parametrize("name", ["rois.zip", "masks.tif"])
def test_exported_outlines_come_back_as_they_were(tmp_path, name):
    movie, found = outlined()
    tracing = corrected(movie, found, 3, None).tracing
    write_outlines(tracing, tmp_path / name)
    again = extract(movie, OutlineSettings(outline_file=str(tmp_path / name)))[0].tracing
    assert list(again.status != 0) == [row == 2 for row in range(8)]
    assert np.nanmax(np.abs(ring_of(again.points) - ring_of(tracing.points))) < (0.2 if "rois" in name else 0.8)


def test_masks_are_never_written_over_their_movie(tmp_path):
    tracing, path = outlined()[1].tracing, tmp_path / "cell.tif"
    path.write_text("the movie")
    with pytest.raises(OutputError, match="another name"):
        write_outlines(replace(tracing, movie=replace(tracing.movie, path=str(path))), path)
