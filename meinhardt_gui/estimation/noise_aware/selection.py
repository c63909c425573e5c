"""Choosing the band, and fitting each variant of the model on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.noise_aware.band import Band
from meinhardt_gui.estimation.noise_aware.model import (
    EXPOSURE,
    LAG,
    LAGGING,
    LOG_DIFFUSIVITY,
    LOG_DRIVE,
    LOG_FIRST_RATE,
    OWN_DRIVE,
    OWN_RATE,
    OWN_ROUGHNESS,
    PLAIN,
    RESAMPLED,
    ROUGHNESS,
    Evaluation,
    Model,
)
from meinhardt_gui.estimation.noise_aware.optimise import maximise
from meinhardt_gui.progress import Monitor

_DAMPING_MARGIN = 0.3
"""Diffusion must outrun self-amplification by this share in every mode of the band."""
_FEWEST_LIFETIMES = 2.0
"""A mode must relax this many times in the recording, or it cannot be told from the slow pattern."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """One variant at its best fit."""

    model: Model
    best: Evaluation

    @property
    def log_diffusivity(self) -> float:
        return float(self.best.parameters[LOG_DIFFUSIVITY])

    @property
    def free(self) -> NDArray[np.bool_]:
        """The parameters that do not rest on a bound."""
        return (self.best.parameters > self.model.lower) & (self.best.parameters < self.model.upper)

    @cached_property
    def covariance(self) -> Array:
        return np.asarray(np.linalg.inv(self.best.curvature), dtype=np.float64)

    @cached_property
    def influence(self) -> Array:
        """How far each block of time pulls log D."""
        pulls = self.best.block_scores @ self.covariance[LOG_DIFFUSIVITY]
        return pulls - pulls.mean()

    @cached_property
    def dispersion(self) -> float:
        """How much more log D varies between blocks of time than the model expects, and never less than 1.

        This is the sandwich correction, for bursts, patchy noise and slow change.
        """
        column = self.covariance[LOG_DIFFUSIVITY]
        expected = column[LOG_DIFFUSIVITY] - column @ (self.model.precision * column)
        seen = self.influence.var(ddof=1) * len(self.influence)
        return float(max(1.0, seen / max(expected, 1e-12)))

    @property
    def error(self) -> float:
        """The standard error of log D."""
        return float(np.sqrt(self.covariance[LOG_DIFFUSIVITY, LOG_DIFFUSIVITY] * self.dispersion))

    @property
    def log_evidence(self) -> float:
        """The marginal likelihood, by Laplace's approximation."""
        volume = np.log(self.model.precision).sum() - np.linalg.slogdet(self.best.curvature)[1]
        return float(self.best.value + volume / 2)


def fit_band(band: Band, autocorrelation: Array, narrow: bool, monitor: Monitor) -> Candidate:
    """A first fit. With `narrow`, coarse modes are dropped for as long as the reaction governs them."""
    model = Model(band, RESAMPLED)
    best = maximise(model, model.start(autocorrelation), monitor, tolerance=0.3, most_steps=10)
    while narrow and len(model.band.modes) > max(6, len(band.modes) // 2):
        if _is_damped(model, best):
            candidate = _converged(model, best.parameters, monitor)
            if _is_damped(model, candidate.best):
                return candidate
        model = Model(model.band.without(1 + model.band.first // 8), RESAMPLED)
        best = maximise(model, model.adopt(best), monitor, tolerance=0.3, most_steps=4)
    return _converged(model, best.parameters, monitor)


def _converged(model: Model, start: Array, monitor: Monitor) -> Candidate:
    best = maximise(model, start, monitor, tolerance=0.3, most_steps=8)
    for _ in range(2):
        start = model.best_roughness(best)
        unchanged = (start == best.parameters).all()
        best = maximise(model, start, monitor)
        if unchanged:
            break
    return Candidate(model, best)


def _is_damped(model: Model, fit: Evaluation) -> bool:
    needed = max(-_DAMPING_MARGIN * model.turnover(fit.parameters), _FEWEST_LIFETIMES / model.band.duration)
    # A pattern that is stronger than the fluctuation at the mode's own rate leaves that rate unknown.
    # One such mode does no harm, but several would hide the reaction that this looks for.
    first = fit.own[:4]
    hidden = first[:, OWN_ROUGHNESS] > first[:, OWN_DRIVE] + 4 * first[:, OWN_RATE]
    return bool(np.exp(fit.parameters[LOG_FIRST_RATE]) >= needed and hidden.sum() < 2)


def weigh_variants(resampled: Candidate, monitor: Monitor) -> list[tuple[float, Candidate]]:
    """Every variant with its share of the evidence, the strongest first."""
    band = resampled.model.band
    plain, lagging = Model(band, PLAIN), Model(band, LAGGING)
    # The likelihood is flat at no lag, so the climb starts well away from there, with the faster rates a lag implies.
    start = lagging.adopt(resampled.best)
    start[[LAG, EXPOSURE]] = 1.0, 0.7
    start[ROUGHNESS] = np.minimum(start[ROUGHNESS], lagging.faint_roughness)
    start[[LOG_DIFFUSIVITY, LOG_FIRST_RATE, LOG_DRIVE]] += 0.4, 0.2, 0.6
    candidates = [
        Candidate(plain, maximise(plain, plain.adopt(resampled.best), monitor, most_steps=15)),
        resampled,
        _converged(lagging, start, monitor),
    ]
    evidence = np.array([candidate.log_evidence for candidate in candidates])
    weights = np.exp((evidence - evidence.max()) / candidates[evidence.argmax()].dispersion)
    return sorted(zip((weights / weights.sum()).tolist(), candidates, strict=True), key=lambda pair: -pair[0])
