"""From an experiment to D, k, f and the half-time, each with its profile interval."""

from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.recovery import adequacy
from meinhardt_gui.estimation.recovery.experiment import Experiment
from meinhardt_gui.estimation.recovery.fitting import Hold, Point, Problem, profile_end
from meinhardt_gui.estimation.recovery.model import Model, P
from meinhardt_gui.estimation.recovery.noise import Noise, fitted_noise, white_noise
from meinhardt_gui.estimation.recovery.shapes import Ends
from meinhardt_gui.progress import Monitor

Figure = tuple[float, float, float]
"""A value, and the ends of its interval."""

_FIRST_SHAPES = 14
_CLEARLY = 8.0
"""The fall in deviance for which a less plain account is taken: other ends, or loss across the focal plane."""
_MOST_ACROSS = 3.0
"""A spot a third as high as it is wide."""


@dataclass(frozen=True, eq=False)
class Inference:
    """In bins and frames. An end that the data do not bound is 0 or infinite."""

    best: Point
    diffusivity: Figure
    exchange: Figure
    immobile: Figure
    half_time: Figure
    widening: float
    """The factor on the variances."""
    misfit: float
    misfit_chance: float
    ends_matter: bool
    """Whether another account of the line's ends fits as well, and gives a D outside this one's interval."""

    @property
    def model(self) -> Model:
        return self.best.problem.model

    @cached_property
    def _depths(self) -> Array:
        """The fitted spot's mean at each time, without the fading and what happened to the whole cell."""
        model, parameters = self.model, self.best.parameters
        alone = model.brightness([parameters], np.append(self.best.amounts[:-2], [0, 0]))[:, :, 0]
        spot = (alone - model.unpulsed(parameters)) / model.fading(parameters)
        return spot[:, model.experiment.inside[model.experiment.seen]].mean(axis=1)

    @property
    def first_depth(self) -> float:
        return float(self._depths[self.model.before]) or 1.0

    @property
    def curve(self) -> Array:
        """The share of the spot that is left."""
        return self._depths / self.first_depth

    @property
    def unrest(self) -> float:
        """The lasting part of what the fit leaves of the recovery curve, as a root mean square."""
        model = self.model
        left = (model.values - self.best.fitted)[model.before :, model.experiment.inside[model.experiment.seen]]
        left = left.mean(axis=1) / self.first_depth
        return float(np.sqrt(max(np.mean(left[1:] * left[:-1]), 0)))

    @property
    def recovered(self) -> float:
        return float(1 - self.curve[-1])


def infer(
    experiment: Experiment, ends: tuple[Ends, ...], offset: float | None, level: float, monitor: Monitor
) -> Inference:
    """`ends` are the accounts of the line's ends that are to be weighed, the likeliest first."""
    models = [Model(experiment, each, offset) for each in ends]
    point = _first_fit(models[0], monitor)
    for done in range(2 if models[0].moving else 1):
        monitor.report(0.1 + 0.1 * done, "Fitting the recovery")
        point = _refit(models[0], _noise_at(point), point, monitor)
    noise = _noise_at(point)
    fits = [_refit(model, noise, point, monitor) for model in models]
    point = min(fits, key=_score)
    if point is not fits[0] and _score(point) < _score(fits[0]) - _CLEARLY:
        noise = _noise_at(point)
        fits = [_refit(each.problem.model, noise, each, monitor) for each in fits]
        point = min(fits, key=_score)
    point = next(each for each in fits if _score(each) < _score(point) + _CLEARLY)
    others = [(each, max(_score(each) - _score(point), 0)) for each in fits if each is not point]

    model, widening = point.problem.model, adequacy.dispersion(point)
    flat = point
    model.high[P.ACROSS] = _MOST_ACROSS
    across = point.problem.best(np.where(np.arange(len(P)) == P.ACROSS, 0.5, point.parameters))
    if across.deviance < point.deviance - _CLEARLY * widening:
        point, widening = across, adequacy.dispersion(across)
    misfit, chance = adequacy.misfit(point)
    widening = max(widening, misfit) * adequacy.allowance(point)
    nominal = NormalDist().inv_cdf((1 + level) / 2) ** 2
    rise = widening * nominal
    # k and f rest on the late, broad part of the recovery, where a cell's own changes count for more than in D.
    rises = {
        which: max(rise, nominal * adequacy.dispersion(point, which) * adequacy.allowance(point))
        for which in (P.DIFFUSIVITY, P.EXCHANGE, P.IMMOBILE)
    }

    figures = []
    for which in rises:
        monitor.report(0.5 + 0.12 * which, "Working out the intervals")
        figures.append(_profiled(point, which, rises[which]))
    own = figures[0]
    for other, behind in others:
        if behind < rise and _apart(other, flat):
            for index, which in enumerate(rises):
                _, low, high = _profiled(other, which, rises[which] - behind)
                figures[index] = figures[index][0], min(figures[index][1], low), max(figures[index][2], high)
    matter = figures[0][2] - figures[0][1] > 1.5 * (own[2] - own[1])
    return Inference(
        point, figures[0], figures[1], figures[2], _half_time(point, rise), widening, misfit, chance, matter
    )


def _first_fit(model: Model, monitor: Monitor) -> Point:
    """From the best of a coarse search, with a smooth spot and white noise."""
    model.use_shapes(max(_FIRST_SHAPES, model.all_shapes.shape[1] // 2))
    noise = white_noise(model)
    problem = Problem(model, noise, model.background(model.usual, noise.cosines), monitor)
    starts = np.tile(model.usual, (8, 1))
    starts[:, :2] = [(1.5, 1), (3.5, 1), (5.5, 1), (7.5, 1), (1.5, 4), (4, 4), (6.5, 4), (6.5, 6.5)]
    start = min((problem.at(each.clip(model.low, model.high)) for each in starts), key=lambda each: each.deviance)
    return problem.best(start.parameters, tolerance=max(start.deviance / model.values.size, 1.0))


def _noise_at(point: Point) -> Noise:
    return fitted_noise(point.problem.model, point.parameters, point.fitted, point.problem.noise)


def _refit(model: Model, noise: Noise, earlier: Point, monitor: Monitor) -> Point:
    """With as many shapes as the spot needs by Akaike's criterion, and two more."""
    problem = Problem(model, noise, model.background(earlier.parameters, noise.cosines), monitor)
    model.use_shapes(model.all_shapes.shape[1])
    point = problem.at(earlier.parameters.clip(model.low, model.high))
    order = np.roll(np.arange(len(point.amounts)), 2)
    gains = (np.linalg.cholesky(point.gram[np.ix_(order, order)]).T @ point.amounts[order])[2:] ** 2
    model.use_shapes(max(int(np.cumsum(gains - 2).argmax()) + 3, 6))
    return problem.best(point.parameters)


def _score(point: Point) -> float:
    """The deviance, less what each shape would gain from noise."""
    return point.deviance + float(np.sum(1 - np.linalg.inv(point.gram).diagonal() * point.problem.ridge()))


def _apart(other: Point, best: Point) -> bool:
    shifts = np.abs(other.parameters - best.parameters)[: P.IMMOBILE + 1]
    return bool((shifts > 0.3 * np.sqrt(best.covariance.diagonal()[: P.IMMOBILE + 1])).any())


def _profiled(point: Point, which: P, rise: float) -> Figure:
    model, unit = point.problem.model, np.eye(len(P))[which]

    def hold_at(value: float) -> Hold:
        return lambda parameters: np.where(unit > 0, value, parameters)

    value = float(point.parameters[which])
    low, high = (profile_end(point, rise, value, limit[which], unit, hold_at) for limit in (model.low, model.high))
    if which is P.IMMOBILE:
        return value, low, 1.0 if high == model.high[which] else high
    value, low, top = (float(model.least[which] * np.sinh(each)) for each in (value, low, high))
    return value, low, np.inf if high == model.high[which] else top


def _half_time(point: Point, rise: float) -> Figure:
    """It is held by scaling D and k together, which only changes the clock."""
    model = point.problem.model

    def logarithm(parameters: Array) -> float:
        return float(np.log(max(model.half_time(parameters, point.amounts), 1e-9)))

    def hold_at(value: float) -> Hold:
        def hold(parameters: Array) -> Array:
            held = parameters.copy()
            for _ in range(2):
                held[:2] = np.arcsinh(np.sinh(held[:2]) * np.exp(logarithm(held) - value)).clip(0, model.high[:2])
            return held

        return hold

    value, longest = logarithm(point.parameters), float(np.log(100 * model.duration))
    if value >= longest:
        return np.inf, 0.0, np.inf
    gradient = np.array([logarithm(point.parameters + nudge) - value for nudge in 1e-4 * np.eye(len(P))]) / 1e-4
    low, high = (profile_end(point, rise, value, limit, gradient, hold_at) for limit in (value - 5, longest))
    return (
        float(np.exp(value)),
        0.0 if low == value - 5 else float(np.exp(low)),
        np.inf if high == longest else float(np.exp(high)),
    )
