"""The checksum by which a report names its input."""

import hashlib
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path

from meinhardt_gui.errors import InputError
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.readers.movies.names import natural_order

CHUNK = 8_000_000


def sha256(path: Path, monitor: Monitor = UNWATCHED, members: Sequence[Path] = ()) -> str:
    """The SHA-256 of a movie's `members` joined in order, or else of the file, or of all that the folder holds."""
    digest, done = hashlib.sha256(), 0
    try:
        files = members or (files_under(path) if path.is_dir() else [path])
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


@contextmanager
def sha256_meanwhile(path: Path | None, members: Sequence[Path] = ()) -> Iterator[Callable[[Monitor], str]]:
    """Starts `sha256` on another thread, and gives the way to wait for it. Leaving the block stops it."""
    if path is None:
        yield lambda _: ""
        return
    stop, latest = threading.Event(), [(0.0, "")]

    def note(fraction: float, message: str) -> None:
        latest[0] = fraction, message

    def waited_for(monitor: Monitor) -> str:
        while wait([digest], timeout=0.1).not_done:
            monitor.report(*latest[0])
        return digest.result()

    with ThreadPoolExecutor(1) as pool:
        digest = pool.submit(sha256, path, Monitor(note, stop), members)
        try:
            yield waited_for
        finally:
            stop.set()


def files_under(folder: Path) -> list[Path]:
    return sorted((path for path in folder.rglob("*") if path.is_file()), key=natural_order)
