"""Closed outlines: their length, even steps along them, and keeping them in register from frame to frame.

An outline is an array of (x, y) points whose last point joins the first. A place on it is a fraction of its length.
"""

import numpy as np

from meinhardt_gui.charts import Array


def side_lengths(points: Array) -> Array:
    return np.hypot(*(np.roll(points, -1, axis=0) - points).T)


def perimeter(points: Array) -> float:
    return float(side_lengths(points).sum())


def variation_note(perimeters: Array) -> str:
    return f"The perimeter varies by {perimeters.std() / perimeters.mean():.1%} (SD) over time."


def signed_area(points: Array) -> float:
    """Positive when the outline runs clockwise on a screen, where y points down."""
    x, y = points.T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def arc_fractions(points: Array) -> Array:
    """The place of each point, starting from 0."""
    sides = side_lengths(points)
    return (np.cumsum(sides) - sides) / sides.sum()


def resample_ring(places: Array, values: Array, count: int, start: float = 0.0) -> Array:
    """Values at `count` even steps from `start`, linear between the given places. NaN stays NaN."""
    return np.interp(start + np.arange(count) / count, places, values, period=1)


def resample_outline(points: Array, count: int, start: float = 0.0) -> Array:
    """`count` points at even steps of arc length, the first at the place `start`."""
    places = arc_fractions(points)
    return np.column_stack([resample_ring(places, axis, count, start) for axis in points.T])


def matching_start(previous: Array, points: Array) -> float:
    """The place on `points` from which it best overlays `previous`, an evenly resampled outline.

    Both must run the same way round. Only shape counts, so the cell's travel and its signal have no say. The place
    is found to a small part of a step, because a zero point that jitters would read as diffusion.
    """
    count = len(previous)
    before, after = (np.fft.fft(outline @ [1, 1j]) for outline in (previous, resample_outline(points, count)))
    overlap = after * before.conj()
    overlap[0] = 0
    start = float(np.argmax(np.fft.ifft(overlap).real)) / count
    waves = 2 * np.pi * np.fft.fftfreq(count, 1 / count)
    for _ in range(3):
        turned = overlap * np.exp(1j * waves * start)
        curvature = waves**2 @ turned.real
        if curvature > 0:
            start -= float(np.clip(waves @ turned.imag / curvature, -1 / count, 1 / count))
    return start % 1
