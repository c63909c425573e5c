"""A path in, kymographs out: the one door to every reader."""

import os
from dataclasses import replace
from pathlib import Path

from meinhardt_gui.contours.settings import OutlineSettings
from meinhardt_gui.errors import InputError
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.readers.checksum import sha256
from meinhardt_gui.readers.draft import Draft, naming
from meinhardt_gui.readers.folders import recording_name
from meinhardt_gui.readers.formats import read_kymographs
from meinhardt_gui.readers.movies.frames import movies_in
from meinhardt_gui.readers.movies.opening import is_movie, open_movie
from meinhardt_gui.readers.options import AUTOMATIC, ReadOptions
from meinhardt_gui.recording import Provenance, Recording


def load(
    path: str | os.PathLike[str],
    options: ReadOptions = AUTOMATIC,
    outlining: OutlineSettings | None = None,
    monitor: Monitor = UNWATCHED,
) -> list[Recording]:
    """One kymograph for each cell in a file. `outlining` says how to find the cells if the file is a movie.

    A folder gives the cells of every movie that its numbered pictures make up.
    Raises InputError, which names the file, the cause and the remedy.
    """
    path = Path(path)
    if options.files or is_movie(path):
        movies = _movies(path, options, monitor)
        parts = (monitor.part(done / len(movies), (done + 1) / len(movies)) for done in range(len(movies)))
        outlining = outlining or OutlineSettings()
        return [
            cell for each, part in zip(movies, parts, strict=True) for cell in _load_movie(path, each, outlining, part)
        ]
    with naming(path):
        if path.is_dir():
            raise InputError("It is a folder, but not of a movie's numbered frames. Open the recordings in it.")
        recordings = read_kymographs(path, Draft(recording_name(path), options, monitor))
    digest = sha256(path, monitor.quiet())
    if options.frames is not None:
        recordings = [recording.cropped(*options.frames) for recording in recordings]
    location = str(path.absolute())
    return [replace(each, provenance=Provenance(location, digest, each.provenance.format)) for each in recordings]


def _movies(path: Path, options: ReadOptions, monitor: Monitor) -> list[ReadOptions]:
    """The options that read each."""
    found = movies_in(path, monitor=monitor.quiet()) if path.is_dir() and not (options.files or options.series) else []
    return [replace(options, files=patterns) for patterns in found] or [options]


def _load_movie(path: Path, options: ReadOptions, outlining: OutlineSettings, monitor: Monitor) -> list[Recording]:
    from meinhardt_gui.contours.extraction import extract

    with open_movie(path, options, monitor) as movie:
        return [extraction.recording for extraction in extract(movie, outlining, options, monitor)]
