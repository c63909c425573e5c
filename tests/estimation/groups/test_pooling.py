import numpy as np
import pytest
from scipy import optimize, stats

from meinhardt_gui.estimation.groups.pooling import contrast, holm, pool, ratio_of_means, standard_error
from tests.estimation.groups.experiments import LEVEL, pooled_group


def test_the_standard_error_follows_from_the_interval_and_its_level():
    for level in 0.8, 0.95:
        reach = 0.2 * stats.norm.ppf(0.5 + level / 2)
        assert standard_error(3, (3 * np.exp(-reach), 3 * np.exp(reach)), level) == pytest.approx(0.2)
        assert standard_error(3, (0, 3 * np.exp(reach)), level) == pytest.approx(0.2)
        assert standard_error(3, (3 - 15 * reach, 3 + 15 * reach), level, symmetric=True) == pytest.approx(1)
    assert standard_error(3, (0, np.inf), 0.95) is None


def test_exact_values_give_students_interval_and_welchs_test():
    first, second = np.array([0.11, 0.14, 0.09, 0.2]), np.array([0.21, 0.18, 0.4, 0.33, 0.27, 0.22])
    one, other = pool(first, np.zeros(4), 0.9), pool(second, np.zeros(6), 0.9)
    assert np.log(one.interval) == pytest.approx(stats.ttest_1samp(np.log(first), 0).confidence_interval(0.9))
    assert np.log(one.spread) == pytest.approx(np.log(first).std(ddof=1))
    welch, found = stats.ttest_ind(np.log(second), np.log(first), equal_var=False), contrast(other, one, 0.9)
    assert (found.statistic, found.degrees_of_freedom, found.p_value) == pytest.approx(
        (welch.statistic, welch.df, welch.pvalue)
    )
    assert np.log(found.interval) == pytest.approx(welch.confidence_interval(0.9))


def test_the_spread_solves_the_equation_of_paule_and_mandel():
    logs, errors = np.array([-2.0, -1.4, -2.6, -1.9, -1.1]), np.array([0.05, 0.3, 0.1, 0.2, 0.4])

    def squares(spread, target):
        weights = 1 / (errors**2 + spread**2)
        return weights @ (logs - np.average(logs, weights=weights)) ** 2 - target

    found = pool(np.exp(logs), errors, 0.95)
    roots = [optimize.brentq(squares, 0, 9, (target,)) for target in (4, *stats.chi2.ppf([0.975, 0.025], 4))]
    assert np.log([found.spread, *found.spread_interval]) == pytest.approx(roots)
    assert np.log(found.mean) == pytest.approx(np.average(logs, weights=1 / (errors**2 + roots[0] ** 2)))


def test_cells_that_agree_by_chance_do_not_make_the_interval_vanish():
    found = pool([0.1, 0.1, 0.1], [0.2, 0.2, 0.2], 0.95)
    assert np.log(found.interval[1] / 0.1) == pytest.approx(stats.t.ppf(0.975, 2) * 0.2 / np.sqrt(3))
    assert found.spread == 1


def test_too_few_cells_get_no_interval_and_no_test():
    single, same = pool([0.1], [0.01], 0.95), pool([20, 20], [0, 0], 0.95)
    assert (single.mean, single.interval, single.spread) == (0.1, None, None)
    assert contrast(single, same, 0.95) is None
    assert contrast(same, pool([30, 30], [0, 0], 0.95), 0.95) is None
    assert pool([1, 9], [0.1, 0.1], 0.99999).interval == (0, np.inf)


def test_the_ends_of_fiellers_interval_are_the_ratios_that_a_t_test_just_rejects():
    low, high = pool([1, 2, 2.5, 1.2], [0] * 4, 0.95, log=False), pool([5, 7, 6, 8], [0] * 4, 0.95, log=False)
    found = ratio_of_means(low, high, 0.95)
    statistics = [(low.mean - end * high.mean) / np.hypot(low.error, end * high.error) for end in found.interval]
    assert statistics == pytest.approx(stats.t.ppf([0.975, 0.025], found.degrees_of_freedom))
    vague = pool([-1, 2, 0.5], [0] * 3, 0.95, log=False)
    assert (ratio_of_means(vague, high, 0.95).interval[0], ratio_of_means(high, vague, 0.95).interval[1]) == (0, np.inf)


def test_holm_steps_down_and_keeps_the_order():
    assert holm([0.04, 0.01, 0.03, 0.7]) == pytest.approx([0.09, 0.04, 0.09, 0.7])
    assert holm([0.6, 0.7]) == [1, 1]
    assert holm([]) == []


@pytest.mark.parametrize(("cells", "spread"), [(2, 0.3), (3, 0.0), (4, 0.3), (18, 0.3)])
def test_coverage_and_false_positives_stay_at_their_nominal_rates(cells, spread):
    rng = np.random.default_rng(cells)
    groups = [pooled_group(rng, cells, spread) for _ in range(1200)]
    coverage = np.mean([group.interval[0] < 0.1 < group.interval[1] for group in groups])
    tests = [contrast(one, other, LEVEL) for one, other in zip(groups[::2], groups[1::2], strict=True)]
    false_positives = np.mean([test.p_value < 0.05 for test in tests])
    assert coverage > 0.93
    assert false_positives < 0.075
    if cells > 10:
        assert coverage < 0.97
        assert false_positives > 0.025
