from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from meinhardt_gui.charts import colour_limits
from meinhardt_gui.estimation.recovery.experiment import find_spot
from meinhardt_gui.estimation.recovery.profiles import Profiles
from meinhardt_gui.estimation.recovery.pulse import Clarity, find_pulse
from meinhardt_gui.examples import EXAMPLES
from meinhardt_gui.loading import load
from meinhardt_gui.readers.tables.orientation import likely_time_axis
from meinhardt_gui.recording import Recording
from meinhardt_gui.simulation.bleach import passive_label
from meinhardt_gui.simulation.microscope import Microscope, film
from meinhardt_gui.simulation.parameters import Parameters
from tests.estimation.recovery import particles

QUICK = particles.Cell(molecules=10_000, times=tuple(range(-10, 60)))


@pytest.fixture(scope="module")
def bleached():
    return particles.film(QUICK, 1)


@pytest.fixture(scope="module")
def polarised():
    return film(Parameters(grid=200, seed=1), Microscope(photons=200)).values


def found(values):
    pulse = find_pulse(values if isinstance(values, Recording) else Recording(values))
    return (pulse.start, pulse.end, pulse.bleach) if pulse and pulse.certain else None


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, (10, 10, True)),
        ({"activate": True}, (10, 10, False)),
        ({"photons": 20}, (10, 10, True)),
        ({"shape": "two", "flicker": 0.05}, (10, 10, True)),
        ({"seen": (0.3, 0.5)}, (10, 10, True)),
        ({"pulse": 2}, (9, 10, True)),
        ({"times": tuple(range(-1, 60))}, (1, 1, True)),
        ({"times": tuple(range(100)), "molecules": 40_000}, (0, 0, True)),
    ],
)
def test_a_pulse_is_found_in_its_frame(changes, expected):
    assert found(particles.film(replace(QUICK, **changes), 2)) == expected


@pytest.mark.parametrize(("columns", "value", "noise"), [(144, 0, 0), (144, 4095, 0), (144, 100, 3), (70, 2000, 40)])
def test_blank_saturated_and_flooded_frames_belong_to_the_pulse(bleached, columns, value, noise):
    values = bleached.values.copy()
    values[7:10, :columns] = value + noise * np.random.default_rng(0).normal(size=(3, columns))
    assert found(values) == (7, 10, True)
    assert colour_limits(values)[1] == pytest.approx(colour_limits(bleached.values)[1], rel=0.02)


def test_frames_with_no_light_before_an_activation_are_not_blank():
    x, t = np.linspace(-20, 20, 120), np.arange(60)[:, None]
    spot = np.random.default_rng(0).poisson(200 * np.exp(-(x**2) / (4 + 0.4 * t)) / np.sqrt(1 + 0.1 * t))
    assert found(np.concatenate([np.zeros((5, 120)), spot])) == (5, 5, False)


def test_a_bright_spot_with_no_frames_before_it_is_only_pointed_out():
    cell = replace(QUICK, activate=True, times=tuple(range(100)))
    assert find_pulse(particles.film(cell, 3)).clarity is Clarity.LIKELY


def test_a_front_that_moves_away_is_not_even_pointed_out(polarised):
    assert find_pulse(Recording(polarised[:60])).clarity is Clarity.FAINT


def test_a_pulse_shows_which_way_time_runs(bleached, polarised):
    line = bleached.values[:, 30:90] + 3 * np.arange(60)
    assert [likely_time_axis(each)[0] for each in (line, line.T, polarised.T)] == ["rows", "columns", "columns"]


def test_a_bleach_is_seen_beside_the_thinning_of_a_crawling_cortex():
    cell = replace(passive_label(0.1, 0.01, 40), duration=60, grid=200)
    assert found(film(cell, Microscope(photons=200, edge_speed=0.3, pulse_time=29.5, pulse_depth=60))) == (30, 30, True)
    assert found(film(cell, Microscope(photons=200, edge_speed=0.3))) is None


def test_a_bleach_in_a_dim_stretch_is_not_outshone_by_a_bright_patch():
    x, t = np.arange(100), np.arange(60)[:, None]
    light = 100 + 500 * np.exp(-(((x - 75) / 6) ** 2)) + np.random.default_rng(0).normal(size=(60, 100))
    expected = light[:-1].copy()
    # What the outline's motion foretells of the patch is a fifth too little, on the very frame of the pulse.
    expected[9] -= 0.2 * (expected[9] - 100)
    dark = 60 * np.exp(-(((x - 25) / 6) ** 2) - (t - 10) / 20) * (t >= 10)
    spot = find_spot(Profiles(light - dark, np.arange(60)), 10, 10, None, expected - dark[:-1])
    assert spot.place == pytest.approx(0.25, abs=0.02) and spot.depth == pytest.approx(-60, rel=0.15)


FADES = np.exp(-np.arange(91) / 15)[:, None]
FAULTS = {
    "nothing": lambda later: later,
    "lamp": lambda later: later * (1 - 0.6 * FADES),
    "flicker": lambda later: later * np.random.default_rng(0).uniform(0.6, 1.4, FADES.shape),
    "focus": lambda later: later + FADES * (0.6 * gaussian_filter1d(later, 4, mode="wrap") - later),
    "turned": lambda later: np.roll(later, 17, axis=1),
    "dark frames": lambda later: later * (np.arange(91) > 5)[:, None],
    "dropped frames": lambda later: np.where(FADES > 0.3, np.nan, later),
    "slipped outline": lambda later: later * (1 - 0.8 * (FADES > 0.3) * (np.abs(np.arange(100) - 50) < 8)),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_of_the_microscope_is_no_pulse(polarised, fault):
    assert found(np.concatenate([polarised[:60], FAULTS[fault](polarised[60:])])) is None


@pytest.mark.parametrize("every", [1, 3, 10])
def test_a_sudden_stimulus_and_an_oscillation_are_no_pulse(every):
    even = Parameters(grid=200, signal_strength=0, initial="homogeneous", activator_production=3, duration=100)
    before = film(even, Microscope(columns=200)).values
    stimulated = replace(even, signal_strength=0.9, initial="profile", activator_profile=tuple(before[-1]))
    assert found(np.concatenate([before, film(stimulated, Microscope(columns=200)).values[1:]])[::every]) is None
    sawtooth = np.outer(1 - np.arange(400) / 50 % 1, np.exp(-(np.linspace(-4, 4, 80) ** 2)))
    assert found(np.random.default_rng(0).poisson(50 + 300 * sawtooth[::every]).astype(float)) is None


def test_of_the_examples_only_the_bleach_has_a_pulse():
    for example in EXAMPLES:
        for path in example.paths if example.key != "movie" else ():
            pulse = find_pulse(*load(path))
            assert (pulse.clarity if pulse else Clarity.FAINT) == Clarity.CERTAIN * (example.key == "bleach"), path.name
