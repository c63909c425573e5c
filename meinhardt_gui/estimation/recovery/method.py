"""The recovery method, from a recording to what is shown of it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.fit import Finding, Fit, Quantity, Verdict
from meinhardt_gui.estimation.noise_aware.analysis import NOISE_AWARE
from meinhardt_gui.estimation.recovery import declared, findings, plots
from meinhardt_gui.estimation.recovery.declared import RecoverySettings
from meinhardt_gui.estimation.recovery.experiment import Experiment, find_spot, lay_out
from meinhardt_gui.estimation.recovery.inference import Inference, infer
from meinhardt_gui.estimation.recovery.profiles import Profiles, clear_profiles
from meinhardt_gui.estimation.recovery.pulse import FEWEST_POSITIONS, Pulse, find_pulse
from meinhardt_gui.estimation.recovery.shapes import Ends
from meinhardt_gui.estimation.recovery.spreading import find_motion
from meinhardt_gui.estimation.recovery.steps import FEWEST_AFTER, foretold
from meinhardt_gui.estimation.screening import FEW_FRAMES
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Flaw, Recording


def fit(recording: Recording, settings: RecoverySettings, monitor: Monitor) -> Fit:
    pulse, profiles = find_pulse(recording), clear_profiles(recording, most_columns=None)
    start, end = _frames_of(pulse, recording, settings.pulse_frame)
    after = profiles.rows[profiles.rows >= end]
    frame = declared.FRAME.of(recording, recording.first_frame + int(after[0] if len(after) else end))
    if len(after) < FEWEST_AFTER or recording.n_positions < FEWEST_POSITIONS:
        return Fit(findings=(findings.too_little(len(after), recording.n_positions),), quantities=(frame,))
    if pulse is None and settings.pulse_frame is None:
        return Fit(findings=(findings.NO_PULSE,), quantities=(replace(frame, doubt="No pulse was found"),))

    monitor.report(0.05, "Finding the spot")
    spot = find_spot(profiles, start, end, settings.pulse_place, foretold(recording, profiles))
    if not spot.at_place and settings.pulse_place is not None:
        return Fit(findings=(findings.NO_SPOT,), quantities=(frame,))
    experiment = lay_out(recording, profiles, start, end, spot, find_motion(recording, profiles, end, monitor))
    if settings.camera_offset is not None and settings.camera_offset > experiment.level + 0.1 * abs(spot.depth):
        raise SettingsError(
            f"A camera offset of {settings.camera_offset:g} is above the cell's brightness of {experiment.level:.4g}. "
            "Give the value of a place with no light, or leave it empty."
        )
    compared = np.count_nonzero(profiles.rows < start) >= FEW_FRAMES
    ends = _ends(recording, profiles, settings)
    inference = infer(experiment, ends, settings.camera_offset, settings.level, monitor.part(0, 0.5 if compared else 1))

    scale = (recording.length / experiment.bins) ** 2 / recording.time_step
    value, low, high = (each * scale for each in inference.diffusivity)
    found = [*findings.of_the_pulse(pulse, experiment, start), *findings.of_the_fit(inference)]
    found += findings.of_the_recording(experiment)
    quantities = [*_figures(inference, experiment)]
    if compared:
        before = recording.cropped(recording.first_frame, recording.first_frame + start - 1)
        fluctuations, doubt = _fluctuations(before, settings.level, monitor.part(0.5, 1))
        quantities.append(fluctuations)
        if not _unmeasurable(found):
            found += findings.beside_the_fluctuations(fluctuations, doubt, (value, low, high))
    quantities += [declared.WIDTH.of(recording, float(spot.width * recording.length)), frame]
    quantities.append(declared.PLACE.of(recording, round(spot.place, 4)))
    refused = {finding.code for finding in found if finding.severity is Verdict.UNMEASURABLE}
    if refused - {findings.TOO_FAST}:
        quantities = [
            replace(each, absence="Unmeasurable", interval=None) if each.key in _OF_THE_FIT else each
            for each in quantities
        ]
    return Fit(
        diffusivity=value,
        interval=(low, high),
        findings=tuple(found),
        quantities=tuple(quantities),
        charts=plots.charts(inference),
        lower_bound=low if refused == {findings.TOO_FAST} and low > 0 else None,
        upper_bound=high if low == 0 and not refused else None,
    )


_OF_THE_FIT = declared.EXCHANGE.key, declared.IMMOBILE.key, declared.HALF_TIME.key


def _frames_of(pulse: Pulse | None, recording: Recording, given: int | None) -> tuple[int, int]:
    """The first row that the pulse touched, and the first to fit. A later one than was found leaves frames out."""
    if given is None:
        return (pulse.start, pulse.end) if pulse else (0, 0)
    if not recording.first_frame <= given <= recording.last_frame:
        raise SettingsError(
            f"The pulse frame {given} is not among the frames in use, {recording.first_frame}-{recording.last_frame}. "
            "Move it, or leave it automatic."
        )
    end = given - recording.first_frame
    return min(pulse.start, end) if pulse and (pulse.certain or end - pulse.end <= 3) else end, end


def _ends(recording: Recording, profiles: Profiles, settings: RecoverySettings) -> tuple[Ends, ...]:
    """A plain table does not say whether it is a ring, but a step from its last position to its first does."""
    every: tuple[Ends, ...] = ("ring", "open", "sealed")
    if settings.ends != "automatic":
        return tuple(each for each in every if each == settings.ends)
    if Flaw.OPEN_LINE in recording.flaws:
        return every[1:]
    if recording.outlines is not None:
        return every[:1]
    steady = profiles.values.mean(axis=0)
    steps = np.abs(steady - np.roll(steady, 1))
    return every[1:] if steps[0] > 2 * steps[1:].max() else every


def _figures(inference: Inference, experiment: Experiment) -> Iterator[Quantity]:
    recording, step = experiment.recording, experiment.recording.time_step
    value, low, high = (each / step for each in inference.exchange)
    yield declared.EXCHANGE.of(recording, value, (low, high), doubt="Faster than the frames" * (high == np.inf))
    value, low, high = inference.immobile
    if experiment.n_before:
        yield declared.IMMOBILE.of(recording, value, (low, high))
    else:
        yield declared.IMMOBILE.of(recording, None, absence="Needs frames before the pulse")
    value, low, high = (each * step for each in inference.half_time)
    if value == np.inf:
        yield declared.HALF_TIME.of(recording, None, absence="Never half recovered")
    else:
        late = inference.half_time[0] > inference.model.duration
        yield declared.HALF_TIME.of(recording, value, (low, high), doubt="Beyond the last frame" * late)


def _fluctuations(before: Recording, level: float, monitor: Monitor) -> tuple[Quantity, str]:
    """With the first reason for caution, if it has one."""
    found = NOISE_AWARE.run(before, NOISE_AWARE.settings(level=level), replace(monitor, on_partial=None))
    if _unmeasurable(list(found.findings)) or found.diffusivity is None:
        return declared.FLUCTUATIONS.of(before, None, absence="Unmeasurable"), ""
    doubt = next((each.reason for each in found.findings if each.severity is Verdict.CAUTION), "")
    return declared.FLUCTUATIONS.of(before, found.diffusivity, found.interval), doubt


def _unmeasurable(found: list[Finding]) -> bool:
    return any(finding.severity is Verdict.UNMEASURABLE for finding in found)
