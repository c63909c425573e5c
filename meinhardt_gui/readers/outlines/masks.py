"""Mask and label stacks, such as those of ImageJ, Cellpose or ilastik."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.formatting import counted
from meinhardt_gui.movie import Image, MovieReference
from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.draft import naming
from meinhardt_gui.readers.movies import frames, names
from meinhardt_gui.readers.movies.opening import open_movie
from meinhardt_gui.readers.movies.sequence import FRAME_SUFFIXES, frame_indices
from meinhardt_gui.readers.outlines.drawn import Drawn, held_still, linked
from meinhardt_gui.readers.outlines.labels import read_labels

SMALLEST_AREA = 50
MOST_REGIONS = 2000


def read_masks(path: Path, movie: MovieReference, monitor: Monitor) -> Drawn:
    """From a stack, or from a file for each frame. Those are named by their folder, or by any one of them."""
    with ExitStack() as resources:
        files = _numbered(path, movie)
        read, count, shape, pixel_size = _opened(files[min(files)], resources, monitor)
        if count > 1 and not path.is_dir() and len(files) > 1:
            read, count, shape, pixel_size = _opened(path, resources, monitor)
        is_series = count == 1 and len(files) > 1
        count = max(files) + 1 if is_series else count
        if shape != (movie.height, movie.width) or count not in (1, movie.n_frames):
            raise InputError(
                f"{path.name}: It has {counted(count, 'mask')} of {shape[1]} × {shape[0]} pixels, "
                f"but the movie has {movie.n_frames} frames of {movie.width} × {movie.height}. "
                "Choose the masks that were made from this movie."
            )
        found = {}
        for index in files if is_series else range(count):
            monitor.report(index / count, "Reading the masks")
            with ExitStack() as briefly:
                image = _opened(files[index], briefly, monitor.quiet())[0](0) if is_series else read(index)
                found[index + 1] = [] if image is None else _outlines(image, path)
    drawn = held_still(found[1], movie.n_frames) if count == 1 else Drawn(linked(found))
    return replace(drawn, pixel_size=pixel_size)


def _opened(
    path: Path, resources: ExitStack, monitor: Monitor
) -> tuple[Callable[[int], Image | None], int, tuple[int, ...], float | None]:
    """How to read a mask, how many there are, their shape and their pixel size."""
    if path.suffix.lower() == ".npy":
        with naming(path):
            labels = read_labels(path)
        return lambda index: np.asarray(labels[index]), len(labels), labels.shape[1:], None
    masks = resources.enter_context(open_movie(path, monitor=monitor, still=True))
    return masks.frame, masks.n_frames, masks.shape, masks.pixel_size


def _numbered(path: Path, movie: MovieReference) -> dict[int, Path]:
    """The files by frame, from 0. A file that is no part of a series for this movie stands alone."""
    folder = path if path.is_dir() else path.parent
    runs = names.numbered_runs(
        each.name
        for each in folder.iterdir()
        if each.suffix.lower() in (*FRAME_SUFFIXES, ".npy") and not frames.BY_PRODUCT.search(each.name)
    )
    runs = {
        pattern: run for pattern, run in runs.items() if names.FRAME in pattern and (path.is_dir() or path.name in run)
    }
    if path.is_dir():
        runs = {each: run for each, run in runs.items() if each.endswith(".npy") or frames.holds_masks(folder / run[0])}
        # Cellpose saves the same masks in two ways.
        runs = {each: run for each, run in runs.items() if not each.endswith("_seg.npy")} or runs
    if len(runs) > 1:
        firsts = ", ".join(run[0] for run in runs.values())
        raise InputError(f"{path.name}: It holds several series of masks. Choose the first file of one: {firsts}.")
    for pattern in runs:
        numbers = {file: each[names.FRAME] for file, each in names.matching(folder, pattern).items()}
        indices = frame_indices(numbers.values())
        # A few numbered masks are those of several cells or movies.
        if path.is_dir() or len(indices) >= min(movie.n_frames / 2, frames.MOST_KYMOGRAPHS):
            return {indices[number]: file for file, number in numbers.items()}
    return {0: path}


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
