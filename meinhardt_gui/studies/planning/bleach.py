"""Which spot and which frame interval a bleach of the planned cell needs.

Nothing is simulated. The error of D follows from the Fisher information of each Fourier mode of the spot, under the
cell's fluctuations and the camera's noise, with the spot's shape, the exchange rate and the immobile fraction unknown.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from meinhardt_gui.charts import Array, Table
from meinhardt_gui.formatting import number
from meinhardt_gui.simulation.bleach import spot
from meinhardt_gui.studies.planning.cell import dynamic_noise, mode_rates
from meinhardt_gui.studies.planning.settings import PlanSettings

BEFORE, AFTER = 10, 100
_SHARES = 1 / 32, 1 / 16, 1 / 8, 1 / 4
"""Of the contour. A wider spot leaves too little of the cell as a reference."""
_FEWEST_PIXELS = 4
_FRAMES_A_HALF_TIME = 5, 10, 20
"""With more, the recording would end before five half-times, and miss the immobile fraction."""
_AS_GOOD = 1.15
_MOST_MODES = 40


@dataclass(frozen=True)
class _Bleach:
    width: float
    half_time: float
    frame_interval: float
    error: float


def bleach_advice(settings: PlanSettings) -> tuple[Table, str]:
    options = _options(settings)
    least = min(option.error for option in options)
    chosen = next(option for option in options if option.error <= _AS_GOOD * least)
    table = Table(
        "To measure D by a bleach instead",
        ("Spot width (µm)", "Half-time (s)", "Frame interval (s)", "Duration (s)", "Error of D (× least)", "Advice"),
        tuple(
            (
                *(each.width, each.half_time, each.frame_interval, AFTER * each.frame_interval, each.error / least),
                "recommended" if each is chosen else "",
            )
            for each in options
        ),
        f"Worked out and not simulated, for {BEFORE} frames before the pulse and {AFTER} after it, with the turnover "
        "rate as the exchange rate. Each width has the frame interval that suits it best.",
    )
    reach = (settings.diffusivity / settings.turnover) ** 0.5
    note = (
        f"For a bleach: a spot {chosen.width:g} µm wide, {BEFORE} frames before it, and then a frame every "
        f"{chosen.frame_interval:g} s for {AFTER * chosen.frame_interval:g} s."
    )
    if reach < settings.length / settings.columns:
        note += (
            f" A molecule travels only {number(reach, 'µm', 2)} before it is exchanged, which is less than a pixel, so "
            "expect only an upper bound on D."
        )
    return table, note


@lru_cache(maxsize=4)
def _options(settings: PlanSettings) -> tuple[_Bleach, ...]:
    """From the narrowest spot to the widest."""
    shares = [share for share in _SHARES if share * settings.columns >= _FEWEST_PIXELS]
    modes, found = np.arange(1, min(settings.columns // 2, _MOST_MODES)), []
    for width in (_rounded(share * settings.length) for share in shares):
        amplitudes = np.fft.rfft(spot(np.ones(1024), settings.length, width, 0.0)).real / 1024
        half_time = _half_time(settings, amplitudes, width)
        blurred = amplitudes[modes] * np.exp(-0.5 * (2 * np.pi * modes / settings.length * settings.blur) ** 2)
        steps = {max(_rounded(half_time / count), settings.exposure) for count in _FRAMES_A_HALF_TIME}
        error, step = min((_error(settings, modes, blurred, step), step) for step in steps)
        found.append(_Bleach(width, half_time, step, error))
    return tuple(found)


def _half_time(settings: PlanSettings, amplitudes: Array, width: float) -> float:
    modes = np.arange(len(amplitudes))
    shares = amplitudes * np.sinc(modes * width / settings.length) * np.where(modes, 2, 1)
    times = min(width**2 / settings.diffusivity, 1 / settings.turnover) * np.geomspace(0.01, 10, 100)
    left = np.exp(-np.outer(times, mode_rates(settings, modes))) @ shares / shares.sum()
    return float(np.interp(0.5, 1 - left, times))


def _error(settings: PlanSettings, modes: np.ndarray, amplitudes: Array, step: float) -> float:
    """The standard error of D, up to a factor that is the same for all spots."""
    times, rates = step * np.arange(-BEFORE, AFTER), mode_rates(settings, modes)[:, None]
    cell = dynamic_noise(settings) ** 2 / (2 * rates * settings.length)
    covariance = cell[:, :, None] * np.exp(-rates[:, :, None] * np.abs(times[:, None] - times))
    covariance += max(settings.noise / 100, 0.01) ** 2 / settings.columns * np.eye(len(times))
    decay = (times >= 0) * np.exp(-rates * np.maximum(times, 0))
    slope = amplitudes[:, None] * times * decay
    immobile = amplitudes[:, None] * ((times >= 0) - decay)
    # D, the exchange rate and the immobile fraction, and then each mode's own steady part and amplitude.
    columns = np.stack([slope * (rates - settings.turnover), slope / step, immobile, 1 + 0 * decay, decay], axis=2)
    gram = columns.transpose(0, 2, 1) @ np.linalg.solve(covariance, columns)
    information = gram[:, :3, :3] - gram[:, :3, 3:] @ np.linalg.solve(gram[:, 3:, 3:], gram[:, 3:, :3])
    total = information.sum(axis=0)
    scales = total.diagonal() ** -0.5
    return float(scales[0] * np.linalg.inv(total * np.outer(scales, scales) + 1e-12 * np.eye(3))[0, 0] ** 0.5)


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")
