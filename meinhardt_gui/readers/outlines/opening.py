"""A path in, the outlines of each cell out: masks and labels, ImageJ ROIs and QuimP."""

import zipfile
from pathlib import Path

from meinhardt_gui.errors import InputError
from meinhardt_gui.movie import MovieReference
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.readers.draft import naming
from meinhardt_gui.readers.outlines.drawn import Drawn
from meinhardt_gui.readers.outlines.masks import read_masks
from meinhardt_gui.readers.outlines.rois import read_rois

QUIMP_SUFFIXES = (".snqp", ".paqp", ".qconf", ".mat")
OUTLINE_PATTERNS = ("*.tif", "*.tiff", "*.png", "*.roi", "*.zip", "*.snQP", "*.paQP", "*.QCONF", "*.mat")


def read_outlines(path: Path, movie: MovieReference, monitor: Monitor = UNWATCHED) -> Drawn:
    suffix = path.suffix.lower()
    if not path.exists():
        raise InputError(f"{path.name}: There is no such file of outlines in {path.absolute().parent}.")
    if suffix not in (*QUIMP_SUFFIXES, ".roi") and not _holds_rois(path):
        drawn = read_masks(path, movie, monitor)
    else:
        with naming(path):
            drawn = _read_quimp(path, monitor) if suffix in QUIMP_SUFFIXES else read_rois(path, movie.n_frames)
    if not drawn.cells:
        raise InputError(f"{path.name}: It holds no outlines.")
    last = max(max(cell) for cell in drawn.cells)
    if last > movie.n_frames:
        raise InputError(
            f"{path.name}: It has an outline for frame {last}, but the movie has {movie.n_frames} frames. "
            "Choose the outlines that were made on this movie."
        )
    return drawn


def _holds_rois(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return any(name.lower().endswith(".roi") for name in archive.namelist())


def _read_quimp(path: Path, monitor: Monitor) -> Drawn:
    from meinhardt_gui.readers.matlab import read_variables
    from meinhardt_gui.readers.quimp import matlab, qconf, text

    match path.suffix.lower():
        case ".qconf":
            cells = [configured.cell for configured in qconf.read_qconf(path)]
        case ".mat":
            cells = [matlab.struct_cell(struct) for struct in matlab.find_structs(read_variables(path))]
        case _:
            cells = [text.read_cell(path, monitor)]
    outlines = [{nodes.frame: nodes.points for nodes in cell.outlines if nodes.usable} for cell in cells]
    return Drawn([cell for cell in outlines if cell])
