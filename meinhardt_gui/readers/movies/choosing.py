"""From all that a file holds to one series, channel and plane, with its calibration."""

from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.formatting import counted, number
from meinhardt_gui.movie import Image, Movie, MovieReference
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.images.colours import COLOURS
from meinhardt_gui.readers.movies.stack import Stack
from meinhardt_gui.readers.options import ReadOptions
from meinhardt_gui.recording import Decision, Source

MAX_PIXELS = 100_000_000
# Time stamps wobble by a few percent even when the camera runs evenly.
EVEN_ENOUGH = 0.1


def chosen_movie(stacks: list[Stack], path: Path, options: ReadOptions, still: bool) -> Movie:
    if not stacks:
        raise InputError("It holds no pictures.")
    name = path.name if path.is_dir() else path.stem.removesuffix(".ome")
    draft = Draft(name, options)
    names = [stack.name for stack in stacks]
    usable = next((index for index, stack in enumerate(stacks, 1) if not _objection(stack, still)), 1)
    series = draft.pick("series", "series", dict(enumerate(names, 1)), usable)
    if draft.decisions["series"].source is Source.GUESS:
        reason = f"The file has {len(stacks)} series or stage positions, and number {series} was read."
        draft.decisions["series"] = replace(draft.decisions["series"], reason=reason)
    stack = stacks[series - 1]
    if objection := _objection(stack, still):
        raise InputError(objection)
    colours = min(stack.size("S"), len(COLOURS))
    channel_names = _channel_names(stack, colours)
    plane = _plane(stack.size("Z"), draft)

    def read(index: int, channel: int) -> Image | None:
        place = dict(zip("TCS", (index, *divmod(channel, colours)), strict=True))
        if isinstance(plane, int):
            return stack.read({**place, "Z": plane - 1})
        total = None
        for depth in range(stack.size("Z")):
            if (picture := stack.read({**place, "Z": depth})) is None:
                return None
            combine = np.maximum if plane == "max" else np.add
            total = picture.astype(np.float32) if total is None else combine(total, picture, out=total)
        return total if plane == "max" or total is None else total / stack.size("Z")

    brightest = max(range(colours), key=lambda colour: _light(read(0, colour))) if colours > 1 else 0
    channel = draft.pick("channel", "channel", dict(enumerate(channel_names, 1)), brightest + 1)
    frame_interval, frame_times = _timing(stack)
    return Movie(
        reference=MovieReference(
            path=str(path),
            series=series,
            channel=channel,
            plane=plane,
            n_frames=stack.size("T"),
            height=stack.size("Y"),
            width=stack.size("X"),
            pixel_size=options.pixel_size or stack.pixel_size,
        ),
        read=read,
        name=f"{name} series {series}" if len(stacks) > 1 else name,
        channel_names=tuple(label or f"Channel {index}" for index, label in enumerate(channel_names, 1)),
        series_names=tuple(label or f"Series {index}" for index, label in enumerate(names, 1)),
        n_planes=stack.size("Z"),
        frame_interval=frame_interval,
        frame_times=frame_times,
        decisions=draft.decisions,
        notes=stack.notes
        + ("The frames are unevenly spaced, and their own times are used.",) * (frame_times is not None),
        warnings=stack.warnings,
        lossy=stack.lossy,
        true_diffusivity=stack.true_diffusivity,
    )


def _objection(stack: Stack, still: bool) -> str:
    """Why a series cannot be outlined, if it cannot."""
    known = [f"{number(stack.pixel_size, 'µm', 5)} a pixel"] * (stack.pixel_size is not None)
    known += [f"{number(stack.frame_interval, 's', 3)} a frame"] * (stack.frame_interval is not None)
    calibration = f" ({', '.join(known)})" if known else ""
    if stack.size("Y") == 1 or stack.size("X") == 1:
        missing = "Y" if stack.size("Y") == 1 else "X"
        return (
            f"It has no {missing} axis: it is a line scan or a side view of {counted(stack.size('T'), 'frame')}"
            f"{calibration}. Outlining needs pictures of the cell in X and Y over time."
        )
    if stack.size("T") == 1 and not still:
        return f"It holds a single time point{calibration}, so there is no change to measure. Open a time-lapse."
    if stack.size("Y") * stack.size("X") > MAX_PIXELS:
        return f"Its frames have more than {MAX_PIXELS // 10**6} million pixels. Crop it around the cell."
    if stack.pixel_size and stack.pixel_height and abs(stack.pixel_height / stack.pixel_size - 1) > 0.02:
        return (
            f"Its pixels are not square ({stack.pixel_size:.4g} × {stack.pixel_height:.4g} µm). "
            "Make them so with Image > Scale in Fiji."
        )
    return ""


def _channel_names(stack: Stack, colours: int) -> list[str]:
    named = list(stack.channel_names) if len(stack.channel_names) == stack.size("C") else [""] * stack.size("C")
    return named if colours == 1 else [f"{name} {colour}".strip() for name in named for colour in COLOURS[:colours]]


def _light(picture: Image | None) -> float:
    return 0.0 if picture is None else float(picture.mean())


def _plane(count: int, draft: Draft) -> int | Literal["max", "mean"]:
    """By default the middle plane: a projection lays the cell's top and bottom over its rim."""
    asked = draft.options.plane
    if isinstance(asked, int) and not 1 <= asked <= count:
        raise InputError(f"It has {counted(count, 'z plane')}, so plane {asked} cannot be read.")
    if count == 1:
        return 1
    plane = asked or (count + 1) // 2
    reason = "" if asked else f"The file has {count} z planes, and the middle one, {plane}, was read."
    choices = (f"1..{count}", "max", "mean")
    draft.decisions["plane"] = Decision(str(plane), Source.USER if asked else Source.GUESS, reason, choices)
    return plane


def _timing(stack: Stack) -> tuple[float | None, Array | None]:
    """The clock comes before the nominal interval, which a busy microscope does not keep."""
    times = np.array(stack.stamps({}), dtype=np.float64)
    steps = np.diff(times)
    if steps.size == 0 or not (steps > 0).all():
        return stack.frame_interval, None
    usual = float(np.median(steps))
    even = len(times) != stack.size("T") or np.abs(steps / usual - 1).max() < EVEN_ENOUGH
    if even:
        usual = float(steps.mean())
    keeps_pace = stack.frame_interval is not None and abs(usual / stack.frame_interval - 1) < 0.01
    return stack.frame_interval if keeps_pace else usual, None if even else times - times[0]
