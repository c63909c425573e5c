"""Finding the table among titles, headings, notes and totals."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.errors import InputError
from meinhardt_gui.formatting import counted
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.tables.grid import BLANK, MISSING, NUMBER, WORD, Grid
from meinhardt_gui.readers.tables.headings import PLACES, SUMMARY, TIMES, is_unit, parse_heading
from meinhardt_gui.readers.tables.labels import in_order, is_even

Flags = NDArray[np.bool_]


def find_body(grid: Grid, draft: Draft, keep_empty_lines: bool = False) -> Grid:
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
    summaries = _summaries(grid)
    data = (valued > 0) & ~stray.any(axis=1) & ~summaries
    solid = np.flatnonzero(data & (valued >= min(typical, max(2, typical / 4))))
    if not len(solid):
        raise _not_a_number(grid, stray, int(np.argmax(stray.any(axis=1) & full)))
    filled = (grid.kinds != BLANK).sum(axis=1)
    wide = filled >= 0.6 * np.median(filled[solid])
    first, last = _extent(data, wide, numeric[:, 1:].any(axis=1) & ~worded.any(axis=1), solid)

    # A sheet may head only its time column, or span one heading over all the others.
    if first > 0 and parse_heading(grid.text(first - 1, 0)).role in TIMES and not counts[first - 1]:
        wide[first - 1] |= not wide[:first].any()
    above = np.flatnonzero(wide[:first])
    headings = _headings(grid, above, stray, draft) if len(above) else grid.headings
    keep = np.zeros(len(data), dtype=bool)
    keep[first : last + 1] = True
    interruptions = []
    for row in np.flatnonzero(~data & (filled > 0) & (np.arange(len(data)) > first)).tolist():
        keep[row] = False
        repeated = (
            any(np.array_equal(grid.kinds[row], grid.kinds[heading]) for heading in above[-2:]) and not counts[row]
        )
        remark = counts[row] == 0 and filled[row] == 1 if row < last else counts[row] < max(2, typical / 2)
        if not (repeated or remark or summaries[row]):
            raise _not_a_number(grid, stray | (worded & ~stray.any(axis=1, keepdims=True)), row)
        if row < last and not summaries[row] and any(map(str.isalnum, text := " ".join(grid.row_text(row)).strip())):
            interruptions.append(f'Line {grid.lines[row]} ("{text[:30]}") interrupts the numbers.')
    if interruptions:
        draft.warnings.append(f"{interruptions[0]} The rows on both sides were read as one table.")
    if left_out := int(((filled > 0) & ~keep).sum()) - min(len(above), 1):
        draft.notes.append(f"{counted(left_out, 'line')} of titles, remarks or totals left out.")
    body = replace(grid.rows(keep), headings=headings)
    written = body.rows(body.lengths > 0) if (body.lengths == 0).any() else body
    _check_last_row(written)
    body = replace(body if keep_empty_lines else written, headings=_aligned_headings(written))
    return _without_margins(body)


def _extent(data: Flags, wide: Flags, untitled: Flags, solid: NDArray[np.intp]) -> tuple[int, int]:
    """Take in sparse rows at either end, which are missing frames or mostly padding, unless they may be a title."""
    first, last = int(solid[0]), int(solid[-1])
    while last + 1 < len(data) and data[last + 1]:
        last += 1
    while first > 0 and data[first - 1] and untitled[first - 1]:
        first -= 1
    start = first
    while start > 0 and data[start - 1]:
        start -= 1
    return start if start > 0 and wide[start - 1] else first, last


def _summaries(grid: Grid) -> Flags:
    kinds = [WORD + index for index, word in enumerate(grid.words) if SUMMARY.fullmatch(word)]
    return np.isin(grid.kinds[:, :2], kinds).sum(axis=1) > 0


def _headings(grid: Grid, above: NDArray[np.intp], stray: Flags, draft: Draft) -> tuple[str, ...]:
    row = int(above[-1])
    cells = grid.row_text(row)
    numbers = grid.numbers[row][grid.kinds[row] == NUMBER]
    # A row of data with one bad cell must not pass for the headings.
    labels = is_even(numbers) or (len(numbers) >= 8 and in_order(numbers))
    if len(numbers) > stray[row].sum() > 0 and not labels and draft.options.first_row != "labels":
        raise _not_a_number(grid, stray, row)
    if len(above) > 1 and (joined := _with_label_row(grid, int(above[-2]), row)):
        return joined
    if len(above) > 1 and all(is_unit(cell) for cell in cells if cell):
        names = grid.row_text(int(above[-2]))
        return tuple(
            f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in zip(names, cells, strict=True)
        )
    return tuple(cells)


def _with_label_row(grid: Grid, upper: int, lower: int) -> tuple[str, ...]:
    """Two rows of headings, one that names the side and one that names and gives the labels across the top."""
    for names, labels in (upper, lower), (lower, upper):
        corners = grid.text(names, 0), grid.text(labels, 0)
        named = all(parse_heading(corner).role in TIMES + PLACES for corner in corners)
        if named and np.isfinite(grid.numbers[labels, 1:]).all() and in_order(grid.numbers[labels]):
            return (" \\ ".join(corners), *grid.row_text(labels)[1:])
    return ()


def _not_a_number(grid: Grid, stray: Flags, row: int) -> InputError:
    column = int(np.argmax(stray[row]))
    text = grid.text(row, column)[:40]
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


def _aligned_headings(body: Grid) -> tuple[str, ...]:
    """R writes no heading above its row names, which leaves every heading one place too far left."""
    headings = body.headings
    if len(headings) > 2 and not headings[-1] and all(headings[:-1]) and (body.kinds[:, -1] != BLANK).all():
        counts_rows = (np.diff(body.numbers[:, 0]) == 1).all()
        if counts_rows or (body.kinds[:, 0] >= WORD).all():
            return ("", *headings[:-1])
    return headings


def _without_margins(body: Grid) -> Grid:
    used = (body.kinds != BLANK).any(axis=0)
    if body.headings:
        used |= np.array([bool(heading) for heading in body.headings])
    ends = np.flatnonzero(used)
    inside = slice(ends[0], ends[-1] + 1)
    return replace(body, numbers=body.numbers[:, inside], kinds=body.kinds[:, inside], headings=body.headings[inside])
