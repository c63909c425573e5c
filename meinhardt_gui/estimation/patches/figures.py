"""Size, lifetime and period, read off the autocorrelation. Each is an array of replicates, in radians or frames."""

import numpy as np
from scipy.interpolate import CubicSpline

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.patches.correlogram import Correlogram
from meinhardt_gui.estimation.patches.curves import falls_to, summit
from meinhardt_gui.estimation.patches.jackknife import SIGNIFICANT, above_zero, error
from meinhardt_gui.estimation.patches.travel import Travel, Way

_POINTS_A_WAVE = 8
"""Of the finest mode, so that a straight line between points will do."""
_PEAK_AFTER_TROUGH = (1.4, 3.0)
"""The ratio of their lags, which is 2 for a steady oscillation. A peak elsewhere is some other event."""
_REBOUND = 2.0
"""The standard errors by which the peak must be positive. A trough alone is an overshoot, and no oscillation."""


def sizes(correlogram: Correlogram) -> Array:
    """The full width of C(ξ, 0) at half its height."""
    points = _POINTS_A_WAVE * len(correlogram.modes)
    profiles = np.fft.irfft(correlogram.covariances[:, :, 0], points)
    return 2 * falls_to(0.5, 2 * np.pi * np.arange(points) / points, profiles / profiles[:, :1])


def lifetimes(correlogram: Correlogram, travel: Travel) -> Array:
    """The lag at which C(vτ, τ) / C(0, 0) falls to 1/e, or NaN.

    Travel both ways shares the height between two ridges, which overlap at first. The ratio is then
    (C(vτ, τ) + C(−vτ, τ)) / (C(0, 0) + C(2vτ, 0)).
    """
    velocities, lags = travel.velocities * travel.seen, correlogram.lags
    if travel.way is Way.BOTH:
        cosines = np.cos(velocities[:, None, None] * np.outer(correlogram.modes, lags))
        covariances = correlogram.covariances.real
        heights = (covariances * cosines).sum(axis=1) / (covariances[:, :, :1] * cosines**2).sum(axis=1)
    else:
        heights = correlogram.along(velocities)
    return falls_to(np.exp(-1), lags, heights / heights[:, :1])


def rough_durations(correlogram: Correlogram) -> tuple[float, float]:
    """The lags at which the autocorrelation falls to 1/e in one place, and everywhere. At most the longest lag."""
    profiles = correlogram.profiles(np.linspace(0, 2 * np.pi, 2 * len(correlogram.modes), endpoint=False))
    found = falls_to(np.exp(-1), correlogram.lags, np.array([profiles[:, 0], profiles.max(axis=1)]))
    in_place, everywhere = np.nan_to_num(found, nan=correlogram.lags[-1]).clip(min=correlogram.lags[1])
    return float(in_place), float(everywhere)


def periods(correlogram: Correlogram) -> Array | None:
    """The lag of the first side peak of C(0, τ), if both it and the trough before it are beyond chance."""
    lags, heights = correlogram.lags, correlogram.covariances.real.sum(axis=1)
    heights = heights / heights[:, :1]
    stretches = np.split(np.arange(len(lags)), np.flatnonzero(np.diff(heights[0] > 0)) + 1)
    if len(stretches) < 3:
        return None
    below, above = stretches[1:3]
    trough, peak = below[heights[0, below].argmin()], above[heights[0, above].argmax()]
    earliest, latest = lags[trough] * np.array(_PEAK_AFTER_TROUGH)
    if peak == len(lags) - 1 or not earliest <= lags[peak] <= latest:
        return None
    # Away from the central peak all lags have much the same error, which several tell better than one.
    chance = np.sqrt(np.mean(error(heights[:, trough : peak + 1]) ** 2))
    if -heights[0, trough] < SIGNIFICANT * chance or not above_zero(heights[:, peak], _REBOUND):
        return None
    fine = np.linspace(lags[trough], lags[min(above[-1] + 1, len(lags) - 1)], 100)
    curves = CubicSpline(lags, heights, axis=1)(fine)
    return summit(fine, curves, int(curves[0].argmax()))
