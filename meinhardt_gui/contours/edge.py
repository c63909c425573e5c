"""Moving a rough outline onto the cortex, to a fraction of a pixel."""

import numpy as np
from scipy import ndimage

from meinhardt_gui.contours.geometry import Ring, evenly_spaced, normals, perimeter, smoothed
from meinhardt_gui.contours.segmentation import N_POINTS, Blob, Scale, traced, without_holes
from meinhardt_gui.contours.window import Window, straightened

STEP = 0.5


def on_cortex(window: Window, cell: Blob, scale: Scale, smoothing: float) -> Ring:
    """The membrane of a roughly outlined cell, without bumps under `smoothing` pixels.

    A threshold lands further out the brighter the cortex is. The steepest fall in brightness does not, so that
    is found along each normal. It is the membrane where the cell is evenly filled. Where the cortex is a bright
    line, the membrane is the middle of that line, one blur width further in; brightness divided by slope at the
    steepest point measures that width.
    """
    smoothing /= window.binning
    values = window.values - np.float32(cell.background)
    ring = window.from_frame(_body(cell.ring, smoothing * window.binning))
    reach = 2 + 1.5 * scale.blur
    for final in False, True:
        ring = evenly_spaced(smoothed(ring, smoothing), N_POINTS)
        offsets = np.arange(-reach - 6, reach + 3, STEP)
        along = max(smoothing, 1.2 * scale.blur) * N_POINTS / perimeter(ring)
        across = max(0.45 * scale.blur, 0.7) / STEP
        strip = ndimage.gaussian_filter(straightened(values, ring, offsets), (along, across), mode=("wrap", "nearest"))
        fall = -np.gradient(strip, STEP, axis=1)
        # Dividing by the photon noise keeps a bright spot within the cell from outbidding a dim edge.
        evidence = np.maximum(fall, 0) / (1 if final else np.sqrt(np.maximum(strip, 0) + cell.level))
        evidence = evidence * np.exp(-0.5 * (offsets / (reach / 2 if final else reach)) ** 2)
        weights = (evidence / np.maximum(evidence.max(axis=1, keepdims=True), 1e-30)) ** 6 + 1e-9
        weights /= weights.sum(axis=1, keepdims=True)
        shift = weights @ offsets
        if final:
            slope = np.maximum((weights * fall).sum(axis=1), 1e-6 * cell.level)
            width = np.clip((weights * strip).sum(axis=1) / slope, 0, 4)
            crest = ndimage.map_coordinates(
                strip, [np.arange(N_POINTS), (shift - width - offsets[0]) / STEP], order=1, mode="nearest"
            )
            shift -= width * np.sqrt(1 - cell.level / np.maximum(crest, cell.level))
        ring = evenly_spaced(ring + normals(ring) * shift, N_POINTS)
    return window.to_frame(evenly_spaced(smoothed(ring, smoothing), N_POINTS))


def _body(ring: Ring, smoothing: float) -> Ring:
    """The shape with narrow notches closed and thin spikes cut off.

    Vacuoles at the edge and filopodia come and go between frames. Each adds microns to the contour's length,
    which shifts every position on it, and that jitter would read as diffusion.
    """
    grid = max(round(smoothing / 2), 1)
    closing, opening = 2.5 * smoothing / grid, 1.5 * smoothing / grid
    margin = int((closing + 2) * grid)
    top, left = int(ring.imag.min()) - margin, int(ring.real.min()) - margin
    shape = int(ring.imag.max() + margin - top) // grid + 2, int(ring.real.max() + margin - left) // grid + 2
    canvas = Window(np.empty(shape, np.float32), top, left, grid)
    swollen = without_holes(ndimage.distance_transform_edt(~canvas.inside(ring)) <= closing)
    depth = ndimage.distance_transform_edt(swollen) - closing
    if depth.max() <= 0:
        return ring
    opening = min(opening, depth.max() / 2)
    return traced(ndimage.distance_transform_edt(depth <= opening) <= opening, canvas)
