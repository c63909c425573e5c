from dataclasses import replace

import numpy as np
import pytest

from meinhardt_gui.estimation.estimate import estimate
from meinhardt_gui.estimation.repolarisation import repolarisation, window_weights
from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.recording import Recording

WINDOW_MEAN_OF_COSINE = np.sin(0.2 * np.pi) / (0.2 * np.pi)


def turning(positions=200):
    """A front at position zero that fades linearly, while one rises opposite, over 100 s."""
    amplitude = 1 - np.arange(51) / 25
    return Recording(1 + np.outer(amplitude, np.cos(2 * np.pi * np.arange(positions) / positions)), 20, 2)


def expected_time(threshold):
    return 50 * (1 - (1 - threshold * (1 + WINDOW_MEAN_OF_COSINE)) / WINDOW_MEAN_OF_COSINE)


@pytest.mark.parametrize("threshold", [0.3, 0.5, 0.9])
@pytest.mark.parametrize("positions", [200, 97])
def test_the_crossing_is_interpolated_between_frames(threshold, positions):
    found = repolarisation(turning(positions), threshold)
    assert found.time == pytest.approx(expected_time(threshold), abs=0.03)
    assert found.front == pytest.approx(0.5)


def test_the_front_is_found_wherever_it_lies_and_despite_a_hot_pixel():
    values = 7 * np.roll(turning().values, 60, axis=1)
    values[0, 10] += 15
    found = repolarisation(replace(turning(), values=values))
    assert found.front == pytest.approx(0.8, abs=0.005)
    assert found.time == pytest.approx(expected_time(0.5), abs=0.05)


def test_the_window_is_the_trapezoid_rule():
    assert window_weights(20, 0.5)[7:14] == pytest.approx(np.array([0, 0.5, 1, 1, 1, 0.5, 0]) / 4)
    assert window_weights(20, 1.0) == pytest.approx(np.roll(window_weights(20, 0.5), 10))


def test_time_counts_from_the_first_frame_with_data_and_bridges_gaps():
    values = np.vstack([np.full((3, 200), np.nan), turning().values])
    values[25:30] = values[:, 95] = np.nan
    found = repolarisation(Recording(values, 20, 2, first_frame=40))
    assert found.time == pytest.approx(expected_time(0.5), abs=0.03)
    assert found.chart.guides[-1].start == pytest.approx(84 + found.time)


def test_cells_that_do_not_turn_say_why():
    cases = [
        (repolarisation(turning().cropped(1, 10)), None, "never reaches"),
        (repolarisation(turning(), front=0.0), 0, "from the first frame"),
        (repolarisation(replace(turning(), values=turning().values - 5)), None, "no positive brightness"),
        (repolarisation(Recording(np.full((4, 9), np.nan))), None, "no positive brightness"),
    ]
    for found, time, reason in cases:
        assert found.time == time
        assert reason in found.chart.caption


OLD_FRONT = np.clip(2 * np.cos(np.linspace(0, 2 * np.pi, 40, endpoint=False)), 0, 1)
RISE = np.linspace(0, 1, 19)


@pytest.mark.parametrize(
    ("old", "new", "text"),
    [
        (1 - RISE, RISE, "18.0 s"),
        (1 + 0 * RISE, 0 * RISE, "none (does not repolarise)"),
        (1 + 0 * RISE, 0.9 + 0 * RISE, "none (above the threshold from the start)"),
        (1 + 0 * RISE, 0.9 * RISE, "none (not seen to stay repolarised)"),
        (1 - np.arange(19) % 2, np.arange(19) % 2, "none (not seen to stay repolarised)"),
    ],
    ids=["repolarises", "stays", "never polarised", "back brightens", "flickers"],
)
def test_only_a_lasting_change_of_sides_is_given_as_a_time(old, new, text):
    recording = Recording(np.outer(old, OLD_FRONT) + np.outer(new, np.roll(OLD_FRONT, 20)), 20.0, 2.0)
    assert stimulated(recording, stimulus=1).quantity("repolarisation_time").text == text
    unprompted = estimate(recording)
    assert unprompted.quantity("repolarisation_time").text == "none (no stimulus given)"
    assert unprompted.quantity("new_front") is None
    assert (unprompted.repolarisation_time is None) == text.startswith("none")


def stimulated(recording, **settings):
    return estimate(recording, EstimateSettings().changed(settings))


def test_time_counts_from_the_stimulus():
    before = np.roll(turning().values[:1], 50, axis=1).repeat(15, axis=0)
    recording = Recording(np.vstack([before, turning().values]), 20, 2)
    found = stimulated(recording, stimulus=16)
    assert found.repolarisation_time == pytest.approx(expected_time(0.5), abs=0.03)
    assert found.measured("new_front") == pytest.approx(0.5)
    late = stimulated(recording, stimulus=16, frames=(20, 66))
    assert late.quantity("repolarisation_time").absence == "The stimulus is outside the frames analysed"


@pytest.mark.parametrize("sense", [1, -1])
def test_an_angle_in_the_picture_gives_the_side(sense):
    ring = np.exp(2j * np.pi * sense * np.arange(200) / 200)
    outlines = np.tile(np.column_stack([ring.real, ring.imag]), (51, 1, 1))
    # Up in the picture is towards smaller y.
    found = stimulated(replace(turning(), outlines=outlines), stimulus_angle=90)
    assert found.measured("new_front") == (0.75 if sense == 1 else 0.25)
    assert "needs the cell's outlines" in stimulated(turning(), stimulus_angle=90).quantity("repolarisation_time").text


def test_a_passing_patch_does_not_hide_a_later_repolarisation_and_a_cell_without_one_is_censored():
    new = np.zeros(60)
    new[3], new[40:] = 1, 1
    values = np.outer(1 - new, OLD_FRONT) + np.outer(new, np.roll(OLD_FRONT, 20))
    assert stimulated(Recording(values, 20.0, 2.0), stimulus=1).repolarisation_time == pytest.approx(79)
    cut = stimulated(Recording(values[:38], 20.0, 2.0), stimulus=1)
    assert (cut.repolarisation_time, cut.measured("followed_for"), cut.quantity("new_front")) == (None, 60, None)


@pytest.mark.parametrize("frames", [105, 115, 125, 135])
def test_the_last_swing_of_an_oscillating_cell_is_no_repolarisation(frames):
    swing = np.outer(np.cos(2 * np.pi * np.arange(frames) / 50), np.cos(2 * np.pi * np.arange(40) / 40))
    found = repolarisation(Recording(1 + swing, 20, 1))
    assert found.time < 15 and found.lasting_time is None
