"""Tests of whether the fitted model describes the recording."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.noise_aware.candidate import Candidate
from meinhardt_gui.estimation.noise_aware.model import (
    OWN_DRIVE,
    OWN_NOISE,
    OWN_RATE,
    OWN_ROUGHNESS,
    SPREADING,
)
from meinhardt_gui.estimation.survey import Survey

_VAGUEST_RATE = 0.4
"""The largest relative error at which a mode's own rate still says something."""


@dataclass(frozen=True, eq=False)
class ModeRates:
    """Each mode's own rate: one scoring step from the joint fit, with its brightness and slow pattern set free."""

    modes: NDArray[np.int64]
    fitted: Array
    rates: Array
    errors: Array

    @property
    def informative(self) -> NDArray[np.bool_]:
        return self.errors < _VAGUEST_RATE * self.fitted

    @property
    def typical(self) -> float:
        """The mean rate, with the best known weighted most."""
        return float(np.average(self.fitted, weights=(self.fitted / self.errors) ** 2))

    @property
    def freedom(self) -> int:
        return max(int(self.informative.sum()) - 2, 1)

    @property
    def scatter(self) -> float:
        """χ² for each degree of freedom about the fitted line."""
        return float(np.sum(((self.rates - self.fitted) / self.errors)[self.informative] ** 2) / self.freedom)


def mode_rates(candidate: Candidate, timing_only: bool = False) -> ModeRates:
    """A mode that fades within a frame still hints at its rate, by how far it stands above the noise.

    That serves a test of the model. A plot of measured rates must rest on `timing_only`, with the drive set free.
    """
    fit = candidate.best
    directions = np.zeros((*fit.own.shape, 3))
    directions[:, OWN_RATE, 0] = directions[:, OWN_DRIVE, 1] = directions[:, OWN_ROUGHNESS, 2] = 1
    directions[:, OWN_NOISE, 1] = 0 if timing_only else fit.own[:, OWN_NOISE]
    information = directions.transpose(0, 2, 1) @ fit.own_information @ directions + np.diag([1e-6, 1e-6, 0.05])
    row = np.linalg.inv(information)[:, 0]
    pulls = np.einsum("kbo,kod,kd->kb", candidate.own_scores, directions, row)
    blocks = pulls.shape[1]
    # One mode's blocks are too few to give its own dispersion, so the clearer modes pool theirs.
    seen = pulls.var(axis=1, ddof=1) * blocks / row[:, 0]
    dispersion = max(1.0, float(np.average(seen, weights=1 / row[:, 0])))
    fitted = np.exp(fit.own[:, OWN_RATE])
    return ModeRates(
        candidate.model.band.modes, fitted, fitted * (1 + pulls.sum(axis=1)), fitted * np.sqrt(row[:, 0] * dispersion)
    )


def coarse_rates(survey: Survey, first: int) -> ModeRates:
    """Rough rates, for the plot alone, of the modes below the band: how much of each is left after one frame."""
    modes = np.arange(1, min(first, 30))
    autocorrelation = survey.autocorrelation[modes].clip(0.01, 1)
    rates = -np.log(autocorrelation)
    return ModeRates(
        modes, rates, rates, survey.autocorrelation_error * np.sqrt(1 - autocorrelation**2) / autocorrelation
    )


def exponent(candidate: Candidate) -> tuple[float, float]:
    """The power α in λ = D k^α + r and its standard error, by one scoring step from α = 2."""
    fit, modes = candidate.best, candidate.model.band.modes
    direction = (
        candidate.diffusivity
        / np.exp(fit.own[:, OWN_RATE])
        * (modes**2 * np.log(modes) - modes[0] ** 2 * np.log(modes[0]))
    )
    shared = np.einsum("k,ko,kop->p", direction, fit.own_information[:, OWN_RATE], fit.jacobian)
    free = candidate.free
    follow = np.linalg.solve(fit.curvature[free][:, free], shared[free])
    information = max(direction**2 @ fit.own_information[:, OWN_RATE, OWN_RATE] - shared[free] @ follow, 1e-9)
    scores = direction @ candidate.own_scores[:, :, OWN_RATE]
    pulls = scores - candidate.block_scores[:, free] @ follow
    variance = max(information, pulls.var(ddof=1) * len(pulls))
    return 2 + float(scores.sum() - fit.gradient[free] @ follow) / information, float(np.sqrt(variance) / information)


def band_variance(candidate: Candidate) -> float:
    """The variance in log D that comes from choosing the band.

    Each end of the band is moved inwards, by one scoring step. Only a shift beyond what chance would give counts.
    """
    fit, free, modes = candidate.best, candidate.free, candidate.model.band.modes
    if not free[SPREADING]:
        return 0.0
    curvature = fit.curvature[free][:, free]
    variance = np.linalg.inv(curvature)[SPREADING, SPREADING]
    excesses = []
    for dropped in slice(0, 1 + modes[0] // 8), slice(len(modes) * 3 // 4, None):
        jacobian = fit.jacobian[dropped][:, :, free]
        lost = (jacobian.transpose(0, 2, 1) @ fit.own_information[dropped] @ jacobian).sum(axis=0)
        row = np.linalg.inv(curvature - lost)[SPREADING]
        shift = row @ np.einsum("kbo,kop->p", candidate.own_scores[dropped], jacobian)
        excesses.append(max(shift**2 - (row[SPREADING] - variance) * candidate.dispersion, 0.0))
    # The chosen band is as good as either other, so the truth is as likely near it: half the shift, squared.
    return float(sum(excesses) / 4)


def halves_gap(candidate: Candidate) -> tuple[float, float]:
    """Log D of the second half less that of the first, by one scoring step, and its standard error."""
    first, second = np.split(candidate.influence, 2)
    within = (first.var(ddof=1) + second.var(ddof=1)) * len(first)
    return float(2 * (second.sum() - first.sum())), 2 * float(
        np.sqrt(max(within, candidate.covariance[SPREADING, SPREADING]))
    )


def signal_to_noise(candidate: Candidate, survey: Survey) -> float:
    """The size of the fluctuations over that of the noise at one point of the contour, as standard deviations."""
    own, band = candidate.best.own, candidate.model.band
    stands_for = band.power * (band.last - band.first + 1) / len(band.modes)
    # Past the band, the noise is taken to keep the share of each mode that it has in the last one.
    beyond = own[-1, OWN_NOISE] * survey.variance[band.last + 1 :].sum() / survey.variance[band.last]
    signal, noise = (
        candidate.model.fluctuation(own, since_last_frame=False) @ stands_for,
        own[:, OWN_NOISE] @ stands_for + beyond,
    )
    return float(np.sqrt(signal / max(noise, 1e-4 * signal)))
