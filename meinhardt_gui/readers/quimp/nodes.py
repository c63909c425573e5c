"""QuimP's outline nodes, and the kymograph that they give."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.limits import check_size
from meinhardt_gui.readers.rings import matching_start, perimeter, resample_outline, resample_ring, variation_note
from meinhardt_gui.readers.units import unless_unset
from meinhardt_gui.recording import Recording, Source

MAP_COLUMNS = 400
"""QuimP's own default, so that the map equals the one it would write."""
NOT_MEASURED = -2
NO_FLUORESCENCE = (
    "It holds QuimP outlines but no fluorescence. Measure it with QuimP's ANA step, "
    "or open the movie and choose this file as its outlines."
)


@dataclass(frozen=True, eq=False)
class Nodes:
    """One frame's outline. Places and origins are fractions of this perimeter and of the one before."""

    frame: int
    points: Array
    """Nodes x (x, y) in pixels from 0, with x the column."""
    places: Array
    origins: Array
    intensities: Array
    """Nodes x channels, NaN where not measured."""

    @classmethod
    def from_columns(cls, frame: int, outline: Array, intensities: Array) -> "Nodes":
        """From QuimP's usual columns: place, x, y, origin."""
        measured = np.where(intensities == NOT_MEASURED, np.nan, intensities)
        return cls(frame, outline[:, 1:3], outline[:, 0], outline[:, 3], measured)

    @property
    def usable(self) -> bool:
        return len(self.points) >= 3 and bool(np.isfinite(self.points).all()) and perimeter(self.points) > 0

    @property
    def tracked(self) -> bool:
        return bool(np.isfinite(self.origins).all() and np.ptp(self.origins) > 0)


@dataclass(frozen=True, eq=False)
class QuimpCell:
    """The calibration is as QuimP stored it, so it may be the 1 that means unset."""

    outlines: Sequence[Nodes]
    pixel_size: float | None = None
    frame_interval: float | None = None


def cell_kymograph(cell: QuimpCell, draft: Draft) -> Recording:
    outlines = [nodes for nodes in cell.outlines if nodes.usable and np.isfinite(nodes.places).all()]
    filled = {int(index) + 1 for nodes in outlines for index in np.flatnonzero(np.isfinite(nodes.intensities).any(0))}
    if not filled:
        raise InputError(NO_FLUORESCENCE)
    channel = draft.pick("channel", "channel", dict.fromkeys(sorted(filled), ""))
    numbers = [nodes.frame for nodes in cell.outlines]
    if numbers[0] < 1 or (np.diff(numbers) <= 0).any():
        raise InputError("Its frames are not numbered in order, so it is damaged. Export it from QuimP again.")
    shape = numbers[-1] - numbers[0] + 1, MAP_COLUMNS
    check_size(shape)
    values = np.full(shape, np.nan)
    for nodes, zero in zip(outlines, _zero_points(outlines), strict=True):
        draft.monitor.check()
        row = resample_ring(nodes.places, nodes.intensities[:, channel - 1], MAP_COLUMNS, zero)
        values[nodes.frame - numbers[0]] = row
    draft.first_frame = numbers[0]
    typical = np.median([len(nodes.points) for nodes in outlines])
    draft.notes.append(f"The {MAP_COLUMNS} positions are interpolated from about {typical:.0f} QuimP nodes a frame.")
    if not all(nodes.tracked for nodes in outlines[1:]):
        draft.notes.append("Frames that QuimP had not tracked were aligned by the shape of their outlines.")
    calibrate(draft, np.array([perimeter(nodes.points) for nodes in outlines]), cell.pixel_size, cell.frame_interval)
    return draft.finish(values)


def calibrate(draft: Draft, perimeters: Array | None, pixel_size: float | None, frame_interval: float | None) -> None:
    """Record QuimP's calibration, given each frame's perimeter in pixels."""
    size, interval = unless_unset(pixel_size), unless_unset(frame_interval)
    source, doubt = Source.FILE, ""
    if size is not None and size == interval:
        source = Source.GUESS
        doubt = f"QuimP's pixel size and frame interval are both {size:g}, which look like placeholders."
    if "frame_interval" not in draft.decisions:
        stored = "From QuimP's settings." if interval else "QuimP's frame interval was not set (it is 1 until set)."
        draft.found_interval(interval, f"{doubt} The interval was used as it is." if doubt else stored, source)
    if perimeters is None:
        return
    reason = "The median perimeter of the outlines." if size else "QuimP's pixel size was not set (it is 1 until set)."
    reason = f"{doubt} The contour length rests on that size." if doubt else reason
    draft.found_pixels(float(np.median(perimeters)), size, reason, source)
    draft.notes.append(variation_note(perimeters))


def _zero_points(outlines: Sequence[Nodes]) -> list[float]:
    """Follow the first frame's zero along the membrane: by QuimP's tracking, or by shape where that is missing."""
    zeros = [0.0]
    for before, nodes in pairwise(outlines):
        if nodes.tracked and nodes.frame == before.frame + 1:
            order = np.argsort(nodes.origins)
            origins, places = nodes.origins[order], np.unwrap(nodes.places[order], period=1)
            around = [np.concatenate([ring[-1:] - 1, ring, ring[:1] + 1]) for ring in (origins, places)]
            zeros.append(float(np.interp(zeros[-1], around[0], around[1])) % 1)
        else:
            previous = resample_outline(before.points, MAP_COLUMNS, zeros[-1] - before.places[0])
            zeros.append((matching_start(previous, nodes.points) + nodes.places[0]) % 1)
    return zeros
