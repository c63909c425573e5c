"""The interval for D: profile likelihoods, averaged over the models by their tail areas.

Fletcher and Turek (2012), J Agric Biol Environ Stat 17, 38-51.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.noise_aware.candidate import Candidate
from meinhardt_gui.estimation.noise_aware.model import SPREADING, Evaluation
from meinhardt_gui.estimation.noise_aware.optimise import bounded_step, maximise
from meinhardt_gui.progress import Monitor

_WIDEST = np.log(30.0)
"""The profile is followed to 30 times the best D. An interval that is still open there has no upper end."""
_MOST_POINTS = 7
_MOST_RESTARTS = 3
_BETTER = 0.2


@dataclass(frozen=True, eq=False)
class Profile:
    """`deviations[i]` is how many standard errors `diffusivities[i]` lies above the estimate. They start at D = 0."""

    diffusivities: Array
    deviations: Array

    def at(self, deviation: float) -> float | None:
        """D at that many standard errors, or None when the data never rule out that much."""
        if deviation >= self.deviations[-1]:
            return None
        if deviation < self.deviations[0] + 1e-6:
            return 0.0
        return float(np.interp(deviation, self.deviations, self.diffusivities))

    def widened(self, below: float, above: float) -> "Profile":
        """With a further standard error of its own on each side."""
        middle, low = self.at(0) or 0.0, self.deviations < 0
        away = np.hypot(middle - self.diffusivities, np.where(low, below, above) * self.deviations)
        moved = np.maximum.accumulate(middle + np.where(low, -away, away))
        return Profile(self.diffusivities, np.interp(self.diffusivities, moved, self.deviations))


def grid_for(candidates: list[Candidate]) -> Array:
    """Values of the spreading, from D = 0 to far above what any of them finds."""
    top = max(candidate.spreading for candidate in candidates) + _WIDEST
    return np.linspace(candidates[0].model.lower[SPREADING], top, 3001, dtype=np.float64)


def averaged(weighted: list[tuple[float, Profile]]) -> Profile:
    """The mean of the tail areas, so that doubt about the model widens the interval."""
    below = np.average([ndtr(profile.deviations) for _, profile in weighted], axis=0, weights=[w for w, _ in weighted])
    return Profile(weighted[0][1].diffusivities, ndtri(below.clip(1e-12, 1 - 1e-12)))


def followed(candidate: Candidate, grid: Array, inflation: float, reach: float, monitor: Monitor) -> Profile:
    """The profile, followed to `reach` standard errors after its variance has been multiplied by `inflation`."""
    scale = np.sqrt(inflation)
    return Profile(candidate.model.diffusivity(grid), _signed_roots(candidate, grid, reach * scale, monitor) / scale)


def approximated(candidate: Candidate, grid: Array, inflation: float) -> Profile:
    """From the curvature at the peak alone. A model may not hold the interval open merely by knowing nothing."""
    error = min(np.sqrt(candidate.covariance[SPREADING, SPREADING] * inflation), 1.0)
    return Profile(candidate.model.diffusivity(grid), (grid - candidate.spreading) / error)


def _signed_roots(candidate: Candidate, grid: Array, reach: float, monitor: Monitor) -> Array:
    """The signed root of twice the fall in log-likelihood on `grid`, continued in a straight line past `reach`."""
    for _ in range(_MOST_RESTARTS):
        walks = [_walk(candidate, side, reach, monitor) for side in (-1, 1)]
        highest = max((fit for walk in walks for fit in walk), key=lambda fit: fit.value, default=candidate.best)
        if highest.value <= candidate.best.value + _BETTER:
            break
        # The walk has found a higher peak than the fit did.
        candidate = Candidate(maximise(candidate.model, highest, monitor))
    else:
        walks = [_walk(candidate, side, reach, monitor) for side in (-1, 1)]

    points = [(candidate.spreading, 0.0)]
    for side, walk in zip((-1, 1), walks, strict=True):
        places = [candidate.spreading, *(fit.parameters[SPREADING] for fit in walk)]
        roots = side * np.maximum.accumulate([0.0, *(_root(candidate, fit) for fit in walk)])
        slope = (roots[-1] - roots[-2]) / (places[-1] - places[-2]) if abs(roots[-1]) >= reach else 0.0
        far = side * (grid[-1] - grid[0])
        points += [*zip(places[1:], roots[1:], strict=True), (places[-1] + far, roots[-1] + slope * far)]
    return np.interp(grid, *np.array(sorted(points)).T)


def _root(candidate: Candidate, fit: Evaluation) -> float:
    return float(np.sqrt(2 * max(candidate.best.value - fit.value, 0)))


def _walk(candidate: Candidate, side: int, reach: float, monitor: Monitor) -> list[Evaluation]:
    model, fit, root = candidate.model, candidate.best, 0.0
    end = (model.upper if side > 0 else model.lower)[SPREADING]
    stride = min(0.55 * reach * np.sqrt(candidate.covariance[SPREADING, SPREADING]), 0.7)
    points: list[Evaluation] = []
    while root < reach and len(points) < _MOST_POINTS and (room := abs(end - fit.parameters[SPREADING])) > 1e-9:
        # Start where the quadratic model says the other parameters will follow D.
        lowest = np.maximum(model.lower - fit.parameters, -model.stride)
        highest = np.minimum(model.upper - fit.parameters, model.stride)
        lowest[SPREADING] = highest[SPREADING] = 0
        step = side * min(stride, room)
        pull = fit.gradient - fit.curvature[SPREADING] * step
        start = fit.parameters + bounded_step(pull, fit.curvature + np.diag(0.2 / model.stride**2), lowest, highest)
        start[SPREADING] += step
        fit = maximise(model, start, monitor, held=SPREADING, most_steps=20)
        before, root = root, max(root, _root(candidate, fit))
        points.append(fit)
        if fit.value > candidate.best.value + _BETTER:
            break
        stride = min(stride * np.clip((1.1 * reach - root) / max(root - before, 1e-3), 0.3, 2), 1.5)
    return points
