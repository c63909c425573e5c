"""A kymograph as a Chart."""

import numpy as np

from meinhardt_gui.charts import Array, Axis, Chart, Guide, Heatmap
from meinhardt_gui.recording import Recording

_MOST_STEPS_A_FRAME = 8


def kymograph_chart(
    recording: Recording, frames: tuple[int, int] | None = None, label: str = "Intensity", title: str = ""
) -> Chart:
    """Time across and position up, in physical units. Lines mark `frames` when that is only part of the recording."""
    values, step = _evenly_timed(recording)
    start = float(recording.times[0]) - step / 2
    spacing = recording.spacing
    guides = []
    if frames is not None:
        first, last = (int(np.clip(frame - recording.first_frame, 0, recording.n_frames - 1)) for frame in frames)
        if first > 0:
            guides.append(Guide("First frame used", "x", float(recording.times[first])))
        if last < recording.n_frames - 1:
            guides.append(Guide("Last frame used", "x", float(recording.times[last])))
    return Chart(
        key="kymograph",
        title=title or recording.name or "Kymograph",
        x=Axis("Time", "s" if recording.frame_interval else "frames"),
        y=Axis("Position", "µm" if recording.contour_length else ""),
        guides=tuple(guides),
        heatmap=Heatmap(
            label, values, (start, start + len(values) * step), (-spacing / 2, recording.length - spacing / 2)
        ),
    )


def _evenly_timed(recording: Recording) -> tuple[Array, float]:
    """A heatmap has equal steps, so each step shows the nearest frame, or nothing where frames are missing."""
    times = recording.times
    if recording.frame_times is None or len(times) < 2:
        return recording.values, recording.time_step
    usual, duration = float(np.median(np.diff(times))), float(times[-1] - times[0])
    steps = min(round(duration / usual), _MOST_STEPS_A_FRAME * len(times))
    grid = np.linspace(times[0], times[-1], steps + 1)
    nearest = np.rint(np.interp(grid, times, np.arange(len(times)))).astype(int)
    values = recording.values[nearest]
    values[np.abs(times[nearest] - grid) > 0.75 * max(usual, duration / steps)] = np.nan
    return values, duration / steps
