"""Reading the brightness of a band along an outline, in one frame alone: the signal is never smoothed in time."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from meinhardt_gui.contours.settings import OutlineSettings
from meinhardt_gui.contours.window import Picture, Window, blurred, quantiles
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.formatting import number
from meinhardt_gui.geometry import Ring, evenly_spaced, normals, perimeter, signed_area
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
    places = dense[:, None] + normals(dense)[:, None] * band_offsets(band)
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

    def read(values: Picture, order: int) -> Picture:
        return ndimage.map_coordinates(values, [places.imag, places.real], order=order, mode="nearest", prefilter=False)

    # Unblurred, the peak of sparse photons would be a single photon.
    smooth = blurred(picture, PEAK_BLUR) if settings.across_band == "peak" else picture
    # Linear interpolation dims a thin line that falls between pixels, and so would print the pixel grid on the cell.
    # A quadratic B-spline blurs equally everywhere.
    profiles = read(smooth, 2).reshape(count, -1, places.shape[1]).mean(axis=1, dtype=np.float64)
    values = _peaks(profiles) if settings.across_band == "peak" else profiles.mean(axis=1)
    top = picture.max()
    return values, float(np.mean(read(picture, 0).max(axis=1) == top)) if top in TOP_VALUES else 0.0


def _peaks(profiles: NDArray[np.float64]) -> NDArray[np.float64]:
    """The top of the parabola through each row's brightest sample and its two neighbours."""
    rows, best = np.arange(len(profiles)), profiles.argmax(axis=1)
    last = profiles.shape[1] - 1
    before, top, after = (profiles[rows, np.clip(best + step, 0, last)] for step in (-1, 0, 1))
    bend = 2 * top - before - after
    within = (best > 0) & (best < last) & (bend > 0)
    return top + np.divide((after - before) ** 2, 8 * bend, out=np.zeros(len(rows)), where=within)


def _radius(ring: Ring) -> float:
    """From the area, which unlike the perimeter is the same for a rough outline and a finished one."""
    return math.sqrt(abs(signed_area(ring)) / math.pi)


def _background(window: Window, inside: NDArray[np.bool_]) -> float:
    """The median of local means outside the cell: a plain median is zero when photons are sparse."""
    clear = ~ndimage.maximum_filter(inside, 15)
    return quantiles(ndimage.uniform_filter(window.values, 9)[clear], 0.5)[0] if clear.any() else 0.0
