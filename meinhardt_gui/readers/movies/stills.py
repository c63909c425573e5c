"""Telling a picture of cells from a kymograph by what it shows."""

from collections.abc import Sequence

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.movie import Image

TILES = 24
MOST_ELONGATED = 1.9
NOTHING = np.empty((0, 0))


def is_still(image: Image) -> bool:
    """Whether a picture is dark all round its edge and bright within.

    A kymograph is not: its first and last frames hold as much signal as the others.
    """
    if min(image.shape) < TILES:
        return False
    tiles = tile_means(image)
    excess = tiles - np.quantile(tiles, 0.05)
    sides = excess[0], excess[-1], excess[:, 0], excess[:, -1]
    return max(side.mean() for side in sides) < 0.1 * max(excess.mean(axis=0).max(), excess.mean(axis=1).max())


def is_field(image: Image, is_square: bool = False) -> bool:
    """Whether a picture shows objects that look alike along both axes, on edges that do not join.

    A kymograph's axes are a length and a time. Its streaks look alike along both at one scale at most.
    `is_square` says that the file gives one length for both sides of a pixel, after which less will do.
    """
    from scipy.ndimage import gaussian_filter

    if min(image.shape) < 2 * TILES:
        return False
    values = _binned(image)
    low, high = np.quantile(values, [0.001, 0.995])
    values = np.clip(values, low, high)
    energies = []
    for scale in 0.5, 1, 2, 4:
        smooth = gaussian_filter(values, scale)[4:-4, 4:-4]
        down, across = (each.ravel() for each in np.gradient(smooth))
        least, most = np.linalg.eigvalsh([[down @ down, down @ across], [down @ across, across @ across]])
        if not most < MOST_ELONGATED ** (3 if is_square else 1) * least:
            return False
        energies.append(least + most)
    # Noise looks alike along both axes too, but twice the smoothing leaves only a sixteenth of its slopes' energy.
    has_objects = energies[3] > 0.2 * energies[2] or energies[2] > 0.2 * energies[1]
    # Where both pairs of edges match, it is the shading of the lamp.
    return bool(has_objects or is_square) and _ends_join(values) == _ends_join(values.T)


def starts_at_once(image: Image) -> bool:
    """Whether the light comes on between two neighbouring rows or columns, as after photoactivation."""
    means = (np.nan_to_num(image).mean(axis=axis) for axis in (0, 1))
    # Rows of nothing at all are the border that a correction for drift leaves.
    profiles = (profile for each in means if len(profile := each[each != 0]) > 1)
    return any(np.abs(np.diff(profile)).max() > 0.7 * np.ptp(profile) > 0 for profile in profiles)


def is_labels(image: Image) -> bool:
    """Whether a picture is flat patches, as a mask or a picture of labels is. A camera's noise leaves none."""
    if image.ndim != 2 or min(image.shape) < 2:
        return False
    inside = image[1:] != image.min()
    return bool(inside.any()) and bool((image[1:] == image[:-1])[inside].mean() > 0.8) and _has_steep_edges(image)


def light_overlaps(first: Image, second: Image) -> bool:
    """Whether two pictures are bright in about the same places, as two channels of one scene are."""
    if min(first.shape) < TILES:
        return True
    one, other = (tile_means(each).reshape(8, 3, 8, 3).mean(axis=(1, 3)).ravel() for each in (first, second))
    one, other = one - one.mean(), other - other.mean()
    return bool(one @ other >= 0.1 * np.linalg.norm(one) * np.linalg.norm(other))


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
    tiles = [tile_means(picture) for picture in pictures]
    near, far = (
        [np.abs(later - earlier).mean() for earlier, later in zip(tiles, tiles[lag:], strict=False)]
        for lag in (1, len(tiles) - 2)
    )
    return bool(np.median(near) < 0.8 * min(far))


def show_same_scene(first: Image, second: Image) -> bool:
    """Whether two pictures are alike in more than their row and column means, as kymographs of two cells are not."""
    if first.shape != second.shape or min(first.shape) < TILES:
        return False
    one, other = (tiles - tiles.mean(axis=0) for tiles in (tile_means(first), tile_means(second)))
    one, other = (tiles - tiles.mean(axis=1, keepdims=True) for tiles in (one, other))
    return bool((one * other).sum() > 0.7 * np.linalg.norm(one) * np.linalg.norm(other))


def tile_means(image: Image) -> Array:
    return _stretch_means(_stretch_means(image, 0), 1)


def _has_steep_edges(image: Image) -> bool:
    """A smooth picture without noise has flat patches too, but each meets the next level and not the ground."""
    upper, lower = image[:-1], image[1:]
    edges = upper != lower
    return bool((np.minimum(upper, lower)[edges] == image.min()).sum() > 0.3 * edges.sum())


def _binned(image: Image) -> Array:
    """Down to some 200 pixels a side, by the same factor along both."""
    factor = max(min(image.shape) // 200, 1)
    rows, columns = (side // factor for side in image.shape)
    values = np.nan_to_num(image[: rows * factor, : columns * factor].astype(np.float64), posinf=0.0, neginf=0.0)
    return values.reshape(rows, factor, columns, factor).mean(axis=(1, 3))


def _ends_join(values: Array) -> bool:
    """Whether the first column has the last one's detail, about as well as each has that of its neighbour."""
    from scipy.ndimage import gaussian_filter1d

    # Several columns together, and coarser detail, show through more noise.
    for scale, coarsest, width in (0.7, 4, 1), (2, 12, 1), (1, 20, 4):
        count = values.shape[1] // width
        whole = np.delete(values, count // 2 * width + np.arange(values.shape[1] % width), axis=1)
        lines = whole.reshape(-1, count, width).mean(axis=2)
        detail = gaussian_filter1d(lines, scale, axis=0) - gaussian_filter1d(lines, coarsest, axis=0)
        detail /= np.maximum(np.linalg.norm(detail, axis=0), 1e-300)
        alike = detail.T @ detail
        by_chance = np.sqrt(np.mean([np.mean(alike.diagonal(count // part) ** 2) for part in (2, 3, 4)]))
        if alike[0, -1] > max(0.75 * min(alike[0, 1], alike[-2, -1]), min(0.85, 3 * by_chance)):
            return True
    return False


def _stretch_means(image: Image, axis: int) -> Array:
    values = np.nan_to_num(image, posinf=0.0, neginf=0.0) if image.dtype.kind == "f" else image
    edges = np.linspace(0, values.shape[axis], TILES + 1).astype(int)
    sums: Array = np.stack([part.sum(axis, np.float64) for part in np.split(values, edges[1:-1], axis)], axis)
    return sums / np.expand_dims(np.diff(edges), 1 - axis)
