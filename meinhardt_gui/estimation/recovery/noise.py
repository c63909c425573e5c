"""What is left beside the recovery: the camera's noise and the cell's own pattern.

Residuals are first divided by the noise that goes with their brightness. Each cosine mode along the contour is then
white noise plus a pattern that fades exponentially (an Ornstein-Uhlenbeck process). Its rate and strength are chosen
by restricted maximum likelihood, shared among neighbouring modes, and a Kalman filter turns it into white noise.
On a moving cell the filter carries the pattern with the cortex.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft, ndimage
from scipy.optimize import nnls

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.recovery.experiment import Clock
from meinhardt_gui.estimation.recovery.model import Model, P
from meinhardt_gui.estimation.recovery.shapes import RESOLVED

_STRENGTHS = np.geomspace(0.02, 300, 11)
"""The pattern's variance over that of one frame's white noise."""
_LEAST_GAIN = 1.5
"""The log-likelihood, of a mode and its neighbours, that a pattern must add to white noise."""
_FLOOR = 1e-3
"""Of the spot's depth. No recovery follows a model more closely than this, however little noise it has."""


@dataclass(frozen=True, eq=False)
class Noise:
    clock: Clock
    weights: Array
    """[time, bin]"""
    rates: Array
    strengths: Array
    variances: Array
    """Of each mode's white noise."""
    carriers: Array | None = None
    """[step, mode, mode]: what the motion does to the pattern."""

    @cached_property
    def cosines(self) -> Array:
        """[mode, bin]"""
        return _cosines(len(self.rates), self.weights.shape[1])

    @cached_property
    def _gains(self) -> tuple[Array, ...]:
        return _gains(self.clock, self.rates, self.strengths)

    @cached_property
    def _transforms(self) -> Array:
        return self.cosines * self.weights[:, None, :]

    def whitened(self, values: Array) -> Array:
        """[time, bin, column] to [time × mode, column]."""
        white = _filtered(self._transforms @ values, self._gains, self.carriers) / np.sqrt(self.variances)[:, None]
        return white.reshape(-1, values.shape[2])

    def along_the_contour(self, whitened: Array) -> Array:
        """One whitened column as [time, bin]."""
        return whitened.reshape(len(self.weights), -1) @ self.cosines


def white_noise(model: Model) -> Noise:
    """A first guess, from the steps between the frames."""
    modes = round(RESOLVED * model.values.shape[1])
    variance = max(float(np.median(_steps(model.values, model.clock.counts))) / 0.455, _FLOOR**2)
    weights = np.ones(model.values.shape)
    return Noise(model.clock, weights, np.ones(modes), np.zeros(modes), np.full(modes, variance))


def fitted_noise(model: Model, parameters: Array, fitted: Array, earlier: Noise) -> Noise:
    """From the residuals round the `fitted` brightness, which was found under the `earlier` noise."""
    residuals = model.values - fitted
    count, carriers, steps = round(RESOLVED * residuals.shape[1]), None, _steps(residuals, model.clock.counts)
    if model.moving:
        carriers = model.moving.carriers(model.experiment.seen)
        steps = (residuals[1:] - (carriers @ residuals[:-1, :, None])[:, :, 0]) ** 2 / 2
    weights = _weights(fitted + ndimage.gaussian_filter(residuals, 2), steps)
    # A bleached spot has less photon noise, but the cell's own pattern may be as strong there as anywhere.
    broad = earlier.strengths[1 : count // 4]
    patterned, usual = np.mean(broad / (broad + 1)), np.median(weights) ** -2
    weights = np.maximum(weights**-2, patterned * usual + (1 - patterned) * weights**-2) ** -0.5
    if carriers is not None:
        cosines = _cosines(count, residuals.shape[1])
        carriers = (cosines * weights[1:, None]) @ carriers @ (cosines.T / weights[:-1, :, None])
    # Activated molecules have a grain of their own, which the dark rest of the contour lacks.
    near = ndimage.gaussian_filter1d(model.support * 1.0, 2) if model.experiment.spot.depth > 0 else np.ones(1)
    modes = fft.dct(residuals * weights * near / np.sqrt(np.mean(near**2)), norm="ortho")[:, :count]
    rates, strengths = (each.ravel() for each in np.meshgrid(np.geomspace(0.7 / model.duration, 1, 8), _STRENGTHS))
    rates, strengths = np.append(1.0, rates), np.append(0.0, strengths)

    # The fit has taken a steady part and a recovering one out of each mode, and with them some of the pattern.
    times = np.maximum(model.times, 0)
    spreading = np.exp(-model.rates(parameters)[0] * np.outer(times, (np.pi * np.arange(count) / fitted.shape[1]) ** 2))
    immobile = parameters[P.IMMOBILE]
    recovering = (model.times >= 0)[:, None] * (
        immobile + (1 - immobile) * spreading * model.remaining(parameters, times)[:, None]
    )
    gains = _gains(model.clock, rates, strengths)

    def filtered(columns: Array, carried: Array | None) -> Array:
        """[time, candidate, column]"""
        every = np.repeat(columns[:, :, None], len(rates), axis=2)
        return _filtered(every, tuple(each.transpose(0, 2, 1) for each in gains), carried).transpose(0, 2, 1)

    determinant = -2 * np.log(gains[-1]).sum(axis=0)
    steady, recovering = filtered(np.ones((len(times), 1)), None), filtered(recovering, None)
    modes = filtered(modes, carriers)
    size = _dot(steady, steady)
    recovering, modes = (each - steady * (_dot(steady, each) / size) for each in (recovering, modes))
    other = _dot(recovering, recovering) + 1e-9
    squares = _dot(modes, modes) - _dot(recovering, modes) ** 2 / other
    determinant = determinant + np.log(size * other)

    # The mean of each frame stands alone, since the lamp and the focus act on it.
    order = np.arange(count)
    kernel = np.exp(-0.5 * ((order[:, None] - order) / (1.5 + 0.15 * order)) ** 2)
    kernel[0, 1:] = kernel[1:, 0] = 0
    freedom = len(times) - 2
    variances = np.maximum(squares @ kernel / kernel.sum(axis=0) / freedom, _FLOOR**2 / (1 + strengths[:, None]))
    deviance = freedom * np.log(variances) * kernel.sum(axis=0) + determinant @ kernel
    deviance[1:] += 2 * _LEAST_GAIN
    best = deviance.argmin(axis=0)
    return Noise(model.clock, weights, rates[best], strengths[best], variances[best, order], carriers)


def _cosines(count: int, bins: int) -> Array:
    return fft.dct(np.eye(bins), norm="ortho", axis=0)[:count]


def _dot(first: Array, second: Array) -> Array:
    return (first * second).sum(axis=0)


def _steps(values: Array, counts: Array) -> Array:
    """Squared steps in time, scaled to the variance of one frame."""
    return np.diff(values, axis=0) ** 2 / (1 / counts[1:] + 1 / counts[:-1])[:, None]


def _weights(brightness: Array, squares: Array) -> Array:
    """One over the noise, whose variance has three parts.

    The camera's is constant, that of photons and molecules grows with the light, and that of a faulty outline or focus
    with its square.
    """
    light = np.maximum(brightness - np.quantile(brightness, 0.005), 0)
    powers = (light / (light.mean() or 1.0))[:, :, None] ** np.arange(3)
    design = ((powers[1:] + powers[:-1]) / 2).reshape(-1, 3)
    usual = float(np.median(squares)) / 0.455 + _FLOOR**2
    least, parts = np.array([1 / 6, 0, 0]), np.array([1.0, 0, 0])
    for _ in range(4):
        expected = design @ parts
        # Cut off, so that a few wild values cannot set it.
        ratios = np.minimum(squares.ravel() / usual / expected, 16)
        parts = least + nnls(design / expected[:, None], ratios - least[0] / expected)[0]
    return (powers @ parts) ** -0.5


def _gains(clock: Clock, rates: Array, strengths: Array) -> tuple[Array, ...]:
    """The Kalman filter's factors, each [time, mode, 1]. The last is one over the innovation's spread.

    The mean of a group of frames is correlated with other groups as a multiple of its middle is. It has less variance
    than that multiple, and the filter takes the difference as a negative part of the white noise.
    """
    keep = np.exp(-np.outer(np.diff(clock.times, prepend=clock.times[0]), rates))
    counts, decay = clock.counts[:, None], np.outer(clock.spacings, rates)
    half = np.minimum(counts * decay / 2, 5)
    seen = np.sinh(half) / (counts * np.sinh(half / counts))
    lost = -np.expm1(-decay)
    pooled = (2 - lost) / (counts * lost) + 2 * (1 - lost) * np.expm1(-counts * decay) / (counts * lost) ** 2
    white = 1 / counts + strengths * (pooled - seen**2)
    gain, spread, variance = np.empty_like(keep), np.empty_like(keep), strengths
    for row in range(len(keep)):
        variance = strengths + keep[row] ** 2 * (variance - strengths)
        spread[row] = np.maximum(seen[row] ** 2 * variance + white[row], 1 / counts[row])
        gain[row] = seen[row] * variance / spread[row]
        variance = variance * white[row] / spread[row]
    return tuple(each[:, :, None] for each in (keep, seen, gain, spread**-0.5))


def _filtered(modes: Array, gains: tuple[Array, ...], carriers: Array | None) -> Array:
    """Turn [time, mode, column] into standardised innovations, in place."""
    keep, seen, gain, scale = gains
    state = np.zeros(modes.shape[1:])
    for row, innovation in enumerate(modes):
        if row and carriers is not None:
            state = carriers[row - 1] @ state
        state *= keep[row]
        innovation -= seen[row] * state
        state += gain[row] * innovation
    modes *= scale
    return modes
