"""Open lines along a stretch of membrane: their geometry, and the brightness along them."""

import math

import numpy as np
from scipy import ndimage

from meinhardt_gui.charts import Array
from meinhardt_gui.contours.filters import interpolated
from meinhardt_gui.contours.sampling import SAMPLE_SPACING, USUAL_BAND_WIDTH, across_band, band_offsets
from meinhardt_gui.contours.settings import OutlineSettings
from meinhardt_gui.contours.window import Window, quantiles
from meinhardt_gui.geometry import Ring
from meinhardt_gui.movie import Image

Line = Ring
"""Points x + iy from one end to the other."""
SHORTEST_LINE = 8.0
# In pixels, as are the next two.
UNCALIBRATED_WIDTH = 7.0
# Points closer together than this were left by a dragged mouse, and not placed one by one.
FREEHAND_STEP = 3.0
STEADYING = 2.0


def length_of(line: Line) -> float:
    return float(np.abs(np.diff(line)).sum())


def along(line: Line, shares: Array) -> Line:
    """The points at these shares of the line's length."""
    arc = np.concatenate([[0], np.abs(np.diff(line)).cumsum()])
    return np.interp(shares * arc[-1], arc, line)


def steadied(line: Line) -> Line:
    """Without the staircase of pixels and the hand's tremor, which would add to its length. The ends stay."""
    even = along(line, np.linspace(0, 1, math.ceil(length_of(line)) + 2))
    reach = min(math.ceil(4 * STEADYING), len(even) - 1)
    padded = np.pad(even, reach, mode="reflect", reflect_type="odd")
    once = ndimage.gaussian_filter1d(padded, STEADYING)
    # Giving back the smooth part of what was taken keeps a curve from shrinking.
    return (once + ndimage.gaussian_filter1d(padded - once, STEADYING))[reach:-reach]


def as_measured(line: Line) -> Line:
    return steadied(line) if len(line) > 4 and np.median(np.abs(np.diff(line))) < FREEHAND_STEP else line


def sideways(line: Line) -> Line:
    """Unit normals, which point outwards if the line runs clockwise round a cell."""
    tangents = np.gradient(line)
    return -1j * tangents / np.maximum(np.abs(tangents), 1e-12)


def line_band(settings: OutlineSettings, pixel_size: float | None) -> tuple[float, float]:
    unit = pixel_size or 1.0
    usual = max(USUAL_BAND_WIDTH / pixel_size, 3.0) if pixel_size else UNCALIBRATED_WIDTH
    width, depth = settings.band_width / unit if settings.band_width else usual, (settings.band_depth or 0.0) / unit
    return -depth - width / 2, -depth + width / 2


def line_positions(line: Line, settings: OutlineSettings) -> int:
    return settings.n_positions or int(np.clip(round(length_of(line) / 2), 16, 400))


def sample_line(
    image: Image, line: Line, band: tuple[float, float], count: int, settings: OutlineSettings
) -> tuple[Array, float]:
    """As `sample`, for `count` equal pieces of a line. Its darker side is background, and the other cytoplasm."""
    width = band[1] - band[0]
    window = Window.around(image, line, max(map(abs, band)) + width + 8)
    steps = count * math.ceil(length_of(line) / count / SAMPLE_SPACING)
    dense = window.from_frame(along(line, (np.arange(steps) + 0.5) / steps))
    across = sideways(dense)[:, None]
    values, saturated = across_band(window.values, dense[:, None] + across * band_offsets(band), count, settings)
    if not (settings.subtract_background or settings.divide_by_cytoplasm):
        return values, saturated
    beside = [dense[:, None] + across * (band_offsets(band) + side * width) for side in (-1, 1)]
    strips = [interpolated(window.values, at) for at in beside]
    outside, inside = sorted(quantiles(strip.mean(axis=1), 0.5)[0] for strip in strips)
    background = outside if settings.subtract_background else 0.0
    if not settings.divide_by_cytoplasm:
        return values - background, saturated
    return (values - background) / (inside - background if inside > background else np.nan), saturated
