import numpy as np
import pytest
from scipy import stats

from meinhardt_gui.estimation.groups.survival import Survival, log_rank, survival_account


def group(seed, scale, count=12, end=40):
    times = np.ceil(np.random.default_rng(seed).gamma(3, scale / 3, count))
    return Survival(str(seed), str(seed), np.minimum(times, end), times <= end, 0.95)


def censored(each):
    return stats.CensoredData.right_censored(each.times, ~each.repolarised)


def test_curves_and_test_are_scipys():
    first, second = group(0, 25), group(1, 40)
    assert log_rank(first, second) == pytest.approx(
        tuple(vars(stats.logrank(censored(first), censored(second))).values())
    )
    theirs = stats.ecdf(censored(second)).sf
    band = theirs.confidence_interval(method="log-log")
    expected = [each.evaluate(second.event_times) for each in (theirs, band.low, band.high)]
    assert second.curves == pytest.approx(np.array(expected))


def test_the_medians_interval_covers():
    median = stats.gamma(3, scale=10).median()
    found = [group(seed, 30, count=15).medians for seed in range(300)]
    assert np.mean([(low or np.inf) <= np.ceil(median) and median <= (high or np.inf) for _, low, high in found]) > 0.9


def test_groups_with_hardly_a_repolarisation_get_no_test():
    account = survival_account("Time", "s", [group(0, 500), group(1, 500)], None)
    assert account.headlines == ("1 and 0 have too few repolarisations for a test.",)
    assert len(account.tables) == 1
