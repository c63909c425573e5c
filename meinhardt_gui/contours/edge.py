"""Moving a rough outline onto the cortex, to a fraction of a pixel."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from meinhardt_gui.charts import Array
from meinhardt_gui.contours.path import best_path
from meinhardt_gui.contours.segmentation import N_POINTS, Blob, Scale, traced, without_holes
from meinhardt_gui.contours.window import Picture, Window, blurred_strip, quantiles, straightened
from meinhardt_gui.geometry import Ring, evenly_spaced, normals, perimeter, smoothed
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
        return cls(offsets, strip, -np.gradient(strip, STEP, axis=1))

    def peak(self, reach: float, about: Array | float = 0.0) -> Array:
        """Weights that pick out each row's steepest fall near `about`, varying smoothly with it."""
        nearby = np.maximum(self.fall, 0) * np.exp(-0.5 * ((self.offsets - np.reshape(about, (-1, 1))) / reach) ** 2)
        squares = np.square(nearby / np.maximum(nearby.max(axis=1, keepdims=True), 1e-30))
        weights = squares * squares * squares + 1e-9 * (np.abs(self.offsets) < STEP)
        return weights / weights.sum(axis=1, keepdims=True)

    def at(self, offsets: Array) -> Array:
        places = [np.arange(len(offsets)), (offsets - self.offsets[0]) / STEP]
        return ndimage.map_coordinates(self.brightness, places, order=1, mode="nearest")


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
    weights = fine.peak(reach / 2, fine.peak(reach / 2) @ fine.offsets)
    edge = weights @ fine.offsets
    slope = np.maximum((weights * fine.fall).sum(axis=1), 1e-6 * level)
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
    top, left = int(ring.imag.min()) - margin, int(ring.real.min()) - margin
    shape = int(ring.imag.max() + margin - top) // grid + 2, int(ring.real.max() + margin - left) // grid + 2
    canvas = Window(np.empty(shape, np.float32), top, left, grid)
    inside = canvas.inside(ring)
    if not inside.any():
        return ring
    depth = ndimage.distance_transform_edt(without_holes(ndimage.distance_transform_edt(~inside) <= disc)) - disc
    disc = min(disc, depth.max() / 2)
    return traced(ndimage.distance_transform_edt(depth <= disc) <= disc, canvas) if disc > 0 else ring
