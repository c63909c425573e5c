"""The space-time autocovariance, as each mode's covariance with its own past along the cortex.

S_k(τ) = ⟨u_k(t) conj u_k(t − τ)⟩, and C(ξ, τ) = Σ_k Re S_k(τ) exp(ikξ). Distances are in radians and lags in frames.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.sparse import csr_array

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.motion.carrying import Coefficients
from meinhardt_gui.estimation.patches.jackknife import BLOCKS, error, replicates
from meinhardt_gui.estimation.scene import FEWEST_MODES, Scene
from meinhardt_gui.progress import Monitor

_LONGEST_SHARE = 1 / 4
"""Of the recording. Longer lags have too few independent pairs of frames."""
_AT_REST, _CRAWLING = (1.1, 2000), (1.3, 90)
"""The ratio of one lag to the last, and the longest. Carrying a frame costs time for each frame that it passes."""
_FINEST_CARRIED = 64
"""No outline is known well enough to follow finer detail than this."""
_ROUNDS = (3, 9, 20, 45, 100, 400)
"""Lags are taken in rounds that end at these, each only for the modes that had not faded in the round before."""
_FADED = 0.07
"""A mode with less correlation than this adds next to nothing at lags that are longer still."""
_FEWEST_PAIRS = 0.15
"""For each frame. Gaps or uneven times may leave a lag with fewer, and it is then passed over."""


@dataclass(frozen=True, eq=False)
class Correlogram:
    covariances: Coefficients
    """[replicate, mode, lag], from mode 0, which is empty, and from lag 0."""
    lags: Array
    variances: Array
    """[mode], with the camera's noise."""
    frames: int

    @property
    def modes(self) -> Array:
        return np.arange(len(self.variances), dtype=np.float64)

    def along(self, speeds: Array) -> Array:
        """C(vτ, τ) as [replicate, lag], given a speed for each replicate."""
        if not speeds.any():
            return np.asarray(self.covariances.real.sum(axis=1))
        phases = speeds[:, None, None] * np.outer(self.modes, self.lags)
        return np.asarray((self.covariances * np.exp(1j * phases)).real.sum(axis=1))

    def profiles(self, distances: Array) -> Array:
        """C(ξ, τ) / C(0, 0) of the whole recording, as [lag, distance]."""
        whole = self.covariances[0]
        return np.asarray((whole.T @ np.exp(1j * np.outer(self.modes, distances))).real / whole[:, 0].real.sum())

    def with_mean_restored(self, window: float) -> "Correlogram":
        """Taking out the mean of T frames lowers every lag by that mean's variance, b = Σ_τ S(τ) / T.

        If nothing is left beyond the lag W, the lowered covariances give b = Σ_{|τ|<W} S(τ) / (T − 2W).
        """
        inside = self.lags <= window
        lags, duration = self.lags[inside], self.frames
        lost = 2 * np.trapezoid(self.covariances[:, :, inside].real, lags) / max(duration - 2 * lags[-1], duration / 2)
        return replace(self, covariances=self.covariances + np.expand_dims(lost, 2) * (self.covariances != 0))

    def with_blocks_dependent(self, duration: float) -> "Correlogram":
        """Patches that straddle two blocks make them alike, which hides some 2 τ / (block length) of the variance."""
        whole, widening = self.covariances[0], np.sqrt(1 + 2 * min(duration * BLOCKS / self.frames, 1))
        return replace(self, covariances=whole + widening * (self.covariances - whole))


def correlogram_of(scene: Scene, monitor: Monitor) -> Correlogram:
    """The coefficients of `scene` are the fluctuations. Lag 0 still holds the camera's noise."""
    power, count = np.abs(scene.survey.coefficients) ** 2, len(scene.frames)
    blocks = np.arange(count) * BLOCKS // count
    members = np.equal.outer(np.arange(BLOCKS), blocks).astype(np.float64)
    variances = replicates(members @ power.T) / replicates(members.sum(axis=1))[:, None]
    ratio, longest = _AT_REST if scene.carriage is None else _CRAWLING
    offsets = np.unique(np.rint(ratio ** np.arange(np.log(min(longest, count * _LONGEST_SHARE)) / np.log(ratio))))
    last = _last_lasting(scene.survey.autocorrelation**2 - scene.survey.autocorrelation_error**2)
    last = last if scene.carriage is None else min(last, _FINEST_CARRIED)
    lags, correlations = [np.zeros(1)], [np.ones((*variances.shape, 1), dtype=np.complex128)]
    for chosen in filter(len, np.split(offsets, np.searchsorted(offsets, _ROUNDS, side="right"))):
        monitor.check()
        found, values = _correlations(scene, power[: last + 1], blocks, chosen)
        lags.append(found)
        correlations.append(np.pad(values, ((0, 0), (0, len(power) - last - 1), (0, 0))))
        if len(found):
            late = values[:, :, len(found) * 2 // 3 :]
            last = _last_lasting(np.mean(np.abs(late[0]) ** 2 - error(late) ** 2, axis=1))
    covariances = np.concatenate(correlations, axis=2) * variances[:, :, None]
    return Correlogram(covariances, np.concatenate(lags), variances[0], count)


def _last_lasting(squares: Array) -> int:
    """From each mode's squared correlation, less what chance adds to it."""
    lasting = np.flatnonzero(uniform_filter1d(squares, 5, mode="nearest") > _FADED**2)
    return min(max(int(lasting.max(initial=0)) + 1, FEWEST_MODES), len(squares) - 1)


def _correlations(scene: Scene, power: Array, blocks: np.ndarray, offsets: Array) -> tuple[Array, Coefficients]:
    """The mean lags of the pairs of frames that are `offsets` usual steps apart, and [replicate, mode, lag].

    Each is divided by the power of just the frames that went into it, which cancels bleaching.
    """
    times = scene.frames.times
    history = scene.history(offsets.astype(int).tolist(), len(power) - 1)
    lags = np.nan_to_num(history.lags[:, 1:])
    # After a gap a slot holds an older frame than was asked for, so pairs are sorted by their true lag.
    steps = lags / np.median(np.diff(times))
    nearest = np.searchsorted((offsets[1:] + offsets[:-1]) / 2, steps)
    later, slot = np.nonzero((np.abs(steps - offsets[nearest]) <= 0.5) & (lags > 0))
    earlier = np.rint(np.interp(times[later] - lags[later, slot], times, np.arange(len(times)))).astype(int)
    bins = blocks[later] * len(offsets) + nearest[later, slot]

    def summed(values: np.ndarray, columns: np.ndarray) -> np.ndarray:
        adding = csr_array((np.ones(len(bins)), (bins, columns)), (BLOCKS * len(offsets), values.shape[1]))
        return replicates((adding @ values.T).reshape(BLOCKS, len(offsets), -1)).transpose(0, 2, 1)

    products = history.coefficients[:, :, :1] * history.coefficients[:, :, 1:].conj()
    pair = later * len(offsets) + slot
    sums = summed(products.reshape(len(power), -1), pair)
    scale = np.sqrt(np.maximum(summed(power, later) * summed(power, earlier), 1e-300))
    counts, totals = summed(np.array([np.ones(lags.size), lags.ravel()]), pair)[0]
    enough = counts >= _FEWEST_PAIRS * len(times)
    return totals[enough] / counts[enough], (sums / scale)[:, :, enough]
