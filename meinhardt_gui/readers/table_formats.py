"""The formats that hold a table of numbers: text, workbooks, NumPy and MATLAB."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from meinhardt_gui.readers import quimp_formats, tools
from meinhardt_gui.readers.channels import with_every_channel
from meinhardt_gui.readers.declaration import Format
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.matlab import read_variables
from meinhardt_gui.readers.quimp.matlab import find_structs, interval_beside, scalar, struct_kymographs
from meinhardt_gui.readers.saved import is_saved
from meinhardt_gui.readers.signatures import first_bytes, zip_names
from meinhardt_gui.readers.tables.arrays import pick_variable, read_npy
from meinhardt_gui.readers.tables.body import find_body
from meinhardt_gui.readers.tables.grid import Grid
from meinhardt_gui.readers.tables.layouts import table_kymographs
from meinhardt_gui.readers.tables.text import parse_text, read_text
from meinhardt_gui.readers.tables.titles import note_titles
from meinhardt_gui.readers.tables.workbook import read_workbook
from meinhardt_gui.recording import Recording

TABLES = "Tables"


def read_pasted(text: str, draft: Draft) -> list[Recording]:
    draft.format = "Pasted table"
    with np.errstate(all="ignore"):
        return with_every_channel(partial(table_kymographs, parse_text(text, draft)), draft)


def _read_table(read_grid: Callable[[Path, Draft], Grid], path: Path, draft: Draft) -> list[Recording]:
    is_named = tools.MEMBRANE_KYMOGRAPH_NAME.fullmatch(path.stem) is not None
    grid = read_grid(tools.membrane_channel_file(path, draft) if is_named else path, draft)
    if is_named and not is_saved(grid.comments):
        return [tools.membrane_kymograph(find_body(grid, draft).numbers, draft)]
    if "channel" in draft.decisions:
        return table_kymographs(grid, draft)
    # The channels are within the table, which need not be parsed again for each.
    return with_every_channel(partial(table_kymographs, grid), draft)


def _is_workbook(path: Path) -> bool:
    """Not every zip is one."""
    if not first_bytes(path).startswith(b"PK"):
        return True
    return any(name == "content.xml" or name.startswith("xl/") for name in zip_names(path))


def _read_numpy(path: Path, draft: Draft) -> list[Recording]:
    draft.format = "NumPy array"
    return _read_table(read_npy, path, draft)


def _read_matlab(path: Path, draft: Draft) -> list[Recording]:
    variables = read_variables(path)
    if find_structs(variables):
        return struct_kymographs(variables, draft)
    draft.format = MATLAB.name
    interval_beside(variables, None, draft)
    note_titles((f"{name} = {value:g}" for name, value in variables.items() if scalar(value)), draft)
    return table_kymographs(pick_variable(variables, draft), draft)


def _matlab_grid(path: Path, draft: Draft) -> Grid:
    return pick_variable(read_variables(path), draft)


TEXT = Format(
    name="Text table",
    families=(TABLES,),
    suffixes=(".csv", ".tsv", ".txt"),
    read=partial(_read_table, read_text),
    read_grid=read_text,
)
WORKBOOK = Format(
    name="Workbook",
    families=(TABLES,),
    suffixes=(".xlsx", ".xlsm", ".xls", ".ods"),
    starts=(b"\xd0\xcf\x11\xe0", b"PK"),
    test=_is_workbook,
    may_be_text=True,
    read=partial(_read_table, read_workbook),
    read_grid=read_workbook,
)
NUMPY = Format(
    name="NumPy",
    families=(TABLES,),
    suffixes=(".npy",),
    starts=(b"\x93NUMPY",),
    read=_read_numpy,
    read_grid=read_npy,
    holds_masks=True,
)
MATLAB = Format(
    name="MATLAB file",
    families=(TABLES, quimp_formats.QUIMP),
    suffixes=(".mat",),
    starts=(b"MATLAB 5", b"MATLAB 7"),
    may_be_text=True,
    read=_read_matlab,
    read_grid=_matlab_grid,
    read_outlines=quimp_formats.matlab_outlines,
)
# MATLAB's oldest format has no signature, and its -ascii files are plain text.
MATLAB_4 = Format(
    name="MATLAB 4 file",
    families=(TABLES,),
    suffixes=(".mat",),
    test=lambda path: b"\0" in first_bytes(path),
    read=_read_matlab,
    read_grid=_matlab_grid,
)
