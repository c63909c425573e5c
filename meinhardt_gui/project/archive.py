"""The project file: a zip of JSON and .npy members, which is replaced only by a whole new one."""

import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any

from meinhardt_gui.errors import InputError, MeinhardtError
from meinhardt_gui.files import replacing
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.project.members import Reader, Writer, expect
from meinhardt_gui.project.migrations import migrated
from meinhardt_gui.project.model import Project
from meinhardt_gui.project.movies import with_movies_found
from meinhardt_gui.version import __version__

SUFFIX = ".meinhardt"
FORMAT = "meinhardt-project"
VERSION = 3
INDEX = "project.json"

# What zipfile, json, numpy and the classes' own checks raise on contents that are not as they were written.
DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, SyntaxError, TokenError),
    *(ValueError, TypeError, AttributeError, LookupError, OverflowError, MeinhardtError),
)


class NewerProject(InputError):
    """The file is in a later version of the format."""


def is_project(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() == SUFFIX


def save(project: Project, path: str | os.PathLike[str], monitor: Monitor = UNWATCHED) -> None:
    """A failure, a kill or Stop leaves whatever was at `path` as it was."""
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:

        def open_member(name: str) -> IO[bytes]:
            # The fixed date makes the same project the same bytes.
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            return archive.open(member, "w", force_zip64=name.endswith(".npy"))

        write_project(project, Writer(open_member, monitor), folder=str(scratch.parent))


def load(path: str | os.PathLike[str], monitor: Monitor = UNWATCHED) -> Project:
    """Movies that have moved along with the file are found again."""
    file = Path(path)
    try:
        stream = file.open("rb")
    except OSError as error:
        raise InputError(f"{file.name} could not be opened: {error.strerror}.") from error
    with stream, explaining_damage(file.name), zipfile.ZipFile(stream) as archive:
        project, index = read_project(Reader(archive.open, monitor, len(archive.filelist) or 1), file.name)
        saved_in = expect(index.get("folder", ""), str)
    return with_movies_found(project, saved_in, file.resolve().parent)


def write_project(project: Project, writer: Writer, **about: Any) -> None:
    """Write every part, and last the index that names them."""
    from meinhardt_gui.project.schema import to_json

    parts = sum(1 + (cell.estimate is not None) + (cell.tracing is not None) for cell in project.cells)
    writer.expected_parts = parts + len(project.simulations) + len(project.studies) + 1
    head = {"format": FORMAT, "version": VERSION, "written_by": __version__, **about}
    writer.json(INDEX, {**head, "project": to_json(project, writer)}, indent=1)


def read_project(reader: Reader, name: str) -> tuple[Project, dict[str, Any]]:
    from cattrs import ForbiddenExtraKeysError

    from meinhardt_gui.project.schema import from_json

    index = expect(reader.json(INDEX), dict)
    if index.get("format") != FORMAT:
        raise ValueError("it does not say that it is one")
    if expect(index["version"], int) > VERSION:
        raise NewerProject(
            f"{name} was saved by a newer Meinhardt ({str(index.get('written_by', 'unknown version'))[:30]}), and this "
            f"is {__version__}. Update Meinhardt to open it. The file has not been changed."
        )
    try:
        project = from_json(index["project"], reader)
    except ForbiddenExtraKeysError as error:
        raise ValueError(f"the key '{min(error.extra_fields)}' is unknown") from error
    project = migrated(project, index["version"], str(index.get("written_by", "unknown"))[:30])
    if len({cell.id for cell in project.cells}) < len(project.cells):
        raise ValueError("two cells have the same id")
    return project, index


@contextmanager
def explaining_damage(name: str) -> Iterator[None]:
    try:
        yield
    except NewerProject:
        raise
    except MemoryError as error:
        raise InputError(f"There is not enough memory to open {name}. Close other programs and try again.") from error
    except DAMAGE as error:
        cause = "a part is missing" if isinstance(error, KeyError | FileNotFoundError) else str(error)[:200].rstrip(".")
        if "not a zip" in cause or not cause:
            cause = "it is cut short or of another kind"
        raise InputError(
            f"{name} is damaged or is not a Meinhardt project ({cause}). If it was copied or downloaded, fetch it "
            "again; otherwise open a backup."
        ) from error
