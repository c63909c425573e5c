from functools import partial

import numpy as np
import pytest
import tifffile

from meinhardt_gui.contours.extraction import extract
from meinhardt_gui.contours.padding import unpadded
from meinhardt_gui.contours.tracing import Doubt, FrameStatus
from meinhardt_gui.errors import InputError
from meinhardt_gui.movie import movie_of
from tests.hard_movies import PULSE, SCENES, leading_edge, misses, single
from tests.movies import RADIUS, cell, filmed

FRAMES = 10


@pytest.mark.parametrize("name", SCENES)
def test_the_outline_stays_on_the_membrane_of_a_crawling_cell(name):
    frames, membranes = SCENES[name](FRAMES, True, 3)
    (found,) = extract(movie_of(frames, 0.2, 1.0))
    errors = misses(found.tracing, membranes)
    assert len(errors) >= FRAMES - (3 if "spoilt" in name else 1 if "touching" in name else 0)
    assert np.sqrt(np.mean(errors**2)) < 0.8
    assert errors.max() < 3


@pytest.mark.parametrize("seed", [0, 2])
def test_the_outline_does_not_fall_into_a_spot_that_has_half_recovered(seed):
    frames, membranes = SCENES["bleach of cytoplasm too"](20, True, seed)
    assert misses(extract(movie_of(frames, 0.2, 1.0))[0].tracing, membranes).max() < 3


def test_the_frames_of_a_pulse_are_gaps_with_their_causes():
    (found,) = extract(movie_of(SCENES["bleach with spoilt frames"](FRAMES, False, 0)[0]))
    during = FrameStatus.SATURATED, FrameStatus.BLANK, FrameStatus.SATURATED, FrameStatus.FOUND
    assert tuple(found.tracing.status[PULSE : PULSE + 4]) == during
    assert found.tracing.doubts[PULSE + 3] == Doubt.BRIDGED
    assert not found.recording.flaws
    assert "On 1 frame (6) the picture is blank" in " ".join(found.recording.warnings)


def test_a_lobe_that_is_really_drawn_in_is_not_held_out():
    lobe = np.maximum(cell(60, cortex=0), cell(76, radius=9, cortex=0))
    (found,) = extract(movie_of(filmed(5 * np.array([lobe, lobe, cell(60, cortex=0)]))))
    assert np.linalg.norm(found.tracing.points[2] - [60, 50], axis=1) == pytest.approx(RADIUS, abs=1)


@pytest.mark.parametrize("blank", [0, np.nan])
def test_a_cell_that_drifts_into_the_margin_is_cut_there(blank):
    frames = filmed([cell(x, brightness=3) for x in (52, 48, 44, 40, 36, 32)], background=300).astype(np.float32)
    frames[:, :, :20] = blank
    (found,) = extract(movie_of(frames))
    assert list(found.tracing.status[[0, 1, 4, 5]]) == [FrameStatus.FOUND] * 2 + [FrameStatus.AT_BORDER] * 2


@pytest.mark.parametrize("radius", [18, 30, 45])
def test_a_cell_on_a_black_ground_has_no_margin(radius):
    picture = np.round(cell(50, radius=radius, shape=(100, 100))).astype(np.uint16)
    assert unpadded(picture) is picture


@pytest.mark.parametrize(
    ("frames", "cause"),
    [
        (lambda: single(partial(leading_edge, cytoplasm=0), 2, False, 0)[0], "Only a stretch of the cell's edge"),
        (lambda: filmed([1000 - 5 * cell(60)] * 2), "darker than their surroundings"),
        (lambda: np.zeros((2, 60, 60), np.uint16), "pictures are blank"),
        (lambda: filmed([cell(8)] * 2), "touches the edge"),
    ],
)
def test_a_movie_without_a_whole_cell_is_told_why(frames, cause):
    with pytest.raises(InputError, match=cause):
        extract(movie_of(frames()))


@pytest.mark.parametrize("probe", ["ch1_VASP", "ch2_LPD"])
def test_either_probe_of_a_real_cell_outlines_it(lab_data, probe):
    frames = np.array([tifffile.imread(path) for path in sorted((lab_data / "movies/two_probes" / probe).iterdir())])
    (found,) = extract(movie_of(frames, 0.1527))
    assert not found.tracing.status.any()
    assert found.recording.contour_length == pytest.approx(188, rel=0.06)
