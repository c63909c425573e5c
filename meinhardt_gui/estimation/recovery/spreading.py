"""How a profile spreads on a ring, which may be changing its shape. Profiles are Fourier coefficients [mode, column].

Between two frames of a moving cell the profile diffuses for half the time, is carried with the cortex, and diffuses
for the other half, each on that frame's own perimeter.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.motion.carriage import ALONG_THE_NORMAL, find_carriage
from meinhardt_gui.estimation.motion.carrying import Coefficients
from meinhardt_gui.estimation.motion.normals import Part, sliding_parts
from meinhardt_gui.estimation.recovery.profiles import Profiles, Rows
from meinhardt_gui.geometry import ring_of, side_lengths
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Flaw, Recording

_LEAST_GAIN = 10.0
"""In log-likelihood. With less, the pattern does not follow the outline, whose motion is then only its own noise."""
_SWAY = 0.12
_FEWEST_FRAMES = 20
"""Fewer cannot show how the cortex is carried, and it is taken to move along the normal."""


@dataclass(frozen=True, eq=False)
class Motion:
    rows: Rows
    slides: Array
    """[step, point] from each of `rows` to the next, in fractions of the contour."""
    perimeters: Array
    """As shares of their median."""
    dilution: float


def find_motion(recording: Recording, profiles: Profiles, end: int, monitor: Monitor) -> Motion | None:
    """None without outlines, and for a cell that keeps still. The frames after the pulse show what the cortex does."""
    if recording.outlines is None or Flaw.OPEN_LINE in recording.flaws:
        return None
    outlines = ring_of(recording.outlines[profiles.rows])
    perimeters = side_lengths(outlines).sum(axis=1)
    known = np.flatnonzero(perimeters > 0)
    if len(known) < 0.8 * len(outlines):
        return None
    after, shares = profiles.rows >= end, ALONG_THE_NORMAL
    if after.sum() >= _FEWEST_FRAMES:
        values = profiles.values[after] - profiles.values[after].mean()
        modes = np.fft.rfft(values / np.abs(values).max())[:, : (values.shape[1] + 1) // 2].T
        carriage = find_carriage(np.ascontiguousarray(modes), outlines[after], monitor)
        if carriage is None or carriage.gain < _LEAST_GAIN:
            return None
        # Errors in the outlines sway these shares by a tenth, so the plain cases stand unless they are clearly wrong.
        plain = carriage.shares.round().clip(max=1)
        plain[Part.REGISTRATION] = carriage.shares[Part.REGISTRATION] > 0.25
        doubt = np.where(np.arange(len(plain)) == Part.REGISTRATION, np.inf, _SWAY + 2 * carriage.errors)
        shares = np.where(np.abs(carriage.shares - plain) < doubt, plain, carriage.shares)
    perimeters = np.interp(np.arange(len(outlines)), known, perimeters[known])
    slides = np.tensordot(shares[:-1], sliding_parts(outlines), 1)
    return Motion(profiles.rows, slides, perimeters / np.median(perimeters), float(shares[-1]))


class Spreading:
    """On a ring of `size` bins that keeps its shape. `times` start at 0."""

    def __init__(self, size: int, times: Array) -> None:
        self.size, self.times = size, times
        self.wavenumbers = 2 * np.pi * np.arange(size // 2 + 1) / size

    def spread(self, profiles: Coefficients, diffusivity: float, delay: float = 0.0) -> Coefficients:
        """[time, mode, column], for profiles that had already spread for `delay` by the first time."""
        return np.exp(-diffusivity * np.outer(self.times + delay, self.wavenumbers**2))[:, :, None] * profiles


class MovingSpreading(Spreading):
    """On the cortex of a moving cell, at these rows of its recording."""

    def __init__(self, size: int, times: Array, motion: Motion, rows: Rows) -> None:
        super().__init__(size, times)
        steps = np.searchsorted(motion.rows, rows)
        self._squares = (self.wavenumbers / motion.perimeters[steps, None]) ** 2
        self._crowding = 1 / motion.perimeters[steps] - 1
        self._carriers = [_carrier(motion, *pair, size) for pair in pairwise(steps)]

    def spread(self, profiles: Coefficients, diffusivity: float, delay: float = 0.0) -> Coefficients:
        return self._stepped(np.exp(-diffusivity * delay * self._squares[0])[:, None] * profiles, diffusivity)

    def pattern(self, starts: Array, diffusivity: float, exchange: float) -> Coefficients:
        """What becomes of the profiles `starts[bin, column]`, and two further columns.

        The last is what the motion adds to an even brightness of 1, to which exchange brings it back. The one before
        is what changes if a shorter contour is no poorer in molecules, as when the cytoplasm has few to spare.
        """
        modes = np.fft.rfft(np.column_stack([starts, np.zeros(self.size), np.ones(self.size)]), axis=0)
        found = self._stepped(modes, diffusivity, exchange)
        found[:, 0, -1] -= self.size
        return found

    def carriers(self, seen: Rows) -> Array:
        """[step, bin, bin]: the motion alone, among these bins."""
        modes = np.fft.rfft(np.eye(self.size), axis=0)[:, seen]
        carried = np.array(self._carriers) @ np.concatenate([modes.real, modes.imag])
        return np.fft.irfft(carried[:, : len(modes)] + 1j * carried[:, len(modes) :], self.size, axis=1)[:, seen]

    def _stepped(self, start: Coefficients, diffusivity: float, exchange: float = 0.0) -> Coefficients:
        halves = np.diff(self.times)[:, None] / 2
        first, second = (
            np.tile(np.exp(-(diffusivity * squares + exchange) * halves), 2)[:, :, None]
            for squares in (self._squares[:-1], self._squares[1:])
        )
        found = np.empty((len(self.times), 2 * len(start), start.shape[1]))
        found[0] = np.concatenate([start.real, start.imag])
        supply = self.size * np.column_stack([self._crowding, np.ones(len(self.times))])
        for step, carrier in enumerate(self._carriers):
            state = first[step] * found[step]
            if exchange:
                state[0, -2:] += supply[step] * (1 - first[step, 0, 0])
            found[step + 1] = second[step] * (carrier @ state)
            if exchange:
                found[step + 1, 0, -2:] += supply[step + 1] * (1 - second[step, 0, 0])
        return found[:, : len(start)] + 1j * found[:, len(start) :]


def _carrier(motion: Motion, first: int, last: int, size: int) -> Array:
    """The matrix that carries real parts above imaginary ones. A point at s that reaches ψ(s) takes its light along."""
    start = np.arange(2 * size) / (2 * size)
    places, points = start, np.arange(motion.slides.shape[1]) / motion.slides.shape[1]
    for slide in motion.slides[first:last]:
        places = places + np.interp(places, points, slide, period=1)
    stretch = np.gradient(np.concatenate([places[-1:] - 1, places, places[:1] + 1]))[1:-1] * len(places)
    growth = motion.perimeters[last] / motion.perimeters[first]
    weights = motion.dilution / growth + (1 - motion.dilution) * stretch
    modes = size // 2 + 1
    waves = np.exp(-2j * np.pi * places) ** np.arange(modes)[:, None] * weights / len(places)
    spectra = np.fft.rfft(np.concatenate([waves.real, waves.imag]))[:, :modes]
    # The finest mode of an even ring has no phase, and so cannot be carried.
    twice = np.where(np.arange(modes) == 0, 1, 2 * (2 * np.arange(modes) < size))
    return np.hstack([spectra.real * twice, spectra.imag * twice])
