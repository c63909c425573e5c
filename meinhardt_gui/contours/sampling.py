"""Reading the brightness of a band along an outline, in one frame alone: the signal is never smoothed in time."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from meinhardt_gui.contours.filters import Picture, along_normals, blurred, interpolated
from meinhardt_gui.contours.settings import OutlineSettings
from meinhardt_gui.contours.window import Window, quantiles
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.formatting import number
from meinhardt_gui.geometry import Ring, evenly_spaced, perimeter, signed_area
from meinhardt_gui.jit import compiled
from meinhardt_gui.movie import Image

# A cortex is about a micron thick, and the band must also forgive the outline's error.
USUAL_BAND_WIDTH = 2.0
# In pixels. Each sample is spread over three, so every pixel of the band counts about equally.
SAMPLE_SPACING = 1.0
PEAK_BLUR = 1.2
TOP_VALUES = tuple(2**bits - 1 for bits in (8, 12, 14, 16))


def band_for(ring: Ring, settings: OutlineSettings, pixel_size: float | None) -> tuple[float, float]:
    """The band's inner and outer edge in pixels outwards from the outline, for a cell of this size."""
    unit = pixel_size or 1.0
    radius = _radius(ring)
    usual = min(USUAL_BAND_WIDTH / pixel_size, 0.5 * radius) if pixel_size else 0.3 * radius
    width = settings.band_width / unit if settings.band_width else max(usual, 3.0)
    depth = width / 5 if settings.band_depth is None else settings.band_depth / unit
    if abs(depth) + width / 2 > max(1.5 * radius, 5):
        raise SettingsError(
            f"The band reaches {number((abs(depth) + width / 2) * unit)} {'µm' if pixel_size else 'pixels'} from the "
            f"outline, but the cell's radius is only {number(radius * unit)}. Reduce the band's width or depth."
        )
    return -depth - width / 2, -depth + width / 2


def positions_for(ring: Ring, settings: OutlineSettings) -> int:
    """About one position for every two pixels, which is all the detail that a microscope's picture holds."""
    return settings.n_positions or int(np.clip(8 * round(2 * math.pi * _radius(ring) / 16), 32, 400))


def sample(
    image: Image, ring: Ring, band: tuple[float, float], count: int, settings: OutlineSettings
) -> tuple[NDArray[np.float64], float]:
    """The band's brightness at `count` positions, and the share of them that reach the camera's top value.

    The values are NaN if there is no cytoplasm to divide by.
    """
    length = perimeter(ring)
    window = Window.around(image, ring, max(band[1], 0) + 8 + (length / 8 if settings.subtract_background else 0))
    local = window.from_frame(ring)
    along = math.ceil(length / count / SAMPLE_SPACING)
    dense = evenly_spaced(local, count * along, -(along - 1) / (2 * count * along))
    places = along_normals(dense, band_offsets(band))
    values, saturated = across_band(window.values, places, count, settings)
    if not (settings.subtract_background or settings.divide_by_cytoplasm):
        return values, saturated
    inside = window.inside(ring)
    background = _background(window, inside) if settings.subtract_background else 0.0
    values -= background
    if settings.divide_by_cytoplasm:
        depth = ndimage.distance_transform_edt(inside)
        cytoplasm = window.values[depth > min(-band[0], 0.5 * depth.max())]
        brightness = float(cytoplasm.mean()) - background if cytoplasm.size else 0.0
        values = values / brightness if brightness > 0 else np.full(count, np.nan)
    return values, saturated


def band_offsets(band: tuple[float, float]) -> NDArray[np.float64]:
    across = math.ceil((band[1] - band[0]) / SAMPLE_SPACING)
    return band[0] + (np.arange(across) + 0.5) / across * (band[1] - band[0])


def across_band(
    picture: Picture, places: Ring, count: int, settings: OutlineSettings
) -> tuple[NDArray[np.float64], float]:
    """From places along x across the band to `count` values, and the share that reach the camera's top value."""

    # Unblurred, the peak of sparse photons would be a single photon.
    smooth = blurred(picture, PEAK_BLUR) if settings.across_band == "peak" else picture
    # Linear interpolation dims a thin line that falls between pixels, and so would print the pixel grid on the cell.
    # A quadratic B-spline blurs equally everywhere.
    values = _summed_up(interpolated(smooth, places, 2), count, settings.across_band == "peak")
    top = picture.max()
    return values, float(np.mean(interpolated(picture, places, 0).max(axis=1) == top)) if top in TOP_VALUES else 0.0


@compiled()
def _summed_up(samples: Picture, count: int, peak: bool) -> NDArray[np.float64]:
    """Each position's mean profile gives its mean, or the top of the parabola through its brightest three samples."""
    along, across = len(samples) // count, samples.shape[1]
    values, profile = np.empty(count), np.empty(across)
    for position in range(count):
        best, total = 0, 0.0
        for step in range(across):
            profile[step] = 0
            for row in range(position * along, (position + 1) * along):
                profile[step] += samples[row, step] / along
            best, total = step if profile[step] > profile[best] else best, total + profile[step]
        values[position] = profile[best] if peak else total / across
        if peak and 0 < best < across - 1:
            before, after = profile[best - 1], profile[best + 1]
            bend = 2 * profile[best] - before - after
            if bend > 0:
                values[position] += (after - before) ** 2 / (8 * bend)
    return values


def _radius(ring: Ring) -> float:
    """From the area, which unlike the perimeter is the same for a rough outline and a finished one."""
    return math.sqrt(abs(signed_area(ring)) / math.pi)


def _background(window: Window, inside: NDArray[np.bool_]) -> float:
    """The median of local means outside the cell: a plain median is zero when photons are sparse."""
    clear = ~ndimage.maximum_filter(inside, 15)
    return quantiles(ndimage.uniform_filter(window.values, 9)[clear], 0.5)[0] if clear.any() else 0.0
