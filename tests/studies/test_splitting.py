import numpy as np
import pytest

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.studies.runner import run_study
from meinhardt_gui.studies.splitting.fronts import count_fronts
from meinhardt_gui.studies.splitting.paths import split_times
from meinhardt_gui.studies.splitting.settings import SplittingSettings


@pytest.mark.parametrize("fronts", [0, 1, 2, 3])
def test_fronts_are_counted_wherever_they_lie_and_noise_is_not(fronts):
    ring = 2.5 + 1.5 * np.cos(2 * np.pi * fronts * np.arange(200) / 200) * (fronts > 0)
    frames = np.array([np.roll(ring, shift) for shift in range(0, 200, 7)])
    frames += 0.15 * np.random.default_rng(0).normal(size=frames.shape)
    assert set(count_fronts(frames, Parameters(), 0.2)) == {fronts}


def test_a_flicker_is_no_split():
    counts = np.array([1, 0, 0, 1, 2, 1, 1, 2, 2, 2, 3, 3, 2])
    assert split_times(counts, 10, 20) == (70, np.inf, 40)
    assert split_times(counts, 10, 0) == (40, 100, 10)


def test_noise_brings_the_split_forward_and_a_slower_inhibitor_prevents_it():
    quiet, noisy = run_study(SplittingSettings(noise_levels=(0, 0.05), runs=20, duration=400, grid=100)).records
    assert quiet["first_split"] == pytest.approx(quiet["paper_first_split"], abs=30)
    assert (quiet["second_split"], quiet["sudden"]) == (None, 0)
    assert noisy["first_split"] < 130
    assert noisy["sudden"] >= 10
    slower = Parameters(inhibitor_diffusivity=0.75 * 0.09768)
    (stable,) = run_study(SplittingSettings(noise_levels=(0,), runs=1, grid=100, model=slower)).records
    assert (stable["split_once"], stable["paper_first_split"]) == (0, None)


def test_the_linear_case_has_no_fronts():
    with pytest.raises(SettingsError, match="no fronts"):
        run_study(SplittingSettings(model=Parameters(linear=True)))
