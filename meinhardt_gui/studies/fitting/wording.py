"""A fit's findings and methods in sentences."""

from collections.abc import Sequence

from meinhardt_gui.formatting import counted, number, span
from meinhardt_gui.references import SYNTHETIC_LIKELIHOOD
from meinhardt_gui.simulation.models.catalogue import MODELS
from meinhardt_gui.simulation.wording import protocol
from meinhardt_gui.studies.fitting.conclusion import ALIKE_IN_EVIDENCE, Agreement, Fitted, ModelFit, Status, ranked
from meinhardt_gui.studies.fitting.likeness import in_words
from meinhardt_gui.studies.fitting.settings import SEARCHES, Candidate, FitSettings, fittable
from meinhardt_gui.studies.fitting.target import BEFORE_PULSE

NOT_MEASUREMENTS = "Its closest values are therefore not measurements of the cell, and have no intervals."
CONDITIONAL = (
    "The intervals hold only if the parameters that were not fitted are right, so fit any that you doubt as well. "
    "That a model reproduces a cell does not show that the cell works in this way."
)


def verdict(fit: ModelFit) -> str:
    model, cell = f"“{fit.candidate.name}”", fit.target.name
    if fit.agreement is Agreement.UNFINISHED:
        return f"The fit of {model} to {cell} is not finished, so its values mean nothing yet."
    if fit.agreement is Agreement.FAILED:
        return f"{model} could not be fitted to {cell}: its simulations broke down, or needed too many steps."
    if fit.reproduces:
        return f"{model} reproduces {cell}: the recording cannot be told from its simulated films."
    how = in_words(fit.differences) if fit.differences else "has summary figures that no film has together"
    if fit.agreement is Agreement.DIFFERS:
        return f"{model} does not reproduce {cell}. The cell {how}."
    return f"{model} does not reproduce {cell} in detail. Its films have a similar pattern, but the cell {how}."


def details(fit: ModelFit) -> list[str]:
    if fit.reproduces:
        return [*values(fit.parameters), *fit.doubts, CONDITIONAL]
    remedy = "Fitting more of its parameters, or another model, may do better."
    return [f"{NOT_MEASUREMENTS} {remedy}", *fit.doubts] if fit.judged else []


def values(parameters: Sequence[Fitted]) -> list[str]:
    known = [
        f"{each.field.symbol} = {number(each.estimate, each.field.unit)} ({span(each.interval)})"
        for each in parameters
        if each.estimate is not None
    ]
    loose = [each.field.symbol for each in parameters if each.status is Status.UNDETERMINED]
    remedy = "Fit fewer parameters, or use a longer or brighter recording."
    return [f"With 95% intervals: {', '.join(known)}."] * bool(known) + [
        f"The data do not determine {' or '.join(loose)} to within a factor of 3. {remedy}"
    ] * bool(loose)


def ranking(fits: Sequence[ModelFit]) -> str:
    """Of several models on one cell."""
    (best, second, *_), cell = ranked(fits), fits[0].target.name
    if any(fit.agreement is Agreement.UNFINISHED for fit in fits):
        return f"The models are not all fitted to {cell} yet, so they have no ranking."
    if not best.reproduces:
        least = f" The least unlike it is “{best.candidate.name}”, which does not make it right." * best.judged
        return f"None of the {len(fits)} models reproduces {cell}.{least}"
    if not second.reproduces:
        return f"Of {len(fits)} models, only “{best.candidate.name}” reproduces {cell}."
    close = best.log_evidence - second.log_evidence < ALIKE_IN_EVIDENCE
    which = "The recording cannot choose between them." if close else "The evidence favours the first."
    return f"Both “{best.candidate.name}” and “{second.candidate.name}” reproduce {cell}. {which}"


def group_verdict(fits: Sequence[ModelFit]) -> str:
    """Of one model on several cells."""
    model, count = f"“{fits[0].candidate.name}”", sum(fit.reproduces for fit in fits)
    if left := sum(fit.agreement is Agreement.UNFINISHED for fit in fits):
        return f"The fit of {model} is not finished for {left} of the {len(fits)} cells."
    return f"{model} reproduces {'all' if count == len(fits) else count or 'none'} of the {len(fits)} cells."


def group_details(fits: Sequence[ModelFit], means: Sequence[Fitted]) -> list[str]:
    if all(each.status is Status.NO_MEASUREMENT for each in means):
        reason = "That is too few for a mean of the group, since the cells that a model fails are no random choice."
        return [reason if any(fit.reproduces for fit in fits) else NOT_MEASUREMENTS.replace("the cell", "the cells")]
    count = counted(sum(fit.reproduces for fit in fits), "cell")
    return [" ".join([f"The group's values are geometric means over {count}.", *values(means)])]


def methods(settings: FitSettings) -> str:
    models = " ".join(map(_model, settings.candidates))
    group = " Cells were fitted one by one, and a group's value is their geometric mean with Student's interval."
    return (
        f"Models were fitted to each recording by synthetic likelihood, after {SYNTHETIC_LIKELIHOOD}. {models} Each "
        "film started from the recording's first frame, on a ring at rest of its contour length, and was taken at its "
        "frame times. The scale of brightness, the start of the unseen fields, and the camera's blur, exposure, "
        "bleaching and noise were fitted as well. Recording and films were compared by summary statistics of the "
        "pattern and its fluctuations, whose mean was emulated by linear regression in each of "
        f"{settings.rounds} rounds of {settings.films} films or more, in {SEARCHES} searches with seed "
        f"{settings.seed}. Each parameter had a log-normal prior with 95% within a factor of 20 of its starting value. "
        "Fresh films at the estimate gave the test of fit, and with the posterior's width the 95% intervals."
        + f" {BEFORE_PULSE}" * any(target.before_pulse for target in settings.targets)
        + group * (len(settings.targets) > 1)
    )


def _model(candidate: Candidate) -> str:
    model = candidate.model
    fitted = ", ".join(f"{each.symbol} (from {model.get(each):g})" for each in candidate.fields)
    held = [each for each in fittable(model) if each not in candidate.fields]
    others = ", ".join(f"{each.symbol} = {model.get(each):g} {each.unit}".rstrip() for each in held)
    source = (
        f"after {model.model.reference}" if model.equations in MODELS else f"with {'; '.join(model.model.equations)}"
    )
    held_words = f" and held {others}" * bool(held)
    return f"In “{candidate.name}”, {source}, the fit varied {fitted}{held_words}.{protocol(model)}"
