"""The compiled filters and morphology give what SciPy and scikit-image give, down to pictures of one pixel."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import ndimage
from skimage.measure import find_contours

from meinhardt_gui.contours import filters, morphology
from meinhardt_gui.contours.path import cheapest_round

SHAPES = array_shapes(min_dims=2, max_dims=2, max_side=12)
MASKS = arrays(np.bool_, SHAPES, fill=st.nothing())


def picture(shape):
    return np.random.default_rng(0).random(shape, np.float32)


@given(SHAPES, st.floats(0.2, 6))
def test_blurs(shape, width):
    values = picture(shape)
    assert filters.blurred(values, width) == pytest.approx(ndimage.gaussian_filter(values, width, truncate=3), abs=1e-5)
    for along in 0, width:
        expected = ndimage.gaussian_filter(values, (along, 1.1), mode=("wrap", "nearest"), truncate=3)
        assert filters.blurred_strip(values, along, 1.1) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("order", range(3))
def test_interpolation(order):
    values, (x, y) = picture((9, 14)), np.random.default_rng(1).uniform(0, (13, 8), (200, 2)).T
    expected = ndimage.map_coordinates(values, [y, x], order=order, mode="nearest", prefilter=False)
    assert filters.interpolated(values, x + 1j * y, order) == pytest.approx(expected, abs=1e-6)
    astray = filters.interpolated(np.ones((3, 3), np.float32), np.array([-9 + 1e30j, complex(np.nan, np.inf)]), order)
    assert astray == pytest.approx(1)


def test_binning():
    values = picture((12, 9))
    assert filters.binned(values, 3) == pytest.approx(values.reshape(4, 3, 3, 3).mean(axis=(1, 3)))


@given(MASKS)
def test_patches_and_holes(mask):
    within = picture(mask.shape) > 0.5
    labels, areas, overlaps = morphology.labelled(mask, within)
    expected, count = ndimage.label(mask)
    assert (labels == expected).all()
    assert (areas[1:] == np.bincount(expected.ravel())[1:]).all()
    assert (overlaps[1:] == np.bincount(expected[within], minlength=count + 1)[1:]).all()
    assert (morphology.without_holes(mask) == ndimage.binary_fill_holes(mask)).all()


@given(SHAPES, st.floats(0.5, 9), st.integers(0, 99))
def test_distances(shape, reach, seed):
    mask = np.random.default_rng(seed).random(shape) < 0.05
    mask.flat[seed % mask.size] = True
    found, expected = np.sqrt(morphology.squared_distances(mask, reach)), ndimage.distance_transform_edt(~mask)
    assert np.minimum(found, reach) == pytest.approx(np.minimum(expected, reach))


@given(MASKS.filter(np.any))
def test_the_longest_boundary(mask):
    paths = [{complex(x - 1, y - 1) for y, x in path} for path in find_contours(np.pad(mask, 1), 0.5, "low")]
    ring = morphology.boundary(mask)
    assert set(ring) in paths
    assert len(ring) == max(map(len, paths))
    assert np.abs(ring - np.roll(ring, 1)).max() <= 1


def test_the_cheapest_round_is_that_of_trying_all():
    random = np.random.default_rng(2)
    costs = random.random((7, 3, 3)) + 3 * random.random((7, 3, 1))
    best = min(product(range(3), repeat=7), key=lambda path: costs[range(7), path, np.roll(path, 1)].sum())
    assert tuple(cheapest_round(costs)) == best
