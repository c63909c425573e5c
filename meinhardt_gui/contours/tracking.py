"""Following one cell from frame to frame, and noticing when that fails."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from meinhardt_gui.contours.bridging import SHORTEST_STRETCH, Rim, bridged, drawn_in, is_dent
from meinhardt_gui.contours.detection import Candidate, find_cells
from meinhardt_gui.contours.edge import on_cortex
from meinhardt_gui.contours.mishaps import flooded, is_blank, leaves_light_outside
from meinhardt_gui.contours.parting import CROWDED_REACH, Bodies
from meinhardt_gui.contours.segmentation import Blob, Scale, Sighting, has_waist, segment
from meinhardt_gui.contours.tracing import Doubt, FrameStatus, Outline
from meinhardt_gui.contours.window import quantiles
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
# Beyond this share of the outline, too much of the signal would be the neighbour's.
LONGEST_CONTACT = 0.4
LONGEST_FLASH = 20
NEARLY_ALL = 0.85
# For this many frames after a bleached stretch is seen again, it is still compared with how it was before.
STILL_DIM = 30
# Where the noise calls for more blur than this, dark patches come and go by chance.
FEW_PHOTONS = 2.0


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
        self._neighbours = tuple(Blob(ring) for ring in start.cell.beside)
        self._merged_with = 0.0
        """The area of the neighbour that the cell is touching."""
        self._missed = 0
        self._last_image: Image | None = None
        self._bystanders: list[Blob] | None = None
        self._is_led = start.is_led
        """Whether it is followed by its edge alone, since no threshold gives the outline that it started with."""
        self._last = start.cell.ring if start.is_led else None
        """The last outline that was measured, unless the cell has been out of sight since."""
        self._lit: tuple[Image, Ring] | None = None
        """The last frame on which the edge was seen all the way round."""
        self._still_dim = 0
        self._flood, self._flashes = 0.0, 0

    def follow(self, image: Image | None) -> Outline:
        if image is None:
            return Outline(None, FrameStatus.MISSING)
        flood = flooded(image, self._guide)
        if flood > 2 * self._flood and self._last_image is not None and self._flashes < LONGEST_FLASH:
            self._flashes += 1
            return Outline(None, FrameStatus.SATURATED)
        self._flood, self._flashes = flood, 0
        sighting = self._segment(image, self._guide)
        is_broken = sighting.cell is None or sighting.cell.thickness < 0.5 * self._guide.thickness
        self._is_led &= sighting.cell is None or not 0.8 < sighting.cell.area / self._guide.area < 1.5
        if (is_broken or self._is_led) and (outline := self._bridge(image)):
            return outline
        if sighting.cell is None and is_blank(image, self._guide):
            return Outline(None, FrameStatus.BLANK)
        return self._outline(image, self._look(image, sighting))

    def _outline(self, image: Image, sighting: Sighting) -> Outline:
        cell = sighting.cell
        status = FrameStatus.LOST if cell is None else self._judge(cell, sighting)
        if status is FrameStatus.MERGED and (own := self._parted(image)):
            cell, self._merged_with = own, 0.0
            status = FrameStatus.AT_BORDER if own.at_border else FrameStatus.FOUND
        # Of a much dimmer neighbour only scraps may pass the threshold, while our own edge is plain to see.
        if status is FrameStatus.MERGED and self._alone.beside and (outline := self._bridge(image, NEARLY_ALL)):
            return outline._replace(doubt=Doubt.TOUCHING)
        if cell is None or status is FrameStatus.JUMPED:
            if cell is not None and (outline := self._undented(image, cell.ring)):
                return outline
            self._missed += 1
            return Outline(None, status)
        ring = on_cortex(image, cell, self._scale, self._smoothing_now) if status is FrameStatus.FOUND else None
        if ring is not None and (outline := self._undented(image, ring)):
            return outline
        self._guide, self._missed, self._last_image, self._bystanders, self._last = cell, 0, image, None, ring
        if status is FrameStatus.MERGED:
            return Outline(cell.ring, status)
        self._alone, self._neighbours = cell, (*sighting.others, *map(Blob, cell.beside))
        self._area += AREA_ADAPTATION * (cell.area - self._area)
        if ring is None:
            return Outline(cell.ring, status)
        self._lit = self._lit if self._still_dim else (image, ring)
        self._still_dim = max(self._still_dim - 1, 0)
        if self._scale.blur <= 1 and cell.level < 0.9 * self._level and cell.area > 1.25 * Blob(ring).area:
            # A guide that swells into a halo misses the rim, which lowers the threshold and swells it further.
            self._guide = replace(cell, ring=ring)
        self._level *= (cell.level / self._level) ** LEVEL_ADAPTATION
        if not _within(self._level / self._scaled_for, 1.4):
            # Bleaching leaves fewer photons, which call for more blur.
            self._scale, self._scaled_for = Scale.suiting(image, cell), self._level
        if cell.beside:
            contact = np.abs(ring[:, None] - np.concatenate(cell.beside)).min(axis=1) < 2 * self._scale.binning
            is_crowded = contact.mean() > LONGEST_CONTACT
            return Outline(ring, FrameStatus.MERGED) if is_crowded else Outline(ring, doubt=Doubt.TOUCHING)
        return Outline(ring, doubt=Doubt.LIGHT_OUTSIDE if leaves_light_outside(sighting, ring) else Doubt.NONE)

    @property
    def _smoothing_now(self) -> float:
        usual = max(SMOOTHING * math.sqrt(self._area / math.pi), self._scale.blur * self._scale.binning)
        return self._smoothing or usual

    def _rim(self, image: Image, ring: Ring) -> Rim:
        return Rim.of(image, ring, self._guide, self._scale)

    def _undented(self, image: Image, ring: Ring) -> Outline | None:
        """A better outline, if this one has fallen into a bleached part of the cell."""
        if self._last is None or self._lit is None or self._scale.blur > FEW_PHOTONS:
            return None
        if (inside := drawn_in(ring, self._last, self._scale)) is None:
            return None
        if not is_dent(self._rim(image, ring), partial(self._rim, *self._lit), inside, self._level):
            return None
        self._still_dim = STILL_DIM
        return self._bridge(image)

    def _bridge(self, image: Image, least_seen: float = 0.0) -> Outline | None:
        if self._last is None or self._missed > PATIENCE:
            return None
        if (found := bridged(image, self._last, self._guide, self._scale, self._smoothing_now)) is None:
            return None
        ring, seen = found
        if seen.mean() < least_seen:
            return None
        if self._lit is not None:
            now = self._rim(image, ring)
            # A cell that fades all over is leaving the focus, and is not followed down into the noise.
            if quantiles(now.brightness / now.earlier(self._rim(*self._lit)), 0.75)[0] < 0.25:
                return None
        self._guide = self._alone = replace(self._guide, ring=ring)
        self._area = self._guide.area if self._is_led else self._area
        self._last, self._missed, self._last_image, self._bystanders = ring, 0, image, None
        height, width = image.shape
        if min(ring.real.min(), ring.imag.min()) < 1 or ring.real.max() > width - 2 or ring.imag.max() > height - 2:
            return Outline(ring, FrameStatus.AT_BORDER)
        return Outline(ring, doubt=Doubt.BRIDGED if (~seen).mean() >= SHORTEST_STRETCH else Doubt.NONE)

    def _parted(self, image: Image) -> Blob | None:
        """Our cell's part of the patch that it makes with its neighbours."""
        sighting = segment(image, self._alone, self._scale, self._sensitivity, CROWDED_REACH)
        if sighting.cell is None or (bodies := Bodies.of(sighting)) is None:
            return None
        ours = bodies.within(self._alone)
        if not 0 < len(ours) < bodies.count:
            return None
        own = bodies.blob(ours, sighting.cell, image)
        return own if _within(own.area / self._area, SUDDEN_CHANGE) else None

    def _look(self, image: Image, sighting: Sighting) -> Sighting:
        cell = sighting.cell
        if cell is not None and self._merged_with and sighting.others:
            parted = min((cell, *sighting.others), key=lambda blob: self._unlikeness(image, blob))
            return sighting if parted is cell else self._segment(image, parted)
        if cell is not None and self._joins_neighbour(cell):
            return sighting
        if cell is not None and abs(cell.centre - self._guide.centre) > 0.25 * self._guide.radius:
            sighting = self._segment(image, cell)
            cell = sighting.cell
        if cell is not None and self._continues(image, cell):
            return sighting
        # Searching the whole frame is slow, so a cell that stays lost is looked for less often.
        if (self._missed < PATIENCE or self._missed % PATIENCE == 0) and (cell := self._search(image)):
            return self._segment(image, cell)
        return Sighting(sighting.window, None)

    def _joins_neighbour(self, cell: Blob) -> bool:
        """Whether a patch reaches into a cell that ours was touching."""
        return any(
            encloses(cell.ring, (2 * ring[np.abs(ring - self._guide.centre).argmin()] + ring.mean()) / 3)
            for ring in self._guide.beside
        )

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
        if self._joins_neighbour(cell):
            self._merged_with = max(cell.area - self._area, 0.3 * self._area)
            return FrameStatus.MERGED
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
        if self._missed < PATIENCE:
            return FrameStatus.FOUND if _within(growth, SUDDEN_CHANGE) else FrameStatus.JUMPED
        if growth <= 1 / SUDDEN_CHANGE:
            self.has_split |= any(other.area > 0.4 * cell.area for other in sighting.others)
        # The area from before a long gap is no guide, since a cell shrinks as it leaves the focus.
        self._area = cell.area
        return FrameStatus.FOUND


def _within(ratio: float, factor: float) -> bool:
    return 1 / factor < ratio < factor


def _overlap(cell: Blob, other: Blob) -> bool:
    return abs(cell.centre - other.centre) < max(cell.radius, other.radius)
