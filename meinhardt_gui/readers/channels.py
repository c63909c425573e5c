"""All the channels of a cell as one recording, from a reader that reads one channel at a time."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.recording import Decision, Flaw, Recording, Source

MOST_CHANNELS = 16
NOT_A_SIGNAL = re.compile(r"(?<![a-z])(sd|sem|var|variance|err|error|bg)(?![a-z])|std|background|cytoplasm", re.I)
# What is settled for the channel on show holds for the others, so that they all come to lie the same way.
_SHARED = ("time_axis", "padding", "empty_rows")

Reading = tuple[Recording, Array | None]
"""With the time that its table gives each frame."""


def with_every_channel(read: Callable[[Draft], list[Recording]], draft: Draft) -> list[Recording]:
    """`read` must offer the channels through the decision "channel", and read the one that the options ask for."""
    blank = draft.for_cell("")
    cells = read(draft)
    offered = {number for cell in cells for number in _offered(cell)}
    if not 1 < len(offered) <= MOST_CHANNELS or any(cell.other_maps for cell in cells):
        return cells
    # Cells may differ in what had to be guessed for them.
    values = {
        option: {cell.decisions[option].value for cell in cells if option in cell.decisions} for option in _SHARED
    }
    settled: dict[str, Any] = {option: own.pop() for option, own in values.items() if len(own) == 1}
    found: dict[str, dict[int, Reading]] = {cell.name: {} for cell in cells}
    for number in sorted(offered):
        if all(cell.channel == number for cell in cells):
            continue
        own = replace(blank.for_cell(""), options=replace(draft.options, channel=number, **settled), row_labels={})
        with suppress(InputError):
            for cell in read(own):
                found.get(cell.name, {})[number] = cell, own.row_labels.get(cell.name)
    return [_joined(cell, found[cell.name], draft) for cell in cells]


def sibling_channel(path: Path, own: int, files: dict[int, Path], draft: Draft) -> Path:
    """The file of the channel that was asked for, where a tool gives each a file. `path` is that of channel `own`."""
    files = dict(sorted((files | {own: path}).items()))
    draft.channel = draft.options.channel or own
    if draft.channel not in files:
        raise InputError(f"It is channel {own}, and there is no map of channel {draft.channel} in the same folder.")
    source = Source.USER if draft.options.channel else Source.FILE
    draft.decisions["channel"] = Decision(str(draft.channel), source, "From the file's name.", tuple(map(str, files)))
    return files[draft.channel]


def _offered(cell: Recording) -> dict[int, str]:
    choices = cell.decisions["channel"].choices if "channel" in cell.decisions else ()
    names = {int(number): name for number, _, name in (choice.partition(": ") for choice in choices)}
    return {number: name for number, name in names.items() if number == cell.channel or not NOT_A_SIGNAL.search(name)}


def _joined(cell: Recording, others: dict[int, Reading], draft: Draft) -> Recording:
    names, chosen = _offered(cell), cell.channel or 1
    channels, warnings = {chosen: cell.values}, []
    for number in sorted(names.keys() - {chosen}):
        values = _on_grid((cell, draft.row_labels.get(cell.name)), others[number]) if number in others else None
        if values is None:
            warnings.append(
                f"Channel {number} was left out: it cannot be read on the frames and positions of channel {chosen}. "
                "Choose it to read it on its own."
            )
        else:
            channels[number] = values
    if len(names) < 2:
        return cell
    own = Draft(cell.name, draft.options, decisions=dict(cell.decisions), signal=cell.signal)
    own.found_channels(channels, chosen, names)
    maps = tuple(replace(each, clipped=Flaw.CLIPPED in others[each.channel or 0][0].flaws) for each in own.other_maps)
    kept: dict[str, Any] = {"signal": own.signal, "other_maps": maps, "decisions": own.decisions}
    return replace(cell, warnings=(*cell.warnings, *warnings), **kept)


def _on_grid(shown: Reading, other: Reading) -> Array | None:
    """The other channel's values on the frames of the one on show. It may lack some, or be taken a little later."""
    (cell, times), (channel, own_times) = shown, other
    if channel.n_positions != cell.n_positions:
        return None
    if times is None or own_times is None or (len(times), len(own_times)) != (cell.n_frames, channel.n_frames):
        return channel.values if channel.n_frames == cell.n_frames else None
    step = np.median(np.diff(times))
    if len(times) == len(own_times) and np.abs(own_times - times).max() < 0.95 * step:
        return channel.values
    nearest = np.interp(times, own_times, np.arange(len(own_times))).round().astype(int)
    is_near = np.abs(own_times[nearest] - times) <= step / 2
    return np.where(is_near[:, None], channel.values[nearest], np.nan) if is_near.any() else None
