"""How a few parameters set the statistics of every mode.

The Fourier coefficient of mode k is an Ornstein-Uhlenbeck process, dx = −(λ − i v k) x dt + √G(k) dW, that relaxes at
the rate λ = D k² + r and drifts at the speed v. It is seen through a probe that lags by τ, du = (x − u) dt / τ,
averaged over an exposure, and added to a slow pattern and to noise of variance N(k). Time is in frames and length in
radians throughout. Blur and interpolation change G and N but not λ, which is why D is taken from the rates.

The likelihood is that of a linear Gaussian state-space model: Durbin and Koopman (2012), Time Series Analysis by State
Space Methods. It holds for frames that were not smoothed in time, and modes that diffusion damps.
"""

from dataclasses import dataclass

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.noise_aware.band import Band
from meinhardt_gui.estimation.noise_aware.kalman import LANES, filter_modes
from meinhardt_gui.estimation.noise_aware.survey import Coefficients

LOG_DIFFUSIVITY, LOG_FIRST_RATE, LOG_DRIVE, BLUR, NOISE, EXPOSURE, LAG, DRIFT = range(8)
_SHAPES = 7
GAIN_SHAPE, DRIVE_SHAPE = slice(8, 8 + _SHAPES), slice(8 + _SHAPES, 8 + 2 * _SHAPES)
ROUGHNESS = slice(8 + 2 * _SHAPES, None)
"""Places in the parameter vector, which ends with the log roughness of each mode's slow pattern."""

OWN_RATE, OWN_DRIVE, OWN_NOISE, OWN_EXPOSURE, OWN_LAG, OWN_PHASE_DRIFT, OWN_ROUGHNESS = range(LANES - 1)
"""What the parameters come to in one mode. The rate, drive and roughness are logarithms."""

_NUDGE = 1e-5
_FASTEST = 8.0
_PATTERNED_MODES = 8
_ROUGHNESS_RANGE = (-90.0, 0.0)


@dataclass(frozen=True)
class Variant:
    """A set of assumptions. A spread is the prior standard deviation of a smooth departure in log power."""

    gain_spread: float
    """Departures that signal and noise share: interpolation or smoothing along the contour."""
    drive_spread: float
    """Departures of the signal alone: a drive that is not white in space, or a blur that is not Gaussian."""
    lags: tuple[float, float]
    """The shortest and longest lag. One under a quarter of a frame cannot be told from a longer exposure."""


PLAIN = Variant(0.003, 0.003, (0.0, 0.0))
RESAMPLED = Variant(1.0, 0.15, (0.0, 0.0))
LAGGING = Variant(1.0, 0.7, (0.25, 30.0))


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The penalised log-likelihood at `parameters`, with its derivatives."""

    parameters: Array
    value: float
    gradient: Array
    curvature: Array
    own: Array
    """[mode, own parameter]"""
    own_scores: Array
    """[mode, block, own parameter]"""
    own_information: Array
    jacobian: Array
    """[mode, own parameter, parameter]"""
    innovations: Coefficients

    @property
    def block_scores(self) -> Array:
        return np.tensordot(self.own_scores, self.jacobian, axes=([0, 2], [0, 1]))


class Model:
    def __init__(self, band: Band, variant: Variant) -> None:
        self.band, self.variant = band, variant
        self._fineness = band.modes / band.last
        # Anything short-ranged along the contour has a spectrum that is smooth and even in k.
        orders = np.arange(1, _SHAPES - 1)
        ripples = np.cos(np.pi * np.outer(self._fineness, orders)) / orders**2
        self._shapes = np.column_stack([3 * self._fineness**2, 3 * self._fineness**4, ripples])

        size = ROUGHNESS.start + len(band.modes)
        self.lower, self.upper = np.full(size, -np.inf), np.full(size, np.inf)
        self.centre, spread, self.stride = np.zeros(size), np.full(size, 30.0), np.ones(size)
        # Anything slower leaves no trace in a recording of this length.
        self.lower[LOG_DIFFUSIVITY] = np.log(0.2 / band.duration / band.last**2)
        self.lower[LOG_FIRST_RATE] = np.log(1e-3 / band.duration)
        self.upper[[LOG_DIFFUSIVITY, LOG_FIRST_RATE]] = np.log(_FASTEST)
        self.lower[[BLUR, NOISE]] = 0.0
        self.lower[LAG], self.upper[LAG] = variant.lags
        # An exposure cannot outlast the shortest time between frames.
        longest = min(band.steps[1:].min(), 1.0)
        # At none at all its derivative vanishes, and a fit that came there would never leave.
        self.lower[EXPOSURE], self.upper[EXPOSURE] = 0.01 * longest, longest
        self.lower[ROUGHNESS], self.upper[ROUGHNESS] = _ROUGHNESS_RANGE
        # The priors on exposure and lag are wide. They only keep flat directions from wandering.
        self.centre[EXPOSURE], spread[EXPOSURE] = 0.3, 1.0
        spread[LAG] = 3.0
        spread[GAIN_SHAPE], spread[DRIVE_SHAPE] = variant.gain_spread, variant.drive_spread
        # A pattern is taken to be absent until it shows, or it would claim each mode's chance slow swings.
        self.centre[ROUGHNESS], spread[ROUGHNESS] = self.faint_roughness - 25, 10.0
        self.precision = spread**-2
        self.stride[EXPOSURE], self.stride[ROUGHNESS] = 0.4, 4.0

    @property
    def faint_roughness(self) -> float:
        """The log roughness at which a pattern claims about one swing in the whole recording."""
        return float(6 * np.log(5 / self.band.duration))

    def start(self, autocorrelation: Array) -> Array:
        """A first guess, from each mode's correlation with the next frame."""
        band = self.band
        rates = -np.log(autocorrelation[band.modes].clip(0.05, 0.999))
        middle = len(rates) // 3
        diffusivity = 0.7 * np.median(rates[middle : 2 * middle + 1] / band.modes[middle : 2 * middle + 1] ** 2)
        parameters = self.centre.copy()
        parameters[LOG_DIFFUSIVITY] = np.log(diffusivity)
        parameters[LOG_FIRST_RATE] = np.log(diffusivity * band.first**2 + rates[0] / 2)
        parameters[DRIFT] = band.drift * band.last
        parameters[ROUGHNESS] = np.where(autocorrelation[band.modes] > 0.8, -13.0, self.centre[ROUGHNESS])
        design = np.column_stack([np.ones(len(rates)), self._shapes - self._shapes[-1]])
        ridge = np.diag([0.0, *self.precision[GAIN_SHAPE] / 100])
        level, *parameters[GAIN_SHAPE] = np.linalg.solve(design.T @ design + ridge, design.T @ np.log(band.power))
        parameters[[LOG_DRIVE, NOISE]] = level, 0.5 * np.exp(level)
        return parameters.clip(self.lower, self.upper)

    def adopt(self, other: Evaluation) -> Array:
        """A start from the fit of another variant, or of a band with more coarse modes."""
        extra = len(other.own) - len(self.band.modes)
        parameters = np.delete(other.parameters, ROUGHNESS.start + np.arange(extra))
        parameters[LOG_FIRST_RATE] = other.own[extra, OWN_RATE]
        if self.variant is PLAIN:
            parameters[GAIN_SHAPE] = parameters[DRIVE_SHAPE] = 0
        return parameters.clip(self.lower, self.upper)

    def rates(self, parameters: Array) -> Array:
        return np.exp(parameters[LOG_FIRST_RATE]) + self._rise(parameters)

    def turnover(self, parameters: Array) -> float:
        """r, which is negative where the signal amplifies itself."""
        return float(np.exp(parameters[LOG_FIRST_RATE]) - np.exp(parameters[LOG_DIFFUSIVITY]) * self.band.first**2)

    def evaluate(self, parameters: Array) -> Evaluation:
        band = self.band
        own, jacobian = self._own_parameters(parameters)
        settings = filter_settings(own[:, :, None] + _NUDGE * np.eye(LANES - 1, LANES, 1))
        likelihood, scores, information, innovations = filter_modes(
            band.coefficients, band.levels, band.steps, band.scales, band.blocks, settings
        )
        scores, information = scores[:, :, 1:] / _NUDGE, information[:, 1:, 1:] / _NUDGE**2
        flat = jacobian.reshape(-1, len(parameters))
        pull = self.precision * (parameters - self.centre)
        return Evaluation(
            parameters=parameters,
            value=float(likelihood.sum() - pull @ (parameters - self.centre) / 2),
            gradient=scores.sum(axis=1).ravel() @ flat - pull,
            curvature=flat.T @ (information @ jacobian).reshape(flat.shape) + np.diag(self.precision),
            own=own,
            own_scores=scores,
            own_information=information,
            jacobian=jacobian,
            innovations=innovations,
        )

    def best_roughness(self, fit: Evaluation) -> Array:
        """`fit`'s parameters with the coarse modes' roughness picked afresh from a grid.

        A slow pattern is either on or off, with a valley between that a climb does not cross.
        """
        band, parameters = self.band, fit.parameters.copy()
        count = min(_PATTERNED_MODES, len(band.modes))
        places = ROUGHNESS.start + np.arange(count)
        grid = [self.centre[places[0]], *np.linspace(self.faint_roughness, -8, 5)]
        trials = np.column_stack([parameters[places], np.tile(grid, (count, 1))])
        rows = np.repeat(np.arange(count), trials.shape[1])
        own = np.repeat(fit.own[rows, :, None], LANES, axis=2)
        own[:, OWN_ROUGHNESS] = trials.reshape(-1, 1)
        likelihood, *_ = filter_modes(
            band.coefficients[rows], band.levels[rows], band.steps, band.scales[rows], band.blocks, filter_settings(own)
        )
        values = likelihood.reshape(trials.shape) - self.precision[places[0]] * (trials - grid[0]) ** 2 / 2
        values[:, 0] += 0.3  # Not worth another climb for less.
        parameters[places] = trials[np.arange(count), values.argmax(axis=1)]
        return parameters

    def _rise(self, parameters: Array) -> Array:
        return np.exp(parameters[LOG_DIFFUSIVITY]) * (self.band.modes**2 - self.band.first**2)

    def _own_parameters(self, parameters: Array) -> tuple[Array, Array]:
        count, fineness = len(self._fineness), self._fineness
        # Measured from the band's last mode, where the noise is best seen, so that its level is nearly uncoupled.
        gain_shapes = self._shapes - self._shapes[-1]
        log_gain = gain_shapes @ parameters[GAIN_SHAPE] - np.log(self.band.power)
        rates = self.rates(parameters)

        jacobian = np.zeros((count, LANES - 1, len(parameters)))
        jacobian[:, OWN_DRIVE, LOG_DRIVE] = jacobian[:, OWN_EXPOSURE, EXPOSURE] = jacobian[:, OWN_LAG, LAG] = 1
        jacobian[:, OWN_DRIVE, BLUR] = -(fineness**2)
        jacobian[:, OWN_DRIVE, DRIVE_SHAPE] = self._shapes
        jacobian[:, OWN_NOISE, NOISE] = np.exp(log_gain)
        jacobian[:, OWN_PHASE_DRIFT, DRIFT] = fineness
        jacobian[:, OWN_ROUGHNESS, ROUGHNESS] = np.eye(count)
        own = jacobian @ parameters  # Everything so far is linear.
        own[:, OWN_RATE] = np.log(rates)
        own[:, OWN_DRIVE] += log_gain
        jacobian[:, OWN_RATE, LOG_DIFFUSIVITY] = self._rise(parameters) / rates
        jacobian[:, OWN_RATE, LOG_FIRST_RATE] = np.exp(parameters[LOG_FIRST_RATE]) / rates
        jacobian[:, OWN_DRIVE, GAIN_SHAPE] = gain_shapes
        jacobian[:, OWN_NOISE, GAIN_SHAPE] = own[:, OWN_NOISE, None] * gain_shapes
        return own, jacobian


def fluctuation_variance(own: Array) -> Array:
    """The variance of each mode's fluctuation as the camera sees it, before noise."""
    _, _, first, second, white, *_ = filter_settings(own[:, :, None])[:, :, 0].T
    return first + second + white - own[:, OWN_NOISE]


def filter_settings(own: Array) -> Array:
    """From [mode, own parameter, lane] to the filter's [mode, row, lane]."""
    rate, response = np.exp(own[:, OWN_RATE]), 1 / (own[:, OWN_LAG] + 1e-4)
    # Two filters in a row give two exponentials, whose sizes diverge as the rates meet. Their sum is even in the
    # gap between the rates, so holding that gap just open changes it by a part in ten thousand.
    both, product = rate + response, rate * response
    gap = np.hypot(rate - response, 0.02 * product / both)
    slow, fast = (both - gap) / 2, (both + gap) / 2
    size = np.exp(own[:, OWN_DRIVE]) * response**2 / (2 * both * gap)
    rate_a, variance_a, total_a = _exposed(slow, size / slow, own[:, OWN_EXPOSURE])
    rate_b, variance_b, total_b = _exposed(fast, -size / fast, own[:, OWN_EXPOSURE])
    white = total_a - variance_a + total_b - variance_b + own[:, OWN_NOISE]
    roughness = np.exp(own[:, OWN_ROUGHNESS])
    return np.stack([rate_a, rate_b, variance_a, variance_b, white, roughness, own[:, OWN_PHASE_DRIFT]], 1)


def _exposed(rate: Array, variance: Array, exposure: Array) -> tuple[Array, Array, Array]:
    """An exponential covariance averaged over an exposure: its rate and size between frames, and its variance.

    Very fast rates are capped with the covariance at one frame kept, to spare the filter a loss of digits.
    """
    x = rate * exposure + 1e-12
    within = np.where(x < 0.01, 1 - x / 3 + x**2 / 12 - x**3 / 60 + x**4 / 360, 2 * (x + np.expm1(-x)) / x**2)
    capped = np.minimum(rate, _FASTEST)
    between = (np.expm1(-x) / x) ** 2 * np.exp(np.minimum(x - rate, 0) + capped)
    return capped, variance * between, variance * within
