"""Columns that have a role: finding them, reading them, and splitting a table into its cells."""

import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.tables.clocks import clock_times
from meinhardt_gui.readers.tables.grid import BLANK, NUMBER, WORD, Grid
from meinhardt_gui.readers.tables.headings import PLACES, TIMES, Heading, Labels, Role, label_family, parse_heading

MOST_CELLS = 1000

Rows = NDArray[np.intp]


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
    roles = Role.LAYER, Role.CELL, Role.CHANNEL
    free = {role: [column for column in with_role(table, [role]) if column not in taken] for role in roles}
    for column in free[Role.LAYER][:1]:
        layers = _groups(table, column, by_value=True)
        names = {number: f"{table.column_name(column)} {name}" for number, name in enumerate(layers, 1)}
        table = table.rows(list(layers.values())[draft.pick("series", "layer", names) - 1])
    cells = _split_by(free[Role.CELL], table, draft)
    if not free[Role.CHANNEL]:
        yield from cells
        return
    column = free[Role.CHANNEL][0]
    labels: dict[str, str] = {}
    for name in _groups(table, column, by_value=True):
        labels.setdefault(_plain(name), name if is_text(table, column) else f"{table.column_name(column)} {name}")
    numbers = {key: number for number, key in enumerate(labels, 1)}
    asked = draft.options.channel
    if asked is not None:
        draft.pick("channel", "channel", dict(enumerate(labels.values(), 1)))
    for rows, own in cells:
        present = defaultdict(list)
        for name, part in _groups(rows, column, by_value=True).items():
            present[_plain(name)].append(part)
        keys = {number: key for key, number in numbers.items() if key in present}
        if asked is None or asked in keys:
            # A label that was mistyped on a few rows must not be the one on show.
            sizes = {number: sum(map(len, present[key])) for number, key in keys.items()}
            usual = next(number for number, size in sizes.items() if 2 * size > max(sizes.values()))
            chosen = own.pick("channel", "channel", {number: labels[key] for number, key in keys.items()}, usual)
            yield rows.rows(np.sort(np.concatenate(present[keys[chosen]]))), own


def _split_by(columns: list[int], table: Grid, draft: Draft) -> Iterator[tuple[Grid, Draft]]:
    """Cell 1 of one condition is not cell 1 of another."""
    if not columns:
        yield table, draft
        return
    column = columns[0]
    groups, remarks = _respelled(_groups(table, column, by_value=False), table)
    for name, rows in groups.items():
        draft.monitor.check()
        label = name if is_text(table, column) else f"{table.column_name(column)} {name}"
        part = (table.rows(rows), draft.for_cell(label)) if len(groups) > 1 else (table, draft)
        part[1].warnings += remarks[name]
        yield from _split_by(columns[1:], *part)


def _plain(label: str) -> str:
    """Without what tells labels apart only by accident: letter case, spacing and Unicode form."""
    letters = unicodedata.normalize("NFKC", label).casefold()
    return "".join(each for each in letters if not each.isspace() and unicodedata.category(each) != "Cf")


def _respelled(groups: dict[str, Rows], table: Grid) -> tuple[dict[str, Rows], dict[str, list[str]]]:
    """Spellings of one label are one cell, unless they were measured at the same times and places."""
    spellings = defaultdict(list)
    for name in groups:
        spellings[_plain(name)].append(name)
    joined, remarks = dict(groups), defaultdict(list)
    for names in (names for names in spellings.values() if len(names) > 1):
        where = with_role(table, [*TIMES, *PLACES, Role.X, Role.Y, Role.CHANNEL])
        places = np.nan_to_num(np.hstack([table.numbers[:, where], table.kinds[:, where]]))
        own = [set(map(tuple, places[groups[name]].tolist())) for name in names]
        start = f"The labels {' and '.join(map(repr, names))} differ only in how they are typed"
        if with_role(table, TIMES) and sum(map(len, own)) == len(set().union(*own)):
            joined[names[0]] = np.sort(np.concatenate([groups[name] for name in names]))
            joined = {name: rows for name, rows in joined.items() if name not in names[1:]}
            remarks[names[0]].append(f"{start}, and were read as one.")
        else:
            for name in names:
                remarks[name].append(f"{start}, but were kept apart, since their frames may be the same ones.")
    return joined, remarks


def _groups(table: Grid, column: int, by_value: bool) -> dict[str, Rows]:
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
