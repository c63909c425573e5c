import math

import numpy as np
import pytest

from meinhardt_gui.estimation.fit import DEVIATIONS
from meinhardt_gui.estimation.groups.pooling import pool
from meinhardt_gui.estimation.groups.profiles import pool_roots, rules_out_zero, signed_root
from tests.project.cells import faint, precise


def roots(curves):
    return [signed_root([curve(z) for z in DEVIATIONS]) for curve in curves]


def test_precise_cells_give_what_their_values_and_errors_give():
    values, errors = [0.05, 0.11, 0.08, 0.3], [0.05, 0.3, 0.1, 0.2]
    found, plain = pool_roots(roots(map(precise, values, errors)), 0.95, log=True), pool(values, errors, 0.95)
    assert (found.mean, found.error, found.spread) == pytest.approx((plain.mean, plain.error, plain.spread))
    assert found.interval == pytest.approx(plain.interval, rel=0.01)


def test_cells_with_only_an_upper_bound_keep_the_mean_true_where_dropping_them_does_not():
    rng = np.random.default_rng(0)
    peaks = 0.022 * np.exp(0.3 * rng.standard_normal(2000)) + 0.01 * rng.standard_normal(2000)
    measured = peaks[peaks > 0.0196]
    assert 0.33 < 1 - len(measured) / len(peaks) < 0.5
    assert pool_roots(roots(map(faint, peaks)), 0.95, log=True).mean == pytest.approx(0.022, rel=0.05)
    assert pool(measured, 0.01 / measured, 0.95).mean > 1.3 * 0.022


def test_faint_cells_that_differ_widely_do_not_come_out_too_high():
    rng = np.random.default_rng(0)
    peaks = 0.01 * np.exp(0.6 * rng.standard_normal(4000)) + 0.01 * rng.standard_normal(4000)
    assert pool_roots(roots(map(faint, peaks)), 0.95, log=True).mean == pytest.approx(0.01, rel=0.1)


def test_many_cells_without_diffusion_do_not_add_up_to_some():
    still = roots(map(faint, np.random.default_rng(1).normal(0, 0.01, 2000)))
    assert pool_roots(still, 0.95, log=False).mean == pytest.approx(0, abs=0.0005)
    assert not rules_out_zero(still, 0.95)


def test_cells_that_each_give_only_a_bound_can_rule_out_zero_together():
    assert not rules_out_zero(roots([faint(0.012)] * 2), 0.95)
    assert rules_out_zero(roots([faint(0.012)] * 9), 0.95)


@pytest.mark.parametrize("log", [True, False])
def test_a_cell_whose_profile_never_closes_does_not_move_the_mean(log):
    others = roots(map(precise, [0.09, 0.1, 0.11]))
    flat = roots([lambda z: math.inf if z > 0 else 0.0])
    assert pool_roots(others + flat, 0.95, log).mean == pytest.approx(pool_roots(others, 0.95, log).mean, rel=0.01)


def test_a_group_of_which_half_has_stopped_shows_as_a_wide_spread():
    found = pool_roots(roots([precise(0.1)] * 4 + [faint(-0.001, 0.001)] * 4), 0.95, log=True)
    assert 0 < found.interval[0] < found.mean < 0.05
    assert found.spread > 5
