from dataclasses import replace

import numpy as np
import pytest

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.simulation.microscope import Microscope, film
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.run import simulate

CELL = Parameters(grid=100, duration=12)


def still(profile, duration=100):
    return Parameters(
        linear=True, activator_diffusivity=0, activator_noise=0, initial="profile", activator_profile=profile,
        grid=len(profile), duration=duration,
    )  # fmt: skip


@pytest.mark.parametrize("cell", [CELL, replace(CELL, linear=True), replace(CELL, linear=True, inhibitor_noise=0.1)])
def test_a_perfect_camera_sees_the_simulated_path(cell):
    filmed = film(cell, Microscope(frame_interval=2))
    assert filmed.values == pytest.approx(simulate(cell).activator.values[::2], abs=1e-11)
    assert (filmed.frame_interval, filmed.contour_length, filmed.true_diffusivity) == (2, 20, 0.04415)


def test_an_exposure_is_the_mean_over_its_steps():
    steps = simulate(replace(CELL, frame_interval=0.01)).activator.values
    filmed = film(CELL, Microscope(exposure=0.4))
    assert filmed.values[3] == pytest.approx(np.trapezoid(steps[300:341], axis=0) / 40)


@pytest.mark.parametrize("columns", [40, 70])
def test_blur_and_pixels_weaken_a_wave_as_theory_says_without_moving_it(columns):
    def wave(points):
        return np.sin(2 * np.pi * 7 * np.arange(points) / points)

    filmed = film(still(2 + wave(600), 1), Microscope(columns=columns, blur=0.3))
    gain = np.exp(-0.5 * (2 * np.pi * 7 / 20 * 0.3) ** 2) * np.sinc(7 / columns)
    assert filmed.values[0] == pytest.approx(2 + gain * wave(columns), abs=1e-3)


def test_photon_noise_grows_with_brightness_and_adds_to_read_noise():
    values = film(still(np.repeat([1.0, 4.0], 50), 400), Microscope(photons=100, read_noise=0.05)).values
    for half, level in (values[:, :50], 1), (values[:, 50:], 4):
        assert half.mean() == pytest.approx(level, abs=0.005)
        assert half.var() == pytest.approx(level / 100 + 0.05**2, rel=0.04)


def test_bleaching_takes_its_share_from_each_frame():
    values = film(still(np.full(2500, 3.0)), Microscope(bleaching=2)).values
    assert values[:, 0] == pytest.approx(3 * 0.98 ** np.arange(101))


def test_the_recording_states_the_frame_interval_that_was_really_used():
    filmed = film(CELL, Microscope(frame_interval=0.333))
    assert filmed.frame_interval == 0.33
    assert filmed.values == pytest.approx(simulate(replace(CELL, frame_interval=0.33)).activator.values)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"exposure": 2}, "does not fit"), ({"columns": 101}, "finer grid"), ({"frame_interval": 0.001}, "time step")],
)
def test_an_impossible_microscope_is_refused(change, message):
    with pytest.raises(SettingsError, match=message):
        film(CELL, Microscope(**change))
