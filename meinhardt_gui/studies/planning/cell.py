"""The stand-in cell that an experiment is planned on.

Its brightness follows ∂A/∂t = D ∂²A/∂x² − r (A − Ā) + σ ξ, which suits any size of cell and any D. Only the ratio
of the camera's noise to σ matters for the estimate. If it crawls, its cortex carries and dilutes the pattern too.
"""

import math
from dataclasses import replace

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Recording
from meinhardt_gui.simulation.microscope import Microscope, film
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.studies.planning.settings import PlanSettings

BRIGHTNESS = 10.0
"""Ā, in standard deviations of a pixel's fluctuations."""
CRAWLING_BRIGHTNESS = 3.0
"""Dilution is in proportion to Ā, and at 10 it would drown the fluctuations. Real amoebae have less than 2, which
would often take a stand-in below zero."""
POINTS_A_COLUMN = 3


def stand_in(settings: PlanSettings, frame_interval: float, duration: float) -> tuple[Parameters, Microscope]:
    """With b_A ζ_A = 1 and no inhibitor, the Meinhardt model's production is the constant r_A b_A / ζ_I."""
    parameters = Parameters(
        activator_diffusivity=settings.diffusivity,
        activator_decay=settings.turnover,
        activator_noise=dynamic_noise(settings),
        activator_production=1,
        saturation=1,
        michaelis_constant=1 / _brightness(settings),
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
        edge_speed=settings.edge_speed,
    )
    return parameters, microscope


def film_stand_in(
    settings: PlanSettings,
    frame_interval: float,
    duration: float,
    stream: tuple[int, ...],
    monitor: Monitor = UNWATCHED,
) -> Recording:
    """A recording of a cell that has been fluctuating for a long time already."""
    parameters, microscope = stand_in(settings, frame_interval, duration)
    random = np.random.default_rng(np.random.SeedSequence(settings.seed, spawn_key=(*stream, 0)))
    white = np.fft.rfft(random.standard_normal(parameters.grid))
    spread = parameters.activator_noise / np.sqrt(2 * mode_rates(settings, np.arange(len(white))) * parameters.spacing)
    start = _brightness(settings) + np.fft.irfft(white * spread, parameters.grid)
    parameters = replace(parameters, initial="profile", activator_profile=tuple(start))
    return film(parameters, microscope, monitor, stream)


def mode_rates(settings: PlanSettings, modes: np.ndarray) -> Array:
    return settings.diffusivity * (2 * np.pi * modes / settings.length) ** 2 + settings.turnover


def dynamic_noise(settings: PlanSettings) -> float:
    """The σ that gives a pixel's fluctuations a standard deviation of 1."""
    modes = np.arange(-4 * settings.columns, 4 * settings.columns + 1)
    variance = (np.sinc(modes / settings.columns) ** 2 / (2 * mode_rates(settings, modes))).sum() / settings.length
    return 1 / math.sqrt(variance)


def _brightness(settings: PlanSettings) -> float:
    return CRAWLING_BRIGHTNESS if settings.edge_speed else BRIGHTNESS
