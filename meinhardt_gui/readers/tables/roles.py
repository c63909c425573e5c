"""Deciding whether a table has one measurement a row, and which column is which."""

from dataclasses import dataclass

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.channels import NOT_A_SIGNAL
from meinhardt_gui.readers.draft import Draft, Unsettled
from meinhardt_gui.readers.tables.columns import column_labels, filled_down, headings_of, is_text, with_role
from meinhardt_gui.readers.tables.finishing import NO_TIME_AXIS
from meinhardt_gui.readers.tables.grid import Grid
from meinhardt_gui.readers.tables.headings import PLACES, TIMES, Role, label_family
from meinhardt_gui.readers.units import microns_per, seconds_per
from meinhardt_gui.recording import Decision, Source

LAYOUTS = ("matrix", "long", "contour")
_WIDEST_UNNAMED = 6


@dataclass(frozen=True)
class Roles:
    time: int
    intensity: int
    position: int | None = None
    coordinates: tuple[int, int] | None = None
    stamp: int | None = None
    """Each point's own time, where `time` only numbers the frames."""


def find_roles(table: Grid, draft: Draft) -> Roles | None:
    """The columns of a long or a contour table, or None for a matrix."""
    options = draft.options
    if options.layout == "matrix":
        draft.settle("layout", "matrix", True, "", LAYOUTS)
        return None
    insisted = options.layout is not None or options.time_column is not None
    if _is_wide(table) and options.layout is None:
        return None
    spare = [column for column in with_role(table, [Role.UNKNOWN]) if not is_text(table, column)]
    places = with_role(table, PLACES)
    named = sorted(with_role(table, TIMES), key=lambda column: not headings_of(table)[column].unit)
    named = [column for column in named if column_labels(table, column)]
    # With a time stamp for every point, the frame number is what groups them.
    times = [column for column in named if _repeats(table, column)]
    if not named:
        times = [column for column in spare if _repeats(table, column) and (places or _in_blocks(table, column))]
    if not times and not insisted:
        _refuse_profiles(table, named, places)
        return None
    time = _choose(table, "time_column", times or named, bool(named), draft)
    spare = [column for column in spare if column != time]
    coordinates = _coordinates(table, spare, places, draft)
    spare = [column for column in spare if column not in (coordinates or ())]
    position = _position(table, places, spare, coordinates is not None, draft)
    intensity = _intensity(table, [column for column in spare if column != position], coordinates is not None, draft)
    used = [column for column in (time, position, intensity, *(coordinates or ())) if column is not None]
    if len(set(used)) < len(used):
        raise InputError("One column was chosen for two purposes. Time, position and intensity each need their own.")
    timed = [column for column in named if column not in times and seconds_per(headings_of(table)[column].unit)]
    numbered = options.time_column is None and not headings_of(table)[time].unit
    return Roles(time, intensity, position, coordinates, timed[0] if timed and numbered else None)


def _is_wide(table: Grid) -> bool:
    if not table.headings:
        return table.width > _WIDEST_UNNAMED
    members, family = label_family(table.headings)
    both = with_role(table, TIMES) and with_role(table, PLACES) and family.heading.role is Role.INTENSITY
    return len(members) >= max(4, table.width / 8) and not both


def _values(table: Grid, column: int) -> Array:
    labels = column_labels(table, column)
    return filled_down(labels.values) if labels else np.empty(0)


def _repeats(table: Grid, column: int) -> bool:
    """Whether each value comes several times, within one cell and channel."""
    values = _values(table, column)
    groups = [
        len(np.unique(table.kinds[:, other] + np.nan_to_num(table.numbers[:, other]))) for other in _grouping(table)
    ]
    wide = len(with_role(table, [Role.UNKNOWN])) > _WIDEST_UNNAMED
    return 0 < 3 * len(np.unique(values)) * (int(np.prod(groups)) if wide else 1) <= len(values)


def _grouping(table: Grid) -> list[int]:
    return with_role(table, [Role.CELL, Role.CHANNEL, Role.LAYER])


def _in_blocks(table: Grid, column: int) -> bool:
    values = _values(table, column)
    return 1 < len(np.unique(values)) == np.count_nonzero(np.diff(values)) + 1


def _refuse_profiles(table: Grid, times: list[int], places: list[int]) -> None:
    cells = with_role(table, [Role.CELL])
    if places and cells and not times:
        raise InputError(f'It holds one profile for each "{table.column_name(cells[0])}", {NO_TIME_AXIS}')
    if with_role(table, [Role.X]) and with_role(table, [Role.Y]):
        if times:
            raise InputError("It holds one point for each frame, like a track. A contour needs many points a frame.")
        raise InputError(f"It holds the points of a single outline, {NO_TIME_AXIS}")


def _coordinates(table: Grid, spare: list[int], places: list[int], draft: Draft) -> tuple[int, int] | None:
    xs, ys = (
        sorted(with_role(table, [role]), key=lambda column: not microns_per(headings_of(table)[column].unit))
        for role in (Role.X, Role.Y)
    )
    named = bool(xs and ys)
    # A table that gives distances has already laid its points out along the contour.
    laid_out = any(microns_per(headings_of(table)[column].unit) for column in places)
    varying = [column for column in spare if not _in_cycles(table, column)]
    unnamed = not (places or xs) and len(varying) == len(spare) == 3
    found = "contour" if (named and not laid_out) or unnamed else "long"
    certain = named or bool(places or xs)
    shown = {"long": "time, position and intensity", "contour": "frame, x, y and intensity"}[found]
    if draft.settle("layout", found, certain, f"Each row was read as {shown}.", LAYOUTS) != "contour":
        return None
    if not named and len(spare) < 2:
        raise InputError('A contour table needs columns headed "x" and "y".')
    return (xs[0], ys[0]) if named else (spare[0], spare[1])


def _in_cycles(table: Grid, column: int) -> bool:
    """Whether the values climb and start again, as positions do in frame after frame, or stay level in blocks."""
    steps = np.diff(_values(table, column))
    return _repeats(table, column) and ((steps > 0).mean() > 0.7 or _in_blocks(table, column))


def _position(table: Grid, places: list[int], spare: list[int], has_coordinates: bool, draft: Draft) -> int | None:
    if has_coordinates:
        return places[-1] if places else None
    named = sorted(places + with_role(table, [Role.X]), key=lambda column: not headings_of(table)[column].unit)
    # A column "index" that never starts again only numbers the rows.
    named = [column for column in named if not (np.diff(_values(table, column)) == 1).all()]
    enough = len(spare) + len(with_role(table, [Role.INTENSITY])) > 1
    guessed = sorted(spare, key=lambda column: not _in_cycles(table, column)) if enough else []
    if not (named or guessed or draft.options.position_column):
        draft.notes.append("There is no position column, so each frame's rows were taken in order, evenly spaced.")
        return None
    return _choose(table, "position_column", named or guessed, bool(named), draft)


def _intensity(table: Grid, spare: list[int], has_coordinates: bool, draft: Draft) -> int:
    named = [column for column in with_role(table, [Role.INTENSITY]) if not is_text(table, column)]
    candidates = named or spare
    if not candidates and has_coordinates and draft.options.intensity_column is None:
        raise InputError("It holds outlines but no intensity. Add a column of intensities, or open the movie itself.")
    if len(candidates) > 1 and draft.options.intensity_column is None and not with_role(table, [Role.CHANNEL]):
        names = {number: table.column_name(column) for number, column in enumerate(candidates, 1)}
        if named or draft.options.channel:
            likeliest = min(names, key=lambda number: bool(NOT_A_SIGNAL.search(names[number])))
            return candidates[draft.pick("channel", "channel", names, likeliest) - 1]
        if table.headings:
            # Columns named after their probes are all kept, but it is still a guess that they hold intensities.
            draft.pick("channel", "channel", names)
    return _choose(table, "intensity_column", candidates, len(candidates) == 1, draft)


def _choose(table: Grid, option: str, candidates: list[int], certain: bool, draft: Draft) -> int:
    names = [table.column_name(column) for column in range(table.width)]
    noun = option.removesuffix("_column")
    asked = getattr(draft.options, option)
    if asked is None and not candidates:
        message = f'No column of it is recognised as the {noun}. Head that column "{noun}", or choose it.'
        raise Unsettled(message, draft, option, names)
    if asked is None:
        reason = f'The column "{names[candidates[0]]}" was taken as the {noun}.'
        draft.settle(option, names[candidates[0]], certain, reason, names)
        return candidates[0]
    spellings = {str(column + 1): column for column in range(table.width)}
    spellings |= {name.casefold(): column for column, name in enumerate(names)}
    if (column := spellings.get(asked.strip().casefold())) is None:
        raise InputError(f'It has no column "{asked}". Its columns are: {", ".join(names[:20])}.')
    draft.decisions[option] = Decision(names[column], Source.USER, choices=tuple(names))
    return column
