from dataclasses import replace

import numpy as np
import pytest

from meinhardt_gui import EstimateSettings, Microscope, Parameters, estimate, film
from meinhardt_gui.errors import SettingsError
from tests.estimation.recordings import (
    CAMERAS,
    INTERVAL,
    LENGTH,
    TRUTH,
    TURNOVER,
    field,
    front,
    lagged,
    noisy,
    recording,
)


@pytest.mark.parametrize("camera", CAMERAS)
def test_the_true_diffusivity_is_recovered(camera):
    results = [estimate(CAMERAS[camera](seed)) for seed in range(4)]
    assert np.median([result.diffusivity for result in results]) == pytest.approx(TRUTH, rel=0.13)
    assert sum(result.interval[0] < TRUTH < result.interval[1] for result in results) >= 3
    assert np.median([np.ptp(result.interval) for result in results]) < 0.6 * TRUTH


@pytest.mark.parametrize("truth", [0.025, 0.08])
def test_the_reaction_is_left_out_of_the_band(truth):
    cells = [Parameters(activator_diffusivity=truth, duration=250, seed=seed) for seed in range(5)]
    results = [estimate(film(cell, Microscope(read_noise=0.01))) for cell in cells]
    assert np.median([result.diffusivity for result in results]) == pytest.approx(truth, rel=0.13)
    assert all(result.quantity("first_mode").value >= 4 for result in results)


def test_a_faint_signal_does_not_raise_the_estimate():
    found = [estimate(recording(noisy(field(seed, frames=400), seed, 2.2))).diffusivity for seed in range(16)]
    assert np.median(found) == pytest.approx(TRUTH, rel=0.15)


def test_turnover_and_drift_are_reported():
    result = estimate(recording(noisy(field(3, frames=600, speed=0.25), 3)))
    assert result.quantity("turnover_rate").value == pytest.approx(TURNOVER, rel=0.25)
    assert result.quantity("drift_speed").value == pytest.approx(0.25, rel=0.05)
    assert result.quantity("response_time") is None


@pytest.mark.parametrize(("noise", "tolerance"), [(0.3, 0.4), (0.6, 0.2), (1.2, 0.2)])
def test_the_signal_to_noise_ratio_is_that_at_one_position(noise, tolerance):
    """Weak noise is known only roughly, because a longer exposure would hide more of it."""
    result = estimate(recording(noisy(field(3, frames=600), 3, noise)))
    assert result.quantity("signal_to_noise").value == pytest.approx(1 / noise, rel=tolerance)


def test_a_probes_response_time_is_reported():
    result = estimate(recording(noisy(lagged(0, frames=500), 0, 0.1)))
    assert result.quantity("response_time").value == pytest.approx(2.0, rel=0.25)
    assert [finding.code for finding in result.findings] == []
    assert result.mechanisms[0].key == "lag"
    # A mode that fades many times over between frames has no rate to show.
    assert result.charts[0].series[0].y.max() * INTERVAL < 5


def test_brightness_offset_rotation_and_direction_change_nothing():
    values = noisy(field(4) + front(), 4)
    plain, restated = (estimate(recording(v)) for v in (values, 1e4 * np.roll(values, 31, axis=1)[:, ::-1] + 3e6))
    assert restated.diffusivity == pytest.approx(plain.diffusivity, rel=0.005)
    assert restated.interval == pytest.approx(plain.interval, rel=0.01)


def test_the_estimate_scales_with_the_calibration():
    cell = recording(noisy(field(5), 5))
    assert estimate(cell.calibrated(3 * LENGTH, 2 * INTERVAL)).diffusivity == pytest.approx(
        4.5 * estimate(cell).diffusivity
    )


def test_a_higher_level_widens_the_interval_around_the_same_estimate():
    cell = recording(noisy(field(6), 6))
    narrow, wide = (estimate(cell, EstimateSettings(level=level)) for level in (0.8, 0.999))
    assert wide.interval[0] < narrow.interval[0] < narrow.diffusivity < narrow.interval[1] < wide.interval[1]
    assert np.log(wide.interval[1] / wide.interval[0]) > 2.3 * np.log(narrow.interval[1] / narrow.interval[0])
    assert wide.diffusivity == pytest.approx(narrow.diffusivity, rel=0.005)


def test_the_band_can_be_set_and_delta_caps_it():
    cell, settings = recording(noisy(field(7), 7)), EstimateSettings(modes=(4, 20))

    def band(settings):
        result = estimate(cell, settings)
        return result.quantity("first_mode").value, result.quantity("last_mode").value

    assert band(settings) == (4, 20)
    assert band(replace(settings, delta=1.5)) == (4, 12)
    with pytest.raises(SettingsError, match="resolves modes up to 47"):
        band(EstimateSettings(modes=(4, 60)))
    with pytest.raises(SettingsError, match="Keep it under 6"):
        band(EstimateSettings(delta=9))
