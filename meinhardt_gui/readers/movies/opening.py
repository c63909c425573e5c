"""A path in, a Movie out: the one door to the movie formats."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from itertools import product
from pathlib import Path

from meinhardt_gui.errors import Cancelled, InputError, MeinhardtError
from meinhardt_gui.movie import Image, Movie, MovieReference
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.readers.draft import Unsettled
from meinhardt_gui.readers.formats import movie_format, open_stacks
from meinhardt_gui.readers.movies.choosing import chosen_movie
from meinhardt_gui.readers.movies.flat import AS_FRAMES
from meinhardt_gui.readers.movies.frames import movie_name
from meinhardt_gui.readers.movies.sequence import open_sequence
from meinhardt_gui.readers.options import AUTOMATIC, ReadOptions
from meinhardt_gui.recording import Provenance


def is_movie(path: str | os.PathLike[str]) -> bool:
    """Whether a file or folder holds pictures of cells, from which a kymograph has yet to be made."""
    return movie_format(Path(path)) is not None


def open_movie(
    path: str | os.PathLike[str], options: ReadOptions = AUTOMATIC, monitor: Monitor = UNWATCHED, *, still: bool = False
) -> Movie:
    """The series, channel and plane that `options` choose. A single picture is refused unless `still` is set."""
    path = Path(path).absolute()
    with ExitStack() as resources, explained(path.name):
        if not path.exists():
            raise InputError(f"There is no such file in {path.parent}.")
        if options.files and not path.is_dir():
            raise InputError("Names of files were given, but it is not a folder. Open the folder that holds them.")
        if options.files:
            found, name = [open_sequence(path, options.files, resources)], movie_name(path, options.files)
        else:
            found, name = open_stacks(path, resources, monitor), file_name(path)
        stacks = [position for stack in found for position in stack.positions()]
        movie = chosen_movie(stacks, path, name, options, still)
        read = movie.read

        def explained_read(index: int, channel: int) -> Image | None:
            with explained(f"{path.name}, frame {index + 1}"):
                return read(index, channel)

        movie.read = explained_read
        movie.provenance = Provenance(str(path), format=stacks[movie.reference.series - 1].format)
        movie.release = resources.pop_all().close
    return movie


def file_name(path: Path) -> str:
    """What a movie is called after its file or folder."""
    return (path.name.removesuffix(".zarr") if path.is_dir() else path.stem).removesuffix(".ome")


def options_for(reference: MovieReference) -> ReadOptions:
    """A movie that was outlined with no stated order had its pictures for frames."""
    return ReadOptions(
        series=reference.series,
        channel=reference.channel,
        plane=reference.plane,
        files=reference.files,
        stack_order=reference.stack_order or AS_FRAMES,
    )


def reopen(reference: MovieReference, monitor: Monitor = UNWATCHED) -> Movie:
    """The movie that outlines were made on. Raises InputError if the file is gone or is another movie."""
    options = options_for(reference)
    movie = open_movie(reference.path, options, monitor)
    try:
        return _verified(movie, reference)
    except InputError:
        if not (reference.fingerprint and Path(reference.path).is_dir()):
            raise
        # Series and channels are numbered anew when files come into a folder.
        for series, channel in product(range(len(movie.series_names)), range(len(movie.channel_names))):
            with suppress(InputError):
                other = replace(options, series=series + 1, channel=channel + 1)
                return _verified(open_movie(reference.path, other, monitor), reference)
        raise


def _verified(movie: Movie, reference: MovieReference) -> Movie:
    with ExitStack() as resources:
        resources.enter_context(movie)
        if movie.planned_frames == reference.n_frames:
            movie.reference = replace(movie.reference, n_frames=reference.n_frames)
        if difference := _difference(movie, reference):
            raise InputError(f"{Path(reference.path).name} is not the movie that was outlined, {difference}.")
        resources.pop_all()
    return movie


def _difference(movie: Movie, reference: MovieReference) -> str:
    if (movie.n_frames, *movie.shape) != (reference.n_frames, reference.height, reference.width):
        return f"which had {reference.n_frames} frames of {reference.width} × {reference.height} pixels"
    if reference.fingerprint and movie.fingerprint() != reference.fingerprint:
        return "whose first frame was different"
    return ""


@contextmanager
def explained(name: str) -> Iterator[None]:
    """Name the file in every error. The format libraries raise all kinds of exception on a damaged one."""
    try:
        yield
    except Cancelled:
        raise
    except Unsettled as error:
        error.args = (f"{name}: {error}",)
        raise
    except MeinhardtError as error:
        raise InputError(f"{name}: {error}") from error
    except PermissionError as error:
        raise InputError(f"{name}: It cannot be opened ({error.strerror}).") from error
    except Exception as error:
        raise InputError(
            f"{name}: It is damaged, cut short or not what its name says ({str(error)[:120] or type(error).__name__}). "
            "Copy it again, or save it as a TIFF stack from the microscope's software or Fiji."
        ) from error
