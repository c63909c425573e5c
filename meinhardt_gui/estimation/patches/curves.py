"""Reading a place off sampled curves, one curve a row."""

import numpy as np

from meinhardt_gui.charts import Array


def falls_to(level: float, x: Array, curves: Array) -> Array:
    """Where each curve, which starts above `level`, first falls to it. NaN if it never does."""
    rows, after = np.arange(len(curves)), np.argmax(curves <= level, axis=1)
    high, low = curves[rows, after - 1], curves[rows, after]
    share = (high - level) / np.where(after > 0, high - low, np.nan)
    return np.asarray(x[after - 1] + share * (x[after] - x[after - 1]))


def summit(x: Array, curves: Array, start: int) -> Array:
    """The top of the hill that each curve has at the index `start`, between samples by a parabola."""
    tops = []
    for curve in curves:
        top = min(max(start, 1), len(x) - 2)
        for step in -1, 1:
            while 0 < top + step < len(x) - 1 and curve[top + step] > curve[top]:
                top += step
        left, middle, right = curve[top - 1 : top + 2]
        bend = 2 * middle - left - right
        tops.append(top + ((right - left) / (2 * bend) if bend > 0 else 0))
    return np.asarray(np.interp(tops, np.arange(len(x)), x))
