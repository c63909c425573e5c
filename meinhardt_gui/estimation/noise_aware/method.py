"""The noise-aware method: a recording in, a Fit in the recording's units out."""

import logging
from dataclasses import replace

import numpy as np

from meinhardt_gui import formatting
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.fit import Fit, Verdict
from meinhardt_gui.estimation.noise_aware import findings, plots, quantities
from meinhardt_gui.estimation.noise_aware.candidate import Candidate
from meinhardt_gui.estimation.noise_aware.declared import NoiseAwareSettings
from meinhardt_gui.estimation.noise_aware.heaps import NOTABLE_SHARE
from meinhardt_gui.estimation.noise_aware.inference import infer
from meinhardt_gui.estimation.noise_aware.preparation import first_fit, in_the_columns
from meinhardt_gui.estimation.scene import Scene, scene_of
from meinhardt_gui.estimation.survey import Survey
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording

_LOG = logging.getLogger(__name__)
_WIDEST_BLUR, _WIDEST_BLUR_SHARE = 0.5, 0.0125
"""In µm, or for a large cell as a share of its contour. Detail that is smoother than this is so by the cell's doing."""


def fit(recording: Recording, settings: NoiseAwareSettings, monitor: Monitor) -> Fit:
    """`monitor` is shown a first Fit, of plain diffusion, before the mechanisms are weighed."""
    try:
        monitor.report(0, "Following the cortex")
        scene = scene_of(recording, monitor)
        if scene is None:
            return Fit(findings=(findings.TOO_COARSE,))
        first, last = band_limits(scene.survey, recording, settings)
        if obstacle := findings.before_fit(scene.survey):
            return Fit(findings=(obstacle,))
        with np.errstate(invalid="raise", divide="raise", over="raise"):
            monitor.report(0.2, "Choosing the band of modes")
            plain = first_fit(scene, first, last, settings.modes is None, monitor)
            return _weighed(plain, scene, first, recording, settings, monitor.part(0.3, 1))
    except (FloatingPointError, np.linalg.LinAlgError):
        _LOG.exception("The noise-aware fit of %r failed", recording.name)
        return Fit(findings=(findings.NUMERICAL_FAILURE,))


def _weighed(
    plain: Candidate, scene: Scene, first: int, recording: Recording, settings: NoiseAwareSettings, monitor: Monitor
) -> Fit:
    to_unit, carriage = quantities.diffusivity_scale(recording), scene.carriage
    monitor.show(Fit(plain.diffusivity * to_unit))
    inference = infer(plain, carriage.sliding if carriage else 0.0, widest_blur(recording), settings.level, monitor)
    value, low, high = (inference.profile.at(side * inference.quantile) for side in (0, -1, 1))
    charts = (
        plots.rates_chart(inference, scene.survey, recording),
        plots.profile_chart(inference, recording, settings.level),
    )
    if refusal := findings.refusal(plain, inference, scene.survey):
        narrowed = plain.model.band.last < scene.survey.last_mode() or first > 1
        refusal = findings.NARROW_BAND if narrowed else refusal
        # Only where the model holds and the frames are merely too slow does one end of the interval mean something.
        bound = low * to_unit if low and refusal.code == "frames-too-far-apart" else None
        return Fit(findings=(refusal,), charts=charts, lower_bound=bound)
    if value is None or low is None or high is None:
        raise SettingsError(
            f"This recording is too weak for a {formatting.percent(settings.level)} interval. Choose a lower level."
        )
    figures = [*quantities.of_the_fit(inference, scene.survey, recording)]
    if carriage is not None:
        unmoved = in_the_columns(inference.candidate, scene, monitor)
        figures += quantities.of_the_motion(carriage, inference, unmoved, recording)
    sliding = inference.candidate
    if scene.frames.outlines is None and sliding.model.band.heaped >= NOTABLE_SHARE:
        # Sliding shows most where the pattern is steep, which is just what has been weighted down.
        sliding = in_the_columns(sliding, scene, monitor, heaps=True)
    found = Fit(
        value * to_unit,
        (low * to_unit, high * to_unit),
        (*findings.sliding(sliding, scene), *findings.doubts(inference, scene, recording)),
        tuple(figures),
        charts,
        upper_bound=high * to_unit if low == 0 else None,
        mechanisms=tuple(quantities.by_mechanism(inference, recording)),
    )
    refused = any(finding.severity is Verdict.UNMEASURABLE for finding in found.findings)
    return replace(found, quantities=(), upper_bound=None, mechanisms=()) if refused else found


def widest_blur(recording: Recording) -> float:
    """In radians."""
    in_microns = _WIDEST_BLUR / recording.contour_length if recording.contour_length else 0.0
    return 2 * np.pi * max(in_microns, _WIDEST_BLUR_SHARE)


def band_limits(survey: Survey, recording: Recording, settings: NoiseAwareSettings) -> tuple[int, int]:
    first, last = settings.modes or (1, survey.last_mode())
    if last > survey.resolved or first + 2 > survey.finest:
        raise SettingsError(f"The band ends at mode {last}, but this recording resolves modes up to {survey.finest}.")
    last = min(last, survey.finest)
    if settings.delta is not None:
        # A kernel of half-width δ spans one wavelength of mode L / 2δ.
        last = min(last, int(recording.length / (2 * settings.delta)))
        if last < first + 2:
            largest = formatting.number(recording.length / (2 * (first + 2)), recording.length_unit)
            raise SettingsError(f"δ = {settings.delta:g} leaves fewer than three modes. Keep it under {largest}.")
    return first, last
