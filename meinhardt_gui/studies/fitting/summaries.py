"""The summary statistics that a recording and a simulated film are compared by.

They come in families, each a curve or a single figure that can be shown and named. Each is on a scale on which it
scatters nearly normally. The first frame is in none of them, since every simulation starts from it.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from meinhardt_gui.charts import Array, Axis
from meinhardt_gui.studies.fitting.target import Target

WINDOWS = 9
PATTERN_BANDS = (1, 2, 3, 4, 5, 7, 10, 15)
FLICKER_BANDS = (1, 3, 5, 8, 11, 15, 20, 26, 34, 44, 65)
FLICKER_LAGS = (1, 2, 4)
FRAMES_A_STRETCH = 12
SHARES_OF_THE_DURATION = (1 / 32, 1 / 16, 1 / 8, 1 / 4)
SLOWEST = 0.1
"""Turns of the contour in the whole recording. Speeds are on a log scale only above this."""
_TINY = 1e-9


@dataclass(frozen=True, eq=False)
class Family:
    key: str
    title: str
    more: str
    less: str
    """What is said of a recording that lies above the simulations, or below them."""
    y: Axis
    x: Axis | None = None
    """None for a single figure."""
    places: Array | tuple[float, ...] = (0.0,)
    log: bool = False
    offset: float = 0.0
    visible: float = math.inf
    """The least difference that one would see in the pictures. It is infinite for what the eye does not judge."""

    @property
    def seen(self) -> bool:
        return math.isfinite(self.visible)

    def shown(self, statistics: Array) -> Array:
        return np.maximum(np.exp(statistics) - self.offset, 0) if self.log else statistics


class Summaries:
    """Of films that have this recording's frames and columns."""

    def __init__(self, target: Target) -> None:
        self._target = target
        count, self._columns = target.values[1:].shape
        self._last = (self._columns - 1) // 2
        self._coarse = min(PATTERN_BANDS[-1] - 1, self._last // 2)
        edges = np.unique(np.rint(count * np.linspace(0, 1, WINDOWS + 1) ** 2).astype(int))
        self._windows = _averaging(edges, count)
        self._pattern = _averaging(np.unique(np.minimum(PATTERN_BANDS, self._coarse + 1)) - 1, self._coarse)
        self._flicker = _averaging(np.unique(np.minimum(FLICKER_BANDS, self._last + 1)) - 1, self._last)
        self._stretches = {lag: _evenly(count - 2 * lag) for lag in FLICKER_LAGS}
        self._lags = sorted({max(round(share * count), 2) for share in SHARES_OF_THE_DURATION})
        self._thirds = {count - lag: _averaging(np.linspace(0, count - lag, 4), count - lag) for lag in self._lags}
        self._wavenumbers = 2 * np.pi * np.arange(1, self._coarse + 1) / target.length
        first = np.fft.rfft(target.values[0])[1 : self._coarse + 1]
        self._first = first.conj() / (np.linalg.norm(first) + _TINY)
        self._slowest = SLOWEST * target.length / target.duration
        self.families = self._families()
        ends = np.cumsum([len(family.places) for family in self.families])
        self.slices = {each: slice(end - len(each.places), end) for each, end in zip(self.families, ends, strict=True)}
        self.observed = self.of(target.values)

    def of(self, film: Array) -> Array:
        from scipy import fft

        spectra = fft.rfft(film[1:], norm="forward")
        means, modes = spectra[:, 0].real.copy(), np.ascontiguousarray(spectra[:, 1 : self._last + 1])
        coarse = np.ascontiguousarray(modes[:, : self._coarse])
        power = _squared(coarse)
        total = power.sum(axis=1) + _TINY
        bends = [modes[2 * lag :] + modes[: -2 * lag] - 2 * modes[lag:-lag] for lag in FLICKER_LAGS]
        spectra[:, 0] = spectra[:, self._coarse + 1 :] = 0
        smooth = fft.irfft(spectra, self._columns, norm="forward") / np.sqrt(2 * total.mean())
        # With the pattern a lag earlier. The imaginary part has the sign of the direction in which it has moved.
        overlaps = [
            (coarse[lag:] * coarse[:-lag].conj()).sum(axis=1) / np.sqrt(total[lag:].mean() * total[:-lag].mean())
            for lag in self._lags
        ]
        found: dict[str, Any] = {
            "likeness": self._windows @ ((coarse @ self._first).real / np.sqrt(total)),
            "contrast": np.log(self._windows @ (2 * total)) / 2,
            "brightness": self._windows @ means,
            "sizes": np.log(self._pattern @ power.mean(axis=0) + _TINY) / 2,
            "persistence": [each.real.mean() for each in overlaps],
            "travel": [np.sqrt(np.mean((self._thirds[len(each)] @ each.imag) ** 2)) for each in overlaps],
            "patches": [np.log(power.sum(axis=0) @ np.arange(1, self._coarse + 1) / total.sum() + _TINY)],
            "circling": [np.log(self._circling(coarse, power) + self._slowest)],
            "standing": [_squared(coarse.mean(axis=0)).sum() / total.mean()],
            "skewness": [np.vdot(smooth * smooth, smooth) / smooth.size],
            "grain": [self._grain(bends[0], smooth[1:-1])],
        }
        for lag, bend in zip(FLICKER_LAGS, bends, strict=True):
            # A mean of logarithms over stretches of time, so that one sweeping change does not drown the rest.
            stretches = self._stretches[lag] @ _squared(bend) @ self._flicker.T
            found[f"flicker-{lag}"] = np.log(stretches + _TINY).mean(axis=0) / 2
        return np.concatenate([found[family.key] for family in self.families])

    def _circling(self, coarse: np.ndarray, power: Array) -> float:
        """The speed of the one rigid turn that best explains all steps, whichever way it goes. Noise lowers it."""
        turning = (coarse[1:] * coarse[:-1].conj()).imag.sum(axis=0) @ self._wavenumbers
        return abs(turning) / (power.sum(axis=0) @ self._wavenumbers**2 + _TINY) / self._target.frame_interval

    def _grain(self, bend: np.ndarray, smooth: Array) -> float:
        """How much of the finest flicker goes with the brightness, as photon noise does."""
        from scipy import fft

        fine = np.zeros((len(bend), self._columns // 2 + 1), bend.dtype)
        fine[:, self._coarse + 1 : self._last + 1] = bend[:, self._coarse :]
        flicker = fft.irfft(fine, self._columns, norm="forward") ** 2
        return float(np.vdot(flicker, smooth) / (flicker.sum() + _TINY))

    def _families(self) -> tuple[Family, ...]:
        target, modes = self._target, np.arange(1.0, self._last + 1)
        times = self._windows @ (target.start + target.frames[1:] * target.frame_interval)
        time, waves = Axis("Time", "s"), Axis("Waves round the cell", log=True)
        relative, apart, lags = "relative", Axis("Time apart", "s"), np.array(self._lags) * target.frame_interval
        return (
            Family(
                "travel", "Waves that travel one way", "has waves that travel round it",
                "has less of a travelling wave", Axis("Share of the pattern"), apart, lags, visible=0.15,
            ),
            Family(
                "circling", "Apparent speed of circling", "has a pattern that circles faster",
                "has a pattern that circles more slowly", Axis("", "µm/s"), log=True, offset=self._slowest, visible=0.9,
            ),
            Family(
                "standing", "Share of the pattern that stands still", "has more of a standing pattern",
                "has less of a standing pattern", Axis(""), visible=0.2,
            ),
            Family(
                "patches", "Mean number of waves round the cell", "has more and narrower patches",
                "has fewer and broader patches", Axis(""), log=True, visible=0.25,
            ),
            Family(
                "persistence", "Persistence of the pattern", "holds its pattern longer", "changes its pattern faster",
                Axis("Autocorrelation"), apart, lags, visible=0.25,
            ),
            Family(
                "likeness", "Likeness to the first frame", "is more like its first frame at times",
                "is less like its first frame at times", Axis("Correlation"), time, times, visible=0.6,
            ),
            Family(
                "sizes", "Sizes in the pattern", "has more structure at some sizes", "has less structure at some sizes",
                Axis("Amplitude", relative, log=True), waves, self._pattern @ modes[: self._coarse], log=True,
            ),
            Family(
                "contrast", "Contrast", "has more contrast at times", "has less contrast at times",
                Axis("Standard deviation", relative), time, times, log=True,
            ),
            Family(
                "brightness", "Mean brightness", "is brighter at times", "is dimmer at times",
                Axis("Above the mean", relative), time, times,
            ),
            *(
                Family(
                    f"flicker-{lag}", f"Fluctuations over {lag * target.frame_interval:.3g} s", "fluctuates more",
                    "fluctuates less", Axis("Amplitude", relative, log=True), waves, self._flicker @ modes, log=True,
                )
                for lag in FLICKER_LAGS
            ),
            Family(
                "skewness", "Skewness of the brightness", "has sharper peaks", "has blunter peaks", Axis(""),
                visible=0.5,
            ),
            Family(
                "grain", "Rise of the noise with brightness", "is noisier where it is bright",
                "is less noisy where it is bright", Axis(""),
            ),
        )  # fmt: skip


@lru_cache(maxsize=64)
def summaries_of(target: Target) -> Summaries:
    return Summaries(target)


def _squared(modes: np.ndarray) -> Array:
    return modes.real**2 + modes.imag**2


def _averaging(edges: np.ndarray, count: int) -> Array:
    """The matrix that averages over each stretch from one edge to the next."""
    inside = (np.arange(count) >= edges[:-1, None]) & (np.arange(count) < edges[1:, None])
    return inside / inside.sum(axis=1, keepdims=True)


def _evenly(count: int) -> Array:
    return _averaging(np.linspace(0, count, max(count // FRAMES_A_STRETCH, 1) + 1), count)
