"""The time to repolarisation, τ = inf{t : μ_F(t) ≥ γ μ_R}.

μ_F(t) is the mean brightness over the fifth of the contour around the new front, and μ_R the mean over the
opposite fifth, the old front, in the first frame. The crossing is interpolated between frames.

Altmeyer, Bretschneider, Janák and Reiß (2022), SIAM/ASA JUQ 10, 179-199.
"""

from dataclasses import dataclass
from itertools import dropwhile, groupby
from operator import not_

import numpy as np

from meinhardt_gui.charts import Array, Axis, Chart, Guide, Series
from meinhardt_gui.estimation.analysis import Measurand, Settings
from meinhardt_gui.fields import setting
from meinhardt_gui.formatting import number
from meinhardt_gui.recording import Recording

HALF_WINDOW = 0.1
"""As a fraction of the contour, as in the paper."""
SMOOTHING = 0.05
"""The first frame is blurred over this fraction of the contour, so that a bright speck is not taken for its front."""
LASTING_SHARE = 2 / 3
"""Noise, or a front that wanders, makes either side the brighter one about half of the time."""
FEWEST_FRAMES_AFTER = 8
"""Fewer than this could all favour the new front by chance."""

TIME = Measurand(
    "repolarisation_time",
    "Time to repolarisation",
    "{time}",
    "From the stimulus until the new front becomes γ times as bright as the old one was, and then stays ahead.",
    scale="log",
    symbol="τ",
)


@dataclass(frozen=True, kw_only=True)
class FrontSettings(Settings):
    threshold: float = setting(
        0.5, "Threshold",
        "The cell has repolarised once the new front is this many times as bright as the old one was at first.",
        symbol="γ", positive=True,
    )  # fmt: skip
    front: float | None = setting(
        None, "Stimulus side",
        "Where on the outline the stimulus should make the new front. Drag it on the kymograph, or leave it empty "
        "for the side opposite the brightest place at the stimulus.",
        kind="place", maximum=1.0, unset="automatic", per_recording=True, found="new_front",
    )  # fmt: skip


@dataclass(frozen=True, eq=False)
class Repolarisation:
    time: float | None
    """From the first frame that holds data. None if the threshold is never reached, 0 if it already is."""
    front: float
    """As a fraction of the contour."""
    chart: Chart
    lasting_time: float | None
    """The first crossing after which the new front is seen to stay brighter than the old one."""
    followed: float
    """The latest time at which such a crossing would have been seen."""

    @property
    def lasting(self) -> bool:
        return self.lasting_time is not None


def repolarisation(recording: Recording, threshold: float = 0.5, front: float | None = None) -> Repolarisation:
    start = first_frame_with_data(recording)
    values, times = recording.values[start:], recording.times[start:]
    front = new_front(recording, front)
    level = threshold * float(_window_mean(values[:1], front + 0.5)[0])
    at_front, at_back = _window_mean(values, front), _window_mean(values, front + 0.5)
    elapsed = times - times[0]
    crossings = _crossings(elapsed, at_front, level) if level > 0 else []
    time = crossings[0] if crossings else None
    lead = at_front - at_back
    lasting = next((each for each in crossings if time and _leads(lead[elapsed >= each])), None)
    if lasting and _came_and_went(lead[(elapsed >= crossings[0]) & (elapsed < lasting)]):
        lasting = None
    known = elapsed[np.isfinite(lead)]
    followed = float(known[-FEWEST_FRAMES_AFTER]) if len(known) >= FEWEST_FRAMES_AFTER and level > 0 else 0.0

    guides = [Guide(f"γ = {threshold:g} of the old front", "y", level)] if np.isfinite(level) else []
    if time is not None:
        guides.append(time_guide(recording, time))
    chart = Chart(
        "repolarisation",
        "Time to repolarisation",
        Axis("Time", recording.time_unit),
        Axis("Mean brightness", "a.u."),
        (
            Series("New front", times, at_front),
            Series("Old front", times, at_back, colour=1),
        ),
        guides=tuple(guides),
        caption=_explanation(time, level, lasting is not None, recording.time_unit),
    )
    return Repolarisation(time, front, chart, lasting, followed)


def time_guide(recording: Recording, time: float) -> Guide:
    start = float(recording.times[first_frame_with_data(recording)])
    return Guide(f"τ = {number(time, recording.time_unit)}", "x", start + time)


def new_front(recording: Recording, front: float | None) -> float:
    """Unless it is given, it is taken to lie opposite the brightest part of the first frame."""
    return opposite_of_peak(recording.values[first_frame_with_data(recording)]) if front is None else front


def first_frame_with_data(recording: Recording) -> int:
    """The first row in which at least half the contour is known, or 0 if there is none."""
    return int(np.argmax(np.isfinite(recording.values).mean(axis=1) >= 0.5))


def opposite_of_peak(frame: Array) -> float:
    """Half a contour from the maximum of the smoothed frame, as a fraction of the contour."""
    known = np.isfinite(frame)
    if not known.any():
        return 0.5
    positions = np.arange(len(frame))
    filled = np.interp(positions, positions[known], frame[known], period=len(frame))
    spectrum = np.fft.rfft(filled - filled[0])
    gain = np.exp(-0.5 * (2 * np.pi * SMOOTHING * np.arange(len(spectrum))) ** 2)
    return (int(np.argmax(np.fft.irfft(spectrum * gain, len(frame)))) / len(frame) + 0.5) % 1


def window_weights(n_positions: int, centre: float) -> Array:
    """Weights that give the mean over the window around `centre` by the trapezoid rule, wherever its ends fall."""

    def hat_area(x: Array) -> Array:
        x = np.clip(x, -1, 1)
        return x - x * np.abs(x) / 2

    half = HALF_WINDOW * n_positions
    distance = (np.arange(n_positions) - (centre - 0.5) * n_positions) % n_positions - n_positions / 2
    weights = hat_area(distance + half) - hat_area(distance - half)
    return weights / weights.sum()


def _window_mean(values: Array, centre: float) -> Array:
    """NaN for frames in which less than half the window is known."""
    weights = window_weights(values.shape[1], centre)
    window, weights = values[:, weights > 0], weights[weights > 0]
    known = np.isfinite(window) @ weights
    return np.nan_to_num(window) @ weights / np.where(known >= 0.5, known, np.nan)


def _crossings(times: Array, curve: Array, level: float) -> list[float]:
    """Every time at which the curve rises to the level, and the first if it starts there."""
    times, curve = times[np.isfinite(curve)], curve[np.isfinite(curve)]
    rises = np.flatnonzero(np.diff((curve >= level).astype(int), prepend=0) > 0)
    steps = (slice(max(rise - 1, 0), rise + 1) for rise in rises)
    return [float(np.interp(level, curve[step], times[step])) for step in steps]


def _leads(difference: Array) -> bool:
    known = difference[np.isfinite(difference)]
    return len(known) >= FEWEST_FRAMES_AFTER and float(np.mean(known > 0)) >= LASTING_SHARE


def _came_and_went(difference: Array) -> bool:
    """Whether each front has had a long turn in the lead. The last swing of such a cell only seems to last."""
    turns = (
        ahead for ahead, run in groupby(difference[np.isfinite(difference)] > 0) if len([*run]) >= FEWEST_FRAMES_AFTER
    )
    return not all(dropwhile(not_, turns))


def _explanation(time: float | None, level: float, lasting: bool, unit: str) -> str:
    if not level > 0:
        return "The old front has no positive brightness in the first frame, so there is no threshold to reach."
    if time is None:
        return "The new front never reaches the threshold: the cell does not repolarise within these frames."
    if time == 0:
        return (
            "The new front is above the threshold from the first frame, so no repolarisation is seen. Subtract the "
            "background, raise γ, or start at a frame where the cell is polarised."
        )
    doubt = " It is not seen to stay brighter than the old one, so this may be noise or a passing patch."
    return f"The new front reaches the threshold {number(time, unit)} after the first frame." + doubt * (not lasting)
