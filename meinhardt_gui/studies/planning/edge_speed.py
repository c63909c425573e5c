"""How vigorously the cell of a trial recording crawls."""

import math

import numpy as np

from meinhardt_gui.geometry import ring_of
from meinhardt_gui.recording import Recording
from meinhardt_gui.simulation.amoeba import FASTEST, apparent_speed

FAULTY = 5
"""A frame whose edge moves this many times as fast as usual has a faulty outline, which would outweigh the rest."""
HEADROOM = 0.98
"""Keeps a speed within the simulator's range after it and the contour length are rounded to three digits."""


def edge_speed_of(recording: Recording) -> float | None:
    """The edge speed at which the simulator's amoeba, filmed as this cell was, seems to move as fast.

    The speed along the normal n is v = (X_next − X) · n / dt, and its root mean square is matched. None if no two
    successive frames have outlines.
    """
    from scipy.optimize import brentq

    if recording.outlines is None:
        return None
    rings, intervals = ring_of(recording.outlines), np.diff(recording.times)
    halfway = (rings[1:] + rings[:-1]) / 2
    tangents = np.roll(halfway, -1, axis=1) - np.roll(halfway, 1, axis=1)
    across = (np.diff(rings, axis=0) * np.exp(-1j * np.angle(tangents))).imag
    squares = np.mean(across**2, axis=1) / intervals**2
    if np.isnan(squares).all():
        return None
    seen = math.sqrt(np.mean(squares[squares <= FAULTY**2 * np.nanmedian(squares)]))

    def excess(speed: float) -> float:
        return apparent_speed(recording.length, speed, float(np.median(intervals))) - seen

    fastest = HEADROOM * FASTEST * recording.length
    return fastest if excess(fastest) < 0 else float(brentq(excess, 0, fastest))
