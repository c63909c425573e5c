"""The modes that a fit uses: each frame with its history, scaled, and summed up for the likelihood."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import gaussian_filter

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.history import History
from meinhardt_gui.estimation.motion.carrying import Coefficients
from meinhardt_gui.estimation.noise_aware.timings import Timings, sort_timings

OFFSETS = (1, 2, 3, 4, 5, 6, 8, 10, 13, 17, 22, 28)
"""The frames that make up a history: all recent ones, which tell signal from noise, and a few for slow swings."""
_FRAMES_A_TERM = 100
"""Each term of a trend that is taken out makes the modes seem to fade a little faster, by about 1 / frames."""
MOST_MODES = 56
"""A wider band is sampled evenly, which bounds the time that a fit takes."""
_STRETCH_SLOTS = (1, 2, 3, 5, 8)
"""The stretch since these slots is regressed out. It changes slowly with the lag, so the others would add little."""
_STEADY = 7.0
"""The squared ratio of a mode's mean to its standard error above which the mean is taken to be real."""
_ENVELOPE = (4, 6)
"""The standard deviations, in modes and frames, over which power is pooled: some 300 values, so good to 6%."""


@dataclass(frozen=True, eq=False)
class Band:
    modes: NDArray[np.int64]
    frames: Coefficients
    """[mode, frame]: the coefficients as they were recorded."""
    histories: Coefficients
    """[mode, frame, slot], at rest, without their steady part, and divided by `sizes`."""
    sizes: Array
    """[mode, frame]: each mode's typical change between frames, as it follows bleaching and a changing outline."""
    power: Array
    """The mean square of those changes, relative to the band's last mode."""
    moments: Array
    """[timing, slot, slot, mode]"""
    timings: Timings
    lags: Array
    times: Array
    drift: float
    diluted: float = 0.0
    """The share of a mode's power that the stretching of the cortex explains, in the upper quartile of modes."""
    heaped: float = 0.0
    """The share of the power that lay in heaps, which have been weighted down."""

    @property
    def first(self) -> int:
        return int(self.modes[0])

    @property
    def last(self) -> int:
        return int(self.modes[-1])

    @property
    def duration(self) -> float:
        return float(self.times[-1])

    @property
    def blocks(self) -> NDArray[np.int64]:
        """The stretch of time that each frame belongs to, for estimates of variance that need no model."""
        count = len(self.times)
        # The usual block length for a sandwich estimate, the cube root of the count. An even number makes two halves.
        return np.arange(count) * 2 * round(count ** (2 / 3) / 2) // count

    def without(self, count: int) -> "Band":
        """The band less its `count` coarsest modes."""
        rest = {name: getattr(self, name)[count:] for name in ("modes", "frames", "histories", "sizes", "power")}
        return replace(self, **rest, moments=np.ascontiguousarray(self.moments[..., count:]))

    def weighted(self, weights: Callable[[Coefficients], Array]) -> "Band":
        """With each frame and its history multiplied by smooth `weights` [position, frame], made from the frames.

        That blends neighbouring modes, which adds a constant to k² and so shifts r and not D. It needs every mode.
        """
        phase = np.exp(1j * self.drift * np.outer(self.modes, self.times))[:, :, None]
        spectra = np.zeros((fft.next_fast_len(2 * self.last + 16), *self.histories.shape[1:]), dtype=np.complex128)
        spectra[self.modes] = self.histories * phase
        found = weights(spectra[:, :, 0])[:, :, None]
        if (found == 1).all():
            return self
        histories, power, sizes = steadied(fft.fft(found * fft.ifft(spectra, axis=0), axis=0)[self.modes] / phase)
        power = power * self.power
        moments = moments_of(histories, self.timings)
        return replace(self, histories=histories, sizes=sizes * self.sizes, power=power / power[-1], moments=moments)


def offsets_for(n_frames: int) -> list[int]:
    return [offset for offset in OFFSETS if offset <= max(n_frames // 4, 6)]


def modes_between(first: int, last: int) -> NDArray[np.int64]:
    return np.unique(np.linspace(first, last, min(last - first + 1, MOST_MODES)).round().astype(np.int64))


def make_band(
    history: History, times: Array, drift: float, modes: NDArray[np.int64], coarse: History | None = None
) -> Band:
    """`drift` is the phase that mode 1 gains in a frame. `coarse` is the history of modes that `history` is without."""
    filled, lags = np.isfinite(history.lags), np.nan_to_num(history.lags)
    histories = history.coefficients[modes]
    frames = histories[:, :, 0].copy()
    # What is fixed to the microscope, such as uneven light, is no part of a pattern that has drifted away from it.
    away = np.abs(drift) * modes * times[-1] > 2 * np.pi
    histories -= (away * _steady_part(frames))[:, None, None] * filled
    back = np.exp(-1j * drift * np.outer(modes, times))
    histories *= back[:, np.rint(np.interp(times[:, None] - lags, times, np.arange(len(times)))).astype(int)]
    # A steady part may also bleach, so in a long recording its slope and curvature go with it.
    steady = _steady_part(histories[:, :, 0]) != 0
    for slot, rows in enumerate(filled.T):
        trend = np.linalg.qr(np.vander(times[rows] - lags[rows, slot], min(1 + len(times) // _FRAMES_A_TERM, 3)))[0]
        chosen = np.ix_(steady, rows, [slot])
        histories[chosen] -= (histories[chosen][:, :, 0] @ trend @ trend.T)[:, :, None]
    diluted = 0.0
    if history.stretch is not None:
        slots = [slot for slot in _STRETCH_SLOTS if slot < lags.shape[1]]
        causes = [history.stretch, *([coarse.coefficients] if coarse else [])]
        before = np.sum(np.abs(histories[:, :, 0]) ** 2, axis=1)
        histories = _without(histories, np.dstack([each[modes][:, :, slots] for each in causes]) * back[:, :, None])
        diluted = float(np.quantile(1 - np.sum(np.abs(histories[:, :, 0]) ** 2, axis=1) / (before + 1e-300), 0.75))

    histories, power, sizes = steadied(histories)
    timings = sort_timings(history.lags)
    return Band(
        modes,
        frames,
        histories,
        sizes,
        power / power[-1],
        moments_of(histories, timings),
        timings,
        lags,
        times,
        drift,
        diluted,
    )


def steadied(histories: Coefficients) -> tuple[Coefficients, Array, Array]:
    """Divided by the typical change between frames, with each mode's mean square change and those divisors."""
    # Second differences, because the slow pattern can be far larger than the fluctuations on it.
    bends = np.abs(histories[:, 2:, :3] @ [1, -2, 1]) ** 2
    power = np.maximum(bends.mean(axis=1) / 6, 1e-300)
    bends = np.pad(bends / (6 * power[:, None]), ((0, 0), (2, 0)), mode="edge")
    envelope = np.maximum(gaussian_filter(bends, _ENVELOPE, mode="reflect", truncate=3), 0.01)
    sizes = np.sqrt(power[:, None] * envelope)
    return histories / sizes[:, :, None], power, sizes


def moments_of(histories: Coefficients, timings: Timings) -> Array:
    moments = np.array([_products(histories[:, timings.of_frame == each]) for each in range(len(timings.orders))])
    return np.ascontiguousarray(moments.transpose(0, 2, 3, 1))


def _products(first: Coefficients, second: Coefficients | None = None) -> Array:
    """Re Σ_t conj(first[k, t, i]) second[k, t, j]"""
    return (first.conj().transpose(0, 2, 1) @ (first if second is None else second)).real


def _without(histories: Coefficients, stretch: Coefficients) -> Coefficients:
    """Less what the motion made of the even brightness and the fronts under the fluctuations, whatever their level."""
    normal = _products(stretch)
    normal += (1e-9 * np.einsum("kii->ki", normal) + 1e-20)[:, :, None] * np.eye(normal.shape[1])
    return histories - stretch @ np.linalg.solve(normal, _products(stretch, histories))


def _steady_part(coefficients: Coefficients) -> Coefficients:
    """Each mode's mean over time, or 0 where chance explains it.

    Taking out every mean would cut a notch in each mode's spectrum, which reads as faster decay.
    """
    means = np.array([block.mean(axis=1) for block in np.array_split(coefficients, 8, axis=1)])
    mean = means.mean(axis=0)
    return np.where(np.abs(mean) ** 2 > _STEADY * means.var(axis=0, ddof=1) / len(means), mean, 0)
