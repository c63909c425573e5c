"""The augmented maximum likelihood estimator, from kernels of half-width δ or from each column as it is."""

from dataclasses import replace

from meinhardt_gui.estimation.paper.fitting import fit_probes, resolved_delta
from meinhardt_gui.estimation.paper.measurements import Probes, disjoint_points, local_probes
from meinhardt_gui.estimation.result import Fit, Quantity
from meinhardt_gui.estimation.settings import EstimateSettings, Method
from meinhardt_gui.kymograph import Kymograph
from meinhardt_gui.progress import UNWATCHED, Monitor


def fit(kymograph: Kymograph, settings: EstimateSettings, monitor: Monitor = UNWATCHED) -> Fit:
    """Estimate from all frames of `kymograph`. The interval is the data-driven one."""
    settings = replace(settings, method=Method.AUGMENTED_MLE)
    probes = local_probes(kymograph, settings, monitor)
    result = fit_probes(kymograph, settings, probes, _other_scale(kymograph, settings, monitor), monitor)
    return replace(result, quantities=(*result.quantities, points_quantity(probes)))


def points_quantity(probes: Probes) -> Quantity:
    return Quantity("points", "Measurements M", probes.count, meaning="The number of places measured on the contour.")


def _other_scale(kymograph: Kymograph, settings: EstimateSettings, monitor: Monitor) -> Probes | None:
    """Resolved kernels of another width: half as wide if the grid allows, since reactions matter less there."""
    resolved, delta = resolved_delta(kymograph, settings), settings.delta or 0.0
    delta = delta / 2 if delta / 2 >= resolved else max(1.5 * delta, resolved)
    if delta > kymograph.length / 2:
        return None
    points = min(4 * disjoint_points(kymograph.length, delta), kymograph.n_positions)
    return local_probes(kymograph, replace(settings, delta=delta, points=points), monitor)
