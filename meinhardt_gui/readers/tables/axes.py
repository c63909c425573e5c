"""Turning the times and positions that a table gives into even steps and a calibration."""

import re

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.geometry import resample_ring
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.limits import check_size
from meinhardt_gui.readers.tables.headings import DEGREES, PIXELS, RADIANS, Heading, Labels, Role
from meinhardt_gui.readers.tables.rounding import unrounded
from meinhardt_gui.readers.units import microns_per, seconds_per
from meinhardt_gui.recording import Flaw, Source

# Labels are rounded when they are written, so they may be this many steps off an even grid.
_ROUNDING = 0.1
# A contour shorter than this is counted in fractions or radians, which a pixel size must not scale.
_FEWEST_PIXELS = 7
_STRETCHES = re.compile("window|bin|sector|segment|node|vertex", re.IGNORECASE)


def even_steps(labels: Array) -> tuple[NDArray[np.intp], float] | None:
    """The slot of each rising label on an even grid that may have gaps, and its step. None if there is no such grid."""
    gaps = np.diff(labels)
    if not len(gaps) or not (gaps > 0).all() or not np.isfinite(gaps).all():
        return None
    for rough in np.sort(gaps)[[(len(gaps) - 1) // 2, 0]]:
        strides = np.rint(gaps / rough)
        if strides.min() < 1 or strides.sum() > 4 * len(labels) + 100:
            continue
        slots = np.concatenate([[0], np.cumsum(strides)]).astype(np.intp)
        step = float(labels[-1] - labels[0]) / slots[-1]
        if np.abs(labels - labels[0] - slots * step).max() <= _ROUNDING * step:
            return slots, float(f"{step:.12g}")
    return None


def on_time_grid(values: Array, times: Labels, draft: Draft) -> Array:
    """Frames in order of time, with a row of NaN for each that is missing."""
    values, stamps = _in_order(values, times, "time")
    stamps = _restored(stamps, times.heading, "time", draft)
    grid = even_steps(stamps)
    step = grid[1] if grid else float(np.median(np.diff(stamps)))
    seconds = _record_interval(times.heading, stamps, step, draft)
    draft.row_labels[draft.name] = stamps if grid is None else stamps[0] + step * np.arange(grid[0][-1] + 1)
    if grid is None:
        draft.frame_times = (stamps - stamps[0]) * (seconds or 1 / step)
        draft.notes.append("The frames are unevenly spaced, and each keeps its own time.")
        return values
    if times.heading.role is Role.FRAME and step == 1 and 1 < stamps[0] < 1e9:
        draft.first_frame = int(stamps[0])
    return _spread(values, grid[0])


def on_position_grid(values: Array, positions: Labels, draft: Draft) -> tuple[Array, float]:
    """Columns at even steps around the contour, and that step in the labels' own unit."""
    columns, places = _in_order(values.T, positions, "position")
    places = _restored(places, positions.heading, "position", draft)
    turn = full_turn(positions.heading, places)
    if turn is not None and abs(places[-1] - places[0] - turn) < _ROUNDING * np.median(np.diff(places)):
        columns, places = columns[:-1], places[:-1]
        draft.notes.append("The last position is a full turn from the first, so it was dropped.")
    grid = even_steps(places)
    step = grid[1] if grid else float(np.mean(np.diff(places)))
    if turn is not None and places[-1] - places[0] + step < 0.9 * turn:
        share = (places[-1] - places[0] + step) / turn
        draft.harmed(Flaw.OPEN_LINE, f"The angles cover only {share:.0%} of a turn, so the contour is not closed.")
        turn = None
    if grid is not None:
        return _spread(columns, grid[0], round(turn / step) if turn else 0).T, step
    draft.notes.append("The positions are unevenly spaced, so each frame was interpolated onto even steps.")
    fractions = (places - places[0]) / (turn or step * len(places))
    return np.array([resample_ring(fractions, frame, len(places)) for frame in columns.T]), step


def full_turn(heading: Heading, places: Array) -> float | None:
    """Once around the contour in an angle's unit, or None if the positions are not angles."""
    if heading.role is not Role.ANGLE:
        return None
    if heading.unit in RADIANS or (heading.unit not in DEGREES and np.ptp(places) < 6.3):
        return 2 * np.pi
    return 360.0 if heading.unit in DEGREES or 300 < np.ptp(places) <= 360 else None


def counts_stretches(heading: Heading) -> bool:
    """Whether positions are numbered stretches of the contour, such as MorphoDynamics' windows, and not pixels."""
    return heading.role is Role.INDEX and not heading.unit and _STRETCHES.search(heading.text) is not None


def record_length(heading: Heading, length: float, draft: Draft, step: float = 1.0) -> None:
    """Record a contour that is `length` long in the heading's unit, in which its positions are `step` apart."""
    # Fractions, radians and percentages come to a round whole, and a pixel size is seldom a round number.
    is_whole = any(abs(length - whole) < 1.5 * step for whole in (1, np.pi, 2 * np.pi, 100))
    is_in_microns = 0.01 < step < 1 and abs(100 * step - round(100 * step)) > 1e-3 and length > 2 and not is_whole
    if microns := microns_per(heading.unit):
        draft.found_length(length * microns, f'From "{heading.text}".')
    elif heading.role is Role.ANGLE:
        draft.found_length(None, "Angles do not say how long the contour is.")
    elif counts_stretches(heading):
        reason = (
            f'"{heading.text}" counts stretches that may be several pixels wide (5 by default in MorphoDynamics), so a '
            "pixel size does not give the contour's length. Enter the length itself."
        )
        draft.found_length(None, reason)
        draft.warnings += [reason] * (draft.options.contour_length is None)
    elif heading.role is Role.UNKNOWN and not heading.text and is_in_microns and draft.options.pixel_size is None:
        reason = f"The positions have no unit. Their steps of {step:.4g} are like a pixel's size, and were taken as µm."
        draft.found_length(length, reason, Source.GUESS)
    elif heading.unit in PIXELS:
        draft.found_pixels(length, None, f"The contour is {length:.4g} pixels long, but their size is not given.")
    elif heading.unit == "%" or length < _FEWEST_PIXELS:
        draft.found_length(None, "The positions seem to be fractions of the contour, which do not say how long it is.")
    else:
        draft.found_pixels(length, None, f"The contour is {length:.4g} long in the table's unit, which is not named.")


def _record_interval(heading: Heading, stamps: Array, step: float, draft: Draft) -> float | None:
    """Returns the seconds in one unit of the labels, if that is known."""
    counts_frames = heading.role is Role.FRAME or (step == 1 and (stamps % 1 == 0).all())
    if seconds := seconds_per(heading.unit):
        source = Source.GUESS if heading.doubt else Source.FILE
        draft.found_interval(step * seconds, heading.doubt or f'From "{heading.text}".', source)
    elif counts_frames:
        draft.found_interval(None, "The table counts frames, and gives no unit of time.")
        if step != 1:
            draft.warnings.append(
                f"The frame numbers rise in steps of {step:g}. The frame interval must be the time of one such step."
            )
    elif heading.role is Role.TIME and not heading.unit:
        reason = f'"{heading.text}" names no unit, so its steps of {step:.6g} were taken as seconds.'
        draft.found_interval(step, reason, Source.GUESS)
        return 1.0
    else:
        draft.found_interval(None, f"The frames' labels rise in steps of {step:.6g}, in no known unit of time.")
    return seconds


def _restored(labels: Array, heading: Heading, noun: str, draft: Draft) -> Array:
    grid = even_steps(labels)
    return labels if grid and grid[0][-1] == len(labels) - 1 else unrounded(labels, heading, noun, draft)


def _in_order(lines: Array, labels: Labels, noun: str) -> tuple[Array, Array]:
    labelled = np.isfinite(labels.values)
    if np.isfinite(lines[~labelled]).any():
        count = int(np.argmax(~labelled & np.isfinite(lines).any(axis=1))) + 1
        raise InputError(f"Entry {count} of its {noun}s is missing, though there are values for it. Fill it in.")
    order = np.flatnonzero(labelled)[np.argsort(labels.values[labelled], kind="stable")]
    ordered = labels.values[order]
    if len(ordered) < 2:
        raise InputError(f"It has only one {noun}, so it is not a kymograph.")
    if (twice := ordered[1:][np.diff(ordered) == 0]).size:
        raise InputError(
            f"The {noun} {twice[0]:g} appears more than once. Keep one cell in each table, "
            'or add a column headed "cell" that tells them apart.'
        )
    return lines[order], ordered


def _spread(lines: Array, slots: NDArray[np.intp], at_least: int = 0) -> Array:
    shape = max(int(slots[-1]) + 1, at_least), lines.shape[1]
    if shape == lines.shape:
        return lines
    check_size(shape)
    spread = np.full(shape, np.nan)
    spread[slots] = lines
    return spread
