"""Finding the cells in a frame when nothing is known about them yet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage
from skimage.filters import threshold_otsu

from meinhardt_gui.contours.bridging import bridged, closed, hull
from meinhardt_gui.contours.filters import Picture, blurred
from meinhardt_gui.contours.morphology import without_holes
from meinhardt_gui.contours.parting import CROWDED_REACH, Bodies
from meinhardt_gui.contours.segmentation import WORKING_RADIUS, Blob, Scale, Sighting, segment, touches_border, traced
from meinhardt_gui.contours.window import Window, quantiles
from meinhardt_gui.geometry import Ring, encloses, perimeter
from meinhardt_gui.movie import Image
from meinhardt_gui.progress import UNWATCHED, Monitor

SURVEY_SIZE = 512
SMALLEST_RADIUS = 5.0
MOST_CELLS = 40
# A few stray photons can look like a small dim cell, but their sum is not this far above its own noise.
LEAST_SIGNIFICANCE = 6.0
MOST_ROUNDS = 8
# A patch that fills less than this share of its convex hull, or is this thin beside a disc, may be only a cell's edge.
HOLLOW, THIN = 0.65, 0.6
# As shares of a turn: what may be missing of an arc that tells where to look, and of one that is taken for a cell.
SHORT_ARC, WIDEST_GAP = 0.85, 0.4


@dataclass(frozen=True, eq=False)
class Candidate:
    """`light` is all that the cell gives above the background, which is what makes it prominent."""

    cell: Blob
    scale: Scale
    light: float
    is_led: bool = False
    """Whether its outline is more than the picture shows: carried across a dark stretch, or drawn by hand."""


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
        for candidate in _cells_of(image, rough, sensitivity):
            if not any(encloses(other.cell.ring, candidate.cell.centre) for other in found):
                found.append(candidate)
    return sorted(found, key=lambda candidate: (candidate.cell.at_border, -candidate.light))


def cell_at(image: Image, point: complex, sensitivity: float = 0.5, others: Sequence[complex] = ()) -> Candidate | None:
    """The cell under a point or close beside it, even one too dim to be found next to the others.

    `others` are points that the user has said are in other cells.
    """
    size = max(image.shape)
    for margin in size, size / 4, size / 8, size / 16:
        window = Window.around(image, np.array([point]), margin, math.ceil(min(2 * margin, size) / SURVEY_SIZE))
        patches = _bright_patches(image, window, MOST_CELLS)
        gaps = {rough: _gap(rough, point) for rough in patches}
        # The middle of a cell that is lit only along its edge is far from that edge.
        near = [rough for rough in patches if gaps[rough] < (perimeter(rough.ring) if is_edge(rough) else rough.radius)]
        for rough in sorted(near, key=gaps.__getitem__)[:2]:
            cells = _cells_of(image, rough, sensitivity, [point, *others])
            candidate = min(cells, key=lambda each: _gap(each.cell, point), default=None)
            if candidate and _gap(candidate.cell, point) < 0.25 * candidate.cell.radius:
                return candidate
    return None


def led_by(image: Image, ring: Ring, sensitivity: float) -> Candidate | None:
    """The cell within an outline that the user drew, even where no threshold would give that outline."""
    drawn = Blob(ring)
    sighting = segment(image, drawn, Scale(max(int(drawn.radius / WORKING_RADIUS), 1), 2.0, True), sensitivity)
    if sighting.cell is None:
        return None
    cell = replace(sighting.cell, ring=ring, at_border=False)
    scale = Scale.suiting(image, cell)
    sighting = segment(image, cell, scale, sensitivity, CROWDED_REACH)
    if (found := sighting.cell) is not None:
        if (bodies := Bodies.of(sighting)) and 0 < len(ours := bodies.within(drawn)) < bodies.count:
            found = bodies.blob(ours, found, image) if found.area > 1.6 * drawn.area else found
        if 0.8 < found.area / drawn.area < 1.6:
            return Candidate(found, scale, 0.0)
    return Candidate(cell, scale, 0.0, is_led=True)


def _gap(cell: Blob, point: complex) -> float:
    return 0.0 if encloses(cell.ring, point) else float(np.abs(cell.ring - point).min())


def _bright_patches(image: Image, window: Window, limit: int) -> list[Blob]:
    """Generous outlines of whatever stands out from the background, brightest first."""
    if min(window.values.shape) < 2 * SMALLEST_RADIUS:
        return []
    counts_photons = np.mean(window.values == window.values.min()) > 0.5
    smooth = blurred(window.values, 3.5 if counts_photons else 2.0)
    background, faintest, threshold = _background_and_thresholds(smooth)
    patches = _patches(image, window, smooth, background, threshold, limit)
    could_be_cell = (
        patches and patches[0].radius > 2 * SMALLEST_RADIUS and patches[0].thickness > 0.8 * patches[0].radius
    )
    if faintest < threshold and not (counts_photons or could_be_cell):
        # One brilliant stretch of a dim cell's edge sets the threshold above the rest of that cell. A halo would
        # lie evenly round it.
        spot = patches[0].centre if patches else complex(window.places.flat[smooth.argmax()])
        for body in _patches(image, window, smooth, background, faintest, limit):
            is_aside = encloses(body.ring, spot) and abs(body.centre - spot) > 0.4 * body.radius
            if is_aside and not (body.at_border or is_edge(body) or (patches and body.area < 2 * patches[0].area)):
                return [body, *patches]
    return patches


def _patches(
    image: Image, window: Window, smooth: Picture, background: float, threshold: float, limit: int
) -> list[Blob]:
    labels, count = ndimage.label(without_holes(smooth > threshold))
    areas = np.bincount(labels.ravel(), minlength=count + 1)
    light = np.bincount(labels.ravel(), (smooth - background).ravel(), minlength=count + 1)
    large = np.flatnonzero(areas[1:] * window.binning**2 >= math.pi * SMALLEST_RADIUS**2) + 1
    patches = []
    for label in sorted(large, key=lambda label: -light[label])[:limit]:
        mask = labels == label
        level = quantiles(smooth[mask], 0.4)[0] - background
        patches.append(Blob(traced(mask, window), level, background, touches_border(mask, window, image)))
    return patches


def _background_and_thresholds(smooth: Picture) -> tuple[float, float, float]:
    """The background, the least that stands clear of its noise, and what stands out beside the brightest things."""
    sample = smooth[::2, ::2]
    darkest, brightest = quantiles(sample, 0.02, 1.0)
    if brightest <= darkest:
        return darkest, math.inf, math.inf
    # On square roots, Otsu's split falls between background and cytoplasm more often than below the cortex.
    split = darkest + float(threshold_otsu(np.sqrt(np.maximum(sample - darkest, 0)).ravel())) ** 2
    rim = np.concatenate([smooth[0], smooth[-1], smooth[:, 0], smooth[:, -1]])
    ground = sample[sample <= max(split, darkest)]
    # In a tight crop most dim pixels are cytoplasm, and only the rim of the picture shows the background.
    low, background, high = min(quantiles(ground, 0.16, 0.5, 0.84), quantiles(rim, 0.16, 0.5, 0.84), key=sum)
    noise = min(high - low, 4 * (background - low) or math.inf) / 2
    faintest = background + max(5 * noise, 5e-4 * (brightest - background))
    return (
        background,
        faintest,
        max(faintest, background + max(0.15 * (split - background), 0.01 * (brightest - background))),
    )


def _cells_of(image: Image, rough: Blob, sensitivity: float, points: Sequence[complex] = ()) -> list[Candidate]:
    """The cell that a bright patch is, or is the edge of, or the several that it is made of."""
    found = _settled(image, rough, sensitivity)
    patch = rough if found is None else found[0].cell
    if is_edge(patch) and (whole := _cell_within(image, patch, sensitivity)):
        return [whole]
    if found is None:
        return []
    candidate, sighting = found
    if (bodies := Bodies.of(sighting)) is None:
        return [candidate]
    cells = bodies.cells(patch.background + (patch.centre * patch.tilt.conjugate()).real)
    picked = {bodies.under(point) for point in points if encloses(patch.ring, point)}
    # Bodies that the user has picked one by one are separate cells, whatever they look like.
    cells = [part for cell in cells for part in ([{each} for each in cell] if len(cell & picked) > 1 else [cell])]
    if len(cells) == 1:
        return [candidate]
    parts = [bodies.blob(cell, patch, image) for cell in cells]
    return [each for part in parts if (each := _candidate(image, part, sighting.window))]


def is_edge(patch: Blob) -> bool:
    """Whether a patch is a thin line or a crescent."""
    return patch.thickness < THIN * patch.radius and (
        patch.thickness < SMALLEST_RADIUS * 1.5 or patch.area < HOLLOW * Blob(hull(patch.ring)).area
    )


def is_arc(patch: Blob) -> bool:
    """Whether a patch is a thin curved line, which no cell is."""
    is_thin = patch.thickness < min(2 * SMALLEST_RADIUS, 0.7 * patch.radius)
    return is_thin and patch.area < 0.8 * Blob(hull(patch.ring)).area


def _cell_within(image: Image, edge: Blob, sensitivity: float) -> Candidate | None:
    """The dim cell of which a bright arc is the edge, or failing that the arc closed across its dark stretch."""
    for guess in closed(edge, SHORT_ARC), hull(edge.ring):
        found = (
            None if guess is None else _settled(image, replace(edge, ring=guess, level=edge.level / 20), sensitivity)
        )
        if found and found[0].cell.area > 1.5 * edge.area and not is_edge(found[0].cell):
            return found[0]
    if (ring := closed(edge, WIDEST_GAP)) is None:
        return None
    cell = replace(edge, ring=ring)
    scale = Scale.suiting(image, cell)
    window = Window.around(image, ring, edge.thickness, scale.binning)
    # Stray photons line up into arcs more easily than they fill a disc.
    lit = _candidate(image, edge, window, scale, 2 * LEAST_SIGNIFICANCE)
    if lit is None or bridged(image, ring, cell, scale, scale.binning) is None:
        return None
    return Candidate(cell, scale, lit.light, is_led=True)


def _settled(image: Image, rough: Blob, sensitivity: float) -> tuple[Candidate, Sighting] | None:
    """Let the threshold and the outline correct each other until they agree."""
    cell = rough
    for done in range(1, MOST_ROUNDS + 1):
        scale = Scale.suiting(image, cell)
        sighting = segment(image, cell, scale, sensitivity)
        if sighting.cell is None or sighting.cell.radius < SMALLEST_RADIUS:
            return None
        cell, growth = sighting.cell, sighting.cell.area / cell.area
        if done >= 3 and growth < 1.05:
            break
    candidate = _candidate(image, cell, sighting.window, scale)
    return None if candidate is None else (candidate, sighting)


def _candidate(
    image: Image, cell: Blob, window: Window, scale: Scale | None = None, least: float = LEAST_SIGNIFICANCE
) -> Candidate | None:
    """None if the cell could be noise."""
    inside = window.inside(cell.ring)
    light = float(cell.above_background(window)[inside].sum())
    noise = math.sqrt(float(np.square(np.diff(window.values, axis=1))[inside[:, 1:]].sum()) / 2)
    if light <= least * noise or cell.radius < SMALLEST_RADIUS:
        return None
    return Candidate(cell, scale or Scale.suiting(image, cell), light * window.binning**2)
