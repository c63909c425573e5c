"""One movie from many files: a picture for each frame and plane, a stack for each channel, or a stack in parts."""

import math
import re
import struct
from bisect import bisect_right
from collections.abc import Collection, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from itertools import accumulate
from pathlib import Path, PurePosixPath

import numpy as np

from meinhardt_gui.errors import InputError
from meinhardt_gui.formatting import counted
from meinhardt_gui.movie import Image
from meinhardt_gui.readers.movies import tiff
from meinhardt_gui.readers.movies.micro_manager import read_log
from meinhardt_gui.readers.movies.names import FRAME, PART, PLANE, Channel, channel_readings, matching
from meinhardt_gui.readers.movies.stack import Place, Stack, picture_at

FRAME_SUFFIXES = (*tiff.SUFFIXES, ".png", ".jpg", ".jpeg", ".bmp")
FOLDER_OF_FRAMES = "Folder of frames"

Numbers = tuple[float, ...]
Files = dict[Path, dict[str, Numbers]]


def open_sequence(folder: Path, patterns: Sequence[str], resources: ExitStack) -> Stack:
    """The movie with a channel for each pattern."""
    runs = [matching(folder, pattern) for pattern in patterns]
    for pattern, files in zip(patterns, runs, strict=True):
        if not files:
            raise InputError(f'It has no file named like "{pattern}".')
    counted_in = [{numbers[FRAME] for numbers in files.values() if FRAME in numbers} for files in runs]
    # Channels that count their frames alike share the count, so that one may start late or skip frames.
    shared = set().union(*counted_in) if set.intersection(*counted_in) else None
    stacks = [
        _open_frames(files, frame_indices(shared or own), resources) if own else _open_stacks(files, resources)
        for files, own in zip(runs, counted_in, strict=True)
    ]
    return _as_channels(stacks, patterns)


def open_picture(path: Path, resources: ExitStack) -> Stack:
    if path.suffix.lower() in tiff.SUFFIXES:
        return next(stack for stack in tiff.open_pictures(path, resources) if not stack.elsewhere)
    import PIL.Image

    with PIL.Image.open(path) as file:
        values, lossy = np.asarray(file), file.format == "JPEG"
    axes = "YXS"[: values.ndim]
    sizes = dict(zip(axes, values.shape, strict=True))
    return Stack(sizes=sizes, read=lambda place: picture_at(values, axes, place), lossy=lossy)


def frame_indices(numbers: Collection[Numbers]) -> dict[Numbers, int]:
    """Frames keep their spacing, so that a missing file becomes a gap. Times of day say nothing but the order."""
    distinct = sorted(set(numbers))
    first = [each[0] for each in distinct]
    steps = np.diff(first)
    is_clock = all(re.fullmatch(r"(20\d{6})?([01]?\d|2[0-3])[0-5]\d[0-5]\d", f"{each:.0f}") for each in first)
    if len(steps) and steps.min() > 0 and not is_clock and np.median(steps) == steps.min():
        slots = (np.array(first) - first[0]) / steps.min()
        if np.allclose(slots, slots.round(), rtol=0, atol=1e-6) and slots[-1] < 20 * len(distinct):
            return dict(zip(distinct, slots.round().astype(int).tolist(), strict=True))
    return {each: rank for rank, each in enumerate(distinct)}


def shared_reading(patterns: Sequence[str]) -> list[Channel]:
    """How each pattern names its channel, by the reading under which they are otherwise most alike."""
    paths = [PurePosixPath(pattern) for pattern in patterns]
    in_folders = len({path.parent for path in paths}) > 1
    readings = [channel_readings(path.parent.name if in_folders else path.name) for path in paths]
    for rest in (reading.rest for reading in readings[0]):
        alike = [next((each for each in own if each.rest == rest), None) for own in readings]
        if all(alike):
            return [each for each in alike if each]
    if in_folders:
        return [Channel("", name=path.parent.name) for path in paths]
    return [Channel("", name=name) for name in _differences([path.stem for path in paths])]


def _differences(stems: list[str]) -> list[str]:
    words = [re.split(r"[ _.-]+", stem) for stem in stems]
    common = set.intersection(*map(set, words))
    return [" ".join(word for word in own if word not in common and "{" not in word) for own in words]


def _open_frames(files: Files, frames: dict[Numbers, int], resources: ExitStack) -> Stack:
    planes = sorted({numbers.get(PLANE, ()) for numbers in files.values()})
    paths: dict[tuple[int, int], Path] = {}
    for path, numbers in files.items():
        other = paths.setdefault((frames[numbers[FRAME]], planes.index(numbers.get(PLANE, ()))), path)
        if other != path:
            raise InputError(f"{other.name} and {path.name} have the same number. Take one out of the folder.")
    start = paths[min(paths)]
    with ExitStack() as briefly:
        first = _one_frame(start, briefly)
        is_stamped = len(first.stamps({})) > 0
    log, count = read_log(start.parent), max(frames.values()) + 1

    def read(place: Place) -> Image | None:
        path = paths.get((place.get("T", 0), place.get("Z", 0) * (len(planes) > 1)))
        if path is None:
            return None
        with ExitStack() as briefly:
            try:
                picture = _one_frame(path, briefly)
            except (ValueError, OSError, struct.error) as error:
                raise InputError(f"{path.name} is damaged. Take it out of the folder, to leave a gap.") from error
            if any(picture.size(axis) != first.size(axis) for axis in "YXS"):
                raise InputError(f"{path.name} differs in size from {start.name}. Take it out of the folder.")
            within = {axis: index for axis, index in place.items() if axis != "T" and first.size(axis) > 1}
            return picture.read(within) if all(index < picture.size(axis) for axis, index in within.items()) else None

    def stamp(path: Path | None) -> float:
        if path is None or path.name in log.stamps or not is_stamped:
            return log.stamps.get(path.name if path else "", math.nan)
        # A damaged file is named when its frame is read.
        with suppress(Exception), ExitStack() as briefly:
            return next(iter(_one_frame(path, briefly).stamps({})), math.nan)
        return math.nan

    missing = count - len({frame for frame, _ in paths})
    return replace(
        first,
        sizes={**first.sizes, "T": count} | ({"Z": len(planes)} if len(planes) > 1 else {}),
        read=read,
        format=FOLDER_OF_FRAMES,
        name="",
        channel_names=[log.channels[start.name]] if start.name in log.channels else first.channel_names,
        pixel_size=first.pixel_size or log.pixel_size,
        frame_interval=first.frame_interval or log.frame_interval,
        stamps=lambda _: [stamp(paths.get((frame, min(paths)[1]))) for frame in range(count)],
        notes=(f"There is no file for {counted(missing, 'frame')} of the series of {start.name}.",) * (missing > 0),
        warnings=(),
        members=(*(paths[place] for place in sorted(paths)), *filter(None, [log.path])),
        planned_frames=0,
    )


def _one_frame(path: Path, resources: ExitStack) -> Stack:
    """Several pictures of one moment are planes, or channels if they are few and nothing says what they are."""
    stack = open_picture(path, resources)
    for axis in "T" + tiff.UNLABELLED_AXES:
        if stack.size(axis) > 1:
            are_planes = stack.size(axis) >= tiff.FEWEST_PLAIN_FRAMES or stack.format.startswith("MetaMorph")
            stack = stack.renamed(axis, "Z" if are_planes else "C")
    return stack


def _open_stacks(files: Files, resources: ExitStack) -> Stack:
    """Whole movies, which are one alone, or the parts or planes of one."""
    paths = sorted(files, key=lambda path: tuple(files[path].values()))
    stacks = [tiff.with_time_axis(open_picture(path, resources)) for path in paths]
    first = replace(stacks[0], members=tuple(paths))
    for path, stack in zip(paths, stacks, strict=True):
        if any(stack.size(axis) != first.size(axis) for axis in "CZYXS"):
            raise InputError(f"{path.name} differs in size from {paths[0].name}, so they are not one movie.")
    if len(stacks) == 1:
        return first
    if PART not in files[paths[0]]:
        sizes = {**first.sizes, "Z": len(stacks), "T": min(stack.size("T") for stack in stacks)}
        return replace(first, sizes=sizes, read=lambda place: stacks[place.get("Z", 0)].read({**place, "Z": 0}))
    starts = [0, *accumulate(stack.size("T") for stack in stacks)]

    def read(place: Place) -> Image | None:
        part = bisect_right(starts, place.get("T", 0)) - 1
        return stacks[part].read({**place, "T": place.get("T", 0) - starts[part]})

    return replace(
        first,
        sizes={**first.sizes, "T": starts[-1]},
        read=read,
        stamps=lambda place: [stamp for stack in stacks for stamp in stack.stamps(place)],
        notes=(f"{counted(len(paths), 'stack')} were read one after another, from {paths[0].name} on.",),
    )


def _as_channels(stacks: list[Stack], patterns: Sequence[str]) -> Stack:
    first = stacks[0]
    readings = shared_reading(patterns)
    if len(stacks) == 1:
        is_named = any(first.channel_names) or first.size("C") > 1 or not readings[0].certain
        return first if is_named else replace(first, channel_names=[readings[0].name])
    for stack, pattern in zip(stacks, patterns, strict=True):
        if any(stack.size(axis) != first.size(axis) for axis in "YX"):
            raise InputError(f'"{pattern}" and "{patterns[0]}" differ in size, so they are not channels of one movie.')
    owners = [(stack, channel) for stack in stacks for channel in range(stack.size("C"))]
    names = [
        (reading.name if stack.size("C") == 1 else "") or dict(enumerate(stack.channel_names)).get(channel, "")
        for stack, reading in zip(stacks, readings, strict=True)
        for channel in range(stack.size("C"))
    ]

    def read(place: Place) -> Image | None:
        stack, channel = owners[place.get("C", 0)]
        if place.get("T", 0) >= stack.size("T"):
            return None
        # A channel that was taken in one plane only serves for all.
        own = {**place, "C": channel, "Z": min(place.get("Z", 0), stack.size("Z") - 1)}
        if stack.size("S") == 1:
            return stack.read(own)
        # Exports tint each channel, and the brightest colour holds its values.
        colours = [stack.read({**own, "S": colour}) for colour in range(min(stack.size("S"), 3))]
        return None if colours[0] is None else np.max([each for each in colours if each is not None], axis=0)

    joined = ", ".join(patterns)
    return replace(
        first,
        sizes={axis: max(stack.size(axis) for stack in stacks) for axis in "TZYX"} | {"C": len(owners)},
        read=read,
        channel_names=names,
        pixel_size=next((stack.pixel_size for stack in stacks if stack.pixel_size), None),
        stamps=max(stacks, key=lambda stack: (stack.size("T"), len(stack.members))).stamps,
        lossy=any(stack.lossy for stack in stacks),
        notes=(*dict.fromkeys(note for stack in stacks for note in stack.notes), f"Its channels are {joined}."),
        members=tuple(dict.fromkeys(path for stack in stacks for path in stack.members)),
    )
