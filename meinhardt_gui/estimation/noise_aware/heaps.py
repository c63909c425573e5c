"""Weighting down places where fine detail is far stronger than on the rest of the contour.

A front that is squeezed into a corner, or a passing vesicle, makes more fine detail than all the fluctuations do, and
keeps to no mechanism. Where the detail is about even, every weight is 1.
"""

from dataclasses import replace

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.motion.carrying import Coefficients
from meinhardt_gui.estimation.noise_aware.band import Band

_WIDTH, _FRAMES = 0.01, 10
"""The standard deviations over which power is pooled, as a share of the contour and in frames."""
_HEAP = 2.0
"""How many times the usual power in its frame a place must have to be weighted down. Chance seldom gives as much."""
NOTABLE_SHARE = 0.02
"""A smaller share of the power in heaps is not worth blending the modes for."""


def without_heaps(band: Band) -> Band:
    if len(band.modes) <= band.last - band.first:
        return band
    heaped = 0.0

    def weights(frames: Coefficients) -> Array:
        nonlocal heaped
        equalised = frames / np.sqrt(np.mean(np.abs(frames) ** 2, axis=1, keepdims=True) + 1e-300)
        width = _WIDTH * len(frames)
        power = gaussian_filter(np.abs(fft.ifft(equalised, axis=0)) ** 2, (width, _FRAMES), mode=("wrap", "reflect"))
        most = _HEAP * np.median(power, axis=0)
        heaped = float(np.maximum(power - most, 0).sum() / power.sum())
        if heaped < NOTABLE_SHARE:
            return np.ones_like(power)
        return gaussian_filter(most / np.maximum(power, most), (width / 2, 0), mode="wrap")

    return replace(band.weighted(weights), heaped=heaped)
