"""Which of a folder's pictures make up movies, as their frames, planes, parts or channels."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from meinhardt_gui.errors import InputError
from meinhardt_gui.movie import Image
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.readers.declaration import Format
from meinhardt_gui.readers.movies import names, stills, tiff
from meinhardt_gui.readers.movies.names import FRAME, PART, PLACEHOLDER, TRANSMITTED, Channel
from meinhardt_gui.readers.movies.sequence import (
    FOLDER_OF_FRAMES,
    FRAME_SUFFIXES,
    open_picture,
    open_sequence,
    shared_reading,
)
from meinhardt_gui.readers.movies.stack import Stack

FEWEST_FRAMES = tiff.FEWEST_PLAIN_FRAMES
# A folder with more pictures of one scene than this is a movie, however little they change.
MOST_KYMOGRAPHS = 30
MOST_CHANNELS = 8
MASK_NAME = re.compile(r"[ _-]?(?<![a-z])(cp_)?(masks?|labels?|seg(mented|mentation)?|binary)(?![a-z])", re.IGNORECASE)
BY_PRODUCT = re.compile(
    r"_thumb|c\d\+\d|_(cp_output|flows|dP|outlines|overlay|probabilities)(_\w+)?\.\w+$", re.IGNORECASE
)
_KYMOGRAPH_NAME = re.compile(r"kymo|_fluoch\d|signalmap", re.IGNORECASE)

Patterns = tuple[str, ...]
"""One for each channel of a movie."""


@dataclass(frozen=True)
class _Run:
    """A movie, or one channel of it."""

    pattern: str
    shape: tuple[int, int]
    frames: int
    picture: Image


def movies_in(
    folder: Path, taken: Collection[Path] = (), monitor: Monitor = UNWATCHED, trusting: bool = False
) -> list[Patterns]:
    """The movies of several files each, in the folder itself or in its folders for channels.

    With `trusting`, any numbered pictures are frames, whatever they show.
    """
    inner = [path for path in _listed(folder, taken) if path.is_dir() and _may_be_channel(path)]
    own = _joined(_runs(folder, "", taken, monitor, trusting), in_folders=False)
    runs = [run for path in inner for run in _runs(path, f"{path.name}/", taken, monitor, trusting)] * (len(inner) > 1)
    found = [each for each in own if len(each) > 1 or PLACEHOLDER.search(each[0])]
    found += [each for each in _joined(runs, in_folders=True) if len(each) > 1]
    return sorted(found, key=lambda patterns: names.natural_order(patterns[0]))


def movie_name(folder: Path, patterns: Sequence[str]) -> str:
    """The folder's name if the movie is alone in it, and otherwise what its files' names share."""
    files = [PurePosixPath(pattern).name for pattern in patterns]
    name = names.plain_name((shared_reading(files)[0].rest if len(set(files)) > 1 else "") or files[0])
    is_part = re.fullmatch(r"Default|Pos\d+", folder.name)
    place = f"{folder.absolute().parent.name} {folder.name}" if is_part else folder.absolute().name
    own = {path.name for pattern in patterns for path in names.matching(folder, pattern)}
    others = [path.name for path in _pictures((folder / patterns[0]).parent) if path.name not in own]
    others = [each for each in others if not MASK_NAME.search(each)]
    is_alone = len(others) < FEWEST_FRAMES if FRAME in patterns[0] else not others and "/" in patterns[0]
    return place if is_alone or not name else name


def holds_masks(path: Path) -> bool:
    with suppress(Exception), ExitStack() as resources:  # A damaged file is left for its reader to explain.
        picture = open_picture(path, resources).read({})
        return picture is not None and (stills.is_labels(picture) or not picture.any())
    return False


def open_folder(folder: Path, resources: ExitStack, monitor: Monitor, trusting: bool = False) -> list[Stack]:
    found = movies_in(folder, monitor=monitor.quiet(), trusting=trusting)
    if not found:
        raise InputError("It holds no numbered frames, such as frame_001.tif, frame_002.tif and so on.")
    return [replace(open_sequence(folder, each, resources), name=movie_name(folder, each)) for each in found]


def _listed(folder: Path, taken: Collection[Path] = ()) -> list[Path]:
    paths = (path for path in folder.iterdir() if not path.name.startswith((".", "__")) and path not in taken)
    return sorted(paths, key=names.natural_order)


def _pictures(folder: Path, taken: Collection[Path] = ()) -> list[Path]:
    paths = (path for path in _listed(folder, taken) if path.suffix.lower() in FRAME_SUFFIXES)
    return [path for path in paths if not BY_PRODUCT.search(path.name) and path.is_file() and path.stat().st_size]


def _may_be_channel(folder: Path) -> bool:
    """By its own name, or since the names of all its pictures give one and the same channel."""
    with suppress(OSError):
        numbers = (_numbered_channel(path.name) for path in _listed(folder) if path.suffix.lower() in FRAME_SUFFIXES)
        first = next(numbers, None)
        return bool(names.channel_readings(folder.name)) or (
            first is not None and all(each == first for each in numbers)
        )
    return False


def _numbered_channel(name: str) -> int | None:
    return next((each.number for each in names.channel_readings(name) if each.certain), None)


def is_copy(path: Path) -> bool:
    """Whether a picture has a TIFF of the same name beside it."""
    is_tiff = path.suffix.lower() in tiff.SUFFIXES
    return not is_tiff and any(path.with_suffix(suffix).is_file() for suffix in (".tif", ".TIF", ".tiff"))


def _runs(folder: Path, prefix: str, taken: Collection[Path], monitor: Monitor, trusting: bool) -> list[_Run]:
    """Numbered frames, stacks in parts, and whole stacks whose names may be those of channels."""
    found = []
    for pattern, files in names.numbered_runs(path.name for path in _pictures(folder, taken)).items():
        monitor.check()
        if (_KYMOGRAPH_NAME.search(pattern) and not trusting) or is_copy(folder / files[0]):
            continue
        if len(files) > 1 and _is_of_a_set(folder / files[0]):
            continue
        if len(files) > 1 and (run := _numbered(folder, pattern, files, trusting)):
            found.append(run)
            continue
        for name in files:
            monitor.check()
            if (prefix or names.channel_readings(name)) and (run := _whole(folder / name)):
                found.append(run)
    return [replace(run, pattern=prefix + run.pattern) for run in found]


def _is_of_a_set(path: Path) -> bool:
    """The description of an OME-TIFF set knows its files better than their names do."""
    with suppress(Exception), ExitStack() as resources:
        return path.suffix.lower() in tiff.SUFFIXES and len(open_picture(path, resources).members) > 1
    return False


def _numbered(folder: Path, pattern: str, files: list[str], trusting: bool) -> _Run | None:
    """Numbered kymographs, masks or movies are not the frames of one movie."""
    # The format libraries raise all kinds of exception on a damaged file, which is left for its reader to explain.
    with suppress(Exception), ExitStack() as resources:
        first = open_picture(folder / files[0], resources)
        are_stacks = tiff.with_time_axis(first).size("T") >= FEWEST_FRAMES or first.size("T") > 1
        is_timed = names.counts_frames(pattern)
        if FRAME not in pattern and not are_stacks:
            return None
        is_z_stack = is_timed and (first.size("T") == 1 or first.format.startswith("MetaMorph"))
        if (FRAME in pattern and are_stacks and not is_z_stack) or _is_saved_kymograph(folder / files[0]):
            return None
        stack = open_sequence(folder, [pattern], resources)
        middle = {"Z": (stack.size("Z") - 1) // 2}
        read = (_brightest(stack, {**middle, "T": index}) for index in range(min(stack.size("T"), 20)))
        pictures = [picture for _, picture in zip(range(FEWEST_FRAMES), filter(_is_there, read), strict=False)]
        if stack.size("T") < FEWEST_FRAMES or stills.is_labels(pictures[0]):
            return None
        if MASK_NAME.search(pattern) and not pictures[0].any():
            return None
        is_sure = trusting or is_timed or PART in pattern or first.format.startswith(("MetaMorph", "Micro-Manager"))
        if is_sure or _show_a_movie(pictures, stack.size("T")):
            return _Run(pattern, (stack.size("Y"), stack.size("X")), stack.size("T"), pictures[0])
    return None


def _whole(path: Path) -> _Run | None:
    with suppress(Exception), ExitStack() as resources:
        if path.suffix.lower() in tiff.SUFFIXES and tiff.holds_frames(path):
            stack, *others = tiff.open_tiff(path, resources, UNWATCHED)
            picture = _brightest(stack, {})
            is_plain = not (others or stack.members) and stack.size("C") == len(stack.positions()) == 1
            if is_plain and _is_there(picture) and not stills.is_labels(picture):
                return _Run(path.name, (stack.size("Y"), stack.size("X")), stack.size("T"), picture)
    return None


def _brightest(stack: Stack, place: dict[str, int]) -> Image:
    colours = [stack.read({**place, "S": colour}) for colour in range(min(stack.size("S"), 3))]
    return max((each for each in colours if each is not None), key=lambda each: each.mean(), default=stills.NOTHING)


def _is_there(picture: Image) -> bool:
    return picture.size > 0


def _show_a_movie(pictures: list[Image], count: int) -> bool:
    if all(map(stills.is_still, pictures)):
        return True
    if len(pictures) < 3 or not all(map(stills.show_same_scene, pictures, pictures[1:])):
        return False
    # Kymographs of cells that all turn round in the same way show one scene too.
    if sum(map(stills.is_ring, pictures)) >= len(pictures) / 2:
        return False
    return count > MOST_KYMOGRAPHS or stills.change_in_order(pictures) or all(map(stills.is_field, pictures))


def _joined(runs: Iterable[_Run], in_folders: bool) -> list[Patterns]:
    """Runs whose names differ only in the channel, and whose pictures fit each other, are one movie."""
    free = {run.pattern: run for run in runs}
    candidates: dict[tuple[str, str], dict[str, Channel]] = defaultdict(dict)
    for pattern in free:
        folder, _, name = pattern.rpartition("/")
        for channel in names.channel_readings(folder if in_folders else name):
            rests = [name, *(each.rest for each in names.channel_readings(name))] if in_folders else [""]
            # Folders such as ch1 and ch2 that hold one run each need no more.
            is_alone = in_folders and channel.certain and sum(each.startswith(f"{folder}/") for each in free) == 1
            for rest in rests + ["*"] * is_alone:
                candidates[channel.rest, rest].setdefault(pattern, channel)
        for channel in names.channel_readings(name) if in_folders else ():
            if channel.certain:
                candidates["", channel.rest].setdefault(pattern, channel)
    found = []
    for group in sorted(candidates.values(), key=len, reverse=True):
        channels = {pattern: channel for pattern, channel in group.items() if pattern in free}
        if _are_channels([free[pattern] for pattern in channels], list(channels.values())):
            found.append(tuple(sorted(channels, key=lambda each: (group[each].number or 0, names.natural_order(each)))))
            free = {pattern: run for pattern, run in free.items() if pattern not in channels}
    return found + [(pattern,) for pattern in free]


def _are_channels(runs: list[_Run], channels: list[Channel]) -> bool:
    labels = {channel.name.casefold() if channel.number is None else channel.number for channel in channels}
    if not 1 < len(labels) == len(runs) <= MOST_CHANNELS or len({run.shape for run in runs}) > 1:
        return False
    counts, are_frames = [run.frames for run in runs], FRAME in runs[0].pattern
    if all(channel.certain for channel in channels):
        return are_frames or max(counts) - min(counts) <= 1
    # c1.tif and c2.tif are as likely two cells, and GFP and RFP may be two cell lines.
    if max(counts) - min(counts) > 1 or not (are_frames or channels[0].name):
        return False
    lit = [run.picture for run, channel in zip(runs, channels, strict=True) if not TRANSMITTED.search(channel.name)]
    return all(stills.light_overlaps(lit[0], picture) for picture in lit[1:])


def _is_saved_kymograph(path: Path) -> bool:
    """Simulations from one starting state do look alike, but they say what they are."""
    with path.open("rb") as file:
        return b"kymograph" in file.read(4096).replace(b"\0", b"").lower()


FOLDER = Format(name=FOLDER_OF_FRAMES, is_folder=True, test=lambda path: bool(movies_in(path)), open_movie=open_folder)
