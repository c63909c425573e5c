"""Putting an outline right by hand. Only the frames that it concerns are measured again."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from meinhardt_gui.contours.account import account, is_of_outlines
from meinhardt_gui.contours.detection import led_by
from meinhardt_gui.contours.lines import sample_line
from meinhardt_gui.contours.morphology import filled
from meinhardt_gui.contours.padding import without_padding
from meinhardt_gui.contours.sampling import sample
from meinhardt_gui.contours.segmentation import N_POINTS
from meinhardt_gui.contours.tracing import Correction, Doubt, Extraction, FrameStatus, Outline, Tracing
from meinhardt_gui.contours.tracking import Tracker
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.geometry import Ring, evenly_spaced, points_of, registered, ring_of, signed_area
from meinhardt_gui.movie import Movie
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Recording, Source

# Outlines that share this much of their area are the same, and tracking has rejoined what was there.
SAME_OUTLINE = 0.8
SAME_CELL = 0.4
MOST_MISSES = 25
SMALLEST_AREA = 25.0


def corrected(
    movie: Movie, cell: Extraction, frame: int, ring: Ring | None, monitor: Monitor = UNWATCHED
) -> Extraction:
    """With this outline on a frame, or with None without that frame.

    Tracking goes on from a new outline until it meets the old track again, and fills the gaps just before it.
    """
    tracing, movie = cell.tracing, without_padding(movie)
    if ring is not None:
        _check(ring, movie)
        ring = registered(ring, N_POINTS)
    earlier = tracing.correction(frame)
    found, status = tracing.at(frame)
    replaced = earlier.replaced if earlier else _stored(found) if status is FrameStatus.FOUND else None
    made = Correction(frame, None if ring is None else _stored(points_of(ring)), replaced)
    outlines = {frame: Outline(ring, FrameStatus.DROPPED if ring is None else FrameStatus.FOUND)}
    if ring is not None and tracing.settings.outline_file is None:
        for step in 1, -1:
            outlines.update(_followed(movie, tracing, frame, ring, step, monitor))
    return _with(movie, cell, outlines, [*_others(tracing, frame), made], monitor)


def restored(movie: Movie, cell: Extraction, frame: int, monitor: Monitor = UNWATCHED) -> Extraction:
    """With the frame as it was before it was corrected or dropped."""
    if (made := cell.tracing.correction(frame)) is None:
        return cell
    outline = Outline(None, FrameStatus.LOST) if made.replaced is None else Outline(ring_of(made.replaced))
    return _with(without_padding(movie), cell, {frame: outline}, _others(cell.tracing, frame), monitor)


def carried_over(movie: Movie, old: Tracing, cells: Sequence[Extraction], monitor: Monitor) -> list[Extraction]:
    """Cells that were outlined afresh, with the corrections of `old` made again on the one that is the same cell."""
    cells = list(cells)
    index = next((index for index, cell in enumerate(cells) if _same_cell(old, cell.tracing)), None)
    if index is None or not old.corrections:
        return cells
    cell = cells[index]
    # Those outside the chosen frames wait until these are measured again.
    waiting = [made for made in old.corrections if made.frame not in cell.tracing.frames]
    for made in old.corrections:
        if made.frame in cell.tracing.frames:
            ring = None if made.points is None else ring_of(made.points)
            cell = corrected(movie, cell, made.frame, ring, monitor.quiet())
    cells[index] = replace(cell, tracing=replace(cell.tracing, corrections=(*cell.tracing.corrections, *waiting)))
    return cells


def _same_cell(old: Tracing, new: Tracing) -> bool:
    if (old.movie.series, old.is_open) != (new.movie.series, new.is_open):
        return False
    if old.is_open:
        return True
    # The old track may have been led onto its cell by hand, so the place where it was picked counts too.
    if old.settings.cells == new.settings.cells:
        return True
    frames = [[each for each in tracing.frames if tracing.ring(each) is not None] for tracing in (old, new)]
    apart = np.abs(np.subtract.outer(*frames))
    pairs = np.argwhere(apart == apart.min())
    return any(
        _overlap(old.ring(frames[0][one]), new.ring(frames[1][other])) > SAME_CELL
        for one, other in pairs[:: len(pairs) // 8 + 1]
    )


def _check(ring: Ring, movie: Movie) -> None:
    height, width = movie.shape
    if abs(signed_area(ring)) < SMALLEST_AREA:
        raise SettingsError("That outline is too small to be a cell's. Draw all the way round the cell.")
    if min(ring.real.min(), ring.imag.min()) < -0.5 or ring.real.max() > width - 0.5 or ring.imag.max() > height - 0.5:
        raise SettingsError("That outline leaves the picture, where there is nothing to measure. Keep it inside.")


def _stored(points: np.ndarray | None) -> np.ndarray | None:
    return None if points is None else points.astype(np.float32)


def _others(tracing: Tracing, frame: int) -> list[Correction]:
    return [each for each in tracing.corrections if each.frame != frame]


def _overlap(one: Ring | None, other: Ring | None) -> float:
    """The area that two outlines share, over that which either covers."""
    if one is None or other is None:
        return 0.0
    both = np.concatenate([one, other])
    corner, size = complex(both.real.min(), both.imag.min()), max(np.ptp(both.real), np.ptp(both.imag))
    first, second = (filled((ring - corner) * 63 / size, (64, 64)) for ring in (one, other))
    return float((first & second).sum() / max((first | second).sum(), 1))


def _followed(
    movie: Movie, tracing: Tracing, frame: int, ring: Ring, step: int, monitor: Monitor
) -> Iterator[tuple[int, Outline]]:
    settings, channel = tracing.settings, tracing.settings.outline_channel
    image = movie.frame(frame - 1, channel)
    if image is None or (start := led_by(image, ring, settings.sensitivity)) is None:
        return
    smoothing = settings.smoothing and settings.smoothing / (tracing.movie.pixel_size or 1.0)
    tracker, misses = Tracker(start, settings.sensitivity, smoothing), 0
    while (frame := frame + step) in tracing.frames and misses < MOST_MISSES:
        monitor.report((frame - tracing.first_frame) / len(tracing.frames), f"Following the cell to frame {frame}")
        old, made = tracing.ring(frame), tracing.correction(frame)
        if made is not None and made.points is None:
            continue
        if made is not None or (old is not None and step < 0):
            return
        new = tracker.follow(movie.frame(frame - 1, channel))
        if new.ring is None or new.status is not FrameStatus.FOUND:
            misses += 1
            if _overlap(old, ring) > SAME_CELL:
                return
        elif _overlap(old, new.ring) > SAME_OUTLINE:
            return
        else:
            ring, misses = registered(new.ring, N_POINTS), 0
            yield frame, new._replace(ring=ring)


def _with(
    movie: Movie, cell: Extraction, outlines: Mapping[int, Outline], corrections: list[Correction], monitor: Monitor
) -> Extraction:
    old, recording = cell.tracing, cell.recording
    points, status = old.points.copy(), old.status.copy()
    doubts = np.zeros(len(status), np.uint8) if old.doubts is None else old.doubts.copy()
    values = {name: each.values.copy() for name, each in recording.maps.items()}
    measure = sample_line if old.is_open else sample
    for frame, (ring, state, doubt) in outlines.items():
        monitor.check()
        row = frame - old.first_frame
        for name, each in recording.maps.items():
            image = None if ring is None or each.channel is None else movie.frame(frame - 1, each.channel)
            values[name][row] = np.nan
            if ring is not None and image is not None:
                values[name][row] = measure(image, ring, old.band, recording.n_positions, old.settings)[0]
        if ring is not None and not any(np.isfinite(each[row, 0]) for each in values.values()):
            raise SettingsError(f"Frame {frame} has nothing to measure along that outline.")
        status[row], doubts[row] = state, doubt if ring is not None else Doubt.NONE
        if ring is not None:
            points[row] = points_of(ring)
        elif state is not FrameStatus.DROPPED:
            points[row] = np.nan
    if not (status == FrameStatus.FOUND).any():
        raise SettingsError("That is the only frame that is measured, so it cannot be left out.")
    ordered = tuple(sorted(corrections, key=lambda each: each.frame))
    new = replace(old, points=points, status=status, doubts=doubts, corrections=ordered)
    others = tuple(replace(each, values=values[each.name]) for each in recording.other_maps)
    recording = replace(recording, values=values[recording.signal], other_maps=others)
    return Extraction(_described(_rescaled(recording, old, new, list(outlines)), new), new)


def _rescaled(recording: Recording, old: Tracing, new: Tracing, frames: list[int]) -> Recording:
    """With the new outlines and their median length. A length that the user typed stays."""
    decision, before = recording.decisions.get("contour_length"), recording.length
    growth = float(np.median(new.lengths) / np.median(old.lengths))
    is_typed = decision is not None and decision.source is Source.USER and not decision.reason
    if recording.contour_length and decision is not None and not is_typed:
        length = recording.contour_length * growth
        decisions = {**recording.decisions, "contour_length": replace(decision, value=f"{length:.6g} µm")}
        recording = replace(recording, contour_length=length, decisions=decisions)
    if recording.outlines is None:
        return recording
    outlines = recording.outlines * np.float32(recording.length / before / growth)
    for frame in frames:
        ring, row = new.ring(frame), frame - new.first_frame
        outlines[row] = np.nan
        if ring is not None:
            scale = recording.length / np.median(new.lengths)
            outlines[row] = points_of(evenly_spaced(ring, recording.n_positions)) * scale
    return replace(recording, outlines=outlines)


def _described(recording: Recording, tracing: Tracing) -> Recording:
    pixel_size = recording.contour_length and recording.contour_length / float(np.median(tracing.lengths))
    notes, warnings = account(tracing, pixel_size)
    return replace(
        recording,
        notes=(*(each for each in recording.notes if not is_of_outlines(each)), *notes),
        warnings=(*(each for each in recording.warnings if not is_of_outlines(each)), *warnings),
    )
