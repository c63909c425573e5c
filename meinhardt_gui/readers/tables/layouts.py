"""From the cells of any table to its kymographs."""

import re
from dataclasses import replace

import numpy as np

from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.saved import is_saved, saved_kymograph
from meinhardt_gui.readers.tables.body import find_body
from meinhardt_gui.readers.tables.columns import split_cells
from meinhardt_gui.readers.tables.contour import contour_kymograph
from meinhardt_gui.readers.tables.grid import BLANK, NUMBER, WORD, Grid
from meinhardt_gui.readers.tables.long import check_labelled, long_kymograph
from meinhardt_gui.readers.tables.matrix import matrix_kymograph
from meinhardt_gui.readers.tables.roles import Roles, find_roles
from meinhardt_gui.readers.tables.titles import note_titles
from meinhardt_gui.recording import Recording

_MOST_TITLES = 200
_QUIMP_STATISTICS = re.compile(r"QuimP output|Frame,X-Centroid")
_QUIMP_NODES = re.compile(r"QuimP\d* node data|frame \d+$", re.IGNORECASE)


def table_kymographs(grid: Grid, draft: Draft) -> list[Recording]:
    """One for each cell in the table."""
    _refuse_other_tables(grid)
    table = find_body(grid, draft, keep_empty_lines=True)
    if is_saved(grid.comments) and not (table.kinds >= WORD).any() and not table.headings:
        values = table.numbers[(table.kinds != BLANK).any(axis=1)]
        if recording := saved_kymograph(values, grid.comments, draft):
            return [recording]
    if not is_saved(grid.comments):
        note_titles([*grid.comments[:_MOST_TITLES], *_lines_left_out(grid, table)], draft)
    roles = find_roles(table, draft)
    if roles is None:
        _warn_of_comments(grid, table, draft)
        return [matrix_kymograph(rows, own) for rows, own in split_cells(table, draft)]
    table = table.rows(((table.kinds == NUMBER) | (table.kinds >= WORD)).any(axis=1))
    check_labelled(table, roles)
    if {"window_index", "layer_index"} <= set(table.headings):
        draft.format = "MorphoDynamics signals"
    taken = [column for column in (roles.time, roles.position, roles.intensity) if column is not None]
    recordings, failures = [], []
    for rows, own in split_cells(table, draft, taken):
        try:
            recordings.append(_by_rows(rows, roles, own))
        except InputError as error:
            if own is draft:
                raise
            failures.append(f"{own.name.removeprefix(draft.name).strip()}: {error}")
    if not recordings:
        raise InputError(failures[0])
    return [_with_failures(recording, failures) for recording in recordings]


def _lines_left_out(grid: Grid, table: Grid) -> list[str]:
    rows = np.flatnonzero(~np.isin(grid.lines, table.lines) & (grid.kinds != BLANK).any(axis=1))
    lines = []
    for row in rows[:_MOST_TITLES].tolist():
        cells = grid.row_text(row)
        lines.append(" ".join(filter(None, cells)))
        # Settings may stand side by side, each above its value.
        if row + 1 in rows and not (grid.kinds[row] == NUMBER).any():
            lines += [f"{name} {value}" for name, value in zip(cells, grid.row_text(row + 1), strict=True) if name]
    return lines


def _by_rows(table: Grid, roles: Roles, draft: Draft) -> Recording:
    if roles.coordinates is not None:
        return contour_kymograph(table, roles, roles.coordinates, draft)
    return long_kymograph(table, roles, draft)


def _warn_of_comments(grid: Grid, table: Grid, draft: Draft) -> None:
    """Only comments leave no row behind, and one among the numbers may start another cell."""
    written = table.lines[table.lengths > 0]
    comments = np.setdiff1d(np.arange(written[0], written[-1]), grid.lines)
    # A comment before every frame only names it.
    if 0 < len(comments) < len(written) / 4:
        draft.warnings.append(
            f"The comment on line {comments[0]} interrupts the numbers. The rows on both sides were read as one table."
        )


def _with_failures(recording: Recording, failures: list[str]) -> Recording:
    if not failures:
        return recording
    warning = f"{len(failures)} of the file's cells could not be read. The first is {failures[0]}"
    return replace(recording, warnings=(*recording.warnings, warning))


def _refuse_other_tables(grid: Grid) -> None:
    if any(map(_QUIMP_STATISTICS.match, grid.comments[:8])):
        raise InputError(
            "It is QuimP's table of statistics for each frame, not a kymograph. "
            "Open the cell's _fluoCh1.maQP or .paQP file instead."
        )
    if sum(bool(_QUIMP_NODES.match(comment)) for comment in grid.comments) > 1 and not is_saved(grid.comments):
        raise InputError("It lists outline nodes frame by frame, as QuimP does. Open the .QCONF or .snQP file instead.")
    if _is_amoepy(grid):
        raise InputError(
            "Each line holds a time and the x, y pairs of an outline, as AmoePy reads them, with no fluorescence. "
            "Open the movie itself, or a table with intensities."
        )


def _is_amoepy(grid: Grid) -> bool:
    """Coordinates that alternate are close to the next but one, and far from the next."""
    rows = np.flatnonzero(grid.lengths)
    if len(grid.comments) != 1 or grid.width < 21 or (grid.lengths[rows] % 2 == 0).any():
        return False
    row = grid.numbers[rows[0], 1 : grid.lengths[rows[0]]]
    return len(row) >= 20 and bool(np.abs(np.diff(row)).mean() > 3 * np.abs(row[2:] - row[:-2]).mean())
