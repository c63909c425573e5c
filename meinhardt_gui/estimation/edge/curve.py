"""A cross-correlation over time lag, of one cell or of a group."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from meinhardt_gui.charts import Array

FEWEST_FRAMES = 30


@dataclass(frozen=True, eq=False)
class Curve:
    lags: Array
    """In the recording's unit of time."""
    units: Array
    """[unit, lag]: independent versions of c, from blocks of frames or from cells, whose mean is c."""
    step: float
    same_frame: float | None = None
    """c(0), where that is not among the lags."""
    contrast: float = math.inf
    """The size of the fainter channel's fluctuations, as a share of its mean."""
    spectrum: Array | None = None
    """For one cell, the amplitude of each frequency in c over all lags, from which surrogates are made."""

    @property
    def values(self) -> Array:
        return np.asarray(self.units.mean(axis=0))


def group_curve(curves: Sequence[Curve]) -> Curve:
    """With each cell as a unit, at those lags of the slowest camera that every cell reaches."""
    slowest = max(curves, key=lambda each: each.step)
    low, high = max(each.lags[0] for each in curves), min(each.lags[-1] for each in curves)
    lags = slowest.lags[(slowest.lags >= low - slowest.step / 2) & (slowest.lags <= high + slowest.step / 2)]
    lags = lags if len(lags) > 2 else slowest.lags[np.sort(np.argsort(np.abs(slowest.lags))[:4])]
    units = np.array([np.interp(lags, each.lags, each.values) for each in curves])
    same = [each.same_frame for each in curves if each.same_frame is not None]
    contrast = float(np.median([each.contrast for each in curves]))
    return Curve(lags, units, slowest.step, float(np.mean(same)) if same else None, contrast)
