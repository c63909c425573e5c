"""How a few parameters set the autocovariance of every mode.

Mode k relaxes at the rate λ = D k² + r, in the way that a mechanism says, and is driven with strength G(k). It is
averaged over an exposure, and added to a slow pattern and to noise of variance N(k). Blur and interpolation change G
and N but not λ, which is why D is taken from the rates. Time is in frames and length in radians throughout.

docs/theory.md has the equations, the priors, and how far D depends on each constant here.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.mechanisms.mechanism import Mechanism
from meinhardt_gui.estimation.noise_aware.band import Band
from meinhardt_gui.estimation.noise_aware.likelihood import conditional_likelihood, exposed_covariances

Modes = NDArray[np.int64]

_SHAPES = 7
SPREADING, LOG_FIRST_RATE, LOG_DRIVE, BLUR, NOISE, EXPOSURE, COLOUR, _FIRST_SHAPE = range(8)
GAIN_SHAPE = slice(_FIRST_SHAPE, _FIRST_SHAPE + _SHAPES)
DRIVE_SHAPE = slice(GAIN_SHAPE.stop, GAIN_SHAPE.stop + _SHAPES)
"""Places in the parameter vector. The logarithms of the slow patterns' roughness and of the mechanism's own follow.

SPREADING is log(D + a small floor), which is nearly log D and yet reaches D = 0.
"""

OWN_DRIVE, OWN_NOISE, OWN_ROUGHNESS, OWN_RATE, OWN_EXPOSURE, OWN_MECHANISM = range(6)
"""What the parameters come to in one mode, with the mechanism's last. All but noise and exposure are logarithms."""

_NUDGE = 1e-5
_FASTEST = 8.0
"""A rate at which a three-thousandth is left after a frame."""
_FLOOR = 0.02
"""The floor of SPREADING, as the rate that it gives the band's finest mode."""
_ALWAYS_PATTERNED = 8
"""So many coarse modes may have a slow pattern under any mechanism."""
_LASTING = 0.8
"""A mode with more autocorrelation than this over a frame starts the climb with a slow pattern."""
_PATTERN_TIME, _LONGEST_PATTERN_TIME = 0.25, 100.0
"""The pattern's correlation time, as a share of the recording and at most in frames."""
_ROUGHNESS_RANGE = (-90.0, 0.0)
_SHORTEST_EXPOSURE = 0.01
"""At none at all its derivative vanishes, and a fit that came there would never leave."""


@dataclass(frozen=True)
class Variant:
    """A set of assumptions. A spread is the prior standard deviation of a smooth departure in log power."""

    gain_spread: float
    """Departures that signal and noise share: interpolation or smoothing along the contour."""
    drive_spread: float
    """Departures of the signal alone: a drive that is not white in space, or a blur that is not Gaussian."""
    colour_spread: float
    """Of the power of k that the drive follows."""


_NONE = 0.003
PLAIN = Variant(_NONE, _NONE, _NONE)
RESAMPLED = Variant(1.0, 0.15, _NONE)
FREE_DRIVE = Variant(1.0, 0.7, 1.5)


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The penalised log-likelihood at `parameters`, with its derivatives."""

    model: "Model"
    parameters: Array
    value: float
    gradient: Array
    curvature: Array
    own: Array
    """[mode, own parameter]"""
    own_information: Array
    jacobian: Array
    """[mode, own parameter, parameter]"""

    @property
    def hidden(self) -> NDArray[np.bool_]:
        """The modes whose slow pattern is stronger than the fluctuation at their own rate, and so hides it."""
        return self.own[:, OWN_ROUGHNESS] > self.own[:, OWN_DRIVE] + 4 * self.own[:, OWN_RATE]


class Model:
    def __init__(self, band: Band, mechanism: Mechanism, variant: Variant, patterned: Modes | None = None) -> None:
        """`patterned` are the modes that may have a slow pattern, which are all unless given."""
        self.band, self.mechanism, self.variant, self._patterned_modes = band, mechanism, variant, patterned
        self.fineness = band.modes / band.last
        self.floor = _FLOOR / band.last**2
        self.patterned = np.flatnonzero(np.isin(band.modes, band.modes if patterned is None else patterned))
        self.roughness = slice(DRIVE_SHAPE.stop, DRIVE_SHAPE.stop + len(self.patterned))
        self.further = slice(self.roughness.stop, self.roughness.stop + len(mechanism.parameters))
        # Anything short-ranged along the contour has a spectrum that is smooth and even in k.
        orders = np.arange(1, _SHAPES - 1)
        ripples = np.cos(np.pi * np.outer(self.fineness, orders)) / orders**2
        self._shapes = np.column_stack([3 * self.fineness**2, 3 * self.fineness**4, ripples])
        # Measured from the band's last mode, where the noise is best seen, so that its level is nearly uncoupled.
        self._gain_shapes = self._shapes - self._shapes[-1]
        # Matérn's covariance of order 5/2, whose spectrum falls as ω⁻⁶, so that it only claims the slowest changes.
        self.pattern_time = time = min(_PATTERN_TIME * band.duration, _LONGEST_PATTERN_TIME)
        x = band.timings.gaps / time
        self._pattern = 3 / 16 * time**5 * (1 + x + x**2 / 3) * np.exp(-x)
        self._set_priors()
        self._linear = self._linear_part()

    def like(self, mechanism: Mechanism, variant: Variant, band: Band | None = None) -> "Model":
        return Model(band or self.band, mechanism, variant, self._patterned_modes)

    def pared(self, fit: Evaluation) -> "Model":
        """With room for a slow pattern only in the coarse modes and where `fit` has one, which halves the work."""
        wanted = (fit.own[:, OWN_ROUGHNESS] > self.faint_roughness - 10) | (np.arange(len(fit.own)) < _ALWAYS_PATTERNED)
        return Model(self.band, self.mechanism, self.variant, self.band.modes[wanted])

    def _set_priors(self) -> None:
        band, size, variant = self.band, self.further.stop, self.variant
        self.lower, self.upper = np.full(size, -np.inf), np.full(size, np.inf)
        self.centre, spread, self.stride = np.zeros(size), np.full(size, 30.0), np.ones(size)
        # Anything slower leaves no trace in a recording of this length.
        self.lower[[SPREADING, LOG_FIRST_RATE]] = np.log([self.floor, 1e-3 / band.duration])
        self.upper[[SPREADING, LOG_FIRST_RATE]] = np.log(_FASTEST)
        self.lower[[BLUR, NOISE]] = 0.0
        self.lower[EXPOSURE], self.upper[EXPOSURE] = _SHORTEST_EXPOSURE, 1.0
        # This prior is wide. It only keeps a flat direction from wandering.
        self.centre[EXPOSURE], spread[EXPOSURE], self.stride[EXPOSURE] = 0.3, 1.0, 0.4
        spread[GAIN_SHAPE], spread[DRIVE_SHAPE] = variant.gain_spread, variant.drive_spread
        spread[COLOUR] = variant.colour_spread
        # A pattern is taken to be absent until it shows, or it would claim each mode's chance slow swings.
        self.lower[self.roughness], self.upper[self.roughness] = _ROUGHNESS_RANGE
        self.centre[self.roughness], spread[self.roughness] = self.faint_roughness - 25, 10.0
        self.stride[self.roughness] = 4.0
        for place, parameter in enumerate(self.mechanism.parameters, self.further.start):
            self.lower[place], self.upper[place] = np.log(parameter.limits)
            self.centre[place], spread[place] = np.log(parameter.typical), parameter.spread
        self.precision = spread**-2

    def _linear_part(self) -> Array:
        count = len(self.mechanism.parameters)
        linear = np.zeros((len(self.fineness), OWN_MECHANISM + count, self.further.stop))
        linear[:, OWN_DRIVE, LOG_DRIVE] = linear[:, OWN_EXPOSURE, EXPOSURE] = 1
        linear[:, OWN_DRIVE, BLUR] = -(self.fineness**2)
        linear[:, OWN_DRIVE, COLOUR] = np.log(self.fineness) - np.log(self.fineness).mean()
        linear[:, OWN_DRIVE, DRIVE_SHAPE], linear[:, OWN_DRIVE, GAIN_SHAPE] = self._shapes, self._gain_shapes
        linear[self.patterned, OWN_ROUGHNESS, self.roughness] = np.eye(len(self.patterned))
        linear[:, OWN_MECHANISM:, self.further] = np.eye(count)
        return linear

    @property
    def faint_roughness(self) -> float:
        """The log roughness at which a pattern claims about one swing in the whole recording."""
        return float(6 * np.log(5 / self.band.duration))

    def diffusivity(self, spreading: float | Array) -> Array:
        return np.maximum(np.exp(spreading) - self.floor * (1 + 1e-9), 0.0)

    def amplification(self, parameters: Array) -> float:
        return float(self.mechanism.amplification(self.fineness, *np.exp(parameters[self.further])))

    def turnover(self, parameters: Array) -> float:
        """r, which is negative where the signal amplifies itself."""
        first = np.exp(parameters[LOG_FIRST_RATE]) - self.amplification(parameters)
        return float(first - self.diffusivity(parameters[SPREADING]) * self.band.first**2)

    def start(self, autocorrelation: Array) -> Array:
        """A first guess, from each mode's correlation with the next frame."""
        band = self.band
        rates = -np.log(autocorrelation[band.modes].clip(0.05, 0.999))
        middle = len(rates) // 3
        diffusivity = 0.7 * np.median(rates[middle : 2 * middle + 1] / band.modes[middle : 2 * middle + 1] ** 2)
        parameters = self.centre.copy()
        parameters[SPREADING] = np.log(diffusivity + self.floor)
        parameters[LOG_FIRST_RATE] = np.log(diffusivity * band.first**2 + rates[0] / 2)
        parameters[self.roughness][autocorrelation[band.modes[self.patterned]] > _LASTING] = -13.0
        design = np.column_stack([np.ones(len(rates)), self._gain_shapes])
        ridge = np.diag([0.0, *self.precision[GAIN_SHAPE] / 100])
        level, *parameters[GAIN_SHAPE] = np.linalg.solve(design.T @ design + ridge, design.T @ np.log(band.power))
        parameters[[LOG_DRIVE, NOISE]] = level, 0.5 * np.exp(level)
        return parameters.clip(self.lower, self.upper)

    def adopt(self, other: Evaluation, further: tuple[float, ...] = ()) -> Array:
        """A start from the fit of another model, or of a band with more coarse modes, and the mechanism's values."""
        own = other.own[len(other.own) - len(self.band.modes) :]
        parameters = self.centre.copy()
        parameters[: DRIVE_SHAPE.stop] = other.parameters[: DRIVE_SHAPE.stop]
        parameters[LOG_FIRST_RATE] = own[0, OWN_RATE]
        parameters[self.roughness] = np.maximum(own[self.patterned, OWN_ROUGHNESS], self.centre[self.roughness])
        parameters[self.further] = np.log(further) if further else other.parameters[other.model.further]
        ruled_out = self.precision > 1 / (2 * _NONE) ** 2
        parameters[ruled_out] = 0
        if self.mechanism is not other.model.mechanism or other.parameters[np.flatnonzero(ruled_out)].any():
            # The drive is set so that each mode's fluctuation is as strong as it was.
            wanted = np.log(
                other.model.fluctuation(own=other.own)[-len(own) :] / self.fluctuation(self.own(parameters)[0])
            )
            places = np.r_[LOG_DRIVE, BLUR, COLOUR, DRIVE_SHAPE]
            design = self._linear[:, OWN_DRIVE, places]
            ridge = np.diag(self.precision[places] / 30 + 0.1 * (places == BLUR))
            parameters[places] += np.linalg.solve(design.T @ design + ridge, design.T @ wanted)
        return parameters.clip(self.lower, self.upper)

    def own(self, parameters: Array) -> tuple[Array, Array]:
        """Each mode's own parameters, and their derivatives by the shared ones."""
        jacobian, squares = self._linear.copy(), self.band.modes**2 - self.band.first**2
        gain = np.exp(self._gain_shapes @ parameters[GAIN_SHAPE]) / self.band.power
        first_rate, spreading = np.exp(parameters[[LOG_FIRST_RATE, SPREADING]])
        rates = first_rate + max(spreading - self.floor, 0) * squares
        own = self._linear @ parameters
        own[:, OWN_DRIVE] -= np.log(self.band.power)
        own[:, OWN_NOISE], own[:, OWN_RATE] = gain * parameters[NOISE], np.log(rates)
        own[:, OWN_ROUGHNESS] = _ROUGHNESS_RANGE[0]
        own[self.patterned, OWN_ROUGHNESS] = parameters[self.roughness]
        jacobian[:, OWN_RATE, SPREADING] = spreading * squares / rates
        jacobian[:, OWN_RATE, LOG_FIRST_RATE] = first_rate / rates
        jacobian[:, OWN_NOISE, NOISE] = gain
        jacobian[:, OWN_NOISE, GAIN_SHAPE] = own[:, OWN_NOISE, None] * self._gain_shapes
        return own, jacobian

    def evaluate(self, parameters: Array) -> Evaluation:
        own, jacobian = self.own(parameters)
        likelihood, scores, information, _, _ = self.likelihood(self.table(own))
        information, flat = information.transpose(2, 0, 1), jacobian.reshape(-1, len(parameters))
        pull = self.precision * (parameters - self.centre)
        return Evaluation(
            model=self,
            parameters=parameters,
            value=float(likelihood.sum() - pull @ (parameters - self.centre) / 2),
            gradient=scores.T.ravel() @ flat - pull,
            curvature=flat.T @ (information @ jacobian).reshape(flat.shape) + np.diag(self.precision),
            own=own,
            own_information=information,
            jacobian=jacobian,
        )

    def likelihood(self, table: Array, moments: Array | None = None, detailed: bool = False) -> tuple[Array, ...]:
        timings, moments = self.band.timings, self.band.moments if moments is None else moments
        return conditional_likelihood(table, timings.index, timings.orders, timings.counts, moments, detailed)

    def table(self, own: Array) -> Array:
        """[row, gap, mode]: the autocovariance, and then its derivative by each own parameter."""
        signal = self._signal(own, own.shape[1] - OWN_RATE)
        table = np.zeros((1 + own.shape[1], *signal.shape[1:]))
        slopes = table[1:]
        slopes[OWN_DRIVE], slopes[OWN_NOISE, 0] = signal[0], 1
        slopes[OWN_ROUGHNESS] = np.outer(self._pattern, np.exp(own[:, OWN_ROUGHNESS]))
        slopes[OWN_RATE:] = (signal[1:] - signal[0]) / _NUDGE
        table[0] = signal[0] + slopes[OWN_ROUGHNESS]
        table[0, 0] += own[:, OWN_NOISE]
        return table

    def fluctuation(self, own: Array, since_last_frame: bool = True) -> Array:
        """The variance of each mode's signal as the camera sees it, or half that of its change over a frame."""
        signal = self._signal(own, 0)[0]
        return signal[0] - since_last_frame * signal[np.abs(self.band.timings.gaps[1:] - 1).argmin() + 1]

    def _signal(self, own: Array, nudged: int) -> Array:
        """[case, gap, mode]. Case 0 is `own`, and each other nudges one own parameter from the rate onwards."""
        cases = own.T[OWN_RATE:, None] + _NUDGE * np.eye(own.shape[1] - OWN_RATE, 1 + nudged, 1)[:, :, None]
        log_rate, exposure, *further = cases
        terms = self.mechanism.terms(np.exp(log_rate), self.fineness, *(np.exp(each[:, :1]) for each in further))
        rates, weights = (np.array(part, dtype=np.complex128) for part in zip(*terms, strict=True))
        weights *= np.exp(own[:, OWN_DRIVE])
        return exposed_covariances(rates, weights, exposure[:, 0].copy(), self.band.timings.gaps)

    def best_roughness(self, fit: Evaluation) -> Array:
        """`fit`'s parameters with the roughness picked afresh from a grid.

        A slow pattern is either on or off, with a valley between that a climb does not cross.
        """
        parameters, absent = fit.parameters.copy(), self.centre[self.roughness.start]
        grid = np.array([absent, *np.linspace(self.faint_roughness - 3, -2, 7)])
        trials = np.column_stack([parameters[self.roughness], np.tile(grid, (len(self.patterned), 1))])
        modes = np.repeat(self.patterned, trials.shape[1])
        table = self._signal(fit.own, 0)[:, :, modes] + np.outer(self._pattern, np.exp(trials.ravel()))
        table[0, 0] += fit.own[modes, OWN_NOISE]
        values = self.likelihood(np.ascontiguousarray(table), np.ascontiguousarray(self.band.moments[..., modes]))[0]
        values = values.reshape(trials.shape) - self.precision[self.roughness.start] * (trials - absent) ** 2 / 2
        values[:, 0] += 0.3  # Not worth another climb for less.
        parameters[self.roughness] = trials[np.arange(len(trials)), values.argmax(axis=1)]
        return parameters
