"""Which pixels are cell: a rough outline, good to a pixel or two, which `edge` then moves onto the cortex."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from meinhardt_gui.contours.filters import Picture, blurred, straightened
from meinhardt_gui.contours.morphology import Mask, boundary, filled, labelled, without_holes
from meinhardt_gui.contours.window import Window, quantiles
from meinhardt_gui.geometry import Ring, clockwise, evenly_spaced, perimeter, signed_area
from meinhardt_gui.movie import Image

N_POINTS = 128
# Cells are binned until their radius is under twice this many pixels.
WORKING_RADIUS = 30
# The blur is widened until the dim side of the cell stands this far above its own noise.
SIGNAL_TO_NOISE = 5.0
# Anything smaller than this share of the cell is a speck or a filopodium, not another cell.
SMALLEST_NEIGHBOUR = 0.15
# A background that varies by less than this share of the cell's dim side cannot move the outline.
UNEVEN = 0.1
_EIGHT_STEPS = np.linspace(0, 1, 8)


@dataclass(frozen=True, eq=False)
class Blob:
    """A cell as one frame shows it. `level` is the brightness of its dim side above the `background`."""

    ring: Ring
    level: float = 0.0
    background: float = 0.0
    at_border: bool = False
    tilt: complex = 0j
    """How much the background rises with each pixel along x and y, from its value at the frame's origin."""
    beside: tuple[Ring, ...] = ()
    """The cells that it touches."""

    @cached_property
    def area(self) -> float:
        return abs(signed_area(self.ring))

    @property
    def radius(self) -> float:
        return math.sqrt(self.area / math.pi)

    @cached_property
    def centre(self) -> complex:
        return complex(self.ring.mean())

    @property
    def thickness(self) -> float:
        """The radius of a disc, and the width of a thin strip."""
        return 2 * self.area / perimeter(self.ring)

    def surroundings(self, image: Image, ring: Ring, margin: float, binning: int) -> tuple[Window, Picture]:
        """The window that reaches `margin` binned pixels beyond a ring, and its values above the background."""
        window = Window.around(image, ring, margin * binning, binning)
        return window, self.above_background(window)

    def above_background(self, window: Window) -> Picture:
        values = window.values - np.float32(self.background)
        return values - _slope(window, self.tilt) if self.tilt else values


@dataclass(frozen=True)
class Scale:
    """How coarsely a cell must be looked at: its pixels are binned, then blurred by `blur` binned pixels."""

    binning: int
    blur: float
    is_clear: bool
    """Whether that blur is enough. More would wipe out the cell's shape."""

    @classmethod
    def suiting(cls, image: Image, cell: Blob) -> "Scale":
        binning = max(int(cell.radius / WORKING_RADIUS), 1)
        window = Window.around(image, cell.ring, cell.radius / 2, binning)
        inside = window.inside(cell.ring)
        # Pixels two apart share little optical blur, so their difference is mostly noise. Its lower half of
        # 8 x 8 tiles leaves out the bright cortex, where it is mostly signal.
        squares = (window.values[:, 2:] - window.values[:, :-2]) ** 2 / 2
        variances = ndimage.uniform_filter(squares, 8)[inside[:, 1:-1]]
        noise = math.sqrt(max(quantiles(variances, 0.4)[0], 0.0)) if variances.size else 0.0
        needed = SIGNAL_TO_NOISE * noise / max(cell.level, 1e-30) / math.sqrt(4 * math.pi)
        most = max(cell.radius / binning / 6, 1.0)
        return cls(binning, min(max(needed, 1.0), most), needed <= most)


@dataclass(frozen=True, eq=False)
class Sighting:
    """The cell that best continues an earlier one, and the other cells near it."""

    window: Window
    cell: Blob | None
    others: tuple[Blob, ...] = ()
    mask: Mask | None = None
    """The cell's pixels in the window."""


def segment(image: Image, guide: Blob, scale: Scale, sensitivity: float, reach: float = 0.8) -> Sighting:
    """Outline the cell that lies about where `guide` does, looking `reach` times its radius beyond it.

    The threshold is set by the cell's dim side, and bright parts are capped before blurring. Otherwise a cortex
    that is bright on one side would be taken for the whole cell, or would swell that side with its halo.
    """
    margin = reach * guide.radius + 3 * scale.blur * scale.binning
    # What is about to be blurred this much loses nothing by being binned further, and that is far quicker.
    coarser = max(int(scale.blur / 1.1), 1)
    blur = scale.blur / coarser
    window = Window.around(image, guide.ring, margin, scale.binning * coarser)
    inside = window.inside(guide.ring)
    if inside.all() or not inside.any():
        return Sighting(window, None)
    fine = blurred(window.values, blur / 2)
    smooth = blurred(fine, blur * 0.87)
    low, background = quantiles(smooth[~inside][::3], 0.1, 0.4)
    level = _dim_side(smooth, inside, window.from_frame(guide.ring), blur, background)
    tilt = _tilt(window, smooth, ~inside) if background - low > UNEVEN * level else 0j
    if tilt:
        slope = _slope(window, tilt)
        fine, smooth = fine - slope, smooth - slope
        low, background = quantiles(smooth[~inside][::3], 0.1, 0.4)
        level = _dim_side(smooth, inside, window.from_frame(guide.ring), blur, background)
    if level <= 3 * (background - low):
        return Sighting(window, None)
    capped = blurred(np.minimum(fine, background + 2.5 * level), blur * 0.87)
    bright = without_holes(capped > background + 0.9 * (1 - sensitivity) * level)
    labels, areas, overlaps = labelled(bright, inside)
    large = np.flatnonzero(areas[1:] >= SMALLEST_NEIGHBOUR * np.count_nonzero(inside)) + 1
    masks = [labels == label for label in sorted(large, key=lambda label: -overlaps[label])]
    blobs = [Blob(traced(mask, window), level, background, touches_border(mask, window, image), tilt) for mask in masks]
    if not blobs or not overlaps[large].any():
        return Sighting(window, None, tuple(blobs))
    return Sighting(window, blobs[0], tuple(blobs[1:]), masks[0])


def _tilt(window: Window, smooth: Picture, outside: Mask) -> complex:
    """The slope of uneven lighting, if a slope accounts for most of the unevenness round the cell."""
    places, values = window.places[::3, ::3][outside[::3, ::3]], smooth[::3, ::3][outside[::3, ::3]]
    if len(values) < 30:
        return 0j
    terms = np.column_stack([places.real, places.imag, np.ones(len(places))])
    ground = np.ones(len(values), dtype=bool)
    for _ in range(3):
        plane = np.linalg.lstsq(terms[ground], values[ground], rcond=None)[0]
        left = values - terms @ plane
        # Whatever is brighter than the plane may be another cell.
        low, middle = quantiles(left, 0.1, 0.4)
        ground = left <= middle + 2 * (middle - low)
    return complex(plane[0], plane[1]) if middle - low < 0.6 * np.ptp(quantiles(values, 0.1, 0.4)) else 0j


def _slope(window: Window, tilt: complex) -> Picture:
    return (window.places * tilt.conjugate()).real.astype(np.float32)


def _dim_side(smooth: Picture, inside: Mask, ring: Ring, blur: float, background: float) -> float:
    """The cytoplasm's brightness, or a share of the rim's dimmer part where the probe leaves the cytoplasm dark."""
    rim = straightened(smooth, ring[::2], _EIGHT_STEPS * (4 * blur + 3) - 3 * blur - 2).max(axis=1)
    return max(quantiles(smooth[inside][::2], 0.4)[0] - background, 0.6 * (quantiles(rim, 0.15)[0] - background))


def has_waist(cell: Blob) -> bool:
    """Whether a shape has two bodies joined by a much narrower part."""
    ring = (cell.ring - complex(cell.ring.real.min(), cell.ring.imag.min())) * WORKING_RADIUS / cell.radius + (2 + 2j)
    depth = ndimage.distance_transform_edt(filled(ring, (int(ring.imag.max()) + 3, int(ring.real.max()) + 3)))
    depth /= depth.max()
    for share in 0.3, 0.45, 0.6, 0.75:
        labels, count = ndimage.label(depth > share)
        if count > 1 and sorted(ndimage.maximum(depth, labels, range(1, count + 1)))[-2] > share + 0.15:
            return True
    return False


def traced(mask: Mask, window: Window, count: int = N_POINTS) -> Ring:
    """The outer boundary of a mask of the window, in the frame's pixels."""
    return window.to_frame(evenly_spaced(clockwise(boundary(mask)), count))


def touches_border(mask: Mask, window: Window, image: Image) -> bool:
    """Whether a mask of the window reaches the edge of the frame itself, or its padding."""
    shape = image.shape
    if np.ma.isMaskedArray(image):
        edge = window.places[ndimage.binary_dilation(mask) & ~mask]
        if np.ma.getmaskarray(image)[edge.imag.round().astype(int), edge.real.round().astype(int)].any():
            return True
    height, width = (size * window.binning for size in mask.shape)
    return bool(
        (window.top == 0 and mask[0].any())
        or (window.left == 0 and mask[:, 0].any())
        or (window.top + height > shape[0] - window.binning and mask[-1].any())
        or (window.left + width > shape[1] - window.binning and mask[:, -1].any())
    )
