"""Bleached cells made of single molecules, with none of the estimator's code and few of its assumptions."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from meinhardt_gui.recording import Recording

LENGTH, COLUMNS, FINE, HEIGHT = 36.0, 144, 4, 12.0
SHAPES = {
    "soft": lambda x: 0.5 ** ((2 * x) ** 4),
    "square": lambda x: 1.0 * (np.abs(x) < 0.5),
    "gaussian": lambda x: 0.5 ** ((2 * x) ** 2),
    "lopsided": lambda x: (np.abs(x) < 0.7) * (0.5 + x / 1.4),
    "two": lambda x: 0.5 ** ((2 * x) ** 4) + 0.7 * 0.5 ** ((2 * (np.abs(x) - LENGTH / 8)) ** 4),
}


@dataclass(frozen=True, kw_only=True)
class Cell:
    """In µm and seconds. The pulse ends 0.4 s before the frame at time 0."""

    diffusivity: float = 0.08
    exchange: float = 0.015
    immobile: float = 0.0
    slower: float = 0.0
    """The share of the molecules that are ten times as slow."""
    flow: float = 0.0
    molecules: int = 60_000
    pool: float = np.inf
    """The molecules in the cytoplasm, over those on the membrane."""
    polarity: float = 0.0
    """How unevenly molecules bind."""
    section: float = 0.0
    """The depth of focus of a membrane that is a sheet, on which the spot is then round."""
    sealed: bool = False
    shape: str = "soft"
    width: float = 4.0
    place: float = 0.4
    pulse: int = 1
    """How many seconds it lasts. Frames that are taken meanwhile are kept."""
    activate: bool = False
    times: tuple[float, ...] = tuple(range(-10, 100))
    seen: tuple[float, float] = (0.0, 1.0)
    photons: float = 200.0
    folds: float = 0.0
    """The contrast of a fixed grain in the brightness."""
    patches: float = 0.0
    """The contrast of patches that come and go by rules of their own."""
    flicker: float = 0.0
    fading: float = 0.001


def film(cell: Cell, seed: int) -> Recording:
    random, count = np.random.default_rng(seed), cell.molecules
    speeds = np.where(np.arange(count) % 100 < 100 * cell.slower, 0.1, 1.0) * (
        np.arange(count) >= cell.immobile * count
    )

    def bound(number: int) -> np.ndarray:
        even = random.random(number)
        return LENGTH * ((even + cell.polarity * np.sin(2 * np.pi * even) / (2 * np.pi)) % 1)

    x, y = bound(count), HEIGHT * (random.random(count) - 0.5)
    lit, fresh = np.full(count, True), 1.0
    pulses = -0.4 - np.arange(cell.pulse)
    # Uneven binding needs time to come into balance with diffusion.
    events = np.unique([*(np.arange(-300, -10, 15) if cell.polarity else []), *cell.times, *pulses])
    rows = []
    for step, time in zip(np.diff(events, prepend=events[0]), events, strict=True):
        reach = np.sqrt(2 * cell.diffusivity * speeds * step)
        x = x + reach * random.standard_normal(count, np.float32) + cell.flow * step
        x = LENGTH - np.abs(LENGTH - np.abs(x)) if cell.sealed else x % LENGTH
        if cell.section:
            y = (y + reach * random.standard_normal(count, np.float32) + HEIGHT / 2) % HEIGHT - HEIGHT / 2
        gone = random.choice(count, random.binomial(count, -np.expm1(-cell.exchange * step)), replace=False)
        gone = gone[speeds[gone] > 0]
        new = random.random(len(gone)) < fresh
        fresh += (lit[gone].sum() - new.sum()) / (cell.pool * count)
        x[gone], y[gone], lit[gone] = bound(len(gone)), HEIGHT * (random.random(len(gone)) - 0.5), new
        if time in pulses:
            away = x - cell.place * LENGTH
            away = away if cell.sealed else (away + LENGTH / 2) % LENGTH - LENGTH / 2
            dose = SHAPES[cell.shape]((np.hypot(away, y) if cell.section else away) / cell.width)
            lit &= random.random(count) < (1 - 0.8 * np.minimum(dose, 1)) ** (1 / cell.pulse)
        if time in cell.times:
            light = 0.08 + ~lit if cell.activate else 1.0 * lit
            if cell.section:
                light = light * np.exp(-0.5 * (y / cell.section) ** 2) * HEIGHT / (2.507 * cell.section)
            rows.append(np.bincount((x / LENGTH * COLUMNS * FINE).astype(int), light, COLUMNS * FINE + 1)[:-1])
    return _photographed(np.array(rows) * COLUMNS * FINE / count, cell, random)


def _photographed(light: np.ndarray, cell: Cell, random: np.random.Generator) -> Recording:
    def grain(frames: int, size: float, lifetime: float) -> np.ndarray:
        noise = gaussian_filter1d(random.normal(size=(frames, COLUMNS)), size / LENGTH * COLUMNS, mode="wrap")
        noise = gaussian_filter1d(noise, lifetime, axis=0, mode="wrap")
        return noise / noise.std()

    frames = len(light)
    light = gaussian_filter1d(light, 0.15 / LENGTH * COLUMNS * FINE, mode="reflect" if cell.sealed else "wrap")
    light = light.reshape(frames, COLUMNS, FINE).mean(axis=2)
    light *= np.exp(cell.folds * grain(1, 0.3, 1) + cell.patches * grain(3 * frames, 1.0, 5)[:frames])
    light *= np.exp(cell.flicker * random.normal(size=frames) - cell.fading * np.arange(frames))[:, None]
    first, last = (round(end * COLUMNS) for end in cell.seen)
    values = 100 + random.poisson(cell.photons * light[:, first:last]) + 3 * random.normal(size=(frames, last - first))
    times = np.array(cell.times, dtype=float) - cell.times[0]
    uneven = times if np.ptp(np.diff(times)) else None
    return Recording(values, LENGTH * (last - first) / COLUMNS, float(np.median(np.diff(times))), uneven)
