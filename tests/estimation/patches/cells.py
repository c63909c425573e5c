"""Recordings whose autocorrelation is known exactly. Nothing here is shared with the analysis."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from meinhardt_gui import Microscope, Parameters, Recording, film

LENGTH, COLUMNS, BLUR = 40.0, 120, 0.2
WAVENUMBERS = 2 * np.pi * np.arange(1, COLUMNS // 2) / LENGTH
POSITIONS = np.arange(COLUMNS) * LENGTH / COLUMNS


def figures_of(covariance):
    """Size, lifetime and first side peak, given each mode's covariance at a lag in the patches' own frame."""
    still = covariance(0.0)
    size = 2 * brentq(lambda x: still @ np.cos(WAVENUMBERS * x) / still.sum() - 0.5, 0, LENGTH / 4)
    lags = np.arange(0, 200, 0.05)
    heights = np.array([covariance(lag).sum() for lag in lags]) / still.sum()
    trough = heights.argmin()
    return size, lags[np.argmax(heights < 1 / np.e)], lags[trough + heights[trough:].argmax()]


def filmed(field, rng, noise, interval=1.0):
    """`noise` is relative to the fluctuations."""
    return Recording(20 + field / field.std() + noise * rng.normal(size=field.shape), LENGTH, interval)


@dataclass(frozen=True)
class Linear:
    """Exact samples of an activator that diffuses under a white drive, perhaps with an inhibitor that does too."""

    diffusivity: float = 0.1
    turnover: float = 0.05
    frequency: float = 0.0
    """In radians a second. The two fields turn into one another at this rate."""
    velocity: float = 0.0
    frames: int = 400
    interval: float = 1.0
    noise: float = 0.5
    both_ways = False

    def _covariance(self, lag):
        rates = self.turnover + self.diffusivity * WAVENUMBERS**2
        return np.exp(-rates * lag - (BLUR * WAVENUMBERS) ** 2) * np.cos(self.frequency * lag) / rates

    def truth(self):
        size, lifetime, peak = figures_of(self._covariance)
        return size, lifetime, peak if self.frequency else None

    def field(self, rng, times):
        rates = self.turnover + self.diffusivity * WAVENUMBERS**2
        kicks = (rng.normal(size=(len(times), 2, len(rates), 2)) @ [1, 1j]) * np.sqrt(self._covariance(0))
        state, modes = kicks[0], [kicks[0, 0]]
        for step, kick in zip(np.diff(times), kicks[1:], strict=True):
            cos, sin = np.cos(self.frequency * step), np.sin(self.frequency * step)
            state = np.exp(-rates * step) * ([[cos, -sin], [sin, cos]] @ state)
            state += np.sqrt(-np.expm1(-2 * rates * step)) * kick
            modes.append(state[0])
        moved = modes * np.exp(-1j * self.velocity * np.outer(times, WAVENUMBERS))
        return np.fft.irfft(np.pad(moved, ((0, 0), (1, 1))), COLUMNS)

    def record(self, rng):
        return filmed(self.field(rng, np.arange(self.frames) * self.interval), rng, self.noise, self.interval)


class BleachingFront(Linear):
    """Under a front ten times as strong as the fluctuations, all fading to a third over a background."""

    def record(self, rng):
        field = self.field(rng, np.arange(self.frames))
        light = 20 + 10 * np.exp(-((POSITIONS - 12) ** 2) / 18) + field / field.std()
        light *= np.geomspace(1, 1 / 3, self.frames)[:, None]
        return Recording(30 + light + self.noise * np.sqrt(light / 20) * rng.normal(size=light.shape), LENGTH, 1.0)


class BlurredNoise(Linear):
    """Neighbouring columns share their noise, as after interpolation."""

    def record(self, rng):
        clean = Linear.record(replace(self, noise=0), rng)
        noise = rng.normal(size=clean.values.shape)
        noise = (2 * noise + np.roll(noise, 1, axis=1) + np.roll(noise, -1, axis=1)) / np.sqrt(6)
        return replace(clean, values=clean.values + self.noise * noise)


class Gaps(Linear):
    """A fifth of the frames are lost one by one, and a tenth in a row."""

    def record(self, rng):
        whole = super().record(rng)
        lost = (rng.random(self.frames) < 0.2) | (np.arange(self.frames) * 10 // self.frames == 4)
        return replace(whole, values=np.where(lost[:, None], np.nan, whole.values))


class UnevenTimes(Linear):
    def record(self, rng):
        times = rng.uniform(0.5, 1.5, self.frames).cumsum()
        return replace(filmed(self.field(rng, times), rng, self.noise), frame_times=times)


@dataclass(frozen=True)
class Spots:
    """Bell-shaped patches that brighten and fade as a bell, born at random places and times."""

    width: float = 0.8
    duration: float = 5.0
    """Both are standard deviations."""
    velocity: float = 0.0
    both_ways: bool = False
    frames: int = 400
    noise: float = 0.5

    def truth(self):
        shape = np.exp(-((self.width * WAVENUMBERS) ** 2))
        return *figures_of(lambda lag: shape * np.exp(-((lag / self.duration) ** 2) / 4))[:2], None

    def record(self, rng):
        field, times, margin = np.zeros((self.frames, COLUMNS)), np.arange(self.frames), 4 * self.duration
        for peak in rng.uniform(-margin, self.frames + margin, round(3 * (self.frames + 2 * margin) / self.duration)):
            alive = np.abs(times - peak) < margin
            age, way = times[alive, None] - peak, rng.choice([-1, 1]) if self.both_ways else 1
            away = (POSITIONS - rng.uniform(0, LENGTH) - way * self.velocity * age) % LENGTH - LENGTH / 2
            field[alive] += np.exp(-((away / self.width) ** 2 + (age / self.duration) ** 2) / 2)
        return filmed(field, rng, self.noise)


@dataclass(frozen=True)
class Crawling:
    """The simulator's cell, making its signal at an even rate. The truth is that of the same cell at rest."""

    edge_speed: float = 0.3
    diffusivity: float = 0.05
    frames: int = 400
    velocity = 0.0
    both_ways = False

    def truth(self):
        at_rest = Linear(self.diffusivity)
        return *figures_of(lambda lag: at_rest._covariance(lag) * np.sinc(WAVENUMBERS / 6 / np.pi) ** 2)[:2], None

    def record(self, rng):
        # With these, the model's production is a constant that keeps the mean at 5.
        parameters = Parameters(
            activator_diffusivity=self.diffusivity, activator_decay=0.05, activator_noise=0.4, activator_production=1,
            saturation=1, michaelis_constant=0.2, signal_strength=0, inhibitor_diffusivity=0, inhibitor_production=0,
            length=LENGTH, grid=3 * COLUMNS, duration=self.frames + 59, frame_interval=1, seed=int(rng.integers(2**31)),
            initial="profile", activator_profile=(5.0,) * 3 * COLUMNS,
        )  # fmt: skip
        microscope = Microscope(columns=COLUMNS, blur=BLUR, read_noise=0.3, edge_speed=self.edge_speed)
        return film(parameters, microscope).cropped(61, self.frames + 60)
