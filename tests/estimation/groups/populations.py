"""Populations of simulated cells whose true D differs, each cell estimated as a user's would be."""

import zlib
from dataclasses import replace

import numpy as np
from scipy.linalg import expm, solve_continuous_lyapunov
from scipy.special import ndtri

from meinhardt_gui.estimation.estimate import estimate
from tests.estimation.recordings import INTERVAL, LENGTH, field, lagged, noisy, recording

SPREAD = 0.3
"""The standard deviation of log D between cells."""


def inhibited(seed, diffusivity, frames=300, columns=96, turnover=0.02, decay=0.1, spreading=0.3, coupling=0.03):
    """An activator x whose inhibitor y is not seen: dx = −((D q² + r) x + g y) dt + dW, dy = (x − (d + D_I q²) y) dt.

    Each Fourier mode is drawn exactly, from its stationary state on.
    """
    rng = np.random.default_rng(seed)
    squares = (2 * np.pi * np.arange(columns // 2 + 1) / LENGTH) ** 2
    drifts = np.array([[[-diffusivity * q2 - turnover, -coupling], [1, -decay - spreading * q2]] for q2 in squares])
    kept = expm(drifts * INTERVAL)
    steady = np.array([solve_continuous_lyapunov(drift, -np.diag([1.0, 0.0])) for drift in drifts])
    fresh = np.linalg.cholesky(steady - kept @ steady @ kept.transpose(0, 2, 1))
    kicks = rng.standard_normal((frames, len(squares), 2, 1, 2)) @ [1, 1j]
    states = [np.linalg.cholesky(steady) @ kicks[0]]
    for kick in kicks[1:]:
        states.append(kept @ states[-1] + fresh @ kick)
    values = np.fft.irfft(np.array(states)[:, :, 0, 0], columns)
    return values / values.std()


FILMS = {
    "diffusion": lambda seed, truth: noisy(field(seed, truth), seed),
    "lag": lambda seed, truth: noisy(lagged(seed, diffusivity=truth), seed, 0.1),
    "inhibitor": lambda seed, truth: noisy(inhibited(seed, truth), seed),
    "weak inhibitor": lambda seed, truth: noisy(inhibited(seed, truth, 150, turnover=0.06, coupling=0.012), seed, 0.5),
    "faint": lambda seed, truth: noisy(field(seed, truth, frames=100, columns=48, turnover=0.15), seed, 0.7),
}


def population(film, mean, cells, seed=0):
    """Estimates of cells whose true D are the quantiles of a log-normal, so that their geometric mean is `mean`."""
    first = zlib.crc32(f"{film} {mean} {seed}".encode())
    truths = mean * np.exp(SPREAD * ndtri((np.arange(cells) + 0.5) / cells))
    films = (recording(FILMS[film](first + index, truth)) for index, truth in enumerate(truths))
    return [replace(estimate(each), charts=()) for each in films]
