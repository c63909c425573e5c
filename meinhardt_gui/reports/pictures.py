"""A kymograph as a Chart."""

from dataclasses import replace

import numpy as np

from meinhardt_gui.charts import PLAIN_LOOK, Array, Axis, Chart, Guide, Heatmap, Look
from meinhardt_gui.estimation.edge.maps import CURVATURE, SIGNED, VELOCITY, as_recording, ratios
from meinhardt_gui.recording import Recording

_MOST_STEPS_A_FRAME = 8
_SIGNS = {VELOCITY: "Red is protrusion, and blue retraction.", CURVATURE: "Red bulges outwards, and blue is dented."}
_RATIO = "A ratio is right only once the background has been subtracted from both channels."


def kymograph_chart(
    recording: Recording,
    frames: tuple[int, int] | None = None,
    label: str = "",
    title: str = "",
    look: Look = PLAIN_LOOK,
) -> Chart:
    """Time across and position up, in physical units. Lines mark `frames` when that is only part of the recording."""
    values, step = _evenly_timed(recording)
    start = float(recording.times[0]) - step / 2
    spacing = recording.spacing
    signed = recording.signal in SIGNED
    # A few frames with a slipped outline must not wash out the rest.
    reach = float(np.nanpercentile(np.abs(values), 99)) if signed and np.isfinite(values).any() else 0.0
    return Chart(
        key="kymograph",
        title=title or recording.name or "Kymograph",
        x=Axis("Time", "s" if recording.frame_interval else "frames"),
        y=Axis("Position", "µm" if recording.contour_length else ""),
        guides=frame_guides(recording, frames) if frames else (),
        heatmap=Heatmap(
            label or _label(recording),
            values,
            (start, start + len(values) * step),
            (-spacing / 2, recording.length - spacing / 2),
            diverging=signed,
            limits=(-reach, reach) if reach else look.limits,
            colour_map=look.colour_map,
        ),
    )


def frame_guides(recording: Recording, frames: tuple[int, int]) -> tuple[Guide, ...]:
    first, last = (int(np.clip(frame - recording.first_frame, 0, recording.n_frames - 1)) for frame in frames)
    ends = [("First frame used", first)] * (first > 0) + [("Last frame used", last)] * (last < recording.n_frames - 1)
    return tuple(Guide(label, "x", float(recording.times[row])) for label, row in ends)


def map_chart(recording: Recording, name: str, frames: tuple[int, int] | None = None, look: Look = PLAIN_LOOK) -> Chart:
    """The kymograph of a channel, or of a map that follows from the recording."""
    shown = as_recording(recording, name)
    caption = _RATIO if name in ratios(recording) else _SIGNS.get(name, "")
    return replace(kymograph_chart(shown, frames, title=name, look=look), caption=caption)


def overlay_chart(recording: Recording, green: str, magenta: str) -> Chart:
    """Of a signed map, only what is above zero is drawn."""

    def picture(name: str) -> tuple[Chart, Heatmap]:
        chart = map_chart(recording, name)
        assert chart.heatmap is not None
        values = np.maximum(chart.heatmap.values, 0) if name in SIGNED else chart.heatmap.values
        return chart, replace(chart.heatmap, values=values, diverging=False)

    (chart, below), (_, above) = picture(green), picture(magenta)
    signed = " ".join(f"{name} is drawn where it is positive." for name in (green, magenta) if name in SIGNED)
    return replace(
        chart,
        title=f"{green} (green) and {magenta} (magenta)",
        heatmap=replace(below, overlay=above.values),
        caption=f"White is where both are high. {signed}".strip(),
    )


def relative_label(recording: Recording) -> str:
    return f"Relative i{_label(recording)[1:]}"


def _label(recording: Recording) -> str:
    if recording.channel is None:
        return Axis(recording.signal, recording.signal_unit).title
    return f"Intensity of {recording.probe}" if recording.probe else "Intensity"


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
