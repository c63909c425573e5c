"""The sheets of an Excel or OpenDocument workbook."""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.limits import check_bytes, check_size
from meinhardt_gui.readers.tables.grid import Grid, build_grid
from meinhardt_gui.readers.tables.spelling import POINT, trimmed
from meinhardt_gui.readers.tables.text import parse_text, settle_spelling

_DAMAGED = "It is cut short, protected by a password, or not a workbook. Save it again as XLSX or CSV."


def read_workbook(path: Path, draft: Draft) -> Grid:
    from python_calamine import CalamineWorkbook

    try:
        _check_sheets(path)
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            sheets = {}
            for number, name in enumerate(book.sheet_names, 1):
                draft.monitor.check()
                if (sheet := book.get_sheet_by_name(name)).height:
                    sheets[number] = name, sheet
    except Exception as error:
        if isinstance(error, InputError) or draft.monitor.cancelled:
            raise
        raise InputError(_DAMAGED) from error
    if not sheets:
        raise InputError("Every sheet of it is empty.")
    # A sheet of notes beside the data is no reason to ask.
    sizes = {number: sheet.height * sheet.width for number, (_, sheet) in sheets.items()}
    large = [number for number in sheets if sizes[number] > min(max(sizes.values()) / 10, 200)]
    offered = [*large, draft.options.series] if draft.options.series in sheets else large
    chosen = draft.pick("series", "sheet", {number: sheets[number][0] for number in sheets if number in offered})
    sheet = sheets[chosen][1]
    check_size((sheet.height, sheet.width))
    rows = sheet.to_python(skip_empty_area=False)
    if sheet.width == 1 and all(isinstance(row[-1], str) for row in rows):
        # A CSV opened with the wrong separator, and then saved.
        return parse_text("\n".join(str(row[-1]) for row in rows), draft)
    comments: list[str] = []
    return replace(build_grid(_cells(rows, comments, draft), POINT), comments=comments)


def _check_sheets(path: Path) -> None:
    """The reader allocates a sheet's whole extent, so its stated size is checked first."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()))
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                with archive.open(name) as member:
                    extent = re.search(rb'<dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"', member.read(4096))
                if extent:
                    columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(extent[1])))
                    check_size((columns, int(extent[2])))


def _cells(rows: list[list[Any]], comments: list[str], draft: Draft) -> Iterator[list[str]]:
    # Numbers that were stored as text have their writer's decimal mark.
    spelling = settle_spelling(
        ([cell if isinstance(cell, str) else "" for cell in row] for row in rows[:200]), "", draft
    )

    def as_text(cell: Any) -> str:
        if isinstance(cell, str):
            value = spelling.number(trimmed(cell)) if "," in cell or "." in cell else None
            return cell if value is None else repr(value)
        return _clock(cell) if isinstance(cell, timedelta) else str(cell)

    for line, row in enumerate(rows, 1):
        if line % 50 == 0:
            draft.monitor.report(line / len(rows), "Reading the sheet")
        if isinstance(row[0], str) and row[0].startswith("# "):
            comments.append(row[0][2:].strip())
            yield []
        else:
            yield list(map(as_text, row))


def _clock(duration: timedelta) -> str:
    minutes, seconds = divmod(duration.total_seconds(), 60)
    return f"{minutes:.0f}:{seconds:09.6f}"
