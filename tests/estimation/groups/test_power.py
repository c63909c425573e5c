import numpy as np
import pytest

from meinhardt_gui.estimation.groups.pooling import contrast
from meinhardt_gui.estimation.groups.power import Population, fewest_cells
from meinhardt_gui.estimation.groups.profiles import SignedRoot, pool_roots


@pytest.mark.parametrize(("error", "spread", "cells"), [(0.14, 0.0, 3), (0.1, 0.3, 11), (0.3, 0.1, 8)])
def test_the_plan_foretells_what_the_groups_own_pooling_and_test_give(error, spread, cells):
    random = np.random.default_rng(1)

    def group(mean):
        values = mean * np.exp(np.hypot(error, spread) * random.standard_normal(cells))
        return pool_roots([SignedRoot(value, error * value, error) for value in values], 0.95, log=True)

    experiments = [(group(0.15), group(0.1)) for _ in range(400)]
    found = np.mean([contrast(*groups, 0.95).interval[0] > 1 for groups in experiments])
    widths = [np.log(each.interval[1] / each.mean) for groups in experiments for each in groups]
    population = Population(error, spread)
    assert population.power(cells, 1.5) == pytest.approx(found, abs=0.06)
    assert population.half_width(cells) == pytest.approx(np.median(widths), rel=0.04)


def test_precise_cells_need_the_textbooks_number_and_a_shared_bias_sets_a_limit():
    # One standard deviation, at a power of 80%, takes 17 a group.
    assert fewest_cells(lambda cells: Population(1e-6, 1.0).power(cells, np.e) >= 0.8) == 17
    assert fewest_cells(lambda cells: Population(0.5, 0.0).half_width(cells) < 0.2) is None
