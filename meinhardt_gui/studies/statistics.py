"""Summaries of Monte Carlo samples, with their errors. Infinity stands for "not within the run", NaN for unknown."""

import math
import zlib
from collections.abc import Sequence

import numpy as np

from meinhardt_gui.charts import Array, Entry

Z_95 = 1.959964


def stream_of(run: int, *values: float) -> tuple[int, int]:
    """A run's random stream. It follows the case's values, so a case gives the same result in any table."""
    return zlib.crc32(np.array(values, dtype="<f8").tobytes()), run


def quantile(sample: Array, share: float) -> float:
    """NaN when the sample is empty, or the quantile falls among the infinite values."""
    if not len(sample):
        return math.nan
    ordered = np.sort(sample)
    place = min(max(share, 0.0), 1.0) * (len(ordered) - 1)
    low, high = float(ordered[math.floor(place)]), float(ordered[math.ceil(place)])
    return low + (high - low) * (place % 1) if math.isfinite(high) else math.nan


def median_error(sample: Array) -> float:
    """The standard error of the median, from the order statistics that bound its 95% interval."""
    if len(sample) < 2:
        return math.nan
    reach = min(Z_95 / 2 / math.sqrt(len(sample)), 0.5)
    return (quantile(sample, 0.5 + reach) - quantile(sample, 0.5 - reach)) / (4 * reach * math.sqrt(len(sample)))


def box(sample: Array) -> Array:
    """Tukey's whiskers and the quartiles."""
    first, median, third = (quantile(sample, share) for share in (0.25, 0.5, 0.75))
    if math.isnan(third):
        return np.full(5, np.nan)
    inside = sample[(sample >= first - 1.5 * (third - first)) & (sample <= third + 1.5 * (third - first))]
    return np.array([min(inside.min(), first), first, median, third, max(inside.max(), third)])


def mean(sample: Array | np.ndarray) -> float:
    return float(np.mean(sample)) if len(sample) else math.nan


def share_error(share: float, count: int) -> float:
    """The standard error of a share. Two added successes and failures keep it above zero at 0% and 100%."""
    adjusted = (share * count + 2) / (count + 4)
    return math.sqrt(adjusted * (1 - adjusted) / (count + 4))


def root_mean_square(errors: Array) -> tuple[float, float]:
    """The root mean square and its standard error."""
    value = math.sqrt(mean(errors**2))
    if len(errors) < 2 or not value:
        return value, math.nan
    return value, float(np.std(errors**2, ddof=1)) / math.sqrt(len(errors)) / (2 * value)


def fitted_line(x: Array, y: Array) -> tuple[float, float]:
    """Intercept and slope by least squares, over the points that are known."""
    known = np.isfinite(y)
    if known.sum() < 2:
        return math.nan, math.nan
    slope, intercept = np.polyfit(x[known], y[known], 1)
    return float(intercept), float(slope)


def entries(*values: Entry) -> tuple[Entry, ...]:
    """A table's row, in which what is not known is left empty."""
    return tuple(
        (float(value) if math.isfinite(value) else None) if isinstance(value, float) else value for value in values
    )


def record(keys: Sequence[str], row: Sequence[Entry]) -> dict[str, Entry]:
    return dict(zip(keys, row, strict=True))
