"""What the comparison of groups will show, before any cell is filmed: its intervals and its power.

Cells have log D ~ N(μ, τ² + s²), all with the same s. `pooling.py` then gives a mean of n cells the standard error
√(max(S², s²) / n), where S² is their sample variance. Its χ² distribution is integrated over by quantiles.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.groups.pooling import normal_quantile
from meinhardt_gui.estimation.groups.profiles import SHARED_ERROR

MOST_CELLS = 1000
_QUANTILES = (np.arange(21) + 0.5) / 21


@dataclass(frozen=True)
class Population:
    error: float
    """s, the standard error of one cell's log D."""
    spread: float
    """τ, the standard deviation of the true log D between cells."""
    level: float = 0.95

    def half_width(self, cells: int) -> float:
        """The median reach of a group's interval to either side of its mean log D."""
        from scipy.special import stdtrit

        own = stdtrit(cells - 1, (1 + self.level) / 2) * math.sqrt(np.median(self._variances(cells)))
        return math.hypot(own, normal_quantile(self.level) * SHARED_ERROR * self.error)

    def power(self, cells: int, ratio: float) -> float:
        """The chance that Welch's test of two groups of this size finds a true `ratio`, in the right direction."""
        from scipy.special import ndtr, stdtrit

        first = self._variances(cells)
        second = first[:, None]
        freedom = (cells - 1) * (first + second) ** 2 / (first**2 + second**2)
        needed = stdtrit(freedom, (1 + self.level) / 2) * np.sqrt(first + second)
        scatter = math.hypot(self.error, self.spread) * math.sqrt(2 / cells)
        return float(ndtr((abs(math.log(ratio)) - needed) / scatter).mean())

    def _variances(self, cells: int) -> Array:
        from scipy.special import chdtri

        sample = (self.error**2 + self.spread**2) * chdtri(cells - 1, _QUANTILES) / (cells - 1)
        return np.maximum(sample, self.error**2) / cells


def fewest_cells(suffice: Callable[[int], bool]) -> int | None:
    """None if not even `MOST_CELLS` will do."""
    sizes = range(2, MOST_CELLS + 1)
    place = bisect_left(sizes, True, key=suffice)
    return sizes[place] if place < len(sizes) else None
