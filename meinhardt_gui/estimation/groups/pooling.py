"""Random-effects means on the log scale, and Welch's comparison of two of them.

Cell i gives y_i = log D_i with standard error s_i, and y_i ~ N(μ, τ² + s_i²). τ is the spread between cells.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from meinhardt_gui.charts import Array

Interval = tuple[float, float]

# Keeps the weights finite for values that have no error of their own and happen to be equal.
SMALLEST_VARIANCE = 1e-16


@dataclass(frozen=True)
class Pooled:
    """`mean` and `interval` are geometric. One cell says nothing of the next, so then only `mean` is known."""

    count: int
    mean: float
    interval: Interval | None = None
    log_error: float | None = None
    spread: float | None = None
    """exp(τ): two cells in three lie within this factor of the mean."""
    spread_interval: Interval | None = None


@dataclass(frozen=True)
class Contrast:
    ratio: float
    interval: Interval
    statistic: float
    degrees_of_freedom: float
    p_value: float


def log_error(value: float, interval: Interval, level: float, symmetric: bool = False) -> float | None:
    """The standard error of log D that an interval implies. A `symmetric` one is D ± a half-width."""
    low, high = interval
    if symmetric:
        sides = [(high - low) / 2 / value]
    else:
        sides = [abs(math.log(end / value)) for end in interval if 0 < end < math.inf]
    error = sum(sides) / len(sides) / -NormalDist().inv_cdf((1 - level) / 2) if sides else math.nan
    return error if math.isfinite(error) else None


def pool(values: Sequence[float], log_errors: Sequence[float], level: float) -> Pooled:
    """τ² by Paule and Mandel, its interval by the Q profile, and the modified Hartung-Knapp interval of the mean.

    The last uses Student's t with n − 1 degrees of freedom, and is never narrower than the cells' own errors allow.
    With errors of zero it is the ordinary t interval of the logarithms.
    """
    from scipy.special import chdtri, stdtrit

    if len(values) == 1:
        return Pooled(1, values[0])
    logs, variances = np.log(values), np.maximum(np.square(log_errors), SMALLEST_VARIANCE)
    freedom, tail = len(logs) - 1, (1 - level) / 2
    between = _between_variance(logs, variances, freedom)
    weights = 1 / (variances + between)
    mean, error = float(np.average(logs, weights=weights)), float(weights.sum() ** -0.5)
    low, high = (_between_variance(logs, variances, chdtri(freedom, share)) for share in (tail, 1 - tail))
    return Pooled(
        len(logs),
        math.exp(mean),
        _around(mean, -stdtrit(freedom, tail) * error),
        error,
        math.exp(math.sqrt(between)),
        (_exp(math.sqrt(low)), _exp(math.sqrt(high))),
    )


def _between_variance(logs: Array, variances: Array, target: float) -> float:
    """The τ² at which Cochran's weighted sum of squares falls to `target`."""
    between = 0.0
    # The sum is convex and falls with τ², so Newton's method climbs to the root from below.
    for _ in range(200):
        weights = 1 / (variances + between)
        weighted_squares = weights * (logs - weights @ logs / weights.sum()) ** 2
        total = float(weighted_squares.sum())
        if total <= target * (1 + 1e-10):
            break
        # Stepping on the reciprocal, which is nearly linear in τ², takes a handful of rounds.
        between += (total - target) / float(weights @ weighted_squares) * total / target
    return between


def contrast(group: Pooled, reference: Pooled, level: float) -> Contrast | None:
    """Welch's t test of the two log means. None unless both groups have at least two cells that differ."""
    from scipy.special import stdtr, stdtrit

    if group.log_error is None or reference.log_error is None:
        return None
    variance = group.log_error**2 + reference.log_error**2
    if variance <= 2 * SMALLEST_VARIANCE:
        return None
    freedom = variance**2 / (group.log_error**4 / (group.count - 1) + reference.log_error**4 / (reference.count - 1))
    difference, error = math.log(group.mean / reference.mean), math.sqrt(variance)
    return Contrast(
        math.exp(difference),
        _around(difference, -stdtrit(freedom, (1 - level) / 2) * error),
        difference / error,
        freedom,
        float(2 * stdtr(freedom, -abs(difference) / error)),
    )


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjusted so that the chance of any false positive among all the tests stays at the nominal rate."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1).tolist()


def _around(log_centre: float, half_width: float) -> Interval:
    return _exp(log_centre - half_width), _exp(log_centre + half_width)


def _exp(power: float) -> float:
    """Two cells at a very high level give intervals beyond the range of a float."""
    return math.exp(power) if power < 700 else math.inf
