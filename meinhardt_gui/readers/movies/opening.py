"""A path in, a Movie out: the one door to the movie formats."""

import os
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from meinhardt_gui.errors import Cancelled, InputError, MeinhardtError
from meinhardt_gui.movie import Image, Movie, MovieReference
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.readers.movies import archive, frames, tiff
from meinhardt_gui.readers.movies.choosing import chosen_movie
from meinhardt_gui.readers.movies.leica import open_lif
from meinhardt_gui.readers.movies.nikon import open_nd2
from meinhardt_gui.readers.movies.stack import Stack
from meinhardt_gui.readers.movies.zeiss import open_czi
from meinhardt_gui.readers.options import AUTOMATIC, ReadOptions
from meinhardt_gui.recording import Provenance

_READERS: dict[str, Callable[[Path, ExitStack], list[Stack]]] = {
    ".tif": tiff.open_tiff,
    ".tiff": tiff.open_tiff,
    ".nd2": open_nd2,
    ".lif": open_lif,
    ".czi": open_czi,
}
MOVIE_SUFFIXES = (*_READERS, ".zip")


def is_movie(path: str | os.PathLike[str]) -> bool:
    """Whether a file or folder holds a time-lapse. Whatever is wrong with it is left for its reader to say."""
    path = Path(path)
    suffix = path.suffix.lower()
    try:
        with _explained(path.name):
            if path.is_dir():
                return frames.holds_frames(path)
            if suffix == ".zip":
                with zipfile.ZipFile(path) as bundle:
                    return bool(archive.movie_members(bundle, _READERS))
            return tiff.holds_frames(path) if suffix in frames.TIFF_SUFFIXES else suffix in _READERS
    except InputError:
        return False


def open_movie(
    path: str | os.PathLike[str], options: ReadOptions = AUTOMATIC, monitor: Monitor = UNWATCHED, *, still: bool = False
) -> Movie:
    """The series, channel and plane that `options` choose. A single picture is refused unless `still` is set."""
    path = Path(path).absolute()
    with ExitStack() as resources, _explained(path.name):
        stacks = [position for stack in _stacks(path, resources, monitor) for position in stack.positions()]
        movie = chosen_movie(stacks, path, options, still)
        read = movie.read

        def explained_read(index: int, channel: int) -> Image | None:
            with _explained(f"{path.name}, frame {index + 1}"):
                return read(index, channel)

        movie.read = explained_read
        movie.provenance = Provenance(str(path), format=stacks[movie.reference.series - 1].format)
        movie.release = resources.pop_all().close
    return movie


def options_for(reference: MovieReference) -> ReadOptions:
    return ReadOptions(series=reference.series, channel=reference.channel, plane=reference.plane)


def reopen(reference: MovieReference, monitor: Monitor = UNWATCHED) -> Movie:
    """The movie that outlines were made on. Raises InputError if the file is gone or is another movie."""
    with ExitStack() as resources:
        movie = resources.enter_context(open_movie(reference.path, options_for(reference), monitor))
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


def _stacks(path: Path, resources: ExitStack, monitor: Monitor) -> list[Stack]:
    if not path.exists():
        raise InputError(f"There is no such file in {path.parent}.")
    if path.suffix.lower() == ".zip" and path.is_file():
        path = archive.unpacked(path, _READERS, resources, monitor)
    if path.is_dir():
        return frames.open_folder(path)
    if path.suffix.lower() in _READERS:
        return _READERS[path.suffix.lower()](path, resources)
    if path.suffix.lower() in frames.FRAME_SUFFIXES:
        return [frames.open_picture(path, resources)]
    raise InputError(f"It is not a movie. Movies are {', '.join(MOVIE_SUFFIXES)} files, or folders of numbered frames.")


@contextmanager
def _explained(name: str) -> Iterator[None]:
    """Name the file in every error. The format libraries raise all kinds of exception on a damaged one."""
    try:
        yield
    except Cancelled:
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
