"""What is said when a pulse decides the method, or lies across another method's frames."""

from meinhardt_gui.estimation.fit import Finding, Verdict
from meinhardt_gui.estimation.recovery.declared import RECOGNISED
from meinhardt_gui.estimation.recovery.pulse import Pulse
from meinhardt_gui.recording import Recording


def recognised(pulse: Pulse, recording: Recording) -> Finding:
    return Finding(
        RECOGNISED,
        Verdict.RELIABLE,
        f"{_named(pulse, recording)} was recognised, so D is measured by the recovery method.",
        "If there was none, choose the noise-aware method.",
    )


def ignored(pulse: Pulse, recording: Recording) -> Finding:
    """For a method that rests on the cell's own fluctuations."""
    if not pulse.certain:
        return Finding(
            "possible-pulse",
            Verdict.CAUTION if pulse.start else Verdict.RELIABLE,
            f"{_named(pulse, recording)} may have happened, since part of the contour "
            + ("changes abruptly there." if pulse.start else "stands out at first and then evens out."),
            "If so, choose the recovery method." + " If not, leave that frame out of the range." * bool(pulse.start),
        )
    earlier = f", or end the frames at {recording.first_frame + pulse.start - 1}" * bool(pulse.start)
    return Finding(
        "across-a-pulse",
        Verdict.CAUTION,
        f"{_named(pulse, recording)} lies within the frames, and this method takes it for the cell's own doing.",
        f"Choose the recovery method{earlier}.",
    )


def _named(pulse: Pulse, recording: Recording) -> str:
    return f"A {'bleach' if pulse.bleach else 'photoactivation'} just before frame {recording.first_frame + pulse.end}"
