"""The paper's two estimators, as analyses. `augmented.py` and `spectral.py` have their equations."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

from meinhardt_gui.charts import Chart
from meinhardt_gui.estimation.analysis import Analysis, Plot, Run, measured
from meinhardt_gui.estimation.bands import FIRST_MODE, LAST_MODE, band_in_words
from meinhardt_gui.estimation.fit import WIDEST_RELIABLE, Finding, Fit, Verdict
from meinhardt_gui.estimation.noise_aware.analysis import NOISE_AWARE
from meinhardt_gui.estimation.noise_aware.declared import MOTION_SHARE
from meinhardt_gui.estimation.paper.declared import POINTS, QUANTITIES, PaperSettings, SpectralSettings
from meinhardt_gui.estimation.paper.kernels import kernel_chart
from meinhardt_gui.formatting import extent, number, percent, span
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording
from meinhardt_gui.references import LOCAL_MEASUREMENTS, PAPER

_ABOUT_THE_REFEREE = (
    "imprecise",
    "upper-bound",
    "free-drive",
    "mechanisms-differ",
    "poor-fit",
    "heaps",
    "moving-front",
)
"""Findings on the noise-aware number itself, which would be untrue beside another method's."""
_NOTABLE_MOTION = 10
"""Percent of D."""
_referees: WeakKeyDictionary[Recording, Fit] = WeakKeyDictionary()
"""The referee does not depend on δ or the kernel, and takes far longer than the method that it judges."""


def _recipe(recording: Recording, settings: PaperSettings, monitor: Monitor) -> Fit:
    from meinhardt_gui.estimation.paper import augmented, spectral  # Loads SciPy.

    if isinstance(settings, SpectralSettings):
        return spectral.fit(recording, settings, monitor)
    return augmented.fit(recording, settings, monitor)


def _refereed(recording: Recording, settings: PaperSettings, monitor: Monitor) -> Fit:
    """The paper's methods assume a perfect camera and cannot tell when they lack one, so the default is referee."""
    fit = _recipe(recording, settings, monitor.part(0, 0.5))
    if (referee := _referees.get(recording)) is None:
        watched = replace(monitor, on_partial=None).part(0.5, 1)
        referee = _referees[recording] = NOISE_AWARE.run(recording, NOISE_AWARE.settings(), watched)
    kept = (finding for finding in referee.findings if finding.code not in _ABOUT_THE_REFEREE)
    return replace(
        fit,
        findings=(
            *_disagreement(fit, referee, recording.diffusivity_unit),
            *fit.findings,
            *kept,
            *_unfollowed(referee),
            *_imprecision(fit),
            *_unconfirmed(referee),
        ),
    )


def _imprecision(fit: Fit) -> Iterator[Finding]:
    if fit.interval is None or fit.interval[1] <= WIDEST_RELIABLE * fit.interval[0]:
        return
    low, high = fit.interval
    reason = (
        f"The interval spans a factor of {number(high / low, digits=2)}." if low > 0 else "The interval reaches zero."
    )
    yield Finding("imprecise", Verdict.CAUTION, reason, "Choose a smaller δ with more measurements, or more frames.")


def _unconfirmed(referee: Fit) -> Iterator[Finding]:
    """Agreeing with an estimate that is itself in doubt shows nothing."""
    if any(each.code in _ABOUT_THE_REFEREE and each.severity is not Verdict.RELIABLE for each in referee.findings):
        yield Finding(
            "unconfirmed",
            Verdict.CAUTION,
            "The method's assumptions cannot be confirmed: the noise-aware method, which tests them, is itself in "
            "doubt on this recording.",
            "Look at the noise-aware result and its reasons before you use this figure.",
        )


def _unfollowed(referee: Fit) -> Iterator[Finding]:
    share = next((each.value for each in referee.quantities if each.key == MOTION_SHARE.key), None)
    if share and share > _NOTABLE_MOTION:
        yield Finding(
            "sliding",
            Verdict.CAUTION,
            f"This method does not follow the cell's changes of shape, which make {share:.0f}% of the spreading here.",
            "Use the noise-aware method.",
        )


def _disagreement(fit: Fit, referee: Fit, unit: str) -> Iterator[Finding]:
    ours, theirs = fit.interval, referee.interval
    if ours and theirs and (ours[1] < theirs[0] or ours[0] > theirs[1]):
        yield Finding(
            "methods-disagree",
            Verdict.CAUTION,
            "This figure is not the cell's diffusivity: allowing for the camera and the reaction gives "
            f"{span(theirs, unit, 2)}.",
            "Use it only to repeat published work, and report the noise-aware estimate.",
        )


def _sweep(name: str, recording: Recording, settings: PaperSettings, monitor: Monitor) -> Chart:
    from meinhardt_gui.estimation.paper import sweeps  # Loads SciPy.

    chart: Chart = getattr(sweeps, name)(recording, settings, monitor)
    return chart


def _methods(runs: Sequence[Run[Any]], estimator: str, laplacian: str = "") -> str:
    settings: PaperSettings = runs[0].settings
    points = measured(runs, POINTS) or ([settings.points] if settings.points else [])
    count = f"M = {extent(points)} " if points else ""
    if settings.delta is None:
        source = f"{count}columns of the kymograph, each taken as a local measurement{laplacian}"
    else:
        kernel = settings.kernel_shape
        source = (
            f"{count}local measurements, as introduced by {LOCAL_MEASUREMENTS}, of half-width δ = {settings.delta:g} "
            f"{runs[0].recording.length_unit} (kernel “{kernel.name}”, {kernel.formula})"
        )
    return (
        f"The effective diffusivity D was estimated with the {estimator}, from {source}. The {percent(settings.level)} "
        "confidence interval is the data-driven one, from the observed Fisher information. This estimator assumes "
        "continuous observation without measurement noise."
    )


_IN_VIEW = "delta", "kernel", "points"
_PLOTS: tuple[Plot[Any], ...] = (
    Plot(
        "duration",
        "Against duration T",
        "The estimate as more and more of the recording is used.",
        partial(_sweep, "against_duration"),
        reported=True,
    ),
    Plot(
        "delta",
        "Against δ",
        "The estimate for narrow and wide measurements.",
        partial(_sweep, "against_delta"),
        reported=True,
    ),
    Plot(
        "contour",
        "Along the contour",
        "The augmented MLE from a single measurement at each position.",
        partial(_sweep, "along_contour"),
    ),
    Plot(
        "kernel",
        "Kernel",
        "The shape of a local measurement, with its second derivative.",
        lambda recording, settings, monitor: kernel_chart(settings.kernel_shape),
    ),
)

AUGMENTED_MLE = Analysis(
    key="augmented-mle",
    name=PaperSettings.estimator,
    tooltip="The paper's method, for repeating published work. Camera noise and slow frames mislead it.",
    is_method=True,
    recipe=_recipe,
    settings=PaperSettings,
    in_view=_IN_VIEW,
    run=_refereed,
    quantities=QUANTITIES,
    plots=_PLOTS,
    methods=lambda runs: _methods(
        runs, f"augmented maximum likelihood estimator of {PAPER}", ", and a finite-difference Laplacian"
    ),
)
SPECTRAL = Analysis(
    key="spectral",
    name=SpectralSettings.estimator,
    tooltip="The paper's second method, which uses waves around the whole cell. It assumes no camera noise.",
    is_method=True,
    recipe=_recipe,
    settings=SpectralSettings,
    in_view=_IN_VIEW,
    run=_refereed,
    quantities=(*QUANTITIES, FIRST_MODE, LAST_MODE),
    plots=_PLOTS,
    methods=lambda runs: _methods(runs, f"discretised spectral estimator of {PAPER} ({band_in_words(runs)})"),
)
