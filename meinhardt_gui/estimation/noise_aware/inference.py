"""From a band of modes to D under every mechanism, and the interval that spans them. In frames and radians."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from meinhardt_gui.estimation.mechanisms.catalogue import MECHANISMS
from meinhardt_gui.estimation.mechanisms.mechanism import Mechanism, OtherReading
from meinhardt_gui.estimation.noise_aware import adequacy, profile
from meinhardt_gui.estimation.noise_aware.candidate import Candidate
from meinhardt_gui.estimation.noise_aware.model import BLUR, FREE_DRIVE, SPREADING
from meinhardt_gui.estimation.noise_aware.profile import Profile
from meinhardt_gui.estimation.noise_aware.selection import fit_mechanisms, weigh
from meinhardt_gui.progress import Monitor

_LEAST_ERROR = 0.03
"""The relative error of D that is left for what no model here holds, such as finer modes folding into the band."""
_COUPLING_ERROR = 0.35
"""The factor on (r/λ)² that matches the bias seen on the paper's model."""
_MOTION_ERROR = 0.04
"""The share of the sliding that survives the allowance for it, on simulated molecules that do not diffuse."""
_DILUTION_ERROR = 0.2
"""The relative error where stretching makes nearly all of the detail, as it does on the paper's cell when it crawls."""
_HEAP_ERROR = 0.25
"""The relative error that is left after heaps are weighted down, over the root of their share, on simulated specks."""
_UNSEEN_SHARES = (0.03, 0.15)
"""Between these shares of the fluctuations, the interval comes to span the D of something unseen that makes them."""
_CLEARLY_BETTER = 1.5
"""In log evidence."""
_WORTH_PROFILING = 0.1
"""The weight below which the curvature at the peak stands in for a model's profile."""
_FREE_DRIVE_CAUTION = 2.0
"""Where only a free drive fits, no mechanism here is the whole truth, and evidence is divided by this."""


@dataclass(frozen=True, eq=False)
class Explanation:
    """One mechanism, averaged over the variants of its drive."""

    mechanism: Mechanism
    weight: float
    log_evidence: float
    """Relative to the best single fit, and tempered as the weights are."""
    white_share: float
    """The share of `weight` that needs no free drive."""
    candidate: Candidate
    profile: Profile


@dataclass(frozen=True, eq=False)
class Inference:
    explanations: tuple[Explanation, ...]
    """The strongest first."""
    leading: Explanation
    rates: adequacy.ModeRates
    profile: Profile
    quantile: float

    @property
    def candidate(self) -> Candidate:
        """The fit from which everything but D and its interval is read."""
        return self.leading.candidate

    @property
    def white_weight(self) -> float:
        """The share of all the evidence that needs no free drive."""
        return sum(each.weight * each.white_share for each in self.explanations)


def infer(first: Candidate, sliding: float, widest_blur: float, level: float, monitor: Monitor) -> Inference:
    """`sliding` is the diffusivity that the motion which was followed would have mimicked.

    A drive counts as white if it needs no more blur than the standard deviation `widest_blur`.
    """
    candidates = fit_mechanisms(first, monitor.part(0, 0.7))
    monitor.report(0.7, "Finding the interval")
    best = max(candidates, key=lambda candidate: candidate.log_evidence)
    rates = adequacy.mode_rates(best)
    misfit, extra = widening(best, rates)
    temperature = best.dispersion * (1 if _is_white(best, widest_blur) else _FREE_DRIVE_CAUTION)
    weighted, quantile = weigh(candidates, temperature), float(ndtri((1 + level) / 2))
    grid = profile.grid_for([first, *(candidate for weight, candidate in weighted if weight > 1e-6)])
    profiles = []
    for weight, candidate in weighted:
        inflation = misfit * (candidate if weight >= _WORTH_PROFILING else best).dispersion
        inflation += extra / candidate.covariance[SPREADING, SPREADING]
        if weight >= _WORTH_PROFILING:
            found = profile.followed(candidate, grid, inflation, max(quantile, 2.0), monitor)
        else:
            found = profile.approximated(candidate, grid, inflation)
        profiles.append(found.widened(*_other_readings(candidate, rates, sliding)))
    explanations = []
    for mechanism in MECHANISMS:
        own = [(w, c, p) for (w, c), p in zip(weighted, profiles, strict=True) if c.model.mechanism is mechanism]
        shares = weigh([candidate for _, candidate, _ in own], temperature)
        explanations.append(
            Explanation(
                mechanism,
                sum(weight for weight, _, _ in own),
                (own[0][1].log_evidence - best.log_evidence) / temperature - np.log(shares[0][0]),
                sum(share for share, candidate in shares if _is_white(candidate, widest_blur)),
                own[0][1],
                profile.averaged([(share, each[2]) for (share, _), each in zip(shares, own, strict=True)]),
            )
        )
    explanations.sort(key=lambda each: -each.log_evidence)
    simplest = leading_mechanism({each.mechanism.key: each.log_evidence for each in explanations})
    leading = next(each for each in explanations if each.mechanism is simplest)
    overall = profile.averaged([(weight, each) for (weight, _), each in zip(weighted, profiles, strict=True)])
    return Inference(tuple(explanations), leading, adequacy.mode_rates(leading.candidate), overall, quantile)


def leading_mechanism(log_evidence: Mapping[str, float]) -> Mechanism:
    """One that contains a simpler one can always match it, and leads only if it does clearly better."""
    best = max(log_evidence.values())
    close = (each for each in MECHANISMS if log_evidence.get(each.key, -np.inf) > best - _CLEARLY_BETTER)
    return min(close, key=lambda each: (len(each.parameters), -log_evidence[each.key]))


def _other_readings(candidate: Candidate, rates: adequacy.ModeRates, sliding: float) -> tuple[float, float]:
    """Standard errors below and above D, for what would look the same as this fit and imply another D."""
    below = np.hypot(_MOTION_ERROR * sliding, _other_reading(candidate, rates).mimicked / candidate.model.band.last**2)
    doubt, unseen = driven_from_behind(candidate, rates)
    # Two standard errors reach the unseen diffusivity.
    gap = doubt * (unseen - candidate.diffusivity) / 2
    return float(np.hypot(below, min(gap, 0))), float(max(gap, 0))


def driven_from_behind(candidate: Candidate, rates: adequacy.ModeRates) -> tuple[float, float]:
    """From 0 to 1, how far the probe may only be following something unseen, and that thing's diffusivity."""
    reading = _other_reading(candidate, rates)
    doubt = float(np.interp(reading.unseen_share, _UNSEEN_SHARES, (0, 1)))
    return doubt, reading.unseen_diffusivity / candidate.model.band.last**2


def _other_reading(candidate: Candidate, rates: adequacy.ModeRates) -> OtherReading:
    model = candidate.model
    return model.mechanism.other_reading(rates.typical, *np.exp(candidate.best.parameters[model.further]))


def _is_white(candidate: Candidate, widest_blur: float) -> bool:
    most = (widest_blur * candidate.model.band.last) ** 2
    return candidate.model.variant is not FREE_DRIVE and candidate.best.parameters[BLUR] <= most


def widening(candidate: Candidate, rates: adequacy.ModeRates) -> tuple[float, float]:
    """A factor on the variance of the spreading for misfit, and a variance to add that more frames do not remove."""
    # Scatter that chance explains is left alone, or every interval would be widened by its own noise.
    misfit = max(1.0, rates.scatter - np.sqrt(2 / rates.freedom))
    # Self-amplification differs round the cell, which couples the modes and shifts each rate λ by about (r/λ)².
    amplification = max(-candidate.model.turnover(candidate.best.parameters), 0.0)
    coupling = _COUPLING_ERROR * (amplification / rates.typical) ** 2
    band = candidate.model.band
    errors = _LEAST_ERROR, coupling, _DILUTION_ERROR * band.diluted**2, _HEAP_ERROR * np.sqrt(band.heaped)
    return float(misfit), float(adequacy.band_variance(candidate) + np.sum(np.square(errors)))
