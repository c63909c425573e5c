"""The track of a cell, and its speed, shape and polarity over time."""

import numpy as np

from meinhardt_gui.charts import Axis, Chart, Series
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.edge.track import Track, bearing
from meinhardt_gui.geometry import Ring
from meinhardt_gui.recording import Recording

TRAVEL_FRAMES = 2
"""The direction of travel is drawn over this many frames either way, since a single step is mostly jitter."""


def track_chart(recording: Recording, track: Track) -> Chart:
    known = np.flatnonzero(np.isfinite(track.centres))
    if not len(known):
        raise SettingsError("None of these frames has an outline.")

    def line(label: str, points: Ring, colour: int | None, closed: bool = True) -> Series:
        moved = (np.append(points, points[0]) if closed else points) - track.centres[known[0]]
        return Series(label, moved.real, -moved.imag, colour=colour)

    between = known[np.linspace(0, len(known) - 1, 5).astype(int)[1:-1]]
    return Chart(
        "track",
        "Track of the cell",
        Axis("x", recording.length_unit),
        Axis("y", recording.length_unit),
        (
            *(line("", track.rings[row], None) for row in between),
            line("First outline", track.rings[known[0]], 2),
            line("Last outline", track.rings[known[-1]], 1),
            line("Centre", track.centres[known], 0, closed=False),
        ),
        caption="As in the picture, measured from where the cell starts.",
        to_scale=True,
    )


def speed_chart(recording: Recording, track: Track) -> Chart:
    speed = Axis("Speed", f"{recording.length_unit}/{recording.time_unit}")
    series = (Series("", track.times, np.abs(track.velocities)),)
    caption = "The speed of the outline's centroid, from the frame before."
    return Chart("speed", "Speed of the cell", _time(recording), speed, series, caption=caption)


def shape_chart(recording: Recording, track: Track) -> Chart:
    areas = track.areas[np.isfinite(track.areas)]
    series = (
        Series("Area over its mean", track.times, track.areas / (areas.mean() if len(areas) else 1)),
        Series("Circularity", track.times, track.circularities, colour=1),
        Series(_named("Polarity", recording), track.times, np.abs(track.polarities), colour=2),
    )
    caption = "Circularity is 1 for a circle. Polarity is 0 for an even signal, and 1 if all of it is at one spot."
    return Chart("shape", "Shape and polarity", _time(recording), Axis(""), series, caption=caption)


def polarity_chart(recording: Recording, track: Track) -> Chart:
    travel = np.full(len(track.times), complex(np.nan, np.nan))
    travel[TRAVEL_FRAMES:-TRAVEL_FRAMES] = track.centres[2 * TRAVEL_FRAMES :] - track.centres[: -2 * TRAVEL_FRAMES]
    return Chart(
        "polarity",
        "Direction of the signal and of travel",
        _time(recording),
        Axis("Direction", "°", limits=(0, 360)),
        (
            Series(_named("Polarity", recording), track.times, bearing(track.polarities), "points", colour=1),
            Series("Travel", track.times, bearing(travel), "open points"),
        ),
        caption="0° is to the right in the picture and 90° is up. A signal at the front follows the travel, and one "
        "at the rear is 180° from it.",
    )


def _named(label: str, recording: Recording) -> str:
    return f"{label} of {recording.probe}" if recording.probe else label


def _time(recording: Recording) -> Axis:
    return Axis("Time", "s" if recording.frame_interval else "frames")
