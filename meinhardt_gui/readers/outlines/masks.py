"""Mask and label stacks, such as those of ImageJ, Cellpose or ilastik."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.formatting import counted
from meinhardt_gui.movie import Image, MovieReference
from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.movies.opening import open_movie
from meinhardt_gui.readers.outlines.drawn import Drawn, held_still, linked

SMALLEST_AREA = 50
MOST_REGIONS = 2000


def read_masks(path: Path, movie: MovieReference, monitor: Monitor) -> Drawn:
    with open_movie(path, monitor=monitor, still=True) as masks:
        if masks.shape != (movie.height, movie.width) or masks.n_frames not in (1, movie.n_frames):
            raise InputError(
                f"{path.name}: It has {counted(masks.n_frames, 'mask')} of {masks.shape[1]} × {masks.shape[0]} pixels, "
                f"but the movie has {movie.n_frames} frames of {movie.width} × {movie.height}. "
                "Choose the masks that were made from this movie."
            )
        frames = {}
        for index in range(masks.n_frames):
            monitor.report(index / masks.n_frames, "Reading the masks")
            image = masks.frame(index)
            frames[index + 1] = [] if image is None else _outlines(image, path)
    drawn = held_still(frames[1], movie.n_frames) if len(frames) == 1 else Drawn(linked(frames))
    return replace(drawn, pixel_size=masks.pixel_size)


def _outlines(image: Image, path: Path) -> list[Array]:
    from scipy import ndimage
    from skimage.measure import find_contours, label

    # Masks come in both polarities, so the ground is whatever lines the picture's edge. In a label image that
    # is crowded with cells it is still zero.
    values, counts = np.unique(np.concatenate([image[0], image[-1], image[:, 0], image[:, -1]]), return_counts=True)
    ground = values[counts.argmax()] if len(values) <= 2 else 0
    regions, count = label(np.where(image == ground, 0, image.astype(np.int64) + 1), return_num=True, connectivity=1)
    if count > MOST_REGIONS or (image.dtype.kind == "f" and (image % 1).any()):
        raise InputError(
            f"{path.name}: It is a picture, not a mask. A mask has one value for the background and one for each cell."
        )
    outlines = []
    for number, box in enumerate(ndimage.find_objects(regions), 1):
        mask = regions[box] == number
        if mask.sum() >= SMALLEST_AREA:
            rows, columns = max(find_contours(np.pad(mask, 1), 0.5), key=len)[:-1].T
            outlines.append(np.column_stack([columns + box[1].start - 1, rows + box[0].start - 1]))
    return outlines
