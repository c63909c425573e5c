"""Autosave, and recovery after a crash.

Each running window keeps its unsaved project in a folder of its own, laid out like the project file, and holds a
lock on it. The system releases the lock however the program ends, so a folder that is not locked was abandoned.
"""

import json
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import IO
from uuid import uuid4

import platformdirs
from filelock import BaseFileLock, FileLock

from meinhardt_gui.errors import OutputError
from meinhardt_gui.files import replacing
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.project.archive import INDEX, explaining_damage, read_project, write_project
from meinhardt_gui.project.members import Reader, Writer, Written
from meinhardt_gui.project.model import Project


def default_folder() -> Path:
    return platformdirs.user_state_path("meinhardt") / "recovery"


def _lock(folder: Path) -> BaseFileLock:
    return FileLock(folder.with_suffix(".lock"), timeout=0, thread_local=False)


def _remove(folder: Path) -> None:
    # The index goes first, so that a removal that is cut short leaves nothing that looks recoverable.
    with suppress(OSError):
        (folder / INDEX).unlink()
    shutil.rmtree(folder, ignore_errors=True)


class Autosave:
    """Writes only what has changed since the last time. Its methods may be called from any thread."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = (folder or default_folder()) / uuid4().hex
        self._claim: BaseFileLock | None = None
        self._turn = threading.Lock()
        self._parts: dict[int, Written] = {}
        self._serial = 0

    def write(self, project: Project, origin: Path | None = None, monitor: Monitor = UNWATCHED) -> None:
        """Keep `project`, which belongs in the file `origin`. A failure leaves the previous autosave whole."""
        with self._turn:
            monitor.check()
            if not self._folder.is_dir():
                self._parts = {}
            writer = Writer(self._open, monitor, earlier=self._parts, serial=self._serial)
            try:
                if self._claim is None:
                    self._folder.parent.mkdir(parents=True, exist_ok=True)
                    claim = _lock(self._folder)
                    claim.acquire()
                    self._claim = claim
                write_project(project, writer, origin=origin and str(origin))
            except OSError as error:
                raise OutputError(
                    f"The project could not be autosaved in {self._folder.parent}: {error.strerror}. Save it yourself."
                ) from error
            finally:
                # Parts that were finished stay useful, so even autosaves that keep being stopped get there.
                self._parts, self._serial = {**self._parts, **writer.parts}, writer.serial
            self._parts = writer.parts
            self._prune(set(writer.members))

    def clear(self) -> None:
        """Forget the autosave, once its project has been saved or given up. `write` may follow."""
        with self._turn:
            self._parts = {}
            _remove(self._folder)
            if self._claim is not None:
                self._claim.release()
                self._claim = None
                with suppress(OSError):
                    self._folder.with_suffix(".lock").unlink()

    @contextmanager
    def _open(self, name: str) -> Iterator[IO[bytes]]:
        path = self._folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as scratch, scratch.open("wb") as stream:
            yield stream

    def _prune(self, needed: set[str]) -> None:
        for path in self._folder.glob("*/*"):
            if f"{path.parent.name}/{path.name}" not in needed:
                with suppress(OSError):
                    path.unlink()


@dataclass(frozen=True)
class Recovery:
    """The unsaved work of a window that did not close properly. It stays until it is discarded."""

    folder: Path
    origin: Path | None
    saved_at: datetime
    n_cells: int

    def load(self, monitor: Monitor = UNWATCHED) -> Project:
        name = "The autosaved project"
        with explaining_damage(name):
            members = len(list(self.folder.glob("*/*"))) + 1
            return read_project(Reader(lambda member: (self.folder / member).open("rb"), monitor, members), name)[0]

    def discard(self) -> None:
        _remove(self.folder)
        with suppress(OSError):
            self.folder.with_suffix(".lock").unlink()


def abandoned(folder: Path | None = None) -> list[Recovery]:
    """The autosaves that no running window owns, newest first."""
    found = []
    for candidate in (folder or default_folder()).glob("[0-9a-f]" * 32):
        # A lock that is held raises a kind of OSError.
        with suppress(OSError), _lock(candidate):
            if (candidate / INDEX).exists():
                found.append(_describe(candidate))
            else:
                _remove(candidate)
    return sorted(found, key=lambda recovery: recovery.saved_at, reverse=True)


def _describe(folder: Path) -> Recovery:
    saved_at = datetime.fromtimestamp((folder / INDEX).stat().st_mtime)
    try:
        index = json.loads((folder / INDEX).read_bytes())
        return Recovery(folder, index["origin"] and Path(index["origin"]), saved_at, len(index["project"]["cells"]))
    except (ValueError, LookupError, TypeError):
        # It is still offered, so that the user hears why it cannot be opened.
        return Recovery(folder, None, saved_at, 0)
