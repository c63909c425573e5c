"""Tables as CSV, XLSX or clipboard text, in which a user's text never runs as a formula."""

import csv
import io
import math
import numbers
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from meinhardt_gui.charts import Entry, Table
from meinhardt_gui.errors import OutputError
from meinhardt_gui.files import replacing
from meinhardt_gui.progress import UNWATCHED, Monitor

TABLE_FORMATS = {".csv": "CSV table", ".xlsx": "Excel workbook"}

_FORMULA_START = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_LONGEST_SHEET_NAME = 31
_WIDEST_COLUMN = 70


def checked_suffix(path: str | os.PathLike[str], formats: Iterable[str], what: str) -> str:
    """The lower-case suffix of `path`, which must be one of `formats`."""
    suffix = Path(path).suffix.lower()
    if suffix not in formats:
        raise OutputError(f"{what} cannot be saved as {Path(path).name}. End the name with {', '.join(formats)}.")
    return suffix


def save_table(table: Table, path: str | os.PathLike[str]) -> None:
    """Write CSV or XLSX, as the suffix says."""
    if checked_suffix(path, TABLE_FORMATS, "A table") == ".csv":
        write_csv(table, path)
    else:
        write_xlsx([table], path)


def write_csv(table: Table, path: str | os.PathLike[str]) -> None:
    # Without the byte-order mark, Excel shows µ and accented names as gibberish.
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        csv.writer(file).writerows(_text_rows(table, headings=True))


def clipboard_text(table: Table, headings: bool = True) -> str:
    """Tab-separated text, which spreadsheets paste into cells."""
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(_text_rows(table, headings))
    return text.getvalue()


def write_xlsx(tables: Sequence[Table], path: str | os.PathLike[str], monitor: Monitor = UNWATCHED) -> None:
    """One sheet a table, with headings in the first row, numbers as numbers and text exactly as typed."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        for index, (table, name) in enumerate(zip(tables, _sheet_names(tables), strict=True)):
            monitor.report(index / len(tables), "Writing the workbook")
            _fill_sheet(workbook, workbook.add_worksheet(name), table, monitor)
    with replacing(path) as scratch:
        scratch.write_bytes(content.getvalue())


def _text_rows(table: Table, headings: bool) -> Iterable[list[str]]:
    for row in (table.columns, *table.rows) if headings else table.rows:
        yield [_as_text(entry) for entry in row]


def _as_text(entry: Entry) -> str:
    if isinstance(entry, str):
        # Plain text has no cell types: a leading apostrophe is the only thing that stops a spreadsheet computing.
        return f"'{entry}" if _FORMULA_START.match(entry) else entry
    if entry is None or math.isnan(entry):
        return ""
    return str(int(entry)) if isinstance(entry, numbers.Integral) else repr(float(entry))


def _sheet_names(tables: Sequence[Table]) -> list[str]:
    """Excel wants short names, unique in any case, with none of []:*?/\\ and no apostrophe at either end."""
    names: list[str] = []
    taken = {"history"}
    for table in tables:
        stem = " ".join(re.sub(r"[\[\]:*?/\\\x00-\x1f\ud800-\udfff]", " ", table.title).split())
        copy, name = 1, stem[:_LONGEST_SHEET_NAME].strip("' ") or "Table"
        while name.lower() in taken:
            copy += 1
            name = (stem[: _LONGEST_SHEET_NAME - 6].strip("' ") or "Table") + f" {copy}"
        taken.add(name.lower())
        names.append(name)
    return names


def _fill_sheet(workbook: Any, sheet: Any, table: Table, monitor: Monitor) -> None:
    heading = workbook.add_format({"bold": True, "bottom": 1, "text_wrap": True, "valign": "bottom"})
    # The text format keeps "=1+1" as text even after someone edits the cell.
    text = workbook.add_format({"num_format": "@", "valign": "top"})
    prose = workbook.add_format({"quote_prefix": True, "text_wrap": True, "valign": "top"})
    figure = workbook.add_format({"valign": "top"})
    widths = [min(max(len(column), 11), 24) for column in table.columns]
    for column, title in enumerate(table.columns):
        sheet.write_string(0, column, title, heading)
    for row, entries in enumerate(table.rows, start=1):
        monitor.check()
        for column, entry in enumerate(entries):
            if entry is None or entry == "" or (not isinstance(entry, str) and math.isnan(entry)):
                continue
            if isinstance(entry, str) or math.isinf(entry):
                _write_text(sheet, row, column, str(entry), prose if len(str(entry)) > _WIDEST_COLUMN else text)
                widths[column] = max(widths[column], min(len(str(entry)), _WIDEST_COLUMN))
            else:
                sheet.write_number(row, column, float(entry), figure)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width + 2)
    sheet.freeze_panes(1, 0)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    text = text.encode("utf-8", "replace").decode("utf-8")
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own rich-text markup and write it unescaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
