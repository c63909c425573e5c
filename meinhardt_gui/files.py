"""Writing a file so that a failure never damages the version before it."""

import hashlib
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from meinhardt_gui.errors import OutputError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path beside `path`, which takes its place only once it is whole and on the disk."""
    target = Path(path).resolve()
    scratch = target.with_name(f".{target.stem[:60]}.{secrets.token_hex(4)}.part{target.suffix}")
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


def sha256(path: str | os.PathLike[str]) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
