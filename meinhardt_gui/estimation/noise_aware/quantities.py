"""What an inference says, in the recording's units."""

from collections.abc import Iterator

import numpy as np

from meinhardt_gui.estimation.bands import FIRST_MODE, LAST_MODE
from meinhardt_gui.estimation.fit import DEVIATIONS, MechanismFit, Quantity
from meinhardt_gui.estimation.motion.carriage import Carriage
from meinhardt_gui.estimation.motion.normals import Part
from meinhardt_gui.estimation.noise_aware import adequacy, declared
from meinhardt_gui.estimation.noise_aware.candidate import Candidate
from meinhardt_gui.estimation.noise_aware.inference import Inference
from meinhardt_gui.estimation.survey import Survey
from meinhardt_gui.recording import Recording

_VAGUEST_SHARE = 0.25
"""The standard error above which a cell has too little of a kind of motion to show how it is followed."""


def diffusivity_scale(recording: Recording) -> float:
    """From radians² a frame."""
    return (recording.length / (2 * np.pi)) ** 2 / recording.time_step


def of_the_fit(inference: Inference, survey: Survey, recording: Recording) -> Iterator[Quantity]:
    candidate, step = inference.candidate, recording.time_step
    model, band, parameters = candidate.model, candidate.model.band, candidate.best.parameters
    covariance = candidate.covariance * candidate.dispersion * inference.quantile**2

    turnover, nudges = model.turnover(parameters), 1e-6 * np.eye(len(parameters))
    slopes = np.array([model.turnover(parameters + nudge) - turnover for nudge in nudges]) / 1e-6
    value, half = turnover / step, float(np.sqrt(slopes @ covariance @ slopes)) / step
    label = declared.TURNOVER.label + " (self-amplifying)" * (value + half < 0)
    yield declared.TURNOVER.of(recording, value, (value - half, value + half), label=label)

    # A pattern that moves to higher positions loses phase in every mode.
    yield declared.DRIFT_SPEED.of(recording, -band.drift * recording.length / (2 * np.pi * step) + 0.0)
    yield declared.SIGNAL_TO_NOISE.of(recording, adequacy.signal_to_noise(candidate, survey))
    radian = recording.length / (2 * np.pi * band.last)
    for place, parameter in enumerate(model.mechanism.parameters, model.further.start):
        value = float(np.exp(parameters[place]) * radian**parameter.length_power * step**parameter.time_power)
        factor = float(np.exp(np.sqrt(covariance[place, place])))
        yield parameter.measurand.of(recording, value, (value / factor, value * factor))
    yield FIRST_MODE.of(recording, band.first)
    yield LAST_MODE.of(recording, band.last)


def of_the_motion(
    carriage: Carriage, inference: Inference, unmoved: Candidate, recording: Recording
) -> Iterator[Quantity]:
    """`unmoved` is the leading fit made again with no allowance for motion."""
    if unmoved.diffusivity > 0:
        yield declared.MOTION_SHARE.of(
            recording, 100 * max(1 - inference.candidate.diffusivity / unmoved.diffusivity, 0)
        )
    for measurand, part in (declared.FOLLOWS_SHAPE, Part.DEFORMATION), (declared.LEFT_BEHIND, Part.TRAVEL):
        if carriage.errors[part] < _VAGUEST_SHARE:
            yield measurand.of(recording, 100 * float(carriage.shares[part]))
    yield declared.MOTION_GAIN.of(recording, carriage.gain)


def by_mechanism(inference: Inference, recording: Recording) -> Iterator[MechanismFit]:
    scale, strongest = diffusivity_scale(recording), inference.explanations[0].log_evidence
    for each in inference.explanations:
        ends = (each.profile.at(deviation) for deviation in (0, -inference.quantile, inference.quantile, *DEVIATIONS))
        value, low, high, *profile = (np.inf if end is None else end * scale for end in ends)
        yield MechanismFit(
            each.mechanism.key,
            each.mechanism.name,
            each.weight,
            float(each.log_evidence - strongest),
            each.white_share > 0.5,
            value,
            (low, high),
            tuple(profile),
        )
