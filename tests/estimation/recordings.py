"""Recordings of a known diffusivity that owe nothing to the product's stepper: each Fourier mode is drawn exactly."""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from meinhardt_gui.recording import Recording

LENGTH, INTERVAL, TRUTH, TURNOVER = 36.0, 1.25, 0.08, 0.04


def field(
    seed, diffusivity=TRUTH, frames=300, columns=96, interval=INTERVAL, turnover=TURNOVER, speed=0.0, power=2, colour=0
):
    """A damped heat equation driven by white noise, with unit variance.

    `power` is that of q in the rates. With `colour`, the drive's power falls as (k + 1) to the minus that.
    """
    rng = np.random.default_rng(seed)
    wavenumbers = 2 * np.pi * np.arange(columns // 2 + 1) / LENGTH
    rates = diffusivity * wavenumbers**power + turnover
    kept = np.exp(-rates * interval)
    kicks = rng.standard_normal((len(rates), frames, 2)) @ [1, 1j]
    kicks[:, 1:] *= np.sqrt(1 - kept**2)[:, None]
    modes = np.array([lfilter([1], [1, -keep], row) for keep, row in zip(kept, kicks, strict=True)]).T
    travel = np.exp(-1j * speed * interval * np.outer(np.arange(frames), wavenumbers))
    sizes = np.sqrt((np.arange(len(rates)) + 1.0) ** -colour / rates)
    values = np.fft.irfft(modes * travel * sizes, columns)
    return values / values.std()


def noisy(values, seed, size=0.3):
    return values + size * np.random.default_rng([seed, 1]).standard_normal(values.shape)


def lagged(seed, lag=2.0, frames=300, **model):
    """The field as a probe with a first-order response reports it."""
    kept = np.exp(-INTERVAL / 5 / lag)
    fine = field(seed, frames=5 * frames + 100, interval=INTERVAL / 5, **model)
    return lfilter([1 - kept], [1, -kept], fine, axis=0)[100::5]


def interpolated(values, columns):
    places = np.arange(values.shape[1]) / values.shape[1]
    return np.array([np.interp(np.arange(columns) / columns, places, row, period=1) for row in values])


def front(columns=96, height=8.0):
    return height * np.exp(4 * np.cos(2 * np.pi * np.arange(columns) / columns) - 4)


def recording(values, interval=INTERVAL, **details):
    return Recording(values, LENGTH, interval, **details)


def with_gaps(seed):
    values = noisy(field(seed), seed)
    values[np.random.default_rng(seed).random(len(values)) < 0.25] = np.nan
    return recording(values)


def at_uneven_times(seed):
    rows = np.cumsum(np.random.default_rng(seed).integers(2, 7, 300))
    values = field(seed, frames=rows[-1] + 1, interval=INTERVAL / 4)[rows]
    return recording(noisy(values, seed), frame_times=rows * INTERVAL / 4)


def bleached(seed):
    light = 60 * (6 + field(seed) + front()) * np.exp(-np.arange(300) / 150)[:, None]
    return recording(500.0 + np.random.default_rng(seed).poisson(light))


def exposed(seed):
    return recording(field(seed, frames=2400, interval=INTERVAL / 8).reshape(300, 8, -1).mean(axis=1))


CAMERAS = {
    "noise": lambda seed: recording(noisy(field(seed), seed)),
    "blur": lambda seed: recording(noisy(gaussian_filter1d(field(seed), 1, mode="wrap"), seed, 0.15)),
    "interpolation": lambda seed: recording(interpolated(noisy(field(seed, columns=64), seed), 300)),
    "exposure": exposed,
    "bleaching": bleached,
    "gaps": with_gaps,
    "uneven times": at_uneven_times,
    "rotation": lambda seed: recording(noisy(field(seed, speed=0.6), seed)),
    "flow past a fixed front": lambda seed: recording(noisy(field(seed, speed=0.2) + front(), seed)),
    "lagging probe": lambda seed: recording(noisy(lagged(seed), seed, 0.1)),
}
