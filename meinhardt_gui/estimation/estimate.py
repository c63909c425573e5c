"""One recording to one estimate: run the method and what goes beside it, and let the verdict decide what is shown."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation import repolarisation
from meinhardt_gui.estimation.analysis import Analysis, Own
from meinhardt_gui.estimation.catalogue import methods
from meinhardt_gui.estimation.fit import Finding, Fit, Verdict, gravest_first
from meinhardt_gui.estimation.noise_aware.analysis import NOISE_AWARE
from meinhardt_gui.estimation.recovery import recognition
from meinhardt_gui.estimation.recovery.analysis import RECOVERY
from meinhardt_gui.estimation.recovery.pulse import Clarity, Pulse, find_pulse
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.estimation.settings import EstimateSettings, chosen_frames
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Recording

DEFAULTS = EstimateSettings()


def estimate(kymograph: Recording, settings: EstimateSettings = DEFAULTS, monitor: Monitor = UNWATCHED) -> Estimate:
    """Estimate the diffusivity. Unsuitable data give an unmeasurable result; unsuitable settings a SettingsError.

    If no method is named, a bleach or a photoactivation gets the recovery method, and the estimate's settings say so.
    A method may show `monitor` a first `Fit` before it is done.
    """
    recording = chosen_frames(kymograph, settings)
    pulse = find_pulse(recording)
    said = [*_on_the_pulse(pulse, recording, settings)]
    settings = _resolved(settings, pulse)
    method, *companions = settings.analyses
    fit = run_method(recording, settings, monitor)
    across = pulse is not None and pulse.certain
    others = [_run_beside(each, recording, settings.of(each), across, monitor.quiet()) for each in companions]
    # The verdict is on D, so what other analyses find is only ever a note.
    notes = (replace(finding, severity=Verdict.RELIABLE) for other in others for finding in other.findings)
    findings = _ranked([*said, *fit.findings, *_calibration(recording), *notes])
    verdict = findings[0].severity if findings else Verdict.RELIABLE
    measured = verdict is not Verdict.UNMEASURABLE
    quantities = tuple(quantity for each in (fit, *others) for quantity in each.quantities)
    return Estimate(
        settings=settings,
        unit=recording.diffusivity_unit,
        verdict=verdict,
        diffusivity=fit.diffusivity if measured else None,
        interval=fit.interval if measured else None,
        findings=findings,
        lower_bound=fit.lower_bound,
        upper_bound=fit.upper_bound,
        raw_diffusivity=fit.diffusivity if method.recipe else None,
        raw_interval=fit.interval if method.recipe else None,
        repolarisation_time=next((each.value for each in quantities if each.key == repolarisation.TIME.key), None),
        front=None if method is RECOVERY else repolarisation.new_front(recording, settings.front),
        quantities=quantities,
        charts=tuple(chart for each in (fit, *others) for chart in each.charts),
        mechanisms=fit.mechanisms if measured else (),
    )


def methods_for(recording: Recording) -> list[Analysis[Any]]:
    """The methods that are worth comparing on this recording, first the one that runs when none is named."""
    pulse = find_pulse(recording)
    if pulse is not None and pulse.certain:
        return [RECOVERY, NOISE_AWARE]
    return [method for method in methods() if method is not RECOVERY]


def _resolved(settings: EstimateSettings, pulse: Pulse | None) -> EstimateSettings:
    """With the recovery method, if none is named and a pulse was recognised or has been pointed out."""
    own = settings.of(RECOVERY)
    pulsed = (pulse is not None and pulse.certain) or own.pulse_frame is not None
    return replace(settings, method=RECOVERY.key) if settings.automatic and pulsed else settings


def _on_the_pulse(pulse: Pulse | None, recording: Recording, settings: EstimateSettings) -> Iterator[Finding]:
    if pulse is None or pulse.clarity is Clarity.FAINT:
        return
    if _resolved(settings, pulse).analysis is not RECOVERY:
        yield recognition.ignored(pulse, recording)
    elif settings.automatic and pulse.certain:
        yield recognition.recognised(pulse, recording)


def run_method(recording: Recording, settings: EstimateSettings, monitor: Monitor) -> Fit:
    """The method alone, on all frames of `recording`."""
    method = settings.analysis
    if lacking := method.lacking(recording):
        raise SettingsError(f"The method {method.name} needs {lacking}. Choose another method for this recording.")
    return method.run(recording, settings.of(method), monitor)


def _run_beside(
    analysis: Analysis[Own], recording: Recording, settings: Own, across_a_pulse: bool, monitor: Monitor
) -> Fit:
    if (lacking := analysis.lacking(recording)) or across_a_pulse:
        absence = f"Needs {lacking}" if lacking else "Not measured across a pulse"
        return Fit(quantities=tuple(each.of(recording, None, absence=absence) for each in analysis.quantities))
    return analysis.run(recording, settings, monitor)


def _calibration(recording: Recording) -> Iterator[Finding]:
    known = {"contour length": recording.contour_length, "frame interval": recording.frame_interval}
    if lacking := [name for name, value in known.items() if value is None]:
        yield Finding(
            "uncalibrated",
            Verdict.CAUTION,
            f"The {' and the '.join(lacking)} {'are' if len(lacking) > 1 else 'is'} not known, "
            f"so any result is in {recording.diffusivity_unit}.",
            f"Set {'them' if len(lacking) > 1 else 'it'} to get µm²/s.",
        )


def _ranked(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """The gravest first, and each kind once."""
    kinds: dict[str, Finding] = {}
    for finding in gravest_first(findings):
        kinds.setdefault(finding.code, finding)
    return tuple(kinds.values())
