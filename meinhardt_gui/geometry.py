"""Rings: closed curves, held as complex numbers x + iy without a repeat of the first point.

A place on a ring is a fraction of its length, counted from its first point. Whichever file a ring came from, it is
registered to the other frames by `anchor`.
"""

from functools import lru_cache
from typing import TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Ring = NDArray[np.complex128]
Value = TypeVar("Value", np.float64, np.complex128)

_ANCHOR_POINTS = 128
"""A polygon with few corners is sampled at least this finely, or its anchor would jitter with the corners' places."""


def ring_of(points: NDArray[np.floating]) -> Ring:
    """From (x, y) along the last axis."""
    return points[..., 0].astype(np.complex128) + 1j * points[..., 1]


def points_of(ring: Ring) -> NDArray[np.float64]:
    return np.ascontiguousarray(ring).view(np.float64).reshape(*ring.shape, 2)


def side_lengths(ring: Ring) -> NDArray[np.float64]:
    """From each point to the next, along the last axis."""
    return np.abs(np.roll(ring, -1, axis=-1) - ring)


def perimeter(ring: Ring) -> float:
    return float(np.abs(ring[1:] - ring[:-1]).sum() + abs(ring[0] - ring[-1]))


def arc_fractions(ring: Ring) -> NDArray[np.float64]:
    """The place of each point."""
    sides = side_lengths(ring)
    return (np.cumsum(sides) - sides) / sides.sum()


def resample_ring(places: NDArray[np.float64], values: NDArray[Value], count: int, start: float = 0) -> NDArray[Value]:
    """Values at `count` even steps from `start`, linear between the given places. NaN stays NaN."""
    return cast(NDArray[Value], np.interp(start + np.arange(count) / count, places, values, period=1))


def signed_area(ring: Ring) -> float:
    """Positive when the ring runs clockwise on the screen, where y points down."""
    return float((np.vdot(ring[:-1], ring[1:]) + ring[-1].conjugate() * ring[0]).imag) / 2


def encloses(ring: Ring, point: complex) -> bool:
    rays = ring - point
    return bool(abs(np.angle(np.roll(rays, -1) * rays.conj()).sum()) > np.pi)


def evenly_spaced(ring: Ring, count: int, start: float = 0.0) -> Ring:
    """`count` points at equal steps of arc length, the first of them `start` of the way round."""
    closed = np.concatenate([ring, ring[:1]])
    arc = np.zeros(len(closed))
    np.add.accumulate(np.abs(closed[1:] - ring), out=arc[1:])
    return np.interp(((start + _steps(count)) % 1 if start else _steps(count)) * arc[-1], arc, closed)


@lru_cache(maxsize=64)
def _steps(count: int) -> NDArray[np.float64]:
    return np.arange(count) / count


@lru_cache(maxsize=64)
def _waves_to_the_fourth(count: int) -> NDArray[np.float64]:
    return np.fft.fftfreq(count, 1 / count) ** 4


def clockwise(ring: Ring) -> Ring:
    return ring if signed_area(ring) >= 0 else ring[::-1]


def smoothed(ring: Ring, scale: float) -> Ring:
    """An evenly spaced ring without bumps smaller than `scale`.

    The filter is flat for long waves, since a Gaussian would shrink the cell, and D goes with its length squared.
    """
    first_wave = min(2 * np.pi * scale / max(perimeter(ring), 1e-300), 0.5)
    return np.fft.ifft(np.fft.fft(ring) / (1 + first_wave**4 * _waves_to_the_fourth(len(ring))))


def normals(ring: Ring) -> Ring:
    """Outward unit normals of a clockwise ring."""
    padded = np.concatenate([ring[-1:], ring, ring[:1]])
    tangents = padded[2:] - padded[:-2]
    return -1j * tangents / np.maximum(np.abs(tangents), 1e-12)


def anchor(ring: Ring) -> float:
    """The place at which the circle that best matches the ring points to the right.

    It is the phase of the ring's first Fourier coefficient, and depends on this frame's shape alone. Matching each
    frame to the one before would add up small errors into a random walk, which reads as diffusion. This cannot,
    and it carries across gaps.
    """
    even = evenly_spaced(ring, max(len(ring), _ANCHOR_POINTS))
    sense = 1 if signed_area(even) >= 0 else -1
    coefficient = even @ np.exp(-2j * np.pi * sense * _steps(len(even)))
    return -sense * float(np.angle(coefficient)) / (2 * np.pi)


def registered(ring: Ring, count: int) -> Ring:
    """The ring clockwise and evenly spaced, starting at its anchor."""
    even = evenly_spaced(clockwise(ring), max(count, len(ring)))
    return evenly_spaced(even, count, anchor(even))


def inner_point(ring: Ring) -> complex:
    """A point well inside a ring. The centre of a bent cell can lie outside it."""
    across = (ring[::4, None] + ring[::8]).ravel() / 2
    clearance = np.abs(across[:, None] - ring).min(axis=1)
    return next((complex(point) for point in across[np.argsort(-clearance)] if encloses(ring, point)), complex(ring[0]))
