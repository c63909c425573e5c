"""Exact samples of the stochastic heat equation, made without the package's simulator."""

import numpy as np
from scipy.signal import lfilter

from meinhardt_gui.recording import Recording

DIFFUSIVITY, NOISE, LENGTH = 0.05, 0.02, 20.0


def heat(seed, frames=2000, positions=200, step=0.004, decay=0.0, on_grid=False):
    """Stationary from the first frame. With `on_grid` the Laplacian is the second difference."""
    rng = np.random.default_rng(seed)
    spacing = LENGTH / positions
    wavenumbers = 2 * np.pi * np.arange(1, positions // 2 + 1) / LENGTH
    if on_grid:
        wavenumbers = 2 / spacing * np.sin(wavenumbers * spacing / 2)
    rates = DIFFUSIVITY * wavenumbers**2 + decay
    keep = np.exp(-rates * step)
    modes = np.fft.rfft(rng.standard_normal((frames, positions)), axis=1)
    modes[:, 0] = modes[:, 0].cumsum() * NOISE * np.sqrt(step / spacing)
    modes[:, 1:] *= NOISE / np.sqrt(2 * rates * spacing)
    modes[1:, 1:] *= np.sqrt(1 - keep**2)
    for mode, kept in enumerate(keep, 1):
        modes[:, mode] = lfilter([1], [1, -kept], modes[:, mode])
    return Recording(3 + np.fft.irfft(modes, positions, axis=1), LENGTH, step)
