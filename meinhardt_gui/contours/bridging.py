"""Carrying an outline across a stretch of the edge that has gone dark, as it does after a bleach."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.contours.edge import STEP, Profiles, tidied, to_membrane
from meinhardt_gui.contours.filters import blurred_strip
from meinhardt_gui.contours.morphology import Mask
from meinhardt_gui.contours.path import cheapest_round
from meinhardt_gui.contours.segmentation import N_POINTS, Blob, Scale
from meinhardt_gui.contours.window import quantiles
from meinhardt_gui.geometry import Ring, clockwise, evenly_spaced, normals, perimeter, points_of, ring_of
from meinhardt_gui.movie import Image

# An edge is seen where it is this many times sharper than the noise, and so much of the outline must be seen.
SEEN, LEAST_SEEN = 5.0, 0.4
# A stretch has gone dark if it keeps less than this share of its brightness.
DARKENED = 0.55
SHORTEST_STRETCH = 0.03
# How far, as a share of the radius, the edge is looked for on either side of where it was.
REACH = 0.18


@dataclass(frozen=True, eq=False)
class Rim:
    """The brightness and the steepest fall within a pixel or two of each point of an outline."""

    ring: Ring
    brightness: NDArray[np.floating]
    fall: NDArray[np.floating]

    @classmethod
    def of(cls, image: Image, ring: Ring, cell: Blob, scale: Scale) -> "Rim":
        window, values = cell.surroundings(image, ring, 6, scale.binning)
        profiles = Profiles.across(values, window.from_frame(ring), np.arange(-2, 3, STEP), scale.blur, 1.0)
        return cls(ring, profiles.brightness.max(axis=1), profiles.fall.max(axis=1))

    def earlier(self, before: "Rim") -> NDArray[np.floating]:
        """The brightness that each point had on another frame."""
        apart = np.abs((self.ring - self.ring.mean())[:, None] - (before.ring - before.ring.mean()))
        return np.maximum(before.brightness[apart.argmin(axis=1)], max(0.05 * float(before.brightness.mean()), 1e-30))


def drawn_in(ring: Ring, last: Ring, scale: Scale) -> Mask | None:
    """The points of an outline that lie well inside the one before, if they are enough to make a dent."""
    nearest = 2 * np.abs(ring[:, None] - last[::2]).argmin(axis=1)
    inside = ((ring - last[nearest]) * normals(last)[nearest].conj()).real < -1.5 * scale.blur * scale.binning
    return inside if inside.mean() >= SHORTEST_STRETCH else None


def is_dent(now: Rim, before: Callable[[], Rim], inside: Mask, level: float) -> bool:
    """Whether an outline gave way to darkness. An edge that has really drawn back is still sharp, lit or not."""
    sharpness = quantiles(now.fall / np.maximum(now.brightness, level), 0.7)[0]
    soft = inside & (now.fall < 0.5 * sharpness * level)
    if soft.mean() < SHORTEST_STRETCH:
        return False
    earlier = now.earlier(before())
    expected = earlier * quantiles(now.brightness / earlier, 0.75)[0]
    # Where photons are few, plain cytoplasm flickers by as large a share, but never by more than its own brightness.
    darkened = now.brightness < np.minimum(DARKENED * expected, expected - level)
    return bool((soft & darkened).mean() >= SHORTEST_STRETCH)


def bridged(image: Image, last: Ring, cell: Blob, scale: Scale, smoothing: float) -> tuple[Ring, Mask] | None:
    """The last outline moved onto whatever edge is seen near it, however faint, and which of its points are seen.

    Where none is, it keeps its shape and moves with the rest. None if too little is seen.
    """
    reach = REACH * cell.radius / scale.binning + 1.5
    window, values = cell.surroundings(image, last, reach + 18, scale.binning)
    guide, smoothing = window.from_frame(last), smoothing / scale.binning
    profiles = Profiles.across(values, guide, np.arange(-reach - 4, reach + 4, STEP), scale.blur, smoothing)
    # The rim of a bleached spot falls off too, but gently.
    sharp = profiles.fall - blurred_strip(profiles.fall, 0, (1 + scale.blur) / STEP)
    rough = np.diff(profiles.fall - np.roll(profiles.fall, 3, axis=0), axis=1)
    near = np.abs(profiles.offsets) <= reach
    noise = max(1.5 * quantiles(np.abs(rough), 0.5)[0] / STEP, 1e-3 * float(sharp.max()), 1e-30) / math.sqrt(2)
    sharp, offsets = sharp[:, near] / noise, profiles.offsets[near]
    score = sharp / np.maximum(sharp.max(axis=1, keepdims=True), SEEN) - 0.3 * (offsets / reach) ** 2
    bending = ((offsets[:, None] - offsets) * len(guide) / perimeter(guide)) ** 2
    chosen = cheapest_round(bending - score[:, :, None])
    strong = sharp[np.arange(len(guide)), chosen] > SEEN
    seen = strong & np.roll(strong, 1) & np.roll(strong, -1)
    if seen.mean() < LEAST_SEEN:
        return None
    ring = _moved(guide, offsets[chosen], seen)
    ring = _moved(ring, to_membrane(values, ring, cell.level, scale.blur, smoothing), seen)
    return window.to_frame(tidied(ring, smoothing)), seen


def _moved(ring: Ring, offsets: Array, seen: Mask) -> Ring:
    outwards = normals(ring)
    directions = points_of(outwards)
    bodily = directions @ np.linalg.lstsq(directions[seen], offsets[seen], rcond=None)[0]
    places = np.arange(len(ring))
    return ring + outwards * (bodily + np.interp(places, places[seen], (offsets - bodily)[seen], period=len(ring)))


def hull(ring: Ring) -> Ring:
    from scipy.spatial import ConvexHull

    points = points_of(ring)
    return evenly_spaced(clockwise(ring_of(points[ConvexHull(points).vertices])), N_POINTS)


def _circle_of(arc: Blob) -> tuple[complex, Ring]:
    """The centre of the circle that an arc follows, and the points of the arc's outer side."""
    outer = hull(arc.ring)
    lit = outer[np.abs(outer[:, None] - arc.ring).min(axis=1) <= arc.thickness / 2 + 1]
    terms = np.column_stack([2 * lit.real, 2 * lit.imag, np.ones(len(lit))])
    return complex(*np.linalg.lstsq(terms, np.abs(lit) ** 2, rcond=None)[0][:2]), lit


def closed(arc: Blob, widest_gap: float) -> Ring | None:
    """A thin arc continued round its centre, unless that leaves more than this share of a turn to be guessed."""
    centre, lit = _circle_of(arc)
    angles, radii = np.angle(lit - centre), np.abs(lit - centre)
    ordered = np.sort(angles)
    gap = np.diff(ordered, append=ordered[0] + 2 * np.pi).max() / (2 * np.pi)
    if gap > widest_gap or arc.thickness > 0.5 * radii.mean():
        return None
    turn = np.arange(N_POINTS) * 2 * np.pi / N_POINTS
    reach = np.interp(turn, angles, radii, period=2 * np.pi) - arc.thickness / 2
    return evenly_spaced(centre + reach * np.exp(1j * turn), N_POINTS)
