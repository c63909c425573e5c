"""The best closed path around a cell, chosen as a whole so that no single filopodium or photon can divert it."""

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.contours.filters import Picture, along_normals, blurred_strip, interpolated
from meinhardt_gui.geometry import Ring, evenly_spaced, perimeter
from meinhardt_gui.jit import compiled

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
    spokes = along_normals(guide, offsets)
    strip = blurred_strip(interpolated(brightness, spokes), *widths)[::2]
    strip = np.maximum(strip, 0)
    fall = fall_of(np.sqrt(strip + 0.1), step) * (3 + 1.5 * blur)
    kept = np.cumsum(np.minimum(strip, 1) - CELL_LIKE, axis=1) * step / radius
    places = spokes[::2]
    scaled = (places * (TENSION * STATIONS / length)).astype(np.complex64)
    gains = (np.maximum(fall, 0) + FILLING * kept).astype(np.float32)
    chosen = _cheapest_round(_costs(scaled.real.copy(), scaled.imag.copy(), gains))
    return places[np.arange(STATIONS), chosen]


@compiled()
def fall_of(strip: Picture, step: float) -> Picture:
    """How steeply each row falls, by central differences."""
    fall, last = np.empty(strip.shape, np.float32), strip.shape[1] - 1
    for row in range(len(strip)):
        for column in range(last + 1):
            before, after = max(column - 1, 0), min(column + 1, last)
            fall[row, column] = (strip[row, before] - strip[row, after]) / ((after - before) * step)
    return fall


def cheapest_round(costs: NDArray[np.floating]) -> NDArray[np.intp]:
    """The choice at each station, from the costs of stations x choice x choice before."""
    return _cheapest_round(np.ascontiguousarray(costs.transpose(0, 2, 1), np.float32))


@compiled(fastmath={"contract"})
def _costs(x: Picture, y: Picture, gains: Picture) -> Picture:
    """Stations x choice before x choice: the length of that step, less what is gained where it ends."""
    count, choices = gains.shape
    costs = np.empty((count, choices, choices), np.float32)
    for station in range(count):
        xs, ys, gain = x[station], y[station], gains[station]
        for before in range(choices):
            target, left, top = costs[station, before], x[station - 1, before], y[station - 1, before]
            for choice in range(choices):
                across, down = xs[choice] - left, ys[choice] - top
                target[choice] = np.sqrt(across * across + down * down) - gain[choice]
    return costs


@compiled()
def _cheapest_round(costs: Picture) -> NDArray[np.intp]:
    """Dynamic programming. Overlapping the two ends makes them agree."""
    count, choices = costs.shape[:2]
    totals = np.zeros((count + 2 * RUN_UP + 1, choices), np.float32)
    for step in range(len(totals) - 1):
        target = totals[step + 1]
        target[:] = np.inf
        for before in range(choices):
            options, so_far = costs[(step - RUN_UP) % count, before], totals[step, before]
            for choice in range(choices):
                target[choice] = min(target[choice], options[choice] + so_far)
    path, chosen = np.zeros(count, np.intp), 0
    for step in range(len(totals) - 1, RUN_UP, -1):
        lowest, following = np.inf, chosen
        for choice in range(choices):
            onward = costs[(step - RUN_UP) % count, choice, following] if step < len(totals) - 1 else 0
            if totals[step, choice] + onward < lowest:
                lowest, chosen = totals[step, choice] + onward, choice
        path[(step - 1 - RUN_UP) % count] = chosen
    return path
