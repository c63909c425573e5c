"""The Itô sums of the augmented MLE, and the estimate and intervals that follow from them.

D̂ = Σ_k ∫ A_δ^Δ dA_δ / Σ_k ∫ (A_δ^Δ)² dt, with each step's change weighted by the curvature before it.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.paper.measurements import Probes, quickest
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Recording

# A step this many times the usual one is a gap: its increment has levelled off and would pull the estimate down.
LONGEST_STEP = 1.75
WORK_PER_BLOCK = 10_000_000


@dataclass(frozen=True, eq=False)
class Sums:
    """Sums over time steps and measurements. Arrays hold one case an element."""

    drift: Array
    """Σ A^Δ ΔA."""
    information: Array
    """Σ (A^Δ)² Δt, the observed Fisher information."""
    variation: Array
    """Σ (ΔA)², which is M times the realised variation."""
    observed_time: Array
    """Σ Δt, which is M T when nothing is missing."""
    shared_information: Array | None = None
    """Σ_kl ρ_kl A_k^Δ A_l^Δ Δt, for kernels whose noise has correlation ρ. None when they do not overlap."""


@dataclass(frozen=True, eq=False)
class Solution:
    """The estimate, and the half-widths of its intervals. NaN where the sums do not determine them."""

    diffusivity: Array
    plug_in: Array
    """q (D̂ δ²Σ / (M T))^½, the paper's first interval."""
    data_driven: Array
    """q (RV / (T I))^½, the paper's second interval."""

    @property
    def interval(self) -> tuple[Array, Array]:
        return self.diffusivity - self.data_driven, self.diffusivity + self.data_driven


def solve(sums: Sums, variance_scale: float, level: float) -> Solution:
    """`variance_scale` is δ²Σ, or `Probes.variance_scale`, which allows for overlap."""
    quantile = -NormalDist().inv_cdf((1 - level) / 2)
    shared = sums.information if sums.shared_information is None else sums.shared_information
    with np.errstate(divide="ignore", invalid="ignore"):
        information = np.where(sums.information > 0, sums.information, np.nan)
        diffusivity = sums.drift / information
        return Solution(
            diffusivity,
            plug_in=quantile * np.sqrt(diffusivity * variance_scale / sums.observed_time),
            data_driven=quantile * np.sqrt(sums.variation / sums.observed_time * shared) / information,
        )


@dataclass(frozen=True, eq=False)
class Tally:
    """The terms of `Sums`, in its order, added up for each time step and for each measurement."""

    by_step: Array
    by_probe: Array
    elapsed: Array
    """The time from the first frame to the end of each step."""
    usual_step: float
    neighbour_correlation: float
    """Between the increments of each measurement and the next."""

    @property
    def total(self) -> Sums:
        return Sums(*self.by_step.sum(axis=1))

    @property
    def running(self) -> Sums:
        return Sums(*self.by_step.cumsum(axis=1))

    @property
    def separately(self) -> Sums:
        return Sums(*self.by_probe)


def tally(recording: Recording, probes: Probes, monitor: Monitor = UNWATCHED, every: int = 1) -> Tally:
    """Add up every step at which a measurement is known at both ends, using one frame in `every`."""
    rows = np.flatnonzero(~np.isnan(recording.values).all(axis=1))[::every]
    times = recording.times[rows]
    steps = np.diff(times)
    usual = float(np.median(steps)) if len(steps) else recording.time_step
    by_step, by_probe, neighbours = np.zeros((5, len(steps))), np.zeros((4, probes.count)), 0.0
    response_to_one = probes.read(np.ones((1, recording.n_positions)))[0]
    correlation = quickest(probes.covariance / probes.squared_norm)
    block = max(WORK_PER_BLOCK // (30 * recording.n_positions + probes.covariance.nnz // 10), 32)
    for start in range(0, len(steps), block):
        monitor.report(start / len(steps), "Adding up the local measurements")
        frames = recording.values[rows[start : start + block + 1]]
        # The Laplacians ignore a constant only up to rounding, which would pass for curvature in a flat frame.
        levels = np.nanmax(frames, axis=1, keepdims=True)
        values, laplacians = probes.read(frames - levels)
        step = steps[start : start + block, None]
        increments = np.diff(values, axis=0) + np.diff(levels, axis=0) * response_to_one
        known = np.isfinite(increments) & np.isfinite(laplacians[:-1]) & (step <= LONGEST_STEP * usual)
        increments, laplacians = np.where(known, increments, 0.0), np.where(known, laplacians[:-1], 0.0)
        terms = np.array([laplacians * increments, laplacians**2 * step, increments**2, known * step])
        by_step[:4, start : start + block] = terms.sum(axis=2)
        by_step[4, start : start + block] = ((correlation @ laplacians.T).T * laplacians * step).sum(axis=1)
        by_probe += terms.sum(axis=1)
        neighbours += float((increments * np.roll(increments, 1, axis=1)).sum())
    variation = float(by_probe[2].sum())
    return Tally(by_step, by_probe, times[1:] - times[:1], usual, neighbours / variation if variation else 0.0)
