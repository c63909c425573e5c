"""Generalised least squares, with the linear part solved at every step (variable projection), and its profiles."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.recovery.model import Model, P
from meinhardt_gui.estimation.recovery.noise import Noise
from meinhardt_gui.progress import Monitor

Hold = Callable[[Array], Array]
"""Moves parameters to where a profile holds them."""

_NUDGE = 1e-4
_MOST_STEPS = 25
_MOST_PROBES = 7


class Problem:
    """One model under one noise. `background` is [time, bin, column]: further terms that no parameter changes."""

    def __init__(self, model: Model, noise: Noise, background: Array, monitor: Monitor) -> None:
        self.model, self.noise, self.background, self.monitor = model, noise, background, monitor
        white = noise.whitened(background)
        gram = white.T @ white
        self._unmix = solve_triangular(
            np.linalg.cholesky(gram + np.diag(1e-9 * gram.diagonal() + 1e-12)), np.eye(len(gram)), lower=True
        )
        self._basis = white @ self._unmix.T

    def white(self, values: Array) -> Array:
        """Whitened, and without whatever the background can explain."""
        white = self.noise.whitened(values)
        return white - self._basis @ (self._basis.T @ white)

    def background_in(self, values: Array) -> Array:
        return self.background @ (self._unmix.T @ (self._basis.T @ self.noise.whitened(values[:, :, None])[:, 0]))

    def ridge(self) -> Array:
        """The priors of the linear part. Only that of c₂ counts: the cytoplasm loses no more than the spot held."""
        model = self.model
        share = model.width / model.experiment.bins
        return np.concatenate([np.full(model.shapes.shape[1], 0.1 / model.width), [1.0, share**-2]])

    def at(self, parameters: Array) -> "Point":
        self.monitor.check()
        model = self.model
        left = model.values - model.unpulsed(parameters)
        white = self.white(np.concatenate([model.columns(parameters), left[:, :, None]], axis=2))
        columns, ridge = white[:, :-1], self.ridge()
        gram = columns.T @ columns + np.diag(ridge)
        amounts = np.linalg.solve(gram, columns.T @ white[:, -1]).astype(np.float64)
        residuals = white[:, -1] - columns @ amounts
        prior = np.sum(((parameters - model.usual) / model.spread) ** 2) + ridge @ amounts**2
        return Point(self, parameters, amounts, columns, gram, residuals, float(residuals @ residuals + prior))

    def best(self, start: Array, hold: Hold | None = None, tolerance: float = 0.02) -> "Point":
        """Levenberg and Marquardt's descent within the bounds, until a step promises less than `tolerance`."""
        model, damping = self.model, 1e-4
        held = hold or (lambda parameters: parameters)
        point = self.at(held(start.clip(model.low, model.high)))
        for _ in range(_MOST_STEPS):
            curvature, slope = point.quadratic(held) if hold else point.unheld
            while True:
                stiff = curvature + np.diag(damping * (curvature.diagonal() + 1))
                step = _bounded_step(stiff, slope, model.low - point.parameters, model.high - point.parameters)
                if 2 * slope @ step - step @ curvature @ step < tolerance or damping > 1e4:
                    return point
                trial = self.at(held(point.parameters + step / max(np.abs(step[:2]).max() / 1.5, 1)))
                if trial.deviance < point.deviance:
                    break
                damping = max(10 * damping, 1e-2)
            gain, point, damping = point.deviance - trial.deviance, trial, max(damping / 10, 1e-6)
            if gain < tolerance:
                break
        return point


@dataclass(frozen=True, eq=False)
class Point:
    problem: Problem
    parameters: Array
    amounts: Array
    columns: Array
    gram: Array
    residuals: Array
    deviance: float

    @cached_property
    def _slopes(self) -> tuple[Array, Array]:
        """How the whitened fit changes with each parameter once the linear part has followed, and how that does."""
        model = self.problem.model
        free = np.flatnonzero(model.high > model.low)
        trials = [self.parameters, *(self.parameters + _NUDGE * np.eye(len(P))[free])]
        brightness = model.brightness(trials, self.amounts)
        slopes = np.zeros((len(self.residuals), len(P)))
        slopes[:, free] = self.problem.white((brightness[:, :, 1:] - brightness[:, :, :1]) / _NUDGE)
        following = np.linalg.solve(self.gram, self.columns.T @ slopes).astype(np.float64)
        return slopes - self.columns @ following, following

    @cached_property
    def unheld(self) -> tuple[Array, Array]:
        """Half the deviance's curvature, and half its downward slope."""
        model, ridge, (slopes, following) = self.problem.model, self.problem.ridge(), self._slopes
        curvature = slopes.T @ slopes + following.T * ridge @ following + np.diag(model.spread**-2.0)
        downward = slopes.T @ self.residuals + following.T @ (ridge * self.amounts)
        return curvature, downward - (self.parameters - model.usual) / model.spread**2

    def quadratic(self, hold: Hold) -> tuple[Array, Array]:
        """The same along the directions that `hold` leaves."""
        here = hold(self.parameters)
        model, along = self.problem.model, np.zeros((len(P), len(P)))
        for which in np.flatnonzero(model.high > model.low):
            along[which] = (hold(self.parameters + _NUDGE * (np.arange(len(P)) == which)) - here) / _NUDGE
        curvature, slope = self.unheld
        return along @ curvature @ along.T, along @ slope

    @cached_property
    def covariance(self) -> Array:
        """With a parameter that sits on a bound held there, unless it is D, k or f."""
        model = self.problem.model
        inside = (self.parameters > model.low) & (self.parameters < model.high)
        free = inside | (np.arange(len(P)) <= P.IMMOBILE) & (model.high > model.low)
        found = np.zeros((len(P), len(P)))
        found[np.ix_(free, free)] = np.linalg.inv((self.unheld[0] + 1e-2 * np.eye(len(P)))[np.ix_(free, free)])
        return found

    def influence(self, which: P) -> Array:
        """How much each whitened residual moves that parameter."""
        return self._slopes[0] @ self.covariance[which]

    @cached_property
    def fitted(self) -> Array:
        model = self.problem.model
        brightness = model.brightness([self.parameters], self.amounts)[:, :, 0]
        return brightness + self.problem.background_in(model.values - brightness)


def _bounded_step(curvature: Array, slope: Array, low: Array, high: Array) -> Array:
    """The lowest point of a quadratic within a box round 0, by active sets."""
    step, free = np.zeros(len(slope)), (high > low) & ~((low >= 0) & (slope < 0) | (high <= 0) & (slope > 0))
    for _ in range(3 * len(slope)):
        move = np.zeros(len(slope))
        move[free] = np.linalg.solve(curvature[np.ix_(free, free)], (slope - curvature @ step)[free])
        room = np.divide(np.where(move > 0, high, low) - step, move, out=np.full(len(step), np.inf), where=move != 0)
        if room.min() < 1:
            step += max(room.min(), 0) * move
            free[room.argmin()] = False
            continue
        step += move
        pull = slope - curvature @ step
        inward = ~free & (np.where(pull > 0, high - step, step - low) > 1e-12) & (np.abs(pull) > 1e-9)
        if not inward.any():
            break
        free[np.argmax(np.abs(pull) * inward)] = True
    return step.clip(low, high)


def profile_end(
    best: Point, rise: float, value: float, limit: float, gradient: Array, hold_at: Callable[[float], Hold]
) -> float:
    """Where the deviance, at its lowest for each value of some figure, has risen by `rise` on the way to `limit`.

    The figure has this `value` and `gradient` at the best point. The search is on the root of the rise, which is
    nearly straight.
    """
    if value == limit:
        return limit
    pull, goal, reach = best.covariance @ gradient, np.sqrt(rise), abs(limit - value)
    variance, sign = max(float(gradient @ pull), 1e-12), np.sign(limit - value)
    near, far, distance = (0.0, 0.0), None, min(goal * np.sqrt(variance), reach, 1.0)
    start = best.parameters + pull / variance * sign * distance
    for _ in range(_MOST_PROBES):
        point = best.problem.best(start, hold_at(value + sign * distance), tolerance=rise / 50)
        root = np.sqrt(max(point.deviance - best.deviance, 0))
        if abs(root / goal - 1) < 0.08:
            return float(value + sign * min(distance * goal / root, reach))
        if root > goal:
            far = distance, root
        elif distance >= reach:
            return limit
        else:
            near = distance, root
        probed = distance
        if far is None:
            distance = min(distance * min(1.05 * goal / max(root, 1e-9), 3), reach)
        else:
            distance = near[0] + (far[0] - near[0]) * min(max((goal - near[1]) / (far[1] - near[1]), 0.15), 0.9)
        start = best.parameters + (point.parameters - best.parameters) * min(distance / probed, 1.3)
    return limit if far is None else float(value + sign * distance)
