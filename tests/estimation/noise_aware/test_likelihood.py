import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import lsq_linear

from meinhardt_gui.estimation.frames import usable_frames
from meinhardt_gui.estimation.noise_aware import kalman, model
from meinhardt_gui.estimation.noise_aware.band import make_band
from meinhardt_gui.estimation.noise_aware.optimise import bounded_step
from meinhardt_gui.estimation.noise_aware.survey import take_survey
from tests.estimation.recordings import field, interpolated, noisy, recording


def covariance_by_integration(gap, rate, lag, exposure):
    """Straight from the spectrum of a unit drive through relaxation, the probe and the shutter."""

    def spectrum(frequency):
        shutter = np.sinc(frequency * exposure / (2 * np.pi)) ** 2
        return shutter / (rate**2 + frequency**2) / (1 + (frequency * lag) ** 2) / np.pi

    return quad(spectrum, 0, 400, weight="cos", wvar=gap, limit=2000)[0]


@pytest.mark.parametrize(("rate", "lag", "exposure"), [(0.3, 0.0, 0.8), (0.5, 2.0, 0.3), (3.0, 0.7, 0.5)])
def test_the_filter_gives_the_dense_gaussian_likelihood_at_uneven_times(rate, lag, exposure):
    times = np.array([0, 1, 2, 3.25, 4.25, 7, 8, 9.5, 11])
    noise, turn, level = 0.05, 0.4, 2.0
    waves = np.random.default_rng(0).standard_normal((len(times), 2)) @ [0.3, 0.3j]
    gaps = times[:, None] - times
    dense = np.vectorize(covariance_by_integration)(np.abs(gaps), rate, lag, exposure)
    share = times / times[-1]
    steady = level * (1 + np.outer(share, share) + np.outer(share, share) ** 2)
    dense = (dense + steady) * np.exp(1j * turn * gaps) + noise * np.eye(len(times))
    expected = -np.linalg.slogdet(dense)[1] - (waves.conj() @ np.linalg.solve(dense, waves)).real

    own = np.array([np.log(rate), 0, noise, exposure, lag, turn, -80])
    settings = model.filter_settings(np.tile(own[None, :, None], kalman.LANES))
    steps, blocks = np.diff(times, prepend=0), np.zeros(len(times), dtype=np.int64)
    found = kalman.filter_modes(waves[None], np.array([level]), steps, np.ones((1, len(times))), blocks, settings)
    assert found[0][0] == pytest.approx(expected, abs=0.01)


def test_the_gradient_is_that_of_the_likelihood():
    frames = usable_frames(recording(noisy(field(1, frames=80), 1)))
    waves = take_survey(frames)
    lagging = model.Model(make_band(waves, frames.times, 2, 14), model.LAGGING)
    start = lagging.start(waves.autocorrelation)
    start[model.LAG] = 0.8
    slopes = [
        (lagging.evaluate(start + nudge).value - lagging.evaluate(start - nudge).value) / 2e-5
        for nudge in 1e-5 * np.eye(len(start))
    ]
    assert lagging.evaluate(start).gradient == pytest.approx(slopes, rel=0.01, abs=0.05)


@pytest.mark.parametrize("seed", range(8))
def test_a_bounded_step_is_the_peak_within_the_box(seed):
    rng = np.random.default_rng(seed)
    design, target = rng.standard_normal((12, 8)), 3 * rng.standard_normal(12)
    lowest, highest = -rng.random(8) * (rng.random(8) > 0.3), rng.random(8)
    expected = lsq_linear(design, target, (lowest, highest), method="bvls").x
    assert bounded_step(design.T @ target, design.T @ design, lowest, highest) == pytest.approx(expected, abs=1e-2)


@pytest.mark.parametrize("points", [40, 61])
def test_interpolation_adds_no_modes(points):
    values = interpolated(noisy(field(2, columns=points, frames=60), 2), 400)
    assert take_survey(usable_frames(recording(values))).finest == (points - 1) // 2
