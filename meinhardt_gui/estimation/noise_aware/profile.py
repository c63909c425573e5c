"""The interval for D: profile likelihoods, averaged over the variants of the model."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.noise_aware.model import LOG_DIFFUSIVITY, Evaluation
from meinhardt_gui.estimation.noise_aware.optimise import bounded_step, maximise
from meinhardt_gui.estimation.noise_aware.selection import Candidate
from meinhardt_gui.progress import Monitor

_WIDEST = np.log(30.0)
"""The profile is followed to 30 times the best D either way. An interval that is still open there has no end."""
_WORTH_PROFILING = 0.15
_MOST_POINTS = 7
_MOST_RESTARTS = 3
_BETTER = 0.2


@dataclass(frozen=True, eq=False)
class Profile:
    """`deviations[i]` is how many standard errors `log_diffusivities[i]` lies above the estimate."""

    log_diffusivities: Array
    deviations: Array

    def at(self, deviation: float) -> float | None:
        """D at that many standard errors, or None when the data never rule out that much."""
        if not self.deviations[0] < deviation < self.deviations[-1]:
            return None
        return float(np.exp(np.interp(deviation, self.deviations, self.log_diffusivities)))


def averaged_profile(
    weighted: list[tuple[float, Candidate]], widening: float, reach: float, monitor: Monitor
) -> Profile:
    """Average the variants' tail areas, so that doubt about the model widens the interval.

    Each profile is followed to `reach` standard errors, after its variance has been multiplied by `widening`.
    """
    grid = weighted[0][1].log_diffusivity + np.linspace(-_WIDEST, _WIDEST, 2001)
    below = np.zeros(len(grid))
    for weight, candidate in weighted:
        if weight >= _WORTH_PROFILING:
            scale = np.sqrt(candidate.dispersion * widening)
            deviations = _signed_roots(candidate, grid, reach * scale, monitor) / scale
        else:
            # A variant that barely counts may not hold the interval open merely by knowing nothing.
            deviations = (grid - candidate.log_diffusivity) / min(candidate.error * np.sqrt(widening), 1.0)
        below += weight * ndtr(deviations)
    return Profile(grid, ndtri(below.clip(1e-12, 1 - 1e-12)))


def _signed_roots(candidate: Candidate, grid: Array, reach: float, monitor: Monitor) -> Array:
    """The signed root of twice the fall in log-likelihood on `grid`, continued in a straight line past `reach`."""
    for _ in range(_MOST_RESTARTS):
        walks = [_walk(candidate, side, reach, monitor) for side in (-1, 1)]
        highest = max((fit for walk in walks for fit in walk), key=lambda fit: fit.value)
        if highest.value <= candidate.best.value + _BETTER:
            break
        # The walk has found a higher peak than the fit did.
        candidate = Candidate(candidate.model, maximise(candidate.model, highest.parameters, monitor))
    else:
        walks = [_walk(candidate, side, reach, monitor) for side in (-1, 1)]

    points = [(candidate.log_diffusivity, 0.0)]
    for side, walk in zip((-1, 1), walks, strict=True):
        places = [candidate.log_diffusivity, *(fit.parameters[LOG_DIFFUSIVITY] for fit in walk)]
        roots = side * np.maximum.accumulate([0.0, *(_root(candidate, fit) for fit in walk)])
        slope = (roots[-1] - roots[-2]) / (places[-1] - places[-2]) if abs(roots[-1]) >= reach else 0.0
        far = 2 * side * _WIDEST
        points += [*zip(places[1:], roots[1:], strict=True), (places[-1] + far, roots[-1] + slope * far)]
    return np.interp(grid, *np.array(sorted(points)).T)


def _root(candidate: Candidate, fit: Evaluation) -> float:
    return float(np.sqrt(2 * max(candidate.best.value - fit.value, 0)))


def _walk(candidate: Candidate, side: int, reach: float, monitor: Monitor) -> list[Evaluation]:
    model, fit, root = candidate.model, candidate.best, 0.0
    stride = min(0.55 * reach * np.sqrt(candidate.covariance[LOG_DIFFUSIVITY, LOG_DIFFUSIVITY]), 0.7)
    points: list[Evaluation] = []
    while root < reach and len(points) < _MOST_POINTS:
        # Start where the quadratic model says the other parameters will follow D.
        lowest = np.maximum(model.lower - fit.parameters, -model.stride)
        highest = np.minimum(model.upper - fit.parameters, model.stride)
        lowest[LOG_DIFFUSIVITY] = highest[LOG_DIFFUSIVITY] = 0
        pull = fit.gradient - fit.curvature[LOG_DIFFUSIVITY] * side * stride
        start = fit.parameters + bounded_step(pull, fit.curvature + np.diag(0.2 / model.stride**2), lowest, highest)
        start[LOG_DIFFUSIVITY] += side * stride
        fit = maximise(model, start, monitor, held=LOG_DIFFUSIVITY, most_steps=20)
        before, root = root, max(root, _root(candidate, fit))
        points.append(fit)
        if fit.value > candidate.best.value + _BETTER:
            break
        stride = min(stride * np.clip((1.1 * reach - root) / max(root - before, 1e-3), 0.3, 2), 1.0)
    return points
