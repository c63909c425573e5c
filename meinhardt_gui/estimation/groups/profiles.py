"""Pooling cells by their profile likelihoods, which still say something where D may be zero.

A cell's signed root z(D) is about N(0, 1) at its true D. It is smoothed to z = log(1 + κ (D − D₀) / σ) / κ, which is
linear in log D at κ = σ / D₀ and in D at κ = 0. Around a value m it says as much as an observation
y = log m − z(m) / z′(m) of log D with the standard error 1 / z′(m), where ′ is d / d log D. These are pooled, each m
moves to its cell's shrunken value, and so on until they converge. That is penalised quasi-likelihood:
Breslow and Clayton (1993), J Am Stat Assoc 88, 9-25.

The shrunken value is the mode of what is then known of the cell's log D, and μ should average the means. To second
order a mean lies below its mode as if y were lower by 3/2 (1 − κ z′) v, where v is the variance that remains. Without
that correction, faint cells that spread by 60% would come out up to a third too high.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.fit import DEVIATIONS
from meinhardt_gui.estimation.groups.pooling import Pooled, normal_quantile, pool_transformed, random_effects

SHARED_ERROR = 0.3
"""A bias that cells share and that more of them do not remove, in a cell's standard errors. Simulated cells of every
mechanism and precision read low by about this much."""
_REACH = 2.0
"""In standard errors. The estimator follows a profile this far, and beyond only continues it."""
_BELOW_ZERO = math.sqrt(2 / math.pi)
"""The standard errors by which a fit that stops at D = 0 would have gone on, on average: a half-normal's mean."""
_STRAIGHT = 1e-6
"""The κ that stands for 0, so that one formula serves."""
_WIDEST_EXPANDED = 0.25
"""The largest v that the correction uses. A second-order expansion runs away beyond."""
_TOLERANCE = 1e-3
"""In a cell's standard errors."""
_UNDAMPED_ROUNDS, _MOST_ROUNDS = 8, 60
"""Most groups converge in five rounds. One that swings to and fro does so once its steps are halved."""


class SignedRoot(NamedTuple):
    """D₀, σ and κ. D₀ is negative for a cell whose likelihood still rises at zero."""

    peak: float
    error: float
    curvature: float


UNINFORMATIVE = SignedRoot(0.0, 1e12, _STRAIGHT)


def signed_root(profile: Sequence[float]) -> SignedRoot:
    """The curve through the middle of what a profile shows, with the distance between its ends."""
    shown = [(z, value) for z, value in zip(DEVIATIONS, profile, strict=True) if abs(z) <= _REACH]
    shown = [(z, value) for z, value in shown if 0 < value < math.inf]
    half = (len(shown) - 1) // 2
    if half < 1 or shown[half][1] <= shown[0][1]:
        return UNINFORMATIVE
    (first, low), (middle, value), (last, high) = shown[0], shown[half], shown[2 * half]
    if not profile[DEVIATIONS.index(0)]:
        # Its roots count from zero and not from the peak. Left so, cells with no diffusion would average above zero.
        error = value / (math.hypot(middle, _BELOW_ZERO) - _BELOW_ZERO)
        return SignedRoot(-_BELOW_ZERO * error, error, _STRAIGHT)
    # No straighter than D and no more curved than log D, so that every positive D has a root.
    growth = min(max((high - value) / (value - low), 1), math.sqrt(high / low))
    curvature = max(math.log(growth) / (middle - first), _STRAIGHT)
    slope = (high - low) * curvature / (2 * math.sinh(curvature * (last - middle)))
    curvature = min(curvature, slope / value)
    error = slope * math.exp(-curvature * middle)
    return SignedRoot(value - (slope - error) / curvature, error, curvature)


def root_of_interval(value: float, interval: tuple[float, float], level: float) -> SignedRoot:
    """The same curve through an estimate and the two ends of its profile interval."""
    (low, high), reach = interval, normal_quantile(level)
    if not value < high < math.inf:
        return UNINFORMATIVE
    if value <= 0:
        error = high / (math.hypot(reach, _BELOW_ZERO) - _BELOW_ZERO)
        return SignedRoot(-_BELOW_ZERO * error, error, _STRAIGHT)
    if not 0 < low < value:
        return SignedRoot(value, (high - value) / reach, _STRAIGHT)
    growth = min(max((high - value) / (value - low), 1), math.sqrt(high / low))
    curvature = max(math.log(growth) / reach, _STRAIGHT)
    error = (high - low) * curvature / (2 * math.sinh(curvature * reach))
    return SignedRoot(value, error, min(curvature, error / value))


def rules_out_zero(roots: Sequence[SignedRoot], level: float) -> bool:
    """Whether the mean of the cells' z(0) lies further below zero than chance and their shared bias explain."""
    z, _ = _tangents(np.array(roots).T, np.zeros(len(roots)))
    return bool(-z.mean() > normal_quantile(level) * math.sqrt(1 / len(roots) + SHARED_ERROR**2))


def pool_roots(roots: Sequence[SignedRoot], level: float, log: bool) -> Pooled:
    """The random-effects mean of log D, or of D itself, for two cells or more."""
    cells = np.array(roots).T
    values = np.maximum(cells[0], np.minimum(cells[1], cells[1].min() + np.abs(cells[0]).max()))
    for done in range(_MOST_ROUNDS):
        z, slopes = _tangents(cells, values)
        at, errors = (np.log(values), slopes / values) if log else (values, slopes)
        y = at - z * errors
        mean, between = random_effects(y, errors**2)
        step = mean + between / (between + errors**2) * (y - mean) - at
        # Far from a cell's peak its tangent overshoots, so no value changes by more than a factor of e at once.
        moved = values * np.exp(step.clip(-1, 1)) if log else np.maximum(values + step, values / math.e)
        if (np.abs(moved - values) < _TOLERANCE * slopes).all():
            break
        values = moved if done < _UNDAMPED_ROUNDS else (values + moved) / 2
    if log:
        variances = np.minimum(between * errors**2 / (between + errors**2), _WIDEST_EXPANDED)
        y = y - 1.5 * np.maximum(1 - cells[2] / errors, 0) * variances
    typical = float(np.mean(errors**-2) ** -0.5)
    return pool_transformed(y, errors, level, log, SHARED_ERROR * typical)


def _tangents(cells: Array, values: Array) -> tuple[Array, Array]:
    """Each cell's z at its value, and dD/dz there."""
    peak, error, curvature = cells
    stretch = np.maximum(1 + curvature * (values - peak) / error, 1e-9)
    return np.log(stretch) / curvature, error * stretch
