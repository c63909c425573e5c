"""The plots that can be asked for about one estimate: those that compare estimates, and each analysis's own."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from meinhardt_gui.charts import Chart
from meinhardt_gui.estimation import comparison
from meinhardt_gui.estimation.analysis import Analysis, Plot
from meinhardt_gui.estimation.recovery.analysis import RECOVERY
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.estimation.settings import EstimateSettings, chosen_frames
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Recording


@dataclass(frozen=True)
class Diagnostic:
    title: str
    tooltip: str
    draw: Callable[..., Chart]
    """From the chosen frames, the settings and a monitor."""
    reported: bool = False

    def compute(self, recording: Recording, settings: EstimateSettings, monitor: Monitor = UNWATCHED) -> Chart:
        return self.draw(chosen_frames(recording, settings), replace(settings, frames=None), monitor)


COMPARISONS = {
    "windows": Diagnostic(
        "Over time",
        "The estimate in sliding stretches of the recording. A steady cell gives a level row.",
        comparison.sliding_windows,
    ),
    "methods": Diagnostic(
        "All methods", "The estimates of all methods side by side, and why they differ.", comparison.side_by_side
    ),
}


def diagnostics(recording: Recording, estimate: Estimate) -> dict[str, Diagnostic]:
    """They start from `estimate` where they can, unless an earlier version made it."""
    known = None if estimate.outdated else estimate
    # A recovery is one event, which neither a stretch of it nor a method for fluctuations can measure.
    compared = {} if estimate.settings.analysis is RECOVERY else COMPARISONS
    found = {key: replace(each, draw=partial(each.draw, known=known)) for key, each in compared.items()}
    for analysis in estimate.settings.analyses:
        for plot in () if analysis.lacking(recording) else analysis.plots:
            if not all(need.is_met(recording) for need in plot.needs) or not plot.applies(
                estimate.settings.of(analysis)
            ):
                continue
            reported = plot.reported and (plot.about is None or estimate.measured(plot.about.key) is not None)
            found[plot.key] = Diagnostic(plot.title, plot.tooltip, partial(_draw, analysis, plot, known), reported)
    return found


def _draw(
    analysis: Analysis[Any],
    plot: Plot[Any],
    known: Estimate | None,
    recording: Recording,
    settings: EstimateSettings,
    monitor: Monitor,
) -> Chart:
    if plot.from_fit and known:
        return plot.from_fit(recording, settings.of(analysis), monitor, known.mechanisms)
    return plot.draw(recording, settings.of(analysis), monitor)
