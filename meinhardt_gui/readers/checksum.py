"""The checksum by which a report names its input."""

import hashlib
from pathlib import Path

from meinhardt_gui.errors import InputError
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.readers.movies.frames import numbered

CHUNK = 8_000_000


def sha256(path: Path, monitor: Monitor = UNWATCHED) -> str:
    """The SHA-256 of the file, or of a folder's frames joined in order."""
    digest, done = hashlib.sha256(), 0
    try:
        files = numbered(path.iterdir()) if path.is_dir() else [path]
        total = sum(file.stat().st_size for file in files)
        for file in files:
            with file.open("rb") as stream:
                while chunk := stream.read(CHUNK):
                    digest.update(chunk)
                    done += len(chunk)
                    monitor.report(done / total, "Recording the checksum")
    except OSError as error:
        raise InputError(f"{path.name}: It can no longer be read ({error.strerror or error}).") from error
    return digest.hexdigest()
