"""The cross-correlation of two maps over time lag, following the membrane.

c(τ) = ⟨a(x, t) b(ψ_τ(x), t + τ)⟩ / (σ_a σ_b), where ψ carries a point of the outline along its normal. The maps are
fluctuations: each frame's mean and each position's straight trend are taken out. At τ > 0, a comes first.

An outline's error moves the edge and changes the brightness that is read there, in that one frame. So the products
that use a frame twice are kept out: lag 0 is set aside, and at the lags ±½ of a velocity, which lies between two
frames, the two are averaged into a central difference, from which the shared frame cancels.
"""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.edge.curve import FEWEST_FRAMES, Curve
from meinhardt_gui.estimation.edge.maps import SIGNED, VELOCITY, map_named, rings_of
from meinhardt_gui.estimation.motion.normals import POINTS, Part, sliding_parts
from meinhardt_gui.recording import Recording

FEWEST_BLOCKS, MOST_BLOCKS = 6, 16
BLOCK_LENGTH = 8
"""In correlation times of the maps' product, so that the blocks' scatter misses about a tenth of the variance."""
REACH_SECONDS, FEWEST_LAGS, MOST_LAGS = 40.0, 15, 80
"""Pseudopods last about half a minute. No lag is longer than a fifth of the recording."""
WILDEST = 4.0
"""In standard deviations. A few frames with a slipped outline must not decide the result."""
MOST_MISSING = 0.2


class Membrane:
    """A recording's maps on an even grid of times, and where the membrane goes from each time to the next."""

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        elapsed = (recording.times - recording.times[0]) / recording.time_step
        slots, self._rows = np.unique(np.rint(elapsed).astype(int), return_index=True)
        # No pair of frames reaches across a longer pause, so its length does not matter.
        self._slots = np.concatenate([[0], np.minimum(np.diff(slots), MOST_LAGS + 2).cumsum()])
        self._fluctuations: dict[str, Array] = {}
        self._contrasts: dict[str, float] = {}

    def fluctuations(self, name: str) -> Array:
        """[time, point] in the map's own unit, with NaN at times without a usable frame."""
        if name not in self._fluctuations:
            found = np.full((self._slots[-1] + 1, POINTS), np.nan)
            found[self._slots] = _resampled(map_named(self.recording, name).values[self._rows])
            known = np.isfinite(found[:, 0])
            level = abs(found[known].mean()) if known.any() and name not in SIGNED else 0.0
            self._fluctuations[name] = _detrended(found)
            self._contrasts[name] = float(self._fluctuations[name][known].std() / level) if level else math.inf
        return self._fluctuations[name]

    def curve(self, first: str, second: str) -> Curve | None:
        """None if too few frames hold both maps, or if either does not vary."""
        a, b = self.fluctuations(first), self.fluctuations(second)
        both = np.flatnonzero(np.isfinite(a[:, 0] + b[:, 0]))
        if len(both) < FEWEST_FRAMES or not (a[both].any() and b[both].any()):
            return None
        a, b = a / np.nanstd(a), b / np.nanstd(b)
        step = self.recording.time_step
        wanted = REACH_SECONDS / step if self.recording.frame_interval else 0
        reach = min(int(np.clip(wanted, FEWEST_LAGS, MOST_LAGS)), len(both) // 5)
        lags = np.arange(-reach, reach + 1) + ((first == VELOCITY) - (second == VELOCITY)) / 2
        products, same_frame = self._products(a, b, reach), None
        shared = np.flatnonzero(np.abs(lags) < 1)
        if len(shared) == 2:
            products[shared[0]], lags[shared[0]] = _central(products[shared]), 0.0
        else:
            same_frame = float(np.nanmean(products[reach]).clip(-1, 1))
        keep = np.isfinite(products).sum(axis=1) >= FEWEST_FRAMES // 2
        keep[shared[-1]] = False
        if keep.sum() < 5:
            return None
        blocks = len(both) / (BLOCK_LENGTH * _correlation_time(a, b))
        starts = [each[0] for each in np.array_split(both, int(np.clip(blocks, FEWEST_BLOCKS, MOST_BLOCKS)))]
        units = _by_block(products[keep], np.mean(a**2 + b**2, axis=1) / 2, np.array([0, *starts[1:]]))
        contrast = min(self._contrasts[first], self._contrasts[second])
        return Curve(lags[keep] * step, units, step, same_frame, contrast, _cross_amplitudes(a, b, len(both)))

    @cached_property
    def _slides(self) -> Array | None:
        """[step, point], in points."""
        if self.recording.outlines is None:
            return None
        rings = rings_of(self.recording)[self._rows]
        known = np.isfinite(rings[:, 0])
        slides = np.zeros((self._slots[-1], POINTS))
        if known.sum() > 1:
            slides[self._slots[known][:-1]] = POINTS * sliding_parts(rings[known])[: Part.ROTATION].sum(axis=0)
        return slides

    def _products(self, a: Array, b: Array, reach: int) -> Array:
        """[lag, time]: the mean product round the contour, filed under the time half-way between its two frames."""
        count = len(a)
        products = np.full((2 * reach + 1, count), np.nan)
        products[reach] = np.mean(a * b, axis=1)
        places = np.tile(np.arange(POINTS, dtype=np.float64), (count, 1))
        for lag in range(1, reach + 1):
            later = [a[lag:], b[lag:]]
            if self._slides is not None:
                places = places[:-1] + _along(places[:-1], self._slides[lag - 1 :])[0]
                later = _along(places, *later)
            middle = slice(lag // 2, lag // 2 + count - lag)
            products[reach + lag, middle] = np.mean(a[:-lag] * later[1], axis=1)
            products[reach - lag, middle] = np.mean(b[:-lag] * later[0], axis=1)
        return products


def _along(places: Array, *rings: Array) -> list[Array]:
    """Each row's values at that row's places, linear between points."""
    below = np.floor(places)
    share, first = places - below, POINTS * np.arange(len(places))[:, None]
    left = below.astype(np.intp) % POINTS
    left, right = first + left, first + (left + 1) % POINTS
    return [each.take(left) * (1 - share) + each.take(right) * share for each in rings]


def _resampled(values: Array) -> Array:
    """On POINTS points. A frame that is blank, or lacks much of its contour, becomes NaN."""
    from scipy import fft

    known = np.isfinite(values)
    usable = known.mean(axis=1) >= 1 - MOST_MISSING
    filled = np.where(known & usable[:, None], values, 0.0)
    for row in np.flatnonzero(usable & ~known.all(axis=1)):
        columns = np.arange(values.shape[1])
        filled[row] = np.interp(columns, columns[known[row]], values[row, known[row]], period=len(columns))
    found = fft.irfft(fft.rfft(filled, norm="forward")[:, : POINTS // 2], POINTS, norm="forward")
    found[np.ptp(filled, axis=1) == 0] = np.nan
    return np.asarray(found)


def _detrended(values: Array) -> Array:
    rows = np.flatnonzero(np.isfinite(values[:, 0]))
    if len(rows) < 3:
        return values
    known = values[rows] - values[rows].mean(axis=1, keepdims=True)
    line = np.linalg.qr(np.vander(rows / len(values), 2))[0]
    known -= line @ (line.T @ known)
    # What is left of a map that never changes is rounding.
    limit = WILDEST * known.std() * (known.std() > 1e-6 * np.abs(values[rows]).max())
    values[rows] = known.clip(-limit, limit)
    return values


def _central(pair: Array) -> Array:
    """The mean of two lags, scaled so that both weigh the same however many frames each has."""
    counts = np.isfinite(pair).sum(axis=1, keepdims=True)
    either = np.isfinite(pair).any(axis=0)
    return np.where(either, np.nansum(pair / np.maximum(counts, 1), axis=0) * either.sum() / 2, np.nan)


def _cross_amplitudes(a: Array, b: Array, frames: int) -> Array:
    first, second = (np.fft.rfft(np.nan_to_num(each), 2 * len(a), axis=0) for each in (a, b))
    # Padding spreads the same products over twice as many lags.
    return np.abs(np.mean(first * second.conj(), axis=1)) * np.sqrt(2) / (frames * len(a))


def _correlation_time(a: Array, b: Array) -> float:
    """That of the products if the maps were unrelated, in frames, from Bartlett's formula for each spatial mode."""
    from scipy import fft

    count = len(a)
    spectra = (np.abs(fft.fft(fft.rfft(np.nan_to_num(each)), 2 * count, axis=0)) ** 2 for each in (a, b))
    first, second = (fft.ifft(each, axis=0)[: count // 4] for each in spectra)
    covariance = (first * second.conj()).real.sum(axis=1)
    total = max(2 * covariance.sum() - covariance[0], covariance[0])
    return max(float(2 * np.arange(len(covariance)) @ covariance / total), 1e-3)


def _by_block(products: Array, power: Array, starts: NDArray[np.intp]) -> Array:
    """Each block's influence on c, which allows for its share of the frames and of the maps' variance."""

    def influence(values: Array) -> Array:
        scale = len(starts) / np.isfinite(values).sum(axis=-1, keepdims=True)
        deviations = np.nan_to_num(values - np.nanmean(values, axis=-1, keepdims=True))
        return scale * np.add.reduceat(deviations, starts, axis=-1)

    mean = np.nanmean(products, axis=1)
    return mean + influence(products).T - np.outer(influence(power), mean)
