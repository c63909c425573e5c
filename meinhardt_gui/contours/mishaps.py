"""What can be wrong with one frame, as far as its own picture shows."""

from meinhardt_gui.contours.filters import blurred
from meinhardt_gui.contours.segmentation import Blob, Sighting
from meinhardt_gui.contours.window import Window, quantiles
from meinhardt_gui.geometry import Ring, normals
from meinhardt_gui.movie import Image

# As a share of the cell's area.
SMALLEST_FLOOD = 0.02
# As a share of the cell's light. Haze does not count, but only what is brighter than the cytoplasm.
CUT_OFF = 0.01


def flooded(image: Image, cell: Blob) -> float:
    """The saturated area just outside a cell, as a share of its own. A laser's pulse spills out; a cortex does not."""
    window = Window.around(image, cell.ring, 0.4 * cell.radius)
    top = window.values.max()
    at_top = window.values == top
    if at_top.sum() < SMALLEST_FLOOD * cell.area or top < cell.background + 2 * cell.level:
        return 0.0
    share = float((at_top & ~window.inside(cell.ring + (1 + cell.radius / 20) * normals(cell.ring))).sum()) / cell.area
    return share if share >= SMALLEST_FLOOD else 0.0


def is_blank(image: Image, cell: Blob) -> bool:
    """Whether nothing in the whole frame comes near a cell's brightness."""
    coarse = Window.whole(image, min(max(round(cell.radius / 2), 1), *image.shape)).values
    middle, brightest = quantiles(coarse, 0.5, 1.0)
    return brightest - middle < 0.15 * cell.level


def leaves_light_outside(sighting: Sighting, ring: Ring) -> bool:
    """Whether much of the light that hangs together with the cell lies well beyond its outline."""
    cell, window = sighting.cell, sighting.window
    if cell is None or sighting.mask is None:
        return False
    beyond = sighting.mask & ~window.inside(ring + max(0.15 * cell.radius, 3 * window.binning) * normals(ring))
    if not beyond.any():
        return False
    light = blurred(cell.above_background(window), 0.8)
    return bool(light[beyond & (light > 1.5 * cell.level)].sum() > CUT_OFF * light[sighting.mask].sum())
