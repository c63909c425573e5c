"""The cells of a text table or a sheet, held as arrays so that large ones stay cheap."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.readers.limits import check_size
from meinhardt_gui.readers.tables.spelling import MISSING_WORDS, Spelling, trimmed

NUMBER, BLANK, MISSING, WORD = range(4)
"""The kinds of cell. Text has the kind WORD plus its index in `Grid.words`."""
_BLOCK = 4096

Kinds = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Grid:
    numbers: Array
    """NaN wherever a cell is not a number."""
    kinds: Kinds
    words: Sequence[str]
    lines: NDArray[np.int64]
    """Where each row is in the file, counted from 1."""
    lengths: NDArray[np.int64]
    """How many cells each row had in the file."""
    headings: tuple[str, ...] = ()
    comments: Sequence[str] = field(default=())

    @classmethod
    def of_numbers(cls, numbers: Array) -> "Grid":
        kinds = np.where(np.isfinite(numbers), NUMBER, MISSING).astype(np.int32)
        rows, columns = numbers.shape
        return cls(np.where(kinds == NUMBER, numbers, np.nan), kinds, (), np.arange(rows) + 1, np.full(rows, columns))

    @property
    def width(self) -> int:
        return self.numbers.shape[1]

    def text(self, row: int, column: int) -> str:
        kind = self.kinds[row, column]
        if kind == NUMBER:
            return f"{self.numbers[row, column]:.15g}"
        return self.words[kind - WORD] if kind >= WORD else ""

    def row_text(self, row: int) -> list[str]:
        return [self.text(row, column) for column in range(self.width)]

    def rows(self, which: slice | NDArray[np.bool_] | NDArray[np.intp]) -> "Grid":
        parts = {name: getattr(self, name)[which] for name in ("numbers", "kinds", "lines", "lengths")}
        return replace(self, **parts)

    def column_name(self, column: int) -> str:
        return (self.headings[column] if self.headings else "") or str(column + 1)


def build_grid(rows: Iterable[list[str]], spelling: Spelling) -> Grid:
    parser = _Parser(spelling)
    lengths: list[int] = []
    block: list[str] = []
    parsed, width = [], 0
    for cells in rows:
        lengths.append(len(cells))
        block += cells
        if len(cells) > width:
            width = len(cells)
        if len(block) >= _BLOCK:
            check_size((len(lengths), width))
            parsed.append(parser.parse(block))
            block = []
    check_size((len(lengths), width))
    parsed.append(parser.parse(block))
    present = np.arange(width) < np.array(lengths, dtype=int)[:, None]
    numbers, kinds = np.full(present.shape, np.nan), np.full(present.shape, BLANK, dtype=np.int32)
    numbers[present] = np.concatenate([values for values, _ in parsed])
    kinds[present] = np.concatenate([kind for _, kind in parsed])
    unreal = (kinds == NUMBER) & ~np.isfinite(numbers)
    numbers[unreal], kinds[unreal] = np.nan, MISSING
    return Grid(numbers, kinds, parser.words, np.arange(len(lengths)) + 1, np.array(lengths, dtype=np.int64))


class _Parser:
    def __init__(self, spelling: Spelling) -> None:
        self.spelling = spelling
        self.words: list[str] = []
        self._kinds = {"": BLANK}

    def parse(self, cells: list[str]) -> tuple[Array, Kinds]:
        kinds = np.zeros(len(cells), dtype=np.int32)
        plain = cells
        if self.spelling.decimal == ",":
            # A point may be between thousands here, so such cells are made to fail the quick way.
            plain = [cell.replace(".", "!").replace(",", ".") for cell in cells]
        # Python would read the label "1_2" as twelve.
        if "_" in "".join(cells):
            plain = [cell.replace("_", "!") for cell in plain]
        try:
            return np.array(list(map(float, plain)), dtype=np.float64), kinds
        except ValueError:
            numbers = [np.nan] * len(cells)
        for index, cell in enumerate(cells):
            if cell in self._kinds:
                kinds[index] = self._kinds[cell]
                continue
            try:
                numbers[index] = float(plain[index])
            except ValueError:
                text = trimmed(cell)
                if (value := self.spelling.number(text)) is not None:
                    numbers[index] = value
                else:
                    kinds[index] = self._kinds[cell] = self._kind_of(text)
        return np.array(numbers, dtype=np.float64), kinds

    def _kind_of(self, text: str) -> int:
        if text.lower() in MISSING_WORDS:
            return MISSING
        if text not in self._kinds:
            self._kinds[text] = WORD + len(self.words)
            self.words.append(text)
        return self._kinds[text]
