"""The settings of a plan, as a trial recording shows them."""

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.estimation.settings import chosen_frames
from meinhardt_gui.fields import fields_of
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Recording
from meinhardt_gui.studies.planning.cell import dynamic_noise, mode_rates
from meinhardt_gui.studies.planning.edge_speed import edge_speed_of
from meinhardt_gui.studies.planning.paths import compute
from meinhardt_gui.studies.planning.settings import PlanSettings
from meinhardt_gui.studies.statistics import Z_95, quantile

LAGS = 8
STAND_INS = 5


def check_trial(recording: Recording) -> None:
    """Raise `SettingsError` for a recording that is not worth estimating for a plan."""
    if not (recording.contour_length and recording.frame_interval):
        raise SettingsError("A plan is in µm and seconds, so give this recording a contour length and frame interval.")


def settings_from_recording(
    recording: Recording, estimate: Estimate | None, settings: PlanSettings | None = None, monitor: Monitor = UNWATCHED
) -> PlanSettings:
    """`settings` with the recording's length and noise, and if it was measured, its D, turnover and allowance.

    The edge speed is the recording's too, if it has outlines.
    """
    check_trial(recording)
    settings = settings or PlanSettings()
    if estimate is not None:
        recording = chosen_frames(recording, estimate.settings)
    if recording.n_frames < 3 * LAGS or recording.n_positions < 16:
        raise SettingsError(f"The noise can be taken only from {3 * LAGS} frames or more, of at least 16 positions.")
    found = {} if estimate is None else {quantity.key: quantity.value for quantity in estimate.quantities}
    # Beside an upper bound, the best D may lie anywhere down to zero, and is nothing to plan on.
    measured = estimate.diffusivity if estimate and "turnover_rate" in found and not estimate.upper_bound else None
    # Blur, exposure and interpolation are all part of the noise that is found, so they are not applied twice.
    settings = _within_range(
        settings,
        diffusivity=measured or settings.diffusivity,
        turnover=max(found["turnover_rate"] or 0, 0.01) if measured else settings.turnover,
        length=recording.length,
        columns=min(recording.n_positions, PlanSettings().columns),
        blur=0,
    )
    speed = edge_speed_of(recording)
    settings = _within_range(settings, edge_speed=settings.edge_speed if speed is None else speed)
    last = int(found.get("last_mode") or settings.columns // 5)
    modes = np.arange(last // 2 + 1, last + 1)
    camera, cell = _noise_and_drive(recording, modes, mode_rates(settings, modes), found.get("response_time") or 0.0)
    if not cell > 0:
        raise SettingsError(
            "This recording shows no fluctuations of the cell above the camera's noise, so their ratio is unknown. "
            "Type the noise, or use a brighter recording."
        )
    pixel_variance = max(camera, 0) / cell * dynamic_noise(settings) ** 2 * settings.columns / settings.length
    settings = _within_range(settings, noise=100 * math.sqrt(pixel_variance))
    if not measured or estimate is None or estimate.interval is None:
        return settings
    # The stand-ins' intervals are at 95%, and widths grow with the normal quantile.
    to_95 = Z_95 / NormalDist().inv_cdf((1 + estimate.settings.level) / 2)
    width = to_95 * (estimate.interval[1] - estimate.interval[0])
    return _within_range(settings, allowance=_allowance(recording, width, settings, monitor))


def _allowance(recording: Recording, width: float, settings: PlanSettings, monitor: Monitor) -> float:
    """The width of the recording's interval, over that of stand-ins that are filmed as it was."""
    step = recording.time_step
    alike = replace(
        settings, frame_intervals=(step,), durations=(float(np.ptp(recording.times)),), exposure=0, bleaching=0
    )
    widths = np.diff(compute(alike, 0, range(STAND_INS), monitor.quiet())[:, 1:])
    usual = quantile(widths[np.isfinite(widths)], 0.5)
    return width / usual if usual > 0 else 1.0


def _within_range(settings: PlanSettings, **values: float) -> PlanSettings:
    fields = fields_of(settings)
    limited: dict = {
        name: min(max(float(f"{value:.3g}"), fields[name].minimum), fields[name].maximum)
        for name, value in values.items()
    }
    return replace(settings, **limited)


def _own_change(rates: Array, lag: float, response_time: float) -> Array:
    """The mean square change over `lag` of modes with Q = 1, to which the camera adds 2 N.

    A slow reporter smooths the modes in time. Left out, that would pass for a camera with no noise.
    """
    change = -np.expm1(-rates * lag) / rates
    if not response_time:
        return change
    ratio = (rates * response_time) ** 2
    return (change + response_time * math.expm1(-lag / response_time)) / (1 - ratio)


def _noise_and_drive(
    recording: Recording, modes: np.ndarray, rates: Array, response_time: float
) -> tuple[float, float]:
    """The camera's variance N in a Fourier mode, and the variance Q that the cell adds to it each second."""
    values = recording.values
    known = np.isfinite(values)
    level = np.nansum(values, axis=1, keepdims=True) / np.maximum(known.sum(axis=1, keepdims=True), 1)
    spectrum = np.fft.rfft(np.where(known, values, level), axis=1)[:, modes]
    usable = known.mean(axis=1) > 0.9
    design, changes = [], []
    for lag in range(1, LAGS + 1):
        pairs = usable[lag:] & usable[:-lag]
        if pairs.any():
            elapsed = float(np.mean((recording.times[lag:] - recording.times[:-lag])[pairs]))
            changes.append(np.mean(np.abs(spectrum[lag:] - spectrum[:-lag])[pairs] ** 2, axis=0))
            design.append(np.column_stack([np.full(len(modes), 2.0), _own_change(rates, elapsed, response_time)]))
    if not changes or not np.all(changes):
        return 0.0, 0.0
    # Each mean square is known to about the same share of itself.
    relative = np.vstack(design) / np.concatenate(changes)[:, None]
    camera, cell = np.linalg.lstsq(relative, np.ones(len(relative)))[0]
    return float(camera), float(cell)
