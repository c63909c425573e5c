"""Following one cell from frame to frame, and noticing when that fails."""

import math

import numpy as np
from scipy import ndimage

from meinhardt_gui.contours.detection import Candidate, find_cells
from meinhardt_gui.contours.edge import on_cortex
from meinhardt_gui.contours.geometry import Ring, encloses
from meinhardt_gui.contours.outlines import FrameStatus
from meinhardt_gui.contours.segmentation import Blob, Scale, Sighting, segment
from meinhardt_gui.movie import Image

# No cell changes its area by this factor from one frame to the next, unless it is confused with something else.
SUDDEN_CHANGE = 1.4
# After this many frames a sudden change with no neighbour to explain it is taken to be real.
PATIENCE = 4
# How quickly the cell's usual area and brightness follow what is seen.
ADAPTATION = 0.3


class Tracker:
    """Give it the frames in order, forwards or backwards, from the one on which the cell was picked."""

    def __init__(self, start: Candidate, sensitivity: float, smoothing: float | None) -> None:
        self._sensitivity = sensitivity
        self._scale = start.scale
        self._smoothing = smoothing or max(0.1 * start.cell.radius, start.scale.blur * start.scale.binning, 1.5)
        self._guide = start.cell
        self._area = start.cell.area
        self._level = start.cell.level
        self._neighbours: tuple[Blob, ...] = ()
        self._merged_with = 0.0
        """The area of the neighbour that the cell is touching."""
        self._missed = 0
        self.has_split = False
        """Whether what was followed as one cell has fallen into two."""

    def follow(self, image: Image | None) -> tuple[Ring | None, FrameStatus]:
        if image is None:
            return None, FrameStatus.LOST
        sighting = self._look(image)
        cell = sighting.cell
        status = FrameStatus.LOST if cell is None else self._judge(cell, sighting)
        self._missed = 0 if status in (FrameStatus.FOUND, FrameStatus.AT_BORDER) else self._missed + 1
        if cell is None or status is FrameStatus.LOST:
            return None, FrameStatus.LOST
        self._guide = cell
        if status is FrameStatus.MERGED:
            return cell.ring, status
        self._neighbours = sighting.others
        self._area += ADAPTATION * (cell.area - self._area)
        if status is FrameStatus.AT_BORDER:
            return cell.ring, status
        if not 0.7 < cell.level / self._level < 1.4:
            # Bleaching leaves fewer photons, which call for more blur.
            self._level = cell.level
            self._scale = Scale.suiting(image, cell)
        scale = Scale(sighting.window.binning, self._scale.blur * self._scale.binning / sighting.window.binning)
        return on_cortex(sighting.window, cell, scale, self._smoothing), status

    def _look(self, image: Image) -> Sighting:
        sighting = self._segment(image, self._guide)
        if self._merged_with and sighting.cell is not None and sighting.others:
            parted = min((sighting.cell, *sighting.others), key=lambda blob: self._unlikeness(image, blob))
            return self._segment(image, parted) if parted is not sighting.cell else sighting
        if sighting.cell is not None and self._is_plausible(sighting.cell):
            moved = abs(sighting.cell.centre - self._guide.centre) > 0.25 * self._guide.radius
            return self._segment(image, sighting.cell) if moved else sighting
        # Searching the whole frame is slow, so a cell that stays lost is looked for less often.
        if self._missed < PATIENCE or self._missed % PATIENCE == 0:
            reach = self._guide.radius * (3 + math.sqrt(self._missed))
            cells = [
                candidate.cell
                for candidate in find_cells(image, self._sensitivity, limit=8)
                if abs(candidate.cell.centre - self._guide.centre) < reach
                and self._is_plausible(candidate.cell)
                and not any(abs(candidate.cell.centre - other.centre) < other.radius for other in self._neighbours)
            ]
            if cells:
                return self._segment(image, min(cells, key=lambda cell: abs(cell.centre - self._guide.centre)))
        return Sighting(sighting.window, None)

    def _segment(self, image: Image, guide: Blob) -> Sighting:
        return segment(image, guide, self._scale, self._sensitivity)

    def _is_plausible(self, cell: Blob) -> bool:
        return cell.area > 0.3 * self._area and 0.25 < cell.level / self._level < 4

    def _unlikeness(self, image: Image, blob: Blob) -> float:
        """How badly one of two cells that have just parted fits the one that was followed before they met."""
        own = self._segment(image, blob).cell
        if own is None:
            return math.inf
        nearest = min(self._neighbours, key=lambda other: abs(other.centre - self._before.centre), default=None)
        side = 0.0
        if nearest is not None:
            # Cells seldom pass through each other, so ours should leave on the side that it came from.
            side = math.cos(
                np.angle((own.centre - self._guide.centre) * (self._before.centre - nearest.centre).conjugate())
            )
        return abs(math.log(own.area / self._area)) + abs(math.log(own.level / self._level)) - 0.3 * side

    def _judge(self, cell: Blob, sighting: Sighting) -> FrameStatus:
        growth = cell.area / self._area
        if not self._merged_with:
            self._before = self._guide
            swallowed = sum(other.area for other in self._neighbours if encloses(cell.ring, other.centre))
            if swallowed > 0.3 * self._area and cell.area > self._area + swallowed / 2:
                self._merged_with = swallowed
            elif growth > SUDDEN_CHANGE and _has_waist(sighting, cell):
                self._merged_with = cell.area - self._area
        if self._merged_with:
            if cell.area > self._area + self._merged_with / 2:
                return FrameStatus.MERGED
            self._merged_with = 0.0
        if cell.at_border:
            return FrameStatus.AT_BORDER
        if not 1 / SUDDEN_CHANGE < growth < SUDDEN_CHANGE:
            if self._missed < PATIENCE:
                return FrameStatus.LOST
            self.has_split |= growth < 1 and any(other.area > 0.4 * cell.area for other in sighting.others)
            self._area = cell.area
        return FrameStatus.FOUND


def _has_waist(sighting: Sighting, cell: Blob) -> bool:
    """Whether a shape has two bodies joined by a narrower part."""
    depth = ndimage.distance_transform_edt(sighting.window.inside(cell.ring))
    for share in 0.3, 0.45, 0.6, 0.75:
        labels, count = ndimage.label(depth > share * depth.max())
        if count > 1 and sorted(ndimage.maximum(depth, labels, range(1, count + 1)))[-2] > (share + 0.15) * depth.max():
            return True
    return False
