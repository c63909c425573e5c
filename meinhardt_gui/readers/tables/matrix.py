"""A table with one row for each frame and one column for each position, or the other way round."""

import re
from dataclasses import dataclass, replace

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.kymograph import Kymograph
from meinhardt_gui.readers.draft import Draft, Unsettled
from meinhardt_gui.readers.tables.columns import column_labels, headings_of, is_text
from meinhardt_gui.readers.tables.finishing import NO_TIME_AXIS, check_shape, finish_frames
from meinhardt_gui.readers.tables.grid import BLANK, Grid
from meinhardt_gui.readers.tables.headings import PLACES, TIMES, Heading, Labels, Role, label_family, parse_heading
from meinhardt_gui.readers.tables.labels import count_label_lines, in_order
from meinhardt_gui.readers.tables.orientation import AXES, likely_time_axis, settle_time_axis

_ALONG = (*PLACES, Role.X)


@dataclass(frozen=True, eq=False)
class Matrix:
    """Values as they lie in the file, with the labels down their side and across their top."""

    values: Array
    down: Labels | None
    across: Labels | None


def matrix_kymograph(table: Grid, draft: Draft) -> Kymograph:
    matrix = split_labels(table, draft)
    if matrix.down is not None and matrix.down.heading.role in _ALONG and 0 < matrix.values.shape[1] < 3:
        raise InputError(f"It holds a single profile of intensity against position, {NO_TIME_AXIS}")
    check_shape(matrix.values.shape)
    axis, matrix = _orient(matrix, draft)
    if axis == "rows":
        return finish_frames(matrix.values, draft, matrix.down, matrix.across)
    return finish_frames(matrix.values.T, draft, matrix.across, matrix.down)


def split_labels(table: Grid, draft: Draft) -> Matrix:
    if not table.headings and count_label_lines(table.numbers, "first_row", draft):
        table = replace(table.rows(slice(1, None)), headings=tuple(table.row_text(0)))
    columns, across = _value_columns(table, draft)
    sides = [column for column in range(columns[0]) if (table.kinds[:, column] != BLANK).any()]
    headings = headings_of(table)
    sides += [column for column in range(columns[-1] + 1, table.width) if headings[column].role in TIMES + PLACES]
    if not sides or draft.options.first_column == "values":
        count = count_label_lines(table.numbers[:, columns[0] : columns[-1] + 1].T, "first_column", draft)
        sides, columns = sides + columns[:count], columns[count:]
        across = across and Labels(across.values[count:], across.heading)
    down = _side_labels(table, sides, headings)
    if across is not None and sides and across.heading.role is Role.UNKNOWN and table.headings:
        down, across = _split_corner(table.headings[sides[-1]], down, across)
    return _settle_empty_lines(Matrix(table.numbers[:, columns], down, across), table.kinds[:, columns] == BLANK, draft)


def _value_columns(table: Grid, draft: Draft) -> tuple[list[int], Labels | None]:
    """The columns that the headings leave for values, and those headings as numbers."""
    columns = [column for column in range(table.width) if not (table.words and is_text(table, column))]
    members, family = label_family([table.headings[column] for column in columns] if table.headings else [])
    if len(members) >= max(2, len(columns) / 8):
        chosen = [columns[member] for member in members]
        if others := [table.headings[column] for column in columns if column > chosen[0] and column not in set(chosen)]:
            draft.notes.append(f"Columns left out: {_some(others)}.")
        return chosen, family if len(set(family.values)) == len(members) else None
    if table.headings:
        headings = headings_of(table)
        columns = [column for column in columns if headings[column].role in (Role.UNKNOWN, Role.INTENSITY)] or columns
        names = [table.headings[column] for column in columns]
        lettered = [name for name in table.headings if re.fullmatch("[A-Za-z]{1,3}", name)]
        if {"a", "b", "c"} <= {name.lower() for name in lettered}:
            columns = [column for column, name in enumerate(table.headings) if name in lettered]
        elif len(set(names)) > 2 and draft.options.layout is None:
            raise Unsettled(
                f"Its columns ({_some(names)}) look like different measurements, not positions or frames. A kymograph "
                "needs a column for each position or frame, or columns headed time, position and intensity.",
                draft,
                layout=("matrix", "long", "contour"),
            )
    if not columns:
        raise InputError("It holds no column of numbers.")
    return columns, None


def _side_labels(table: Grid, sides: list[int], headings: list[Heading]) -> Labels | None:
    """The most telling of the columns beside the values."""
    candidates = [labels for column in sides if (labels := column_labels(table, column, headings[column]))]
    named = [labels for labels in candidates if labels.heading.role in TIMES + _ALONG]
    if named:
        return max(named, key=lambda labels: (bool(labels.heading.unit), labels.heading.role is not Role.INDEX))
    ordered = [labels for labels in candidates if in_order(labels.values)]
    return ordered[-1] if ordered else None


def _split_corner(corner: str, down: Labels | None, across: Labels) -> tuple[Labels | None, Labels]:
    """A corner such as "time (s) \\ position (µm)" names the side and then the top."""
    parts = [parse_heading(part.strip()) for part in re.split(r"[\\/|]| vs\.? ", corner)]
    if len(parts) == 2 and all(part.role in TIMES + _ALONG and part.text != part.unit for part in parts):
        return down and Labels(down.values, parts[0]), Labels(across.values, parts[1])
    return down, across


def _settle_empty_lines(matrix: Matrix, blank: np.ndarray, draft: Draft) -> Matrix:
    """With labels an empty line explains itself. Without, it may be a missing frame or just a space."""
    rows = blank.all(axis=1) & (matrix.down is None)
    columns = blank.all(axis=0) & (matrix.across is None)
    if not (rows.any() or columns.any()):
        return matrix
    spaced = any(empty.any() and empty[1::2].all() for empty in (rows, columns))
    what = "rows" if rows.any() else "columns"
    reason = f"Empty {what} were " + (
        "skipped, as every second one is empty." if spaced else "kept as gaps in the data."
    )
    if draft.settle("empty_rows", "skip" if spaced else "gaps", spaced, reason, ("gaps", "skip")) == "gaps":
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
    # Pandas calls any row numbers "index".
    return axes[1] if heading.role in _ALONG and heading.text.lower() not in ("index", "idx") else None


def _some(names: list[str]) -> str:
    return ", ".join(name[:30] for name in names[:5]) + (" and more" if len(names) > 5 else "")
