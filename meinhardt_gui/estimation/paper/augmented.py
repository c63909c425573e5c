"""The augmented maximum likelihood estimator, from kernels of half-width δ or from each column as it is."""

from dataclasses import replace

from meinhardt_gui.estimation.paper.fitting import fit_probes, resolved_delta
from meinhardt_gui.estimation.paper.measurements import Probes, local_probes
from meinhardt_gui.estimation.result import Fit, Quantity
from meinhardt_gui.estimation.settings import EstimateSettings, Method
from meinhardt_gui.kymograph import Kymograph
from meinhardt_gui.progress import UNWATCHED, Monitor


def fit(kymograph: Kymograph, settings: EstimateSettings, monitor: Monitor = UNWATCHED) -> Fit:
    """Estimate from all frames of `kymograph`. The interval is the data-driven one."""
    settings = replace(settings, method=Method.AUGMENTED_MLE)
    probes = local_probes(kymograph, settings)
    result = fit_probes(kymograph, settings, probes, _other_scale(kymograph, settings), monitor)
    return replace(result, quantities=(*result.quantities, points_quantity(probes)))


def points_quantity(probes: Probes) -> Quantity:
    return Quantity("points", "Measurements M", probes.count, meaning="The number of places measured on the contour.")


def _other_scale(kymograph: Kymograph, settings: EstimateSettings) -> Probes | None:
    """Kernels half as wide, where reactions matter less, or failing that somewhat wider ones."""
    if settings.delta is None:
        return None
    delta = settings.delta / 2 if settings.delta / 2 >= resolved_delta(kymograph, settings) else settings.delta * 1.5
    if delta > kymograph.length / 2:
        return None
    return local_probes(kymograph, replace(settings, delta=delta, points=None))
