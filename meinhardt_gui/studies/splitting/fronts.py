"""Counting the fronts of a ring."""

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.jit import compiled
from meinhardt_gui.simulation.initial import steady_activator
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.time_step import front_width


def count_fronts(frames: Array, parameters: Parameters, dip: float) -> Array:
    """Peaks above the uniform steady level, with a fall of `dip` times that level on both sides.

    Each frame is first smoothed over (D_A / r_A)^½, the width of a front's edge, as anything finer is noise.
    """
    width = front_width(parameters)
    wavenumbers = 2 * np.pi * np.arange(frames.shape[1] // 2 + 1) / parameters.length
    smooth = np.fft.irfft(np.fft.rfft(frames) * np.exp(-0.5 * (wavenumbers * width) ** 2), frames.shape[1])
    level = steady_activator(parameters)
    return _count_peaks(smooth, level, dip * level)


@compiled()
def _count_peaks(frames: Array, level: float, dip: float) -> Array:
    counts = np.zeros(len(frames))
    for index, frame in enumerate(frames):
        # Going round from the lowest point and back to it, every peak is met whole.
        start = np.argmin(frame)
        extreme, rising = frame[start], False
        for step in range(1, len(frame) + 1):
            value = frame[(start + step) % len(frame)]
            if rising and value <= extreme - dip:
                counts[index] += extreme > level
                extreme, rising = value, False
            elif not rising and value >= extreme + dip:
                extreme, rising = value, True
            else:
                extreme = max(extreme, value) if rising else min(extreme, value)
    return counts
