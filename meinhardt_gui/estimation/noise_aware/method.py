"""The noise-aware method: a recording in, a Fit in the recording's units out."""

from collections.abc import Iterator

import numpy as np

from meinhardt_gui import formatting
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.bands import FIRST_MODE, LAST_MODE
from meinhardt_gui.estimation.fit import Finding, Fit, Quantity, Verdict
from meinhardt_gui.estimation.frames import Frames
from meinhardt_gui.estimation.noise_aware import adequacy, declared, findings, plots
from meinhardt_gui.estimation.noise_aware.band import make_band
from meinhardt_gui.estimation.noise_aware.declared import NoiseAwareSettings
from meinhardt_gui.estimation.noise_aware.inference import Inference, infer
from meinhardt_gui.estimation.noise_aware.model import DRIFT, LAG, LAGGING, LOG_DIFFUSIVITY, LOG_FIRST_RATE
from meinhardt_gui.estimation.noise_aware.survey import Survey, take_survey
from meinhardt_gui.estimation.screening import NO_FLUCTUATIONS
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording

_FEWEST_MODES = 6

_TOO_COARSE = Finding(
    "too-few-positions",
    Verdict.UNMEASURABLE,
    "The profiles hold too little detail along the contour to compare fine waves with coarse ones.",
    "Sample the contour at 50 points or more, and do not smooth along it.",
)


def fit(recording: Recording, frames: Frames, settings: NoiseAwareSettings, monitor: Monitor) -> Fit:
    survey = take_survey(frames) if recording.n_positions > 2 * _FEWEST_MODES else None
    if survey is None or survey.finest < _FEWEST_MODES:
        return Fit(findings=(_TOO_COARSE,))
    first, last = _band_limits(survey, recording, settings)
    if obstacle := findings.before_fit(survey):
        return Fit(findings=(obstacle,))

    band = make_band(survey, frames.times, first, last)
    try:
        with np.errstate(invalid="raise", divide="raise", over="raise"):
            inference = infer(band, survey, settings.modes is None, settings.level, monitor)
            return _fit_in_units(inference, survey, recording, settings)
    except (FloatingPointError, np.linalg.LinAlgError):
        # The likelihood has no peak when some mode is free of all randomness.
        return Fit(findings=(NO_FLUCTUATIONS,))


def _fit_in_units(inference: Inference, survey: Survey, recording: Recording, settings: NoiseAwareSettings) -> Fit:
    to_unit = (recording.length / (2 * np.pi)) ** 2 / recording.time_step
    value, low, high = (
        None if x is None else x * to_unit for x in (inference.diffusivity, inference.low, inference.high)
    )
    found = tuple(findings.after_fit(inference, survey))
    charts = (
        plots.rates_chart(inference, adequacy.coarse_rates(survey, inference.candidate.model.band.first), recording),
        plots.profile_chart(inference, to_unit, recording.diffusivity_unit, settings.level),
    )
    if refusal := next((finding for finding in found if finding.severity is Verdict.UNMEASURABLE), None):
        # Only where the model holds and the data merely run out does one end of the interval still mean something.
        return Fit(
            None,
            None,
            found,
            charts=charts,
            lower_bound=low if refusal.code == "frames-too-far-apart" else None,
            upper_bound=high if refusal.code == "no-spreading" else None,
        )
    if low is None or high is None:
        raise SettingsError(
            f"This recording is too weak for a {formatting.percent(settings.level)} interval. Choose a lower level."
        )
    return Fit(value, (low, high), found, tuple(_quantities(inference, survey, recording)), charts)


def _band_limits(survey: Survey, recording: Recording, settings: NoiseAwareSettings) -> tuple[int, int]:
    first, last = settings.modes or (1, survey.last_mode())
    if last > survey.finest:
        raise SettingsError(f"The band ends at mode {last}, but this recording resolves modes up to {survey.finest}.")
    if settings.delta is not None:
        # A kernel of half-width δ spans one wavelength of mode L / 2δ.
        last = min(last, int(recording.length / (2 * settings.delta)))
        if last < first + 2:
            largest = formatting.number(recording.length / (2 * (first + 2)), recording.length_unit)
            raise SettingsError(f"δ = {settings.delta:g} leaves fewer than three modes. Keep it under {largest}.")
    return first, last


def _quantities(inference: Inference, survey: Survey, recording: Recording) -> Iterator[Quantity]:
    candidate, step = inference.candidate, recording.time_step
    band, parameters = candidate.model.band, candidate.best.parameters

    def with_interval(value: float, slopes: dict[int, float], scale: float) -> tuple[float, tuple[float, float]]:
        places, weights = list(slopes), np.array(list(slopes.values()))
        variance = weights @ candidate.covariance[np.ix_(places, places)] @ weights * candidate.dispersion
        half = inference.quantile * np.sqrt(variance)
        return float(value * scale), (float((value - half) * scale), float((value + half) * scale))

    slopes = {
        LOG_DIFFUSIVITY: -np.exp(parameters[LOG_DIFFUSIVITY]) * band.first**2,
        LOG_FIRST_RATE: np.exp(parameters[LOG_FIRST_RATE]),
    }
    value, interval = with_interval(candidate.model.turnover(parameters), slopes, 1 / step)
    label = declared.TURNOVER.label + " (self-amplifying)" * (interval[1] < 0)
    yield declared.TURNOVER.of(recording, value, interval, label=label)

    # A pattern that moves to higher positions turns each mode's phase backwards.
    speed = float(-parameters[DRIFT] * recording.length / (2 * np.pi * band.last * step))
    yield declared.DRIFT_SPEED.of(recording, speed)
    yield declared.SIGNAL_TO_NOISE.of(recording, adequacy.signal_to_noise(candidate, survey))
    if candidate.model.variant is LAGGING:
        value, (low, high) = with_interval(parameters[LAG], {LAG: 1}, step)
        yield declared.RESPONSE_TIME.of(recording, value, (max(low, 0.0), high))
    yield FIRST_MODE.of(recording, band.first)
    yield LAST_MODE.of(recording, band.last)
