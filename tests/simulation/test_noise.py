"""The generator is our own, so it is held to the statistics that a library's would be."""

import numpy as np
import pytest
from scipy import stats

from meinhardt_gui.simulation import stepper
from meinhardt_gui.simulation.path import seeded_lanes

SIZE = 2048


def normals(count, seed=0, stream=()):
    """Rows as the stepper makes them."""
    lanes, bits = seeded_lanes(seed, stream), np.empty(SIZE // 2, np.uint64)
    rows = np.empty((count, SIZE), np.float32)
    for row in rows:
        stepper.fill_bits(lanes, bits)
        stepper.box_muller(bits.view(np.int32), row)
    return rows.astype(float)


@pytest.fixture(scope="module")
def sample():
    return normals(2000)


def test_each_lane_is_xoroshiro128_plus_plus():
    def rotated(word, places):
        return (word << places | word >> 64 - places) % 2**64

    lanes, bits = seeded_lanes(3), np.empty(2 * stepper.BLOCK, np.uint64)
    first, second = int(lanes[5]), int(lanes[stepper.LANES + 5])
    stepper.fill_bits(lanes, bits)
    for word in bits[5 :: stepper.LANES]:
        assert int(word) == (rotated((first + second) % 2**64, 17) + first) % 2**64
        second ^= first
        first, second = rotated(first, 49) ^ second ^ (second << 21) % 2**64, rotated(second, 28)


def test_the_polynomials_match_box_muller_out_to_the_extreme_words():
    words = np.random.default_rng(0).integers(-(2**31), 2**31, (2, 100_000)).astype(np.int32)
    words[:, :5] = [[0, 1, -(2**31), 2**31 - 1, -1], [0, 2**31 - 1, -(2**31), 5, -5]]
    made = np.empty(words.size, np.float32)
    stepper.box_muller(words.ravel(), made)
    uniform = ((words[0] & 0x7FFFFFFF).astype(np.float32) + np.float32(0.5)).astype(float) / 2**31
    radius, angle = np.sqrt(-2 * np.log(uniform)) * np.where(words[0] < 0, -1, 1), np.pi * words[1] / 2**32
    assert made == pytest.approx(np.concatenate([radius * np.cos(angle), radius * np.sin(angle)]), abs=4e-6)
    assert made.max() > 6.6


@pytest.mark.parametrize(
    ("power", "moment", "variance"), [(1, 0, 1), (2, 1, 2), (3, 0, 15), (4, 3, 96), (6, 15, 10170)]
)
def test_moments(sample, power, moment, variance):
    assert abs(np.mean(np.prod([sample] * power, axis=0)) - moment) < 4 * np.sqrt(variance / sample.size)


@pytest.mark.parametrize("beyond", [1, 2, 3, 4])
def test_both_tails(sample, beyond):
    expected = sample.size * stats.norm.sf(beyond)
    for count in (sample > beyond).sum(), (sample < -beyond).sum():
        assert abs(count - expected) < 4 * np.sqrt(expected)


def test_no_correlation_between_any_two_places_or_steps(sample):
    for values in sample[:512], (sample[:512] ** 2 - 1) / np.sqrt(2):
        correlation = np.fft.irfft2(np.abs(np.fft.rfft2(values)) ** 2).ravel()[1:] / np.sqrt(values.size)
        assert np.abs(correlation).max() < 6


def test_neighbouring_seeds_and_streams_are_independent():
    draws = [normals(4, seed, stream).ravel() for seed in range(8) for stream in [(), (0,), (1,), (0, 1), (1, 0)]]
    correlation = np.corrcoef(draws) - np.eye(len(draws))
    assert np.abs(correlation).max() < 4.5 / np.sqrt(4 * SIZE)
