"""What the user is told about a cell's outlines. It follows from the tracing alone, so a correction can renew it."""

import re

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.contours.tracing import Doubt, FrameStatus, Tracing
from meinhardt_gui.formatting import counted, number

# D goes with the length squared, so this much variation is about 30% in D.
LARGE_VARIATION = 0.15
SHORTEST_PERIMETER = 60
BY_HAND = "By hand,"
_STARTS = re.compile(rf"The perimeter varies|The cell is only about|On [\d,]+ frames? \(|{BY_HAND}|No values in ")


def is_of_outlines(sentence: str) -> bool:
    """Whether a note or warning is one that `account` would replace."""
    return bool(_STARTS.match(sentence))


def account(tracing: Tracing, pixel_size: float | None) -> tuple[list[str], list[str]]:
    """The notes and the warnings."""
    notes, warnings = [], gaps(tracing)
    if hand := corrections_made(tracing):
        notes.append(f"{BY_HAND} {hand}.")
    if tracing.is_open:
        return notes, warnings
    lengths = tracing.lengths
    variation = float(lengths.std() / lengths.mean())
    scale, unit = (pixel_size, "µm") if pixel_size else (1.0, "pixels")
    notes.append(
        f"The perimeter varies by {variation:.1%} (SD) over time, from {number(lengths.min() * scale)} to "
        f"{number(lengths.max() * scale, unit)}."
    )
    if variation > LARGE_VARIATION:
        warnings.append(
            f"The perimeter varies by {variation:.0%}, but D is worked out for one length. "
            "Look at the outlines, and choose frames over which the cell keeps its size."
        )
    if np.median(lengths) < SHORTEST_PERIMETER:
        warnings.append(
            f"The cell is only about {np.median(lengths) / np.pi:.0f} pixels across, too few to tell its cortex "
            "from its inside. Film it at a higher magnification."
        )
    if (touching := tracing.doubted(Doubt.TOUCHING)).any():
        warnings.append(
            f"{_on(tracing, touching)} {Doubt.TOUCHING.description}. They were told apart, but along the contact the "
            "signal holds some of the neighbour's light."
        )
    if (bridged := tracing.doubted(Doubt.BRIDGED)).any():
        is_usual = np.sum(bridged) > len(lengths) / 2
        (warnings if is_usual else notes).append(f"{_on(tracing, bridged)} {Doubt.BRIDGED.description}.")
    return notes, warnings


def gaps(tracing: Tracing) -> list[str]:
    return [
        f"{_on(tracing, tracing.status == status)} {status.description}: left as gaps."
        for status in FrameStatus
        if status.is_failure and (tracing.status == status).any()
    ]


def corrections_made(tracing: Tracing) -> str:
    """Such as "2 outlines were corrected (frames 7, 9) and 1 frame was dropped (frame 30)"."""
    used = [each for each in tracing.corrections if each.frame in tracing.frames]
    parts = []
    for noun, verb, is_dropped in ("outline", "corrected", False), ("frame", "dropped", True):
        if frames := sorted(each.frame for each in used if (each.points is None) == is_dropped):
            were, which = ("was", "frame") if len(frames) == 1 else ("were", "frames")
            parts.append(f"{counted(len(frames), noun)} {were} {verb} ({which} {_listed(np.array(frames))})")
    return " and ".join(parts)


def _on(tracing: Tracing, rows: NDArray[np.bool_]) -> str:
    frames = np.flatnonzero(rows) + tracing.first_frame
    return f"On {counted(frames.size, 'frame')} ({_listed(frames)})"


def _listed(frames: NDArray[np.intp]) -> str:
    runs = np.split(frames, np.flatnonzero(np.diff(frames) > 1) + 1)
    listed = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return ", ".join(listed[:6]) + (" and others" if len(listed) > 6 else "")
