"""A zip that holds one movie. It is unpacked to a scratch folder, since a zip cannot be read out of order."""

import zipfile
from collections.abc import Collection
from contextlib import ExitStack
from pathlib import Path, PurePosixPath

from meinhardt_gui.errors import InputError
from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.limits import scratch_folder
from meinhardt_gui.readers.movies.frames import FEWEST_FRAMES
from meinhardt_gui.readers.movies.names import channel_readings, natural_order, numbered_runs
from meinhardt_gui.readers.movies.sequence import FRAME_SUFFIXES
from meinhardt_gui.readers.signatures import starts_as_named

CHUNK = 4_000_000
MOST_FILES = 200_000
_INDEXES = (".nd", ".oif")
_COMPANIONS = ("metadata.txt", ".companion.ome")

Members = dict[PurePosixPath, zipfile.ZipInfo]


def holds_movie(path: Path, suffixes: Collection[str]) -> bool:
    with zipfile.ZipFile(path) as archive:
        members = _members(archive)
    return bool(_zarr_root(members) or _frames(members) or any(name.suffix.lower() in suffixes for name in members))


def unpacked(path: Path, suffixes: Collection[str], resources: ExitStack, monitor: Monitor) -> Path:
    """The movie's file or folder, which lasts as long as `resources`. Nothing is written until all is checked."""
    with zipfile.ZipFile(path) as archive:
        start, members = _movie(_members(archive), suffixes)
        if len(members) > MOST_FILES:
            raise InputError(f"It holds {len(members):,} files, and the limit is {MOST_FILES:,}. Unpack it first.")
        if any(member.flag_bits & 1 for member in members.values()):
            raise InputError("It has a password. Unpack it first.")
        for name, member in members.items():
            monitor.check()
            with archive.open(member) as source:
                if not starts_as_named(name.suffix, source.read(16), member.file_size):
                    raise InputError(f"{name.name} in it is damaged, or is not what its name says.")
        total, done = sum(member.file_size for member in members.values()), 0
        folder = scratch_folder(total, resources, "Unpack it yourself, and open the movie in it.")
        for name, member in members.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with archive.open(member) as source, (folder / name).open("wb") as target:
                while chunk := source.read(CHUNK):
                    done += target.write(chunk)
                    monitor.report(done / total, "Unpacking the movie")
    return folder / start


def _members(archive: zipfile.ZipFile) -> Members:
    """By names that cannot lead out of the scratch folder."""
    members = {}
    for member in archive.infolist():
        parts = [part.replace(":", "_") for part in member.filename.replace("\\", "/").split("/") if part.strip(". ")]
        if parts and not member.is_dir() and parts[0] != "__MACOSX" and not parts[-1].startswith("._"):
            members[PurePosixPath(*parts)] = member
    return dict(sorted(members.items(), key=lambda item: natural_order(str(item[0]))))


def _movie(members: Members, suffixes: Collection[str]) -> tuple[PurePosixPath, Members]:
    """What to open, and all that it needs."""
    if root := _zarr_root(members):
        return root[0], {name: member for name, member in members.items() if name.is_relative_to(root[0])}
    movies = [name for name in members if name.suffix.lower() in suffixes and not name.name.startswith(".")]
    indexes = [name for name in movies if name.suffix.lower() in _INDEXES]
    beside = {name: member for name, member in members.items() if name.name.endswith(_COMPANIONS)}
    if len(indexes) == 1:
        own = str(indexes[0].with_suffix(""))
        return indexes[0], {name: member for name, member in members.items() if str(name).startswith(own)}
    frames = _frames(members)
    is_set = len(movies) > 1 and all(name.name.lower().endswith((".ome.tif", ".ome.tiff")) for name in movies)
    if len(movies) == 1 and not frames:
        # Olympus cuts a long OIR into files with no suffix.
        parts = [name for name in members if not name.suffix and name.name.startswith(f"{movies[0].stem}_0")]
        return movies[0], {name: members[name] for name in (*movies, *parts)} | beside
    are_channels = movies and all(channel_readings(name.name) or channel_readings(name.parent.name) for name in movies)
    if not (frames or is_set or are_channels):
        raise InputError(f"It holds {len(movies)} pictures or movies, not one movie. Unpack it first.")
    files = frames or movies
    shared = next(folder for folder in files[0].parents if all(name.is_relative_to(folder) for name in files))
    return shared, {name: members[name] for name in files} | beside


def _frames(members: Members) -> list[PurePosixPath]:
    found = []
    for folder in dict.fromkeys(name.parent for name in members if name.suffix.lower() in FRAME_SUFFIXES):
        names = [name.name for name in members if name.parent == folder and name.suffix.lower() in FRAME_SUFFIXES]
        runs = numbered_runs(name for name in names if not name.startswith("."))
        found += [folder / name for run in runs.values() if len(run) >= FEWEST_FRAMES for name in run]
    return found


def _zarr_root(members: Members) -> list[PurePosixPath]:
    marks = [name.parent for name in members if name.name in (".zattrs", "zarr.json")]
    return sorted(marks, key=lambda name: len(name.parts))[:1]
