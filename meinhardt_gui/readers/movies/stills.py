"""Telling a picture of cells from a kymograph by what it shows."""

from collections.abc import Sequence

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.movie import Image

TILES = 24


def is_still(image: Image) -> bool:
    """Whether a picture is dark all round its edge and bright within.

    A kymograph is not: its first and last frames hold as much signal as the others.
    """
    if min(image.shape) < TILES:
        return False
    tiles = _tile_means(image)
    excess = tiles - np.quantile(tiles, 0.05)
    sides = excess[0], excess[-1], excess[:, 0], excess[:, -1]
    return max(side.mean() for side in sides) < 0.1 * max(excess.mean(axis=0).max(), excess.mean(axis=1).max())


def is_mask(image: Image) -> bool:
    """Whether a picture is flat patches of two values. Sparse photon counts have two values too, but no patches."""
    high = image == image.max()
    two_values = not high.all() and bool((high | (image == image.min())).all())
    return two_values and bool((high[1:] & high[:-1]).sum() > 0.8 * high.sum())


def is_ring(image: Image) -> bool:
    """Whether two opposite edges continue each other's pattern, as the ends of a contour do, and the others do not."""

    def joins(axis: int) -> bool:
        # Each edge and the line beside it, averaged along their length against noise.
        lines = _stretch_means(np.take(image, [-2, -1, 0, 1], axis), 1 - axis)
        lines = lines.T if axis else lines
        before, seam, after = np.std(np.diff(lines, axis=0), axis=1)
        return bool(seam < 2 * max(before, after) and seam < 0.7 * min(lines[1].std(), lines[2].std()))

    return joins(0) != joins(1)


def change_in_order(pictures: Sequence[Image]) -> bool:
    """Whether neighbours are more alike than pictures far apart, as in a movie and not among separate recordings."""
    tiles = [_tile_means(picture) for picture in pictures]
    near, far = (
        [np.abs(later - earlier).mean() for earlier, later in zip(tiles, tiles[lag:], strict=False)]
        for lag in (1, len(tiles) - 2)
    )
    return bool(np.median(near) < 0.8 * min(far))


def show_same_scene(first: Image, second: Image) -> bool:
    """Whether two pictures are alike in more than their row and column means, as kymographs of two cells are not."""
    if first.shape != second.shape or min(first.shape) < TILES:
        return False
    one, other = (tiles - tiles.mean(axis=0) for tiles in (_tile_means(first), _tile_means(second)))
    one, other = (tiles - tiles.mean(axis=1, keepdims=True) for tiles in (one, other))
    return bool((one * other).sum() > 0.7 * np.linalg.norm(one) * np.linalg.norm(other))


def _tile_means(image: Image) -> Array:
    return _stretch_means(_stretch_means(image, 0), 1)


def _stretch_means(image: Image, axis: int) -> Array:
    values = np.nan_to_num(image.astype(np.float64), posinf=0.0, neginf=0.0)
    edges = np.linspace(0, values.shape[axis], TILES + 1).astype(int)
    return np.add.reduceat(values, edges[:-1], axis=axis) / np.expand_dims(np.diff(edges), 1 - axis)
