"""The cortex of a cell that changes shape: where its material points go, and what that does to a concentration.

A material point moves along the outline's normal n at the edge's own speed v, so dX/dt = v n. The amount of a substance
between two such points stays the same, so it is diluted at the rate κ v where the curvature is κ.

This is the known answer for the code that registers outlines and allows for sliding, and so uses none of that code.
"""

from dataclasses import dataclass

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.simulation.amoeba import ANGLES, CORNERS, RAYS, Outline, Points

FINENESS = 4
"""The Fourier series of a field is tabulated this much finer than its grid. A cubic through that table then errs by
less than a millionth on a wave of 20 grid points."""

_ONCE_ROUND = np.append(ANGLES, 2 * np.pi)


@dataclass(frozen=True, eq=False)
class Cortex:
    """An outline, with places on it counted as fractions of its perimeter from one material point."""

    outline: Outline
    origin: float = 0.0
    """The arc length from the outline's first corner to that point."""

    @property
    def perimeter(self) -> float:
        return float(self.outline.arcs[-1])

    def points(self, count: int) -> Points:
        """At equal fractions of the perimeter."""
        arcs = self.outline.arcs
        return np.interp((self.origin + arcs[-1] * np.arange(count) / count) % arcs[-1], arcs, self.outline.corners)


@dataclass(frozen=True, eq=False)
class Move:
    """One small change of shape, with the places of a ring of markers before and after it."""

    start: Cortex
    end: Cortex
    before: Array
    after: Array

    def carry(self, fields: Array) -> Array:
        """Concentrations on an even grid (the last axis) before the move, to those on an even grid after it.

        Each grid point gets the amount that lay between the material points that now bound it. The running amount is
        interpolated as a Fourier series, since a local interpolation at every move would itself act as diffusion.
        """
        grid = fields.shape[-1]
        bounds = (np.arange(grid) - 0.5) / grid
        sources = bounds + np.interp(bounds, self.after, self.before - self.after, period=1)
        mean = fields.mean(axis=-1, keepdims=True)
        excess = fields - mean
        running = _between_samples(excess.cumsum(axis=-1) - excess, sources * grid + 0.5) + mean * sources * grid
        amounts = np.diff(running, append=running[..., :1] + mean * grid)
        return amounts * self.start.perimeter / self.end.perimeter


def move(cortex: Cortex, outline: Outline) -> Move:
    """Follow a marker from each corner along the normal, by the midpoint rule, while the cortex takes this outline."""
    start = cortex.outline
    travel, growth = outline.centre - start.centre, outline.radii - start.radii

    def displacement(markers: Points, now: Outline) -> Points:
        spokes = markers - now.centre
        angles, rays = np.angle(spokes) % (2 * np.pi), spokes / np.abs(spokes)
        normals = _at(angles, _normals(now))
        edge = travel + _at(angles, growth) * rays
        return (edge / normals).real * normals

    markers = start.corners[:-1]
    markers = markers + displacement(markers + displacement(markers, start) / 2, start.towards(outline, 0.5))
    old, new = start.arcs, outline.arcs
    before = old[:-1] / old[-1]
    after = np.interp(np.angle(markers - outline.centre) % (2 * np.pi), _ONCE_ROUND, new) / new[-1]
    slide = (after - before + 0.5) % 1 - 0.5
    origin = cortex.origin / old[-1]
    followed = origin + float(_at(np.array(origin), slide, old / old[-1]))
    return Move(cortex, Cortex(outline, followed % 1 * new[-1]), before - origin, before + slide - followed)


def _at(places: Array, values: np.ndarray, corners: Array = _ONCE_ROUND) -> np.ndarray:
    return np.interp(places, corners, np.append(values, values[0]))


def _normals(outline: Outline) -> Points:
    """Outwards, and of no particular length."""
    radii = np.concatenate([outline.radii[-1:], outline.radii, outline.radii[:1]])
    slopes = (radii[2:] - radii[:-2]) * CORNERS / (4 * np.pi)
    return (outline.radii - 1j * slopes) * RAYS


def _between_samples(samples: Array, places: Array) -> Array:
    """The Fourier series through periodic samples (the last axis), at places that are counted in samples."""
    count = samples.shape[-1]
    coefficients = np.fft.rfft(samples)
    if count % 2 == 0:
        # On a finer grid, the shortest wave is shared between two coefficients.
        coefficients[..., -1] /= 2
    table = np.fft.irfft(coefficients * FINENESS, count * FINENESS)
    whole, x = np.divmod(places * FINENESS, 1)
    a, b, c, d = (table.take(whole.astype(int) + offset, axis=-1, mode="wrap") for offset in (-1, 0, 1, 2))
    return x * (x - 1) * ((x + 1) * d - (x - 2) * a) / 6 + (x + 1) * (x - 2) * ((x - 1) * b - x * c) / 2
