"""One path of the model, to be stepped at the caller's pace."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.simulation import stepper
from meinhardt_gui.simulation.initial import initial_fields
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.time_step import choose_time_step

UPDATES_PER_CALL = 10_000_000
"""Grid points times steps between two looks at Stop: about a hundredth of a second."""
NORMALS_AT_ONCE = 2048
VALUES_AT_ONCE = 200_000
PAGE = 4096
LOOK_EVERY = 0.05
"""Seconds between looks for a crossing. In a longer time, a noisy path could cross and fall back unseen."""


def aligned(size: int, dtype: DTypeLike, offset: int = 0) -> NDArray[Any]:
    """Zeros that start `offset` bytes into a page, and share no cache line with another thread's data.

    A load waits for any recent store to the same place in another page, so a loop's input and output are set apart.
    """
    length = size * np.dtype(dtype).itemsize
    memory = np.zeros(length + 2 * PAGE, np.uint8)
    start = (offset - memory.ctypes.data) % PAGE
    return memory[start : start + length].view(dtype)


def seeded_lanes(seed: int, stream: Sequence[int] = ()) -> stepper.Words:
    """The generator's state. Each `stream` of a seed is independent of the others."""
    return np.random.PCG64(np.random.SeedSequence(seed, spawn_key=tuple(stream))).random_raw(2 * stepper.LANES)


class SamplePath:
    """The state of one path. It holds no history.

    `activator_only` skips the inhibitor in the linear case, where it has no effect on the activator.
    """

    def __init__(self, parameters: Parameters, stream: Sequence[int] = (), activator_only: bool = False) -> None:
        self.parameters = parameters
        self.time_step = choose_time_step(parameters)
        self._activator_only = activator_only and parameters.linear
        self._initial = initial_fields(parameters)
        self._starts_negative = min(field.min() for field in self._initial) < 0
        grid = parameters.grid
        draws = 2 * grid if parameters.inhibitor_noise else grid
        words = stepper.BLOCK * math.ceil(max(NORMALS_AT_ONCE // draws, 1) * draws / (2 * stepper.BLOCK))
        self._ring = stepper.Ring(
            activator=aligned(grid + 2, np.float64),
            inhibitor=aligned(grid + 2, np.float64, PAGE // 2),
            signal=np.tile(_signal(parameters) * self.time_step, 2),
            lanes=aligned(2 * stepper.LANES, np.uint64, PAGE // 4),
            bits=aligned(words, np.uint64),
            normals=aligned(2 * words, np.float32, PAGE // 2),
            counters=aligned(3, np.int64),
        )
        self._steps_per_call = max(UPDATES_PER_CALL // grid, 1)
        self.restart(stream)

    def restart(self, stream: Sequence[int] = ()) -> None:
        """Go back to time zero, with the noise of another stream."""
        ring = self._ring
        ring.lanes[:] = seeded_lanes(self.parameters.seed, stream)
        ring.counters[:] = 0 if self._starts_negative else -1
        ring.counters[stepper.STEPS] = 0
        self.set_fields(*self._initial, self.parameters.length)

    def set_fields(self, activator: Array, inhibitor: Array, length: float) -> None:
        """Go on from these concentrations, on a ring of this length."""
        self._ring.activator[:-2] = np.roll(activator, -self.steps)
        self._ring.inhibitor[:-2] = np.roll(inhibitor, -self.steps)
        spacing = length / self.parameters.grid
        self._coefficients = _coefficients(self.parameters, self.time_step, spacing, self._activator_only)

    @property
    def steps(self) -> int:
        return int(self._ring.counters[stepper.STEPS])

    @property
    def time(self) -> float:
        return self.steps * self.time_step

    @property
    def activator(self) -> Array:
        return np.roll(self._ring.activator[:-2], self.steps)

    @property
    def inhibitor(self) -> Array:
        return np.roll(self._ring.inhibitor[:-2], self.steps)

    @property
    def first_negative_time(self) -> float | None:
        """When either concentration was first below zero anywhere, at any step."""
        step = int(self._ring.counters[stepper.FIRST_NEGATIVE])
        return None if step < 0 else step * self.time_step

    def steps_in(self, interval: float) -> int:
        return max(round(interval / self.time_step), 1)

    def advance(self, steps: int, monitor: Monitor = UNWATCHED) -> None:
        for done in range(0, steps, self._steps_per_call):
            monitor.check()
            stepper.advance(self._ring, self._coefficients, min(self._steps_per_call, steps - done))
        self._check_finite()

    def record(self, stride: int, frames: Array | stepper.Singles, monitor: Monitor = UNWATCHED) -> None:
        """Fill each row of `frames` with the activator after a further `stride` steps."""
        at_once = self._steps_per_call // stride
        if at_once == 0:
            for frame in frames:
                self.advance(stride, monitor)
                frame[:] = self.activator
            return
        for done in range(0, len(frames), at_once):
            monitor.check()
            stepper.record(self._ring, self._coefficients, stride, frames[done : done + at_once])
        self._check_finite()

    def mean_activator(self, steps: int, monitor: Monitor = UNWATCHED) -> Array:
        """Take `steps` steps, and return the trapezoid mean of the activator over them."""
        first = self.activator
        if steps == 0:
            return first
        total = first / 2
        at_once = max(VALUES_AT_ONCE // len(first), 1)
        for done in range(0, steps, at_once):
            fields = np.empty((min(at_once, steps - done), len(first)))
            self.record(1, fields, monitor)
            total += fields.sum(axis=0)
        return (total - fields[-1] / 2) / steps

    def time_to_reach(self, weights: Array, level: float, check_every: float, monitor: Monitor = UNWATCHED) -> float:
        """Step until `weights` · A reaches `level`, and return that time, or infinity if the duration ends first.

        The result is NaN if a concentration is negative before then in a frame taken `check_every` so many seconds,
        or at any step if that is 0.
        """
        stride = min(self.steps_in(LOOK_EVERY), self._steps_per_call)
        check_stride = stride * max(round(self.steps_in(check_every) / stride), 1) if check_every else 0
        doubled = np.concatenate([weights, weights])
        end = self.steps_in(self.parameters.duration)
        step = math.inf
        while math.isinf(step) and self.steps < end:
            monitor.check()
            looks = min(self._steps_per_call // stride, math.ceil((end - self.steps) / stride))
            step = stepper.advance_until(self._ring, self._coefficients, stride, looks, doubled, level, check_stride)
        self._check_finite()
        return math.inf if step > end else step * self.time_step

    def _check_finite(self) -> None:
        if not math.isfinite(self._ring.activator[:-2].sum()):
            raise SettingsError(
                f"The concentrations grew without limit before t = {self.time:.4g} s. "
                "Choose a shorter time step, or rates closer to the paper's."
            )


def _signal(parameters: Parameters) -> Array:
    if parameters.linear:
        return np.zeros(parameters.grid)
    angles = 2 * np.pi * np.arange(parameters.grid) / parameters.grid
    return parameters.activator_decay * (1 - parameters.signal_strength * np.cos(angles))


def _coefficients(parameters: Parameters, step: float, spacing: float, activator_only: bool) -> stepper.Coefficients:
    spread = step / spacing**2
    kick = math.sqrt(step / spacing)
    decay = 0.0 if parameters.linear else parameters.activator_decay
    return stepper.Coefficients(
        activator_keep=1 - 2 * spread * parameters.activator_diffusivity - step * decay,
        activator_spread=spread * parameters.activator_diffusivity,
        activator_kick=kick * parameters.activator_noise,
        inhibitor_keep=1 - 2 * spread * parameters.inhibitor_diffusivity - step * parameters.inhibitor_decay,
        inhibitor_spread=spread * parameters.inhibitor_diffusivity,
        inhibitor_kick=kick * parameters.inhibitor_noise,
        inhibitor_production=step * parameters.inhibitor_production,
        activator_production=parameters.activator_production,
        saturation=parameters.saturation,
        michaelis_constant=parameters.michaelis_constant,
        activator_only=activator_only,
    )
