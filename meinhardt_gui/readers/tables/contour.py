"""A table of outline points: a frame, x, y and an intensity in each row."""

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.geometry import (
    Ring,
    anchor,
    arc_fractions,
    perimeter,
    resample_ring,
    ring_of,
    side_lengths,
    signed_area,
)
from meinhardt_gui.readers.draft import Draft, variation_note
from meinhardt_gui.readers.limits import check_size
from meinhardt_gui.readers.tables.axes import on_time_grid, record_length
from meinhardt_gui.readers.tables.finishing import without_missing_codes
from meinhardt_gui.readers.tables.grid import Grid
from meinhardt_gui.readers.tables.headings import Labels
from meinhardt_gui.readers.tables.long import group_frames, numbers_of
from meinhardt_gui.readers.tables.roles import Roles
from meinhardt_gui.readers.units import microns_per
from meinhardt_gui.recording import Flaw, Recording


def contour_kymograph(table: Grid, roles: Roles, coordinates: tuple[int, int], draft: Draft) -> Recording:
    times, frames = group_frames(table, roles)
    x, y = (numbers_of(table, column) for column in coordinates)
    signal = without_missing_codes(numbers_of(table, roles.intensity).values, draft)
    samples = np.column_stack([x.values, _in_unit_of(y, x), signal])
    if roles.position is not None:
        order = numbers_of(table, roles.position).values
        frames = [rows[np.argsort(order[rows], kind="stable")] for rows in frames]
    outlines = {frame: outline for frame, rows in enumerate(frames) if len(outline := _distinct(samples[rows])) >= 3}
    if not outlines:
        raise InputError("No frame has three points or more, so there is no outline.")
    count = max(map(len, outlines.values()))
    check_size((len(frames), count))
    # The signal and its x and y are laid on the time grid together.
    layers = np.full((3, len(frames), count), np.nan)
    first = ring_of(next(iter(outlines.values())))
    clockwise, offset, perimeters = signed_area(first) > 0, anchor(first), []
    for frame, outline in outlines.items():
        draft.monitor.check()
        _check_order(ring_of(outline), times.values[frame])
        outline = outline if (signed_area(ring_of(outline)) > 0) == clockwise else outline[::-1]
        ring = ring_of(outline)
        places, start = arc_fractions(ring), anchor(ring) - offset
        layers[:, frame] = [resample_ring(places, column, count, start) for column in outline.T]
        perimeters.append(perimeter(ring))
    if np.median([_is_open(ring_of(outline)) for outline in outlines.values()]) > 0.5:
        draft.harmed(Flaw.OPEN_LINE, "The outlines end far from where they start, so they do not go round the cell.")
    record_length(x.heading, float(np.median(perimeters)), draft)
    draft.notes.append(
        f"Each outline was resampled to {count} even steps of arc length, and registered by its shape. "
        + variation_note(np.array(perimeters))
    )
    along_x, along_y, values = np.hsplit(on_time_grid(np.hstack(list(layers)), times, draft), 3)
    draft.found_outlines(along_x + 1j * along_y, float(np.median(perimeters)))
    return draft.finish(values)


def _in_unit_of(y: Labels, x: Labels) -> Array:
    own, wanted = microns_per(y.heading.unit), microns_per(x.heading.unit)
    return y.values * own / wanted if own and wanted else y.values


def _distinct(samples: Array) -> Array:
    """Without points that lack a coordinate or repeat the one before, as a closing point repeats the first."""
    samples = samples[np.isfinite(samples[:, :2]).all(axis=1)]
    return samples[side_lengths(ring_of(samples)) > 0]


def _is_open(ring: Ring) -> bool:
    sides = side_lengths(ring)
    return bool(sides[-1] > 4 * sides[:-1].max() and sides[-1] > 0.1 * sides.sum())


def _check_order(ring: Ring, time: float) -> None:
    """Points in any order but the outline's own zigzag across the cell, and would give a false length."""
    size = np.ptp(ring.real) + np.ptp(ring.imag)
    if perimeter(ring) > 3.5 * size and np.mean(side_lengths(ring)) > 0.1 * size:
        raise InputError(
            f"The points at time {time:g} are not in order around the outline. "
            'Sort them, or add a column headed "index" that gives their order.'
        )
