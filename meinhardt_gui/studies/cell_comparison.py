"""A recorded cell, or a group, beside paths of the model that have its diffusivity."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from meinhardt_gui.charts import Array, Axis, Chart, Guide, Heatmap, Series, Table
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.groups.measure import GroupSummary
from meinhardt_gui.estimation.groups.tables import under_mechanism
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.estimation.settings import chosen_frames
from meinhardt_gui.formatting import counted, number
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Recording
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.run import simulate
from meinhardt_gui.studies.repolarisation.settings import RepolarisationSettings
from meinhardt_gui.studies.runner import run_study
from meinhardt_gui.studies.statistics import entries, quantile
from meinhardt_gui.studies.wording import grid_warnings

PATHS, PATHS_SHOWN, FRAMES_SHOWN = 200, 3, 300
FOLLOWED_FOR = 300.0
TIMING_GRID = 200
USUAL = 0.025, 0.975


@dataclass(frozen=True, eq=False)
class CellComparison:
    parameters: Parameters
    """The model with the cells' D. Its seed gives the first of the `paths`."""
    recording: Recording
    """The first cell's frames, turned so that its new front is in the middle, as the model's is."""
    paths: tuple[Recording, ...]
    charts: tuple[Chart, ...]
    """The times to repolarisation, then the recording, then each path."""
    tables: tuple[Table, ...]
    notes: tuple[str, ...]


def model_diffusivity(diffusivity: float, contour_length: float, model_length: float = 20.0) -> float:
    """The D that crosses the model's ring in the time that `diffusivity` takes to cross the cell's contour."""
    return diffusivity * (model_length / contour_length) ** 2


def simulate_cell(
    recordings: Sequence[Recording],
    estimates: Sequence[Estimate | None],
    parameters: Parameters | None = None,
    monitor: Monitor = UNWATCHED,
    group: GroupSummary | None = None,
) -> CellComparison:
    """Simulate the model with the cells' D, and place their times to repolarisation among those of its paths.

    D is the `group`'s mean, or without one the geometric mean of the estimates. Where there is only an upper bound, it
    is that bound.
    """
    cells = [(cell, estimate) for cell, estimate in zip(recordings, estimates, strict=True) if estimate is not None]
    model = parameters or Parameters()
    converted, sentence = _converted(cells, group, model.length)
    recording = _aligned(*cells[0])
    duration = max(float(np.ptp(recording.times)), 1.0)
    model = replace(
        model,
        activator_diffusivity=float(f"{converted:.4g}"),
        linear=False,
        initial="reconstruction",
        duration=duration,
        frame_interval=max(round(duration / FRAMES_SHOWN, 1), 0.1),
        time_step=None,
    )
    times = _simulated_times(model, cells[0][1].settings.threshold, monitor.part(0, 0.8))
    seeds = ((model.seed + index) % 2**32 for index in range(PATHS_SHOWN if model.noisy else 1))
    paths = tuple(simulate(replace(model, seed=seed), monitor.quiet()).activator for seed in seeds)
    kept = times[~np.isnan(times)]
    own = [(cell.name or "The cell", estimate.repolarisation_time) for cell, estimate in cells]
    table = Table(
        "Time to repolarisation",
        ("Cell", "Its time (s)", "Simulated runs that were sooner (%)", "Simulated median (s)"),
        tuple(entries(name, time, 100 * _share_sooner(kept, time), quantile(kept, 0.5)) for name, time in own),
        "The comparison means something only if the recording starts when the signal changes sides.",
    )
    pictures = (
        _picture("recording", f"Recording: {recording.name}", recording),
        *(_picture(f"path-{index}", path.name, path) for index, path in enumerate(paths, 1)),
    )
    notes = (sentence, *_findings(times, own), *grid_warnings([model]))
    return CellComparison(model, recording, paths, (_distribution(kept, own), *pictures), (table,), notes)


def _converted(cells: list[tuple[Recording, Estimate]], group: GroupSummary | None, length: float) -> tuple[float, str]:
    """D in the model's units, and a sentence on how it was found. A contour in positions serves as well as in µm."""
    if any(cell.frame_interval is None for cell, _ in cells):
        raise SettingsError("The model's rates are per second, so each cell needs a frame interval. Enter it first.")
    found = [(cell, estimate) for cell, estimate in cells if estimate.diffusivity is not None]
    measured = [(value, cell) for cell, each in found if (value := each.upper_bound or each.diffusivity or 0) > 0]
    if not measured:
        raise SettingsError("There is no measured D to simulate. Choose a cell whose verdict is not unmeasurable.")
    units = {cell.length_unit for _, cell in measured}
    if len(units) > 1:
        raise SettingsError("Only some of these cells have a contour length. Give all of them one, or choose fewer.")
    means = np.exp(np.log(np.array([(value, cell.length) for value, cell in measured], dtype=float)).mean(axis=0))
    value, contour, first = float(means[0]), float(means[1]), measured[0][1]
    bounded, count, under = any(each.upper_bound for _, each in found), len(measured), ""
    if group is not None:
        value, bounded, count = group.upper_bound or group.pooled.mean, group.bounded, group.pooled.count
        under = under_mechanism([group])
    if math.isinf(value):
        raise SettingsError("These cells do not bound D under the mechanism of the group figures. Choose more cells.")
    converted = model_diffusivity(value, contour, length)
    source = f" (the {'bound' if bounded else 'mean'} of {count} cells)" if count > 1 else ""
    bound = " This D is only an upper bound, and the true one may be anything down to zero." * bounded
    return converted, (
        f"D = {number(value, first.diffusivity_unit)} on a contour of {number(contour, first.length_unit)}{source} "
        f"becomes Dᴀ = {number(converted, 'µm²/s')} on the model's ring of {length:g} µm.{under}{bound} The other "
        "parameters are not fitted to the recording."
    )


def _aligned(cell: Recording, estimate: Estimate) -> Recording:
    cell = chosen_frames(cell, estimate.settings)
    turn = 0 if estimate.front is None else round((0.5 - estimate.front) * cell.n_positions)
    return cell.rolled(turn)


def _simulated_times(model: Parameters, threshold: float, monitor: Monitor) -> Array:
    settings = RepolarisationSettings(
        row_values=(model.activator_noise,),
        column_values=(model.activator_diffusivity,),
        runs=PATHS,
        seed=model.seed,
        threshold=threshold,
        duration=FOLLOWED_FOR,
        grid=model.grid if grid_warnings([replace(model, grid=TIMING_GRID)]) else TIMING_GRID,
        model=model,
    )
    result = run_study(settings, replace(monitor, on_partial=None))
    monitor.check()
    return result.outcomes[0, :, 1]


def _share_sooner(times: Array, time: float | None) -> float:
    return float(np.mean(times < time)) if time and len(times) else math.nan


def _picture(key: str, title: str, recording: Recording) -> Chart:
    """Positions are in per cent of the contour, so that cell and model line up. Gaps in time stay empty."""
    times = recording.times - recording.times[0]
    even = np.linspace(0, times[-1], min(round(times[-1] / recording.time_step) + 1, 4 * len(times)))
    rows = np.rint(np.interp(even, times, np.arange(len(times)))).astype(int)
    near = np.abs(times[rows] - even) < 0.75 * recording.time_step
    values, half = np.where(near[:, None], recording.values[rows], np.nan), recording.time_step / 2
    heatmap = Heatmap("Intensity", values, (-half, float(times[-1]) + half), (0.0, 100.0))
    return Chart(key, title, Axis("Time", "s"), Axis("Position", "% of the contour"), heatmap=heatmap)


def _distribution(kept: Array, own: list[tuple[str, float | None]]) -> Chart:
    finite, series = kept[np.isfinite(kept)], []
    if len(finite):
        counts, edges = np.histogram(finite, bins=20 if np.ptp(finite) else 3)
        series.append(Series("Simulated runs", (edges[1:] + edges[:-1]) / 2, 100 * counts / len(kept), "bars"))
    timed = [(name, time) for name, time in own if time]
    if timed:
        x = np.array([time for _, time in timed])
        series.append(Series("Recorded", x, np.zeros(len(x)), "diamonds", colour=1))
    return Chart(
        "repolarisation-times",
        "Time to repolarisation, recorded and simulated",
        Axis("Time to repolarisation", "s"),
        Axis("Share of the runs", "%"),
        tuple(series),
        guides=tuple(Guide(name, "x", time) for name, time in timed if len(own) == 1),
    )


def _findings(times: Array, own: list[tuple[str, float | None]]) -> list[str]:
    kept = times[~np.isnan(times)]
    low, high = (quantile(kept, share) for share in USUAL)
    median = quantile(kept, 0.5)
    spread = f" The middle 95% took {number(low)} to {number(high, 's')}." if high > low else ""
    typical = f" The median time was {number(median, 's')}." if math.isfinite(median) else ""
    notes = [
        f"Of {len(times)} simulated runs, {len(times) - len(kept)} were discarded as negative and "
        f"{int(np.isinf(kept).sum())} did not repolarise within {FOLLOWED_FOR:g} s.{typical}{spread}"
    ]
    shares = [_share_sooner(kept, time) for _, time in own if time]
    if len(own) == 1 and shares and len(kept):
        notes.append(f"The cell took {number(own[0][1], 's')}, and {shares[0]:.0%} of the runs were sooner.")
    elif shares and len(kept):
        # The upper end is NaN when it falls among the runs that never repolarised.
        inside = sum(time >= low and not time > high for _, time in own if time)
        notes.append(f"The middle 95% of the runs holds {inside} of the {counted(len(shares), 'recorded time')}.")
    if len(shares) < len(own):
        which = "This recording shows" if len(own) == 1 else f"{len(own) - len(shares)} of the recordings show"
        notes.append(f"{which} no repolarisation: the new front is above the threshold from the start, or never.")
    return notes
