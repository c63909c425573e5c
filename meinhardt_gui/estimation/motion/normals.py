"""Where each point of an outline goes by the next frame, if it moves along the outline's normal.

With X(s, τ) the outline at the fraction s, blended linearly from one frame (τ = 0) to the next (τ = 1), such a point
obeys ds/dτ = −(∂X/∂τ · X′) / |X′|². Its change in s is split into parts, which a cell may follow unequally.
"""

from enum import IntEnum

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.geometry import Ring
from meinhardt_gui.jit import compiled

POINTS = 128
"""Finer than any bend that a light microscope resolves on a cell."""
TANGENT_SMOOTHING = 0.008
"""As a share of the contour: half the distance between QuimP's nodes, whose corners are not the cell's."""
_SUBSTEPS = 6
_ROUND = 0.05
"""A cell whose radius varies by less than this share shows no rotation in its shape."""


class Part(IntEnum):
    REGISTRATION = 0
    """Position zero slipping round the outline, which is the file's doing and not the cell's."""
    DEFORMATION = 1
    TRAVEL = 2
    """The cortex being left behind as the outline travels. Without it, the cortex goes with the whole cell."""
    ROTATION = 3
    """The cortex turning with the outline's shape, which motion along the normal does not."""


def sliding_parts(outlines: Ring) -> Array:
    """[part, step, point]: the change in each point's fraction of the contour from each frame to the next.

    The first three add up to motion along the normal. A step to or from a frame without an outline has none.
    """
    known = np.asarray(np.isfinite(outlines).all(axis=1))
    known[known] = np.ptp(np.abs(outlines[known] - outlines[known, :1]), axis=1) > 0
    steps = np.flatnonzero(known[:-1] & known[1:])
    harmonics = np.fft.fftfreq(POINTS, 1 / POINTS)
    shapes = _harmonics(np.where(known[:, None], outlines, 0))
    before, after = shapes[steps], shapes[steps + 1]
    # Whole steps of a slipped zero are taken out first, since blending needs like points to face each other.
    shift = np.fft.ifft(np.where(harmonics == 0, 0, after * before.conj())).real.argmax(axis=1) / POINTS
    shift = (shift + 0.5) % 1 - 0.5
    after = after * np.exp(2j * np.pi * np.outer(shift, harmonics))
    travel = after[:, :1] - before[:, :1]
    before[:, 0] = after[:, 0] = 0
    slope = 2j * np.pi * harmonics * np.exp(-0.5 * (2 * np.pi * harmonics * TANGENT_SMOOTHING) ** 2)
    start, end, start_tangent, end_tangent = (np.fft.ifft(x) for x in (before, after, before * slope, after * slope))

    in_place = _follow(end - start, start_tangent, end_tangent)
    back = np.exp(-1j * _rotation(start, end, start_tangent + end_tangent))[:, None]
    parts = np.zeros((len(Part), len(outlines) - 1, POINTS))
    parts[Part.REGISTRATION, steps] = (shift + in_place.mean(axis=1))[:, None]
    parts[Part.DEFORMATION, steps] = in_place - in_place.mean(axis=1, keepdims=True)
    parts[Part.TRAVEL, steps] = _follow(end - start + travel / POINTS, start_tangent, end_tangent) - in_place
    parts[Part.ROTATION, steps] = _follow(end * back - start, start_tangent, end_tangent * back) - in_place
    return parts


def _harmonics(outlines: Ring) -> Ring:
    """The Fourier coefficients that the outlines would have with POINTS points."""
    count = outlines.shape[1]
    kept = (min(count, POINTS) - 1) // 2
    found = np.zeros((len(outlines), POINTS), dtype=np.complex128)
    chosen = np.arange(-kept, kept + 1)
    found[:, chosen] = np.fft.fft(outlines)[:, chosen] * POINTS / count
    return found


def _rotation(start: Ring, end: Ring, tangent: Ring) -> Array:
    """The angle that best explains each step's motion along the normal, by least squares."""
    along = tangent.conj() / np.maximum(np.abs(tangent), 1e-300)
    middle = (start + end) / 2
    lever, moved = (1j * middle * along).imag, ((end - start) * along).imag
    return (lever * moved).sum(axis=1) / (lever**2 + np.abs(_ROUND * middle) ** 2).sum(axis=1)


@compiled(fastmath=True)
def _follow(velocity: Ring, start_tangent: Ring, end_tangent: Ring) -> Array:
    """The change in each point's fraction, by the midpoint rule."""
    slides = np.zeros(velocity.shape)
    rate = np.empty(POINTS + 1)
    for step in range(len(velocity)):
        # At the tip of a fold the tangent vanishes, and a point would be thrown round the cell.
        least = np.mean(np.abs(start_tangent[step])) ** 2 / 4
        for substep in range(_SUBSTEPS):
            share = (substep + 0.5) / _SUBSTEPS
            for i in range(POINTS):
                tangent = start_tangent[step, i] + share * (end_tangent[step, i] - start_tangent[step, i])
                along = (velocity[step, i] * tangent.conjugate()).real
                rate[i] = -along / max(tangent.real**2 + tangent.imag**2, least) / _SUBSTEPS
            rate[POINTS] = rate[0]
            for i in range(POINTS):
                place = i / POINTS + slides[step, i]
                slides[step, i] += _between(rate, place + _between(rate, place) / 2)
    return slides


@compiled(fastmath=True, inline="always")
def _between(closed: Array, fraction: float) -> float:
    place = (fraction - np.floor(fraction)) * POINTS
    below = min(int(place), POINTS - 1)
    return closed[below] + (place - below) * (closed[below + 1] - closed[below])
