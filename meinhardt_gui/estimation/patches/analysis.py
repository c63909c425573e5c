"""The figures of the patches, as an analysis that runs beside the method."""

from collections.abc import Sequence

from meinhardt_gui.estimation.analysis import Analysis, Run, Settings, measured
from meinhardt_gui.estimation.fit import Fit
from meinhardt_gui.estimation.patches import declared
from meinhardt_gui.formatting import percent
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording


def _run(recording: Recording, settings: Settings, monitor: Monitor) -> Fit:
    from meinhardt_gui.estimation.patches.measurement import measure  # Loads numba and SciPy.

    return measure(recording, settings.level, monitor)


def _methods(runs: Sequence[Run[Settings]]) -> str:
    if not measured(runs, declared.SIZE):
        return ""
    outlined = any(run.recording.outlines is not None for run in runs)
    return (
        "Patches were described by the space-time autocorrelation of the intensity, less each frame's mean and the "
        f"cell's steady profile{', following the cortex where the outline moved' * outlined}, with camera noise "
        "removed from zero time lag. Patch size is its full width at half maximum along the contour, including optical "
        "blur, and patch lifetime the lag at which its ridge fell to 1/e."
        + " Travel speed is the slope of that ridge." * bool(measured(runs, declared.SPEED))
        + " The oscillation period is the lag of its first side peak." * bool(measured(runs, declared.PERIOD))
        + f" Their {percent(runs[0].settings.level)} intervals are from a jackknife over blocks of consecutive frames."
    )


PATCHES = Analysis(
    key="patches",
    name="Patches",
    tooltip="How large the patches are, how long they last, and whether they travel or oscillate.",
    settings=Settings,
    run=_run,
    quantities=declared.FIGURES,
    methods=_methods,
)
