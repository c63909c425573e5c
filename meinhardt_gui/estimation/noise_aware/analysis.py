"""The noise-aware method, as an analysis. `model.py` has its equations."""

from collections.abc import Sequence
from dataclasses import replace

from meinhardt_gui.charts import Chart
from meinhardt_gui.estimation.analysis import OUTLINES, Analysis, Plot, Run, measured
from meinhardt_gui.estimation.bands import FIRST_MODE, LAST_MODE, band_in_words
from meinhardt_gui.estimation.fit import Fit, MechanismFit, Verdict
from meinhardt_gui.estimation.frames import usable_frames
from meinhardt_gui.estimation.mechanisms.catalogue import MECHANISMS
from meinhardt_gui.estimation.noise_aware import declared
from meinhardt_gui.estimation.noise_aware.declared import NoiseAwareSettings
from meinhardt_gui.estimation.screening import screen
from meinhardt_gui.formatting import counted, percent
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording
from meinhardt_gui.references import TAIL_AREAS, VECCHIA


def _run(recording: Recording, settings: NoiseAwareSettings, monitor: Monitor) -> Fit:
    from meinhardt_gui.estimation.noise_aware import method  # Loads numba.

    faults = tuple(screen(recording, usable_frames(recording)))
    if any(fault.severity is Verdict.UNMEASURABLE for fault in faults):
        return Fit(findings=faults)
    fit = method.fit(recording, settings, monitor)
    return replace(fit, findings=fit.findings + faults)


def _motion(recording: Recording, settings: NoiseAwareSettings, monitor: Monitor) -> Chart:
    from meinhardt_gui.estimation.motion.plots import carriage_chart

    return carriage_chart(recording, monitor)


def _sectors(
    recording: Recording, settings: NoiseAwareSettings, monitor: Monitor, fitted: Sequence[MechanismFit] = ()
) -> Chart:
    from meinhardt_gui.estimation.noise_aware.sectors import sector_chart

    return sector_chart(recording, settings, monitor, fitted)


def _motion_in_words(runs: Sequence[Run[NoiseAwareSettings]]) -> str:
    followed, bare = len(measured(runs, declared.MOTION_GAIN)), sum(run.recording.outlines is None for run in runs)
    where = {count: "" if count == len(runs) else f" in {counted(count, 'cell')}" for count in (followed, bare)}
    return (
        f" Earlier frames were first carried along the normals of the moving outline{where[followed]}, to the degree "
        "that best predicted each frame."
        * bool(followed)
        + f" Outlines were not known{where[bare]}, so sliding of the cortex was tested for but not removed."
        * bool(bare)
    )


def _methods(runs: Sequence[Run[NoiseAwareSettings]]) -> str:
    settings = runs[0].settings
    chosen = "set by the user" if settings.modes else "chosen from the data"
    cap = f", with no scale finer than δ = {settings.delta:g} {runs[0].recording.length_unit}" if settings.delta else ""
    mechanisms = "; ".join(mechanism.name.lower() for mechanism in MECHANISMS)
    return (
        "The effective diffusivity D was estimated with the software's noise-aware method. Each Fourier mode of the "
        "contour, with wavenumber q, was modelled as a Gaussian process with the decay rate Dq² + r, a slowly changing "
        f"pattern, drift, the camera's exposure and its noise, under each of these mechanisms: {mechanisms}. An "
        f"approximate likelihood, of each frame given up to 12 earlier ones after {VECCHIA}, with frames and places "
        "weighted by their local variance and penalised by priors on the nuisance parameters, was maximised over a "
        "band of modes "
        f"{chosen}{cap} ({band_in_words(runs)}).{_motion_in_words(runs)} D and its {percent(settings.level)} "
        f"confidence interval are from the profile likelihoods, averaged by their tail areas after {TAIL_AREAS} with "
        "weights from each model's evidence, and widened by a block sandwich correction and allowances for misfit, "
        "the choice of band and motion."
    )


NOISE_AWARE = Analysis(
    key="noise-aware",
    name="Noise-aware",
    tooltip="Recommended for microscope recordings. Allows for camera noise, blur and the frame rate.",
    is_method=True,
    settings=NoiseAwareSettings,
    run=_run,
    quantities=(
        *(declared.TURNOVER, declared.DRIFT_SPEED, declared.SIGNAL_TO_NOISE),
        *dict.fromkeys(parameter.measurand for mechanism in MECHANISMS for parameter in mechanism.parameters),
        *(declared.MOTION_SHARE, declared.FOLLOWS_SHAPE, declared.LEFT_BEHIND, declared.MOTION_GAIN),
        *(FIRST_MODE, LAST_MODE),
    ),
    plots=(
        Plot(
            "motion",
            "Motion",
            "The evidence that the pattern is carried with the moving outline, and how.",
            _motion,
            reported=True,
            needs=(OUTLINES,),
            about=declared.MOTION_GAIN,
        ),
        Plot(
            "sectors",
            "Front and rear",
            "D in four sectors of the cell, and whether they differ.",
            _sectors,
            from_fit=_sectors,
        ),
    ),
    methods=_methods,
)
