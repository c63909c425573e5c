"""A zip that holds one movie. It is unpacked to a scratch folder, since a zip cannot be read out of order."""

import shutil
import tempfile
import zipfile
from collections.abc import Collection
from contextlib import ExitStack
from pathlib import Path, PurePosixPath

from meinhardt_gui.errors import InputError
from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.movies.frames import FEWEST_FRAMES, numbered

CHUNK = 4_000_000


def holds_movie(path: Path, suffixes: Collection[str]) -> bool:
    with zipfile.ZipFile(path) as archive:
        return bool(movie_members(archive, suffixes))


def movie_members(archive: zipfile.ZipFile, suffixes: Collection[str]) -> list[zipfile.ZipInfo]:
    """The numbered frames in a zip, or else its files of a movie format."""
    members = {
        Path(member.filename): member
        for member in archive.infolist()
        if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
    }
    frames = numbered(members)
    if len(frames) >= FEWEST_FRAMES and len({frame.parent for frame in frames}) == 1:
        return [members[frame] for frame in frames]
    return [member for path, member in members.items() if path.suffix.lower() in suffixes]


def unpacked(path: Path, suffixes: Collection[str], resources: ExitStack, monitor: Monitor) -> Path:
    """The movie file or the folder of frames, which lasts as long as `resources`."""
    with zipfile.ZipFile(path) as archive:
        members = movie_members(archive, suffixes)
        names = [Path(member.filename.replace("\\", "/")) for member in members]
        if not members or (len(members) > 1 and len({name.name for name in numbered(names)}) < FEWEST_FRAMES):
            raise InputError(f"It holds {len(members)} pictures or movies, not one movie. Unpack it first.")
        if any(member.flag_bits & 1 for member in members):
            raise InputError("It has a password. Unpack it first.")
        scratch = tempfile.TemporaryDirectory(prefix="meinhardt-", ignore_cleanup_errors=True)
        folder = Path(resources.enter_context(scratch))
        total, done = sum(member.file_size for member in members), 0
        if total > shutil.disk_usage(folder).free:
            raise InputError(f"There is no room for its {total / 1e6:,.0f} MB in {folder.parent}. Unpack it elsewhere.")
        for member, name in zip(members, names, strict=True):
            with archive.open(member) as source, (folder / name.name.replace(":", "_")).open("wb") as target:
                while chunk := source.read(CHUNK):
                    done += target.write(chunk)
                    monitor.report(done / total, "Unpacking the movie")
    return folder if len(members) > 1 else next(folder.iterdir())
