"""The figures of the patches, against the values that the simulations were given."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from meinhardt_gui import estimate
from meinhardt_gui.estimation.analysis import Run, Settings
from meinhardt_gui.estimation.patches import declared
from meinhardt_gui.estimation.patches.analysis import PATCHES
from meinhardt_gui.progress import UNWATCHED
from meinhardt_gui.recording import Flaw, Recording
from tests.estimation.patches.cells import BleachingFront, BlurredNoise, Crawling, Gaps, Linear, Spots, UnevenTimes

pytestmark = pytest.mark.filterwarnings("error")
LONG = 2000


def filmed(cell, seed=0):
    return cell.record(np.random.default_rng(seed))


def figures(recording, level=0.95):
    return PATCHES.run(recording, Settings(level=level), UNWATCHED).quantities


@pytest.mark.parametrize(
    "cell",
    [
        *(kind(frames=LONG) for kind in (Linear, BleachingFront, BlurredNoise, Gaps, UnevenTimes, Spots)),
        Linear(frames=LONG, noise=2),
        Linear(frames=LONG, interval=2.5),
    ],
    ids=repr,
)
def test_patches_that_stay_get_their_size_and_lifetime_and_nothing_else(cell):
    size, lifetime, speed, velocity, period = figures(filmed(cell))
    assert size.measured == pytest.approx(cell.truth()[0], rel=0.1 * max(cell.noise, 1))
    assert lifetime.measured == pytest.approx(cell.truth()[1], rel=0.2)
    assert (size.unit, lifetime.unit, size.doubt, lifetime.doubt) == ("µm", "s", "", "")
    assert (speed.absence, period.absence) == (declared.NO_TRAVEL, declared.NO_OSCILLATION)
    assert abs(velocity.value) < 0.02


@pytest.mark.parametrize(
    "cell", [Spots(velocity=0.5), Spots(velocity=-0.2), Linear(velocity=-0.3, frames=LONG)], ids=repr
)
def test_one_way_travel_has_a_sign_and_does_not_shorten_the_lifetime(cell):
    _, lifetime, speed, velocity, _ = figures(filmed(cell))
    assert velocity.measured == pytest.approx(cell.velocity, rel=0.12)
    assert (speed.measured, speed.label) == (abs(velocity.value), "Travel speed (one way)")
    assert lifetime.measured == pytest.approx(cell.truth()[1], rel=0.15)


def test_travel_both_ways_has_a_speed_no_direction_and_a_v_in_the_picture():
    cell = Spots(velocity=0.4, both_ways=True, frames=1000)
    fit = PATCHES.run(filmed(cell), Settings(), UNWATCHED)
    _, lifetime, speed, velocity, _ = fit.quantities
    assert speed.measured == pytest.approx(0.4, rel=0.06) and speed.label == "Travel speed (both ways)"
    assert velocity.absence == declared.BOTH_WAYS
    assert lifetime.measured == pytest.approx(cell.truth()[1], rel=0.1)
    picture = fit.charts[0].heatmap
    lags, distances = (np.linspace(*ends, 2 * n + 1)[1::2] for ends, n in zip(
        (picture.x_range, picture.y_range), picture.values.shape, strict=True
    ))  # fmt: skip
    later = picture.values[np.abs(lags - 10).argmin()]
    assert picture.values[0, np.abs(distances).argmin()] == 1
    assert [distances[(later * (side * distances > 0)).argmax()] for side in (-1, 1)] == pytest.approx([-4, 4], abs=0.7)


def test_an_oscillation_has_a_period_and_is_not_travel():
    cell = Linear(turnover=0.02, frequency=0.25, frames=1000)
    *_, speed, _, period = figures(filmed(cell))
    assert period.measured == pytest.approx(cell.truth()[2], rel=0.05)
    assert speed.absence == declared.NO_TRAVEL


def test_intervals_cover_and_diffusion_seldom_travels_or_oscillates():
    sizes, lifetimes, speeds, _, periods = zip(*(figures(filmed(Linear(), seed)) for seed in range(40)), strict=True)
    for found, truth in zip((sizes, lifetimes), Linear().truth(), strict=False):
        assert sum(each.interval[0] < truth < each.interval[1] for each in found) >= 32
    assert sum(each.measured is not None for each in (*speeds, *periods)) <= 3


def test_the_level_sets_only_the_intervals_and_results_repeat():
    recording = filmed(Spots(velocity=0.3))
    assert figures(recording) == figures(replace(recording))
    for narrow, wide in zip(figures(recording, 0.5)[:4], figures(recording), strict=False):
        assert (
            wide.interval[0] < narrow.interval[0] < narrow.value == wide.value < narrow.interval[1] < wide.interval[1]
        )


def test_a_crawling_cell_gives_what_it_would_at_rest():
    cell = Crawling(frames=600)
    size, lifetime, *_ = figures(filmed(cell))
    assert size.measured == pytest.approx(cell.truth()[0], rel=0.2)
    assert lifetime.measured == pytest.approx(cell.truth()[1], rel=0.35)


SPOILT = {
    "noise": lambda values, rng: rng.normal(size=values.shape),
    "blurred noise": lambda values, rng: gaussian_filter1d(rng.normal(size=values.shape), 3, axis=1, mode="wrap"),
    "shuffled": lambda values, rng: rng.permutation(values),
    "averaged": lambda values, rng: uniform_filter1d(values, 3, axis=0),
    "fixed and bleaching": lambda values, rng: rng.poisson(np.outer(np.geomspace(9, 3, 400), values[0] ** 2)),
    "repeated": lambda values, rng: values.repeat(2, axis=0),
}


@pytest.mark.parametrize("name", SPOILT)
def test_what_has_no_true_lifetime_gets_no_figure(name):
    recording = filmed(Linear())
    spoilt = replace(recording, values=SPOILT[name](recording.values, np.random.default_rng(1)))
    assert all(each.absence for each in figures(spoilt))


def test_a_file_known_to_be_smoothed_gets_no_figure():
    recording = replace(filmed(Linear()), flaws=frozenset({Flaw.SMOOTHED_IN_TIME}))
    assert {each.absence for each in figures(recording)} == {declared.FILTERED}


def test_patches_too_quick_or_too_slow_for_the_recording_are_doubted():
    size, lifetime, *_ = figures(filmed(Spots(duration=0.4)))
    assert size.doubt == lifetime.absence == declared.TOO_FAR_APART
    assert size.measured == pytest.approx(Spots().truth()[0], rel=0.15)
    size, lifetime, *_ = figures(filmed(Spots(duration=30, frames=200)))
    assert size.doubt == (lifetime.absence or lifetime.doubt) == declared.TOO_SHORT


def odd_matrices(rng):
    for frames, columns in (1, 1), (3, 50), (50, 3), (20, 13), (21, 14), (24, 40), (90, 17), (150, 64):
        noise, (time, place) = rng.normal(size=(frames, columns)), np.mgrid[:frames, :columns]
        walk, wave = noise.cumsum(axis=0), np.sin(2 * np.pi * place / columns - time)
        yield from (0 * noise, np.nan * noise, noise > 2, walk, 1e100 * walk, 1e-100 * walk, wave, wave + noise / 9)
        yield from (time * place, (-1) ** time * place + noise, noise + 9 * (time > frames / 2) * (place == 2))
        yield from (np.where(time % 3, np.nan, walk), np.where(time % 20 > 1, np.nan, walk), walk * (time < 9) + noise)


def test_any_matrix_gives_a_fit():
    rng = np.random.default_rng(0)
    for values in odd_matrices(rng):
        for times in None, rng.lognormal(0, 2, len(values)).cumsum():
            for each in figures(Recording(values, frame_times=times)):
                assert each.absence or (np.isfinite(each.interval).all() and each.interval[0] <= each.value)


def test_the_figures_come_with_an_estimate_and_have_their_methods():
    recording = filmed(Spots(velocity=0.3))
    result = estimate(recording)
    assert result.measured("patch_size") and result.charts[-1].key == "autocorrelation"
    text = PATCHES.methods([Run(recording, Settings(), result.quantities)])
    assert "Travel speed" in text and "period" not in text and "cortex" not in text
    assert PATCHES.methods([Run(recording, Settings(), ())]) == ""
