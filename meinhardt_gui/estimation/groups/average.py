"""Recordings cut to a common duration, and their average with the fronts aligned."""

from collections.abc import Sequence

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.formatting import counted, number
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Flaw, Recording

NOTABLE_DIFFERENCE = 1.02


def duration(recording: Recording) -> float:
    """The time from the first frame to the last."""
    return float(recording.times[-1] - recording.times[0])


def frames_within(recording: Recording, first: int, limit: float) -> tuple[int, int]:
    """The range of frames that starts at `first` and lasts at most `limit`."""
    elapsed = recording.times - recording.times[first - recording.first_frame]
    count = int(np.searchsorted(elapsed, limit + 1e-6 * recording.time_step, side="right"))
    return first, recording.first_frame + count - 1


def grid_unit(recording: Recording) -> tuple[str, int | None]:
    """What must agree for two recordings to share a scale: the units, and the size of an uncalibrated position."""
    return recording.diffusivity_unit, None if recording.contour_length else recording.n_positions


def average_kymograph(
    recordings: Sequence[Recording], fronts: Sequence[float], name: str, monitor: Monitor = UNWATCHED
) -> Recording:
    """The mean over the common duration, with each front, a fraction of the contour, turned to the middle.

    Nothing is smoothed in time: frames are picked and not blended, and a cell takes no part in a frame that it lacks.
    """
    if len({grid_unit(recording) for recording in recordings}) != 1:
        raise SettingsError("Only recordings in the same units can be averaged. Calibrate them all first.")
    step = max(recording.time_step for recording in recordings)
    times = np.arange(int(min(map(duration, recordings)) / step + 1e-6) + 1, dtype=np.float64) * step
    n_positions = min(recording.n_positions for recording in recordings)
    total, count = np.zeros((2, len(times), n_positions))
    for index, (recording, front) in enumerate(zip(recordings, fronts, strict=True)):
        monitor.report(index / len(recordings), "Averaging the cells")
        values = _nearest_frames(recording, times)
        values = _binned(np.roll(values, round((0.5 - front) * recording.n_positions), axis=1), n_positions)
        known = np.isfinite(values)
        if not known.any():
            continue
        values = values / (np.abs(values[known]).mean() or 1.0)
        total += np.nan_to_num(values)
        count += np.isfinite(values)

    # Rates go with 1/L², so this is the length at which the mean rate gives D.
    length = float(np.mean([recording.length**-2 for recording in recordings]) ** -0.5)
    first = recordings[0]
    return Recording(
        np.divide(total, count, out=np.full_like(total, np.nan), where=2 * count >= len(recordings)),
        contour_length=length if first.contour_length else None,
        frame_interval=step if first.frame_interval else None,
        name=name,
        notes=_notes(recordings, times, length, 1 - float(count.mean()) / len(recordings)),
        signal=first.signal,
        flaws=frozenset({Flaw.AVERAGED}).union(*(recording.flaws for recording in recordings)),
    )


def _nearest_frames(recording: Recording, times: Array) -> Array:
    elapsed = recording.times - recording.times[0]
    rows = np.rint(np.interp(times, elapsed, np.arange(len(elapsed)))).astype(int)
    near = np.abs(elapsed[rows] - times) <= 0.51 * recording.time_step
    return np.where(near[:, None], recording.values[rows], np.nan)


def _binned(values: Array, count: int) -> Array:
    """The mean over each of `count` equal stretches of the ring."""
    size = values.shape[1]
    if size == count:
        return values
    width = size / count
    distance = (np.arange(size)[:, None] - np.arange(count) * width + size / 2) % size - size / 2
    weights = np.clip((width + 1) / 2 - np.abs(distance), 0, 1) / width
    return np.where(np.isnan(values) @ weights > 0, np.nan, np.nan_to_num(values) @ weights)


def _notes(recordings: Sequence[Recording], times: Array, length: float, missing: float) -> tuple[str, ...]:
    first = recordings[0]
    notes = [
        f"The average of {counted(len(recordings), 'cell')} over the {number(float(times[-1]), first.time_unit)} "
        "after the stimulus, each divided by its mean brightness and turned so that the stimulus side is in the middle."
    ]
    lengths, steps = [each.length for each in recordings], [each.time_step for each in recordings]
    if max(lengths) > NOTABLE_DIFFERENCE * min(lengths):
        notes.append(
            f"Contours of {number(min(lengths))} to {number(max(lengths), 'µm')} were stretched to "
            f"{number(length, 'µm')}."
        )
    if max(steps) > NOTABLE_DIFFERENCE * min(steps):
        notes.append(f"Frame intervals differ, so each cell gave its nearest frame every {number(max(steps), 's')}.")
    if missing > 1e-9:
        notes.append(
            f"{number(100 * missing, digits=2)}% of the values were missing. Each frame is the mean of the cells that "
            "have it, and a gap if fewer than half do."
        )
    return tuple(notes)
