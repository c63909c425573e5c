"""Blurring, binning and interpolating small pictures, compiled: SciPy takes longer to prepare than these to finish."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.geometry import Ring, normals
from meinhardt_gui.jit import compiled

Picture = NDArray[np.float32]
REFLECT, WRAP, NEAREST = range(3)
"""How a picture goes on beyond its edge."""
_kernel = compiled(fastmath={"contract"})


def blurred(values: NDArray[np.generic], width: float) -> Picture:
    return _separable(_picture(values), _gaussian(width), REFLECT, _gaussian(width), REFLECT)


def blurred_strip(strip: Picture, along: float, across: float) -> Picture:
    """Of points round a ring x offsets. A width of 0 leaves that axis as it is."""
    return _separable(_picture(strip), _gaussian(along), WRAP, _gaussian(across), NEAREST)


def straightened(values: Picture, ring: Ring, offsets: Array, order: int = 1) -> Picture:
    """Points x offsets: the picture along each outward normal of a ring."""
    return interpolated(values, along_normals(ring, offsets), order)


def along_normals(ring: Ring, offsets: Array) -> Ring:
    """Points x offsets: the places so far outside each point of a ring."""
    return _spokes(np.ascontiguousarray(ring), normals(ring), offsets)


@_kernel
def _spokes(starts: Ring, directions: Ring, offsets: Array) -> Ring:
    places = np.empty((len(starts), len(offsets)), np.complex128)
    for point in range(len(starts)):
        for step in range(len(offsets)):
            places[point, step] = starts[point] + directions[point] * offsets[step]
    return places


def interpolated(values: Picture, places: Ring, order: int = 1) -> Picture:
    """At places x + iy: the nearest pixel, or a linear or quadratic B-spline of the pixels as they are."""
    return _interpolated(_picture(values), places.ravel(), order).reshape(places.shape)


def _picture(values: NDArray[np.generic]) -> Picture:
    """One type of array, so that each function is compiled once."""
    picture = np.ascontiguousarray(values, np.float32)
    return picture if picture.flags.writeable else picture.copy()


@lru_cache(maxsize=16)
def _gaussian(width: float) -> Picture:
    return _bell(float(width))


@_kernel
def _bell(width: float) -> Picture:
    reach = int(3 * width + 0.5)
    weights, total = np.empty(2 * reach + 1, np.float32), 0.0
    for tap in range(len(weights)):
        weights[tap] = np.exp(-0.5 * ((tap - reach) / width) ** 2) if reach else 1.0
        total += weights[tap]
    for tap in range(len(weights)):
        weights[tap] /= total
    return weights


@_kernel
def _within(index: int, size: int, beyond: int) -> int:
    if 0 <= index < size:
        return index
    if beyond == WRAP:
        return index % size
    if beyond == NEAREST:
        return 0 if index < 0 else size - 1
    return min(index % (2 * size), (-1 - index) % (2 * size))


@_kernel
def _separable(values: Picture, down: Picture, beyond_rows: int, across: Picture, beyond_columns: int) -> Picture:
    rows, columns = values.shape
    reach = len(across) // 2
    result, line = np.zeros((rows, columns), np.float32), np.empty(columns + 2 * reach, np.float32)
    middle = line[reach:]
    for row in range(rows if columns else 0):
        line[:] = 0
        for tap in range(len(down)):
            source, weight = values[_within(row + tap - len(down) // 2, rows, beyond_rows)], down[tap]
            for column in range(columns):
                middle[column] += weight * source[column]
        for step in range(reach):
            line[step] = middle[_within(step - reach, columns, beyond_columns)]
            middle[columns + step] = middle[_within(columns + step, columns, beyond_columns)]
        target = result[row]
        for tap in range(len(across)):
            source, weight = line[tap:], across[tap]
            for column in range(columns):
                target[column] += weight * source[column]
    return result


@_kernel
def binned(values: Picture, binning: int) -> Picture:
    rows, columns = values.shape[0] // binning, values.shape[1] // binning
    result, line = np.empty((rows, columns), np.float32), np.empty(values.shape[1], np.float32)
    for row in range(rows):
        line[:] = 0
        for step in range(binning):
            source = values[row * binning + step]
            for column in range(len(line)):
                line[column] += source[column]
        for column in range(columns):
            total = np.float32(0)
            for step in range(binning):
                total += line[np.uint64(column * binning + step)]
            result[row, column] = total / np.float32(binning * binning)
    return result


@_kernel
def _interpolated(values: Picture, places: Ring, order: int) -> Picture:
    last_row, last_column = values.shape[0] - 1, values.shape[1] - 1
    result = np.empty(len(places), np.float32)
    for index in range(len(places)):
        x, y = places[index].real, places[index].imag
        # Written so that a place which is not a number also ends up inside the picture.
        x, y = min(x, last_column) if x > 0 else 0.0, min(y, last_row) if y > 0 else 0.0
        shift = 0.0 if order == 1 else 0.5
        column, row = int(x + shift), int(y + shift)
        x, y = x - column, y - row
        here, right = np.uint64(column), np.uint64(min(column + 1, last_column))
        level, below = np.uint64(row), np.uint64(min(row + 1, last_row))
        if order == 0:
            result[index] = values[level, here]
        elif order == 1:
            upper = (1 - x) * values[level, here] + x * values[level, right]
            result[index] = (1 - y) * upper + y * ((1 - x) * values[below, here] + x * values[below, right])
        else:
            left, above = np.uint64(max(column - 1, 0)), np.uint64(max(row - 1, 0))
            a, b, c = 0.5 * (0.5 - x) ** 2, 0.75 - x * x, 0.5 * (0.5 + x) ** 2
            result[index] = (
                0.5 * (0.5 - y) ** 2 * (a * values[above, left] + b * values[above, here] + c * values[above, right])
                + (0.75 - y * y) * (a * values[level, left] + b * values[level, here] + c * values[level, right])
                + 0.5 * (0.5 + y) ** 2 * (a * values[below, left] + b * values[below, here] + c * values[below, right])
            )
    return result
