"""From all that a file holds to one series, channel and plane, with its calibration."""

from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.formatting import counted, number
from meinhardt_gui.movie import Image, Movie, MovieReference
from meinhardt_gui.readers.draft import Draft, Unsettled
from meinhardt_gui.readers.images.colours import COLOURS
from meinhardt_gui.readers.movies import flat
from meinhardt_gui.readers.movies.names import TRANSMITTED
from meinhardt_gui.readers.movies.stack import Stack
from meinhardt_gui.readers.options import ReadOptions
from meinhardt_gui.readers.units import ONE_SECOND, scale_objection
from meinhardt_gui.recording import Decision, Source

MAX_PIXELS = 100_000_000
# Time stamps wobble by a few percent even when the camera runs evenly.
EVEN_ENOUGH = 0.1


def chosen_movie(stacks: list[Stack], path: Path, name: str, options: ReadOptions, still: bool) -> Movie:
    if not stacks:
        raise InputError("It holds no pictures.")
    draft = Draft(name, options)
    names = [stack.name for stack in stacks]
    series, is_alone = _series(stacks, draft, still)
    stack = stacks[series - 1]
    if objection := objection_to(stack, still):
        raise InputError(objection)
    stack = flat.unflattened(stack, options.stack_order or flat.AS_FRAMES)
    if objection := scale_objection(stack.pixel_size):
        warnings = (objection,) * (options.pixel_size is None and options.contour_length is None)
        stack = replace(stack, pixel_size=None, warnings=stack.warnings + warnings)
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
    fluorescent = next((index for index, each in enumerate(channel_names) if not TRANSMITTED.search(each)), 0)
    channel = draft.pick("channel", "channel", dict(enumerate(channel_names, 1)), (brightest or fluorescent) + 1)
    if options.stack_order is None and not still:
        place = dict(zip("CS", divmod(channel - 1, colours), strict=True)) | {"Z": (stack.size("Z") - 1) // 2}
        period = flat.repeat_period(lambda index: stack.read({**place, "T": index}), stack.size("T"), stack.lossy)
        if period > 1:
            raise Unsettled(flat.complaint(period), draft, "stack_order", (f"c{period}", f"z{period}", flat.AS_FRAMES))
    frame_interval, frame_times = _timing(stack, draft)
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
            files=options.files,
            stack_order=options.stack_order,
        ),
        read=read,
        name=name if is_alone else f"{name} series {series}",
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
        members=stack.members,
        planned_frames=stack.planned_frames,
    )


def _series(stacks: list[Stack], draft: Draft, still: bool) -> tuple[int, bool]:
    """Its number, and whether it is the only one in the file itself. The others of a set have files of their own."""
    own = [number for number, stack in enumerate(stacks, 1) if not stack.elsewhere] or [1]
    usable = next((number for number in own if not objection_to(stacks[number - 1], still)), own[0])
    series = draft.pick("series", "series", {number: stack.name for number, stack in enumerate(stacks, 1)}, usable)
    decision = draft.decisions["series"]
    if decision.source is Source.GUESS and len(own) == 1:
        draft.decisions["series"] = replace(decision, source=Source.FILE, reason="It is the file's own series.")
    elif decision.source is Source.GUESS:
        reason = f"The file has {len(stacks)} series or stage positions, and number {series} was read."
        draft.decisions["series"] = replace(decision, reason=reason)
    return series, own == [series]


def objection_to(stack: Stack, still: bool = False) -> str:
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


def _timing(stack: Stack, draft: Draft) -> tuple[float | None, Array | None]:
    """The clock comes before the nominal interval, which a busy microscope does not keep."""
    times = np.array(stack.stamps({}), dtype=np.float64)
    known = np.flatnonzero(np.isfinite(times))
    steps = np.diff(times[known]) / np.diff(known)
    interval, frame_times, is_clocked = stack.frame_interval, None, steps.size > 0 and bool((steps > 0).all())
    if is_clocked:
        usual = float(np.median(steps))
        if len(times) != stack.size("T") or np.abs(steps / usual - 1).max() < EVEN_ENOUGH:
            usual = float(np.ptp(times[known]) / np.ptp(known))
        else:
            # A frame without a stamp is as far behind the usual pace as its neighbours are.
            frames = np.arange(len(times))
            frame_times = usual * frames + np.interp(frames, known, times[known] - times[known[0]] - usual * known)
            frame_times -= frame_times[0]
        if interval is None or abs(usual / interval - 1) >= 0.01:
            interval = usual
    doubt = ""
    if interval and not is_clocked and (draft.options.stack_order or flat.AS_FRAMES) != flat.AS_FRAMES:
        doubt = f"The file's {interval:g} s were taken as the time from frame to frame, not from picture to picture."
    elif interval == 1 and not (is_clocked and np.ptp(steps) > 1e-6):
        doubt = ONE_SECOND
    if doubt:
        draft.found_interval(interval, doubt, Source.GUESS)
    return interval, frame_times
