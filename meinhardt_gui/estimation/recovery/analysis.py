"""Recovery after a bleach or a photoactivation, as an analysis. `model.py` has its equations."""

from collections.abc import Sequence

from meinhardt_gui.estimation.analysis import Analysis, Run, measured
from meinhardt_gui.estimation.fit import Fit
from meinhardt_gui.estimation.recovery import declared
from meinhardt_gui.estimation.recovery.declared import RecoverySettings
from meinhardt_gui.formatting import counted, extent, percent
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording

_ENDS = {
    "automatic": "",
    "ring": " The contour was taken to be closed.",
    "open": " The membrane was taken to go on beyond the ends of the line.",
    "sealed": " Nothing was taken to pass the ends of the line.",
}


def _run(recording: Recording, settings: RecoverySettings, monitor: Monitor) -> Fit:
    from meinhardt_gui.estimation.recovery import method  # Loads SciPy.

    return method.fit(recording, settings, monitor)


def _methods(runs: Sequence[Run[RecoverySettings]]) -> str:
    settings, units = runs[0].settings, {run.recording.length_unit for run in runs}
    widths = measured(runs, declared.WIDTH)
    spot = f" (full width at half depth {extent(widths, units.pop())})" if widths and len(units) == 1 else ""
    by_hand = sum(run.settings.pulse_frame is not None or run.settings.pulse_place is not None for run in runs)
    where = "" if by_hand == len(runs) else f" in {counted(by_hand, 'cell')}"
    offset = "an unknown" if settings.camera_offset is None else f"a given ({settings.camera_offset:g})"
    outlined = any(run.recording.outlines is not None for run in runs)
    return (
        "The diffusivity D was measured from the recovery after a pulse of bleaching or photoactivation. The whole "
        "intensity profile was fitted over time by one-dimensional diffusion, first-order exchange with the cytoplasm "
        f"and an immobile fraction. The profile that the pulse left{spot} and the uneven labelling were taken from the "
        f"data, and the model allowed for fading, drift and {offset} camera offset."
        + f" The pulse's frame or place was set by the user{where}." * bool(by_hand)
        + _ENDS[settings.ends]
        + " Where the outline moved, the profile was carried with the cortex." * outlined
        + " The fit was by generalised least squares, with photon noise and the cell's own fluctuations estimated from "
        f"the residuals. The {percent(settings.level)} confidence intervals are from profile likelihoods, widened "
        "where the residuals exceeded that noise."
        + " Frames before the pulse were also analysed by the software's noise-aware method, for comparison."
        * bool(measured(runs, declared.FLUCTUATIONS))
    )


RECOVERY = Analysis(
    key="recovery",
    name="Recovery",
    tooltip="For a bleach (FRAP) or a photoactivation. Fits how the spot widens and fills.",
    is_method=True,
    settings=RecoverySettings,
    run=_run,
    quantities=(
        *(declared.EXCHANGE, declared.IMMOBILE, declared.HALF_TIME, declared.FLUCTUATIONS),
        *(declared.WIDTH, declared.FRAME, declared.PLACE),
    ),
    in_view=("pulse_frame", "pulse_place"),
    beside=(declared.EXCHANGE, declared.IMMOBILE, declared.HALF_TIME, declared.FLUCTUATIONS),
    methods=_methods,
)
