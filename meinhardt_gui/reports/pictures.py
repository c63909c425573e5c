"""A kymograph as a Chart."""

import numpy as np

from meinhardt_gui.charts import Array, Axis, Chart, Guide, Heatmap
from meinhardt_gui.kymograph import Kymograph

_MOST_STEPS_A_FRAME = 8


def kymograph_chart(
    kymograph: Kymograph, frames: tuple[int, int] | None = None, label: str = "Intensity", title: str = ""
) -> Chart:
    """Time across and position up, in physical units. Lines mark `frames` when that is only part of the recording."""
    values, step = _evenly_timed(kymograph)
    start = float(kymograph.times[0]) - step / 2
    spacing = kymograph.spacing
    guides = []
    if frames is not None:
        first, last = (int(np.clip(frame - kymograph.first_frame, 0, kymograph.n_frames - 1)) for frame in frames)
        if first > 0:
            guides.append(Guide("First frame used", "x", float(kymograph.times[first])))
        if last < kymograph.n_frames - 1:
            guides.append(Guide("Last frame used", "x", float(kymograph.times[last])))
    return Chart(
        key="kymograph",
        title=title or kymograph.name or "Kymograph",
        x=Axis("Time", "s" if kymograph.frame_interval else "frames"),
        y=Axis("Position", "µm" if kymograph.contour_length else ""),
        guides=tuple(guides),
        heatmap=Heatmap(
            label, values, (start, start + len(values) * step), (-spacing / 2, kymograph.length - spacing / 2)
        ),
    )


def _evenly_timed(kymograph: Kymograph) -> tuple[Array, float]:
    """A heatmap has equal steps, so each step shows the nearest frame, or nothing where frames are missing."""
    times = kymograph.times
    if kymograph.frame_times is None or len(times) < 2:
        return kymograph.values, kymograph.time_step
    usual, duration = float(np.median(np.diff(times))), float(times[-1] - times[0])
    steps = min(round(duration / usual), _MOST_STEPS_A_FRAME * len(times))
    grid = np.linspace(times[0], times[-1], steps + 1)
    nearest = np.rint(np.interp(grid, times, np.arange(len(times)))).astype(int)
    values = kymograph.values[nearest]
    values[np.abs(times[nearest] - grid) > 0.75 * max(usual, duration / steps)] = np.nan
    return values, duration / steps
