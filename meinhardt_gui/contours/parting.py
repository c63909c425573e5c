"""Telling apart cells that touch: the bright patch that they make together is cut across its waists."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from meinhardt_gui.contours.filters import Picture, blurred
from meinhardt_gui.contours.morphology import Mask
from meinhardt_gui.contours.segmentation import Blob, Sighting, touches_border, traced
from meinhardt_gui.contours.window import Window, quantiles
from meinhardt_gui.movie import Image

# A body must be this much thicker than the waist that joins it to another, and this thick beside the thickest.
SHALLOWEST_WAIST, THINNEST_BODY = 0.88, 0.35
# With nothing else to go by, round bodies are separate cells if their waist is this narrow.
NARROW_WAIST = 0.62
# A line across the waist that is this much brighter or darker than both sides of it is where two cells meet.
SEAM = 1.3
# In radii: far enough to see the whole of a neighbour.
CROWDED_REACH = 2.4


@dataclass(frozen=True, eq=False)
class Bodies:
    """`labels` numbers each pixel of a patch by its body, from 1. `depth` is its distance from the background."""

    window: Window
    labels: NDArray[np.int32]
    depth: NDArray[np.float64]
    count: int

    @classmethod
    def of(cls, sighting: Sighting) -> "Bodies | None":
        """None if the patch has no waist."""
        if sighting.mask is None:
            return None
        depth = ndimage.distance_transform_edt(sighting.mask)
        cores = _cores(depth)
        if len(cores) < 2:
            return None
        # How far each pixel lies beyond a body's own edge, were that continued through the waist.
        beyond = [ndimage.distance_transform_edt(~core) - depth[core].min() for core in cores]
        labels = np.where(sighting.mask, np.argmin(beyond, axis=0) + 1, 0).astype(np.int32)
        return cls(sighting.window, labels, depth, len(cores))

    def within(self, cell: Blob) -> set[int]:
        """The bodies that lie mostly inside an outline."""
        shares = ndimage.mean(self.window.inside(cell.ring), self.labels, range(1, self.count + 1))
        return {int(label) + 1 for label in np.flatnonzero(shares > 0.5)}

    def under(self, point: complex) -> int:
        place = self.window.from_frame(np.array(point))
        rows, columns = np.nonzero(self.labels)
        nearest = np.abs(columns + 1j * rows - place).argmin()
        return int(self.labels[rows[nearest], columns[nearest]])

    def blob(self, chosen: set[int], patch: Blob, image: Image) -> Blob:
        mask = np.isin(self.labels, list(chosen))
        rest, count = ndimage.label((self.labels > 0) & ~mask)
        beside = tuple(traced(rest == label, self.window) for label in range(1, count + 1))
        at_border = touches_border(mask, self.window, image)
        return replace(patch, ring=traced(mask, self.window), at_border=at_border, beside=beside)

    def cells(self, background: float) -> list[set[int]]:
        """The bodies grouped into cells, by what this one frame shows. An amoeba may have several."""
        smooth = blurred(self.window.values, 0.8) - np.float32(background)
        groups = [{label} for label in range(1, self.count + 1)]
        for one in range(1, self.count + 1):
            for other in range(1, one):
                if self._are_joined(one, other, smooth):
                    joined = [group for group in groups if group & {one, other}]
                    groups = [group for group in groups if group not in joined] + [set().union(*joined)]
        return groups

    def _are_joined(self, one: int, other: int, smooth: Picture) -> bool:
        masks: list[Mask] = [self.labels == one, self.labels == other]
        cut = ndimage.binary_dilation(masks[0]) & masks[1]
        if not cut.any():
            return False
        waist, radii = self.depth[cut].max(), [self.depth[mask].max() for mask in masks]
        are_round = all(mask.sum() < 1.6 * np.pi * radius**2 for mask, radius in zip(masks, radii, strict=True))
        if are_round and waist < NARROW_WAIST * min(radii):
            return False
        away = ndimage.distance_transform_edt(~(cut & (self.depth > 0.5 * waist)))
        flanks = [smooth[mask & (away > 4) & (away < 8) & (self.depth > 0.6 * waist)] for mask in masks]
        if not all(flank.size for flank in flanks):
            return True
        dimmer, brighter = sorted(quantiles(flank, 0.5)[0] for flank in flanks)
        # The cut may miss the line by a pixel or two, but the line must run all along it.
        ridge = quantiles(ndimage.maximum_filter(smooth, 3)[away == 0], 0.2)[0]
        valley = quantiles(ndimage.minimum_filter(smooth, 3)[away == 0], 0.8)[0]
        noise = float(np.std(min(flanks, key=np.std)))
        return not (ridge > SEAM * brighter + 3 * noise or valley < dimmer / SEAM - 3 * noise)


def _cores(depth: NDArray[np.float64]) -> list[Mask]:
    """The middle of each body: as much of it as lies deeper than the waists round it."""
    deepest = depth.max()
    cores: list[Mask] = []
    pending = [(depth > 0, 0.15 * deepest)]
    while pending:
        core, start = pending.pop()
        for level in np.arange(start, SHALLOWEST_WAIST * depth[core].max(), max(deepest / 24, 0.5)):
            labels, count = ndimage.label(core & (depth > level))
            if count < 2:
                continue
            least = max(level / SHALLOWEST_WAIST, level + 1.5, THINNEST_BODY * deepest)
            bodies = np.unique(labels[core & (depth > least)])
            if len(bodies) > 1:
                pending += [(labels == label, level) for label in bodies]
                break
        else:
            cores.append(core)
    return cores
