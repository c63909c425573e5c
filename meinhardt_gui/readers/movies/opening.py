"""A path in, a Movie out: the one door to the movie formats."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from meinhardt_gui.errors import Cancelled, InputError, MeinhardtError
from meinhardt_gui.movie import Image, Movie, MovieReference
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.readers.formats import movie_format, open_stacks
from meinhardt_gui.readers.movies.choosing import chosen_movie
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
    with ExitStack() as resources, _explained(path.name):
        if not path.exists():
            raise InputError(f"There is no such file in {path.parent}.")
        stacks = [position for stack in open_stacks(path, resources, monitor) for position in stack.positions()]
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
