"""Choosing the band, fitting every mechanism on it, and weighing them by their evidence."""

from collections.abc import Sequence

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.mechanisms.catalogue import MECHANISMS
from meinhardt_gui.estimation.mechanisms.mechanism import Mechanism
from meinhardt_gui.estimation.noise_aware.band import Band
from meinhardt_gui.estimation.noise_aware.candidate import Candidate
from meinhardt_gui.estimation.noise_aware.model import (
    FREE_DRIVE,
    LOG_FIRST_RATE,
    PLAIN,
    RESAMPLED,
    SPREADING,
    Evaluation,
    Model,
)
from meinhardt_gui.estimation.noise_aware.optimise import maximise
from meinhardt_gui.progress import Monitor

Weighted = list[tuple[float, Candidate]]

_DAMPING_MARGIN = 0.3
"""Diffusion must outrun self-amplification by this share in every mode of the band."""
_FEWEST_LIFETIMES = 2.0
"""A mode must relax this many times in the recording, or it cannot be told from the slow pattern."""
_ROUGH, _HOPELESS = 0.3, 25.0
"""In log-likelihood: the tolerance of a first climb, and how far behind the best a model is given up."""


def fit_band(band: Band, autocorrelation: Array, narrow: bool, monitor: Monitor) -> Candidate:
    """A first fit, of plain diffusion. With `narrow`, coarse modes that the reaction governs are dropped."""
    model = Model(band, MECHANISMS[0], RESAMPLED)
    best = maximise(model, model.start(autocorrelation), monitor, tolerance=_ROUGH, most_steps=10)
    while narrow and len(model.band.modes) > max(6, len(band.modes) // 2):
        if _is_damped(best):
            candidate = converged(model, best, monitor)
            if _is_damped(candidate.best):
                return candidate
        model = model.like(model.mechanism, RESAMPLED, model.band.without(1 + model.band.first // 8))
        best = maximise(model, model.adopt(best), monitor, tolerance=_ROUGH, most_steps=4)
    return converged(model, best, monitor)


def converged(model: Model, start: Array | Evaluation, monitor: Monitor) -> Candidate:
    best = maximise(model, start, monitor, tolerance=_ROUGH, most_steps=8)
    for _ in range(2):
        start = model.best_roughness(best)
        unchanged = (start == best.parameters).all()
        best = maximise(model, best if unchanged else start, monitor)
        if unchanged:
            break
    return Candidate(best)


def _is_damped(fit: Evaluation) -> bool:
    model = fit.model
    needed = max(-_DAMPING_MARGIN * model.turnover(fit.parameters), _FEWEST_LIFETIMES / model.band.duration)
    # One hidden mode does no harm, but several would hide the reaction that this looks for.
    return bool(np.exp(fit.parameters[LOG_FIRST_RATE]) >= needed and fit.hidden[:4].sum() < 2)


def fit_mechanisms(first: Candidate, monitor: Monitor, mechanisms: Sequence[Mechanism] = MECHANISMS) -> list[Candidate]:
    """Every mechanism under a free drive, and under a white one unless that has no chance."""
    free: list[Candidate] = []
    for done, mechanism in enumerate(mechanisms):
        monitor.report(done / len(mechanisms), f"Fitting: {mechanism.name.lower()}")
        free += _peaks(first.model.like(mechanism, FREE_DRIVE), first, monitor)
    candidates, hopeless = [first, *free], max(each.best.value for each in free) - _HOPELESS
    for candidate in free:
        mechanism = candidate.model.mechanism
        candidate = first if mechanism is first.model.mechanism else candidate
        for variant in RESAMPLED, PLAIN:
            if candidate.model.variant is not variant and candidate.best.value > hopeless:
                model = candidate.model.like(mechanism, variant)
                candidate = Candidate(maximise(model, model.adopt(candidate.best), monitor, most_steps=25))
                candidates += [candidate] * _is_new(candidate, candidates)
    return candidates


def _peaks(model: Model, first: Candidate, monitor: Monitor) -> list[Candidate]:
    """The highest peak that the mechanism's starts lead to, and any other that is not far below it."""
    starts = (model.adopt(first.best, further) for further in model.mechanism.starts)
    climbs = [maximise(model, start, monitor, tolerance=_ROUGH, most_steps=8) for start in starts]
    peaks: list[Candidate] = []
    for climb in sorted(climbs, key=lambda fit: -fit.value):
        if not peaks or (climb.value > peaks[0].best.value - _HOPELESS / 2 and _is_new(Candidate(climb), peaks)):
            peak = converged(model, climb, monitor)
            peaks += [peak] * _is_new(peak, peaks)
    return peaks


def _is_new(candidate: Candidate, known: list[Candidate]) -> bool:
    """Whether it lies a standard error or more from every known peak of its model, in D or the mechanism's own."""
    model = candidate.model
    places = np.r_[SPREADING, model.further]
    precision = np.linalg.inv(candidate.covariance[np.ix_(places, places)])
    alike = (each for each in known if (each.model.mechanism, each.model.variant) == (model.mechanism, model.variant))
    gaps = ((each.best.parameters - candidate.best.parameters)[places] for each in alike)
    return all(gap @ precision @ gap > len(places) for gap in gaps)


def weigh(candidates: list[Candidate], temperature: float) -> Weighted:
    """Each with its share of the evidence, the strongest first. `temperature` is how far the likelihood overstates."""
    evidence = np.array([candidate.log_evidence for candidate in candidates])
    weights = np.exp((evidence - evidence.max()) / temperature)
    return sorted(zip((weights / weights.sum()).tolist(), candidates, strict=True), key=lambda pair: -pair[0])
