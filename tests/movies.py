"""Small movies of round cells whose place, size and brightness are known."""

import numpy as np
import tifffile

SHAPE = 100, 160
RADIUS = 18


def cell(x, y=50, radius=RADIUS, brightness=1.0, cortex=80.0, shape=SHAPE):
    """An even disc with a thin cortex that is brightest at the bottom and absent at the top."""
    rows, columns = np.indices(shape)
    distance = np.hypot(columns - x, rows - y)
    side = (1 + (rows - y) / np.maximum(distance, 1)) / 2
    disc = 1 / (1 + np.exp(np.clip((distance - radius) / 0.6, -50, 50)))
    return brightness * (30 * disc + cortex * side * np.exp(-0.5 * (distance - radius) ** 2))


def filmed(pictures, background=2.0, seed=0):
    return np.random.default_rng(seed).poisson(np.array(pictures) + background).astype(np.uint16)


def save(path, frames, axes="TYX", pixel_size=0.25, frame_interval=2.0):
    metadata = {"axes": axes, "unit": "um", "finterval": frame_interval}
    tifffile.imwrite(path, frames, imagej=True, resolution=(1 / pixel_size,) * 2, metadata=metadata)
    return path


def two_cells(count=12):
    """A bright cell moving right from x = 40, and a dimmer, smaller one at x = 120."""
    return filmed([cell(40 + frame) + cell(120, radius=15, brightness=0.4) for frame in range(count)])


def centres(tracing):
    return tracing.points.mean(axis=1)
