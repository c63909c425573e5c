"""QuimP's outline nodes, and the kymograph that they give."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.geometry import Ring, Value, anchor, perimeter, resample_ring, ring_of
from meinhardt_gui.readers.draft import Draft, variation_note
from meinhardt_gui.readers.limits import check_size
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
    def ring(self) -> Ring:
        return ring_of(self.points)

    @property
    def usable(self) -> bool:
        return len(self.points) >= 3 and bool(np.isfinite(self.points).all()) and perimeter(self.ring) > 0

    def intensity(self, channel: int) -> Array:
        known = self.intensities.ndim == 2 and channel <= self.intensities.shape[1]
        return self.intensities[:, channel - 1] if known else np.full(len(self.points), np.nan)

    @property
    def tracked(self) -> bool:
        return bool(np.isfinite(self.origins).all() and np.ptp(self.origins) > 0)


@dataclass(frozen=True, eq=False)
class QuimpCell:
    """The calibration is as QuimP stored it, so it may be the 1 that means unset."""

    outlines: Sequence[Nodes]
    pixel_size: float | None = None
    frame_interval: float | None = None

    @property
    def perimeters(self) -> Array | None:
        """Of the frames that have an outline, in pixels."""
        perimeters = [perimeter(nodes.ring) for nodes in self.outlines if nodes.usable]
        return np.array(perimeters) if perimeters else None

    @cached_property
    def placed(self) -> list[tuple[Nodes, float]]:
        """The frames that can be mapped, each with the place of the map's zero."""
        outlines = [nodes for nodes in self.outlines if nodes.usable and np.isfinite(nodes.places).all()]
        return list(zip(outlines, _zero_points(outlines), strict=False))

    def mapped(self, read: Callable[[Nodes], NDArray[Value]], columns: int) -> NDArray[Value]:
        """What `read` takes from the nodes, as frames x columns in the way that QuimP makes its maps."""
        numbers = [nodes.frame for nodes in self.outlines]
        if numbers[0] < 1 or (np.diff(numbers) <= 0).any():
            raise InputError("Its frames are not numbered in order, so it is damaged. Export it from QuimP again.")
        shape = numbers[-1] - numbers[0] + 1, columns
        check_size(shape)
        values = np.nan * np.ones(shape, read(self.outlines[0]).dtype)
        for nodes, zero in self.placed:
            values[nodes.frame - numbers[0]] = resample_ring(nodes.places, read(nodes), columns, zero)
        return values

    def outlines_of_map(self, columns: int) -> Ring | None:
        """Where the values of a map that QuimP has finished lie. Only its tracking says where that map's zero is."""
        if not (self.placed and all(nodes.tracked for nodes, _ in self.placed[1:])):
            return None
        return self.mapped(lambda nodes: nodes.ring, columns)


def cell_kymograph(cell: QuimpCell, draft: Draft) -> Recording:
    outlines = [nodes for nodes, _ in cell.placed]
    filled = {int(index) + 1 for nodes in outlines for index in np.flatnonzero(np.isfinite(nodes.intensities).any(0))}
    if not filled:
        raise InputError(NO_FLUORESCENCE)
    channel = draft.pick("channel", "channel", dict.fromkeys(sorted(filled), ""))
    channels = {}
    for number in sorted(filled):
        draft.monitor.check()
        channels[number] = cell.mapped(partial(Nodes.intensity, channel=number), MAP_COLUMNS)
    draft.first_frame = cell.outlines[0].frame
    typical = np.median([len(nodes.points) for nodes in outlines])
    draft.notes.append(f"The {MAP_COLUMNS} positions are interpolated from about {typical:.0f} QuimP nodes a frame.")
    if not all(nodes.tracked for nodes in outlines[1:]):
        draft.notes.append("Frames that QuimP had not tracked were registered by the shape of their outlines.")
    perimeters = np.array([perimeter(nodes.ring) for nodes in outlines])
    calibrate(draft, perimeters, cell.pixel_size, cell.frame_interval)
    draft.found_outlines(cell.mapped(lambda nodes: nodes.ring, MAP_COLUMNS), float(np.median(perimeters)))
    return draft.finish(draft.found_channels(channels, channel))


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


def attach_outlines(draft: Draft, outlines: Ring | None, perimeters: Array | None, values: Array) -> None:
    """Give a finished map the outlines that were saved with it, both they and their perimeters in pixels."""
    if outlines is None or perimeters is None:
        return
    if outlines.shape == values.shape:
        draft.found_outlines(outlines, float(np.median(perimeters)))
    else:
        draft.warnings.append(
            f"The map has {len(values)} frames of {values.shape[1]} positions, and the outlines saved with it "
            f"{len(outlines)} of {outlines.shape[1]}, so they were not used."
        )


def _zero_points(outlines: Sequence[Nodes]) -> list[float]:
    """QuimP's tracking registers the frames that it covers, so that the map is its own. The anchor does the rest."""
    zeros = [0.0]
    for before, nodes in pairwise(outlines):
        if nodes.tracked and nodes.frame == before.frame + 1:
            order = np.argsort(nodes.origins)
            origins, places = nodes.origins[order], np.unwrap(nodes.places[order], period=1)
            around = [np.concatenate([ring[-1:] - 1, ring, ring[:1] + 1]) for ring in (origins, places)]
            zeros.append(float(np.interp(zeros[-1], around[0], around[1])) % 1)
        else:
            shift = anchor(nodes.ring) + nodes.places[0] - anchor(before.ring) - before.places[0]
            zeros.append((zeros[-1] + shift) % 1)
    return zeros
