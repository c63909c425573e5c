"""The time to repolarisation, τ = inf{t : μ_F(t) ≥ γ μ_R}.

μ_F(t) is the mean brightness over the fifth of the contour around the new front, and μ_R the mean over the
opposite fifth, the old front, in the first frame.
"""

from dataclasses import dataclass

import numpy as np

from meinhardt_gui.charts import Array, Axis, Chart, Guide, Series
from meinhardt_gui.formatting import number
from meinhardt_gui.recording import Recording

HALF_WINDOW = 0.1
SMOOTHING = 0.05
# Noise, or a front that wanders, makes either side the brighter one about half of the time.
LASTING_SHARE = 2 / 3
FEWEST_FRAMES_AFTER = 8


@dataclass(frozen=True, eq=False)
class Repolarisation:
    time: float | None
    """From the first frame that holds data. None if the threshold is never reached, 0 if it already is."""
    front: float
    """As a fraction of the contour."""
    chart: Chart
    lasting: bool
    """Whether the new front is then seen to stay brighter than the old one, so that the cell really turned."""


def repolarisation(recording: Recording, threshold: float = 0.5, front: float | None = None) -> Repolarisation:
    """Without a `front`, it is taken to lie opposite the brightest part of the first frame."""
    start = first_frame_with_data(recording)
    values, times = recording.values[start:], recording.times[start:]
    if front is None:
        front = opposite_of_peak(values[0])
    level = threshold * float(_window_mean(values[:1], front + 0.5)[0])
    at_front, at_back = _window_mean(values, front), _window_mean(values, front + 0.5)
    time = _crossing(times - times[0], at_front, level) if level > 0 else None

    guides = [Guide(f"γ = {threshold:g} of the old front", "y", level)] if np.isfinite(level) else []
    if time is not None:
        guides.append(Guide(f"τ = {number(time, recording.time_unit)}", "x", float(times[0]) + time))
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
        caption=_explanation(time, level, recording.time_unit),
    )
    return Repolarisation(time, front, chart, bool(time and _leads((at_front - at_back)[times >= times[0] + time])))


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


def _crossing(times: Array, curve: Array, level: float) -> float | None:
    times, curve = times[np.isfinite(curve)], curve[np.isfinite(curve)]
    reached = np.flatnonzero(curve >= level)
    if not len(reached):
        return None
    around = slice(max(reached[0] - 1, 0), reached[0] + 1)
    return float(np.interp(level, curve[around], times[around]))


def _leads(difference: Array) -> bool:
    known = difference[np.isfinite(difference)]
    return len(known) >= FEWEST_FRAMES_AFTER and float(np.mean(known > 0)) >= LASTING_SHARE


def _explanation(time: float | None, level: float, unit: str) -> str:
    if not level > 0:
        return "The old front has no positive brightness in the first frame, so there is no threshold to reach."
    if time is None:
        return "The new front never reaches the threshold: the cell does not repolarise within these frames."
    if time == 0:
        return (
            "The new front is above the threshold from the first frame, so no repolarisation is seen. Subtract the "
            "background, raise γ, or start at a frame where the cell is polarised."
        )
    return f"The new front reaches the threshold {number(time, unit)} after the first frame."
