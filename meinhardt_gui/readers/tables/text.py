"""Splitting a text table into cells, whatever its separator and decimal mark."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from statistics import median

import numpy as np

from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.limits import MAX_VALUES, check_size
from meinhardt_gui.readers.tables.encoding import LENIENT, find_encoding
from meinhardt_gui.readers.tables.grid import Grid, build_grid
from meinhardt_gui.readers.tables.spelling import COMMA, MISSING_WORDS, POINT, Spelling, find_spelling, trimmed

SPACES = " "
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
# Between spaces, a quoted text is one cell, and so is a heading with its unit in brackets.
_SPACED_CELL = re.compile(r'"[^"]*"|\S+(?: [(\[][^)\]]{1,20}[)\]])?')
_HEAD = 1 << 18
_SAMPLE_CELLS = 1500
_LONGEST_LINE = 1 << 25


def read_text(path: Path, draft: Draft) -> Grid:
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(_HEAD)
        encoding = find_encoding(head)
        if size > MAX_VALUES:
            # The rest of the file is taken to be like its start, with a tenth to spare.
            fields = len(re.findall(r"[^\s;,]+(?:,\d+(?=[;\t]))?", head.decode(encoding, errors="replace")))
            check_size([int(0.9 * fields * size / len(head))])
        file.seek(0)
        with io.TextIOWrapper(file, encoding, errors=LENIENT) as text:
            return _parse(text, size, draft)


def parse_text(text: str, draft: Draft) -> Grid:
    return _parse(io.StringIO(text, newline=None), len(text), draft)


def split_line(line: str, separator: str) -> list[str]:
    return next(_rows([line], separator), [])


def _parse(file: io.TextIOBase, size: int, draft: Draft) -> Grid:
    comments: list[tuple[int, str]] = []
    lines = _without_comments(file, size, comments, draft)
    head: list[str] = []
    held = 0
    for line in lines:
        head.append(line)
        held += len(line)
        if held > _HEAD or len(head) >= 2000:
            break
    filled = [line for line in head if line.strip()]
    separator = _find_separator(filled[:: max(len(filled) // 12, 1)])
    rows = _rows(chain(head, lines), separator)
    try:
        commas_taken = separator == "," and not any('"' in line for line in filled)
        spelling = POINT if commas_taken else settle_spelling(_rows(filled, separator), separator, draft)
        grid = build_grid(rows, spelling)
    except csv.Error as error:
        raise InputError("A quotation mark in it is never closed, or it is not a table.") from error
    grid = grid.rows((grid.lengths > 0) | ~np.isin(grid.lines, [line for line, _ in comments])) if comments else grid
    first = grid.lines[grid.lengths > 0][:1]
    texts = [re.sub(r'^["\s]*[#%/]+\s*|[",;\s]+$', "", text) for _, text in comments]
    # NumPy and Origin write the headings as the last comment before the numbers.
    above = [text for line, text in comments if len(first) and line < first[0]]
    headings = split_line(re.sub(r"^[#%/]+ ?", "", above[-1]), separator) if above else []
    fits = len(headings) == grid.width > 1 and all(headings[1:])
    return replace(grid, comments=texts, headings=tuple(map(trimmed, headings)) if fits else ())


def _without_comments(file: io.TextIOBase, size: int, comments: list[tuple[int, str]], draft: Draft) -> Iterator[str]:
    """Comments become empty lines, so that the others keep their numbers."""
    done = reported = 0
    for number, line in enumerate(iter(partial(file.readline, _LONGEST_LINE), ""), 1):
        if len(line) == _LONGEST_LINE:
            raise InputError(f"Line {number} is over 30 million characters long, so this is not a table of frames.")
        done += len(line)
        if done - reported > _HEAD:
            reported = done
            draft.monitor.report(done / size, "Reading the table")
        if line[0].isdigit() and line[-1] == "\n":
            yield line
            continue
        start = line.lstrip(' "\ufeff')[:12].lower()
        if start.startswith(("#", "%", "//")) and re.split(r'[,;"\s]', start)[0] not in MISSING_WORDS:
            comments.append((number, line.strip()))
            yield ""
        else:
            yield line.rstrip("\x1a") if line.strip(" \n\x1a") else ""


def _rows(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == SPACES:
        return (_SPACED_CELL.findall(line) if re.search(r'["(\[]', line) else line.split() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _find_separator(sample: list[str]) -> str:
    """The one that leaves the largest share of cells as numbers."""
    sample = [line[:300] for line in sample]
    split = {separator: [split_line(line, separator) for line in sample] for separator in _SEPARATORS}
    split = {separator: rows for separator, rows in split.items() if rows and median(map(len, rows)) >= 2}
    if len(split) == 1:
        return next(iter(split))
    shares = {}
    for separator, rows in split.items():
        cells = [text for text in map(trimmed, chain.from_iterable(rows)) if text]
        count = sum(POINT.number(cell) is not None or COMMA.number(cell) is not None for cell in cells)
        if separator == "\t" and count > len(rows):
            return separator
        shares[separator] = count / max(len(cells), 1)
    return max(shares, key=lambda separator: shares[separator], default="\t" if "\t" in "".join(sample) else ",")


def settle_spelling(rows: Iterable[list[str]], separator: str, draft: Draft) -> Spelling:
    asked = {"point": POINT, "comma": COMMA, None: None}[draft.options.decimal]
    sample: list[list[str]] = []
    held = 0
    for row in rows:
        sample.append(row[:200])
        held += len(sample[-1])
        if held > _SAMPLE_CELLS:
            break
    found, example = find_spelling(sample, separator)
    if asked or example:
        meaning = f"{found.number(example):g}" if example else ""
        reason = f'Numbers such as "{example}" can be read in two ways, and this one was taken as {meaning}.'
        draft.settle("decimal", "comma" if found.decimal == "," else "point", False, reason, ("point", "comma"))
    return asked or found
