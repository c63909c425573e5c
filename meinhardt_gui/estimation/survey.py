"""A first, model-free look at the waves around the contour: how they drift, and which outlast a frame."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.frames import Frames
from meinhardt_gui.estimation.history import History
from meinhardt_gui.estimation.motion.carrying import Coefficients
from meinhardt_gui.estimation.nodes import node_count

_MOST_MODES = 400
_FADED = 0.1
"""The correlation between neighbouring frames below which a wave tells little about its rate."""
_NEARLY_FADED = 0.3
"""Where the finest wave keeps less than this, the still finer ones that fold in keep next to nothing."""
_REACH = 1.7
"""The band runs this far past the last lasting wave, since the modes there show the noise floor."""
_SHORTEST_BAND = 10


@dataclass(frozen=True, eq=False)
class Survey:
    coefficients: Coefficients
    """[mode, frame], from mode 0 to the finest one that the recording resolves."""
    drift: float
    """The phase that mode 1 gains in a frame."""
    autocorrelation: Array
    """Each mode's correlation with the next frame, with the fixed pattern left out."""
    as_recorded: tuple[Array, Array]
    """The same with the next frame and with the one after, and always in the recording's own columns."""
    variance: Array
    resolved: int
    """The finest mode that the columns hold. Those between it and `finest` only join up the nodes."""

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
        if faded.size == 0 and autocorrelation[2:].min() < _NEARLY_FADED:
            return self._unfolded
        if faded.size == 0:
            safe = min(0.5 * self.finest, max(25, 0.3 * self.finest))
            return min(max(round(safe), _SHORTEST_BAND), self._unfolded)
        return min(max(round(_REACH * (faded[0] + 3)), _SHORTEST_BAND), self._unfolded)

    def along_the_cortex(self, history: History) -> "Survey":
        """With the drift and the autocorrelation that the modes of `history` have once the sliding is taken out."""
        now, before = (history.coefficients[:, 1:, slot] for slot in (0, 1))
        if history.stretch is not None:
            stretch = history.stretch[:, 1:, 1]
            level = (stretch.conj() * (now - before)).real.sum(axis=1) / (np.abs(stretch) ** 2 + 1e-30).sum(axis=1)
            before = before + level[:, None] * stretch
        mean, steps = now.mean(axis=1, keepdims=True), history.lags[1:, 1]
        now, before = now - mean, before - mean
        drift = _drift(now, before, steps)
        change = now - before * np.exp(1j * drift * np.outer(np.arange(len(now)), steps))
        # Carrying moves power from mode to mode, which is no change of the pattern.
        moved = np.mean(np.abs(before) ** 2 - np.abs(now) ** 2, axis=1)
        semivariance = (np.mean(np.abs(change) ** 2, axis=1) - moved) / 2
        autocorrelation = self.autocorrelation.copy()
        autocorrelation[1 : len(now)] = (1 - semivariance / self.variance[: len(now)])[1:]
        return replace(self, drift=drift, autocorrelation=autocorrelation)

    @property
    def _unfolded(self) -> int:
        return round(0.8 * self.finest)


def take_survey(frames: Frames) -> Survey:
    values = frames.values - frames.values.mean()
    coefficients = np.fft.rfft(values / np.abs(values).max(), axis=1)[
        :, : min((values.shape[1] + 1) // 2, _MOST_MODES)
    ].T
    resolved = _finest_mode(coefficients)
    finest = min(resolved, node_count(values) // 2)
    coefficients = np.ascontiguousarray(coefficients[: finest + 1])
    centred = coefficients - coefficients.mean(axis=1, keepdims=True)
    drift = _drift(centred[:, 1:], centred[:, :-1], np.diff(frames.times))
    still = centred * np.exp(-1j * drift * np.outer(np.arange(len(coefficients)), frames.times))
    far = np.unique(np.geomspace(6, max(12, len(frames) // 10), 6).astype(int).clip(max=len(frames) // 2))
    variance = np.mean([_semivariance(still, lag) for lag in far], axis=0) + 1e-300
    first, second = (1 - _semivariance(still, lag) / variance for lag in (1, 2))
    return Survey(coefficients, drift, first, (first, second), variance, resolved)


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


def _drift(now: Coefficients, before: Coefficients, steps: Array) -> float:
    """The steady gain in phase that best carries each frame onto the next, up to a tenth of the contour a frame."""
    usual = np.median(steps)
    typical = np.abs(steps - usual) <= np.abs(steps - usual).min() + usual / 4
    coarse = now[1:33]
    pairs = (coarse * before[1:33].conj())[:, typical]
    power = np.mean(np.abs(coarse) ** 2 + np.abs(before[1:33]) ** 2, axis=1) / 2
    correlation = pairs.mean(axis=1) / np.maximum(power, 1e-300)
    weighted = correlation * np.abs(correlation) / (1.02 - np.minimum(np.abs(correlation), 1) ** 2)
    turns = np.linspace(-0.2 * np.pi, 0.2 * np.pi, 2001)
    match = (np.exp(-1j * np.outer(turns, np.arange(1, len(coarse) + 1))) @ weighted).real
    return float(turns[match.argmax()] / usual)
