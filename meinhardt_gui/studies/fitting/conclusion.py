"""What the searches come to: whether a model reproduces a cell, and only then what its parameters are."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.fit import WIDEST_RELIABLE
from meinhardt_gui.fields import Field
from meinhardt_gui.formatting import p_value
from meinhardt_gui.studies.fitting.likeness import Difference, differences
from meinhardt_gui.studies.fitting.rounds import Round
from meinhardt_gui.studies.fitting.settings import SEARCHES, Candidate, FitSettings
from meinhardt_gui.studies.fitting.summaries import summaries_of
from meinhardt_gui.studies.fitting.target import Target
from meinhardt_gui.studies.statistics import Z_95

REJECTED_BELOW, DOUBTED_BELOW = 0.01, 0.05
ALIKE_IN_EVIDENCE = 8.0
"""Two searches of one optimum differ by a few units of log evidence, so less than this tells nothing apart."""
NUMERICAL_ERROR = 0.015
"""For the grid and the step, which are coarser than the simulator's own."""
LAST_STEP = 5.0
"""A last round that still moves further than this has not converged."""
SLIGHT_MISFIT = 3.0
"""A model whose summaries miss by more than this many times their variance is wrong in more than detail."""
NOTABLE_SLIDING = 0.2
"""As a share of the fitted diffusivity."""
MOST_CELLS = 0.8
"""A group's mean needs this share of its cells, since those that a model fails are no random choice."""


class Agreement(StrEnum):
    REPRODUCES = "reproduces"
    DETAIL = "differs in detail"
    DIFFERS = "does not reproduce"
    FAILED = "could not run"
    UNFINISHED = "not finished"


class Status(StrEnum):
    DETERMINED = "determined"
    CAUTION = "caution"
    UNDETERMINED = "not determined"
    NO_MEASUREMENT = "not a measurement"
    UNFINISHED = "not finished"


@dataclass(frozen=True)
class Fitted:
    field: Field
    closest: float
    status: Status = Status.NO_MEASUREMENT
    interval: tuple[float, float] | None = None

    @property
    def estimate(self) -> float | None:
        return self.closest if self.status in (Status.DETERMINED, Status.CAUTION) else None


@dataclass(frozen=True, eq=False)
class ModelFit:
    """Of one model to one cell."""

    target: Target
    candidate: Candidate
    best: Round | None
    """The latest round of the better search. None before the first."""
    agreement: Agreement = Agreement.UNFINISHED
    parameters: tuple[Fitted, ...] = ()
    differences: tuple[Difference, ...] = ()
    doubts: tuple[str, ...] = ()

    @property
    def reproduces(self) -> bool:
        return self.agreement is Agreement.REPRODUCES

    @property
    def judged(self) -> bool:
        return self.agreement not in (Agreement.FAILED, Agreement.UNFINISHED)

    @property
    def log_evidence(self) -> float:
        return self.best.log_evidence if self.best and self.judged else -math.inf


def fits_of(settings: FitSettings, rows: Sequence[Array]) -> list[list[ModelFit]]:
    """For each cell those of each model, from the finished rows of each case."""
    fits = [
        _concluded(*pair, rows[place * SEARCHES : (place + 1) * SEARCHES], settings.rounds)
        for place, pair in enumerate(settings.pairs)
    ]
    count = len(settings.candidates)
    return [fits[start : start + count] for start in range(0, len(fits), count)]


def ranked(fits: Sequence[ModelFit]) -> list[ModelFit]:
    return sorted(fits, key=lambda fit: (not fit.reproduces, -fit.log_evidence))


def pooled(fits: Sequence[ModelFit]) -> list[Fitted]:
    """The geometric mean over the cells that one model reproduces, with Student's interval from their scatter."""
    from scipy.special import stdtrit

    found = []
    for place, field in enumerate(fits[0].candidate.fields):
        own = [fit.parameters[place] for fit in fits if fit.reproduces]
        if len(own) < max(MOST_CELLS * len(fits), 2):
            found.append(Fitted(field, math.nan))
            continue
        logs = np.log(np.abs([each.closest for each in own]))
        errors = [abs(math.log(each.interval[1] / each.interval[0])) / (2 * Z_95) for each in own if each.interval]
        # Cells that happen to agree cannot make the mean surer than their own intervals allow.
        half = max(stdtrit(len(own) - 1, 0.975) * logs.std(ddof=1), Z_95 * math.sqrt(np.mean(np.square(errors))))
        half = math.hypot(half / math.sqrt(len(own)), Z_95 * NUMERICAL_ERROR)
        mean = _fitted(field, math.copysign(1, own[0].closest), logs.mean() + half * np.array([-1, 0, 1]))
        if sum(each.estimate is not None for each in own) < MOST_CELLS * len(own):
            mean = replace(mean, status=Status.UNDETERMINED, interval=None)
        elif mean.estimate and (len(own) < len(fits) or any(each.status is Status.CAUTION for each in own)):
            mean = replace(mean, status=Status.CAUTION)
        found.append(mean)
    return found


def _concluded(target: Target, candidate: Candidate, rows: Sequence[Array], rounds: int) -> ModelFit:
    latest = [Round.unpacked(each[-1]) for each in rows if len(each)]
    if not latest:
        return ModelFit(target, candidate, None)
    if any(len(each) < rounds for each in rows):
        return _closest(ModelFit(target, candidate, max(latest, key=lambda each: each.log_evidence)))
    fit, *others = ranked([_judged(target, candidate, each) for each in latest])
    assert fit.best is not None
    unconverged = "The search had not converged. More rounds, or other starting values, may do better."
    doubts = (unconverged,) * (fit.judged and fit.best.step > LAST_STEP)
    if not fit.reproduces:
        return _closest(replace(fit, doubts=doubts))
    rivals = [each.best for each in others if each.best and each.log_evidence > fit.log_evidence - ALIKE_IN_EVIDENCE]
    parameters = [
        _fitted(field, candidate.model.get(field), _combined([fit.best, *rivals], place))
        for place, field in enumerate(candidate.fields)
    ]
    if fit.best.p_value < DOUBTED_BELOW:
        doubts += (f"The model only just passes the test of fit ({p_value(fit.best.p_value)}), so it may be wrong.",)
    doubts += (*target.doubts, *_sliding(target, candidate, parameters))
    if doubts:
        parameters = [replace(each, status=Status.CAUTION) if each.estimate else each for each in parameters]
    return replace(fit, parameters=tuple(parameters), doubts=doubts)


def _judged(target: Target, candidate: Candidate, last: Round) -> ModelFit:
    if not last.bands.size:
        return ModelFit(target, candidate, last, Agreement.FAILED)
    found = tuple(differences(summaries_of(target), last.bands))
    if last.misfit > SLIGHT_MISFIT or any(each.family.seen for each in found):
        return ModelFit(target, candidate, last, Agreement.DIFFERS, differences=found)
    agreement = Agreement.DETAIL if found or last.p_value < REJECTED_BELOW else Agreement.REPRODUCES
    return ModelFit(target, candidate, last, agreement, differences=found)


def _closest(fit: ModelFit) -> ModelFit:
    assert fit.best is not None
    logs = zip(fit.candidate.fields, fit.best.cloud.centre, strict=False)
    status = Status.UNFINISHED if fit.agreement is Agreement.UNFINISHED else Status.NO_MEASUREMENT
    values = tuple(Fitted(field, fit.candidate.model.get(field) * math.exp(log), status) for field, log in logs)
    return replace(fit, parameters=values)


def _combined(searches: Sequence[Round], place: int) -> Array:
    """The logarithms of low end, estimate and high end. The interval holds that of every search."""
    centres = np.array([each.cloud.centre[place] for each in searches])
    halves = Z_95 * np.hypot([each.errors[place] for each in searches], NUMERICAL_ERROR)
    # The mean of two optima would be neither.
    middle = centres.mean() if np.ptp(centres) < halves.min() else centres[0]
    return np.array([(centres - halves).min(), middle, (centres + halves).max()])


def _fitted(field: Field, start: float, logs: Array) -> Fitted:
    low, middle, high = (start * np.exp(logs)).tolist()
    status = Status.UNDETERMINED if logs[2] - logs[0] > math.log(WIDEST_RELIABLE) else Status.DETERMINED
    return Fitted(field, middle, status, (min(low, high), max(low, high)))


def _sliding(target: Target, candidate: Candidate, parameters: Sequence[Fitted]) -> list[str]:
    key = candidate.model.model.fields[0].diffusivity
    diffusivity = next((each.closest for each in parameters if each.field.key == key), candidate.model.constants[key])
    if target.sliding is None or target.sliding < NOTABLE_SLIDING * diffusivity:
        return []
    return [
        f"The outline moves, which looks like a diffusivity of {target.sliding:.2g} µm²/s. The model's ring is at "
        "rest, so the fit takes that motion for the cell's chemistry."
    ]
