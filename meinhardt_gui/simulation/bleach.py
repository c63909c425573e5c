"""The molecules that a pulse of light has darkened.

They still take part in the cell's chemistry, so the activator's path is unchanged. They diffuse and are removed as all
others are, and whatever is made afterwards is bright, so ∂B/∂t = D_A ∂²B/∂x² − r_A B and the camera sees A − B.
"""

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.simulation.cortex import Move
from meinhardt_gui.simulation.parameters import Parameters


def spot(activator: Array, perimeter: float, width: float, place: float | None) -> Array:
    """The pulse's strength from 0 to 1: flat on top with soft edges, as a scanned region is."""
    fractions = np.arange(len(activator)) / len(activator)
    away = ((fractions - (fractions[activator.argmax()] if place is None else place) + 0.5) % 1 - 0.5) * perimeter
    return 0.5 ** ((2 * away / width) ** 4)


class Darkened:
    """B on the activator's own grid, from the time of the pulse on."""

    def __init__(self, parameters: Parameters, field: Array, time: float) -> None:
        self._diffusivity = parameters.activator_diffusivity
        self._removal = 0.0 if parameters.linear else parameters.activator_decay
        self._field, self._time = field, time

    def at(self, time: float, perimeter: float) -> Array:
        """Solved exactly, for a contour that has kept its shape since the last move."""
        modes = np.fft.rfft(self._field)
        rates = self._diffusivity * (2 * np.pi * np.arange(len(modes)) / perimeter) ** 2 + self._removal
        return np.fft.irfft(modes * np.exp(-rates * (time - self._time)), len(self._field))

    def follow(self, move: Move, time: float) -> None:
        self._field, self._time = move.carry(self.at(time, move.start.perimeter)), time


def passive_label(diffusivity: float, exchange: float, length: float) -> Parameters:
    """An activator with no feedback, which only diffuses and is exchanged round an even brightness of 1."""
    return Parameters(
        activator_diffusivity=diffusivity,
        activator_decay=exchange,
        activator_noise=0.01,
        activator_production=1,
        saturation=1,
        michaelis_constant=1,
        signal_strength=0,
        inhibitor_diffusivity=0,
        inhibitor_production=0,
        length=length,
        initial="profile",
        activator_profile=(1.0,),
    )
