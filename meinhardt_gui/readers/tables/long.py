"""A table with one measurement a row: a time, a position and an intensity."""

from dataclasses import replace

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.geometry import resample_ring
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.limits import check_size
from meinhardt_gui.readers.tables.axes import full_turn, on_time_grid, record_length
from meinhardt_gui.readers.tables.columns import Rows, column_labels, filled_down
from meinhardt_gui.readers.tables.finishing import NO_TIME_AXIS, finish_frames, without_missing_codes
from meinhardt_gui.readers.tables.grid import BLANK, Grid
from meinhardt_gui.readers.tables.headings import Labels, Role
from meinhardt_gui.readers.tables.orientation import likely_time_axis
from meinhardt_gui.readers.tables.roles import Roles
from meinhardt_gui.recording import Recording


def long_kymograph(table: Grid, roles: Roles, draft: Draft) -> Recording:
    times, frames = group_frames(table, roles)
    intensities = numbers_of(table, roles.intensity).values
    if roles.position is None:
        places = Labels(np.empty(len(intensities)))
        for rows in frames:
            places.values[rows] = np.arange(len(rows))
    else:
        places = numbers_of(table, roles.position)
    frames = [_by_position(table, rows, places.values, intensities, draft) for rows in frames]
    shared = np.unique(places.values)
    if len(shared) > 1.5 * max(map(len, frames)):
        return _from_own_positions(times, frames, places, without_missing_codes(intensities, draft), draft)
    check_size((len(frames), len(shared)))
    values = np.full((len(frames), len(shared)), np.nan)
    for frame, rows in enumerate(frames):
        values[frame, np.searchsorted(shared, places.values[rows])] = intensities[rows]
    if places.heading.role is Role.INDEX and np.isfinite(values).any():
        # MorphoDynamics lists as many windows for every layer as the outermost one has.
        used = np.flatnonzero(np.isfinite(values).any(axis=0))[-1] + 1
        values, shared = values[:, :used], shared[:used]
    positions = Labels(shared, places.heading)
    unnamed = times.heading.role is places.heading.role is Role.UNKNOWN
    free = draft.options.time_column is None and draft.options.position_column is None and roles.position is not None
    if unnamed and free and likely_time_axis(values)[0] == "columns":
        _swap_decisions(draft)
        values, times, positions = values.T, positions, times
    return finish_frames(values, draft, times, positions)


def check_labelled(table: Grid, roles: Roles) -> None:
    """Every row must say when and where it was measured."""
    times = numbers_of(table, roles.time).values
    # Only a sheet that leaves most times blank means "as above" by it.
    as_above = (table.kinds[:, roles.time] == BLANK).mean() > 0.5
    _check_complete(table, roles.time, filled_down(times) if as_above else times)
    if roles.position is not None:
        _check_complete(table, roles.position, numbers_of(table, roles.position).values)


def group_frames(table: Grid, roles: Roles) -> tuple[Labels, list[Rows]]:
    """The distinct times in rising order, and the rows of each in the file's order."""
    labels = numbers_of(table, roles.time)
    stamps = filled_down(labels.values)
    distinct, members, counts = np.unique(stamps, return_inverse=True, return_counts=True)
    if len(distinct) < 2:
        raise InputError(f"It holds a single profile at one moment, {NO_TIME_AXIS}")
    frames = np.split(np.argsort(members, kind="stable"), np.cumsum(counts)[:-1])
    if roles.stamp is not None:
        clock = numbers_of(table, roles.stamp)
        starts = np.array([clock.values[rows].min() for rows in frames])
        if (np.diff(starts) > 0).all():
            return Labels(starts, clock.heading), frames
    return Labels(distinct, labels.heading), frames


def numbers_of(table: Grid, column: int) -> Labels:
    labels = column_labels(table, column)
    if labels is None:
        raise InputError(f'Its column "{table.column_name(column)}" holds text where numbers belong.')
    return labels


def _check_complete(table: Grid, column: int, values: Array) -> None:
    if np.isnan(values).any():
        line = table.lines[np.argmax(np.isnan(values))]
        raise InputError(
            f'Line {line} has nothing in the column "{table.column_name(column)}". Fill it in or delete it.'
        )


def _by_position(table: Grid, rows: Rows, places: Array, intensities: Array, draft: Draft) -> Rows:
    draft.monitor.check()
    rows = rows[np.argsort(places[rows], kind="stable")]
    again = np.flatnonzero(np.diff(places[rows]) == 0)
    for first, second in zip(rows[again], rows[again + 1], strict=True):
        if not np.array_equal(intensities[first], intensities[second], equal_nan=True):
            raise InputError(
                f"Lines {table.lines[first]} and {table.lines[second]} give different values for the same time and "
                'position. If they are different cells or channels, head the column that says so "cell" or "channel".'
            )
    return np.delete(rows, again) if len(again) else rows


def _from_own_positions(times: Labels, frames: list[Rows], places: Labels, signal: Array, draft: Draft) -> Recording:
    """Each frame was measured at places of its own, so each is interpolated onto even steps."""
    count = max(map(len, frames))
    check_size((len(frames), count))
    values = np.full((len(frames), count), np.nan)
    turn = full_turn(places.heading, places.values)
    if turn is None and not places.heading.unit and 0 <= places.values.min() < 0.9 < places.values.max() <= 1:
        turn = 1.0
    usable = [(frame, rows) for frame, rows in enumerate(frames) if len(rows) >= 3]
    if not usable:
        raise InputError("No frame has three positions or more. Check which columns are the time and the position.")
    closed = all(signal[rows[0]] == signal[rows[-1]] for _, rows in usable)
    lengths = []
    for frame, rows in usable:
        draft.monitor.check()
        along = places.values[rows]
        lengths.append(turn or np.ptp(along) * (1 if closed else len(rows) / (len(rows) - 1)))
        origin = 0.0 if turn else along[0]
        values[frame] = resample_ring((along - origin) / lengths[-1], signal[rows], count)
    draft.notes.append(f"Each frame has positions of its own, and was resampled to {count} even steps.")
    record_length(places.heading, float(np.median(lengths)), draft)
    return draft.finish(on_time_grid(values, times, draft))


def _swap_decisions(draft: Draft) -> None:
    time, position = draft.decisions["time_column"], draft.decisions["position_column"]
    for option, own, other in ("time_column", time, position), ("position_column", position, time):
        reason = own.reason.replace(f'"{own.value}"', f'"{other.value}"')
        draft.decisions[option] = replace(own, value=other.value, reason=reason)
