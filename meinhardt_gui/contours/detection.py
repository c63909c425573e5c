"""Finding the cells in a frame when nothing is known about them yet."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from skimage.filters import threshold_otsu

from meinhardt_gui.contours.segmentation import Blob, Scale, segment, touches_border, traced, without_holes
from meinhardt_gui.contours.window import Picture, Window, blurred, quantiles
from meinhardt_gui.geometry import encloses
from meinhardt_gui.movie import Image
from meinhardt_gui.progress import UNWATCHED, Monitor

SURVEY_SIZE = 512
SMALLEST_RADIUS = 5.0
MOST_CELLS = 40
# A few stray photons can look like a small dim cell, but their sum is not this far above its own noise.
LEAST_SIGNIFICANCE = 6.0


@dataclass(frozen=True, eq=False)
class Candidate:
    """`light` is all that the cell gives above the background, which is what makes it prominent."""

    cell: Blob
    scale: Scale
    light: float


def find_cells(
    image: Image, sensitivity: float = 0.5, limit: int = MOST_CELLS, monitor: Monitor = UNWATCHED
) -> list[Candidate]:
    """The brightest cells in a frame, whole ones first, and each kind in order of prominence."""
    window = Window.whole(image, max(min(math.ceil(max(image.shape) / SURVEY_SIZE), min(image.shape) // 16), 1))
    found: list[Candidate] = []
    for rough in _bright_patches(image, window, limit):
        monitor.check()
        if any(encloses(other.cell.ring, rough.centre) for other in found):
            continue
        candidate = _settled(image, rough, sensitivity)
        if candidate and not any(encloses(other.cell.ring, candidate.cell.centre) for other in found):
            found.append(candidate)
    return sorted(found, key=lambda candidate: (candidate.cell.at_border, -candidate.light))


def cell_at(image: Image, point: complex, sensitivity: float = 0.5) -> Candidate | None:
    """The cell under a point or close beside it, even one too dim to be found next to the others."""
    size = max(image.shape)
    for margin in size, size / 4, size / 8, size / 16:
        window = Window.around(image, np.array([point]), margin, math.ceil(min(2 * margin, size) / SURVEY_SIZE))
        patches = [rough for rough in _bright_patches(image, window, MOST_CELLS) if _gap(rough, point) < rough.radius]
        for rough in sorted(patches, key=lambda rough: _gap(rough, point))[:2]:
            candidate = _settled(image, rough, sensitivity)
            if candidate and _gap(candidate.cell, point) < 0.25 * candidate.cell.radius:
                return candidate
    return None


def _gap(cell: Blob, point: complex) -> float:
    return 0.0 if encloses(cell.ring, point) else float(np.abs(cell.ring - point).min())


def _bright_patches(image: Image, window: Window, limit: int) -> list[Blob]:
    """Generous outlines of whatever stands out from the background, brightest first."""
    if min(window.values.shape) < 2 * SMALLEST_RADIUS:
        return []
    counts_photons = np.mean(window.values == window.values.min()) > 0.5
    smooth = blurred(window.values, 3.5 if counts_photons else 2.0)
    background, threshold = _background_and_threshold(smooth)
    labels, count = ndimage.label(without_holes(smooth > threshold))
    areas = np.bincount(labels.ravel(), minlength=count + 1)
    light = np.bincount(labels.ravel(), (smooth - background).ravel(), minlength=count + 1)
    large = np.flatnonzero(areas[1:] * window.binning**2 >= math.pi * SMALLEST_RADIUS**2) + 1
    patches = []
    for label in sorted(large, key=lambda label: -light[label])[:limit]:
        mask = labels == label
        level = quantiles(smooth[mask], 0.4)[0] - background
        patches.append(Blob(traced(mask, window), level, background, touches_border(mask, window, image.shape)))
    return patches


def _background_and_threshold(smooth: Picture) -> tuple[float, float]:
    sample = smooth[::2, ::2]
    darkest, brightest = quantiles(sample, 0.02, 1.0)
    if brightest <= darkest:
        return darkest, math.inf
    # On square roots, Otsu's split falls between background and cytoplasm more often than below the cortex.
    split = darkest + float(threshold_otsu(np.sqrt(np.maximum(sample - darkest, 0)).ravel())) ** 2
    rim = np.concatenate([smooth[0], smooth[-1], smooth[:, 0], smooth[:, -1]])
    ground = sample[sample <= max(split, darkest)]
    # In a tight crop most dim pixels are cytoplasm, and only the rim of the picture shows the background.
    low, background, high = min(quantiles(ground, 0.16, 0.5, 0.84), quantiles(rim, 0.16, 0.5, 0.84), key=sum)
    noise = min(high - low, 4 * (background - low) or math.inf) / 2
    return background, background + max(5 * noise, 0.15 * (split - background), 0.01 * (brightest - background))


def _settled(image: Image, rough: Blob, sensitivity: float) -> Candidate | None:
    """Let the threshold and the outline correct each other until they agree."""
    cell = rough
    for _ in range(3):
        scale = Scale.suiting(image, cell)
        sighting = segment(image, cell, scale, sensitivity)
        if sighting.cell is None or sighting.cell.radius < SMALLEST_RADIUS:
            return None
        cell = sighting.cell
    window = sighting.window
    inside = window.inside(cell.ring)
    light = float((window.values[inside] - cell.background).sum())
    noise = math.sqrt(float(np.square(np.diff(window.values, axis=1))[inside[:, 1:]].sum()) / 2)
    return Candidate(cell, scale, light * window.binning**2) if light > LEAST_SIGNIFICANCE * noise else None
