"""The outside signal S = 1 + a cos(2π (x − x₀) / L), and the steps at which it or a parameter changes."""

import math

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.simulation.parameters import Parameters

MOVES_A_TURN = 1000
"""A moving stimulus goes round the cell in this many small jumps."""


def stimulus(parameters: Parameters, steps: int, step: float) -> Array:
    """From this step until the next event."""
    on, off, reversal = _switches(parameters, step)
    if not on <= steps < off:
        return np.ones(parameters.grid)
    turns = parameters.stimulus_place - 0.5 + 0.5 * (steps >= reversal)
    if stride := _stride(parameters, step):
        turns += ((steps - on) // stride + 0.5) * stride * step * parameters.stimulus_speed / parameters.length
    angles = 2 * np.pi * np.arange(parameters.grid) / parameters.grid
    return 1 - parameters.signal_strength * np.cos(angles - 2 * np.pi * turns)


def next_event(parameters: Parameters, steps: int, step: float) -> float:
    """The first later step at which something changes, or infinity."""
    on, off, _ = switches = _switches(parameters, step)
    events = [*switches, *(round(change.time / step) for change in parameters.changes)]
    if on <= steps < off and (stride := _stride(parameters, step)):
        events.append(steps + stride - (steps - on) % stride)
    return min((event for event in events if event > steps), default=math.inf)


def _switches(parameters: Parameters, step: float) -> list[float]:
    times = parameters.stimulus_on, parameters.stimulus_off, parameters.stimulus_reversal
    return [math.inf if time is None else round(time / step) for time in times]


def _stride(parameters: Parameters, step: float) -> int:
    travel = abs(parameters.stimulus_speed) * step / parameters.length
    return max(round(1 / (MOVES_A_TURN * travel)), 1) if travel > 1e-15 else 0
