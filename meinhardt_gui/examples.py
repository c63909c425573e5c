"""Recordings to try the app on. All were made by its own simulator, so their true diffusivity is known."""

import os
from dataclasses import dataclass
from pathlib import Path

from meinhardt_gui.errors import OutputError
from meinhardt_gui.files import replacing
from meinhardt_gui.locations import RESOURCES

FOLDER = RESOURCES / "examples"


@dataclass(frozen=True)
class Example:
    key: str
    title: str
    description: str
    pattern: str
    grouped: bool = False
    """Whether the cells belong in groups named after their folders."""

    @property
    def paths(self) -> tuple[Path, ...]:
        return tuple(sorted(FOLDER.glob(self.pattern)))


EXAMPLES = (
    Example(
        "kymograph",
        "Kymograph image",
        "A simulated cell repolarises, seen by a noisy camera. True D = 0.044 µm²/s.",
        "simulated-kymograph.tif",
    ),
    Example(
        "contours",
        "Contour table",
        "Time, x, y and intensity around a simulated crawling cell. True D = 0.07 µm²/s.",
        "simulated-contours.csv",
    ),
    Example(
        "movie",
        "Movie",
        "A simulated crawling cell, which the app finds and outlines. True D = 0.1 µm²/s.",
        "simulated-movie.tif",
    ),
    Example(
        "experiment",
        "Two groups",
        "Six control and six treated simulated cells. The treatment doubles D.",
        "simulated-experiment/*/*.tif",
        grouped=True,
    ),
    Example(
        "unmeasurable",
        "Unmeasurable recording",
        "A simulated cell too dim to measure. See how the app says so, and what it advises.",
        "simulated-too-dim.tif",
    ),
    Example(
        "bleach",
        "Bleach (FRAP)",
        "A spot on a simulated cell is bleached and recovers. True D = 0.1 µm²/s.",
        "simulated-bleach.tif",
    ),
)


def copy_examples(folder: str | os.PathLike[str]) -> list[Path]:
    """Copy the examples into `folder`, and return their paths there. Nobody's own file is ever overwritten."""
    sources = [FOLDER / "README-examples.txt", *(path for example in EXAMPLES for path in example.paths)]
    copies = {Path(folder) / source.relative_to(FOLDER): source.read_bytes() for source in sources}
    try:
        for path, content in copies.items():
            if path.exists() and path.read_bytes() != content:
                raise OutputError(f"{path} already exists and is a different file. Choose another folder.")
        for path, content in copies.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as scratch:
                scratch.write_bytes(content)
    except OSError as error:
        raise OutputError(f"The examples could not be copied to {folder}: {error.strerror}.") from error
    return list(copies)
