"""Columns that have a role: finding them, reading them, and splitting a table into its cells."""

from collections.abc import Collection, Iterator

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.tables.clocks import clock_times
from meinhardt_gui.readers.tables.grid import BLANK, NUMBER, WORD, Grid
from meinhardt_gui.readers.tables.headings import Heading, Labels, Role, label_family, parse_heading

MOST_CELLS = 1000


def headings_of(table: Grid) -> list[Heading]:
    return [parse_heading(text) for text in table.headings] or [Heading()] * table.width


def with_role(table: Grid, roles: Collection[Role]) -> list[int]:
    """The filled columns with one of the roles, in the order of `roles`."""
    headings = headings_of(table)
    found = [column for role in roles for column, heading in enumerate(headings) if heading.role is role]
    return [column for column in found if (table.kinds[:, column] != BLANK).any()]


def is_text(table: Grid, column: int) -> bool:
    kinds = table.kinds[:, column]
    return bool((kinds >= WORD).sum() > (kinds == NUMBER).sum())


def column_labels(table: Grid, column: int, heading: Heading | None = None) -> Labels | None:
    """A column as numbers, which text such as "00:05" or "frame 3" is too. None if it is other text."""
    heading = heading or (parse_heading(table.headings[column]) if table.headings else Heading())
    if not is_text(table, column):
        return Labels(table.numbers[:, column], heading)
    kinds, rows = np.unique(table.kinds[:, column], return_inverse=True)
    worded = np.flatnonzero(kinds >= WORD)
    texts = [table.words[kind - WORD] for kind in kinds[worded]]
    members, family = label_family(texts)
    if len(members) < len(worded):
        return None
    values = np.full(len(kinds), np.nan)
    values[worded] = family.values
    says_more = family.heading.unit or heading.role in (Role.UNKNOWN, Role.ROW_NUMBER)
    return clock_times(Labels(values[rows], family.heading if says_more else heading), texts, heading)


def filled_down(values: Array) -> Array:
    """Each blank takes the value above it, as in a sheet that names a frame or a cell only on its first row."""
    return values[np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))]


def split_cells(table: Grid, draft: Draft, taken: Collection[int] = ()) -> Iterator[tuple[Grid, Draft]]:
    """Each cell's rows in the chosen channel and layer. Columns in `taken` already have another use."""
    for role, option, noun in (Role.CHANNEL, "channel", "channel"), (Role.LAYER, "series", "layer"):
        for column in [column for column in with_role(table, [role]) if column not in taken][:1]:
            groups = _groups(table, column, by_value=True)
            names = {number: f"{table.column_name(column)} {name}" for number, name in enumerate(groups, 1)}
            table = table.rows(list(groups.values())[draft.pick(option, noun, names) - 1])
    yield from _split_by([column for column in with_role(table, [Role.CELL]) if column not in taken], table, draft)


def _split_by(columns: list[int], table: Grid, draft: Draft) -> Iterator[tuple[Grid, Draft]]:
    """Cell 1 of one condition is not cell 1 of another."""
    if not columns:
        yield table, draft
        return
    column = columns[0]
    groups = _groups(table, column, by_value=False)
    for name, rows in groups.items():
        draft.monitor.check()
        label = name if is_text(table, column) else f"{table.column_name(column)} {name}"
        part = (table.rows(rows), draft.for_cell(label)) if len(groups) > 1 else (table, draft)
        yield from _split_by(columns[1:], *part)


def _groups(table: Grid, column: int, by_value: bool) -> dict[str, NDArray[np.intp]]:
    """The rows for each value: in order of first appearance, or numbers in rising order."""
    kinds, numbers = table.kinds[:, column], table.numbers[:, column]
    _, ranks = np.unique(np.nan_to_num(numbers), return_inverse=True)
    keys = filled_down(np.where(kinds == NUMBER, ranks, np.where(kinds >= WORD, -kinds, np.nan)))
    _, firsts, members, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    if len(firsts) > MOST_CELLS:
        raise InputError(f'Its column "{table.column_name(column)}" has over {MOST_CELLS} different values.')
    rows = np.split(np.argsort(members, kind="stable"), np.cumsum(counts)[:-1])
    order = range(len(firsts)) if by_value and not is_text(table, column) else np.argsort(firsts)
    return {table.text(firsts[index], column): rows[index] for index in order}
