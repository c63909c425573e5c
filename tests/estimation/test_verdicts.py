import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from meinhardt_gui import EstimateSettings, Recording, estimate
from meinhardt_gui.errors import Cancelled
from meinhardt_gui.estimation.diagnostics import COMPARISONS
from meinhardt_gui.estimation.noise_aware import method
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Flaw
from tests.estimation.recordings import INTERVAL, LENGTH, TRUTH, field, front, noisy, recording

GOOD = noisy(field(0), 0)
NOISE = noisy(np.zeros_like(GOOD), 1)


def slipping():
    values = field(2, columns=384, frames=400) + front(384)
    shifts = np.cumsum(np.random.default_rng(2).normal(0, 4, len(values))).astype(int)
    moved = np.array([np.roll(row, shift) for row, shift in zip(values, shifts, strict=True)])
    return noisy(moved.reshape(400, 96, 4).mean(axis=2), 2, 0.2)


def codes(result):
    return {finding.code: finding.severity for finding in result.findings}


def test_a_good_recording_is_reliable():
    result = estimate(recording(GOOD))
    assert (result.verdict, result.findings, result.raw_diffusivity) == ("reliable", (), None)


UNMEASURABLE = {
    "noise": ("no-signal", NOISE),
    "blurred noise": ("no-signal", gaussian_filter1d(NOISE, 2, mode="wrap")),
    "a fixed cell": ("no-signal", NOISE + front()),
    "a fixed cell that bleaches": ("no-signal", NOISE + front() * np.exp(-np.arange(300) / 200)[:, None]),
    "shuffled frames": ("frames-too-far-apart", np.random.default_rng(0).permutation(GOOD)),
    "a frame a minute": ("frames-too-far-apart", noisy(field(1, interval=120), 1, 0.1)),
    "a running mean": ("smoothed-in-time", uniform_filter1d(GOOD, 2, axis=0)),
    "a slight Gaussian in time": ("smoothed-in-time", gaussian_filter1d(GOOD, 0.5, axis=0)),
    "noise smoothed in time": ("smoothed-in-time", gaussian_filter1d(NOISE, 2, axis=0)),
    "every frame twice": ("repeated-frames", np.repeat(GOOD, 2, axis=0)),
    "twelve frames": ("too-few-frames", GOOD[:12]),
    "eight positions": ("too-few-positions", GOOD[:, ::12]),
    "half saturated": ("saturated", np.minimum(GOOD, 0)),
    "a computed wave": ("no-fluctuations", np.sin(np.pi * np.arange(96) / 16 - np.arange(200)[:, None] / 9)),
    "a moving dot": ("no-fluctuations", np.eye(40)),
}


@pytest.mark.parametrize("case", UNMEASURABLE)
def test_an_unmeasurable_recording_gets_a_reason_and_no_number(case):
    code, values = UNMEASURABLE[case]
    result = estimate(recording(values))
    assert (result.verdict, result.diffusivity, result.interval) == ("unmeasurable", None, None)
    assert result.findings[0].code == code
    assert result.findings[0].advice


DOUBTFUL = {
    "too-few-frames": GOOD[:40],
    "repeated-frames": np.insert(GOOD, [50, 120], GOOD[[49, 119]], axis=0),
    "saturated": np.minimum(GOOD, np.quantile(GOOD, 0.95)),
    "not-a-ring": GOOD + np.linspace(0, 4, 96),
    "not-diffusive": noisy(field(2, diffusivity=0.2, power=1, frames=600), 2, 0.1),
    "halves-disagree": noisy(np.vstack([field(5, 0.05, 200), field(6, 0.15, 200)]), 5),
    "jitter": slipping(),
    "imprecise": noisy(field(7, frames=70), 7, 1.6),
}


@pytest.mark.parametrize("code", DOUBTFUL)
def test_a_doubtful_recording_gets_a_number_with_a_caution(code):
    result = estimate(recording(DOUBTFUL[code]))
    assert codes(result)[code] == result.verdict == "caution"
    assert result.interval[0] < result.diffusivity < result.interval[1]


def test_turnover_alone_gives_an_upper_bound_and_not_a_refusal():
    result = estimate(recording(noisy(field(3, diffusivity=0), 3)))
    assert (codes(result), result.interval) == ({"upper-bound": "caution"}, (0, result.upper_bound))
    assert result.diffusivity <= result.upper_bound < TRUTH / 20


@pytest.mark.parametrize("really_late", [False, True])
def test_one_late_time_stamp_changes_nothing(really_late):
    fine = field(8, frames=1510, interval=INTERVAL / 5)
    exposed = uniform_filter1d(fine, 5, axis=0)[5:]
    rows, times = 5 * np.arange(300), INTERVAL * np.arange(300)
    even = estimate(recording(noisy(exposed[rows], 8, 0.05)))
    rows[150] += 4 * really_late
    times[150] += 0.8 * INTERVAL
    late = estimate(recording(noisy(exposed[rows], 8, 0.05), frame_times=times))
    assert late.diffusivity == pytest.approx(even.diffusivity, rel=0.02)
    assert (codes(late), late.quantity("response_time")) == ({"mistimed": "reliable"}, None)


def test_stamps_that_all_waver_do_not_cap_the_exposure():
    exposed = field(9, frames=2400, interval=INTERVAL / 8).reshape(300, 8, -1).mean(axis=1)
    times = INTERVAL * (np.arange(300) + np.random.default_rng(9).uniform(-0.15, 0.15, 300))
    even, wavering = (estimate(recording(noisy(exposed, 9, 0.05), frame_times=each)) for each in (None, times))
    assert wavering.diffusivity == pytest.approx(even.diffusivity, rel=0.05)


def test_a_numerical_failure_is_called_one_and_logged(monkeypatch, caplog):
    monkeypatch.setattr(method, "infer", lambda *_: np.linalg.inv(np.zeros((2, 2))))
    assert codes(estimate(recording(GOOD))) == {"numerical-failure": "unmeasurable"}
    assert "Singular matrix" in caplog.text


@pytest.mark.parametrize("settings", [{"modes": (6, 8)}, {"modes": (30, 33)}, {"delta": 5.5}])
def test_a_narrow_band_is_never_blamed_on_the_cell(settings):
    result = estimate(recording(GOOD), EstimateSettings(**settings))
    assert result.diffusivity is not None or list(codes(result)) == ["narrow-band"]
    assert "alive" not in " ".join(result.warnings)


@pytest.mark.parametrize("levels", [None, 255])
def test_frames_scaled_to_their_maximum_are_not_called_saturated(levels):
    scaled = (GOOD + 6) / (GOOD + 6).max(axis=1, keepdims=True)
    result = estimate(recording(np.rint(levels * scaled) if levels else scaled))
    assert codes(result) == {"rescaled": "reliable"}
    assert result.diffusivity == pytest.approx(estimate(recording(GOOD)).diffusivity, rel=0.06)


def test_wild_frames_and_holes_do_not_move_the_estimate():
    values = GOOD.copy()
    values[[40, 200]] += 8 * noisy(np.zeros((2, 96)), 9, 1)
    values[90, 10:14] = np.nan
    values[130] = 0
    result = estimate(recording(values))
    assert codes(result) == {"gaps": "reliable", "glitches": "reliable", "holes": "reliable"}
    assert result.diffusivity == pytest.approx(estimate(recording(GOOD)).diffusivity, rel=0.03)


def test_what_the_reader_knows_of_a_file_counts():
    assert estimate(recording(GOOD, flaws=frozenset({Flaw.SMOOTHED_IN_TIME}))).verdict == "unmeasurable"
    assert estimate(recording(GOOD, flaws=frozenset({Flaw.LOSSY}))).verdict == "caution"


def test_missing_calibration_is_not_invented():
    result = estimate(Recording(GOOD))
    assert (result.unit, codes(result)) == ("positions²/frame", {"uncalibrated": "caution"})
    assert result.diffusivity == pytest.approx(estimate(recording(GOOD)).diffusivity * INTERVAL * (96 / LENGTH) ** 2)


@pytest.mark.parametrize("method", ["augmented-mle", "spectral"])
def test_the_papers_methods_keep_their_raw_figure_but_get_the_verdict(method):
    on_noise = estimate(recording(NOISE), EstimateSettings(method=method))
    assert (on_noise.verdict, on_noise.diffusivity) == ("unmeasurable", None)
    assert on_noise.raw_interval[0] < on_noise.raw_diffusivity < on_noise.raw_interval[1]
    on_cell = estimate(recording(GOOD), EstimateSettings(method=method))
    assert (on_cell.verdict, on_cell.findings[0].code) == ("caution", "methods-disagree")


def test_the_papers_methods_do_not_take_over_findings_on_the_other_number():
    cell = recording(DOUBTFUL["imprecise"])
    assert "imprecise" not in codes(estimate(cell, EstimateSettings(method="augmented-mle")))


@given(
    arrays(
        np.float64, array_shapes(min_dims=2, max_dims=2, max_side=40), elements=st.floats(-1e9, 1e9) | st.just(np.nan)
    )
)
def test_any_matrix_gets_a_verdict(values):
    result = estimate(Recording(values))
    assert (result.verdict == "unmeasurable") == (result.diffusivity is None)


def test_an_estimate_can_be_stopped():
    stop = threading.Event()
    with pytest.raises(Cancelled):
        estimate(recording(GOOD), monitor=Monitor(lambda fraction, message: stop.set(), stop))


def test_the_diagnostics_show_what_the_estimate_rests_on():
    cell = recording(GOOD)
    result = estimate(cell)
    rates, profile, _ = result.charts
    line = rates.series[1]
    assert np.diff(line.y)[0] / np.diff(line.x)[0] == pytest.approx(result.diffusivity, rel=0.05)
    inside = profile.series[0].x[profile.series[0].y >= profile.guides[0].start]
    assert (inside[0], inside[-1]) == pytest.approx(result.interval, rel=0.01)

    methods = COMPARISONS["methods"].compute(cell, EstimateSettings())
    assert methods.series[0].x[0] == result.diffusivity
    assert "camera noise" in methods.caption
    changing = COMPARISONS["windows"].compute(recording(DOUBTFUL["halves-disagree"]), EstimateSettings())
    assert changing.series[0].y[[0, -1]] == pytest.approx([0.05, 0.15], rel=0.3)


@pytest.mark.parametrize("seed", [3, 4, 6])
def test_rates_that_rise_as_q_are_not_called_reliable_though_a_noisy_inhibitor_mimics_them(seed):
    assert estimate(recording(noisy(field(seed, diffusivity=0.2, power=1, frames=600), seed, 0.1))).verdict == "caution"


@pytest.mark.parametrize("flaw", [Flaw.TOUCHING, Flaw.AVERAGED])
def test_a_cell_in_contact_and_an_average_are_never_reliable(flaw):
    assert codes(estimate(replace(recording(GOOD), flaws=frozenset({flaw})))) == {flaw.value: "caution"}


def test_the_papers_method_is_not_reliable_with_a_wide_interval():
    result = estimate(recording(field(0, frames=60)), EstimateSettings(method="augmented-mle", delta=LENGTH / 4))
    assert result.interval[1] > 3 * result.interval[0]
    assert codes(result)["imprecise"] == "caution"
