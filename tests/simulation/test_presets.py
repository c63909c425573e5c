"""Each preset shows what its title says."""

from functools import cache

import numpy as np
import pytest

from meinhardt_gui.estimation.repolarisation import repolarisation
from meinhardt_gui.simulation.presets import PRESETS
from meinhardt_gui.simulation.run import simulate
from meinhardt_gui.studies.splitting.fronts import count_fronts
from meinhardt_gui.studies.splitting.paths import split_times


@cache
def run(key):
    return simulate(PRESETS[key].parameters)


def time(key):
    return repolarisation(run(key).activator, front=0.5).time


def fronts(key):
    return count_fronts(run(key).activator.values, PRESETS[key].parameters, 0.2)


def test_noise_and_slow_diffusion_speed_repolarisation_up():
    assert time("noise-speeds-up") < 0.8 * time("deterministic")
    assert time("lower-diffusivity") < time("deterministic") < time("higher-diffusivity")


def test_the_front_splits_twice_unless_the_inhibitor_is_slower():
    first, second, _ = split_times(fronts("front-splitting"), 1, 20)
    assert 150 < first < 300 < second < 600
    assert set(fronts("stable-front")[100:]) == {1}


@pytest.mark.parametrize("key", ["sudden-split", "lower-diffusivity"])
def test_a_sudden_split(key):
    assert split_times(fronts(key), 1, 20)[2] < 40


@pytest.mark.parametrize("key", [key for key in PRESETS if key != "linear"])
def test_a_preset_gives_no_cause_for_a_warning(key):
    assert run(key).warnings == ()


def first_wave(key):
    """Its phase is the front's place, in turns."""
    return np.fft.rfft(run(key).activator.values)[:, 1].conj()


def turns(key):
    return np.unwrap(np.angle(first_wave(key))) / (2 * np.pi)


def test_fronts_stand_travel_and_swap_sides():
    assert np.ptp(turns("wave-pinning")) < 0.05
    assert np.diff(turns("front-follows")[[300, 600]]) == pytest.approx(0.02 * 300 / 20, rel=0.15)
    assert turns("fitzhugh-nagumo")[-1] > 1.1
    assert np.sign(first_wave("back-and-forth").real[[0, 90, 200]]).tolist() == [1, -1, 1]
    assert np.count_nonzero(np.diff(np.sign(first_wave("pole-to-pole").real))) >= 6


def test_patches_split_or_stand_and_noise_fires_pulses():
    assert fronts("three-variable")[[0, 30, 150, 250]].tolist() == [1, 2, 2, 2]
    standing = run("standing-patches").activator.values
    assert fronts("standing-patches")[-1] > 1 and np.corrcoef(standing[200], standing[300])[0, 1] > 0.9
    brightest = run("noise-fires").activator.values.max(axis=1)
    assert brightest[0] == pytest.approx(0.5) and np.count_nonzero(np.diff(brightest > 1.1)) >= 4
