"""Following one cell from frame to frame, and noticing when that fails."""

import math

import numpy as np

from meinhardt_gui.contours.detection import Candidate, find_cells
from meinhardt_gui.contours.edge import on_cortex
from meinhardt_gui.contours.segmentation import Blob, Scale, Sighting, has_waist, segment
from meinhardt_gui.contours.tracing import FrameStatus
from meinhardt_gui.geometry import Ring, encloses
from meinhardt_gui.movie import Image

# No cell changes its area by this factor from one frame to the next, unless it is confused with something else.
SUDDEN_CHANGE = 1.4
# After this many frames a sudden change with no neighbour to explain it is taken to be real.
PATIENCE = 4
# How much of the way the cell's usual area and brightness move towards each frame's. Brightness moves slowly,
# so that a cell which drifts out of focus is not followed down into the noise.
AREA_ADAPTATION, LEVEL_ADAPTATION = 0.3, 0.05
# The usual smoothing of the outline, as a share of the cell's radius. Bends that are smoothed away still stretch the
# cortex, unseen: twice this made D read a fifth low on simulated crawling cells.
SMOOTHING = 0.05


class Tracker:
    """Give it the frames in order, forwards or backwards, from the one on which the cell was picked."""

    def __init__(self, start: Candidate, sensitivity: float, smoothing: float | None) -> None:
        self.has_split = False
        """Whether what was followed as one cell has fallen into two."""
        self._sensitivity = sensitivity
        self._scale, self._scaled_for = start.scale, start.cell.level
        self._smoothing = smoothing
        self._guide = self._alone = start.cell
        self._area, self._level = start.cell.area, start.cell.level
        self._neighbours: tuple[Blob, ...] = ()
        self._merged_with = 0.0
        """The area of the neighbour that the cell is touching."""
        self._missed = 0
        self._last_image: Image | None = None
        self._bystanders: list[Blob] | None = None

    def follow(self, image: Image | None) -> tuple[Ring | None, FrameStatus]:
        if image is None:
            return None, FrameStatus.LOST
        sighting = self._look(image)
        cell = sighting.cell
        status = FrameStatus.LOST if cell is None else self._judge(cell, sighting)
        if cell is None or status is FrameStatus.LOST:
            self._missed += 1
            return None, FrameStatus.LOST
        self._guide, self._missed, self._last_image, self._bystanders = cell, 0, image, None
        if status is FrameStatus.MERGED:
            return cell.ring, status
        self._alone, self._neighbours = cell, sighting.others
        self._area += AREA_ADAPTATION * (cell.area - self._area)
        if status is FrameStatus.AT_BORDER:
            return cell.ring, status
        self._level *= (cell.level / self._level) ** LEVEL_ADAPTATION
        usual = max(SMOOTHING * math.sqrt(self._area / math.pi), self._scale.blur * self._scale.binning)
        ring = on_cortex(image, cell, self._scale, self._smoothing or usual)
        if not _within(self._level / self._scaled_for, 1.4):
            # Bleaching leaves fewer photons, which call for more blur.
            self._scale, self._scaled_for = Scale.suiting(image, cell), self._level
        return ring, status

    def _look(self, image: Image) -> Sighting:
        sighting = self._segment(image, self._guide)
        cell = sighting.cell
        if cell is not None and self._merged_with and sighting.others:
            parted = min((cell, *sighting.others), key=lambda blob: self._unlikeness(image, blob))
            return sighting if parted is cell else self._segment(image, parted)
        if cell is not None and abs(cell.centre - self._guide.centre) > 0.25 * self._guide.radius:
            sighting = self._segment(image, cell)
            cell = sighting.cell
        if cell is not None and self._continues(image, cell):
            return sighting
        # Searching the whole frame is slow, so a cell that stays lost is looked for less often.
        if (self._missed < PATIENCE or self._missed % PATIENCE == 0) and (cell := self._search(image)):
            return self._segment(image, cell)
        return Sighting(sighting.window, None)

    def _segment(self, image: Image, guide: Blob) -> Sighting:
        return segment(image, guide, self._scale, self._sensitivity)

    def _continues(self, image: Image, cell: Blob) -> bool:
        """Whether what lies in the cell's place is the cell. A change of lighting leaves it plain to see."""
        if cell.area < 0.3 * self._area or self._is_bystander(cell):
            return False
        return _within(cell.level / self._level, 2.5) or Scale.suiting(image, cell).is_clear

    def _search(self, image: Image) -> Blob | None:
        """A cell like ours nearby, which is none of those that were already there when ours was last seen."""
        if self._bystanders is None:
            before = [] if self._last_image is None else self._cells_in(self._last_image)
            self._bystanders = [cell for cell in before if not encloses(cell.ring, self._guide.centre)]
        cells = self._cells_in(image)
        self._bystanders = [
            next((cell for cell in cells if _overlap(cell, earlier)), earlier) for earlier in self._bystanders
        ]
        reach = self._guide.radius * (4 + math.sqrt(self._missed))
        alike = [
            cell
            for cell in cells
            if abs(cell.centre - self._guide.centre) < reach
            and _within(cell.level / self._level, 2.5)
            and _within(cell.area / self._area, 2.5)
            and not self._is_bystander(cell)
        ]
        return min(alike, key=lambda cell: abs(cell.centre - self._guide.centre), default=None)

    def _cells_in(self, image: Image) -> list[Blob]:
        return [candidate.cell for candidate in find_cells(image, self._sensitivity, limit=8)]

    def _is_bystander(self, cell: Blob) -> bool:
        return any(_overlap(cell, other) for other in self._bystanders or ())

    def _unlikeness(self, image: Image, blob: Blob) -> float:
        """How badly one of two cells that have just parted fits the one that was followed before they met."""
        own = self._segment(image, blob).cell
        if own is None:
            return math.inf
        met = min(self._neighbours, key=lambda other: abs(other.centre - self._alone.centre), default=self._guide)
        # Cells seldom pass through each other, so ours should leave on the side that it came from.
        turn = np.angle((own.centre - self._guide.centre) * (self._alone.centre - met.centre).conjugate())
        return abs(math.log(own.area / self._area)) + abs(math.log(own.level / self._level)) - 0.3 * math.cos(turn)

    def _judge(self, cell: Blob, sighting: Sighting) -> FrameStatus:
        growth = cell.area / self._area
        if not self._merged_with:
            swallowed = sum(other.area for other in self._neighbours if encloses(cell.ring, other.centre))
            if (swallowed > 0.3 * self._area and cell.area > self._area + swallowed / 2) or (
                growth > SUDDEN_CHANGE and has_waist(cell)
            ):
                self._merged_with = cell.area - self._area
        if self._merged_with:
            if cell.area > self._area + self._merged_with / 2:
                return FrameStatus.MERGED
            self._merged_with = 0.0
        if cell.at_border or self._alone.at_border:
            self._area = cell.area
            return FrameStatus.AT_BORDER if cell.at_border else FrameStatus.FOUND
        if not _within(growth, SUDDEN_CHANGE):
            if self._missed < PATIENCE:
                return FrameStatus.LOST
            self.has_split |= growth < 1 and any(other.area > 0.4 * cell.area for other in sighting.others)
            self._area = cell.area
        return FrameStatus.FOUND


def _within(ratio: float, factor: float) -> bool:
    return 1 / factor < ratio < factor


def _overlap(cell: Blob, other: Blob) -> bool:
    return abs(cell.centre - other.centre) < max(cell.radius, other.radius)
