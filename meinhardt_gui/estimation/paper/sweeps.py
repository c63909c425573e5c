"""The paper's estimate against the length of the recording, against δ, and along the contour.

The first two follow whichever estimator the settings are for.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from meinhardt_gui.charts import Array, Axis, Chart, Guide, Series, truth_guide
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.paper.declared import PaperSettings, SpectralSettings, resolved_delta
from meinhardt_gui.estimation.paper.measurements import Probes, local_probes
from meinhardt_gui.estimation.paper.spectral import band, fourier_probes
from meinhardt_gui.estimation.paper.sums import solve, tally
from meinhardt_gui.formatting import percent
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Recording

MOST_POINTS = 400
DELTAS = 16


def against_duration(recording: Recording, settings: PaperSettings, monitor: Monitor = UNWATCHED) -> Chart:
    """The estimate from the first T of the recording, for growing T."""
    probes = _probes(recording, settings, monitor)
    counts = tally(recording, probes, monitor)
    solution = solve(counts.running, probes.variance_scale, settings.level)
    steps = len(counts.elapsed)
    # The first few steps scatter so widely that they would flatten the rest of the plot.
    shown = np.unique(np.linspace(steps // 50, steps - 1, min(steps, MOST_POINTS)).astype(int))
    low, high = solution.interval
    label = f"{settings.estimator}, {percent(settings.level)} interval"
    return Chart(
        "against-duration",
        "Estimate against duration T",
        Axis("Duration used, T", recording.time_unit),
        Axis("D", recording.diffusivity_unit),
        (Series(label, counts.elapsed[shown], solution.diffusivity[shown], y_interval=(low[shown], high[shown])),),
        guides=truth_guide(recording.true_diffusivity),
        caption="The estimate from the start of the recording up to T. It should settle as T grows, and its interval "
        "shrink as 1/√T. Pure noise settles too, so this alone does not show that the value is right.",
    )


def against_delta(recording: Recording, settings: PaperSettings, monitor: Monitor = UNWATCHED) -> Chart:
    """The estimate for δ from the grid's spacing to a quarter of the contour, each with its own M unless M is set."""
    smallest = min(2 * recording.spacing, recording.length / 2)
    deltas = np.geomspace(smallest, max(recording.length / 4, smallest), DELTAS)
    if settings.delta is not None:
        deltas = np.append(deltas, settings.delta)
    deltas = np.unique(deltas)
    # Settings that do not suit the recording are an error here, though not at the other δ.
    local_probes(recording, settings, monitor)
    found: Array = np.full((4, len(deltas)), np.nan)
    for index, delta in enumerate(deltas):
        # Wide kernels can leave the spectral method too few measurements; that δ is then a gap in the curve.
        with suppress(SettingsError):
            probes = _probes(recording, replace(settings, delta=float(delta)), monitor)
            counts = tally(recording, probes, monitor.part(index / len(deltas), (index + 1) / len(deltas)))
            solution = solve(counts.total, probes.variance_scale, settings.level)
            found[:, index] = solution.diffusivity, *solution.interval, probes.noise_limit(counts.usual_step)
    estimate, low, high, limit = found
    label = f"{settings.estimator}, {percent(settings.level)} interval"
    positive = not (low <= 0).any()
    guides = [Guide("Kernel not resolved", "x", deltas[0], min(resolved_delta(recording, settings), deltas[-1]))]
    if settings.delta is not None:
        guides.append(Guide("δ in use", "x", settings.delta))
    if not positive:
        # On a linear axis the limit, which grows as δ², would dwarf the estimates.
        limit = np.where(limit <= 2 * np.nanmax(high), limit, np.nan)
    return Chart(
        "against-delta",
        "Estimate against δ",
        Axis("Kernel half-width δ", recording.length_unit, log=True),
        Axis("D", recording.diffusivity_unit, log=positive),
        (
            Series(label, deltas, estimate, "line and points", y_interval=(low, high)),
            Series("Result for pure noise", deltas, limit, "dashed", colour=None),
        ),
        guides=(*guides, *truth_guide(recording.true_diffusivity)),
        caption="Pure diffusion gives the same D at every δ. Where the curve follows the result for pure noise it "
        "reflects the frame interval and camera noise; where it rises at large δ, reactions.",
    )


def along_contour(recording: Recording, settings: PaperSettings, monitor: Monitor = UNWATCHED) -> Chart:
    """The augmented MLE from each single measurement (M = 1) around the contour."""
    probes = local_probes(recording, replace(settings, points=min(recording.n_positions, MOST_POINTS)), monitor)
    counts = tally(recording, probes, monitor)
    solution = solve(counts.separately, probes.variance_scale / probes.overlap, settings.level)
    overall = float(solve(counts.total, probes.variance_scale, settings.level).diffusivity)
    label = f"Augmented MLE, {percent(settings.level)} interval"
    return Chart(
        "along-contour",
        "Augmented MLE along the contour (M = 1)",
        Axis("Position", recording.length_unit),
        Axis("D", recording.diffusivity_unit),
        (Series(label, probes.places, solution.diffusivity, y_interval=solution.interval),),
        guides=(
            *([Guide("All positions", "y", overall)] if np.isfinite(overall) else []),
            *truth_guide(recording.true_diffusivity),
        ),
        caption="The estimate from one place at a time. It strays where a front forms or collapses, since reactions "
        "change the brightness there.",
    )


def _probes(recording: Recording, settings: PaperSettings, monitor: Monitor) -> Probes:
    local = local_probes(recording, settings, monitor)
    if not isinstance(settings, SpectralSettings):
        return local
    return fourier_probes(local, recording.length, *band(recording, settings, local.count))
