"""Each preset shows what its title says."""

from functools import cache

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
