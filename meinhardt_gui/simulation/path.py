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
from meinhardt_gui.simulation.machine_code import kernel_of
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.stimulus import next_event, stimulus
from meinhardt_gui.simulation.time_step import choose_time_step

UPDATES_PER_CALL = 10_000_000
"""Grid points times steps between two looks at Stop: about a hundredth of a second."""
NORMALS_AT_ONCE = 2048
VALUES_AT_ONCE = 200_000
PAGE = 4096
LARGEST_CONCENTRATION = 1e100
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
        self._written_out = parameters.is_papers and parameters.noise == "additive"
        self._activator_only = activator_only and parameters.linear
        self._initial = np.array(initial_fields(parameters))
        fields, grid = parameters.model.fields, parameters.grid
        self._starts_negative = self._initial[[not field.signed for field in fields]].min(initial=0) < 0
        # Each field starts at another place in its page. A model of one field has an inhibitor that stays zero.
        rows = max(len(fields), 2)
        pitch = (PAGE * math.ceil((grid + 2) * 8 / PAGE) + PAGE // rows // 64 * 64) // 8
        memory = aligned(rows * pitch, np.float64).reshape(rows, pitch)
        self._fields = memory[: len(fields), :grid]
        self._ring = stepper.Ring(
            activator=memory[0, : grid + 2],
            inhibitor=memory[1, : grid + 2],
            pitch=pitch,
            constants=np.zeros(0),
            signal=np.zeros(2 * grid),
            lanes=aligned(2 * stepper.LANES, np.uint64, PAGE // 4),
            bits=np.zeros(0, np.uint64),
            normals=np.zeros(0, np.float32),
            counters=aligned(3, np.int64),
        )
        self._noisy: tuple[bool, ...] = ()
        self._steps_per_call = max(UPDATES_PER_CALL // grid, 1)
        self.restart(stream)

    def restart(self, stream: Sequence[int] = ()) -> None:
        """Go back to time zero, with the noise of another stream."""
        ring = self._ring
        ring.lanes[:] = seeded_lanes(self.parameters.seed, stream)
        ring.counters[:] = 0 if self._starts_negative else -1
        ring.counters[stepper.STEPS] = 0
        self._fields[:], self._length = self._initial, self.parameters.length
        self._meet_event()

    def set_fields(self, fields: Array, length: float) -> None:
        """Go on from these concentrations, on a ring of this length."""
        self._fields[:] = np.roll(fields, -self.steps, axis=1)
        for row, field in zip(self._fields, self.parameters.model.fields, strict=True):
            if field.uniform:
                row[:] = row.mean()
        if length != self._length:
            self._length = length
            self._set_coefficients()

    def _meet_event(self) -> None:
        """Take up the parameters and the stimulus that hold from this step on."""
        parameters, step = self.parameters, self.time_step
        made = [change.time for change in parameters.changes if round(change.time / step) <= self.steps]
        self._now = now = parameters.at(max(made, default=0))
        self._event = next_event(parameters, self.steps, step)
        signal = stimulus(now, self.steps, step)
        if self._written_out:
            signal = (0.0 if now.linear else now.activator_decay) * signal * step
        self._ring.signal.reshape(2, -1)[:] = signal
        noisy = tuple(bool(now.constants.get(field.noise)) for field in now.model.fields)
        if noisy != self._noisy:
            self._noisy = noisy
            draws = now.grid * max(1 + noisy[1] if self._written_out else sum(noisy), 1)
            words = stepper.BLOCK * math.ceil(max(NORMALS_AT_ONCE // draws, 1) * draws / (2 * stepper.BLOCK))
            bits, normals = aligned(words, np.uint64), aligned(2 * words, np.float32, PAGE // 2)
            self._ring = self._ring._replace(bits=bits, normals=normals)
            if self.steps:
                stepper.fill_bits(self._ring.lanes, bits)
                stepper.box_muller(bits.view(np.int32), normals)
        self._set_coefficients()

    def _set_coefficients(self) -> None:
        now, spacing = self._now, self._length / self._now.grid
        if self._written_out:
            self._coefficients = _coefficients(now, self.time_step, spacing, self._activator_only)
            return
        kernel = kernel_of(now.model, self._noisy, now.noise == "multiplicative")
        self._ring = self._ring._replace(constants=kernel.constants(now.model, now.constants, self.time_step, spacing))
        self._coefficients = stepper.Coefficients(kernel=kernel.function.address, noises=sum(self._noisy))

    def _room(self) -> int:
        """How many steps one call may take."""
        if self.steps >= self._event:
            self._meet_event()
        return int(min(self._steps_per_call, self._event - self.steps))

    @property
    def fields(self) -> Array:
        return np.roll(self._fields, self.steps, axis=1)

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
        """When any concentration was first below zero anywhere, at any step."""
        step = int(self._ring.counters[stepper.FIRST_NEGATIVE])
        return None if step < 0 else step * self.time_step

    def steps_in(self, interval: float) -> int:
        return max(round(interval / self.time_step), 1)

    def advance(self, steps: int, monitor: Monitor = UNWATCHED) -> None:
        while steps > 0:
            monitor.check()
            now = min(self._room(), steps)
            stepper.advance(self._ring, self._coefficients, now)
            steps -= now
        self._check_finite()

    def record(self, stride: int, frames: Array | stepper.Singles, monitor: Monitor = UNWATCHED) -> None:
        """Fill each row of `frames` with the activator after a further `stride` steps."""
        while len(frames):
            monitor.check()
            if at_once := self._room() // stride:
                stepper.record(self._ring, self._coefficients, stride, frames[:at_once])
            else:
                self.advance(stride, monitor)
                frames[0] = self.activator
            frames = frames[max(at_once, 1) :]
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
            # After an event between two looks, a short one brings them back to their usual times.
            room = self._room()
            gap = min(stride - self.steps % stride, room)
            looks = min(room // stride, math.ceil((end - self.steps) / stride)) if gap == stride else 1
            step = stepper.advance_until(self._ring, self._coefficients, gap, looks, doubled, level, check_stride)
        self._check_finite()
        return math.inf if step > end else step * self.time_step

    def _check_finite(self) -> None:
        if not np.abs(self._fields).max() < LARGEST_CONCENTRATION:
            raise SettingsError(
                f"The concentrations grew without limit, or ceased to be numbers, before t = {self.time:.4g} s. "
                "Choose a shorter time step, or rates closer to the model's own."
            )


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
