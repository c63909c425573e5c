"""A table with one row for each frame and one column for each position, or the other way round."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.channels import NOT_A_SIGNAL
from meinhardt_gui.readers.draft import Draft, Unsettled
from meinhardt_gui.readers.images.picture import refuse_still
from meinhardt_gui.readers.tables.clocks import clock_times
from meinhardt_gui.readers.tables.columns import column_labels, headings_of, is_text
from meinhardt_gui.readers.tables.finishing import NO_TIME_AXIS, check_shape, finish_frames
from meinhardt_gui.readers.tables.grid import BLANK, Grid
from meinhardt_gui.readers.tables.headings import (
    PLACES,
    TIMES,
    Heading,
    Labels,
    Role,
    is_unit,
    label_family,
    parse_heading,
    parse_label,
)
from meinhardt_gui.readers.tables.labels import count_label_lines, ends_with_stranger, in_order, is_even
from meinhardt_gui.readers.tables.orientation import AXES, likely_time_axis, settle_time_axis
from meinhardt_gui.readers.tables.roles import LAYOUTS
from meinhardt_gui.recording import Recording

_VALUES = (Role.UNKNOWN, Role.INTENSITY)
_ALONG = (*PLACES, Role.X)
_SMALLEST_PICTURE = 100


@dataclass(frozen=True, eq=False)
class Matrix:
    """Values as they lie in the file, with the labels down their side and across their top."""

    values: Array
    down: Labels | None
    across: Labels | None


def matrix_kymograph(table: Grid, draft: Draft) -> Recording:
    matrix = split_labels(table, draft)
    if matrix.down is not None and matrix.down.heading.role in _ALONG and 0 < matrix.values.shape[1] < 3:
        raise InputError(f"It holds a single profile of intensity against position, {NO_TIME_AXIS}")
    check_shape(matrix.values.shape)
    if matrix.down is matrix.across is draft.options.time_axis is None and _may_be_picture(matrix.values):
        refuse_still(matrix.values, draft)
    axis, matrix = _orient(matrix, draft)
    if axis == "rows":
        return finish_frames(matrix.values, draft, matrix.down, matrix.across)
    return finish_frames(matrix.values.T, draft, matrix.across, matrix.down)


def _may_be_picture(values: Array) -> bool:
    """ImageJ's Text Image, or an array, can hold a camera's picture too: whole numbers, and many each way."""
    return min(values.shape) >= _SMALLEST_PICTURE and bool((values[:_SMALLEST_PICTURE] % 1 == 0).all())


def split_labels(table: Grid, draft: Draft) -> Matrix:
    named = bool(table.headings)
    if not named and count_label_lines(table.numbers, "first_row", draft):
        table = replace(table.rows(slice(1, None)), headings=tuple(table.row_text(0)))
    columns, across = _value_columns(table, draft)
    if (
        named
        and is_even(table.numbers[0, columns])
        and count_label_lines(table.numbers[:, columns], "first_row", draft)
    ):
        # Under headings such as V1, V2 the next row may give the positions.
        across = across or Labels(table.numbers[0, columns])
        table = table.rows(slice(1, None))
    headings = headings_of(table)
    sides = [column for column in range(columns[0]) if (table.kinds[:, column] != BLANK).any()]
    sides += [column for column in range(columns[-1] + 1, table.width) if headings[column].role in TIMES + PLACES]
    if not sides:
        count = count_label_lines(table.numbers[:, columns].T, "first_column", draft)
        sides, columns = columns[:count], columns[count:]
        across = across and Labels(across.values[count:], across.heading)
    if across is not None and len(np.unique(across.values)) < len(columns):
        twice = np.sort(across.values)[1:][np.diff(np.sort(across.values)) == 0][0]
        raise InputError(f"Several columns are headed {twice:g}. Keep one cell in a table, with each heading once.")
    if across is None and ends_with_stranger(table.numbers[:, columns].T):
        draft.warnings.append("The last column is unlike all others, as row numbers or totals are, and was left out.")
        columns = columns[:-1]
    if not sides and ends_with_stranger(table.numbers[:, columns]):
        draft.warnings.append("The last row is unlike all others, as positions or totals are, and was left out.")
        table = table.rows(slice(-1))
    down = _side_labels(table, sides, headings)
    if across is not None and sides and across.heading.role is Role.UNKNOWN:
        down, across = _split_corner(table.headings[sides[-1]], down, across)
    return _settle_empty_lines(Matrix(table.numbers[:, columns], down, across), table, columns, draft)


def _value_columns(table: Grid, draft: Draft) -> tuple[list[int], Labels | None]:
    """The columns that the headings leave for values, and those headings as numbers."""
    columns = [column for column in range(table.width) if not (table.words and is_text(table, column))]
    if not columns:
        raise InputError("It holds no column of numbers.")
    if not table.headings:
        return columns, None
    columns = _of_one_channel(table, columns, draft)
    members, family = label_family([table.headings[column] for column in columns])
    if len(members) >= max(2, len(columns) / 8):
        chosen = [columns[member] for member in members]
        _account_for_others(table, sorted(set(columns) - set(chosen)), chosen, draft)
        texts = [table.headings[column] for column in chosen]
        family = clock_times(family, texts, Heading(table.headings[0]))
        return chosen, family if np.ptp(family.values) > 0 else None
    lettered = [column for column in columns if re.fullmatch("[A-Za-z]{1,3}", table.headings[column])]
    letters = [table.headings[column].lower() for column in lettered]
    if {"a", "b", "c"} <= set(letters):
        return lettered[letters.index("a") :], None
    headings = headings_of(table)
    columns = [column for column in columns if headings[column].role in _VALUES or not headings[column].text] or columns
    names = [table.headings[column] for column in columns]
    if len(set(names) - {""}) > 2 and draft.options.layout is None:
        raise Unsettled(
            f"Its columns ({_some(names)}) look like different measurements, not positions or frames. A kymograph "
            "needs a column for each position or frame, or columns headed time, position and intensity. "
            "If it is one after all, set its layout.",
            draft,
            "layout",
            LAYOUTS,
        )
    return columns, None


def _of_one_channel(table: Grid, columns: list[int], draft: Draft) -> list[int]:
    """Headings such as GFP_1, GFP_2, ..., RFP_1, RFP_2, ... are the same positions in several channels."""
    families: dict[str, dict[float, int]] = defaultdict(dict)
    for column in columns:
        if label := parse_label(table.headings[column]):
            families[label[0]][label[1]] = column
    signals = {
        stem: own for stem, own in families.items() if parse_heading(stem).role is Role.INTENSITY and len(own) > 3
    }
    if len(signals) < 2 or len({frozenset(own) for own in signals.values()}) > 1 or "channel" in draft.decisions:
        return columns
    stems = dict(enumerate(signals, 1))
    likeliest = min(stems, key=lambda number: bool(NOT_A_SIGNAL.search(stems[number])))
    chosen = draft.pick("channel", "channel", {number: stem.strip(" _-.") for number, stem in stems.items()}, likeliest)
    others = {column for stem, own in signals.items() if stem != stems[chosen] for column in own.values()}
    return [column for column in columns if column not in others]


def _account_for_others(table: Grid, others: list[int], chosen: list[int], draft: Draft) -> None:
    """A column of values whose heading is blank or mistyped must not vanish."""
    stems = Counter(label[0] for column in others if (label := parse_label(table.headings[column])))
    left_out = []
    for column in others:
        heading, numbers = table.headings[column], table.numbers[:, column]
        if np.isnan(numbers).all() or parse_heading(heading).role in TIMES + _ALONG or in_order(numbers):
            continue
        label = parse_label(heading)
        among = chosen[0] - 1 <= column <= chosen[-1] + 1
        odd = stems[label[0]] == 1 if label else not heading or chosen[0] < column < chosen[-1]
        if among and odd and np.nanstd(numbers) > 0 and parse_heading(heading).role is not Role.CELL:
            raise InputError(
                f'Column {column + 1} is headed "{heading[:40]}", unlike the others, such as '
                f'"{table.headings[chosen[1]][:40]}". Correct that heading, or delete the column.'
            )
        left_out.append(heading)
    if left_out:
        draft.notes.append(f"Columns left out: {_some(left_out)}.")


def _side_labels(table: Grid, sides: list[int], headings: list[Heading]) -> Labels | None:
    """The most telling of the columns beside the values."""
    candidates = [labels for column in sides if (labels := column_labels(table, column, headings[column]))]
    named = [labels for labels in candidates if labels.heading.role in TIMES + _ALONG]
    if named:
        return max(named, key=lambda labels: (bool(labels.heading.unit), -labels.heading.role.value))
    ordered = [labels for labels in candidates if in_order(labels.values)]
    return ordered[-1] if ordered else None


def _split_corner(corner: str, down: Labels | None, across: Labels) -> tuple[Labels | None, Labels]:
    """A corner such as "time (s) \\ position (µm)" names the side and then the top."""
    parts = [parse_heading(part.strip()) for part in re.split(r"[\\/|]| vs\.? ", corner)]
    if len(parts) == 2 and all(part.role in TIMES + _ALONG and not is_unit(part.text) for part in parts):
        return down and Labels(down.values, parts[0]), Labels(across.values, parts[1])
    # Where the labels below the corner say what they are, a corner that says otherwise names its row.
    whole = parse_heading(corner)
    if down is not None and {_axis_meant(whole, AXES), _axis_meant(down.heading, AXES)} == set(AXES):
        return down, Labels(across.values, whole)
    return down, across


def _settle_empty_lines(matrix: Matrix, table: Grid, value_columns: list[int], draft: Draft) -> Matrix:
    """With labels an empty line explains itself. Without, it may be a missing frame or just a space."""
    blank = table.kinds[:, value_columns] == BLANK
    rows = blank.all(axis=1) & (matrix.down is None)
    columns = blank.all(axis=0) & (matrix.across is None)
    if not (rows.any() or columns.any()):
        return matrix
    spaced = any(empty.any() and empty[1::2].all() for empty in (rows, columns))
    # Programs write a missing frame with its separators, and people leave lines with nothing on them.
    bare = not columns.any() and not table.lengths[rows].any()
    where = f"line {table.lines[rows][0]}" if rows.any() else f"column {value_columns[int(columns.argmax())] + 1}"
    done = "skipped, not taken as missing data" if spaced or bare else "kept as gaps in the data"
    reason = f"Empty {'rows' if rows.any() else 'columns'}, such as {where}, were {done}."
    if draft.settle("empty_rows", "skip" if spaced or bare else "gaps", spaced, reason, ("gaps", "skip")) == "gaps":
        return matrix
    return replace(matrix, values=matrix.values[~rows][:, ~columns])


def _orient(matrix: Matrix, draft: Draft) -> tuple[str, Matrix]:
    down, across = (labels.heading if labels else Heading() for labels in (matrix.down, matrix.across))
    says = [_axis_meant(down, AXES), _axis_meant(across, AXES[::-1])]
    stated = says[0] or says[1]
    if stated is None or (says[1] and says[1] != stated):
        return settle_time_axis(matrix.values, draft), matrix
    heading = down if says[0] else across
    reason = f'The labels "{heading.text}" are {"times" if heading.role in TIMES else "positions"}.'
    if says[1] or matrix.down is None or matrix.across is None or across.text:
        return settle_time_axis(matrix.values, draft, stated, reason), matrix
    # A corner before bare numbers usually names the column below it, but some use it to name the row beside it.
    likely = likely_time_axis(matrix.values)[0]
    certain = likely == stated or (likely is None and down.role in TIMES)
    found = likely or stated
    if not certain:
        named = "first column" if found == stated else "first row"
        reason = f'"{down.text}" in the corner was taken to name the {named}, which puts the frames in {found}.'
    axis = draft.settle("time_axis", found, certain, reason, AXES)
    if axis != stated:
        matrix = Matrix(matrix.values, Labels(matrix.down.values), Labels(matrix.across.values, down))
    return axis, matrix


def _axis_meant(heading: Heading, axes: tuple[str, ...]) -> str | None:
    if heading.role in TIMES:
        return axes[0]
    # Pandas calls any row numbers "index", and plotting programs any axis "X".
    return axes[1] if heading.role in _ALONG and heading.text.lower() not in ("index", "idx", "x") else None


def _some(names: list[str]) -> str:
    return ", ".join(name[:30] for name in names[:5]) + (" and more" if len(names) > 5 else "")
