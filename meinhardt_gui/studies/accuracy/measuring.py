"""Local measurements and their Itô sums, taken while a path is stepped, so that one path serves every δ."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.paper.declared import PaperSettings
from meinhardt_gui.estimation.paper.kernels import KERNELS
from meinhardt_gui.estimation.paper.measurements import Probes, local_probes, local_weights
from meinhardt_gui.estimation.paper.spectral import fourier_probes
from meinhardt_gui.jit import compiled
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording
from meinhardt_gui.simulation.path import SamplePath, aligned
from meinhardt_gui.simulation.stepper import Singles
from meinhardt_gui.studies.accuracy.settings import AccuracySettings, Design

VECTOR = 16
"""Windows start and end on multiples of this many points, which spares the loops their slow remainders."""
NEGLIGIBLE = 1e-9
VALUES_AT_ONCE = 160_000
"""As many as stay in the processor's cache between being written and being measured."""
THINNED_AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class Windows:
    """Every distinct kernel of a study, packed end to end. Designs that have a kernel in common share it."""

    starts: NDArray[np.uint64]
    """The grid point at which each window begins."""
    bounds: NDArray[np.uint64]
    """Window w has the weights from `bounds[w]` up to `bounds[w + 1]`."""
    measure: Singles
    laplacian: Singles
    members: list[list[int]]
    """The windows of each design, in order around the ring."""
    modes: list[Probes | None]
    """Each design's Fourier modes, read from its measurements. None when it has too few."""


@compiled(fastmath={"contract", "reassoc"}, _nrt=False)
def _measure(
    frames: Singles,
    grid: int,
    starts: NDArray[np.uint64],
    bounds: NDArray[np.uint64],
    measure: Singles,
    laplacian: Singles,
    values: Array,
    curvatures: Array,
) -> None:
    """Each row of `frames` has room after its `grid` points for the start of the ring to be repeated."""
    for frame in range(len(frames)):
        for i in range(frames.shape[1] - grid):
            frames[frame, np.uint64(grid + i)] = frames[frame, i]
    for window in range(len(starts)):
        start, first = starts[window], bounds[window]
        for frame in range(len(frames)):
            value = curvature = np.float32(0)
            for i in range(bounds[window + 1] - first):
                value += measure[first + i] * frames[frame, start + i]
                curvature += laplacian[first + i] * frames[frame, start + i]
            values[frame, window], curvatures[frame, window] = value, curvature


@compiled(fastmath={"contract"}, _nrt=False)
def _add_sums(values: Array, curvatures: Array, every: int, sums: Array) -> None:
    for frame in range(every, len(values), every):
        for window in range(values.shape[1]):
            curvature = curvatures[frame - every, window]
            increment = values[frame, window] - values[frame - every, window]
            sums[0, window] += curvature * increment
            sums[1, window] += curvature * curvature
            sums[2, window] += increment * increment


@lru_cache(maxsize=2)
def windows_for(settings: AccuracySettings) -> Windows:
    grid, length = settings.grid, settings.model.length
    found: dict[tuple[float, float], int] = {}
    starts: list[int] = []
    rows, members = [], []
    for design in settings.designs:
        weights = local_weights(KERNELS[settings.kernel], design.delta, design.points, grid, length)[0]
        places = [(design.delta, point / design.points) for point in range(design.points)]
        for place, measure in zip(places, weights.toarray(), strict=True):
            if place not in found:
                found[place] = len(starts)
                start, row = _packed(measure, round(place[1] * grid), length / grid)
                starts.append(start)
                rows.append(row)
        members.append([found[place] for place in places])
    bounds = np.cumsum([0, *(row.shape[1] for row in rows)]).astype(np.uint64)
    measure, laplacian = aligned(int(bounds[-1]), np.float32), aligned(int(bounds[-1]), np.float32)
    measure[:], laplacian[:] = np.hstack(rows)
    modes = [_modes(settings, design) for design in settings.designs]
    return Windows(np.array(starts, np.uint64), bounds, measure, laplacian, members, modes)


def _packed(measure: Array, centre: int, spacing: float) -> tuple[int, Array]:
    """Where a kernel starts, and from there on its weights and those of its Laplacian.

    The Laplacian is the grid's own second difference, so the measurements obey the paper's equation exactly.
    """
    grid = len(measure)
    laplacian = (np.roll(measure, 1) - 2 * measure + np.roll(measure, -1)) / spacing**2
    around = np.arange(grid) + centre - grid // 2
    used = around[np.abs(laplacian[around % grid]) + measure[around % grid] > NEGLIGIBLE * np.abs(laplacian).max()]
    start = used[0] % grid
    lead, width = start % VECTOR, used[-1] - used[0] + 1
    row = np.zeros((2, -(-(lead + width) // VECTOR) * VECTOR))
    row[:, lead : lead + width] = np.array([measure, laplacian])[:, (start + np.arange(width)) % grid]
    return int(start - lead), row


def _modes(settings: AccuracySettings, design: Design) -> Probes | None:
    if design.points < 3:
        return None
    ring = Recording(np.zeros((1, settings.grid)), settings.model.length)
    local = local_probes(ring, PaperSettings(delta=design.delta, points=design.points, kernel=settings.kernel))
    measured = replace(local, read=lambda values: (values, values))
    return fourier_probes(measured, ring.length, 1, (design.points - 1) // 2)


def measured_sums(settings: AccuracySettings, path: SamplePath, monitor: Monitor) -> Array:
    """Designs x estimators x (drift, information, variation) for one path.

    The estimators are the augmented MLE at every time point, the same at the paper's fewer time points, and the
    spectral estimator at those.
    """
    windows, grid, thinning = windows_for(settings), settings.grid, settings.thinning
    interval = settings.duration / settings.time_points
    count = len(windows.starts)
    width = -(-max(int((windows.starts + np.diff(windows.bounds)).max()), grid) // VECTOR) * VECTOR
    block = thinning * max(VALUES_AT_ONCE // width // thinning, 1)
    frames = aligned(block * width, np.float32).reshape(block, width)
    values, curvatures = np.empty((2, block + 1, count))
    packed = windows.starts, windows.bounds, windows.measure, windows.laplacian

    frames[0, :grid] = path.activator
    _measure(frames[:1], grid, *packed, values, curvatures)
    by_window, spectral = np.zeros((2, 3, count)), np.zeros((len(windows.members), 3))
    thinned, stride = [values[:1].copy()], path.steps_in(interval)
    for done in range(0, settings.time_points, block):
        size = min(block, settings.time_points - done)
        path.record(stride, frames[:size], monitor)
        _measure(frames[:size], grid, *packed, values[1:], curvatures[1:])
        _add_sums(values[: size + 1], curvatures, 1, by_window[0])
        _add_sums(values[: size + 1], curvatures, thinning, by_window[1])
        thinned.append(values[thinning : size + 1 : thinning].copy())
        values[0], curvatures[0] = values[size], curvatures[size]
        if len(thinned) * block >= THINNED_AT_ONCE * thinning or done + size == settings.time_points:
            series = np.vstack(thinned)
            spectral += _spectral_sums(windows, series)
            thinned = [series[-1:]]

    sums = np.empty((len(windows.members), 3, 3))
    sums[:, :2] = [by_window[..., members].sum(axis=-1) for members in windows.members]
    sums[:, 2] = spectral
    sums[..., 1] *= interval * np.array([1, thinning, thinning])
    return sums


def _spectral_sums(windows: Windows, series: Array) -> Array:
    sums = np.zeros((len(windows.members), 3))
    for design, (members, modes) in enumerate(zip(windows.members, windows.modes, strict=True)):
        if modes is not None:
            values, curvatures = modes.read(series.take(members, axis=1))
            _add_sums(values, curvatures, 1, by_mode := np.zeros((3, modes.count)))
            sums[design] = by_mode.sum(axis=1)
    return sums
