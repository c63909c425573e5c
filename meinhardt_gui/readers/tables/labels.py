"""Recognising times, positions and row numbers along the edge of a matrix when no heading names them."""

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.tables.axes import even_steps

CHOICES = ("labels", "values")
_MOST = 3
_FAR = 8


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


def ends_with_stranger(lines: Array) -> bool:
    """Whether the last line is plainly not intensities, as row numbers or totals are not."""
    if min(lines.shape) < 8:
        return False
    numbers_them = is_even(lines[-1]) and not in_order(lines[-2])
    return numbers_them or _apartness(lines[-1], lines[-2::-1]) > _FAR or _is_mean(lines[-1], lines[:-1])


def in_order(line: Array) -> bool:
    steps = np.diff(line[np.isfinite(line)])
    return len(steps) >= 1 and bool((steps > 0).all() or (steps < 0).all())


def _is_mean(line: Array, rest: Array) -> bool:
    """Whether a line is the mean of the others but for rounding, and far closer to it than its neighbour is."""
    mean = rest.mean(axis=0)
    return bool(np.abs(line - mean).max() < 0.02 * min(np.abs(rest[-1] - mean).mean(), np.abs(line - rest[-1]).mean()))


def _inspect(lines: Array) -> tuple[int, bool]:
    if len(lines) < 3 or lines.shape[1] < 3:
        return 0, True
    even = 0
    while even < min(len(lines), _MOST + 1) and is_even(lines[even]):
        even += 1
    if even > _MOST or even == len(lines):
        return 0, True
    line, rest = lines[even], lines[even + 1 :]
    # Clock times rise by uneven steps. So does a smooth signal, but that stays close to its neighbour.
    if _apartness(line, rest) > (2.5 if in_order(line) else _FAR):
        return even + 1, False
    if not even:
        return 0, True
    unlike_values = not in_order(line) or _apartness(lines[even - 1], lines[even:]) > 2.5
    return even, bool(np.isfinite(lines[0]).sum() >= 5 and unlike_values)


def is_even(line: Array) -> bool:
    present = line[np.isfinite(line)]
    if len(present) < 3:
        return False
    grid = even_steps(present if present[-1] > present[0] else present[::-1])
    return grid is not None and grid[0][-1] < 2 * len(present) - 2


def _apartness(line: Array, rest: Array) -> float:
    """How many times more a line differs from its neighbour than any of the next ones do from theirs."""
    if len(rest) < 3 or np.isfinite(line).sum() < 8:
        return 0.0
    steps = np.abs(np.diff(np.vstack([line, rest[:60]]), axis=0))
    present = np.isfinite(steps)
    sizes = np.where(present, steps, 0).sum(axis=1) / np.maximum(present.sum(axis=1), 1)
    return float(sizes[0] / sizes[1:].max()) if present[0].mean() > 0.5 and sizes[1:].any() else 0.0
