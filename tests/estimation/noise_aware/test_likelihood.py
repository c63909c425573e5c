from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import lsq_linear

from meinhardt_gui.estimation.frames import usable_frames
from meinhardt_gui.estimation.history import history_of
from meinhardt_gui.estimation.mechanisms.catalogue import MECHANISMS
from meinhardt_gui.estimation.noise_aware import likelihood, model
from meinhardt_gui.estimation.noise_aware.band import OFFSETS, make_band, moments_of
from meinhardt_gui.estimation.noise_aware.candidate import Candidate
from meinhardt_gui.estimation.noise_aware.optimise import bounded_step
from meinhardt_gui.estimation.noise_aware.timings import sort_timings
from meinhardt_gui.estimation.survey import take_survey
from tests.estimation.recordings import field, interpolated, noisy, recording

RATE, FINENESS = 0.3, 0.5


def lagged(omega, rate, lag):
    return 1 / (omega**2 + rate**2) / (1 + (omega * lag) ** 2)


def inhibited(omega, decay, diffusivity, coupling, noise):
    own = RATE - BY_KEY["inhibitor"].amplification(np.array([FINENESS]), decay, diffusivity, coupling)
    other = 1j * omega + decay + diffusivity * FINENESS**2
    return (abs(other) ** 2 + noise) / abs((1j * omega + own) * other + coupling) ** 2


BY_KEY = {mechanism.key: mechanism for mechanism in MECHANISMS}
SPECTRA = [
    ("diffusion", (), lambda omega: lagged(omega, RATE, 0)),
    ("molecules", (), lambda omega: 2 * RATE * lagged(omega, RATE, 0)),
    ("lag", (2.0,), lambda omega, lag: lagged(omega, RATE, lag)),
    ("lag", (1 / RATE,), lambda omega, lag: lagged(omega, RATE, lag)),
    ("inhibitor", (0.1, 0.2, 0.09, 0.0), inhibited),
    ("inhibitor", (0.5, 8.0, 0.05, 0.4), inhibited),
    (
        "travelling",
        (1.6, 0.7),
        lambda omega, v, lag: sum(lagged(omega + s * v * FINENESS, RATE, lag) for s in (1, -1)) / 2,
    ),
]


def covariances(key, values, exposure, gaps):
    terms = BY_KEY[key].terms(np.array([[RATE]]), np.array([FINENESS]), *values)
    rates, weights = (np.array(part, dtype=complex) for part in zip(*terms, strict=True))
    return likelihood.exposed_covariances(rates, weights, np.array([exposure]), np.array(gaps, dtype=float))[0, :, 0]


@pytest.mark.parametrize("exposure", [0.05, 0.9])
@pytest.mark.parametrize(("key", "values", "spectrum"), SPECTRA)
def test_each_mechanism_has_its_spectrum_through_the_shutter(key, values, spectrum, exposure):
    def shuttered(omega):
        return spectrum(omega, *values) * np.sinc(omega * exposure / (2 * np.pi)) ** 2 / np.pi

    gaps = [0, 0.25, 1, 2, 3, 9]
    edges = [0, 3, 30, 3000]
    expected = [
        sum(quad(shuttered, *ends, weight="cos", wvar=gap, limit=500)[0] for ends in pairwise(edges)) for gap in gaps
    ]
    assert covariances(key, values, exposure, gaps) == pytest.approx(expected, abs=5e-4 * expected[0])


@pytest.mark.parametrize("loss", [0.1, 1.0, 4.0])
def test_loss_out_of_a_sheet_goes_with_the_root_of_time(loss):
    gaps = np.arange(20)
    assert covariances("sheet", (loss,), 1e-4, gaps) == pytest.approx(
        np.exp(-RATE * gaps) / np.sqrt(1 + loss * gaps), abs=0.01
    )


def test_with_the_whole_past_it_is_the_dense_gaussian_likelihood_at_uneven_times():
    times = np.array([0, 1, 2, 3.25, 4.25, 7, 8, 9.5, 11])
    values = np.random.default_rng(0).standard_normal((len(times), 2)) @ [0.3, 0.3j]

    def covariance(gaps):
        return np.exp(-0.4 * gaps) * np.cos(gaps) + 0.05 * (gaps == 0)

    def dense(count):
        matrix, first = covariance(np.abs(times[:count, None] - times[:count])), values[:count]
        return -np.linalg.slogdet(matrix)[1] - (first.conj() @ np.linalg.solve(matrix, first)).real

    timings = sort_timings((times[-1] - times[::-1])[None])
    table, moments = covariance(timings.gaps)[None, :, None], moments_of(values[None, None, ::-1], timings)
    found = likelihood.conditional_likelihood(table, timings.index, timings.orders, timings.counts, moments, False)
    assert found[0][0] == pytest.approx(dense(9) - dense(8))


@pytest.mark.parametrize("mechanism", MECHANISMS, ids=BY_KEY)
def test_the_gradient_is_that_of_the_likelihood_and_the_sum_of_the_frames_scores(mechanism):
    values = noisy(field(1, frames=80), 1)
    values[[20, 51]] = np.nan
    frames = usable_frames(recording(values))
    survey = take_survey(frames)
    band = make_band(
        history_of(survey.coefficients, frames.times, OFFSETS[:8], None, 14), frames.times, 0.0, np.arange(2, 15)
    )
    fitted = model.Model(band, mechanism, model.FREE_DRIVE)
    start = fitted.start(survey.autocorrelation)
    start[model.BLUR] = 0.1
    slopes = [
        (fitted.evaluate(start + nudge).value - fitted.evaluate(start - nudge).value) / 2e-5
        for nudge in 1e-5 * np.eye(len(start))
    ]
    found = fitted.evaluate(start)
    assert found.gradient == pytest.approx(slopes, rel=0.01, abs=0.05)
    by_frames = Candidate(found).block_scores.sum(axis=0) - fitted.precision * (start - fitted.centre)
    assert by_frames == pytest.approx(found.gradient, rel=1e-4, abs=1e-3)


def test_nodes_that_differ_from_frame_to_frame_add_no_modes():
    rng = np.random.default_rng(0)
    values = [
        np.interp(np.arange(400) / 400, np.sort(rng.random(1) + np.arange(50) / 50), row, period=1)
        for row in noisy(field(2, columns=50, frames=60), 2)
    ]
    assert take_survey(usable_frames(recording(np.array(values)))).finest == pytest.approx(24, abs=1)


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
