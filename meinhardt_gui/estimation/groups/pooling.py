"""Random-effects means, and Welch's comparison of two of them.

Cell i gives y_i with standard error s_i, and y_i ~ N(μ, τ² + s_i²). τ is the spread between cells. On a log scale y_i
is the logarithm of the cell's value, so that means are geometric and groups differ by a ratio.

Paule and Mandel (1982), J Res Natl Bur Stand 87, 377-385; Knapp and Hartung (2003), Stat Med 22, 2693-2710.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from meinhardt_gui.charts import Array

Interval = tuple[float, float]

SMALLEST_ERROR = 1e-8
"""Relative to the values. It keeps the weights finite where they have no error of their own and happen to be equal."""


@dataclass(frozen=True)
class Pooled:
    """One cell says nothing of the next, so then only `mean` is known."""

    count: int
    mean: float
    interval: Interval | None = None
    error: float | None = None
    """The standard error of μ, or 0 where all cells are exactly alike."""
    spread: float | None = None
    """Two cells in three lie within τ of the mean, or on a log scale within the factor exp(τ)."""
    spread_interval: Interval | None = None


@dataclass(frozen=True)
class Contrast:
    effect: float
    """The ratio of the means on a log scale, and otherwise their difference."""
    interval: Interval
    statistic: float
    degrees_of_freedom: float
    p_value: float


def normal_quantile(level: float) -> float:
    """How many standard errors an interval at this level reaches to either side."""
    return -NormalDist().inv_cdf((1 - level) / 2)


def standard_error(
    value: float, interval: Interval, level: float, log: bool = True, symmetric: bool = False
) -> float | None:
    """That of y, as an interval implies it. A `symmetric` one is the value ± a half-width, whatever the scale."""
    low, high = interval
    if log and not symmetric:
        sides = [abs(math.log(end / value)) for end in interval if 0 < end < math.inf]
    else:
        sides = [(high - low) / 2 / (value if log else 1)]
    error = sum(sides) / len(sides) / normal_quantile(level) if sides else math.nan
    return error if math.isfinite(error) else None


def pool(values: Sequence[float], errors: Sequence[float], level: float, log: bool = True) -> Pooled:
    """τ² by Paule and Mandel, its interval by the Q profile, and the modified Hartung-Knapp interval of the mean.

    The last uses Student's t with n − 1 degrees of freedom, and is never narrower than the cells' own errors allow.
    With errors of zero it is the ordinary t interval.
    """
    if len(values) == 1:
        return Pooled(1, values[0])
    return pool_transformed(np.log(values) if log else np.array(values, dtype=np.float64), np.array(errors), level, log)


def pool_transformed(y: Array, errors: Array, level: float, log: bool, shared_error: float = 0.0) -> Pooled:
    """`pool`, given y. An error that all cells share widens the interval, and is taken to cancel between groups."""
    from scipy.special import chdtri, stdtrit

    back = _exp if log else float
    smallest = SMALLEST_ERROR * (1.0 if log else float(np.abs(y).max()) or 1.0)
    variances = np.maximum(errors, smallest) ** 2
    freedom, tail = len(y) - 1, (1 - level) / 2
    between = _between_variance(y, variances, freedom)
    weights = 1 / (variances + between)
    mean, error = float(np.average(y, weights=weights)), float(weights.sum() ** -0.5)
    error = error if error > smallest else 0.0
    low, high = (_between_variance(y, variances, chdtri(freedom, share)) for share in (tail, 1 - tail))
    half_width = math.hypot(stdtrit(freedom, tail) * error, normal_quantile(level) * shared_error)
    return Pooled(
        len(y),
        back(mean),
        (back(mean - half_width), back(mean + half_width)),
        error,
        back(math.sqrt(between)),
        (back(math.sqrt(low)), back(math.sqrt(high))),
    )


def random_effects(y: Array, variances: Array) -> tuple[float, float]:
    """μ and τ²."""
    between = _between_variance(y, variances, len(y) - 1)
    weights = 1 / (variances + between)
    return float(weights @ y / weights.sum()), between


def _between_variance(y: Array, variances: Array, target: float) -> float:
    """The τ² at which Cochran's weighted sum of squares falls to `target`."""
    between = 0.0
    # The sum is convex and falls with τ², so Newton's method climbs to the root from below.
    for _ in range(200):
        weights = 1 / (variances + between)
        weighted_squares = weights * (y - weights @ y / weights.sum()) ** 2
        total = float(weighted_squares.sum())
        if total <= target * (1 + 1e-10):
            break
        # Stepping on the reciprocal, which is nearly linear in τ², takes a handful of rounds.
        between += (total - target) / float(weights @ weighted_squares) * total / target
    return between


def contrast(group: Pooled, reference: Pooled, level: float, log: bool = True) -> Contrast | None:
    """Welch's t test of the two means μ. None unless both groups have at least two cells, and some cells differ."""
    from scipy.special import stdtr, stdtrit

    if group.error is None or reference.error is None or not (error := math.hypot(group.error, reference.error)):
        return None
    freedom = 1 / sum(((each.error or 0) / error) ** 4 / (each.count - 1) for each in (group, reference))
    difference = math.log(group.mean / reference.mean) if log else group.mean - reference.mean
    back, half_width = _exp if log else float, -stdtrit(freedom, (1 - level) / 2) * error
    return Contrast(
        back(difference),
        (back(difference - half_width), back(difference + half_width)),
        difference / error,
        freedom,
        float(2 * stdtr(freedom, -abs(difference) / error)),
    )


def ratio_of_means(group: Pooled, reference: Pooled, level: float) -> Contrast | None:
    """Welch's test of two means a and b that are not logarithms, with Fieller's interval for their ratio.

    That holds every r ≥ 0 with (a − r b)² ≤ t² (var a + r² var b), and so may start at 0 or have no upper end.
    Fieller (1954), J R Stat Soc B 16, 175-185.
    """
    from scipy.special import stdtrit

    if (test := contrast(group, reference, level, log=False)) is None:
        return None
    t = float(stdtrit(test.degrees_of_freedom, (1 + level) / 2))
    above, below = (each.mean**2 - (t * (each.error or 0)) ** 2 for each in (group, reference))
    product = group.mean * reference.mean
    root = product + math.sqrt(max(product**2 - above * below, 0))
    interval = above / root if above > 0 else 0.0, root / below if below > 0 else math.inf
    return replace(test, effect=group.mean / reference.mean if reference.mean else math.nan, interval=interval)


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjusted so that the chance of any false positive among all the tests stays at the nominal rate."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1).tolist()


def _exp(power: float) -> float:
    """Two cells at a very high level give intervals beyond the range of a float."""
    return math.exp(power) if power < 700 else math.inf
