"""What a recovery shows that bears on its verdict."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from meinhardt_gui.estimation.fit import Finding, Quantity, Verdict
from meinhardt_gui.estimation.recovery import declared
from meinhardt_gui.estimation.recovery.experiment import Experiment
from meinhardt_gui.estimation.recovery.inference import Figure, Inference
from meinhardt_gui.estimation.recovery.model import P
from meinhardt_gui.estimation.recovery.pulse import FEWEST_POSITIONS, Clarity, Pulse
from meinhardt_gui.estimation.recovery.steps import FEWEST_AFTER
from meinhardt_gui.estimation.screening import of_the_file, saturation
from meinhardt_gui.formatting import counted, number, span
from meinhardt_gui.recording import Flaw

TOO_FAST = "too-fast"
_WIDEST = 3.0
"""The ratio of an interval's ends from which D is only roughly known."""
_POOR_FIT, _CHANCE = 2.0, 1e-3
_RESTLESS = 0.12
_FEWEST_COLUMNS = 3

NO_PULSE = Finding(
    "no-pulse",
    Verdict.UNMEASURABLE,
    "No bleach or photoactivation was found: no part of the contour changes abruptly by more than the cell does by "
    "itself.",
    "If there is one, set the pulse frame to the first frame after it. If not, use the noise-aware method.",
)
NO_SPOT = Finding(
    "no-spot",
    Verdict.UNMEASURABLE,
    "The pulse changed little at the place that was set, so there is no recovery curve there.",
    "Move the pulse place onto the spot, or clear it.",
)


def too_little(frames: int, positions: int) -> Finding:
    if positions < FEWEST_POSITIONS:
        reason = f"The profile has {counted(positions, 'position')}, and a spot's shape needs {FEWEST_POSITIONS}."
        return Finding("too-few-positions", Verdict.UNMEASURABLE, reason, "Measure along the membrane, pixel by pixel.")
    reason = f"Only {counted(frames, 'frame')} after the pulse can be used, and at least {FEWEST_AFTER} are needed."
    return Finding("too-few-frames", Verdict.UNMEASURABLE, reason, "Record 50 frames or more after the pulse.")


def of_the_pulse(pulse: Pulse | None, experiment: Experiment, start: int) -> Iterator[Finding]:
    recording = experiment.recording
    if pulse is None or not pulse.start == start <= pulse.end <= experiment.end:
        seen = f"One was found just before frame {recording.first_frame + pulse.end}." if pulse else ""
        yield Finding(
            "pulse-not-seen",
            Verdict.CAUTION,
            "No pulse stands out at the frame that was set, so the fit may be following the cell's own pattern.",
            seen or "Check the frame on the kymograph, or bleach more deeply.",
        )
    elif pulse.clarity is Clarity.FAINT:
        yield Finding(
            "pulse-not-seen",
            Verdict.CAUTION,
            "The pulse hardly stands out from the cell's own changes, so the fit may be following those."
            if experiment.n_before
            else "No pulse stands out, so the recording was taken to start just after one. If it does not, the fit "
            "follows the cell's own pattern.",
            "Check the pulse's frame and place on the kymograph, or bleach more deeply.",
        )


def of_the_recording(experiment: Experiment) -> Iterator[Finding]:
    recording, spot = experiment.recording, experiment.spot
    if not experiment.n_before:
        yield Finding(
            "no-baseline",
            Verdict.CAUTION,
            "No frames precede the pulse, so uneven labelling cannot be told from molecules that stay, and D is that "
            "of whatever changes during the recording.",
            "Record about 10 frames before the pulse.",
        )
    if spot.width * recording.n_positions < _FEWEST_COLUMNS:
        reason = f"The spot is less than {_FEWEST_COLUMNS} positions wide, which is too few to follow its shape."
        yield Finding("narrow-spot", Verdict.CAUTION, reason, "Use a wider spot or smaller pixels.")
    for finding in *of_the_file(recording.flaws - {Flaw.OPEN_LINE}), *saturation(recording.values[experiment.rows]):
        if finding.code == "rescaled":
            reason = "Every frame has the same maximum, so each seems to have been scaled to it, and the spot with it."
            grave = Verdict.CAUTION if spot.depth < 0 else Verdict.UNMEASURABLE
            yield Finding(finding.code, grave, reason, "Use the values from before the scaling.")
        elif finding.code == "saturated":
            yield replace(finding, reason="Saturated values flatten the profile.")
        else:
            yield finding
    if missing := int(np.ptp(experiment.rows)) + 1 - len(experiment.rows):
        reason = (
            f"The fit leaves out {counted(missing, 'frame')}: blank, saturated, wild, or between the start of the "
            "pulse and the pulse frame."
        )
        yield Finding("gaps", Verdict.RELIABLE, reason)


def of_the_fit(inference: Inference) -> Iterator[Finding]:
    precision = list(_precision(inference))
    if refusals := [each for each in precision if each.severity is Verdict.UNMEASURABLE]:
        yield from refusals
        return
    yield from precision
    if inference.misfit > _POOR_FIT and inference.misfit_chance < _CHANCE:
        yield Finding(
            "poor-fit",
            Verdict.CAUTION,
            "The spot does not follow diffusion and exchange within the noise, and the intervals are "
            f"{np.sqrt(inference.widening):.1f} times as wide for that. There may be two kinds of molecule, a flow, "
            "or a change in the cell.",
            "Look at the residuals, and try ending the frames earlier.",
        )
    elif inference.unrest > _RESTLESS:
        yield Finding(
            "restless",
            Verdict.CAUTION,
            f"Beside the recovery, the spot's brightness changes by {inference.unrest:.0%} of its depth. If the cell "
            "itself changes just there, that passes for part of the recovery.",
            "Look at the recovery curve, and prefer a deeper pulse on a steady part of the cell.",
        )
    if inference.best.parameters[P.ACROSS] > 0:
        yield Finding(
            "across-the-plane",
            Verdict.CAUTION,
            "The spot fills faster at first than diffusion along the contour and steady exchange allow. The fit takes "
            "that for molecules from above and below the focal plane, but a second kind of molecule would do the same.",
            "A stripe that is bleached through the whole depth of the cell tells them apart.",
        )
    if inference.ends_matter:
        yield Finding(
            "ends",
            Verdict.CAUTION,
            "The spot reaches the ends of the line, and D depends on what flows in over them. The interval spans the "
            "cases that fit.",
            "Say what lies beyond them under Ends, or draw a longer line.",
        )
    elif inference.model.ends != "ring":
        taken = "the membrane goes on beyond them" if inference.model.ends == "open" else "nothing passes them"
        yield Finding("ends", Verdict.RELIABLE, f"The line's ends do not meet, and the fit takes it that {taken}.")


def _precision(inference: Inference) -> Iterator[Finding]:
    (_, low, high), half_time, duration = inference.diffusivity, inference.half_time[0], inference.model.duration
    first_step = inference.model.spreading.times[1]
    if inference.recovered < 0.05 or (high == np.inf and half_time > 2 * first_step):
        yield Finding(
            "no-recovery",
            Verdict.UNMEASURABLE,
            "The spot recovers too little to show how: the molecules are immobile, or too slow for this recording.",
            "Record for longer, or use a narrower spot.",
        )
    elif high == np.inf or half_time < 2 * first_step:
        yield Finding(
            TOO_FAST,
            Verdict.UNMEASURABLE if high == np.inf else Verdict.CAUTION,
            "The spot is half recovered within two frames, so its spreading is hardly seen.",
            "Shorten the frame interval, or use a wider spot.",
        )
    if high == np.inf:
        return
    if low == 0:
        exchange = inference.exchange[1] > 0
        yield Finding(
            "only-exchange",
            Verdict.CAUTION,
            "Diffusion cannot be told from exchange: the spot does not widen measurably"
            + ", and exchange with the cytoplasm alone explains its recovery" * exchange
            + ". D is only an upper bound.",
            "A narrower spot with sharp edges shows slower diffusion.",
        )
    elif high > _WIDEST * low:
        reason = "Diffusion is only roughly told from exchange: the interval's ends differ by more than a factor of 3."
        yield Finding("imprecise", Verdict.CAUTION, reason, "Use more light, a deeper pulse or a narrower spot.")
    if half_time > duration:
        reason = "The recording ends before the spot has half recovered, so slow molecules may pass for immobile ones."
        yield Finding("unfinished", Verdict.RELIABLE, reason, "Record for about five half-times.")


def beside_the_fluctuations(fluctuations: Quantity, doubt: str, recovery: Figure) -> Iterator[Finding]:
    """What it means that the two estimates agree, or that they do not. `doubt` is the fluctuations' own."""
    if (value := fluctuations.measured) is None or fluctuations.interval is None:
        return
    (low, high), (own, own_low, own_high) = fluctuations.interval, recovery
    said = f"The fluctuations before the pulse give D = {number(value, fluctuations.unit)} ({span((low, high))})"
    if value - own > np.hypot(value - low, own_high - own):
        meaning = (
            "which is higher. The pattern then spreads faster than its molecules do, as when it is passed on by "
            "feedback, follows a faster partner, or slides with a moving cortex."
        )
    elif own - value > np.hypot(high - value, own - own_low):
        meaning = (
            "which is lower. The molecules then move faster than the pattern that they make, as when they bind to "
            "something slower or feedback holds patches together."
        )
    elif high > _WIDEST * low or own_high > _WIDEST * own_low:
        meaning = "but the two are too rough to confirm or contradict each other."
    else:
        meaning = "which agrees. In this cell the pattern spreads as its molecules do."
    caution = f" That estimate has a caution of its own: {doubt[:1].lower()}{doubt[1:]}" * bool(doubt)
    yield Finding(declared.COMPARED, Verdict.RELIABLE, f"{said}, {meaning}{caution}")
