import numpy as np
import pytest

from meinhardt_gui.estimation.nodes import node_count
from tests.estimation.recordings import field, noisy


def from_nodes(nodes, columns):
    rng = np.random.default_rng(0)
    gaps = rng.uniform(0.6, 1.4, (200, nodes))
    places = gaps.cumsum(axis=1) / gaps.sum(axis=1, keepdims=True) + rng.random((200, 1))
    return np.array([np.interp(np.arange(columns) / columns, row, rng.normal(size=nodes), period=1) for row in places])


@pytest.mark.parametrize(("nodes", "columns"), [(60, 400), (60, 200), (40, 100), (50, 100), (60, 100)])
def test_uneven_nodes_are_counted_even_where_the_columns_are_hardly_more(nodes, columns):
    assert node_count(from_nodes(nodes, columns)) == pytest.approx(nodes, rel=0.1)


@pytest.mark.parametrize("counts", [None, 3, 10, 30, 100, 300, 3000])
def test_a_profile_that_was_measured_at_every_column_keeps_them_all(counts):
    values = noisy(field(1), 1, 0.1)
    values = np.round(values * counts / values.std()) if counts else values
    assert node_count(values) == node_count(values / values.max(axis=1, keepdims=True)) == values.shape[1]
