"""The frames that show the cell, as opposed to the laser or a closed shutter."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.recording import Recording

Rows = NDArray[np.intp]

_MOST_MISSING = 0.2
_LONGEST_FLASH = 10
_MOST_COLUMNS = 512


@dataclass(frozen=True, eq=False)
class Profiles:
    values: Array
    rows: Rows
    """Where each stands in the recording."""


def clear_profiles(recording: Recording, most_columns: int | None = _MOST_COLUMNS) -> Profiles:
    """Without missing, blank, repeated, saturated, dark and wild frames. Holes are bridged along the contour."""
    holes = np.isnan(recording.values).mean(axis=1)
    rows = np.flatnonzero(holes <= _MOST_MISSING)
    values = recording.values[rows]
    for row in np.flatnonzero(holes[rows]):
        known = np.isfinite(values[row])
        values[row, ~known] = np.interp(np.flatnonzero(~known), np.flatnonzero(known), values[row, known])
    for faulty in _blank, _saturated, _dark_or_flooded, _wild:
        if len(rows) > 3:
            keep = ~faulty(values)
            values, rows = values[keep], rows[keep]
    if most_columns and values.shape[1] > most_columns:
        values = rebinned(values, most_columns)
    return Profiles(values, rows)


def rebinned(values: Array, count: int) -> Array:
    """The means over `count` equal stretches of the last axis."""
    columns = values.shape[-1]
    edges = np.linspace(0, columns, count + 1)
    whole = np.minimum(edges.astype(int), columns - 1)
    running = np.cumsum(values, axis=-1)[..., whole] + (edges - whole - 1) * values[..., whole]
    return np.diff(running, axis=-1) * count / columns


def running_mean(values: Array, width: int) -> Array:
    """Of frames x positions, over about `width` positions round the ring."""
    reach = min(width // 2, (values.shape[1] - 1) // 2)
    running = np.pad(values, ((0, 0), (reach + 1, reach)), mode="wrap").cumsum(axis=1)
    return (running[:, 2 * reach + 1 :] - running[:, : -2 * reach - 1]) / (2 * reach + 1)


def _blank(values: Array) -> NDArray[np.bool_]:
    """Even frames at the start count if much of the next one is just as even, as in the dark before an activation."""
    even = np.ptp(values, axis=1) == 0
    found = even | np.append(False, (values[1:] == values[:-1]).all(axis=1))
    first = int(even.argmin())
    if np.mean(np.abs(values[first] - values[0, 0]) < 1e-4 * np.ptp(values[first])) > 0.5:
        found[:first] = values[:first, 0] != values[0, 0]
    return found


def _saturated(values: Array) -> NDArray[np.bool_]:
    """Where many frames reach the top of the range, that is the cell's doing and a matter for the verdict."""
    piled = np.sum(values == values.max(), axis=1) >= max(3, 0.02 * values.shape[1])
    return piled & (piled.sum() <= max(_LONGEST_FLASH, 0.1 * len(values)))


def _dark_or_flooded(values: Array) -> NDArray[np.bool_]:
    """Short runs that lie wholly below or wholly above the frames on both sides."""
    low, high = np.quantile(values, [0.1, 0.9], axis=1)
    margin = max(np.median(high - low) / 2, 0.1 * abs(np.median(high)))
    dark = (high < _filled(low) - margin) | (high - low < _filled(high - low) / 4) & (high < _filled(high) - margin)
    return dark | (low > margin - _filled(-high))


def _filled(series: Array) -> Array:
    """With every short dip filled up to its lower side: a morphological closing."""
    windows = sliding_window_view(np.pad(series, _LONGEST_FLASH, mode="edge"), _LONGEST_FLASH + 1)
    return sliding_window_view(windows.max(axis=1), _LONGEST_FLASH + 1).min(axis=1)


def _wild(values: Array) -> NDArray[np.bool_]:
    """Short runs that are entered and left at a stroke, which no recovery is: a flash, or an outline that slipped."""
    steps = np.diff(running_mean(values, max(values.shape[1] // 32, 3)), axis=0)
    sizes = np.append(np.abs(steps).max(axis=1), 0)
    jumps = np.flatnonzero(sizes > 3 * np.median(sizes))
    found = np.zeros(len(values), dtype=bool)
    for first in jumps:
        for last in jumps[(jumps > first) & (jumps <= first + _LONGEST_FLASH)] if not found[first] else ():
            into, out = steps[first], steps[last]
            alone = max(sizes[first + 1 : last].max(initial=0), sizes[last + 1]) < min(sizes[first], sizes[last]) / 3
            if alone and into @ out < -0.6 * np.linalg.norm(into) * np.linalg.norm(out):
                found[first + 1 : last + 1] = True
                break
    return found
