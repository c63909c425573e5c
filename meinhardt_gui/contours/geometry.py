"""Closed curves, held as complex numbers x + iy in pixels, without a repeat of the first point.

`readers.rings` does some of this for (x, y) arrays. Outlining makes dozens of calls a frame, and this form is quicker.
"""

import numpy as np
from numpy.typing import NDArray

Ring = NDArray[np.complex128]


def ring_of(points: NDArray[np.floating]) -> Ring:
    return points[:, 0].astype(np.complex128) + 1j * points[:, 1]


def points_of(ring: Ring) -> NDArray[np.float64]:
    return np.ascontiguousarray(ring).view(np.float64).reshape(-1, 2)


def perimeter(ring: Ring) -> float:
    return float(np.abs(ring[1:] - ring[:-1]).sum() + abs(ring[0] - ring[-1]))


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
    np.abs(closed[1:] - ring).cumsum(out=arc[1:])
    return np.interp((start + np.arange(count) / count) % 1 * arc[-1], arc, closed)


def clockwise(ring: Ring) -> Ring:
    return ring if signed_area(ring) >= 0 else ring[::-1]


def smoothed(ring: Ring, scale: float) -> Ring:
    """An evenly spaced ring without bumps smaller than `scale` pixels.

    The filter is flat for long waves, since a Gaussian would shrink the cell, and D goes with its length squared.
    """
    wavenumbers = 2 * np.pi * np.fft.fftfreq(len(ring), max(perimeter(ring), 2 * np.pi * 2 * scale) / len(ring))
    return np.fft.ifft(np.fft.fft(ring) / (1 + (wavenumbers * scale) ** 4))


def normals(ring: Ring) -> Ring:
    """Outward unit normals of a clockwise ring."""
    padded = np.concatenate([ring[-1:], ring, ring[:1]])
    tangents = padded[2:] - padded[:-2]
    return -1j * tangents / np.maximum(np.abs(tangents), 1e-12)


def registered(ring: Ring, count: int) -> Ring:
    """The ring clockwise and evenly spaced, numbered so that it matches a fixed circle best.

    Position zero is then on the cell's right-hand side, and depends on this frame's shape alone. Matching each
    frame to the one before would add up small errors into a random walk, which reads as diffusion. This cannot,
    and it carries across gaps.
    """
    even = evenly_spaced(clockwise(ring), max(count, len(ring)))
    first_harmonic = np.mean(even * np.exp(-2j * np.pi * np.arange(len(even)) / len(even)))
    return evenly_spaced(even, count, -float(np.angle(first_harmonic)) / (2 * np.pi))


def inner_point(ring: Ring) -> complex:
    """A point well inside a ring. The centre of a bent cell can lie outside it."""
    across = (ring[::4, None] + ring[::8]).ravel() / 2
    clearance = np.abs(across[:, None] - ring).min(axis=1)
    return next((complex(point) for point in across[np.argsort(-clearance)] if encloses(ring, point)), complex(ring[0]))
