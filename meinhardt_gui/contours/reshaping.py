"""What a drag and a stroke of the mouse do to an outline."""

import numpy as np

from meinhardt_gui.contours.lines import length_of, steadied
from meinhardt_gui.contours.segmentation import N_POINTS
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.geometry import Ring, clockwise, evenly_spaced, perimeter, signed_area, smoothed

# As shares of the outline's length: the stretch that follows a short drag, and how near a stroke's ends must be.
LEAST_PULL, NEAR = 0.02, 0.04
FINE = 4 * N_POINTS


def pulled(ring: Ring, grip: complex, to: complex) -> Ring:
    """With the point nearest `grip` moved as the mouse has. The further it goes, the more of its neighbours follow."""
    ring = evenly_spaced(ring, FINE)
    steps = (np.arange(FINE) - np.abs(ring - grip).argmin() + FINE // 2) % FINE - FINE // 2
    width = max(LEAST_PULL, 0.3 * abs(to - grip) / perimeter(ring)) * FINE
    return ring + (to - grip) * np.exp(-0.5 * (steps / width) ** 2)


def redrawn(ring: Ring | None, stroke: Ring) -> Ring:
    """A stroke from the outline back to it replaces the stretch between its ends. A loop replaces all of it."""
    if length_of(stroke) < 4:
        raise SettingsError("Hold the mouse button down, and draw along the cell's edge.")
    stroke = steadied(stroke)
    is_loop = abs(stroke[0] - stroke[-1]) < 0.25 * length_of(stroke)
    if ring is not None:
        ring = evenly_spaced(ring, FINE)
        apart = np.abs(ring - stroke[[0, -1], None])
        # A stroke round a thin protrusion also ends near its start, but holds little of the cell.
        is_loop &= abs(signed_area(stroke)) > 0.3 * abs(signed_area(ring)) or apart.min() > NEAR * perimeter(ring)
        if not is_loop and apart.min(axis=1).max() < max(2 * NEAR * perimeter(ring), 4):
            start, end = apart.argmin(axis=1)
            from_end, steps = np.roll(ring, -end), (start - end) % FINE
            ways_back = from_end[1:steps], from_end[:steps:-1]
            joined = (np.concatenate([stroke, back]) for back in ways_back)
            return _finished(max(joined, key=lambda each: abs(signed_area(each))))
    if not is_loop:
        raise SettingsError("Draw all the way round the cell, or start and end on its outline to redraw a part.")
    return _finished(stroke)


def _finished(ring: Ring) -> Ring:
    return smoothed(evenly_spaced(clockwise(ring), FINE), 0.7)
