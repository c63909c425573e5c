"""Several estimates of one recording in one chart: stretch by stretch, and method by method."""

import numpy as np

from meinhardt_gui.charts import Array, Axis, Chart, Guide, Series, truth_guide
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.estimate import methods_for, run_method
from meinhardt_gui.estimation.fit import Fit, Verdict
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.estimation.screening import FEWEST_FRAMES
from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.formatting import counted, number, percent
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording

_WINDOWS = 7
_AGREEMENT = 0.25
_SHORTEST_WINDOW = 3 * FEWEST_FRAMES


def sliding_windows(
    recording: Recording, settings: EstimateSettings, monitor: Monitor, known: Estimate | None = None
) -> Chart:
    """`known` is the estimate of the whole recording with these settings, if there is one already."""
    size = max(recording.n_frames // 3, min(_SHORTEST_WINDOW, recording.n_frames * 2 // 3), 1)
    starts = np.unique(np.linspace(0, recording.n_frames - size, _WINDOWS).astype(int))
    whole, found = _figures(_known(known) or _run(recording, settings, monitor)), []
    for index, start in enumerate(starts + recording.first_frame):
        monitor.report(index / len(starts), "Estimating each stretch")
        found.append(_figures(_run(recording.cropped(start, start + size - 1), settings, monitor)))
    value, low, high = np.array(found).T
    middles = (recording.times[starts] + recording.times[starts + size - 1]) / 2
    guides = [Guide("Whole recording", "y", whole[1], whole[2])] if np.isfinite(whole).all() else []
    caption = f"Each point uses {counted(size, 'frame')}, so neighbours share frames and are not independent."
    if failed := int(np.isnan(value).sum()):
        caption += f" {failed} of {len(starts)} stretches are unmeasurable on their own."
    label = f"{settings.analysis.name}, {percent(settings.level)} interval"
    return Chart(
        "windows",
        "Estimate over time",
        Axis("Middle of the stretch", recording.time_unit),
        Axis("D", recording.diffusivity_unit),
        (Series(label, middles, value, "points", (low, high)),),
        guides=(*guides, *truth_guide(recording.true_diffusivity, "y")),
        caption=caption,
    )


def side_by_side(
    recording: Recording, settings: EstimateSettings, monitor: Monitor, known: Estimate | None = None
) -> Chart:
    fits, everyone = [], methods_for(recording)
    for index, method in enumerate(everyone):
        monitor.report(index / len(everyone), method.name)
        # δ, M and the band mean something else to each method, so they stay with the one they were set for.
        own = settings if method is settings.analysis else EstimateSettings(method=method.key, level=settings.level)
        fits.append(_known(known if own is settings else None) or _run(recording, own, monitor))
    value, low, high = np.array([_figures(fit) for fit in fits]).T
    rows = np.arange(len(everyone), dtype=np.float64)
    names = tuple(method.name + " (no number)" * bool(np.isnan(x)) for method, x in zip(everyone, value, strict=True))
    raw = np.array([method.recipe is not None for method in everyone])
    compared = raw | (rows == 0)
    grid_limit = recording.spacing**2 / (3 * recording.time_step)
    return Chart(
        "methods",
        "All methods side by side",
        Axis("D", recording.diffusivity_unit, log=not (low <= 0).any()),
        Axis("", categories=names),
        (
            Series("", value[~raw], rows[~raw], "points", x_interval=(low[~raw], high[~raw])),
            Series("Raw figure", value[raw], rows[raw], "open points", x_interval=(low[raw], high[raw]), colour=1),
        ),
        guides=(Guide("Pure noise, dx²/(3 dt)", "x", grid_limit), *truth_guide(recording.true_diffusivity, "x")),
        caption=_why_they_differ(value[compared], low[compared], high[compared], grid_limit, recording.diffusivity_unit)
        if raw.any()
        else "The recovery method follows the spot. The noise-aware one takes the pulse for the cell's own doing.",
    )


def _known(estimate: Estimate | None) -> Fit | None:
    if estimate is None:
        return None
    if estimate.settings.analysis.recipe:
        return Fit(estimate.raw_diffusivity, estimate.raw_interval)
    return Fit(estimate.diffusivity, estimate.interval)


def _run(recording: Recording, settings: EstimateSettings, monitor: Monitor) -> Fit:
    """The paper's methods give their raw figure. Settings that do not suit a part of the recording give nothing."""
    method = settings.analysis
    try:
        if method.recipe:
            return method.recipe(recording, settings.of(method), monitor.quiet())
        fit = run_method(recording, settings, monitor.quiet())
    except SettingsError:
        return Fit()
    return Fit() if any(finding.severity is Verdict.UNMEASURABLE for finding in fit.findings) else fit


def _figures(result: Fit) -> Array:
    return np.array([result.diffusivity, *(result.interval or (None, None))], dtype=np.float64)


def _why_they_differ(value: Array, low: Array, high: Array, grid_limit: float, unit: str) -> str:
    if np.isnan(value[0]):
        return (
            "The noise-aware method finds this recording unmeasurable. The paper's methods cannot tell signal from "
            f"noise and give a figure regardless: pure noise on this grid gives {number(grid_limit, unit)}."
        )
    if ((low[1:] <= high[0]) & (high[1:] >= low[0])).all() and (np.abs(value / value[0] - 1) < _AGREEMENT).all():
        return "The three agree: the frames are close enough, and clean enough, for the paper's assumptions to hold."
    return (
        "The paper's methods assume that the cell is watched without a break and without noise. Detail that fades "
        "within a frame pulls their figures down, and camera noise pulls them towards a value set by the pixel grid. "
        "The noise-aware method allows for both."
    )
