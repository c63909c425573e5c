"""Where a cell's outlines come from: following it through the movie, or a file made elsewhere."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.contours.channels import clearest
from meinhardt_gui.contours.detection import Candidate, cell_at, find_cells, is_arc
from meinhardt_gui.contours.lines import SHORTEST_LINE, along, as_measured, length_of
from meinhardt_gui.contours.segmentation import N_POINTS, has_waist
from meinhardt_gui.contours.settings import CellPoint, OutlineSettings
from meinhardt_gui.contours.tracing import FrameStatus, Outline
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

Follow = Callable[[int, Image | None], Outline]
"""From a frame's index and its picture to the outline there."""
FRAMES_SEARCHED = 8
# Imported outlines that cover less than this share of the longest-lived cell's frames are passers-by.
SHORTEST_STAY = 0.5
TWO_CELLS = "If it goes round two cells, pick each of them, or pick one on a frame where they are apart."
LIT_STRETCH = "Outline the cell in a channel that shows all of it, or draw a line along the stretch that is lit."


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
    is_open: bool = False


def cell_sources(movie: Movie, settings: OutlineSettings, indices: range, monitor: Monitor) -> list[CellSource]:
    for point in settings.cells:
        _check(point, movie)
    if settings.line:
        line = np.array(settings.line)
        return [
            line_source(
                dict.fromkeys(range(1, movie.n_frames + 1), line), movie, indices, "The line was drawn by hand."
            )
        ]
    if settings.outline_file is not None:
        drawn = read_outlines(Path(settings.outline_file), movie.reference, monitor)
        return imported_sources(drawn, movie, settings, indices)
    if not settings.cells:
        return [_most_prominent(movie, settings, indices, monitor)]
    sources: list[CellSource] = []
    for point in settings.cells:
        monitor.check()
        index = indices[0] if point.frame is None else point.frame - 1
        others = [complex(each.x, each.y) for each in settings.cells if each.frame == point.frame]
        pointed_at = partial(cell_at, point=complex(point.x, point.y), sensitivity=settings.sensitivity, others=others)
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
        if is_arc(found.cell):
            return (f"The outline goes round a thin arc, and not round a cell. {LIT_STRETCH}",)
        return (f"The outline has a narrow waist on frame {index + 1}. {TWO_CELLS}",) * waisted

    centre = found.cell.centre
    where = f"The cell at x = {centre.real:.0f}, y = {centre.imag:.0f} on frame {index + 1} was followed{note}."
    notes = [where, f"It was outlined in {movie.channel_names[channel - 1]}."][: len(movie.channel_names)]
    point = _point_in(found.cell.ring, index + 1)
    return CellSource(index, found.cell.ring, point, follower, tuple(notes), warnings, channel=channel)


def imported_sources(drawn: Drawn, movie: Movie, settings: OutlineSettings, indices: range) -> list[CellSource]:
    name = Path(settings.outline_file or "").name
    if drawn.are_open:
        lines = [line_source(line, movie, indices, f"The line was read from {name}.") for line in drawn.cells]
        nearest = [min(lines, key=lambda line: np.abs(line.ring - complex(at.x, at.y)).min()) for at in settings.cells]
        return list(dict.fromkeys(nearest)) or lines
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


def line_source(lines: Mapping[int, Array], movie: Movie, indices: range, note: str) -> CellSource:
    """`lines` has the points of one open line on each frame."""
    height, width = movie.shape
    frame = min((each for each in lines if each - 1 in indices), default=min(lines))
    first = as_measured(ring_of(lines[frame]))
    if length_of(first) < SHORTEST_LINE:
        raise InputError(f"The line is only {length_of(first):.0f} pixels long. Draw it along more of the membrane.")

    def is_inside(points: Array) -> bool:
        return bool((points >= -0.5).all() and (points <= [width - 0.5, height - 0.5]).all())

    def follow(index: int, _: Image | None) -> Outline:
        if (points := lines.get(index + 1)) is None:
            return Outline(None, FrameStatus.LOST)
        line = first if points is lines[frame] else as_measured(ring_of(points))
        return Outline(line, FrameStatus.FOUND if is_inside(points) else FrameStatus.AT_BORDER)

    if not any(map(is_inside, lines.values())):
        raise InputError(f"The line leaves the movie's {width} × {height} pixels. Draw it on this movie.")
    still = all(points is lines[frame] for points in lines.values())
    notes = note, *["It lies in the same place on every frame, so the membrane must stay within its band."] * still
    even = along(first, np.linspace(0, 1, N_POINTS))
    middle = even[N_POINTS // 2]
    point = CellPoint(round(middle.real, 1), round(middle.imag, 1), frame)
    return CellSource(indices[0], even, point, lambda: follow, notes, is_open=True)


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
    seen: list[Candidate] = []
    counts: dict[Candidate, int] = {}

    def first_whole(image: Image) -> Candidate | None:
        cells = find_cells(image, settings.sensitivity, 12, monitor)
        seen.extend(cells)
        whole = [found for found in cells if not (found.cell.at_border or is_arc(found.cell))]
        counts.update(dict.fromkeys(whole, len(whole)))
        return next(iter(whole), None)

    for index in indices[:: math.ceil(len(indices) / FRAMES_SEARCHED)]:
        monitor.check()
        if best := clearest(movie, index, settings, first_whole):
            channel, found = best
            count = counts.get(found, 1)
            note = f", the most prominent of {count} whole ones" * (count > 1)
            return tracked_source(found, index, channel, movie, settings, note)
    image = movie.frame(indices[len(indices) // 2], settings.outline_channel)
    raise InputError(f"{movie.name} ({movie.summary}): {_why_none(image, seen)}")


def _why_none(image: Image | None, seen: list[Candidate]) -> str:
    elsewhere = "Try another channel, or give outlines made elsewhere."
    if any(is_arc(found.cell) and not found.cell.at_border for found in seen):
        return (
            f"Only a stretch of the cell's edge is lit, and the rest cannot be told from the background. {LIT_STRETCH}"
        )
    if image is not None and not np.ptp(np.nan_to_num(image)):
        return "No cell was found, since the pictures are blank. Try another channel, plane or series."
    if image is not None and any(not found.cell.at_border for found in find_cells(-image.astype(np.float32), limit=4)):
        return f"The cells are darker than their surroundings, as in transmitted light. {elsewhere}"
    if seen:
        edge = "the blank margin of the picture" if np.ma.isMaskedArray(image) else "the edge of the picture"
        return f"Every cell touches {edge}, so none has a whole outline. Draw a line along the part that is in view."
    return (
        f"No cell was found. A cell must be brighter than its surroundings and at least 10 pixels across. {elsewhere}"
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

    def follow(index: int, image: Image | None) -> Outline:
        if index + 1 not in cell:
            return Outline(None, FrameStatus.LOST)
        points = cell[index + 1]
        ring = clockwise(ring_of(points))
        if signed_area(ring) < 4:
            return Outline(None, FrameStatus.LOST)
        # A mask's staircase of pixels is about 5% longer than the edge that it stands for.
        ring = smoothed(evenly_spaced(ring, int(np.clip(perimeter(ring), N_POINTS, 4096))), smoothing or 1.5)
        inside = (points > 0).all() and (points < [width - 1, height - 1]).all()
        return Outline(ring, FrameStatus.FOUND if inside else FrameStatus.AT_BORDER)

    return follow
