"""Faults of a recording that show without fitting anything, and that bear on every method."""

from collections.abc import Iterator

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.fit import Finding, Verdict
from meinhardt_gui.estimation.frames import Frames
from meinhardt_gui.formatting import counted
from meinhardt_gui.recording import Flaw, Recording

FEWEST_FRAMES = 20
FEW_FRAMES = 50

SMOOTHED_IN_TIME = Finding(
    "smoothed-in-time",
    Verdict.UNMEASURABLE,
    "The frames have been smoothed in time: even the finest detail carries over from one to the next, so the "
    "rates are the filter's and not the cell's.",
    "Export the data again with running averages, temporal filters and denoising switched off.",
)
NO_FLUCTUATIONS = Finding(
    "no-fluctuations",
    Verdict.UNMEASURABLE,
    "The recording has none of the random fluctuations whose fading gives D. It looks computed, or heavily filtered.",
    "Use raw camera data, or a simulation with activator noise above zero.",
)
_OPEN_ENDS = Finding(
    "not-a-ring",
    Verdict.CAUTION,
    "The first and last positions do not join into a ring. The step between them reads as fine detail that fades "
    "slowly, which lowers D.",
    "Trace the whole closed outline of the cell, and check that time runs the right way.",
)
_FLAWS = {
    Flaw.SMOOTHED_IN_TIME: Finding(
        "smoothed-in-time",
        Verdict.UNMEASURABLE,
        "The program that wrote this file smoothed it in time, so the rates are the filter's and not the cell's.",
        SMOOTHED_IN_TIME.advice,
    ),
    Flaw.OPEN_LINE: _OPEN_ENDS,
    Flaw.CLIPPED: Finding(
        "saturated",
        Verdict.CAUTION,
        "The brightest values were cut off when the file was written, which hides the fluctuations there.",
        "Export the values without clipping, or open the raw movie.",
    ),
    Flaw.LOSSY: Finding(
        "lossy",
        Verdict.CAUTION,
        "The values come from a compressed or coloured picture, which alters fine detail and mixes frames.",
        "Use the original numbers or a greyscale TIFF.",
    ),
    Flaw.UNALIGNED: Finding(
        "jitter",
        Verdict.CAUTION,
        "Positions are not kept in register from frame to frame, and a wandering zero point reads as diffusion.",
        "Open the raw movie instead, or export a tracked outline.",
    ),
    Flaw.TOUCHING: Finding(
        "touching",
        Verdict.CAUTION,
        "The cell touches another. Where they meet, its outline is uncertain and the other's light is measured too.",
        "Choose frames in which the cell is free, or another cell.",
    ),
    Flaw.AVERAGED: Finding(
        "averaged",
        Verdict.CAUTION,
        "This is an average of cells that differ in size, motion and timing, so it can seem to spread faster than any.",
        "Report the group's mean D from Compare groups instead.",
    ),
}


def of_the_file(flaws: frozenset[Flaw]) -> list[Finding]:
    return [finding for flaw, finding in _FLAWS.items() if flaw in flaws]


def screen(recording: Recording, frames: Frames) -> list[Finding]:
    found = of_the_file(recording.flaws)
    found += _frame_findings(recording, frames)
    if len(frames) >= FEWEST_FRAMES:
        found += saturation(frames.values)
        if _without_randomness(frames.values):
            found.append(NO_FLUCTUATIONS)
        if _ends_apart(frames.values):
            found.append(_OPEN_ENDS)
    return found


def _frame_findings(recording: Recording, frames: Frames) -> Iterator[Finding]:
    if frames.repeated:
        many = frames.repeated > 0.1 * recording.n_frames
        yield Finding(
            "repeated-frames",
            Verdict.UNMEASURABLE if many else Verdict.CAUTION,
            f"{frames.repeated} of {recording.n_frames} frames are exact copies of the one before"
            + (", so the true time between frames is unknown." if many else ", and count as gaps."),
            "Export one row for each camera frame, without stretching the time axis or changing the frame rate.",
        )
    if len(frames) < FEW_FRAMES:
        few = len(frames) < FEWEST_FRAMES
        yield Finding(
            "too-few-frames",
            Verdict.UNMEASURABLE if few else Verdict.CAUTION,
            f"Only {counted(len(frames), 'frame')} can be used"
            + (f", and at least {FEWEST_FRAMES} are needed." if few else ", which is few to judge rates from."),
            "Record 200 frames or more.",
        )
    if frames.missing:
        reason = f"The recording has {counted(frames.missing, 'missing or blank frame')}. Gaps are never filled in."
        yield Finding("gaps", Verdict.RELIABLE, reason)
    if frames.mistimed:
        reason = f"The noise-aware method leaves out {counted(frames.mistimed, 'frame')} with a time stamp out of step."
        yield Finding("mistimed", Verdict.RELIABLE, reason)
    if frames.glitches:
        reason = f"The noise-aware method leaves out {counted(frames.glitches, 'frame')} wildly unlike both neighbours."
        yield Finding("glitches", Verdict.RELIABLE, reason)
    if frames.patched:
        reason = f"Missing positions in {counted(frames.patched, 'frame')} were bridged along the contour."
        yield Finding("holes", Verdict.CAUTION if frames.patched > len(frames) / 2 else Verdict.RELIABLE, reason)


def saturation(values: Array) -> Iterator[Finding]:
    """Clipping piles values up at the top. Counts so low that the top is common anyway have more just below it."""
    top = values.max()
    at_top = np.sum(values >= top - 1e-9 * np.ptp(values), axis=1)
    if np.mean(at_top > 0) > 0.95 and np.median(at_top) <= max(2, 0.01 * values.shape[1]):
        yield Finding(
            "rescaled",
            Verdict.RELIABLE,
            "Every frame has the same maximum, so each seems to have been scaled to it. That adds a little noise.",
            "Use the values from before the scaling if you have them.",
        )
        return
    share = np.mean(values == top)
    if share > 0.005 and share > np.mean(values == values.max(initial=values.min(), where=values < top)):
        yield Finding(
            "saturated",
            Verdict.UNMEASURABLE if share > 0.25 else Verdict.CAUTION,
            f"{share:.1%} of the values are saturated, which hides the fluctuations in the brightest regions.",
            "Lower the gain or the light until no pixel reaches the top of the range.",
        )


def _without_randomness(values: Array) -> bool:
    """Randomness makes differences over time grow with their order. Those of a smooth curve shrink fast."""
    sample = values[:2000, :: max(values.shape[1] // 64, 1)]
    first, fourth = (np.median(np.abs(np.diff(sample, order, axis=0))) for order in (1, 4))
    return bool(fourth < 0.01 * first)


def _ends_apart(values: Array) -> bool:
    """Whether the step from the last position to the first stands out among the steps between neighbours."""
    if values.shape[1] < 12:
        return False
    steps = np.mean(((values - np.roll(values, 1, axis=1)) / np.ptp(values)) ** 2, axis=0)
    return bool(steps[0] > 3 * max(np.quantile(steps[1:], 0.9), steps[1], steps[-1]))
