"""A path in, the outlines of each cell out: masks and labels, ImageJ ROIs and QuimP."""

from pathlib import Path

from meinhardt_gui.errors import InputError
from meinhardt_gui.movie import MovieReference
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.readers.draft import naming
from meinhardt_gui.readers.formats import outline_format
from meinhardt_gui.readers.outlines.drawn import Drawn
from meinhardt_gui.readers.outlines.masks import read_masks


def read_outlines(path: Path, movie: MovieReference, monitor: Monitor = UNWATCHED) -> Drawn:
    if not path.exists():
        raise InputError(f"{path.name}: There is no such file of outlines in {path.absolute().parent}.")
    if (found := outline_format(path)) and found.read_outlines:
        with naming(path):
            drawn = found.read_outlines(path, movie.n_frames, monitor)
    else:
        drawn = read_masks(path, movie, monitor)
    if not drawn.cells:
        raise InputError(f"{path.name}: It holds no outlines.")
    last = max(max(cell) for cell in drawn.cells)
    if last > movie.n_frames:
        raise InputError(
            f"{path.name}: It has an outline for frame {last}, but the movie has {movie.n_frames} frames. "
            "Choose the outlines that were made on this movie."
        )
    return drawn
