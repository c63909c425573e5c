"""The cell as a whole, frame by frame: where it is, its size and shape, and which way its signal points."""

from dataclasses import dataclass

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.edge.maps import LONGEST_STEP, outward_normals, rings_of, signed_areas
from meinhardt_gui.geometry import Ring, side_lengths
from meinhardt_gui.recording import Recording


@dataclass(frozen=True, eq=False)
class Track:
    """One value for each frame, NaN where it has no outline. Vectors are x + iy, with y down as in the picture."""

    times: Array
    rings: Ring
    centres: Ring
    """Of the area."""
    velocities: Ring
    """Of the centre, from the frame before."""
    areas: Array
    circularities: Array
    """4π area / perimeter², which is 1 for a circle."""
    polarities: Ring
    """Σ I n / Σ I over the contour, with n the outward normal. It is 0 for a uniform signal, whatever the shape."""


def track_of(recording: Recording) -> Track:
    rings, steps = rings_of(recording), np.diff(recording.times)
    normals, following, areas = outward_normals(rings), np.roll(rings, -1, axis=1), signed_areas(rings)
    values = recording.values
    with np.errstate(invalid="ignore", divide="ignore"):
        centres = ((rings + following) * (rings.conj() * following).imag).sum(axis=1) / (6 * areas)
        # Where a few values are missing, the frame's mean stands in, which points nowhere.
        known = np.isfinite(values)
        means = np.nansum(values, axis=1, keepdims=True) / known.sum(axis=1, keepdims=True)
        values = np.where(known, values, means)
        total = (values * np.abs(normals)).sum(axis=1)
        polarities = (values * normals).sum(axis=1) / np.where((total > 0) & (known.mean(axis=1) > 0.8), total, np.nan)
        moves = np.diff(centres) / np.where(steps < LONGEST_STEP * recording.time_step, steps, np.nan)
    circularities = 4 * np.pi * np.abs(areas) / side_lengths(rings).sum(axis=1) ** 2
    velocities = np.append(complex(np.nan, np.nan), moves)
    return Track(recording.times, rings, centres, velocities, np.abs(areas), circularities, polarities)


def bearing(vectors: Ring) -> Array:
    """In degrees, anticlockwise on the screen from the right, as ImageJ gives angles."""
    return np.degrees(-np.angle(vectors)) % 360
