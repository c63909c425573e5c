"""Finding the table among titles, headings, notes and totals."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.errors import InputError
from meinhardt_gui.formatting import counted
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.tables.grid import BLANK, MISSING, NUMBER, WORD, Grid
from meinhardt_gui.readers.tables.headings import SUMMARY, is_unit

Flags = NDArray[np.bool_]


def find_body(grid: Grid, draft: Draft) -> Grid:
    """The rows of data, with their headings. Text where a number belongs is an error, never a silent gap."""
    numeric, worded = grid.kinds == NUMBER, grid.kinds >= WORD
    counts = numeric.sum(axis=1)
    if not counts.any():
        raise InputError("It holds no table of numbers.")
    typical = float(np.median(counts[counts > 0]))
    full = counts >= typical / 2
    of_text = worded[full].sum(axis=0) > numeric[full].sum(axis=0)
    stray = worded & ~of_text
    valued = counts + ((grid.kinds == MISSING) & ~of_text).sum(axis=1)
    data = (valued > 0) & ~stray.any(axis=1) & ~_summaries(grid)
    solid = np.flatnonzero(data & (valued >= min(typical, max(2, typical / 4))))
    if not len(solid):
        raise _not_a_number(grid, stray, int(np.argmax(stray.any(axis=1) & full)))
    filled = (grid.kinds != BLANK).sum(axis=1)
    wide = filled >= 0.6 * np.median(filled[solid])
    first, last = _extent(data, wide, int(solid[0]), int(solid[-1]))

    above = np.flatnonzero(wide[:first])
    headings = _headings(grid, above, stray, draft) if len(above) else grid.headings
    keep = np.zeros(len(data), dtype=bool)
    keep[first : last + 1] = True
    for row in np.flatnonzero(~data & (filled > 0) & (np.arange(len(data)) > first)).tolist():
        keep[row] = False
        repeated = len(above) and any(grid.row_text(row) == grid.row_text(heading) for heading in above[-2:])
        remark = counts[row] == 0 and filled[row] == 1 if row < last else counts[row] < max(2, typical / 2)
        if not (repeated or remark or _is_summary(grid, row)):
            raise _not_a_number(grid, stray | (worded & ~stray.any(axis=1, keepdims=True)), row)
    if left_out := int(((filled > 0) & ~keep).sum()) - min(len(above), 1):
        draft.notes.append(f"{counted(left_out, 'line')} of titles, remarks or totals left out.")
    body = replace(grid.rows(keep), headings=headings)
    _check_last_row(body)
    return _without_margins(_with_row_names(body))


def _extent(data: Flags, wide: Flags, first: int, last: int) -> tuple[int, int]:
    """Take in rows that hold little more than a label, which are missing frames."""
    while last + 1 < len(data) and data[last + 1]:
        last += 1
    start = first
    while start > 0 and data[start - 1]:
        start -= 1
    return start if start > 0 and wide[start - 1] else first, last


def _summaries(grid: Grid) -> Flags:
    kinds = [WORD + index for index, word in enumerate(grid.words) if SUMMARY.fullmatch(word)]
    return np.isin(grid.kinds[:, :2], kinds).any(axis=1)


def _is_summary(grid: Grid, row: int) -> bool:
    return any(SUMMARY.fullmatch(cell) for cell in grid.row_text(row)[:2])


def _headings(grid: Grid, above: NDArray[np.intp], stray: Flags, draft: Draft) -> tuple[str, ...]:
    row = int(above[-1])
    cells = grid.row_text(row)
    numbers = grid.numbers[row][grid.kinds[row] == NUMBER]
    steps = np.diff(numbers)
    in_order = len(numbers) >= 3 and ((steps > 0).all() or (steps < 0).all())
    if len(numbers) > stray[row].sum() > 0 and not in_order and draft.options.first_row != "labels":
        raise _not_a_number(grid, stray, row)
    if len(above) > 1 and all(is_unit(cell) for cell in cells if cell):
        names = grid.row_text(int(above[-2]))
        return tuple(
            f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in zip(names, cells, strict=True)
        )
    return tuple(cells)


def _not_a_number(grid: Grid, stray: Flags, row: int) -> InputError:
    column = int(np.argmax(stray[row]))
    text = re.sub(r"\s+", " ", grid.text(row, column))[:40]
    return InputError(
        f'Line {grid.lines[row]}, column {column + 1} holds "{text}" where a number belongs. '
        "Correct it, or leave the cell empty if the value is missing."
    )


def _check_last_row(body: Grid) -> None:
    lengths = body.lengths
    complete = (body.kinds[:-1, -1] != BLANK).all() or (body.kinds[:-1, -2:] != BLANK).any(axis=1).all()
    if len(lengths) > 2 and complete and (lengths[:-1] == lengths[0]).all():
        cells, usual = ((body.kinds[row] != BLANK).sum() for row in (-1, -2))
        if lengths[-1] < lengths[0] and cells < usual:
            raise InputError(
                f"Its last line, {body.lines[-1]}, has {counted(int(cells), 'value')} where the others have {usual}, "
                "so the file seems to be cut short. Copy it again, or delete that line."
            )


def _with_row_names(body: Grid) -> Grid:
    """R writes no heading above its row names, which leaves every heading one place too far left."""
    headings = body.headings
    if len(headings) > 2 and not headings[-1] and all(headings[:-1]) and (body.kinds[:, -1] != BLANK).all():
        counts_rows = (np.diff(body.numbers[:, 0]) == 1).all()
        if counts_rows or (body.kinds[:, 0] >= WORD).all():
            return replace(body, headings=("", *headings[:-1]))
    return body


def _without_margins(body: Grid) -> Grid:
    used = (body.kinds != BLANK).any(axis=0)
    if body.headings:
        used |= np.array([bool(heading) for heading in body.headings])
    ends = np.flatnonzero(used)
    inside = slice(ends[0], ends[-1] + 1)
    return replace(body, numbers=body.numbers[:, inside], kinds=body.kinds[:, inside], headings=body.headings[inside])
