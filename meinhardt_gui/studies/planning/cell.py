"""The stand-in cell that an experiment is planned on, and its noise as a trial recording shows it.

Its brightness follows ∂A/∂t = D ∂²A/∂x² − r (A − Ā) + σ ξ, which suits any size of cell and any D. Only the ratio
of the camera's noise to σ matters for the estimate.
"""

import math
from dataclasses import replace

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.kymograph import Kymograph
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.simulation.fields import fields_of
from meinhardt_gui.simulation.microscope import Microscope, film
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.studies.planning.settings import PlanSettings

BRIGHTNESS = 10.0
"""Ā, in standard deviations of a pixel's fluctuations."""
POINTS_A_COLUMN = 3
LAGS = 8


def stand_in(settings: PlanSettings, frame_interval: float, duration: float) -> tuple[Parameters, Microscope]:
    """With b_A ζ_A = 1 and no inhibitor, the Meinhardt model's production is the constant r_A b_A / ζ_I."""
    parameters = Parameters(
        activator_diffusivity=settings.diffusivity,
        activator_decay=settings.turnover,
        activator_noise=_dynamic_noise(settings),
        activator_production=1,
        saturation=1,
        michaelis_constant=1 / BRIGHTNESS,
        signal_strength=0,
        inhibitor_diffusivity=0,
        inhibitor_production=0,
        length=settings.length,
        grid=POINTS_A_COLUMN * settings.columns,
        duration=duration,
        frame_interval=frame_interval,
        seed=settings.seed,
    )
    microscope = Microscope(
        frame_interval=frame_interval,
        exposure=settings.exposure,
        columns=settings.columns,
        blur=settings.blur,
        read_noise=settings.noise / 100,
        bleaching=settings.bleaching,
    )
    return parameters, microscope


def film_stand_in(
    settings: PlanSettings,
    frame_interval: float,
    duration: float,
    stream: tuple[int, ...],
    monitor: Monitor = UNWATCHED,
) -> Kymograph:
    """A recording of a cell that has been fluctuating for a long time already."""
    parameters, microscope = stand_in(settings, frame_interval, duration)
    random = np.random.default_rng(np.random.SeedSequence(settings.seed, spawn_key=(*stream, 0)))
    white = np.fft.rfft(random.standard_normal(parameters.grid))
    spread = parameters.activator_noise / np.sqrt(2 * _rates(settings, np.arange(len(white))) * parameters.spacing)
    start = BRIGHTNESS + np.fft.irfft(white * spread, parameters.grid)
    parameters = replace(parameters, initial="profile", activator_profile=tuple(start))
    return film(parameters, microscope, monitor, stream)


def settings_from_recording(
    kymograph: Kymograph, estimate: Estimate | None, settings: PlanSettings | None = None
) -> PlanSettings:
    """`settings` with the recording's contour length and noise, and its D and turnover where they were measured."""
    if not (kymograph.contour_length and kymograph.frame_interval):
        raise SettingsError("A plan is in µm and seconds, so give this recording a contour length and frame interval.")
    settings = settings or PlanSettings()
    if estimate is not None and estimate.settings.frames:
        kymograph = kymograph.cropped(*estimate.settings.frames)
    if kymograph.n_frames < 3 * LAGS or kymograph.n_positions < 16:
        raise SettingsError(f"The noise can be taken only from {3 * LAGS} frames or more, of at least 16 positions.")
    found = {} if estimate is None else {quantity.key: quantity.value for quantity in estimate.quantities}
    measured = estimate.diffusivity if estimate is not None and "turnover_rate" in found else None
    # Blur, exposure and interpolation are all part of the noise that is found, so they are not applied twice.
    settings = _within_range(
        settings,
        diffusivity=measured or settings.diffusivity,
        turnover=max(found["turnover_rate"] or 0, 0.01) if measured else settings.turnover,
        length=kymograph.contour_length,
        columns=min(kymograph.n_positions, PlanSettings().columns),
        blur=0,
    )
    last = int(found.get("last_mode") or settings.columns // 5)
    modes = np.arange(last // 2 + 1, last + 1)
    camera, cell = _noise_and_drive(kymograph, modes, _rates(settings, modes))
    if not cell > 0:
        raise SettingsError(
            "This recording shows no fluctuations of the cell above the camera's noise, so their ratio is unknown. "
            "Type the noise, or use a brighter recording."
        )
    pixel_variance = max(camera, 0) / cell * _dynamic_noise(settings) ** 2 * settings.columns / settings.length
    return _within_range(settings, noise=100 * math.sqrt(pixel_variance))


def _within_range(settings: PlanSettings, **values: float) -> PlanSettings:
    fields = fields_of(settings)
    limited: dict = {
        name: min(max(float(f"{value:.3g}"), fields[name].minimum), fields[name].maximum)
        for name, value in values.items()
    }
    return replace(settings, **limited)


def _rates(settings: PlanSettings, modes: np.ndarray) -> Array:
    return settings.diffusivity * (2 * np.pi * modes / settings.length) ** 2 + settings.turnover


def _dynamic_noise(settings: PlanSettings) -> float:
    """The σ that gives a pixel's fluctuations a standard deviation of 1."""
    modes = np.arange(-4 * settings.columns, 4 * settings.columns + 1)
    variance = (np.sinc(modes / settings.columns) ** 2 / (2 * _rates(settings, modes))).sum() / settings.length
    return 1 / math.sqrt(variance)


def _noise_and_drive(kymograph: Kymograph, modes: np.ndarray, rates: Array) -> tuple[float, float]:
    """The camera's variance N in a Fourier mode, and the variance Q that the cell adds to it each second.

    A mode that relaxes at the rate λ changes over a lag τ with mean square 2 N + Q (1 − exp(−λτ)) / λ.
    """
    values = kymograph.values
    known = np.isfinite(values)
    level = np.nansum(values, axis=1, keepdims=True) / np.maximum(known.sum(axis=1, keepdims=True), 1)
    spectrum = np.fft.rfft(np.where(known, values, level), axis=1)[:, modes]
    usable = known.mean(axis=1) > 0.9
    design, changes = [], []
    for lag in range(1, LAGS + 1):
        pairs = usable[lag:] & usable[:-lag]
        if pairs.any():
            elapsed = float(np.mean((kymograph.times[lag:] - kymograph.times[:-lag])[pairs]))
            changes.append(np.mean(np.abs(spectrum[lag:] - spectrum[:-lag])[pairs] ** 2, axis=0))
            design.append(np.column_stack([np.full(len(modes), 2.0), -np.expm1(-rates * elapsed) / rates]))
    if not changes or not np.all(changes):
        return 0.0, 0.0
    # Each mean square is known to about the same share of itself.
    relative = np.vstack(design) / np.concatenate(changes)[:, None]
    camera, cell = np.linalg.lstsq(relative, np.ones(len(relative)))[0]
    return float(camera), float(cell)
