"""Moving a rough outline onto the cortex, to a fraction of a pixel."""

from dataclasses import dataclass

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.contours.filters import Picture, blurred_strip, interpolated, straightened
from meinhardt_gui.contours.morphology import bounds, squared_distances, without_holes
from meinhardt_gui.contours.path import best_path, fall_of
from meinhardt_gui.contours.segmentation import N_POINTS, Blob, Scale, traced
from meinhardt_gui.contours.window import Window, quantiles
from meinhardt_gui.geometry import Ring, evenly_spaced, normals, perimeter, smoothed
from meinhardt_gui.jit import compiled
from meinhardt_gui.movie import Image

STEP = 0.5
# Notches and spikes are removed if a disc this many times the smoothing cannot enter them.
DISC = 3.0
WIDEST_BLUR = 4.0
# A real cortex has some depth, so its membrane lies a little outside the middle of the bright line.
INTO_THE_LINE = 0.7


@dataclass(frozen=True, eq=False)
class Profiles:
    """Brightness along each outward normal of a ring, and how steeply it falls there."""

    offsets: Array
    brightness: Picture
    fall: Picture

    @classmethod
    def across(cls, values: Picture, ring: Ring, offsets: Array, blur: float, smoothing: float) -> "Profiles":
        widths = max(smoothing, 1.2 * blur) * len(ring) / perimeter(ring), max(0.45 * blur, 0.7) / STEP
        strip = blurred_strip(straightened(values, ring, offsets), *widths)
        return cls(offsets, strip, fall_of(strip, STEP))

    def peak(self, reach: float, about: Array) -> tuple[Array, Array]:
        """The offset and the size of each row's steepest fall near `about`, varying smoothly with it."""
        return _peak(self.fall, self.offsets, reach, about)

    def at(self, offsets: Array) -> Picture:
        return interpolated(self.brightness, (offsets - self.offsets[0]) / STEP + 1j * np.arange(len(offsets)))


@compiled()
def _peak(fall: Picture, offsets: Array, reach: float, about: Array) -> tuple[Array, Array]:
    places, sizes, nearby = np.empty(len(fall)), np.empty(len(fall)), np.empty(len(offsets))
    bend = np.exp(-((STEP / reach) ** 2))
    for row in range(len(fall)):
        # A Gaussian at even steps, from the ratio of each value to the one before.
        start = (offsets[0] - about[row]) / reach
        bell, ratio, top = np.exp(-0.5 * start**2), np.exp(-STEP / reach * (start + 0.5 * STEP / reach)), 1e-30
        for step in range(len(offsets)):
            nearby[step] = max(fall[row, step], 0) * bell
            bell, ratio, top = bell * ratio, ratio * bend, max(top, nearby[step])
        total = place = size = 0.0
        for step in range(len(offsets)):
            weight = max(nearby[step] / top, 1e-20) ** 6 + 1e-9 * (abs(offsets[step]) < STEP)
            total, place, size = total + weight, place + weight * offsets[step], size + weight * fall[row, step]
        places[row], sizes[row] = place / total, size / total
    return places, sizes


def on_cortex(image: Image, cell: Blob, scale: Scale, smoothing: float) -> Ring:
    """The membrane of a roughly outlined cell, without bumps under `smoothing` pixels.

    A threshold lands further out the brighter the cortex is. The steepest fall in brightness does not, so that
    is found along each normal. It is the membrane where the cell is filled up to its edge. Where the cortex is a
    thin bright line, the membrane is near the middle of that line, which is one blur width further in.
    """
    smoothing = min(smoothing, cell.radius / 2)
    window, values = cell.surroundings(image, cell.ring, 8 + 3 * scale.blur, scale.binning)
    ring = window.from_frame(_body(cell.ring, smoothing))
    smoothing /= window.binning
    for neighbour in cell.beside:
        values[window.inside(neighbour)] = 0
    ring = tidied(best_path(values / np.float32(cell.level), smoothed(ring, 1.5 * smoothing), scale.blur), smoothing)
    offsets = to_membrane(values, ring, cell.level, scale.blur, smoothing)
    return window.to_frame(tidied(ring + normals(ring) * offsets, smoothing))


def to_membrane(values: Picture, ring: Ring, level: float, blur: float, smoothing: float) -> Array:
    """How far outwards the membrane lies from each point of a ring that is close to it."""
    reach = 2 + 1.5 * blur
    fine = Profiles.across(values, ring, np.arange(-2 - 3 * WIDEST_BLUR, reach / 2 + 3, STEP), blur, smoothing)
    edge, slope = fine.peak(reach / 2, fine.peak(reach / 2, np.zeros(len(ring)))[0])
    slope = np.maximum(slope, 1e-6 * level)
    # For a blurred line, brightness over slope at the steepest point is the blur. The sharpest stretches of the
    # edge show the optics' own, and whatever is wider than that is the cortex's thickness.
    width = np.clip(fine.at(edge) / slope, 0, WIDEST_BLUR)
    behind = fine.at(edge - 3 * width) / np.maximum(fine.at(edge - width), level)
    thinness = np.clip(1 - np.maximum(behind, 0) ** 2, 0, 1)
    return edge - INTO_THE_LINE * np.minimum(width, quantiles(width, 0.2)[0]) * thinness


def tidied(ring: Ring, smoothing: float) -> Ring:
    return evenly_spaced(smoothed(evenly_spaced(ring, N_POINTS), smoothing), N_POINTS)


def _body(ring: Ring, smoothing: float) -> Ring:
    """The shape with narrow notches closed and thin spikes cut off.

    Vacuoles at the edge and filopodia come and go between frames. Each adds microns to the contour's length,
    which shifts every position on it, and that jitter would read as diffusion.
    """
    grid = max(round(smoothing / 2.2), 1)
    disc = min(DISC * smoothing, perimeter(ring) / 10) / grid
    margin = int((disc + 2) * grid)
    left, right, top, bottom = map(int, bounds(ring))
    shape = (bottom - top + 2 * margin) // grid + 2, (right - left + 2 * margin) // grid + 2
    canvas = Window(np.empty(shape, np.float32), top - margin, left - margin, grid)
    inside = canvas.inside(ring)
    if not inside.any():
        return ring
    grown = without_holes(squared_distances(inside, disc) <= disc**2)
    depth = np.sqrt(squared_distances(~grown, 3 * disc)) - disc
    disc = min(disc, float(depth.max()) / 2)
    return traced(squared_distances(depth > disc, disc) <= disc**2, canvas) if disc > 0 else ring
