"""The best closed path around a cell, chosen as a whole so that no single filopodium or photon can divert it."""

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.contours.window import Picture, blurred_strip, straightened
from meinhardt_gui.geometry import Ring, evenly_spaced, normals, perimeter

STATIONS = 64
RUN_UP = 12
# These weigh against an edge, which scores about 1 for each unit of its length where plain cytoplasm ends.
TENSION = 1.5
FILLING = 8.0
# With few photons, a patch is likelier cell than background well below half the cytoplasm's brightness.
CELL_LIKE = 1 / 3


def best_path(brightness: Picture, guide: Ring, blur: float) -> Ring:
    """The path near `guide` that best combines a fall in brightness, keeping the cytoplasm in, and being short.

    `brightness` is 0 in the background and 1 on the cell's dim side. Falls are measured on square roots, which
    is in units of photon noise.
    """
    guide = evenly_spaced(guide, 2 * STATIONS)
    length = perimeter(guide)
    radius = length / (2 * np.pi)
    step = max(radius / 32, 0.5)
    offsets = np.arange(-0.4 * radius - 2 * blur - 2, 0.15 * radius + blur + 2, step)
    widths = max(blur * len(guide) / length, 1.0), max(0.5 * blur, 0.8) / step
    strip = blurred_strip(straightened(brightness, guide, offsets), *widths)[::2]
    strip = np.maximum(strip, 0)
    fall = -np.gradient(np.sqrt(strip + 0.1), step, axis=1) * (3 + 1.5 * blur)
    kept = np.cumsum(np.minimum(strip, 1) - CELL_LIKE, axis=1) * step / radius
    places = guide[::2, None] + normals(guide)[::2, None] * offsets
    scaled = (places * (TENSION * STATIONS / length)).astype(np.complex64)
    costs = np.abs(scaled[:, :, None] - scaled[np.arange(-1, STATIONS - 1), None, :])
    costs -= (np.maximum(fall, 0) + FILLING * kept).astype(np.float32)[:, :, None]
    chosen = cheapest_round(costs)
    return places[np.arange(STATIONS), chosen]


def cheapest_round(costs: NDArray[np.floating]) -> NDArray[np.intp]:
    """Dynamic programming over stations x choice x choice before. Overlapping the two ends makes them agree."""
    count, choices = costs.shape[:2]
    total, rows = np.zeros(choices, costs.dtype), np.arange(choices)
    steps = []
    for station in range(-RUN_UP, count + RUN_UP):
        options = costs[station % count] + total
        steps.append(options.argmin(axis=1))
        total = options[rows, steps[-1]]
    path = [int(total.argmin())]
    for before in steps[:0:-1]:
        path.append(int(before[path[-1]]))
    return np.array(path[::-1][RUN_UP : RUN_UP + count])
