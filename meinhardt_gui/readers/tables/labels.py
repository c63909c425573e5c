"""Recognising times, positions and row numbers along the edge of a matrix when no heading names them."""

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.tables.axes import even_steps

CHOICES = ("labels", "values")
_MOST = 3


def count_label_lines(lines: Array, option: str, draft: Draft) -> int:
    """How many of the first `lines` (rows, or columns if transposed) are labels. Their first cell is not looked at."""
    count, certain = _inspect(lines[:, 1:])
    side = option.replace("_", " ")
    if count:
        what = f"The {side} was" if count == 1 else f"The first {count} {side.split()[1]}s were"
        reason = f"{what} taken as labels, such as times or positions, and not as intensities."
    else:
        reason = "It is like the others."
    choice = draft.settle(option, CHOICES[not count], certain, reason, CHOICES)
    return max(count, 1) if choice == "labels" else 0


def in_order(line: Array) -> bool:
    steps = np.diff(line[np.isfinite(line)])
    return len(steps) >= 1 and bool((steps > 0).all() or (steps < 0).all())


def _inspect(lines: Array) -> tuple[int, bool]:
    if len(lines) < 3 or lines.shape[1] < 3:
        return 0, True
    even = 0
    while even < min(len(lines), _MOST + 1) and _is_even(lines[even]):
        even += 1
    if even > _MOST or even == len(lines):
        return 0, True
    # Clock times rise by uneven steps, but so does a smooth signal, and then its neighbour does too.
    line, rest = lines[even], lines[even + 1 :]
    long_enough = np.isfinite(line).sum() >= 8
    if len(rest) > 2 and long_enough and (_stands_apart(line, rest) or (in_order(line) and _wanders(rest[0]))):
        return even + 1, False
    return even, not even or (np.isfinite(lines[0]).sum() >= 5 and not in_order(line))


def _is_even(line: Array) -> bool:
    present = line[np.isfinite(line)]
    if len(present) < 3:
        return False
    grid = even_steps(present if present[-1] > present[0] else present[::-1])
    return grid is not None and grid[0][-1] < 2 * len(present) - 2


def _wanders(line: Array) -> bool:
    steps = np.diff(line[np.isfinite(line)])
    return len(steps) > 0 and 0.25 < (steps > 0).mean() < 0.75


def _stands_apart(line: Array, rest: Array) -> bool:
    """Whether a line differs from its neighbour far more than any of the next ones do from theirs."""
    steps = np.abs(np.diff(np.vstack([line, rest[:60]]), axis=0))
    present = np.isfinite(steps)
    sizes = np.where(present, steps, 0).sum(axis=1) / np.maximum(present.sum(axis=1), 1)
    return bool(present[0].mean() > 0.5 and sizes[0] > 8 * sizes[1:].max() > 0)
