"""Finding a project's movies again, and taking in corrections. Movies are referred to by path, and never copied."""

import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from meinhardt_gui.contours.tracing import Extraction
from meinhardt_gui.project.model import Cell, Project


def with_movies_found(project: Project, old_folder: str, new_folder: Path) -> Project:
    """With each missing movie looked for as if it had moved along from `old_folder` to `new_folder`."""
    paths = {cell.tracing.movie.path for cell in project.cells if cell.tracing and cell.tracing.movie.path}
    moves = {}
    for path in paths:
        if not _exists(path) and (found := next(filter(_exists, _places(path, old_folder, new_folder)), None)):
            moves[path] = str(found)
    # A file that two different movies would claim is the wrong one for at least one of them.
    claims = Counter([*paths, *moves.values()])
    return _moved(project, {old: new for old, new in moves.items() if claims[new] == 1})


def relinked(project: Project, cell_id: str, path: str | os.PathLike[str]) -> Project:
    """With the cell's movie at `path`, also for its other cells, and missing movies that moved with it found too."""
    cell = project.cell(cell_id)
    if cell is None or cell.tracing is None:
        return project
    old, new = cell.tracing.movie.path, Path(path).absolute()
    return with_movies_found(_moved(project, {old: str(new)}), str(PureWindowsPath(old).parent), new.parent)


def with_outlines_corrected(project: Project, cell_id: str, corrected: Extraction) -> Project:
    """Its results are made afresh, and its settings stay."""
    return project.mapped([cell_id], lambda cell: cell.edited(recording=corrected.recording, tracing=corrected.tracing))


def _places(path: str, old_folder: str, new_folder: Path) -> Iterator[Path]:
    # Windows paths split at both kinds of slash, so this suits a project from any system.
    movie, folder = PureWindowsPath(path).parts, PureWindowsPath(old_folder).parts
    shared = sum(movie[:end] == folder[:end] for end in range(1, len(folder) + 1))
    climbs = len(folder) - shared
    bases = [new_folder, *new_folder.parents]
    if shared and climbs < len(bases):
        yield bases[climbs].joinpath(*movie[shared:])
    # Longer tails come first, since labs reuse a name such as cell1.tif in the folder of every condition.
    for start in range(1, len(movie) - 1):
        yield new_folder.joinpath(*movie[start:])
    if movie:
        yield new_folder / movie[-1]


def _exists(path: str | Path) -> bool:
    """False also for a place that may not be looked at."""
    return os.path.exists(path)  # noqa: PTH110


def _moved(project: Project, moves: dict[str, str]) -> Project:
    def move(cell: Cell) -> Cell:
        if cell.tracing is None or cell.tracing.movie.path not in moves:
            return cell
        movie = replace(cell.tracing.movie, path=moves[cell.tracing.movie.path])
        return cell.edited(tracing=replace(cell.tracing, movie=movie))

    return project.mapped(None, move)
