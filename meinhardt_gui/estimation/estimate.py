"""One recording to one estimate: run the method, and let the verdict decide what may be shown."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from meinhardt_gui import formatting
from meinhardt_gui.estimation.frames import usable_frames
from meinhardt_gui.estimation.paper import augmented, spectral
from meinhardt_gui.estimation.repolarisation import repolarisation
from meinhardt_gui.estimation.result import Estimate, Finding, Fit, Verdict, gravest_first
from meinhardt_gui.estimation.screening import screen
from meinhardt_gui.estimation.settings import EstimateSettings, Method, chosen_frames
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Recording

DEFAULTS = EstimateSettings()
PAPER_METHODS = {Method.AUGMENTED_MLE: augmented.fit, Method.SPECTRAL: spectral.fit}
_ABOUT_THE_REFEREE = ("imprecise", "response-time")
"""Findings on the noise-aware number itself, which would be untrue beside another method's."""


def estimate(kymograph: Recording, settings: EstimateSettings = DEFAULTS, monitor: Monitor = UNWATCHED) -> Estimate:
    """Estimate the diffusivity. Unsuitable data give an unmeasurable result; unsuitable settings a SettingsError."""
    recording = chosen_frames(kymograph, settings)
    if settings.method is Method.NOISE_AWARE:
        fit = _noise_aware(recording, settings, monitor)
        findings = _ranked(fit.findings)
    else:
        # The paper's methods assume a perfect camera and cannot tell when they lack one, so the other is referee.
        fit = PAPER_METHODS[settings.method](recording, settings, monitor.part(0, 0.5))
        referee = _noise_aware(recording, DEFAULTS, monitor.part(0.5, 1))
        kept = (finding for finding in referee.findings if finding.code not in _ABOUT_THE_REFEREE)
        findings = _ranked([*_disagreement(fit, referee, recording.diffusivity_unit), *fit.findings, *kept])

    verdict = findings[0].severity if findings else Verdict.RELIABLE
    measured, raw = verdict is not Verdict.UNMEASURABLE, settings.method in PAPER_METHODS
    turning = repolarisation(recording, settings.threshold, settings.front)
    return Estimate(
        settings=settings,
        unit=recording.diffusivity_unit,
        verdict=verdict,
        diffusivity=fit.diffusivity if measured else None,
        interval=fit.interval if measured else None,
        findings=findings,
        lower_bound=fit.lower_bound,
        upper_bound=fit.upper_bound,
        raw_diffusivity=fit.diffusivity if raw else None,
        raw_interval=fit.interval if raw else None,
        repolarisation_time=turning.time,
        front=turning.front,
        quantities=fit.quantities,
        charts=fit.charts,
    )


def _noise_aware(recording: Recording, settings: EstimateSettings, monitor: Monitor) -> Fit:
    from meinhardt_gui.estimation.noise_aware import method  # Loads numba.

    frames = usable_frames(recording)
    faults = tuple(screen(recording, frames))
    if any(fault.severity is Verdict.UNMEASURABLE for fault in faults):
        return Fit(None, None, faults)
    fit = method.fit(recording, frames, settings, monitor)
    return replace(fit, findings=fit.findings + faults)


def _disagreement(fit: Fit, referee: Fit, unit: str) -> Iterator[Finding]:
    if (
        fit.interval
        and referee.interval
        and (fit.interval[1] < referee.interval[0] or fit.interval[0] > referee.interval[1])
    ):
        yield Finding(
            "methods-disagree",
            Verdict.CAUTION,
            "This figure is not the cell's diffusivity: allowing for the camera and the reaction gives "
            f"{formatting.span(referee.interval, unit, 2)}.",
            "Use it only to repeat published work, and report the noise-aware estimate.",
        )


def _ranked(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """The gravest first, and each kind once."""
    kinds: dict[str, Finding] = {}
    for finding in gravest_first(findings):
        kinds.setdefault(finding.code, finding)
    return tuple(kinds.values())
