"""From a recording to the figures of its patches, with the reasons to withhold or doubt each."""

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.analysis import Measurand
from meinhardt_gui.estimation.fit import Fit, Quantity, Verdict
from meinhardt_gui.estimation.noise_aware.findings import before_fit
from meinhardt_gui.estimation.patches import declared, figures
from meinhardt_gui.estimation.patches.correlogram import Correlogram, correlogram_of
from meinhardt_gui.estimation.patches.fluctuations import fluctuations_of
from meinhardt_gui.estimation.patches.jackknife import above_zero, interval
from meinhardt_gui.estimation.patches.noise import without_noise
from meinhardt_gui.estimation.patches.picture import autocorrelation_chart
from meinhardt_gui.estimation.patches.travel import Way, travel_of
from meinhardt_gui.estimation.scene import Scene, scene_of
from meinhardt_gui.estimation.screening import screen
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording

_OBSTACLES = {
    "smoothed-in-time": declared.FILTERED,
    "no-fluctuations": declared.FILTERED,
    "repeated-frames": declared.REPEATED,
}
_NO_VELOCITY = {Way.BOTH: declared.BOTH_WAYS, Way.UNCLEAR: declared.NO_TRAVEL}
_LASTING = 4.0
"""The standard errors by which one frame must resemble the next, so that noise hardly ever gets a figure."""
_FADED_AFTER = 4.0
"""In lifetimes, when 2% of an exponential is left."""
_LIFETIMES_SHOWN = 2.5
"""Beyond this a ridge is too pale to see."""
_FEWEST_FRAMES_A_LIFETIME = 2.0
"""With fewer, much of a patch is gone by the next frame, and is taken for noise."""
_FEW_LIFETIMES, _TOO_FEW_LIFETIMES = 15.0, 6.0
"""In the recording. With fewer, lasting patches pass for part of the steady profile, and the lifetime reads short."""


def measure(recording: Recording, level: float, monitor: Monitor) -> Fit:
    scene = scene_of(recording, monitor)
    if scene is None:
        return _nothing(recording, declared.TOO_LITTLE)
    if obstacle := _obstacle(scene, recording):
        return _nothing(recording, obstacle)
    correlogram = correlogram_of(fluctuations_of(scene), monitor)
    if len(correlogram.lags) < 4:
        return _nothing(recording, declared.TOO_LITTLE)
    if not _lasts(correlogram):
        return _nothing(recording, declared.NOTHING_LASTS)
    correlogram = without_noise(correlogram)
    if not (correlogram.covariances[:, :, 0].real.sum(axis=1) > 0).all():
        return _nothing(recording, declared.NOTHING_LASTS)
    return _figures(correlogram, recording, level)


def _nothing(recording: Recording, absence: str) -> Fit:
    return Fit(quantities=tuple(each.of(recording, None, absence=absence) for each in declared.FIGURES))


def _obstacle(scene: Scene, recording: Recording) -> str:
    survey = before_fit(scene.survey)
    for finding in filter(None, (*screen(recording, scene.frames), survey)):
        if finding.severity is Verdict.UNMEASURABLE and finding.code in _OBSTACLES:
            return _OBSTACLES[finding.code]
    return declared.NOTHING_LASTS if survey else ""


def _lasts(correlogram: Correlogram) -> bool:
    """Whether frames resemble the next ones, when shifted to where they match best."""
    profiles = np.fft.irfft(correlogram.covariances[:, :, 1])
    variances = correlogram.covariances[:, :, 0].real.sum(axis=1) + 1e-300
    return above_zero(profiles[:, profiles[0].argmax()] / variances, _LASTING)


def _figures(correlogram: Correlogram, recording: Recording, level: float) -> Fit:
    in_place, everywhere = figures.rough_durations(correlogram)
    duration = min(everywhere, _FADED_AFTER * in_place)
    correlogram = correlogram.with_mean_restored(_FADED_AFTER * everywhere).with_blocks_dependent(duration)
    sizes = figures.sizes(correlogram)
    travel = travel_of(correlogram, sizes[0], duration)
    lifetimes, periods = figures.lifetimes(correlogram, travel), figures.periods(correlogram)

    frame, lifetime = correlogram.lags[1], np.inf if np.isnan(lifetimes).any() else lifetimes[0]
    doubt = declared.TOO_FAR_APART * bool(lifetime < _FEWEST_FRAMES_A_LIFETIME * frame)
    doubt = doubt or declared.TOO_SHORT * bool(lifetime * _FEW_LIFETIMES > correlogram.frames)
    unknown = doubt * (not frame <= lifetime <= correlogram.frames / _TOO_FEW_LIFETIMES)
    few_passed = declared.TOO_SHORT * (in_place * _FEW_LIFETIMES > correlogram.frames)

    def quantity(measurand: Measurand, values: Array, absence: str = "", **words: str) -> Quantity:
        if absence:
            return measurand.of(recording, None, absence=absence)
        return measurand.of(recording, float(values[0]), interval(values, level, measurand.scale == "log"), **words)

    length, step = recording.length / (2 * np.pi), recording.time_step
    quantities = (
        quantity(declared.SIZE, sizes * length, doubt=doubt),
        quantity(declared.LIFETIME, lifetimes * step, unknown, doubt=doubt),
        quantity(
            declared.SPEED,
            travel.speeds * length / step,
            declared.NO_TRAVEL * (not travel.seen),
            label=f"{declared.SPEED.label} ({travel.way.value})",
            doubt=few_passed,
        ),
        quantity(
            declared.VELOCITY, travel.velocities * length / step, _NO_VELOCITY.get(travel.way, ""), doubt=few_passed
        ),
        declared.PERIOD.of(recording, None, absence=declared.NO_OSCILLATION)
        if periods is None
        else quantity(declared.PERIOD, periods * step),
    )
    longest = max(_LIFETIMES_SHOWN * max(lifetime, 2 * frame), 0 if periods is None else 2 * periods[0])
    return Fit(
        quantities=quantities, charts=(autocorrelation_chart(correlogram, travel, sizes[0], longest, recording),)
    )
