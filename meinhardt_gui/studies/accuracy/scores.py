"""The error and coverage of each estimator, from the sums of the paths."""

import math
from dataclasses import dataclass

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.paper.kernels import KERNELS
from meinhardt_gui.studies.accuracy.paths import ESTIMATORS, SUMS
from meinhardt_gui.studies.accuracy.settings import CASES, AccuracySettings, Design
from meinhardt_gui.studies.statistics import mean, root_mean_square

LEVELS = (0.90, 0.95)
INTERVALS = ("plug_in", "data_driven")


@dataclass(frozen=True)
class Score:
    """One estimator over the finished paths."""

    mean: float
    rmse: float
    rmse_error: float
    coverage: dict[tuple[str, float], float]
    """By interval and nominal level."""


@dataclass(frozen=True)
class Entrant:
    """One design in the linear or the nonlinear case."""

    case: str
    design: Design
    runs: int
    theory: float
    """The asymptotic standard error, δ (D Σ / (M T))^½."""
    augmented: Score
    thinned: Score
    """The augmented MLE from the paper's fewer time points."""
    spectral: Score


def score_all(settings: AccuracySettings, outcomes: list[Array]) -> list[Entrant]:
    truth, designs = settings.model.activator_diffusivity, settings.designs
    entrants = []
    for case, rows in zip(CASES, outcomes, strict=True):
        sums = rows.reshape(len(rows), len(designs), ESTIMATORS, SUMS)
        for index, design in enumerate(designs):
            scale = design.delta**2 * KERNELS[settings.kernel].variance_constant
            observed = design.points * settings.duration
            scores = (_score(sums[:, index, estimator], observed, scale, truth) for estimator in range(ESTIMATORS))
            entrants.append(Entrant(case, design, len(rows), math.sqrt(truth * scale / observed), *scores))
    return entrants


def _score(rows: Array, observed_time: float, variance_scale: float, truth: float) -> Score:
    from meinhardt_gui.estimation.paper.sums import Sums, solve

    sums = Sums(rows[:, 0], rows[:, 1], rows[:, 2], np.full(len(rows), observed_time))
    coverage = {}
    for level in LEVELS:
        solution = solve(sums, variance_scale, level)
        errors = solution.diffusivity - truth
        for interval in INTERVALS:
            coverage[interval, level] = mean(np.abs(errors) <= getattr(solution, interval))
    return Score(truth + mean(errors), *root_mean_square(errors), coverage)
