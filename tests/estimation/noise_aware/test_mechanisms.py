from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from meinhardt_gui import EstimateSettings, estimate
from meinhardt_gui.estimation.diagnostics import diagnostics
from meinhardt_gui.estimation.fit import RULED_OUT
from meinhardt_gui.estimation.noise_aware import inference
from tests.estimation.mechanisms import COLUMNS, DIFFUSING, NOT_DIFFUSING, inhibited, patches
from tests.estimation.patches.cells import Spots
from tests.estimation.recordings import TRUTH, field, noisy, recording


def codes(result):
    return [finding.code for finding in result.findings]


@pytest.mark.parametrize("kind", DIFFUSING)
def test_the_mechanism_is_found_and_its_diffusivity_with_it(kind):
    key, make = DIFFUSING[kind]
    results = [estimate(make(seed)) for seed in range(3)]
    assert np.median([each.diffusivity for each in results]) == pytest.approx(TRUTH, rel=0.1)
    assert sum(each.interval[0] < TRUTH < each.interval[1] for each in results) >= 2
    assert sum(each.mechanisms[0].key == key and each.verdict == "reliable" for each in results) >= 2


def test_the_inhibitor_is_measured_in_the_recordings_units():
    result = estimate(inhibited(0, frames=600), EstimateSettings(level=0.99))
    for key, truth in {"rate": 0.09, "diffusivity": 0.03, "coupling": 0.03}.items():
        low, high = result.quantity(f"inhibitor_{key}").interval
        assert truth / 4 < low < truth < high < 4 * truth
    assert result.measured("turnover_rate") == pytest.approx(-0.04, abs=0.025)
    assert dict(row[:2] for row in result.mechanism_table.rows)["A lag or a smooth drive"] == "ruled out"


def test_an_inhibitor_that_makes_most_of_the_noise_is_allowed_for_and_warned_of():
    results = [estimate(inhibited(seed, spreading=0.2, noise=25)) for seed in range(3)]
    assert np.median([each.diffusivity for each in results]) == pytest.approx(TRUTH, rel=0.2)
    assert all(each.interval[0] < TRUTH < each.interval[1] and "unseen-drive" in codes(each) for each in results)


@pytest.mark.parametrize("kind", NOT_DIFFUSING)
def test_patches_that_do_not_spread_give_an_upper_bound(kind):
    result = estimate(NOT_DIFFUSING[kind](0))
    assert (result.verdict, result.interval) == ("caution", (0, result.upper_bound))
    assert result.upper_bound < TRUTH / 3 and result.statement.startswith("D ≤ ")
    if kind == "travelling patches":
        assert result.measured("wave_speed") == pytest.approx(0.15, rel=0.1)


def test_travelling_patches_with_another_time_course_are_not_said_to_diffuse():
    for seed in 2, 4:
        result = estimate(Spots(width=0.4, velocity=0.2, both_ways=True).record(np.random.default_rng(seed)))
        assert result.interval[0] == 0 and result.verdict == "caution"


def test_large_patches_that_are_made_to_last_are_not_called_reliable():
    result = estimate(patches(1, lasting=lambda width: 4 * width))
    assert result.verdict == "caution" and "free-drive" in codes(result)
    standing = [each.diffusivity for each in result.mechanisms if each.weight >= RULED_OUT]
    assert result.interval[0] <= min(standing) <= max(standing) <= result.interval[1]


def test_a_memory_that_no_mechanism_has_fails_the_test_of_the_residuals():
    values = field(3, frames=504)
    assert "poor-fit" in codes(estimate(recording(noisy(values[4:] + 0.5 * values[:-4], 3))))


def test_a_vesicle_that_sits_in_the_cortex_is_weighted_down():
    values, times = noisy(field(4), 4), np.arange(300)[:, None]
    speck = 6 * np.exp(-0.5 * (np.arange(COLUMNS) - 40 - 2 * np.sin(times / 15)) ** 2) * (1 + 0.5 * np.sin(times / 4))
    clean, spoilt = estimate(recording(values)), estimate(recording(values + speck))
    assert spoilt.diffusivity == pytest.approx(clean.diffusivity, rel=0.25)


def bursty(seed):
    """Every mode's D wanders together, so that blocks of time disagree more than the model expects."""
    rng = np.random.default_rng(seed)
    pieces = [field([seed, piece], TRUTH * np.exp(0.5 * rng.standard_normal()), frames=25) for piece in range(16)]
    return recording(noisy(np.vstack(pieces), seed, 0.1))


def test_the_interval_widens_when_stretches_of_the_recording_disagree(monkeypatch):
    def widths():
        return np.array([np.log(np.divide(*estimate(bursty(seed)).interval[::-1])) for seed in range(3)])

    honest = widths()
    monkeypatch.setattr(inference.Candidate, "dispersion", 1.0)
    assert np.median(honest / widths()) > 1.2


def test_the_interval_widens_when_the_rates_leave_their_line_and_never_shrinks_to_nothing(monkeypatch):
    plain = inference.MECHANISMS[:1]
    monkeypatch.setattr(inference, "MECHANISMS", plain)
    monkeypatch.setattr(inference, "fit_mechanisms", partial(inference.fit_mechanisms, mechanisms=plain))
    bent = recording(noisy(field(4, diffusivity=0.12, power=1.4, frames=1500), 4, 0.05))
    long = recording(noisy(field(5, frames=6000), 5, 0.05))
    honest = [np.ptp(estimate(each).interval) for each in (bent, long)]
    assert honest[1] > 2 * 1.96 * 0.03 * TRUTH * 0.95
    monkeypatch.setattr(inference, "widening", lambda *_: (1.0, 0.0))
    assert min(np.divide(honest, [np.ptp(estimate(each).interval) for each in (bent, long)])) > 1.2


@pytest.mark.parametrize("rear", [1, 2.5])
def test_front_and_rear_get_their_own_diffusivity(rear):
    side = np.cos(2 * np.pi * np.arange(3 * COLUMNS) / (3 * COLUMNS))
    cell = inhibited(2, growth=-0.04, coupling=0, frames=500, diffusivity=np.where(side > 0, 0.05, 0.05 * rear))
    cell = replace(cell, values=cell.values + 2 * side[1::3]).rolled(30)
    chart = diagnostics(cell, estimate(cell))["sectors"].compute(cell, EstimateSettings())
    assert chart.series[0].y[[0, 2]] == pytest.approx([0.05, 0.05 * rear], rel=0.25)
    assert chart.caption.startswith("They differ" if rear > 1 else "They do not differ")
    assert "Noise-aware" in chart.title
