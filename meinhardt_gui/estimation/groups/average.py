"""Recordings cut to a common duration, and their average with the fronts aligned."""

from collections.abc import Sequence

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.formatting import counted, number
from meinhardt_gui.kymograph import Kymograph
from meinhardt_gui.progress import UNWATCHED, Monitor

NOTABLE_DIFFERENCE = 1.02


def duration(kymograph: Kymograph) -> float:
    """The time from the first frame to the last."""
    return float(kymograph.times[-1] - kymograph.times[0])


def frames_within(kymograph: Kymograph, first: int, limit: float) -> tuple[int, int]:
    """The range of frames that starts at `first` and lasts at most `limit`."""
    elapsed = kymograph.times - kymograph.times[first - kymograph.first_frame]
    count = int(np.searchsorted(elapsed, limit + 1e-6 * kymograph.time_step, side="right"))
    return first, kymograph.first_frame + count - 1


def grid_unit(kymograph: Kymograph) -> tuple[str, int | None]:
    """What must agree for two recordings to share a scale: the units, and the size of an uncalibrated position."""
    return kymograph.diffusivity_unit, None if kymograph.contour_length else kymograph.n_positions


def average_kymograph(
    kymographs: Sequence[Kymograph], fronts: Sequence[float], name: str, monitor: Monitor = UNWATCHED
) -> Kymograph:
    """The mean over the common duration, with each front, a fraction of the contour, turned to the middle.

    Frames are picked and not blended, since smoothing in time would slow the decay rates that D rests on.
    """
    if len({grid_unit(kymograph) for kymograph in kymographs}) != 1:
        raise SettingsError("Only recordings in the same units can be averaged. Calibrate them all first.")
    step = max(kymograph.time_step for kymograph in kymographs)
    times = np.arange(int(min(map(duration, kymographs)) / step + 1e-6) + 1, dtype=np.float64) * step
    n_positions = min(kymograph.n_positions for kymograph in kymographs)
    total, count = np.zeros((2, len(times), n_positions))
    seen = np.zeros(len(times), dtype=bool)
    filled = 0.0
    for index, (kymograph, front) in enumerate(zip(kymographs, fronts, strict=True)):
        monitor.report(index / len(kymographs), "Averaging the cells")
        values = _nearest_frames(kymograph, times)
        values = _binned(np.roll(values, round((0.5 - front) * kymograph.n_positions), axis=1), n_positions)
        known = np.isfinite(values)
        if not known.any():
            continue
        seen |= known.any(axis=1)
        filled += float(1 - known.mean()) / len(kymographs)
        values = _without_gaps(values) / (np.abs(values[known]).mean() or 1.0)
        total += np.nan_to_num(values)
        count += np.isfinite(values)

    # Rates go with 1/L², so this is the length at which the mean rate gives D.
    length = float(np.mean([kymograph.length**-2 for kymograph in kymographs]) ** -0.5)
    first = kymographs[0]
    return Kymograph(
        np.divide(total, count, out=np.full_like(total, np.nan), where=(count > 0) & seen[:, None]),
        contour_length=length if first.contour_length else None,
        frame_interval=step if first.frame_interval else None,
        name=name,
        notes=_notes(kymographs, times, length, filled),
        flaws=frozenset().union(*(kymograph.flaws for kymograph in kymographs)),
    )


def _nearest_frames(kymograph: Kymograph, times: Array) -> Array:
    elapsed = kymograph.times - kymograph.times[0]
    rows = np.rint(np.interp(times, elapsed, np.arange(len(elapsed)))).astype(int)
    near = np.abs(elapsed[rows] - times) <= 0.51 * kymograph.time_step
    return np.where(near[:, None], kymograph.values[rows], np.nan)


def _binned(values: Array, count: int) -> Array:
    """The mean over each of `count` equal stretches of the ring."""
    size = values.shape[1]
    if size == count:
        return values
    width = size / count
    distance = (np.arange(size)[:, None] - np.arange(count) * width + size / 2) % size - size / 2
    weights = np.clip((width + 1) / 2 - np.abs(distance), 0, 1) / width
    return np.where(np.isnan(values) @ weights > 0, np.nan, np.nan_to_num(values) @ weights)


def _without_gaps(values: Array) -> Array:
    """A cell that dropped out of one frame would make the average jump, so its gaps are bridged."""
    values, frames, known = values.copy(), np.arange(len(values)), np.isfinite(values)
    for column in np.flatnonzero(known.any(axis=0) & ~known.all(axis=0)):
        present = known[:, column]
        values[:, column] = np.interp(frames, frames[present], values[present, column])
    return values


def _notes(kymographs: Sequence[Kymograph], times: Array, length: float, filled: float) -> tuple[str, ...]:
    first = kymographs[0]
    notes = [
        f"The average of {counted(len(kymographs), 'cell')} over their common "
        f"{number(float(times[-1]), first.time_unit)}, each divided by its mean brightness and turned so that its new "
        "front is in the middle."
    ]
    lengths, steps = [each.length for each in kymographs], [each.time_step for each in kymographs]
    if max(lengths) > NOTABLE_DIFFERENCE * min(lengths):
        notes.append(
            f"Contours of {number(min(lengths))} to {number(max(lengths), 'µm')} were stretched to "
            f"{number(length, 'µm')}, which blurs the decay rates."
        )
    if max(steps) > NOTABLE_DIFFERENCE * min(steps):
        notes.append(f"Frame intervals differ, so each cell gave its nearest frame every {number(max(steps), 's')}.")
    if filled > 0:
        notes.append(f"{number(100 * filled, digits=2)}% of the values were missing and were bridged in time.")
    return tuple(notes)
