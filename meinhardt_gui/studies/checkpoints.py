"""Unfinished studies on disk, so that one that was stopped or killed goes on from where it was."""

import hashlib
import json
import zipfile
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import OutputError
from meinhardt_gui.files import replacing
from meinhardt_gui.simulation.parameters import Change, Parameters
from meinhardt_gui.studies.registry import STUDIES, study_of
from meinhardt_gui.version import __version__

MOST_KEPT = 20
_DAMAGE = (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile)


def default_folder() -> Path:
    return platformdirs.user_state_path("meinhardt") / "studies"


def interrupted(folder: Path) -> list[Any]:
    """The settings of the studies in `folder` that can be resumed, the latest first."""
    found = []
    for path in _newest_first(folder):
        with suppress(*_DAMAGE), path.open("rb") as file, np.load(file, allow_pickle=False) as saved:
            settings = _settings_from(json.loads(str(saved["description"])))
            if Checkpoint(folder, settings).path == path:
                found.append(settings)
    return found


class Checkpoint:
    """The file for one study's settings. Another version of the program may give other paths, so it has its own."""

    def __init__(self, folder: Path, settings: Any) -> None:
        described = {"study": study_of(settings).key, "settings": asdict(settings)}
        # A fit's recordings are known by their checksums. It goes on when it is asked for again, and is not offered.
        self._description = json.dumps(described, sort_keys=True, default=_checksum)
        digest = hashlib.sha256(f"{__version__} {self._description}".encode()).hexdigest()
        self.path = folder / f"study-{digest[:24]}.npz"

    def load(self, shape: tuple[int, ...]) -> Array | None:
        """None if there is nothing usable. The seed gives the same results again, so damage costs only time."""
        with suppress(*_DAMAGE), self.path.open("rb") as file, np.load(file, allow_pickle=False) as saved:
            outcomes = saved["outcomes"]
            if outcomes.shape == shape and outcomes.dtype == np.float64:
                return outcomes
        return None

    def save(self, outcomes: Array) -> bool:
        """False if the folder cannot be written, which is no reason to end a study."""
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(self.path) as scratch:
                np.savez(scratch, description=self._description, outcomes=outcomes)
            for old in _newest_first(self.path.parent)[MOST_KEPT:]:
                old.unlink(missing_ok=True)
        except (OSError, OutputError):
            return False
        return True

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()


def _checksum(values: Array) -> str:
    return hashlib.sha256(values.tobytes()).hexdigest()


def _settings_from(description: dict[str, Any]) -> Any:
    values = dict(description["settings"])
    if "model" in values:
        values["model"] = Parameters(
            **values["model"] | {"changes": tuple(Change(**x) for x in values["model"]["changes"])}
        )
    return type(STUDIES[description["study"]].full)(**values)


def _newest_first(folder: Path) -> list[Path]:
    dated = []
    for path in folder.glob("study-*.npz"):
        with suppress(OSError):
            dated.append((path.stat().st_mtime_ns, path))
    return [path for _, path in sorted(dated, reverse=True)]
