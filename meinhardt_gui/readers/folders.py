"""Finding the recordings in a folder, among the other files that lab tools leave beside them."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from meinhardt_gui.errors import InputError
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.readers.formats import DATA_SUFFIXES, IMAGE_SUFFIXES
from meinhardt_gui.readers.lookalikes import lookalike

_PAPERWORK = re.compile(r"(read_?me|licen[cs]e|notes?|log|.*_metadata|display_?settings)\.txt", re.IGNORECASE)
# One QuimP analysis leaves several files that hold the same cell. The earlier in this list, the more it holds.
_QUIMP_FILES = (r"\.paqp", r"\.snqp", r"_fluoch\d\.maqp", r"_flumap\.maqp", r"_fluoch\d\.tiff?")
_TWINS = (r"_smooth\.npy", r"_smooth\.xlsx")


def list_recordings(folder: Path, is_movie: Callable[[Path], bool], monitor: Monitor = UNWATCHED) -> list[Path]:
    """If there are only look-alikes they are listed, so that opening them says what they are."""
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder}.")
    found = list(_walk(folder, is_movie, monitor, set()))
    return [path for path in found if lookalike(path) is None] or found


def folder_groups(folder: Path, recordings: Sequence[Path], alone: bool) -> dict[Path, str]:
    """A folder is a group. One that is opened `alone` may instead hold a folder for each condition."""
    inner = [path.relative_to(folder).parts[0] if folder in path.parents[1:] else "" for path in recordings]
    names = set(inner) - {""}
    # Folders with one recording each are one for each cell, as QuimP leaves them.
    by_condition = alone and len(names) < sum(map(bool, inner))
    return {path: (by_condition and name) or folder.name for path, name in zip(recordings, inner, strict=True)}


def natural_order(path: Path) -> list[str | int]:
    """A sort key that puts cell2 before cell10."""
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", path.name.casefold())]


def once_each(files: list[Path], every_channel: bool = True) -> list[Path]:
    """Leave out files that hold the same cell as a better one in the list, so that no cell is counted twice.

    With `every_channel`, the maps of channels 2 and 3 count apart, as they should when picked by hand.
    """
    best: dict[tuple[Path, str], tuple[int, Path]] = {}
    for path in files:
        key, rank = path.name, 0
        for position, ending in enumerate(_QUIMP_FILES + _TWINS):
            if named := re.fullmatch(f"(.*){ending}", path.name, re.IGNORECASE):
                key, rank = f"{named[1].lower()}/", position
                break
        if every_channel and re.search(r"_fluoch[2-9]$", path.stem.lower()):
            key = path.stem.lower()
        if path.suffix.lower() == ".paqp" and not path.with_suffix(".snQP").exists():
            rank = len(_QUIMP_FILES)
        if rank < best.setdefault((path.parent, key), (rank, path))[0]:
            best[path.parent, key] = rank, path
    analysed = {(parent, re.sub(r"_\d+/$", "", key)) for parent, key in best if key.endswith("/")}
    return [
        path
        for _, path in best.values()
        if not (path.suffix.lower() == ".qconf" and (path.parent, path.stem.lower()) in analysed)
    ]


def _walk(folder: Path, is_movie: Callable[[Path], bool], monitor: Monitor, seen: set[Path]) -> Iterator[Path]:
    if folder.resolve() in seen:
        return
    seen.add(folder.resolve())
    try:
        entries = sorted((path for path in folder.iterdir() if not _is_clutter(path.name)), key=natural_order)
        holds_frames = is_movie(folder)
    except OSError:
        # Listed, so that the user hears of it when it fails to open.
        yield folder
        return
    if holds_frames:
        yield folder
    files = []
    for path in entries:
        monitor.check()
        suffix = path.suffix.lower()
        is_frame = holds_frames and suffix in IMAGE_SUFFIXES
        if path.is_file() and not is_frame and (suffix in DATA_SUFFIXES | IMAGE_SUFFIXES or is_movie(path)):
            files.append(path)
    yield from once_each(files, every_channel=False)
    for path in entries:
        if path.is_dir():
            yield from _walk(path, is_movie, monitor, seen)


def _is_clutter(name: str) -> bool:
    return name.startswith((".", "~$", "__")) or _PAPERWORK.fullmatch(name) is not None
