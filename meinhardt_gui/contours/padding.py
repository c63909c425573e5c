"""The blank margin that drift correction leaves round a frame. It is no part of the picture."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy import ndimage

from meinhardt_gui.contours.filters import Picture
from meinhardt_gui.contours.morphology import Mask
from meinhardt_gui.contours.window import quantiles
from meinhardt_gui.movie import Image, Movie

# A shift by part of a pixel mixes the margin into this many pixels beside it.
FRINGE = 2
SMALLEST_FIELD = 0.2
# Of the pixels within the field, fewer than this share have the margin's value. Otherwise that is just a dark pixel.
MOST_DARK = 0.1
# A shifted and turned frame, cut by the picture's own edges, has no more.
MOST_CORNERS = 8


def without_padding(movie: Movie) -> Movie:
    """The same open movie, with each frame's margin masked and filled with background."""
    read = movie.read
    return replace(movie, read=lambda index, channel: unpadded(read(index, channel)))


def unpadded(image: Image | None) -> Image | None:
    """Left as it is, the margin would be taken for the background, and the whole field for one cell."""
    if image is None or np.ma.isMaskedArray(image) or (field := _field(image)) is None:
        return image
    inner = ndimage.minimum_filter(field, 2 * FRINGE + 1, mode="nearest")
    rim = image[inner & ~ndimage.minimum_filter(inner, 9, mode="constant")]
    if not rim.size:
        return image
    low, middle = quantiles(np.nan_to_num(rim), 0.16, 0.5)
    # An even filling would make the background seem free of noise, and every speck a cell.
    filling = np.maximum(middle + (middle - low) * _noise(image.shape), np.nanmin(rim))
    return np.ma.masked_array(np.where(inner, image, filling).astype(np.float32), ~inner)


def _field(image: Image) -> Mask | None:
    """The pixels that were recorded, if they have straight sides with one value all over beyond them."""
    if min(image.shape) < 24:
        return None
    for corner in image[:8, :8], image[:8, :-9:-1], image[:-9:-1, :8], image[:-9:-1, :-9:-1]:
        value = corner[0, 0]
        if _differs(corner[0], value).any() and _differs(corner[:, 0], value).any():
            continue
        if _differs(image[::4, ::4], value).mean() < SMALLEST_FIELD:
            return None
        recorded = _differs(image, value)
        field = np.maximum.accumulate(recorded, axis=1) & np.maximum.accumulate(recorded[:, ::-1], axis=1)[:, ::-1]
        return field if recorded.sum() > (1 - MOST_DARK) * field.sum() and _has_straight_sides(field) else None
    return None


def _differs(values: Image, value: float) -> Mask:
    return ~np.isnan(values) if np.isnan(value) else np.asarray(values != value)


def _has_straight_sides(field: Mask) -> bool:
    """A cell that was cut out of its picture, or one on a background of no photons at all, has not."""
    rows, columns = np.flatnonzero(field.any(axis=1)), np.flatnonzero(field.any(axis=0))
    if field.sum() > 0.98 * len(rows) * len(columns):
        return True
    from skimage.measure import approximate_polygon

    left, right = field[rows].argmax(axis=1), field.shape[1] - 1 - field[rows, ::-1].argmax(axis=1)
    sides = np.concatenate([np.column_stack([rows, left]), np.column_stack([rows, right])[::-1]])
    corners = approximate_polygon(np.concatenate([sides, sides[:1]]), 1.5)
    steps = np.diff(corners, axis=0) @ [1, 1j]
    long = steps[np.abs(steps) > 0.15 * min(len(rows), len(columns))]
    # The sides lie along the picture's axes, or along those of the turned frame.
    turns = np.abs(np.angle(long**4))
    square = np.abs(long)[(turns < 0.15) | (np.abs(turns - turns.max(initial=0)) < 0.15)].sum()
    return len(long) <= MOST_CORNERS and bool(square > 0.85 * np.abs(steps).sum())


@lru_cache(maxsize=1)
def _noise(shape: tuple[int, ...]) -> Picture:
    return np.random.default_rng(0).standard_normal(shape, dtype=np.float32)
