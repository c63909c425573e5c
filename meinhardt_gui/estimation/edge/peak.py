"""The peak of a cross-correlation: whether it is more than chance, its height, and its lag.

The curve's independent units are blocks of frames for a cell, and cells for a group. The test is a rotation test of the
largest |c| over all lags, so the search for the peak is paid for. Blocks are not independent where the maps change
slowly, so a cell's peak must also stand out among surrogates with random phases. The lag's interval comes from curves
drawn from the t distribution that the units give, and so spans two peaks that compete.

Prichard and Theiler (1994), Phys Rev Lett 73, 951-954; Langsrud (2005), Stat Comput 15, 53-60.
"""

import math
from dataclasses import dataclass

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.edge.curve import Curve
from meinhardt_gui.estimation.groups.pooling import Interval, normal_quantile

DRAWS = 1999
MOST_FREQUENCIES = 400
CHORD = 0.8
"""The lag is the middle of the peak where it is cut at this share of its height, which is steadier than its tip."""
BETWEEN_FRAMES = 0.15
"""The standard error, in frames, of placing a peak of unknown shape between two lags."""


@dataclass(frozen=True)
class Peak:
    height: float
    height_interval: Interval
    lag: float
    lag_interval: Interval
    p_value: float
    at_the_end: bool
    """Whether it is at the longest lag, so that the true peak may lie beyond."""


def band(curve: Curve, level: float) -> tuple[Array, Array]:
    """The interval of c at each lag on its own."""
    from scipy.special import stdtrit

    count = len(curve.units)
    half = stdtrit(count - 1, (1 + level) / 2) * curve.units.std(axis=0, ddof=1) / math.sqrt(count)
    return (curve.values - half).clip(-1, 1), (curve.values + half).clip(-1, 1)


def find_peak(curve: Curve, level: float) -> Peak:
    values, count = curve.values, len(curve.units)
    # Seeded, so that the same cell always gives the same figures.
    random = np.random.default_rng(0)
    normals = random.standard_normal((DRAWS, count))
    top = int(np.abs(values).argmax())
    rotated = normals / np.linalg.norm(normals, axis=1, keepdims=True) @ curve.units / math.sqrt(count)
    chances = [rotated] if curve.spectrum is None else [rotated, _surrogates(curve, curve.spectrum, random)]
    p_value = max(1 + int((np.abs(each).max(axis=1) >= abs(values[top])).sum()) for each in chances) / (DRAWS + 1)
    errors = normals @ (curve.units - values) / np.sqrt(count * random.chisquare(count - 1, (DRAWS, 1)))
    lags = _centres(curve.lags, np.sign(values[top]) * np.vstack([values, values + errors]))
    lag, ends = float(lags[0]), np.quantile(lags[1:], [(1 - level) / 2, (1 + level) / 2])
    # The peak is placed less well where a lag beside it was set aside.
    spacing = max(float(np.diff(curve.lags[max(top - 1, 0) : top + 2]).max()), curve.step)
    below, above = np.hypot(ends - lag, normal_quantile(level) * BETWEEN_FRAMES * spacing)
    low, high = band(curve, level)
    return Peak(
        float(np.clip(values[top], -1, 1)),
        (float(low[top]), float(high[top])),
        lag,
        (lag - float(below), lag + float(above)),
        p_value,
        top in (0, len(values) - 1),
    )


def _surrogates(curve: Curve, spectrum: Array, random: np.random.Generator) -> Array:
    """The curves that the maps would give with the timing of one scrambled, alike all round the contour."""
    waves = np.exp(1j * np.pi * np.outer(np.linspace(0, 1, len(spectrum)), curve.lags / curve.step))
    # Frequencies that hold next to nothing are many in a long recording.
    strongest = np.argsort(spectrum)[-MOST_FREQUENCIES:]
    amplitudes = spectrum[strongest] * np.linalg.norm(spectrum) / np.linalg.norm(spectrum[strongest])
    phases = np.exp(2j * np.pi * random.random((DRAWS, len(strongest))))
    return np.asarray(((amplitudes * phases) @ waves[strongest]).real)


def _centres(lags: Array, curves: Array) -> Array:
    """For each curve, the middle of the chord across its highest peak. A narrow one is cut at its higher shoulder."""
    rows, columns, last = np.arange(len(curves)), np.arange(len(lags)), len(lags) - 1
    top = curves.argmax(axis=1)
    shoulders = np.maximum(*(curves[rows, np.clip(top + side, 0, last)] for side in (-1, 1)))
    height = curves[rows, top]
    cut = np.minimum(height - (1 - CHORD) * np.abs(height), shoulders)
    below = curves <= cut[:, None]
    left = np.where(below & (columns < top[:, None]), columns, 0).max(axis=1)
    right = np.where(below & (columns > top[:, None]), columns, last).min(axis=1)

    def crossing(outer: np.ndarray, inner: np.ndarray) -> Array:
        rise = curves[rows, inner] - curves[rows, outer]
        share = np.divide(cut - curves[rows, outer], rise, out=np.zeros(len(rows)), where=rise > 0)
        return lags[outer] + share.clip(0, 1) * (lags[inner] - lags[outer])

    return (crossing(left, np.minimum(left + 1, last)) + crossing(right, np.maximum(right - 1, 0))) / 2
