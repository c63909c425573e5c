"""What both of the paper's estimators report from a set of probes, and the signs that its theory does not apply."""

import math
from collections.abc import Iterator
from dataclasses import replace

from meinhardt_gui.estimation.fit import Finding, Fit, Quantity, Verdict
from meinhardt_gui.estimation.paper import declared
from meinhardt_gui.estimation.paper.declared import PaperSettings, SpectralSettings, resolved_delta
from meinhardt_gui.estimation.paper.measurements import Probes
from meinhardt_gui.estimation.paper.sums import Solution, Sums, Tally, solve, tally
from meinhardt_gui.formatting import number
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording

NEAR_LIMIT = 2.0
NOTABLE_CHANGE = 0.1
NOTABLE_OVERLAP = 1.05
NOTABLE_CORRELATION = 0.3
USE_NOISE_AWARE = "Use the noise-aware method for frames from a camera."


def fit_probes(
    recording: Recording, settings: PaperSettings, probes: Probes, other_scale: Probes | None, monitor: Monitor
) -> Fit:
    """`other_scale` looks at detail of another size, where pure diffusion would give the same answer."""
    counts = tally(recording, probes, monitor.part(0, 0.4))
    solution = solve(counts.total, probes.variance_scale, settings.level)
    diffusivity = float(solution.diffusivity)
    if not math.isfinite(diffusivity + solution.data_driven):
        return Fit(findings=(_nothing_to_measure(counts.total),))

    findings = list(_kernel_findings(recording, settings, probes, counts))
    if diffusivity <= 0:
        reason = "The estimate is not positive: peaks in this recording do not flatten out on average."
        findings.insert(0, Finding("not-positive", Verdict.UNMEASURABLE, reason, USE_NOISE_AWARE))
    elif doubt := (
        _grid_limit(recording, settings, diffusivity, probes.noise_limit(counts.usual_step))
        or _frame_dependence(recording, probes, counts.total, monitor.part(0.4, 0.6))
        or (other_scale and _scale_dependence(recording, other_scale, counts.total, monitor.part(0.6, 1)))
    ):
        findings.insert(0, doubt)
    low, high = solution.interval
    quantities = tuple(_quantities(recording, settings, probes, counts, solution))
    return Fit(diffusivity, (float(low), float(high)), tuple(findings), quantities)


def _nothing_to_measure(sums: Sums) -> Finding:
    if sums.observed_time == 0:
        return Finding(
            "no-steps",
            Verdict.UNMEASURABLE,
            "No measurement is known in two frames in a row.",
            "Choose more frames, or a part of the recording with fewer missing values.",
        )
    return Finding(
        "no-curvature",
        Verdict.UNMEASURABLE,
        "The brightness does not vary along the contour, so there is nothing to spread.",
        "Check that this is the right channel.",
    )


def _grid_limit(recording: Recording, settings: PaperSettings, diffusivity: float, limit: float) -> Finding | None:
    if not 1 / NEAR_LIMIT <= diffusivity / limit <= NEAR_LIMIT:
        return None
    columns = not isinstance(settings, SpectralSettings) and settings.delta is None
    return Finding(
        "grid-limit",
        Verdict.CAUTION,
        f"The result is near {'dx²/(3 dt) = ' if columns else ''}{number(limit, recording.diffusivity_unit)}, which "
        "this method gives for pure noise at this spacing and frame interval. It probably describes the pixel grid "
        "and not the cell.",
        USE_NOISE_AWARE,
    )


def _differing(recording: Recording, probes: Probes, first: Sums, monitor: Monitor, every: int) -> str:
    """A second estimate as text, if it differs by more than chance and by enough to matter."""
    second = tally(recording, probes, monitor, every).total
    one, other = (solve(sums, probes.variance_scale, 0.99) for sums in (first, second))
    # Every second frame is driven by the same noise as all of them, so chance alone hardly separates the two.
    chance = other.data_driven if every > 1 else math.hypot(one.data_driven, other.data_driven)
    differs = abs(other.diffusivity - one.diffusivity) > max(NOTABLE_CHANGE * float(one.diffusivity), float(chance))
    return number(float(other.diffusivity), recording.diffusivity_unit) if differs else ""


def _frame_dependence(recording: Recording, probes: Probes, first: Sums, monitor: Monitor) -> Finding | None:
    if not (other := _differing(recording, probes, first, monitor, every=2)):
        return None
    return Finding(
        "frame-dependent",
        Verdict.CAUTION,
        f"Every second frame alone gives {other}, so the result depends on the frame interval. This method assumes "
        "continuous observation without camera noise.",
        USE_NOISE_AWARE,
    )


def _scale_dependence(recording: Recording, probes: Probes, first: Sums, monitor: Monitor) -> Finding | None:
    if not (other := _differing(recording, probes, first, monitor, every=1)):
        return None
    return Finding(
        "scale-dependent",
        Verdict.CAUTION,
        f"Detail of another size gives {other}, so more than diffusion shapes the result: reactions bias coarse "
        "scales, and the grid fine ones.",
        "Look at the estimate against δ, and choose a δ where it is level.",
    )


def _kernel_findings(recording: Recording, settings: PaperSettings, probes: Probes, counts: Tally) -> Iterator[Finding]:
    if settings.delta is None:
        if not isinstance(settings, SpectralSettings) and probes.count > 2:
            yield from _correlated_columns(counts.neighbour_correlation)
        return
    smallest = resolved_delta(recording, settings)
    if settings.delta < smallest:
        yield Finding(
            "under-resolved",
            Verdict.CAUTION,
            "The kernel covers too few positions for its shape to be resolved, which biases the result.",
            f"Choose a δ above {number(smallest, recording.length_unit)}, or sample the contour more finely.",
        )
    if probes.overlap > NOTABLE_OVERLAP:
        yield Finding(
            "overlap",
            Verdict.RELIABLE,
            f"The kernels overlap and so share their noise. Both intervals allow for that, and are about "
            f"{math.sqrt(probes.overlap):.2f} times as wide as the paper's formulas would make them.",
        )


def _correlated_columns(correlation: float) -> Iterator[Finding]:
    if correlation > NOTABLE_CORRELATION:
        yield Finding(
            "correlated-columns",
            Verdict.CAUTION,
            f"Neighbouring columns change together (correlation {correlation:.2f}), as after blur or interpolation. "
            "Both intervals assume that they do not, and cannot be trusted here.",
            "Set a δ that is wider than the blur, or use the noise-aware method.",
        )


def _quantities(
    recording: Recording, settings: PaperSettings, probes: Probes, counts: Tally, solution: Solution
) -> Iterator[Quantity]:
    sums, diffusivity = counts.total, float(solution.diffusivity)
    for measurand, half_width in (declared.DATA_DRIVEN, solution.data_driven), (declared.PLUG_IN, solution.plug_in):
        if math.isfinite(half_width):
            yield measurand.of(
                recording, diffusivity, (diffusivity - float(half_width), diffusivity + float(half_width))
            )
    information, variation = declared.INFORMATION, declared.VARIATION
    if settings.delta is not None:
        # A kernel integrates over the contour, which leaves a length in the square of each measurement.
        information = replace(information, unit="a.u.²·{time}/{length}³")
        variation = replace(variation, unit="a.u.²·{length}")
    yield information.of(recording, float(sums.information))
    yield variation.of(recording, float(sums.variation) / probes.count)
    yield declared.NOISE_LEVEL.of(recording, math.sqrt(sums.variation / sums.observed_time / probes.squared_norm))
    yield declared.GRID_LIMIT.of(recording, probes.noise_limit(counts.usual_step))
    if settings.delta is not None:
        yield declared.KERNEL_CONSTANT.of(recording, settings.kernel_shape.variance_constant)
