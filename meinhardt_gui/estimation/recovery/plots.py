"""The recovery curve, the profiles, and the data, the fit and the residuals as kymographs."""

from dataclasses import dataclass

import numpy as np

from meinhardt_gui.charts import Array, Axis, Chart, Guide, Heatmap, Series
from meinhardt_gui.estimation.recovery.inference import Inference
from meinhardt_gui.recording import Recording

_MOST_STEPS = 400
_PROFILES = 4


@dataclass(frozen=True, eq=False)
class _Shown:
    """[frame, position] in the recording's units, with the positions in order."""

    recording: Recording
    times: Array
    positions: Array
    data: Array
    fit: Array
    position_axis: Axis

    @property
    def time_axis(self) -> Axis:
        return Axis("Time from the first frame after the pulse", "s" if self.recording.frame_interval else "frames")


def charts(inference: Inference) -> tuple[Chart, ...]:
    model, experiment = inference.model, inference.model.experiment
    recording, spot, used = experiment.recording, experiment.spot, np.concatenate(experiment.groups)
    times = experiment.frame_times[used]

    def each_frame(pooled: Array) -> Array:
        return np.array([np.interp(times, model.times, column) for column in pooled.T]).T

    data, fit = experiment.frames[np.ix_(used, experiment.seen)], each_frame(inference.best.fitted)
    inside = experiment.inside[experiment.seen]
    curve = each_frame(inference.curve[:, None])[:, 0]
    depth = each_frame(model.fading(inference.best.parameters))[:, 0] * inference.first_depth
    points = curve + (data - fit)[:, inside].mean(axis=1) / depth

    # A ring is turned so that the spot is in the middle, which a line cannot be.
    spacing, ring = recording.length / experiment.bins, model.ends == "ring"
    along = experiment.distances[experiment.seen[0]] % -experiment.bins + np.arange(len(experiment.seen))
    places = along * spacing if ring else (experiment.seen + 0.5) * spacing - recording.spacing / 2
    order = np.argsort(places)
    axis = Axis("Distance from the spot" if ring else "Position", "µm" if recording.contour_length else "")
    data, fit = (experiment.level + abs(spot.depth) * each[:, order] for each in (data, fit))
    shown = _Shown(recording, times * recording.time_step, places[order], data, fit, axis)
    residuals = (
        "Data less fit. Streaks of one colour that start at the spot are a misfit; elsewhere they are the cell's."
    )
    # Data and fit share their colours, which reach the bottom of the spot however few pixels that is.
    limits = float(min(fit.min(), np.quantile(data, 0.002))), float(max(fit.max(), np.quantile(data, 0.998)))
    explained = "Diffusion and exchange, with the labelling and the fading. The colours are those of the data."
    return (
        _curve(inference, shown, points, curve),
        _profiles(shown, inference.half_time[0] * recording.time_step),
        _kymograph(shown, data, "recovery-data", "Data", "The frames and positions that were fitted.", limits),
        _kymograph(shown, fit, "recovery-fit", "Fit", explained, limits),
        _kymograph(shown, data - fit, "recovery-residuals", "Residuals", residuals),
    )


def _curve(inference: Inference, shown: _Shown, points: Array, curve: Array) -> Chart:
    experiment, after = inference.model.experiment, shown.times >= 0
    bleach, half_time = experiment.spot.depth < 0, inference.half_time[0] * shown.recording.time_step
    points, curve = (1 - each if bleach else each for each in (points, curve))
    # A long wait before the pulse would squeeze the recovery.
    near = shown.times >= min(-shown.times[-1] / 4, shown.times[~after].max(initial=0))
    level = "before the pulse" if experiment.n_before else "that the spot tends to"
    removed = "fading and the cell's motion" if experiment.motion else "fading"
    return Chart(
        "recovery-curve",
        "Recovery curve" if bleach else "Decay curve",
        shown.time_axis,
        Axis("Mean of the spot, normalised"),
        (
            Series("Data", shown.times[near], points[near], "points"),
            Series("Fit", shown.times[after], curve[after], colour=1),
        ),
        guides=(Guide("Half-time", "x", half_time),) * bool(half_time <= shown.times[-1]),
        caption=f"The first frame after the pulse is {int(not bleach)} and the level {level} is {int(bleach)}, with "
        f"{removed} taken out. D comes from the whole profile and not from this curve.",
    )


def _profiles(shown: _Shown, half_time: float) -> Chart:
    """Stretches of frames from the first after the pulse to the last, closer together where most happens."""
    after = np.flatnonzero(shown.times >= 0)
    last = shown.times[-1]
    wanted = np.append(0, np.geomspace(min(half_time / 2, last / 9) or last / 9, last, _PROFILES - 1))
    series = []
    for colour, row in enumerate(np.unique(np.abs(shown.times[after, None] - wanted).argmin(axis=0))):
        rows = after[row - row // 5 : row + 1]
        first, end = (f"{float(f'{each:.3g}'):g}" for each in shown.times[rows[[0, -1]]])
        label = f"{first if first == end else f'{first} to {end}'} {shown.time_axis.unit}"
        series.append(Series("", shown.positions, shown.data[rows].mean(axis=0), "points", colour=colour))
        series.append(Series(label, shown.positions, shown.fit[rows].mean(axis=0), colour=colour))
    if after[0]:
        series.append(Series("Before", shown.positions, shown.data[: after[0]].mean(axis=0), "dashed", colour=None))
    return Chart(
        "recovery-profiles",
        "Profiles over time",
        shown.position_axis,
        Axis("Intensity", shown.recording.signal_unit),
        tuple(series),
        caption="Points are data and lines the fit. Diffusion widens the spot, whereas exchange keeps its shape.",
    )


def _kymograph(
    shown: _Shown, values: Array, key: str, title: str, caption: str, limits: tuple[float, float] | None = None
) -> Chart:
    """A heatmap has equal steps, so each shows the nearest frame and position, or nothing where there is none."""
    times, places = shown.times, shown.positions
    usual, spacing = float(np.median(np.diff(times))), float(np.diff(places).min())
    grid, step = np.linspace(times[0], times[-1], min(round(np.ptp(times) / usual), _MOST_STEPS) + 1, retstep=True)
    rows = np.abs(grid[:, None] - times).argmin(axis=1)
    image = np.full((len(grid), round(np.ptp(places) / spacing) + 1), np.nan)
    image[:, np.rint((places - places[0]) / spacing).astype(int)] = values[rows]
    image[np.abs(times[rows] - grid) > np.maximum(0.75 * max(usual, step), 0.1 * grid)] = np.nan
    ranges = (times[0] - step / 2, times[-1] + step / 2), (places[0] - spacing / 2, places[-1] + spacing / 2)
    signed = title == "Residuals"
    heatmap = Heatmap(
        "Data − fit" if signed else "Intensity", image.astype(np.float32).astype(np.float64), *ranges, signed, limits
    )
    return Chart(key, title, shown.time_axis, shown.position_axis, heatmap=heatmap, caption=caption)
