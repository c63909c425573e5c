import numpy as np
import pytest

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.groups.average import average_kymograph, frames_within
from meinhardt_gui.estimation.paper import augmented
from meinhardt_gui.estimation.paper.declared import PaperSettings
from meinhardt_gui.recording import Flaw, Recording
from tests.estimation.paper.heat import DIFFUSIVITY, NOISE, heat


def peak(front, positions=100, frames=20, step=1.0, length=20.0, gain=1.0):
    profile = 2 + np.cos(2 * np.pi * (np.arange(positions) / positions - front))
    return Recording(gain * np.outer(1 + 0.01 * step * np.arange(frames), profile), length, step)


def test_fronts_are_aligned_whatever_the_grid_duration_and_brightness():
    cells = [peak(0.1), peak(0.8, positions=250, frames=77, step=0.5, gain=900), peak(0.5, frames=31)]
    average = average_kymograph(cells, [0.1, 0.8, 0.5], "mean")
    expected = peak(0.5).values
    assert average.values == pytest.approx(expected / expected.mean(), rel=1e-3)
    assert (average.contour_length, average.frame_interval) == pytest.approx((20, 1))
    assert "3 cells over the 19.0 s" in average.notes[0]
    assert "Frame intervals differ" in average.notes[1]


def test_the_average_keeps_the_diffusivity_and_has_less_noise():
    cells = [heat(seed, frames=1500, positions=100, step=0.005, on_grid=True) for seed in range(9)]
    average = average_kymograph(cells, np.linspace(0, 1, 9), "mean")
    result = augmented.fit(average, PaperSettings(level=0.999))
    noise = next(quantity.value for quantity in result.quantities if quantity.key == "noise_level")
    assert result.interval[0] < DIFFUSIVITY < result.interval[1]
    assert noise * cells[0].values.mean() == pytest.approx(NOISE / 3, rel=0.02)


def test_missing_frames_are_not_smoothed_over():
    random = np.random.default_rng(0)
    cells = 10 + random.normal(size=(6, 400, 50))
    cells[random.random((6, 400)) < 0.25] = np.nan
    average = average_kymograph([Recording(each, 20, 1) for each in cells], [0.5] * 6, "")
    noise = average.values - 1
    assert abs(np.nanmean(noise[1:] * noise[:-1]) / np.nanvar(noise)) < 0.03
    assert (np.isnan(noise[:, 0]) == (np.isfinite(cells[:, :, 0]).sum(axis=0) < 3)).all()
    assert "% of the values were missing" in average.notes[-1]
    assert average.flaws == {Flaw.AVERAGED}


def test_unlike_contours_are_stretched_and_unlike_units_refused():
    average = average_kymograph([peak(0.5, length=30), peak(0.5, length=40)], [0.5] * 2, "")
    assert average.length == pytest.approx(24 * np.sqrt(2))
    assert "30 to 40 µm" in average.notes[1]
    for cells in [peak(0.5), peak(0.5, length=None)], [peak(0.5, 50, length=None), peak(0.5, length=None)]:
        with pytest.raises(SettingsError, match="same units"):
            average_kymograph(cells, [0.5] * 2, "")


def test_a_duration_ends_on_the_last_frame_inside_it():
    assert frames_within(peak(0, frames=50, step=0.1).cropped(3, 50), 5, 0.3) == (5, 8)
    assert frames_within(peak(0, step=2), 1, 7.9) == (1, 4)
