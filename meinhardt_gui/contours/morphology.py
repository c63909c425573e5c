"""Masks: filling, labelling, measuring and tracing them, compiled. Pixels are neighbours if they share a side."""

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.contours.filters import Picture
from meinhardt_gui.geometry import Ring
from meinhardt_gui.jit import compiled

Mask = NDArray[np.bool_]
Integers = NDArray[np.int32]
_kernel = compiled()


@_kernel
def bounds(ring: Ring) -> tuple[float, float, float, float]:
    """Left, right, top and bottom."""
    left, right, top, bottom = np.inf, -np.inf, np.inf, -np.inf
    for point in ring:
        left, right = min(left, point.real), max(right, point.real)
        top, bottom = min(top, point.imag), max(bottom, point.imag)
    return left, right, top, bottom


def filled(ring: Ring, shape: tuple[int, ...]) -> Mask:
    """The pixels within a ring, by counting the edges that each row crosses."""
    return _filled(np.array(ring, np.complex128), shape[0], shape[1])


@_kernel
def _filled(ring: Ring, rows: int, columns: int) -> Mask:
    turns = np.zeros((rows, columns + 1), np.int8)
    for point in range(len(ring)):
        start, step = ring[point - 1], ring[point] - ring[point - 1]
        if not (abs(step.imag) > 0 and abs(step.real) + abs(step.imag) < np.inf):
            continue
        low, high = min(start.imag, ring[point].imag), max(start.imag, ring[point].imag)
        for row in range(int(np.ceil(min(max(low, 0.0), rows))), int(np.ceil(min(max(high, 0.0), rows)))):
            crossing = start.real + (row - start.imag) * step.real / step.imag
            turns[row, int(np.ceil(min(max(crossing, 0.0), columns)))] += 1 if step.imag > 0 else -1
    inside = np.empty((rows, columns), np.bool_)
    for row in range(rows):
        winding = 0
        for column in range(columns):
            winding += turns[row, column]
            inside[row, column] = winding != 0
    return inside


@_kernel
def _runs(mask: Mask, value: np.bool_) -> tuple[Integers, int]:
    """The row, start, stop and patch of each run of `value`, and the number of patches. They count from 1."""
    rows, columns = mask.shape
    runs = np.empty((rows * (columns + 1) // 2 + 1, 4), np.int32)
    count = above = 0
    for row in range(rows):
        first, column, line = count, 0, mask[row]
        while True:
            while column < columns and line[np.uint64(column)] != value:
                column += 1
            if column == columns:
                break
            start = column
            while column < columns and line[np.uint64(column)] == value:
                column += 1
            # Until the end, the last entry points to an earlier run of the same patch, or to the run itself.
            runs[count, 0], runs[count, 1], runs[count, 2], runs[count, 3] = row, start, column, count
            while above < first and runs[above, 2] <= start:
                above += 1
            other, own = above, count
            while other < first and runs[other, 1] < column:
                root = other
                while runs[root, 3] != root:
                    root = runs[root, 3]
                runs[max(root, own), 3] = runs[other, 3] = min(root, own)
                own, other = min(root, own), other + 1
            count += 1
        above = first
    patches = 0
    for run in range(count):
        patches += runs[run, 3] == run
        runs[run, 3] = patches if runs[run, 3] == run else runs[runs[run, 3], 3]
    return runs[:count], patches


@_kernel
def labelled(mask: Mask, within: Mask) -> tuple[Integers, Integers, Integers]:
    """Each pixel's patch, or 0, and by that label each patch's area and how much of it lies `within`."""
    runs, count = _runs(mask, np.bool_(True))
    labels = np.zeros(mask.shape, np.int32)
    areas, overlaps = np.zeros(count + 1, np.int32), np.zeros(count + 1, np.int32)
    for run in range(len(runs)):
        row, start, stop, label = runs[run, 0], runs[run, 1], runs[run, 2], runs[run, 3]
        target, source, shared = labels[row, start:stop], within[row, start:stop], 0
        for column in range(len(target)):
            target[column] = label
            shared += source[column]
        areas[label] += stop - start
        overlaps[label] += shared
    return labels, areas, overlaps


@_kernel
def without_holes(mask: Mask) -> Mask:
    runs, count = _runs(mask, np.bool_(False))
    is_outside = np.zeros(count + 1, np.bool_)
    for run in range(len(runs)):
        if min(runs[run, 0], runs[run, 1]) == 0 or runs[run, 0] == len(mask) - 1 or runs[run, 2] == mask.shape[1]:
            is_outside[runs[run, 3]] = True
    result = np.empty(mask.shape, np.bool_)
    result[:] = True
    for run in range(len(runs)):
        if is_outside[runs[run, 3]]:
            result[runs[run, 0], runs[run, 1] : runs[run, 2]] = False
    return result


@_kernel
def squared_distances(mask: Mask, reach: float) -> Picture:
    """From each pixel to the nearest of the mask. They are exact up to `reach`, and larger than that beyond."""
    rows, columns = mask.shape
    steps = int(reach)
    far, one = np.int32(steps + 1), np.int32(1)
    # With a margin after each row, the search along rows is a few long loops, which vectorise where short ones do not.
    # They are in integers, since the least of two floats is written with a masked store, slow on AMD processors.
    width = columns + steps
    upright = np.empty((rows + 2) * width, np.int32)
    upright[:] = far
    for row in range(rows):
        target, before, line = upright[(row + 1) * width :], upright[row * width :], mask[row]
        for column in range(columns):
            target[column] = min(np.int32(before[column] + one), far) * np.int32(not line[column])
    for row in range(rows, 0, -1):
        own, after = upright[row * width :], upright[(row + 1) * width :]
        for column in range(columns):
            own[column] = min(own[column], np.int32(after[column] + one))
    squares = upright * upright
    nearest = squares[width:-width].copy()
    for step in range(1, steps + 1):
        left, right, added = squares[width - step :], squares[width + step :], np.int32(step * step)
        for place in range(len(nearest)):
            nearest[place] = min(nearest[place], np.int32(min(left[place], right[place]) + added))
    return nearest.reshape(rows, width)[:, :columns].astype(np.float32)


@_kernel
def boundary(mask: Mask) -> Ring:
    """The longest closed path midway between the mask's pixels and the others, with the mask on its right."""
    rows, columns = mask.shape
    # Row r + 1 and column c + 1 of this hold the mask's pixel, and 2 where the path has passed along its top.
    framed, size = np.zeros((rows + 2, columns + 2), np.uint8), 0
    for row in range(rows):
        target, line = framed[row + 1, 1:], mask[row]
        for column in range(columns):
            target[column] = line[column]
            size += line[column]
    best, path, longest = np.empty(4 * size, np.complex128), np.empty(4 * size, np.complex128), 0
    for row in range(1, rows + 1):
        for column in range(1, columns + 1):
            if framed[row, column] != 1 or framed[row - 1, column]:
                continue
            # The pixel (x, y) is in the mask, and its neighbour in the direction (dx, dy) is not.
            x, y, dx, dy, count = column, row, 0, -1, 0
            while dy != -1 or framed[y, x] == 1:
                framed[y, x] += dy == -1
                path[count] = complex(x - 1 + dx / 2, y - 1 + dy / 2)
                count += 1
                if not framed[y + dx, x - dy]:
                    dx, dy = -dy, dx
                elif framed[y + dx + dy, x - dy + dx]:
                    x, y, dx, dy = x - dy + dx, y + dx + dy, dy, -dx
                else:
                    x, y = x - dy, y + dx
            if count > longest:
                best, path, longest = path, best, count
    return best[:longest].copy()
