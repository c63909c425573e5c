"""A kernel that the user has tabulated in a text file."""

import os
import re
from pathlib import Path

from meinhardt_gui.errors import InputError, SettingsError
from meinhardt_gui.estimation.paper.kernels import KernelTable, tabulated
from meinhardt_gui.readers.tables.encoding import decoded

LARGEST_FILE = 2_000_000


def read_kernel_table(path: str | os.PathLike[str]) -> KernelTable:
    """The (x, K) pairs of a text file with those two columns, or with one column of evenly spaced K."""
    file = Path(path)
    try:
        with file.open("rb") as stream:
            content = stream.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"The kernel file {file.name} could not be opened: {error.strerror}.") from error
    lines = [line.strip() for line in decoded(content).splitlines()]
    rows = [_numbers(line) for line in lines if line and not line.startswith("#")]
    if rows and not rows[0]:
        del rows[0]
    if len(content) > LARGEST_FILE or {len(row) for row in rows} not in ({1}, {2}):
        raise InputError(f"{file.name} is not a kernel. It must be a text file with two columns of numbers, x and K.")
    table = tuple((row[0] if len(row) == 2 else float(index), row[-1]) for index, row in enumerate(rows))
    try:
        tabulated(file.stem, table)
    except SettingsError as error:
        raise InputError(f"{file.name} cannot be used. {error}") from error
    return table


def _numbers(line: str) -> list[float]:
    if ";" in line or "\t" in line:
        line = line.replace(",", ".")
    try:
        return [float(field) for field in re.split(r"[\s,;]+", line.strip()) if field]
    except ValueError:
        return []
