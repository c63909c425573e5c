"""A first, model-free look at the waves around the contour: how they drift, and which outlast a frame."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.frames import Frames

Coefficients = NDArray[np.complex128]

_MOST_MODES = 400
_FADED = 0.1
"""The correlation between neighbouring frames below which a wave tells little about its rate."""
_REACH = 1.7
"""The band runs this far past the last lasting wave, since the modes there show the noise floor."""
_SHORTEST_BAND = 10


@dataclass(frozen=True, eq=False)
class Survey:
    coefficients: Coefficients
    """[mode, frame], from mode 0 to the finest one that the recording resolves."""
    drift: float
    """Radians a frame that mode 1 turns."""
    autocorrelation: Array
    """Each mode's correlation with the next frame, with the fixed pattern left out."""
    second_autocorrelation: Array
    """The same with the frame after next."""
    variance: Array

    @property
    def finest(self) -> int:
        return len(self.coefficients) - 1

    @property
    def autocorrelation_error(self) -> float:
        """The standard error of one mode's autocorrelation when it has none."""
        return 1.15 / np.sqrt(2 * self.coefficients.shape[1])

    @property
    def evidence(self) -> float:
        """How many standard errors the coarse waves' autocorrelation stands above nothing."""
        sums = np.cumsum(self.autocorrelation[1:]) / np.sqrt(np.arange(1, self.finest + 1))
        return float(sums.max() / self.autocorrelation_error)

    def last_mode(self) -> int:
        """Where the band should end."""
        autocorrelation = uniform_filter1d(self.autocorrelation[1:], 5, mode="nearest")
        faded = np.flatnonzero(autocorrelation[2:] < min(_FADED, autocorrelation.max() / 4))
        # Near the grid's own limit finer waves fold in. That is harmless only if they fade within a frame.
        if faded.size == 0:
            safe = min(0.5 * self.finest, max(25, 0.3 * self.finest))
            return min(max(round(safe), _SHORTEST_BAND), self._unfolded)
        return min(max(round(_REACH * (faded[0] + 3)), _SHORTEST_BAND), self._unfolded)

    @property
    def _unfolded(self) -> int:
        return round(0.8 * self.finest)


def take_survey(frames: Frames) -> Survey:
    values = frames.values - frames.values.mean()
    coefficients = np.fft.rfft(values / np.abs(values).max(), axis=1)[
        :, : min((values.shape[1] + 1) // 2, _MOST_MODES)
    ].T
    coefficients = np.ascontiguousarray(coefficients[: _finest_mode(coefficients) + 1])
    drift = _drift(coefficients, frames.times)
    still = (coefficients - coefficients.mean(axis=1, keepdims=True)) * np.exp(
        -1j * drift * np.outer(np.arange(len(coefficients)), frames.times)
    )
    far = np.unique(np.geomspace(6, max(12, len(frames) // 10), 6).astype(int).clip(max=len(frames) // 2))
    variance = np.mean([_semivariance(still, lag) for lag in far], axis=0) + 1e-300
    return Survey(
        coefficients, drift, 1 - _semivariance(still, 1) / variance, 1 - _semivariance(still, 2) / variance, variance
    )


def _semivariance(coefficients: Coefficients, lag: int) -> Array:
    change = (coefficients[:, lag:] - coefficients[:, :-lag]).view(np.float64)
    return np.einsum("kt,kt->k", change, change) / change.shape[1]


def _finest_mode(coefficients: Coefficients) -> int:
    """The last mode that holds anything of its own.

    A profile interpolated from n points repeats mode k, mirrored, in mode n - k. One interpolated by a Fourier
    series, or heavily smoothed, has only rounding error in its finest modes.
    """
    change = np.diff(coefficients[:, :400], axis=1)
    size = np.linalg.norm(change, axis=1)
    empty = np.flatnonzero(size[1:] < 1e-5 * np.median(size[1:6]))
    finest = int(empty[0]) if empty.size else len(coefficients) - 1
    unit = change[: finest + 1] / np.maximum(size[: finest + 1, None], 1e-300)
    mirrored = np.abs(unit @ unit.T)
    for points in range(12, 2 * finest - 3):
        below = np.arange(max(points // 3, points - finest), (points + 1) // 2)
        if mirrored[below, points - below].mean() > 0.8:
            return (points - 1) // 2
    return finest


def _drift(coefficients: Coefficients, times: Array) -> float:
    """The steady turning that best carries each frame onto the next, up to a tenth of a turn a frame."""
    coarse = coefficients[1:33] - coefficients[1:33].mean(axis=1, keepdims=True)
    steps = np.diff(times)
    usual = np.median(steps)
    pairs = (coarse[:, 1:] * coarse[:, :-1].conj())[:, np.abs(steps - usual) <= np.abs(steps - usual).min() + usual / 4]
    correlation = pairs.mean(axis=1) / np.maximum(np.mean(np.abs(coarse) ** 2, axis=1), 1e-300)
    weighted = correlation * np.abs(correlation) / (1.02 - np.minimum(np.abs(correlation), 1) ** 2)
    turns = np.linspace(-0.2 * np.pi, 0.2 * np.pi, 2001)
    match = (np.exp(-1j * np.outer(turns, np.arange(1, len(coarse) + 1))) @ weighted).real
    return float(turns[match.argmax()] / usual)
