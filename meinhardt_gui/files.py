"""Writing a file so that a failure never damages the version before it."""

import glob
import os
import secrets
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from meinhardt_gui.errors import OutputError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path beside `path`, which takes its place only once it is whole and on the disk."""
    target = Path(path).resolve()
    prefix, ending = f".{target.stem[:60]}.", f".part{target.suffix}"
    scratch = target.with_name(prefix + secrets.token_hex(4) + ending)
    _remove_abandoned(target.parent, glob.escape(prefix) + "[0-9a-f]" * 8 + glob.escape(ending))
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(target)
    except OSError as error:
        cause = "its folder does not exist" if not target.parent.is_dir() else error.strerror or str(error)
        raise OutputError(f"{target.name} could not be written to {target.parent}: {cause}.") from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def _remove_abandoned(folder: Path, pattern: str) -> None:
    """A killed save leaves its scratch file. One untouched for an hour is not another save in progress."""
    with suppress(OSError):
        for leftover in folder.glob(pattern):
            if time.time() - leftover.stat().st_mtime > 3600:
                leftover.unlink()


def expanded(arguments: Iterable[str]) -> list[str]:
    """With each pattern such as *.tif replaced by the files that it matches, which Windows' shells leave undone."""

    def matches(argument: str) -> list[str]:
        if not {"*", "?"} & set(argument) or os.path.lexists(argument):
            return []
        # Brackets are common in names, and no pattern on Windows.
        return sorted(glob.glob(argument.replace("[", "[[]")))  # noqa: PTH207

    return [name for argument in arguments for name in matches(argument) or [argument]]
