"""The augmented maximum likelihood estimator, from kernels of half-width δ or from each column as it is."""

from dataclasses import replace

from meinhardt_gui.estimation.paper.fitting import fit_probes, resolved_delta
from meinhardt_gui.estimation.paper.measurements import Probes, disjoint_points, local_probes
from meinhardt_gui.estimation.result import Fit, Quantity
from meinhardt_gui.estimation.settings import EstimateSettings, Method
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Recording


def fit(recording: Recording, settings: EstimateSettings, monitor: Monitor = UNWATCHED) -> Fit:
    """Estimate from all frames of `recording`. The interval is the data-driven one."""
    settings = replace(settings, method=Method.AUGMENTED_MLE)
    probes = local_probes(recording, settings, monitor)
    result = fit_probes(recording, settings, probes, _other_scale(recording, settings, monitor), monitor)
    return replace(result, quantities=(*result.quantities, points_quantity(probes)))


def points_quantity(probes: Probes) -> Quantity:
    return Quantity("points", "Measurements M", probes.count, meaning="The number of places measured on the contour.")


def _other_scale(recording: Recording, settings: EstimateSettings, monitor: Monitor) -> Probes | None:
    """Resolved kernels of another width: half as wide if the grid allows, since reactions matter less there."""
    resolved, delta = resolved_delta(recording, settings), settings.delta or 0.0
    delta = delta / 2 if delta / 2 >= resolved else max(1.5 * delta, resolved)
    if delta > recording.length / 2:
        return None
    points = min(4 * disjoint_points(recording.length, delta), recording.n_positions)
    return local_probes(recording, replace(settings, delta=delta, points=points), monitor)
