"""How many points a profile was measured at, before it was interpolated onto its columns."""

import numpy as np
from scipy.special import gammaincc

from meinhardt_gui.charts import Array

_PLAINLY_STRAIGHT = 0.3
"""Whole counts are often level, or straight by chance, but never in this share of the columns that slope."""
_RARELY_STRAIGHT = 0.004
"""Several times the share of columns that noise in fractional values leaves straight."""
_SPACING_SHAPE = 20.0
"""Of a gamma distribution for the distance between nodes. QuimP's differ by a fifth or so."""


def node_count(values: Array) -> int:
    """Of a typical frame, if it is straight between its nodes, and otherwise its columns.

    This finds nodes that differ from frame to frame, as QuimP's do. Each bends the two columns beside it, or
    the one that it falls on.
    """
    sample, columns = values[:: max(len(values) // 100, 1)], values.shape[1]
    slopes = np.roll(sample, -1, axis=1) - sample
    bends = np.abs(slopes - np.roll(slopes, 1, axis=1))
    sloping, bent = np.abs(slopes) > 1e-4 * np.ptp(sample), bends > 1e-3 * np.abs(slopes) + 1e-7 * np.ptp(sample)
    if sloping.mean() < 0.8:
        return columns
    straight = (sloping & ~bent).sum() / sloping.sum()
    if straight >= _PLAINLY_STRAIGHT:
        alone = bent & ~np.roll(bent, 1, axis=1) & ~np.roll(bent, -1, axis=1)
        return round((bent.sum() + alone.sum()) / 2 / len(sample))
    # Whole counts repeat within a frame far more often than they line up. A level stretch counts once.
    repeated = np.mean(np.diff(np.sort(np.where(sloping, sample, np.nan), axis=1), axis=1) == 0)
    return round(columns / _spacing(straight)) if straight > max(_RARELY_STRAIGHT, 2 * repeated) else columns


def _spacing(straight: float) -> float:
    """The mean distance between nodes, in columns, at which that share of columns has none within one of it."""
    spacings = np.linspace(1, 3, 101)
    reach = 2 * _SPACING_SHAPE / spacings
    shares = gammaincc(_SPACING_SHAPE + 1, reach) - 2 / spacings * gammaincc(_SPACING_SHAPE, reach)
    return float(np.interp(straight, shares, spacings))
