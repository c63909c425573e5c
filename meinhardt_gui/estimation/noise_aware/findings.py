"""What the modes and their fit say about whether a diffusivity can be trusted."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc

from meinhardt_gui.estimation.fit import RULED_OUT, WIDEST_RELIABLE, Finding, Verdict
from meinhardt_gui.estimation.noise_aware import adequacy, residuals
from meinhardt_gui.estimation.noise_aware.candidate import Candidate
from meinhardt_gui.estimation.noise_aware.inference import Inference, driven_from_behind
from meinhardt_gui.estimation.noise_aware.model import LOG_FIRST_RATE
from meinhardt_gui.estimation.noise_aware.quantities import diffusivity_scale
from meinhardt_gui.estimation.scene import Scene
from meinhardt_gui.estimation.screening import NO_FLUCTUATIONS, SMOOTHED_IN_TIME
from meinhardt_gui.estimation.survey import Survey
from meinhardt_gui.formatting import number
from meinhardt_gui.recording import Recording

_LEAST_EVIDENCE = 4.0
"""In standard errors. The best of many sums of modes is taken, so pure noise often reaches 3."""
_TOO_WIDE = 10.0
"""A ratio of the ends of the 95% interval. The verdict does not depend on the level that the user chose."""
_USUAL_QUANTILE = 1.96
_RARE = 1e-3
"""The p-value below which a test of the fit fails, so that a hundred good cells seldom hold one that does."""
_SLIDING_ERRORS, _NOTABLE_SLIDING = 3.0, 0.05
"""Sliding counts at this many standard errors and this share of D. The share reads two to three times too low."""
_NOTABLE_HEAPS, _NOTABLE_DOUBT = 0.1, 0.3
_FRONT_MODES = 3
"""One or two such modes are only a bright side, which is too smooth to matter. Heaps count as one more."""
_NOTABLE_DIFFERENCE = 1.5
"""The ratio between two mechanisms' D that is worth a sentence."""

TOO_COARSE = Finding(
    "too-few-positions",
    Verdict.UNMEASURABLE,
    "The profiles hold too little detail along the contour to compare fine waves with coarse ones.",
    "Sample the contour at 50 points or more, and do not smooth along it.",
)
NARROW_BAND = Finding(
    "narrow-band",
    Verdict.UNMEASURABLE,
    "The band that was chosen has too few modes with a clear rate to show how fine detail fades against coarse.",
    "Widen the band or lower δ, or leave both to the data.",
)
NUMERICAL_FAILURE = Finding(
    "numerical-failure",
    Verdict.UNMEASURABLE,
    "The fit broke down numerically. That is a fault of the program, and says nothing about the cell.",
    "Try other frames or another band, and report it with the log.",
)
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
    if _deterministic(survey):
        return NO_FLUCTUATIONS
    if _smoothed_in_time(survey):
        return SMOOTHED_IN_TIME
    if survey.evidence < _LEAST_EVIDENCE:
        return _nothing_lasts(survey)
    return None


def refusal(plain: Candidate, inference: Inference, survey: Survey) -> Finding | None:
    """A reason to give no D. An interval that reaches zero is none, if several modes are seen to last."""
    low, high = inference.profile.at(-_USUAL_QUANTILE), inference.profile.at(_USUAL_QUANTILE)
    rates = adequacy.mode_rates(plain)
    lasting = (rates.informative & (rates.fitted < 1)).sum() >= 4
    if high is None:
        return _NO_SPREADING if lasting else _nothing_lasts(survey)
    if rates.informative.sum() < 2 or (high > _TOO_WIDE * (low or 0) and not lasting):
        return _nothing_lasts(survey)
    return None


def doubts(inference: Inference, scene: Scene, recording: Recording) -> Iterator[Finding]:
    yield from _misfit(inference)
    if scene.carriage and _has_a_front(inference.candidate):
        yield Finding(
            "moving-front",
            Verdict.CAUTION,
            "A steep front lies on a moving outline. Every bend and stretch then prints fine detail that is not the "
            "cell's own, and D can read far too low.",
            "Outline the cell as finely as the light allows, or use frames in which it has no strong front.",
        )
    if (heaped := inference.candidate.model.band.heaped) > _NOTABLE_HEAPS:
        reason = f"{heaped:.0%} of the fine detail lies in a few bright places, which were given less weight."
        yield Finding("heaps", Verdict.RELIABLE, reason)
    yield from _assumptions(inference, recording)
    low, high = (inference.profile.at(side * _USUAL_QUANTILE) or 0.0 for side in (-1, 1))
    if low == 0:
        bound = number(high * diffusivity_scale(recording), recording.diffusivity_unit, 2)
        reason = (
            f"The recording cannot rule out that nothing spreads at all. It shows only that D is at most {bound}, and "
            "not even that if it is a steep wave that travels, since a reaction then undoes the spreading."
        )
        advice = "Report it as an upper bound, or pool cells. For a travelling wave, use a bleach or fit a model."
        yield Finding("upper-bound", Verdict.CAUTION, reason, advice)
    elif high > WIDEST_RELIABLE * low:
        reason = f"The recording fixes D only to within a factor of {np.sqrt(high / low):.1f} either way."
        yield Finding("imprecise", Verdict.CAUTION, reason, "Record more frames or more light, or pool cells.")


def _has_a_front(candidate: Candidate) -> bool:
    """Whether the reaction, or a slow pattern that outweighs the fluctuations, governs several coarse modes."""
    band = candidate.model.band
    return bool(band.first - 1 + candidate.best.hidden.sum() + (band.heaped > _NOTABLE_HEAPS) >= _FRONT_MODES)


def sliding(candidate: Candidate, scene: Scene) -> Iterator[Finding]:
    mimicked, errors, rigid = residuals.sliding(candidate)
    if errors < _SLIDING_ERRORS or mimicked < _NOTABLE_SLIDING * candidate.diffusivity:
        return
    if scene.frames.outlines is not None:
        yield Finding(
            "sliding",
            Verdict.CAUTION,
            "The cortex also slides to and fro in a way that its outline does not explain, which adds to D.",
            "Check that the outline fits the cell closely. Flow within the cortex does this too.",
        )
    elif rigid > 0.5:
        yield Finding(
            "jitter",
            Verdict.CAUTION,
            "The whole profile slips to and fro along the contour between frames, which reads as diffusion.",
            "Outline the whole cell in its movie, or open a file with its outlines, which would remove it.",
        )
    else:
        yield Finding(
            "sliding",
            Verdict.CAUTION,
            "The pattern slides to and fro in the kymograph, as it does when a cell changes shape. That reads as "
            "diffusion, so D may be several times too high.",
            "Outline the whole cell in its movie, or open a file with its outlines, which would remove it.",
        )


def _misfit(inference: Inference) -> Iterator[Finding]:
    candidate, rates = inference.candidate, inference.rates
    power, power_error = adequacy.exponent(candidate)
    scattered = rates.scatter > 2 and chdtrc(rates.freedom, rates.scatter * rates.freedom) < _RARE
    if scattered or abs(power - 2) > max(3 * power_error, 0.3):
        yield Finding(
            "not-diffusive",
            Verdict.UNMEASURABLE if scattered and rates.scatter > 10 else Verdict.CAUTION,
            "The rates at which detail fades do not follow D q² + r under any mechanism, so D depends on the scale "
            "looked at.",
            "Look at the plot of decay rates. Vesicles or a slipping outline can do this.",
        )
    if (p_value := residuals.lack_of_fit(candidate)) < _RARE:
        yield Finding(
            "poor-fit",
            Verdict.CAUTION,
            "Even the best mechanism leaves a memory in its residuals "
            f"({'p < 0.0001' if p_value < 1e-4 else f'p = {p_value:.1g}'}), so something else shapes this pattern too.",
            "Look at the space-time autocorrelation, and rely on the figures that need no mechanism.",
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


def _assumptions(inference: Inference, recording: Recording) -> Iterator[Finding]:
    if inference.white_weight < 0.5:
        yield Finding(
            "free-drive",
            Verdict.CAUTION,
            "No mechanism fits with a white drive, so D rests on the assumption that large patches outlast small "
            "ones because they spread, and not because they are made to last longer.",
            "Compare cells of one probe, or confirm D with a bleach.",
        )
    unseen = (each.weight * driven_from_behind(each.candidate, inference.rates)[0] for each in inference.explanations)
    if sum(unseen) > _NOTABLE_DOUBT:
        yield Finding(
            "unseen-drive",
            Verdict.CAUTION,
            "Much of the fluctuation may come from something unseen that spreads at its own pace. The probe may be "
            "inhibited by it or only follow it, and the interval allows for both.",
            "Confirm D with a bleach.",
        )
    standing = sorted(
        (each.profile.at(0) or 0.0, each.mechanism.name) for each in inference.explanations if each.weight >= RULED_OUT
    )
    scale, lowest, highest = diffusivity_scale(recording), standing[0], standing[-1]
    if highest[0] > _NOTABLE_DIFFERENCE * lowest[0] and inference.profile.at(-_USUAL_QUANTILE):
        ends = (
            f"{number(value * scale, recording.diffusivity_unit, 2)} ({name.lower()})"
            for value, name in (lowest, highest)
        )
        reason = f"Mechanisms that fit about equally well give D from {' to '.join(ends)}. The interval spans them."
        yield Finding("mechanisms-differ", Verdict.RELIABLE, reason, "A group of cells may tell them apart.")


def _deterministic(survey: Survey) -> bool:
    """Whether most modes follow exactly from their last two frames, as a computed wave's do."""
    coefficients = survey.coefficients[1:]
    windows = np.stack([coefficients[:, 2:], coefficients[:, 1:-1], coefficients[:, :-2]], axis=2)
    strengths = np.linalg.eigvalsh(windows.conj().transpose(0, 2, 1) @ windows)
    return bool(np.median(strengths[:, 0] / (strengths[:, -1] + 1e-300)) < 1e-13)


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
    first, second = (each[finest].mean() for each in survey.as_recorded)
    error = survey.autocorrelation_error / np.sqrt(finest.sum())
    if first < 0.1 + 3 * error or second > first**2 + 0.03:
        return False
    # A full exposure is the most smoothing that a camera does: its increments correlate by a quarter at most.
    increments = (2 * first - second - 1) / max(2 * (1 - first), 1e-9)
    if increments > 0.25 + 4 * error:
        return True
    return bool(np.log(first) > 1.25 * np.log(max(survey.as_recorded[0][fine].mean(), 1e-3)) and first < 0.8)
