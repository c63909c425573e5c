"""Frames sorted by the timing of their history, since all of one timing share a predictor."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array

_MOST_TIMINGS = 24
"""Bounds the time that a fit takes. Beyond it, like timings are merged into their mean, which errs to neither side."""
_ALIKE = 0.08
"""Lags that differ by less than this, in frames and over the root of the lag, count as one."""
_TICKS_A_FRAME = 16
_SHORTEST_HISTORY = 3
"""The first frames have a short history, which is cut to a multiple of this to keep the timings few."""


@dataclass(frozen=True, eq=False)
class Timings:
    of_frame: NDArray[np.int64]
    """−1 for a frame with too little history to be predicted."""
    orders: NDArray[np.int64]
    counts: Array
    gaps: Array
    """Every time between two slots, rising from 0."""
    index: NDArray[np.int64]
    """[timing, slot, slot], into `gaps`."""


def sort_timings(lags: Array) -> Timings:
    """`lags` is a `History`'s. The frame that is worst served by the timings so far always starts the next."""
    orders = np.isfinite(lags[:, 1:]).sum(axis=1)
    orders = np.where(orders == orders.max(), orders, orders // _SHORTEST_HISTORY * _SHORTEST_HISTORY)
    used = np.flatnonzero(orders)
    lags = np.where(np.arange(lags.shape[1]) <= orders[:, None], lags, 0)[used]
    places = np.column_stack([2 * np.sqrt(lags), 1e9 * orders[used]])
    nearest, distance = np.zeros(len(used), dtype=np.int64), np.full(len(used), np.inf)
    centre = int(np.abs(places - np.median(places, axis=0)).max(axis=1).argmin())
    for timing in range(_MOST_TIMINGS):
        away = np.linalg.norm(places - places[centre], axis=1)
        nearest[away < distance] = timing
        distance = np.minimum(distance, away)
        centre = int(distance.argmax())
        if distance[centre] < _ALIKE:
            break
    members = [nearest == timing for timing in range(nearest.max() + 1)]
    ticks = np.rint(_TICKS_A_FRAME * np.array([lags[each].mean(axis=0) for each in members]))
    # No two slots may fall on one tick, or they would share their noise.
    slots = np.arange(lags.shape[1])
    ticks = np.maximum.accumulate(ticks - slots, axis=1) + slots
    own_orders = np.array([orders[used][each][0] for each in members], dtype=np.int64)
    ticks[slots > own_orders[:, None]] = 0
    gaps, index = np.unique(np.abs(ticks[:, :, None] - ticks[:, None]), return_inverse=True)
    of_frame = np.full(len(orders), -1, dtype=np.int64)
    of_frame[used] = nearest
    return Timings(
        of_frame,
        own_orders,
        np.bincount(nearest).astype(np.float64),
        gaps / _TICKS_A_FRAME,
        index.reshape(len(members), len(slots), len(slots)).astype(np.int64),
    )
