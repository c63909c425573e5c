"""Flat stacks, in which channels or z planes take turns but every picture is counted as a frame."""

import math
import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError, SettingsError
from meinhardt_gui.formatting import counted
from meinhardt_gui.movie import Image
from meinhardt_gui.readers.movies.stack import Place, Stack
from meinhardt_gui.readers.movies.stills import TILES, tile_means

AS_FRAMES = "t"
LOOKED_AT = 96
FEWEST_TURNS = 4
FASTEST_OSCILLATION = 4
"""In frames. Nothing could be measured on a cell that came round faster."""
_COMPLAINT = "Its pictures repeat in groups of "
_NOUNS = {"C": "channel", "Z": "z plane"}


def parse_order(order: str) -> dict[str, int]:
    """From "c2z3" to the size of each axis, the fastest first. That of T is 0, since it takes what is left."""
    text = order.lower()
    parts = re.findall(r"([cz])([1-9]\d{0,3})|t", text + "t" * ("t" not in text))
    sizes = {axis.upper() or "T": int(size or 0) for axis, size in parts}
    if not re.fullmatch(r"([cz][1-9]\d{0,3}|t)+", text) or len(sizes) < len(parts):
        raise SettingsError(
            f"The order of a stack is written like c2, z5c2 or tc2, with what changes fastest first, not {order!r}."
        )
    return sizes


def complaint(period: int) -> str:
    return (
        f"{_COMPLAINT}{period}, as when channels or z planes take turns in a flat stack. Read as frames, they would "
        "give a wrong D. State their order."
    )


def period_in(message: str) -> int | None:
    """The size of the groups, if a message is that complaint."""
    found = re.search(rf"{_COMPLAINT}(\d+)", message)
    return int(found[1]) if found else None


def unflattened(stack: Stack, order: str) -> Stack:
    sizes = parse_order(order)
    group = math.prod(size or 1 for size in sizes.values())
    if group == 1:
        return stack
    for axis, noun in _NOUNS.items():
        if sizes.get(axis, 1) > 1 and stack.size(axis) > 1:
            raise InputError(f"It has {counted(stack.size(axis), noun)} of its own, so its frames cannot hold more.")
    sizes["T"], spare = divmod(stack.size("T"), group)
    if sizes["T"] < 2 or (spare and list(sizes)[-1] != "T"):
        raise InputError(f"Its {stack.size('T')} pictures do not make whole frames of {group} pictures each.")
    sizes = {axis: size for axis, size in sizes.items() if size > 1}

    def number(place: Place) -> int:
        return int(np.ravel_multi_index([place.get(axis, 0) for axis in sizes], list(sizes.values()), order="F"))

    def stamps(place: Place) -> list[float]:
        times = stack.stamps(place)
        return [times[number({"T": frame})] for frame in range(sizes["T"])] if len(times) == stack.size("T") else []

    parts = " and ".join(counted(sizes[axis], noun) for axis, noun in _NOUNS.items() if axis in sizes)
    note = f"Its {stack.size('T')} pictures were read as {sizes['T']} frames of {parts}."
    return replace(
        stack,
        sizes={**stack.sizes, **sizes},
        read=lambda place: stack.read({**place, **dict.fromkeys(sizes, 0), "T": number(place)}),
        stamps=stamps,
        notes=(note + f" The last {counted(spare, 'picture')} made no whole frame." * (spare > 0),),
        warnings=tuple(warning for warning in stack.warnings if "z slices" not in warning),
        planned_frames=0,
    )


def repeat_period(read: Callable[[int], Image | None], count: int, lossy: bool = False) -> int:
    """How many pictures take turns at the start of a stack of `count`, or 1 if they follow each other as frames do."""
    tiles = []
    for index in range(min(count, LOOKED_AT)):
        picture = read(index)
        if picture is None or min(picture.shape) < TILES:
            break
        tiles.append(tile_means(picture).ravel().astype(np.float32))
    if len(tiles) < 2 * FEWEST_TURNS:
        return 1
    pictures: Image = np.array(tiles)
    periods = range(2, len(pictures) // FEWEST_TURNS + 1)
    # A video's key frames come round regularly too, each with a small jump.
    return _alike_again(pictures, periods, count) or (0 if lossy else _jumps_again(pictures, periods)) or 1


def _alike_again(pictures: Array, periods: range, count: int) -> int:
    """The period after which the change from one picture to the next is the same again, and is then undone."""
    steps = np.diff(pictures, axis=0)
    steps /= np.maximum(np.linalg.norm(steps, axis=1, keepdims=True), 1e-30)
    products = steps @ steps.T
    alike = np.array([products.diagonal(lag).mean() for lag in range(len(steps))])

    def change(lag: int) -> float:
        return float(np.median(np.square(pictures[lag:] - pictures[:-lag]).sum(axis=1)))

    found = {}
    for period in periods:
        once, twice, between = alike[period], alike[2 * period], alike[period + 1 : 2 * period].mean()
        if once < 0.2 or twice < 0.1 or between > 0 or once < max(alike[period - 1], alike[period + 1]):
            continue
        # A cell that oscillates comes round too, but less closely than from frame to frame, and falls out of step.
        last = (len(steps) - period) // period * period
        if period > FASTEST_OSCILLATION and alike[period : last + 1 : period].min() < -0.3 * once:
            continue
        if change(period) < 0.9 * change(1) or (count % period == 0 and alike[last] > 0.8 * once):
            found[period] = once
    return min((period for period, once in found.items() if once > 0.85 * max(found.values())), default=0)


def _jumps_again(pictures: Array, periods: range) -> int:
    """Planes that are close together look alike, and the picture changes most where the next frame begins."""
    sizes = np.square(np.diff(pictures, axis=0)).sum(axis=1)
    for period in periods:
        turns = sizes[: len(sizes) // period * period].reshape(-1, period)
        wins = np.bincount(turns.argmax(axis=1), minlength=period)
        largest, next_largest = np.sort(np.median(turns, axis=0))[:-3:-1]
        by_chance = period * math.comb(len(turns), int(wins.max())) / float(period) ** wins.max()
        if wins.max() >= 0.9 * len(turns) and by_chance < 1e-5 and largest > 1.3 * next_largest:
            return period
    return 0
