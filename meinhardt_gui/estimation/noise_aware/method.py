"""The noise-aware method: a recording in, a Fit in the recording's units out."""

from collections.abc import Iterator

import numpy as np

from meinhardt_gui import formatting
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.frames import Frames
from meinhardt_gui.estimation.noise_aware import adequacy, findings, plots
from meinhardt_gui.estimation.noise_aware.analysis import Analysis, analyse
from meinhardt_gui.estimation.noise_aware.band import make_band
from meinhardt_gui.estimation.noise_aware.model import DRIFT, LAG, LAGGING, LOG_DIFFUSIVITY, LOG_FIRST_RATE
from meinhardt_gui.estimation.noise_aware.survey import Survey, survey
from meinhardt_gui.estimation.result import Finding, Fit, Quantity, Verdict
from meinhardt_gui.estimation.screening import NO_FLUCTUATIONS
from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording

_FEWEST_MODES = 6

_TOO_COARSE = Finding(
    "too-few-positions",
    Verdict.UNMEASURABLE,
    "The profiles hold too little detail along the contour to compare fine waves with coarse ones.",
    "Sample the contour at 50 points or more, and do not smooth along it.",
)


def fit(recording: Recording, frames: Frames, settings: EstimateSettings, monitor: Monitor) -> Fit:
    waves = survey(frames) if recording.n_positions > 2 * _FEWEST_MODES else None
    if waves is None or waves.finest < _FEWEST_MODES:
        return Fit(None, None, (_TOO_COARSE,))
    first, last = _band_limits(waves, recording, settings)
    if obstacle := findings.before_fit(waves):
        return Fit(None, None, (obstacle,))

    band = make_band(waves, frames.times, first, last)
    try:
        with np.errstate(invalid="raise", divide="raise", over="raise"):
            analysis = analyse(band, waves, settings.modes is None, settings.level, monitor)
            return _fit_in_units(analysis, waves, recording, settings)
    except (FloatingPointError, np.linalg.LinAlgError):
        # The likelihood has no peak when some mode is free of all randomness.
        return Fit(None, None, (NO_FLUCTUATIONS,))


def _fit_in_units(analysis: Analysis, waves: Survey, recording: Recording, settings: EstimateSettings) -> Fit:
    to_unit = (recording.length / (2 * np.pi)) ** 2 / recording.time_step
    value, low, high = (None if x is None else x * to_unit for x in (analysis.diffusivity, analysis.low, analysis.high))
    found = tuple(findings.after_fit(analysis, waves))
    charts = (
        plots.rates_chart(analysis, adequacy.coarse_rates(waves, analysis.candidate.model.band.first), recording),
        plots.profile_chart(analysis, to_unit, recording.diffusivity_unit, settings.level),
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
    return Fit(value, (low, high), found, tuple(_quantities(analysis, waves, recording)), charts)


def _band_limits(waves: Survey, recording: Recording, settings: EstimateSettings) -> tuple[int, int]:
    first, last = settings.modes or (1, waves.last_mode())
    if last > waves.finest:
        raise SettingsError(f"The band ends at mode {last}, but this recording resolves modes up to {waves.finest}.")
    if settings.delta is not None:
        # A kernel of half-width δ spans one wavelength of mode L / 2δ.
        last = min(last, int(recording.length / (2 * settings.delta)))
        if last < first + 2:
            largest = formatting.number(recording.length / (2 * (first + 2)), recording.length_unit)
            raise SettingsError(f"δ = {settings.delta:g} leaves fewer than three modes. Keep it under {largest}.")
    return first, last


def _quantities(analysis: Analysis, waves: Survey, recording: Recording) -> Iterator[Quantity]:
    candidate, step, time = analysis.candidate, recording.time_step, recording.time_unit
    band, parameters = candidate.model.band, candidate.best.parameters

    def with_interval(value: float, slopes: dict[int, float], scale: float) -> tuple[float, tuple[float, float]]:
        places, weights = list(slopes), np.array(list(slopes.values()))
        variance = weights @ candidate.covariance[np.ix_(places, places)] @ weights * candidate.dispersion
        half = analysis.quantile * np.sqrt(variance)
        return float(value * scale), (float((value - half) * scale), float((value + half) * scale))

    slopes = {
        LOG_DIFFUSIVITY: -np.exp(parameters[LOG_DIFFUSIVITY]) * band.first**2,
        LOG_FIRST_RATE: np.exp(parameters[LOG_FIRST_RATE]),
    }
    value, interval = with_interval(candidate.model.turnover(parameters), slopes, 1 / step)
    meaning = "How fast the signal is replaced where it stands. It is negative where the signal amplifies itself."
    label = "Turnover rate (self-amplifying)" if interval[1] < 0 else "Turnover rate"
    yield Quantity("turnover_rate", label, value, f"1/{time}", interval, meaning)

    # A pattern that moves to higher positions turns each mode's phase backwards.
    value = float(-parameters[DRIFT] * recording.length / (2 * np.pi * band.last * step))
    meaning = (
        "How fast the whole pattern travels round the cell, positive towards higher positions. "
        "It has no interval, because a single wandering front can set it."
    )
    yield Quantity("drift_speed", "Drift speed", value, f"{recording.length_unit}/{time}", meaning=meaning)

    meaning = (
        "The size of the cell's fluctuations over that of the noise at one position. Above 2 it is only a rough guide."
    )
    yield Quantity(
        "signal_to_noise", "Signal-to-noise ratio", adequacy.signal_to_noise(candidate, waves), meaning=meaning
    )

    if candidate.model.variant is LAGGING:
        value, (low, high) = with_interval(parameters[LAG], {LAG: 1}, step)
        meaning = (
            "The signal changes more smoothly than diffusion alone allows, as when a probe takes this long to bind."
        )
        yield Quantity("response_time", "Response time", value, time, (max(low, 0.0), high), meaning)

    yield Quantity(
        "first_mode", "Coarsest mode", band.first, meaning="The fewest waves round the contour that were used."
    )
    yield Quantity("last_mode", "Finest mode", band.last, meaning="The most waves round the contour that were used.")
