import numpy as np
import pytest

from meinhardt_gui.contours.extraction import extract
from meinhardt_gui.contours.settings import CellPoint, OutlineSettings
from meinhardt_gui.contours.tracing import Doubt, FrameStatus
from meinhardt_gui.errors import InputError
from meinhardt_gui.movie import movie_of
from tests.movies import RADIUS, SHAPE, cell, centres, filmed, two_cells


def follow(frames, *points):
    return extract(movie_of(frames), OutlineSettings(cells=tuple(CellPoint(*point) for point in points)))


def test_the_default_is_the_most_prominent_whole_cell():
    scene = cell(5, brightness=3) + cell(70) + cell(125, brightness=0.4)
    (found,) = follow(filmed([scene] * 2))
    assert centres(found.tracing)[0] == pytest.approx([70, 50], abs=0.7)


def test_several_cells_are_followed_both_ways_from_where_they_were_picked():
    dim, bright = follow(two_cells(), (120, 50), (47, 50, 8))
    assert centres(dim.tracing)[:, 0] == pytest.approx(120, abs=0.7)
    assert centres(bright.tracing)[:, 0] == pytest.approx(40 + np.arange(12), abs=0.7)
    assert [each.recording.name for each in (dim, bright)] == ["movie cell 1", "movie cell 2"]
    assert len(bright.tracing.settings.cells) == 1


def test_a_very_dim_cell_can_be_picked_beside_a_bright_one():
    (found,) = follow(filmed([cell(35, brightness=100) + cell(120, brightness=0.3)] * 2), (120, 50))
    assert centres(found.tracing)[0] == pytest.approx([120, 50], abs=1)


def test_a_cell_is_measured_while_it_touches_another_and_is_followed_afterwards():
    places = np.array([*range(45, 70, 3), 70, 70, *range(69, 44, -3)])
    (found,) = follow(filmed([cell(x) + cell(104) for x in places]), (45, 50))
    assert centres(found.tracing)[:, 0] == pytest.approx(places, abs=1)
    assert np.isfinite(found.recording.values).all()
    assert found.tracing.doubted(Doubt.TOUCHING)[places >= 69].all()
    assert not found.tracing.doubts[places <= 60].any()
    assert "touches another" in found.recording.warnings[0]


def test_cells_that_overlap_too_far_to_be_told_apart_leave_gaps():
    places = np.array([*range(54, 95, 4), *range(90, 53, -4)])
    (found,) = follow(filmed([np.maximum(cell(x, cortex=0), cell(104, cortex=0)) for x in places]), (54, 50))
    assert (found.tracing.status[places >= 90] == FrameStatus.MERGED).all()
    assert centres(found.tracing)[-1] == pytest.approx([54, 50], abs=1)


def test_cells_that_touch_from_the_start_are_not_passed_off_as_one():
    frames = filmed([cell(35) + cell(70) + cell(105, brightness=0.6)] * 2)
    assert follow(frames)[0].tracing.lengths == pytest.approx(2 * np.pi * RADIUS, rel=0.06)
    found = follow(frames, (35, 50), (70, 50), (105, 50))
    assert [centres(each.tracing)[1, 0] for each in found] == pytest.approx([35, 70, 105], abs=1)


def test_one_cell_with_two_lobes_stays_one_unless_both_are_picked():
    frames = filmed([np.maximum(cell(60, cortex=0), cell(84, cortex=0))] * 2)
    assert centres(follow(frames)[0].tracing)[1, 0] == pytest.approx(72, abs=1)
    assert [centres(each.tracing)[1, 0] for each in follow(frames, (58, 50), (86, 50))] == pytest.approx(
        [60, 84], abs=2
    )


def test_frames_at_the_border_are_gaps():
    places = np.array([*range(32, 7, -4), *range(12, 33, 4)])
    (found,) = follow(filmed([cell(x) for x in places]))
    assert (found.tracing.status[places < RADIUS] == FrameStatus.AT_BORDER).all()
    assert (found.tracing.status[places > RADIUS + 4] == FrameStatus.FOUND).all()


def test_a_cell_that_swells_as_it_comes_back_into_focus_is_followed():
    radii = [14] * 3 + [None] * 5 + [16, 18, 18, 18]
    frames = filmed([cell(40, radius=radius or 14, brightness=bool(radius)) + cell(125) for radius in radii])
    (found,) = follow(frames, (40, 50))
    assert (found.tracing.status == FrameStatus.FOUND).tolist() == [bool(radius) for radius in radii]


@pytest.mark.parametrize("neighbour", [1.0, 0.2])
def test_a_cell_that_fades_away_is_not_swapped_for_its_neighbour(neighbour):
    brightness = np.array([1, 1, 0.6, 0.3, 0.1, 0.02, 0, 0, 0, 0, 0, 0, 0, 0.5, 1, 1])
    frames = filmed([cell(45, brightness=level) + cell(105, brightness=neighbour) for level in brightness])
    (found,) = follow(frames, (45, 50))
    assert (found.tracing.status[brightness == 0] == FrameStatus.LOST).all()
    assert (found.tracing.status[brightness == 1] == FrameStatus.FOUND).all()
    assert np.nanmax(centres(found.tracing)[:, 0]) < 48


def test_a_jump_of_the_stage_and_a_change_of_lighting_are_survived():
    (found,) = follow(filmed([cell(40)] * 3 + [cell(95)] * 3 + [cell(95, brightness=6)] * 3))
    assert centres(found.tracing)[:, 0] == pytest.approx([40] * 3 + [95] * 6, abs=0.7)


def test_bleaching_does_not_move_the_outline():
    (found,) = follow(filmed([cell(60, brightness=3 * 0.93**frame) for frame in range(40)]))
    radii = np.linalg.norm(found.tracing.points - [60, 50], axis=2).mean(axis=1)
    assert radii == pytest.approx(RADIUS, abs=0.7)


def test_a_cell_that_fills_a_tight_crop_is_found():
    (found,) = follow(filmed([cell(23, 23, shape=(47, 47))] * 2))
    assert np.linalg.norm(found.tracing.points - 23, axis=2) == pytest.approx(RADIUS, abs=1.2)


def test_an_uneven_background_is_not_taken_for_the_cell():
    haze = np.linspace(20, 60, SHAPE[1])
    (found,) = follow(filmed([cell(70, brightness=2) + haze] * 2))
    assert np.linalg.norm(found.tracing.points - [70, 50], axis=2) == pytest.approx(RADIUS, abs=1.2)


@pytest.mark.parametrize("background", [0.0, 0.005, 0.05, 50.0])
def test_noise_alone_holds_no_cell(background):
    with pytest.raises(InputError, match="No cell was found"):
        follow(filmed(np.zeros((4, 300, 300)), background))


def test_pointing_at_nothing_is_explained():
    with pytest.raises(InputError, match="x = 80, y = 8 on frame 1"):
        follow(two_cells(2), (80, 8))
