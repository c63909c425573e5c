"""Finding the recordings in a folder, among the other files that lab tools leave beside them."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from meinhardt_gui.errors import InputError
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.readers.formats import movie_format, recording_suffixes
from meinhardt_gui.readers.lookalikes import lookalike
from meinhardt_gui.readers.movies import frames

_PAPERWORK = re.compile(r"(read_?me|licen[cs]e|notes?|log|.*_metadata|display_?settings)\.txt", re.IGNORECASE)
# One QuimP analysis leaves several files that hold the same cell. The earlier in this list, the more it holds.
_QUIMP_FILES = (r"\.paqp", r"\.snqp", r"_fluoch\d\.maqp", r"_flumap\.maqp", r"_fluoch\d\.tiff?")
_TWINS = (r"_smooth\.npy", r"_smooth\.xlsx")


def list_recordings(folder: Path, monitor: Monitor = UNWATCHED) -> list[Path]:
    """If there are only look-alikes they are listed, so that opening them says what they are."""
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder}.")
    found = list(_walk(folder, monitor, set()))
    return [path for path in found if lookalike(path) is None] or found


def folder_groups(folder: Path, recordings: Sequence[Path], alone: bool) -> dict[Path, str]:
    """A folder is a group. One that is opened `alone` may instead hold a folder for each condition."""
    inner = [path.relative_to(folder).parts[0] if folder in path.parents[1:] else "" for path in recordings]
    names = set(inner) - {""}
    # Folders with one recording each are one for each cell, as QuimP leaves them.
    by_condition = alone and len(names) < sum(map(bool, inner))
    return {path: (by_condition and name) or folder.name for path, name in zip(recordings, inner, strict=True)}


def recording_name(path: Path) -> str:
    """ADAPT and membrane-kymograph give every cell's file the same name, so there the folder tells them apart."""
    if path.stem.lower() in ("signalmap", "signals") or path.stem.lower().startswith("kymo_channel_"):
        folders = [folder.name for folder in path.absolute().parents if folder.name != "Kymo_Processed_Data"]
        return f"{folders[0]} {path.stem}".strip()
    return path.stem.removesuffix(".ome")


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


def _walk(folder: Path, monitor: Monitor, seen: set[Path]) -> Iterator[Path]:
    if folder.resolve() in seen:
        return
    seen.add(folder.resolve())
    try:
        entries = sorted((path for path in folder.iterdir() if not _is_clutter(path.name)), key=natural_order)
    except OSError:
        # Listed, so that the user hears of it when it fails to open.
        yield folder
        return
    if movie := movie_format(folder):
        yield folder
        # Frames may lie among other recordings, but any other movie's folder is all its own.
        if movie is not frames.FOLDER:
            return
    suffixes = {suffix.lower() for suffix in recording_suffixes()}
    files = []
    for path in entries:
        monitor.check()
        suffix = path.suffix.lower()
        is_frame = movie is not None and suffix in frames.FRAME_SUFFIXES
        if path.is_file() and not is_frame and (suffix in suffixes or movie_format(path)):
            files.append(path)
    yield from once_each(files, every_channel=False)
    for path in entries:
        if path.is_dir():
            yield from _walk(path, monitor, seen)


def _is_clutter(name: str) -> bool:
    return name.startswith((".", "~$", "__")) or _PAPERWORK.fullmatch(name) is not None
