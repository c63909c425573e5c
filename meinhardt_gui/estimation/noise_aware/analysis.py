"""The noise-aware method, as an analysis. `model.py` has its equations."""

from collections.abc import Sequence
from dataclasses import replace

from meinhardt_gui.estimation.analysis import Analysis, Run
from meinhardt_gui.estimation.bands import FIRST_MODE, LAST_MODE, band_in_words
from meinhardt_gui.estimation.fit import Fit, Verdict
from meinhardt_gui.estimation.frames import usable_frames
from meinhardt_gui.estimation.noise_aware import declared
from meinhardt_gui.estimation.noise_aware.declared import NoiseAwareSettings
from meinhardt_gui.estimation.screening import screen
from meinhardt_gui.formatting import percent
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording


def _run(recording: Recording, settings: NoiseAwareSettings, monitor: Monitor) -> Fit:
    from meinhardt_gui.estimation.noise_aware import method  # Loads numba.

    frames = usable_frames(recording)
    faults = tuple(screen(recording, frames))
    if any(fault.severity is Verdict.UNMEASURABLE for fault in faults):
        return Fit(findings=faults)
    fit = method.fit(recording, frames, settings, monitor)
    return replace(fit, findings=fit.findings + faults)


def _methods(runs: Sequence[Run[NoiseAwareSettings]]) -> str:
    settings = runs[0].settings
    chosen = "set by the user" if settings.modes else "chosen from the data"
    cap = f", with no scale finer than δ = {settings.delta:g} {runs[0].recording.length_unit}" if settings.delta else ""
    return (
        "The effective diffusivity D was estimated with the software's noise-aware method. Each Fourier mode of the "
        "contour, with wavenumber q, was modelled as an Ornstein-Uhlenbeck process that relaxes at the rate Dq² + r "
        "and may drift around the contour, together with a slowly changing pattern, the camera's exposure and its "
        "noise. A Gaussian likelihood, with frames weighted by their local variance and weak priors on the nuisance "
        f"parameters, was evaluated with a Kalman filter and maximised over a band of modes {chosen}{cap} "
        f"({band_in_words(runs)}). The {percent(settings.level)} confidence interval is from the profile "
        "likelihood, averaged over three variants of the model (plain, resampled along the contour, and with a "
        "response time) by their evidence, with a block sandwich correction and allowances for misfit and for the "
        "choice of band."
    )


NOISE_AWARE = Analysis(
    key="noise-aware",
    name="Noise-aware",
    tooltip="Recommended for microscope recordings. Allows for camera noise, blur and the frame rate.",
    is_method=True,
    settings=NoiseAwareSettings,
    run=_run,
    quantities=(
        *(declared.TURNOVER, declared.DRIFT_SPEED, declared.SIGNAL_TO_NOISE, declared.RESPONSE_TIME),
        *(FIRST_MODE, LAST_MODE),
    ),
    methods=_methods,
)
