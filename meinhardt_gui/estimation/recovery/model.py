"""The brightness round a pulse. With b(x) the profile before it and G(t) the fading,

    y(t, x) = offset + G(t) [b(x) − offset + s(x) (u(t, x) + c₁ + c₂ (1 − e^{−kt}))]
    u(t, ·) = f u₀ + (1 − f) e^{−k(t + τ)} (1 + 2Dη(t + τ))^{−1/2} exp(D (t + τ) ∂²/∂x²) u₀

u₀ is what the pulse did, of any shape, and τ how long before the first frame. f is the immobile fraction and k the
exchange rate. c₁ is stray light on the whole cell, and c₂ a cytoplasm that the pulse has drained or filled. η is the
inverse variance of the spot across the focal plane, and 0 for a stripe. s(x) is 1 where b is uneven because the
molecules are, and follows b where the light or the membrane's folding is. Blur commutes with diffusion, so it is part
of u₀. The model is linear in u₀, c₁, c₂ and b.

On a moving cell both u and b are carried with the cortex, and diluted where it stretches. b then relaxes at rates of
its own, since they belong to the cell's chemistry and need not be the label's.
"""

from enum import IntEnum

import numpy as np
from scipy import fft, ndimage

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.motion.carrying import Coefficients
from meinhardt_gui.estimation.recovery.experiment import Experiment, steady_profile
from meinhardt_gui.estimation.recovery.shapes import Ends, ring_size, spot_shapes
from meinhardt_gui.estimation.recovery.spreading import MovingSpreading, Spreading

_STEADY_SHAPES = 7
"""On a moving cell, only what is as broad as its polarity or the lamp's light can stay in place."""
_FASTEST = 5.0
"""Rates, in spot widths and frames, at which a spot is gone by the next frame."""


class P(IntEnum):
    """The places of the parameters that the model is not linear in. D and k are kept as asinh(value / least)."""

    DIFFUSIVITY = 0
    EXCHANGE = 1
    IMMOBILE = 2
    FADING = 3
    """The brightness lost over the whole recording, in step with the exposures."""
    FADING_IN_TIME = 4
    """The same in step with the clock, which differs only where frames are uneven."""
    CONTRAST = 5
    """1 / (level − offset), as a share of the most that the darkest place allows."""
    SHADING = 6
    DELAY = 7
    DRIFT = 8
    """In spot widths over the whole recording."""
    ACROSS = 9
    """η, as asinh of its ratio to that of a round spot."""
    PATTERN_DIFFUSIVITY = 10
    PATTERN_EXCHANGE = 11
    STRETCH = 12
    """The brightness that stretching dilutes."""
    BLUR = 13
    """Its variance in bins², which counts only on a moving cell, since blur does not commute with stretching."""


class Model:
    def __init__(self, experiment: Experiment, ends: Ends, offset: float | None) -> None:
        self.experiment, self.ends = experiment, ends
        self.values = experiment.pooled(experiment.frames[:, experiment.seen])
        self.clock = experiment.clock
        self.times = self.clock.times
        self.before, self.duration = experiment.n_before, float(self.times[-1])
        self._exposures = experiment.pooled(experiment.rows - experiment.end) / (experiment.rows[-1] - experiment.end)
        self.width = max(experiment.spot.width * experiment.bins, 1.0)
        self.least = np.array([self.width**2 / 500, 0.05]) / self.duration

        size, after = ring_size(experiment, ends), self.times[self.before :]
        self.spreading = Spreading(size, after)
        if experiment.motion and ends == "ring":
            rows = experiment.rows[[group[0] for group in experiment.groups]]
            self.spreading = MovingSpreading(size, after, experiment.motion, rows[self.before :])
            self.moving: MovingSpreading | None = MovingSpreading(size, self.times, experiment.motion, rows)
        else:
            self.moving = None
        self.all_shapes, self.support = spot_shapes(experiment, ends, size)
        self.use_shapes(self.all_shapes.shape[1])

        frames = experiment.frames
        steady = frames[experiment.frame_times < 0] if self.before else frames[len(frames) // 2 :]
        self.baseline = steady_profile(steady)[experiment.seen]
        if self.moving:
            # Nothing is steady on a moving cortex, whose pattern starts from the first frame.
            self.baseline = 0 * self.baseline
            self._start = steady_profile(frames[:1])[:, None] * bool(self.before)
        self._patterns: dict[tuple[float, ...], Coefficients] = {}
        self._bound(offset)

    def use_shapes(self, count: int) -> None:
        """Make the spot of only the smoothest so many shapes."""
        self.shapes = self.all_shapes[:, :count]
        self._unspread = self.spreading.spread(self.shapes, 0.0)

    def _bound(self, offset: float | None) -> None:
        """The range of each parameter, and a prior for those that the data may say nothing about."""
        experiment, depth = self.experiment, abs(self.experiment.spot.depth)
        smooth = ndimage.uniform_filter(self.values, (2, max(round(self.width / 2), 3)), mode="nearest")
        lowest = min(float(smooth.min()), float(self.baseline.min()))
        # No light is negative, so the offset lies between zero and the darkest place.
        self._contrast = 1 / max(-lowest, 0.02)
        least = min(depth / max(experiment.level, 1e-300) / self._contrast, 1.0)
        if offset is not None:
            least = depth / max(experiment.level - offset, 0.02 * depth) / self._contrast
        gap = -float(experiment.frame_times[experiment.frame_times < 0][-1]) if self.before else 0.0
        uneven = np.abs(self._exposures - self.times / self.duration).max() > 0.02
        fastest = np.arcsinh(_FASTEST * np.array([self.width**2, 1]) / np.diff(self.times).min() / self.least)
        moving = self.moving is not None
        rows = {
            P.DIFFUSIVITY: (0, fastest[0], 3, np.inf),
            P.EXCHANGE: (0, fastest[1], 2, np.inf),
            P.IMMOBILE: (0, 0.99 * bool(self.before), 0, np.inf),
            # With no light before an activation, nothing would limit a brightening.
            P.FADING: (-1 / self._contrast * (experiment.spot.depth < 0), 5 / self._contrast / least, 0, np.inf),
            P.FADING_IN_TIME: (0, 5 / self._contrast / least * uneven, 0, np.inf),
            P.CONTRAST: (
                least,
                least if offset is not None else 1,
                least if offset is not None else (1 + least) / 2,
                1,
            ),
            P.SHADING: (0, not moving, 0.5, 1),
            P.DELAY: (0, gap, gap / 2, gap or 1),
            P.DRIFT: (-20, 20, 0, 1),
            P.ACROSS: (0, 0, 0, np.inf),
            P.PATTERN_DIFFUSIVITY: (0, fastest[0] * moving, 6 * moving, 10),
            P.PATTERN_EXCHANGE: (0, fastest[1] * moving, 3.5 * moving, 10),
            P.BLUR: (0, 4 * moving, 0.3 * moving, 2),
            P.STRETCH: (0, 100 * moving, moving / self._contrast, 10),
        }
        self.low, self.high, self.usual, self.spread = np.array([rows[each] for each in P], dtype=np.float64).T

    def rates(self, parameters: Array) -> tuple[float, float]:
        """D and k."""
        diffusivity, exchange = self.least * np.sinh(parameters[:2])
        return float(diffusivity), float(exchange)

    def offset(self, parameters: Array) -> float:
        return float(-1 / (parameters[P.CONTRAST] * self._contrast))

    def fading(self, parameters: Array) -> Array:
        """G, as a column."""
        lost = parameters[P.FADING] * self._exposures + parameters[P.FADING_IN_TIME] * self.times / self.duration
        return np.exp(np.clip(lost / self.offset(parameters), -20, 20))[:, None]

    def unpulsed(self, parameters: Array) -> Array:
        offset, profile = self.offset(parameters), self.baseline
        if self.moving:
            if (key := tuple(parameters[P.PATTERN_DIFFUSIVITY : P.STRETCH])) not in self._patterns:
                self._patterns = {**dict([*self._patterns.items()][-3:]), key: self._carried(self._start, parameters)}
            profile = self._seen(self._patterns[key] @ [[1], [0], [parameters[P.STRETCH]]], parameters)[:, :, 0]
        return offset + (profile - offset) * self.fading(parameters)

    def background(self, parameters: Array, cosines: Array) -> Array:
        """[time, bin, column]: whatever else b may hold, made of these shapes [shape, bin]."""
        terms = [np.broadcast_to(cosines.T, (*self.values.shape, len(cosines)))]
        if self.moving:
            starts = np.zeros((self.experiment.bins, len(cosines) * bool(self.before)))
            starts[self.experiment.seen] = cosines.T[:, : starts.shape[1]]
            # Outlines are never exact, and their errors stretch the cortex for one frame only.
            carried = [self._carried(starts, parameters)[:, :, :-1], self.moving.pattern(starts[:, :0], 0.0, 2.0)]
            if parameters[P.IMMOBILE] > 0.05:
                carried.append(self.moving.pattern(self._start, 0.0, 0.0))
            terms = [terms[0][:, :, :_STEADY_SHAPES], self._seen(np.concatenate(carried, axis=2), parameters)]
        return self.fading(parameters)[:, :, None] * np.concatenate(terms, axis=2)

    def _carried(self, starts: Array, parameters: Array) -> Coefficients:
        assert self.moving is not None
        rates = self.least * np.sinh(parameters[P.PATTERN_DIFFUSIVITY : P.STRETCH])
        return self.moving.pattern(starts, *rates)

    def _seen(self, modes: Coefficients, parameters: Array) -> Array:
        if blur := parameters[P.BLUR]:
            modes = modes * np.exp(-blur / 2 * self.spreading.wavenumbers**2)[:, None]
        return fft.irfft(modes, self.spreading.size, axis=1)[:, self.experiment.seen]

    def columns(self, parameters: Array) -> Array:
        """[time, bin, column]: what each shape, c₁ and c₂ add to the unpulsed brightness."""
        mobile = self.spreading.spread(self.shapes, self.rates(parameters)[0], parameters[P.DELAY])
        spots = self._spots(parameters, mobile, self._unspread)
        even = np.broadcast_to(self._even(parameters)[:, None], (*spots.shape[:2], 2))
        return self._lit(parameters, np.concatenate([spots, even], axis=2))

    def brightness(self, trials: list[Array], amounts: Array) -> Array:
        """[time, bin, trial] for several sets of parameters, with these amounts of the columns."""
        profile, unspread = self.shapes @ amounts[:-2, None], self._unspread @ amounts[:-2, None]
        spread: dict[tuple[float, float], Coefficients] = {}
        found = []
        for parameters in trials:
            if (key := (self.rates(parameters)[0], float(parameters[P.DELAY]))) not in spread:
                spread[key] = self.spreading.spread(profile, *key)
            change = (
                self._spots(parameters, spread[key], unspread) + (self._even(parameters) @ amounts[-2:])[:, None, None]
            )
            found.append(self.unpulsed(parameters) + self._lit(parameters, change)[:, :, 0])
        return np.stack(found, axis=2)

    def remaining(self, parameters: Array, times: Array) -> Array:
        """The share of the mobile molecules that has left neither the membrane nor the focal plane."""
        diffusivity, exchange = self.rates(parameters)
        across = np.sinh(parameters[P.ACROSS]) * (2.355 / self.width) ** 2
        return np.exp(-exchange * times) / np.sqrt(1 + 2 * diffusivity * across * times)

    def half_time(self, parameters: Array, amounts: Array) -> float:
        """From the first frame until the mean over the spot has made half of its recovery, on a cell at rest."""
        inside = np.fft.rfft(self.experiment.inside, self.spreading.size)
        shares = ((self.shapes @ amounts[:-2]) * inside.conj()).real
        shares[0] /= 2
        delay = parameters[P.DELAY]
        times = np.append(0, self.duration * np.geomspace(1e-4, 1e3, 120))
        decays = np.exp(-self.rates(parameters)[0] * np.outer(times + delay, self.spreading.wavenumbers**2))
        left = decays @ shares * self.remaining(parameters, times + delay)
        lost = np.maximum.accumulate(1 - left / (left[0] or 1.0))
        return float(np.interp(0.5, lost, times))

    def _spots(self, parameters: Array, mobile: Coefficients, unspread: Coefficients) -> Array:
        times, immobile = self.spreading.times, parameters[P.IMMOBILE]
        modes = ((1 - immobile) * self.remaining(parameters, times + parameters[P.DELAY]))[:, None, None] * mobile
        modes += immobile * unspread
        if travel := parameters[P.DRIFT] * self.width / self.duration:
            modes *= np.exp(-1j * travel * np.outer(times, self.spreading.wavenumbers))[:, :, None]
        return self._seen(modes, parameters)

    def _even(self, parameters: Array) -> Array:
        times = self.spreading.times
        return np.column_stack([np.ones(len(times)), -np.expm1(-self.rates(parameters)[1] * times)])

    def _lit(self, parameters: Array, change: Array) -> Array:
        shading = 1 + parameters[P.SHADING] * self._contrast * self.baseline
        found = np.zeros((len(self.times), *change.shape[1:]))
        np.multiply(change, (self.fading(parameters)[self.before :] * shading)[:, :, None], out=found[self.before :])
        return found
