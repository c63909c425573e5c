"""Recordings made by other mechanisms than damped diffusion, each stepped or drawn in real space."""

from functools import partial

import numpy as np
from scipy.ndimage import gaussian_filter1d

from tests.estimation.recordings import INTERVAL, LENGTH, TRUTH, noisy, recording

COLUMNS = 96
PLACES = np.arange(COLUMNS) * LENGTH / COLUMNS


def inhibited(seed, spreading=0.03, growth=0.04, decay=0.09, coupling=0.03, frames=300, diffusivity=TRUTH, noise=0):
    """An activator with an inhibitor that is not seen, by Euler's method on a grid three times as fine.

    `noise` is the inhibitor's own, relative to the activator's.
    """
    rng, grid = np.random.default_rng(seed), 3 * COLUMNS
    spacing = LENGTH / grid
    steps = int(8 * INTERVAL * max(np.max(diffusivity), spreading) / spacing**2) + 10
    step, between = INTERVAL / steps, np.resize(diffusivity, grid)
    activator, inhibitor, rows = np.zeros(grid), np.zeros(grid), []
    left, right = np.arange(-1, grid - 1), np.arange(1, grid + 1) % grid
    for _ in range(frames + 40):
        for kick in np.sqrt(step) * rng.standard_normal((steps, grid)):
            flux = between * (activator[right] - activator) / spacing**2
            bend = (inhibitor[left] - 2 * inhibitor + inhibitor[right]) / spacing**2
            activator = activator + step * (flux - flux[left] + growth * activator - coupling * inhibitor) + kick
            inhibitor = inhibitor + step * (spreading * bend + activator - decay * inhibitor)
            inhibitor += noise * np.sqrt(step) * rng.standard_normal(grid) if noise else 0
        rows.append(activator.reshape(COLUMNS, 3).mean(axis=1))
    values = np.array(rows[40:])
    return recording(noisy(values / values.std(), seed))


def molecules(seed, section=None, frames=300):
    """With `section` (µm) they wander over a sheet, of which a Gaussian slice is seen."""
    rng, box = np.random.default_rng(seed), np.array([LENGTH, 6.0])
    places, rows = box * rng.random((2000 if section else 500, 2)), []
    for _ in range(frames):
        places = (places + np.sqrt(2 * TRUTH * INTERVAL) * rng.standard_normal(places.shape)) % box
        gone = rng.random(len(places)) > np.exp(-0.04 * INTERVAL)
        places[gone] = box * rng.random((gone.sum(), 2))
        seen = np.exp(-0.5 * ((places[:, 1] - 3) / section) ** 2) if section else None
        rows.append(np.histogram(places[:, 0], 4 * COLUMNS, (0, LENGTH), weights=seen)[0])
    return recording(rng.poisson(150 * gaussian_filter1d(np.array(rows, float), 2, mode="wrap")[:, ::4]))


def patches(seed, speed=0.0, lasting=lambda width: 7.0, frames=300):
    """Patches that flash up and fade without spreading. `lasting` gives their time from their width."""
    rng, times = np.random.default_rng(seed), INTERVAL * np.arange(frames)[:, None]
    light = np.ones((frames, COLUMNS))
    for born in rng.uniform(-60, times.max(), frames):
        width, age = 0.6 * 4 ** rng.random(), np.maximum(times - born, 0)
        phase = 2 * np.pi * (PLACES - LENGTH * rng.random() - speed * rng.choice([-1, 1]) * age) / LENGTH
        course = age / lasting(width) * np.exp(-age / lasting(width))
        light += 3 * course * np.exp((np.cos(phase) - 1) * (LENGTH / (2 * np.pi * width)) ** 2)
    return recording(rng.poisson(80 * light))


DIFFUSING = {
    "molecules": ("molecules", molecules),
    "molecules in a sheet": ("sheet", partial(molecules, section=0.35)),
    "a slow inhibitor": ("inhibitor", inhibited),
    "a fast inhibitor": ("inhibitor", partial(inhibited, spreading=0.4, growth=0.05, decay=0.15, coupling=0.04)),
}
NOT_DIFFUSING = {"standing patches": patches, "travelling patches": partial(patches, speed=0.15)}
