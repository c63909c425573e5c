"""Plots that take further work, and so are made only when asked for."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from meinhardt_gui.charts import Chart
from meinhardt_gui.estimation import comparison
from meinhardt_gui.estimation.paper import kernels, sweeps
from meinhardt_gui.estimation.repolarisation import repolarisation
from meinhardt_gui.estimation.settings import EstimateSettings, chosen_frames
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Recording


@dataclass(frozen=True)
class Diagnostic:
    title: str
    tooltip: str
    draw: Callable[[Recording, EstimateSettings, Monitor], Chart]

    def compute(self, recording: Recording, settings: EstimateSettings, monitor: Monitor = UNWATCHED) -> Chart:
        return self.draw(chosen_frames(recording, settings), replace(settings, frames=None), monitor)


DIAGNOSTICS = {
    "windows": Diagnostic(
        "Over time",
        "The estimate in sliding stretches of the recording. A steady cell gives a level row.",
        comparison.sliding_windows,
    ),
    "methods": Diagnostic(
        "Three methods",
        "The noise-aware estimate beside the paper's two, and why they differ.",
        comparison.side_by_side,
    ),
    "repolarisation": Diagnostic(
        "Repolarisation",
        "How the new front grows against the old one, and when it passes the threshold γ.",
        lambda recording, settings, monitor: repolarisation(recording, settings.threshold, settings.front).chart,
    ),
    "duration": Diagnostic(
        "Against duration T", "The paper's estimate as more and more of the recording is used.", sweeps.against_duration
    ),
    "delta": Diagnostic("Against δ", "The paper's estimate for narrow and wide measurements.", sweeps.against_delta),
    "contour": Diagnostic(
        "Along the contour", "The paper's estimate from a single measurement at each position.", sweeps.along_contour
    ),
    "kernel": Diagnostic(
        "Kernel",
        "The shape of a local measurement in the paper's methods, with its second derivative.",
        lambda recording, settings, monitor: kernels.kernel_chart(kernels.kernel_for(settings)),
    ),
}
