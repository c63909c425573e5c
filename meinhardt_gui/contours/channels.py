"""What each channel shows of a cell, and which of them shows its shape best."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from meinhardt_gui.contours.detection import Candidate, cell_at
from meinhardt_gui.contours.filters import blurred, straightened
from meinhardt_gui.contours.segmentation import WORKING_RADIUS, Blob
from meinhardt_gui.contours.settings import OutlineSettings
from meinhardt_gui.contours.window import Window, quantiles
from meinhardt_gui.geometry import Ring, inner_point
from meinhardt_gui.movie import Image, Movie

BLUR = 2.0
# In units of the noise: what is this far from the background is really there.
PLAIN = 5.0
# An outline gains nothing from a rim that stands further above the noise than this.
AMPLE = 20.0
# An earlier channel keeps its place against a later one that is less than this much clearer, so that the movies of
# one experiment are outlined alike.
CLEARLY_BETTER = 2.0
# What fills less of the cell than this is a part of it: a nucleus, or a leading edge.
MOST_OF_THE_CELL = 0.7


@dataclass(frozen=True)
class Appearance:
    """How far parts of a cell differ from its surroundings, in units of the noise."""

    dim_rim: float
    brightest: float
    darkest: float

    @property
    def is_shadow(self) -> bool:
        """Whether the cell takes light away, as in transmitted light. Fluorescence only ever adds."""
        return self.darkest < -max(PLAIN, 0.3 * self.brightest)

    @property
    def is_lit(self) -> bool:
        return self.brightest > PLAIN and not self.is_shadow


def appearance(image: Image, ring: Ring) -> Appearance:
    radius = Blob(ring).radius
    window = Window.around(image, ring, radius / 2 + 6, max(int(radius / WORKING_RADIUS), 1))
    inside = window.inside(ring)
    outside = ~ndimage.maximum_filter(inside, 5)
    if not (inside.any() and outside.any()):
        return Appearance(0.0, 0.0, 0.0)
    smooth = blurred(window.values, BLUR)
    background = quantiles(smooth[outside], 0.4)[0]
    variances = ndimage.uniform_filter((window.values[:, 2:] - window.values[:, :-2]) ** 2 / 2, 8)[inside[:, 1:-1]]
    pixel_noise = math.sqrt(max(quantiles(variances, 0.25)[0], 0.0)) if variances.size else 0.0
    rim = straightened(smooth, window.from_frame(ring), np.linspace(-2 * BLUR, 1, 6)).max(axis=1)
    levels = quantiles(rim, 0.15)[0], quantiles(rim, 0.99)[0], *quantiles(smooth[inside], 0.05, 0.95)
    dim, brightest_rim, darkest, brightest = (level - background for level in levels)
    brightest = max(brightest, brightest_rim)
    noise = max(pixel_noise / (BLUR * math.sqrt(4 * math.pi)), 1e-3 * max(brightest, -darkest), 1e-30)
    return Appearance(dim / noise, brightest / noise, darkest / noise)


def clearest(
    movie: Movie, index: int, settings: OutlineSettings, find: Callable[[Image], Candidate | None]
) -> tuple[int, Candidate] | None:
    """The cell that `find` gives on a frame, and the channel to follow it in, whichever channel is on show."""
    numbers = [settings.outline_channel] if settings.outline_channel else range(1, len(movie.channel_names) + 1)
    images = {number: image for number in numbers if (image := movie.frame(index, number)) is not None}
    if len(numbers) == 1:
        return next(((number, found) for number, image in images.items() if (found := find(image))), None)
    # A channel that is taken only now and then would leave every other channel with its gaps.
    after = min(index + 1, movie.n_frames - 1)
    images = {number: image for number, image in images.items() if movie.frame(after, number) is not None} or images
    seen: dict[int, tuple[Candidate, float]] = {}
    place: complex | None = None
    for number, image in images.items():
        found = find(image) if place is None else cell_at(image, place, settings.sensitivity)
        if found is not None and not (look := appearance(image, found.cell.ring)).is_shadow:
            if place is None or not found.cell.at_border:
                seen[number] = found, min(look.dim_rim, AMPLE)
            place = inner_point(found.cell.ring) if place is None else place
    if not seen:
        return None
    largest = max(found.cell.area for found, _ in seen.values())
    whole = {number: each for number, each in seen.items() if each[0].cell.area >= MOST_OF_THE_CELL * largest}
    best = max(clarity for _, clarity in whole.values())
    enough = min(best / CLEARLY_BETTER, best)
    return next((number, found) for number, (found, clarity) in whole.items() if clarity >= enough)
