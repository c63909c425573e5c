"""Where a cell's outlines come from: following it through the movie, or a file made elsewhere."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.contours.channels import clearest
from meinhardt_gui.contours.detection import Candidate, cell_at, find_cells
from meinhardt_gui.contours.segmentation import N_POINTS, has_waist
from meinhardt_gui.contours.settings import CellPoint, OutlineSettings
from meinhardt_gui.contours.tracing import FrameStatus
from meinhardt_gui.contours.tracking import Tracker
from meinhardt_gui.errors import InputError, SettingsError
from meinhardt_gui.geometry import (
    Ring,
    clockwise,
    encloses,
    evenly_spaced,
    inner_point,
    perimeter,
    ring_of,
    signed_area,
    smoothed,
)
from meinhardt_gui.movie import Image, Movie
from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.outlines.drawn import Drawn
from meinhardt_gui.readers.outlines.opening import read_outlines

Follow = Callable[[int, Image | None], tuple[Ring | None, FrameStatus]]
"""From a frame's index and its picture to the outline there."""
FRAMES_SEARCHED = 8
# Imported outlines that cover less than this share of the longest-lived cell's frames are passers-by.
SHORTEST_STAY = 0.5
TWO_CELLS = "If it goes round two cells, pick the cell on a frame where they are apart."


@dataclass(frozen=True, eq=False)
class CellSource:
    """`follower` gives a fresh function for each pass away from the frame at index `start`."""

    start: int
    ring: Ring
    point: CellPoint
    """What would choose this cell again."""
    follower: Callable[[], Follow]
    notes: tuple[str, ...] = ()
    warnings: Callable[[], tuple[str, ...]] = tuple
    pixel_size: float | None = None
    channel: int | None = None
    """The one that the cell is followed in. None for outlines that are given."""


def cell_sources(movie: Movie, settings: OutlineSettings, indices: range, monitor: Monitor) -> list[CellSource]:
    for point in settings.cells:
        _check(point, movie)
    if settings.outline_file is not None:
        drawn = read_outlines(Path(settings.outline_file), movie.reference, monitor)
        return imported_sources(drawn, movie, settings, indices)
    if not settings.cells:
        return [_most_prominent(movie, settings, indices, monitor)]
    sources: list[CellSource] = []
    for point in settings.cells:
        monitor.check()
        index = indices[0] if point.frame is None else point.frame - 1
        pointed_at = partial(cell_at, point=complex(point.x, point.y), sensitivity=settings.sensitivity)
        if (seen := clearest(movie, index, settings, pointed_at)) is None:
            raise InputError(
                f"{movie.name}: No cell was found at x = {point.x:.0f}, y = {point.y:.0f} on frame {index + 1}. "
                "Point inside a cell, or outline it in another channel."
            )
        channel, found = seen
        if not any(source.start == index and encloses(source.ring, found.cell.centre) for source in sources):
            sources.append(tracked_source(found, index, channel, movie, settings))
    return sources


def tracked_source(
    found: Candidate, index: int, channel: int, movie: Movie, settings: OutlineSettings, note: str = ""
) -> CellSource:
    trackers: list[Tracker] = []
    waisted = has_waist(found.cell)

    def follower() -> Follow:
        tracker = Tracker(found, settings.sensitivity, _smoothing(settings, movie))
        trackers.append(tracker)
        return lambda _, image: tracker.follow(image)

    def warnings() -> tuple[str, ...]:
        if any(tracker.has_split for tracker in trackers):
            return (f"The outline falls in two along the way. {TWO_CELLS}",)
        return (f"The outline has a narrow waist on frame {index + 1}. {TWO_CELLS}",) * waisted

    centre = found.cell.centre
    where = f"The cell at x = {centre.real:.0f}, y = {centre.imag:.0f} on frame {index + 1} was followed{note}."
    notes = [where, f"It was outlined in {movie.channel_names[channel - 1]}."][: len(movie.channel_names)]
    point = _point_in(found.cell.ring, index + 1)
    return CellSource(index, found.cell.ring, point, follower, tuple(notes), warnings, channel=channel)


def imported_sources(drawn: Drawn, movie: Movie, settings: OutlineSettings, indices: range) -> list[CellSource]:
    name = Path(settings.outline_file or "").name
    stays = [[frame for frame in cell if frame - 1 in indices] for cell in drawn.cells]
    longest = max(map(len, stays))
    if longest == 0:
        raise InputError(f"{name}: It has no outline on frames {indices[0] + 1}-{indices[-1] + 1}.")
    chosen = [index for index, stay in enumerate(stays) if len(stay) >= SHORTEST_STAY * longest]
    if settings.cells:
        chosen = [index for point in settings.cells for index in _pointed_at(point, drawn, indices, name)]
    sources = []
    for index in dict.fromkeys(chosen):
        cell = drawn.cells[index]
        frame = min(stays[index] or cell)
        ring = evenly_spaced(ring_of(cell[frame]), N_POINTS)
        follower = partial(replayer, cell, movie, settings)
        notes = f"The outlines were read from {name}.", *drawn.notes
        sources.append(
            CellSource(
                indices[0], ring, _point_in(ring, frame), follower, notes, lambda: drawn.warnings, drawn.pixel_size
            )
        )
    return sources


def _point_in(ring: Ring, frame: int) -> CellPoint:
    point = inner_point(ring)
    return CellPoint(round(point.real, 1), round(point.imag, 1), frame)


def _check(point: CellPoint, movie: Movie) -> None:
    height, width = movie.shape
    if not (-0.5 <= point.x < width and -0.5 <= point.y < height):
        raise SettingsError(f"x = {point.x:g}, y = {point.y:g} lies outside the movie's {width} × {height} pixels.")
    if point.frame is not None and not 1 <= point.frame <= movie.n_frames:
        raise SettingsError(f"A cell was chosen on frame {point.frame}, but the movie has frames 1-{movie.n_frames}.")


def _smoothing(settings: OutlineSettings, movie: Movie) -> float | None:
    return settings.smoothing and settings.smoothing / (movie.pixel_size or 1.0)


def _most_prominent(movie: Movie, settings: OutlineSettings, indices: range, monitor: Monitor) -> CellSource:
    seen_any = False
    counts: dict[Candidate, int] = {}

    def first_whole(image: Image) -> Candidate | None:
        nonlocal seen_any
        cells = find_cells(image, settings.sensitivity, 12, monitor)
        seen_any |= bool(cells)
        whole = [found for found in cells if not found.cell.at_border]
        counts.update(dict.fromkeys(whole, len(whole)))
        return next(iter(whole), None)

    for index in indices[:: math.ceil(len(indices) / FRAMES_SEARCHED)]:
        monitor.check()
        if seen := clearest(movie, index, settings, first_whole):
            channel, found = seen
            count = counts.get(found, 1)
            note = f", the most prominent of {count} whole ones" * (count > 1)
            return tracked_source(found, index, channel, movie, settings, note)
    problem = "Every cell touches the edge of the picture" if seen_any else "No cell was found"
    raise InputError(
        f"{movie.name} ({movie.summary}): {problem}. A cell must be whole, brighter than its surroundings and at "
        "least 10 pixels across. Try another channel, or give outlines made elsewhere."
    )


def _pointed_at(point: CellPoint, drawn: Drawn, indices: range, name: str) -> list[int]:
    frame = point.frame or indices[0] + 1
    for index, cell in enumerate(drawn.cells):
        if frame in cell and encloses(ring_of(cell[frame]), complex(point.x, point.y)):
            return [index]
    raise InputError(f"{name}: No outline goes round x = {point.x:.0f}, y = {point.y:.0f} on frame {frame}.")


def replayer(cell: Mapping[int, Array], movie: Movie, settings: OutlineSettings) -> Follow:
    height, width = movie.shape
    smoothing = _smoothing(settings, movie)

    def follow(index: int, image: Image | None) -> tuple[Ring | None, FrameStatus]:
        if index + 1 not in cell:
            return None, FrameStatus.LOST
        points = cell[index + 1]
        ring = clockwise(ring_of(points))
        if signed_area(ring) < 4:
            return None, FrameStatus.LOST
        # A mask's staircase of pixels is about 5% longer than the edge that it stands for.
        ring = smoothed(evenly_spaced(ring, int(np.clip(perimeter(ring), N_POINTS, 4096))), smoothing or 1.5)
        inside = (points > 0).all() and (points < [width - 1, height - 1]).all()
        return ring, FrameStatus.FOUND if inside else FrameStatus.AT_BORDER

    return follow
