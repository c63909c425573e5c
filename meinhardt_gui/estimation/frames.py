"""Which frames of a recording can be used."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.geometry import Ring, ring_of
from meinhardt_gui.recording import Recording

_MOST_MISSING = 0.2
"""A frame that lacks more of its contour than this is a gap."""
_IN_STEP = 0.25
"""The share of a step by which a time stamp may be off."""
_GLITCH_POWER = 12.0
"""How many times the usual power a change must have, both into a frame and out of it, to count as a glitch."""
_GLITCH_MODES = 32


@dataclass(frozen=True, eq=False)
class Frames:
    """The usable frames, and a count of those left out for each reason."""

    values: Array
    times: Array
    """In frame intervals, from the first usable frame."""
    outlines: Ring | None
    """None unless nearly all of the frames have one."""
    missing: int
    repeated: int
    glitches: int
    mistimed: int
    patched: int
    """Frames kept although a few of their positions were missing."""

    def __len__(self) -> int:
        return len(self.values)


def usable_frames(recording: Recording) -> Frames:
    """Leave out missing, blank, repeated and wild frames. Nothing is ever filled in across time."""
    values = recording.values
    holes = np.isnan(values).mean(axis=1)
    rows = np.flatnonzero(holes <= _MOST_MISSING)
    values = values[rows]
    for row in np.flatnonzero(holes[rows]):
        _bridge_holes(values[row])

    blank = np.ptp(values, axis=1) == 0
    repeated = np.zeros(len(values), dtype=bool)
    repeated[1:] = (values[1:] == values[:-1]).all(axis=1) & ~blank[1:]
    keep = np.flatnonzero(~blank & ~repeated)
    wild = _glitches(values[keep])
    mistimed = _out_of_step(recording.times)[rows[keep]] & ~wild
    keep = keep[~wild & ~mistimed]

    # Rounding makes equal steps equal to the last bit, so that like frames are seen to be alike.
    times = np.round(recording.times[rows[keep]] / recording.time_step * 2.0**20) / 2.0**20
    return Frames(
        values=values[keep],
        times=times - times[:1].sum(),
        outlines=_outlines(recording, rows[keep]),
        missing=recording.n_frames - len(rows) + int(blank.sum()),
        repeated=int(repeated.sum()),
        glitches=int(wild.sum()),
        mistimed=int(mistimed.sum()),
        patched=int(np.count_nonzero(holes[rows[keep]])),
    )


def _out_of_step(times: Array) -> NDArray[np.bool_]:
    """Single frames that are late or early in an even recording. Nothing tells whether the frame or its stamp is."""
    found, steps = np.zeros(len(times), dtype=bool), np.diff(times)
    if len(steps) < 3:
        return found
    off = steps / np.median(steps) - 1
    if np.mean(np.abs(off) > _IN_STEP) < _MOST_MISSING:
        found[1:-1] = (np.abs(off[:-1]) > _IN_STEP) & (np.abs(off[:-1] + off[1:]) < _IN_STEP)
    return found


def _outlines(recording: Recording, rows: NDArray[np.intp]) -> Ring | None:
    if recording.outlines is None or not len(rows):
        return None
    outlines = ring_of(recording.outlines[rows])
    return outlines if np.isnan(outlines).any(axis=1).mean() <= _MOST_MISSING else None


def _bridge_holes(profile: Array) -> None:
    """Interpolation along the contour changes how strong a wave is, but not how fast it fades."""
    known = np.isfinite(profile)
    profile[~known] = np.interp(np.flatnonzero(~known), np.flatnonzero(known), profile[known], period=len(profile))


def _glitches(values: Array) -> NDArray[np.bool_]:
    """Single frames far from both neighbours, as when an outline slips or the focus jumps."""
    if len(values) < 10 or values.shape[1] < 4:
        return np.zeros(len(values), dtype=bool)
    waves = np.fft.rfft(values / np.abs(values).max(), axis=1)[:, 1 : _GLITCH_MODES + 1]
    change = np.abs(np.diff(waves, axis=0)) ** 2
    power = (change / np.maximum(np.median(change, axis=0), 1e-30)).mean(axis=1)
    usual = np.median(sliding_window_view(np.pad(power, 10, mode="reflect"), 21), axis=1)
    jumps = power > _GLITCH_POWER * usual
    return np.append(True, jumps) & np.append(jumps, True)
