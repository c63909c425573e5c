"""A profile around the contour, such as a simulation's initial condition."""

import os
from pathlib import Path

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.draft import Draft, naming
from meinhardt_gui.readers.formats import read_kymographs, recording_format
from meinhardt_gui.readers.options import AUTOMATIC
from meinhardt_gui.readers.tables.axes import on_position_grid
from meinhardt_gui.readers.tables.body import find_body
from meinhardt_gui.readers.tables.columns import headings_of
from meinhardt_gui.readers.tables.grid import NUMBER, WORD, Grid
from meinhardt_gui.readers.tables.headings import PLACES, TIMES, Labels, Role
from meinhardt_gui.readers.tables.labels import in_order

_MOST_LINES = 3
"""Position, activator and inhibitor. Anything larger both ways is a kymograph."""


def read_profiles(path: str | os.PathLike[str]) -> list[Array]:
    """Values at even steps around the contour.

    They are each column or row, after a first one of positions if there is one, or a kymograph's first frame.
    """
    path = Path(path)
    draft = Draft(path.stem, AUTOMATIC)
    with naming(path):
        read_grid = recording_format(path).read_grid
        table = find_body(read_grid(path, draft), draft) if read_grid else None
        is_timed = table is not None and any(heading.role in TIMES for heading in headings_of(table))
        if table is None or is_timed or min(table.numbers.shape) > _MOST_LINES:
            profiles = read_kymographs(path, Draft(path.stem, AUTOMATIC))[0].values[:1]
        else:
            profiles = _profiles(table, draft)
        if profiles.shape[1] < 3:
            raise InputError("A profile needs at least three values.")
        if not np.isfinite(profiles).all():
            raise InputError("A profile needs a value at every position, but some are missing.")
    return [np.array(profile) for profile in profiles]


def _profiles(table: Grid, draft: Draft) -> Array:
    in_columns = len(table.numbers) > table.width
    lines = table.numbers.T if in_columns else table.numbers
    kinds = table.kinds.T if in_columns else table.kinds
    lines = lines[(kinds == NUMBER).any(axis=1)][:, (kinds < WORD).all(axis=0) | (kinds == NUMBER).any(axis=0)]
    heading = headings_of(table)[0]
    named = in_columns and heading.role in (*PLACES, Role.X)
    if len(lines) > 1 and (named or in_order(lines[0])):
        return on_position_grid(lines[1:], Labels(lines[0], heading), draft)[0]
    return lines
