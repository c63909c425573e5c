"""The noise-aware fit from start to finish, in frames and radians."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from meinhardt_gui.estimation.noise_aware import adequacy
from meinhardt_gui.estimation.noise_aware.band import Band
from meinhardt_gui.estimation.noise_aware.profile import Profile, averaged_profile
from meinhardt_gui.estimation.noise_aware.selection import Candidate, fit_band, weigh_variants
from meinhardt_gui.estimation.noise_aware.survey import Survey
from meinhardt_gui.progress import Monitor

_LEAST_ERROR = 0.03
_COUPLING_ERROR = 0.35


@dataclass(frozen=True, eq=False)
class Inference:
    candidate: Candidate
    """The variant with the most evidence, from which everything but D and its interval is read."""
    rates: adequacy.ModeRates
    profile: Profile
    quantile: float
    without_lag: float
    """D from the variant that allows for resampling but for no response time."""

    @property
    def diffusivity(self) -> float | None:
        return self.profile.at(0)

    @property
    def low(self) -> float | None:
        return self.profile.at(-self.quantile)

    @property
    def high(self) -> float | None:
        return self.profile.at(self.quantile)


def infer(band: Band, survey: Survey, narrow: bool, level: float, monitor: Monitor) -> Inference:
    monitor.report(0.1, "Choosing the band of modes")
    first_fit = fit_band(band, survey.autocorrelation, narrow, monitor)
    monitor.report(0.4, "Fitting the camera")
    weighted = weigh_variants(first_fit, monitor)
    monitor.report(0.7, "Finding the interval")
    candidate = weighted[0][1]
    rates = adequacy.mode_rates(candidate)
    # Scatter that chance explains is left alone, or every interval would be widened by its own noise.
    misfit = max(1.0, rates.scatter - np.sqrt(2 / rates.freedom))
    widening = misfit + (adequacy.band_variance(candidate) + _model_error(candidate, rates) ** 2) / candidate.error**2
    quantile = float(ndtri((1 + level) / 2))
    profile = averaged_profile(weighted, widening, max(quantile, 2.0), monitor)
    return Inference(candidate, rates, profile, quantile, float(np.exp(first_fit.log_diffusivity)))


def _model_error(candidate: Candidate, rates: adequacy.ModeRates) -> float:
    """The relative error that no length of recording removes.

    Self-amplification differs round the cell, which couples the modes and shifts each rate λ by about (r/λ)².
    """
    amplification = max(-candidate.model.turnover(candidate.best.parameters), 0.0)
    typical_rate = np.average(rates.fitted, weights=(rates.fitted / rates.errors) ** 2)
    return float(np.hypot(_LEAST_ERROR, _COUPLING_ERROR * (amplification / typical_rate) ** 2))
