"""A table of outline points: a frame, x, y and an intensity in each row."""

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.readers import rings
from meinhardt_gui.readers.draft import Draft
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
    values = np.full((len(frames), count), np.nan)
    # Shapes are compared more finely than the signal is sampled, so that few points do not make the zero jitter.
    fine = max(256, count)
    previous, clockwise, perimeters = None, None, []
    for frame, outline in outlines.items():
        draft.monitor.check()
        _check_order(outline[:, :2], times.values[frame])
        turns = rings.signed_area(outline[:, :2]) > 0
        clockwise = turns if clockwise is None else clockwise
        outline = outline if turns == clockwise else outline[::-1]
        points = outline[:, :2]
        start = 0.0 if previous is None else rings.matching_start(previous, points)
        previous = rings.resample_outline(points, fine, start)
        values[frame] = rings.resample_ring(rings.arc_fractions(points), outline[:, 2], count, start)
        perimeters.append(rings.perimeter(points))
    if np.median([_is_open(outline[:, :2]) for outline in outlines.values()]) > 0.5:
        draft.harmed(Flaw.OPEN_LINE, "The outlines end far from where they start, so they do not go round the cell.")
    record_length(x.heading, float(np.median(perimeters)), draft)
    draft.notes.append(
        f"Each outline was resampled to {count} even steps of arc length, and aligned to the one before by its shape. "
        + rings.variation_note(np.array(perimeters))
    )
    return draft.finish(on_time_grid(values, times, draft))


def _in_unit_of(y: Labels, x: Labels) -> Array:
    own, wanted = microns_per(y.heading.unit), microns_per(x.heading.unit)
    return y.values * own / wanted if own and wanted else y.values


def _distinct(samples: Array) -> Array:
    """Without points that lack a coordinate or repeat the one before, as a closing point repeats the first."""
    samples = samples[np.isfinite(samples[:, :2]).all(axis=1)]
    return samples[rings.side_lengths(samples[:, :2]) > 0]


def _is_open(points: Array) -> bool:
    sides = rings.side_lengths(points)
    return bool(sides[-1] > 4 * sides[:-1].max() and sides[-1] > 0.1 * sides.sum())


def _check_order(points: Array, time: float) -> None:
    """Points in any order but the outline's own zigzag across the cell, and would give a false length."""
    size = np.ptp(points, axis=0).sum()
    if rings.perimeter(points) > 3.5 * size and np.mean(rings.side_lengths(points)) > 0.1 * size:
        raise InputError(
            f"The points at time {time:g} are not in order around the outline. "
            'Sort them, or add a column headed "index" that gives their order.'
        )
