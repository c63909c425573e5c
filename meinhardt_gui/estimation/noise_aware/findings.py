"""What the waves and their fit say about whether a diffusivity can be trusted."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc

from meinhardt_gui.estimation.fit import Finding, Verdict
from meinhardt_gui.estimation.noise_aware import adequacy
from meinhardt_gui.estimation.noise_aware.inference import Inference
from meinhardt_gui.estimation.noise_aware.model import LAGGING, LOG_FIRST_RATE
from meinhardt_gui.estimation.noise_aware.survey import Survey
from meinhardt_gui.estimation.screening import SMOOTHED_IN_TIME

_LEAST_EVIDENCE = 4.0
_WIDE, _TOO_WIDE = 3.0, 10.0
"""Ratios of the ends of the 95% interval. The verdict does not depend on the level that the user chose."""
_USUAL_QUANTILE = 1.96

_NO_SIGNAL = Finding(
    "no-signal",
    Verdict.UNMEASURABLE,
    "No signal rises above the noise: apart from any fixed pattern, too little of one frame carries over to the next.",
    "Use a brighter probe or more light, and check that the cell is alive and the frames are in order. "
    "If the image is already bright, film faster.",
)
_TOO_FAR_APART = Finding(
    "frames-too-far-apart",
    Verdict.UNMEASURABLE,
    "The frames are too far apart: the pattern is there, but nearly all of it is new in each frame.",
    "Film at least five times faster, and check that the frames are in order.",
)
_NO_SPREADING = Finding(
    "no-spreading",
    Verdict.UNMEASURABLE,
    "Fine detail does not fade measurably faster than coarse detail, so no spreading can be seen.",
    "Record for longer, or with finer resolution along the contour, and make sure that no filter averaged the frames.",
)


def before_fit(survey: Survey) -> Finding | None:
    """A reason not to fit at all."""
    if _smoothed_in_time(survey):
        return SMOOTHED_IN_TIME
    if survey.evidence < _LEAST_EVIDENCE:
        return _nothing_lasts(survey)
    return None


def after_fit(inference: Inference, survey: Survey) -> list[Finding]:
    low, high = inference.profile.at(-_USUAL_QUANTILE), inference.profile.at(_USUAL_QUANTILE)
    if low is None or high is None or high / low > _TOO_WIDE or inference.rates.informative.sum() < 2:
        lasting = inference.rates.informative & (inference.rates.fitted < 1)
        return [_NO_SPREADING if lasting.sum() >= 4 else _nothing_lasts(survey)]
    found = list(_doubts(inference))
    if high / low > _WIDE:
        reason = f"The recording fixes D only to within a factor of {np.sqrt(high / low):.1f} either way."
        found.append(Finding("imprecise", Verdict.CAUTION, reason, "Record more frames or more light, or pool cells."))
    return found


def _doubts(inference: Inference) -> Iterator[Finding]:
    candidate, rates = inference.candidate, inference.rates
    power, power_error = adequacy.exponent(candidate)
    scattered = rates.scatter > 2 and chdtrc(rates.freedom, rates.scatter * rates.freedom) < 1e-3
    if scattered or abs(power - 2) > max(3 * power_error, 0.3):
        yield Finding(
            "not-diffusive",
            Verdict.UNMEASURABLE if scattered and rates.scatter > 10 else Verdict.CAUTION,
            "The rates at which detail fades do not follow D q² + r, so diffusion and turnover are not all that "
            "moves this signal, and D depends on the scale looked at.",
            "Look at the plot of decay rates. Travelling waves, vesicles or a slipping outline can do this.",
        )
    gap, gap_error = adequacy.halves_gap(candidate)
    if abs(gap) > max(2.8 * gap_error, 0.25):
        yield Finding(
            "halves-disagree",
            Verdict.CAUTION,
            f"The two halves of the recording disagree: D is {'higher' if gap > 0 else 'lower'} in the second. "
            "The result is an average over both.",
            "Look at the estimate over time and choose a steady stretch. Light damage or drifting focus can do this.",
        )
    if candidate.best.parameters[LOG_FIRST_RATE] > 0:
        yield Finding(
            "frames-too-far-apart",
            Verdict.CAUTION,
            "The frames are rather far apart: even the coarsest detail used has mostly faded by the next frame.",
            "Film two to five times faster.",
        )
    if candidate.model.variant is LAGGING and inference.without_lag < (inference.profile.at(-1.0) or 0):
        yield Finding(
            "response-time",
            Verdict.RELIABLE,
            "The signal follows changes with a delay, which D allows for. Ignoring the delay would give "
            f"{1 - inference.without_lag / (inference.diffusivity or np.inf):.0%} less.",
            "Compare only cells that share a probe.",
        )
    if adequacy.jitter_share(candidate) > 0.15:
        yield Finding(
            "jitter",
            Verdict.CAUTION,
            "The whole profile slips to and fro along the contour between frames, which can read as diffusion.",
            "Check that the outline's zero point stays on the same part of the cell.",
        )


def _nothing_lasts(survey: Survey) -> Finding:
    """A cell's fluctuations fall off at once from the coarsest modes. Noise is level, or falls late when blurred."""
    changing = survey.variance * (1 - survey.autocorrelation) + 1e-300
    coarse, middle, fine = (np.log(changing[min(k, survey.finest) : 2 * k + 1].mean()) for k in (1, 4, 10))
    steep = coarse - middle > max(0.45, (middle - fine) / 3)
    return _TOO_FAR_APART if steep and survey.autocorrelation[1:3].mean() < 0.6 else _NO_SIGNAL


def _smoothed_in_time(survey: Survey) -> bool:
    """Whether even the finest detail carries over between frames in the way that a filter makes it.

    Slow diffusion carries fine detail over too, but less and less as it gets finer. Under noise it also carries
    nearly as much over two frames as over one.
    """
    share = np.arange(survey.finest + 1) / survey.finest
    finest, fine = share > 0.8, (share > 0.55) & (share <= 0.75)
    first, second = survey.autocorrelation[finest].mean(), survey.second_autocorrelation[finest].mean()
    error = survey.autocorrelation_error / np.sqrt(finest.sum())
    if first < 0.1 + 3 * error or second > first**2 + 0.03:
        return False
    # A full exposure is the most smoothing that a camera does: its increments correlate by a quarter at most.
    increments = (2 * first - second - 1) / max(2 * (1 - first), 1e-9)
    if increments > 0.25 + 4 * error:
        return True
    return bool(np.log(first) > 1.25 * np.log(max(survey.autocorrelation[fine].mean(), 1e-3)) and first < 0.8)
