"""Arrays saved by NumPy and MATLAB."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy

from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.limits import check_size
from meinhardt_gui.readers.tables.finishing import check_shape
from meinhardt_gui.readers.tables.grid import Grid

MOST_CHANNELS = 4


def read_npy(path: Path, draft: Draft) -> Grid:
    """Never unpickles: an array of Python objects could run code."""
    try:
        with path.open("rb") as file:
            read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
            shape, _, kind = read_header(file)
            if kind.hasobject:
                raise InputError(
                    "It holds pickled Python objects, such as outlines, which are not safe to open. "
                    "Save the kymograph as a plain array of numbers."
                )
            check_size(shape)
            if file.tell() + int(np.prod(shape)) * kind.itemsize > path.stat().st_size:
                raise ValueError("too short")
            file.seek(0)
            array = np.load(file, allow_pickle=False)
    except InputError:
        raise
    except Exception as error:  # The header is parsed as Python, which fails in many ways.
        raise InputError("It is cut short or damaged, and cannot be read as a NumPy array. Save it again.") from error
    if array.dtype.names and array.ndim == 1 and all(array.dtype[name].kind in "iuf" for name in array.dtype.names):
        columns = np.column_stack([array[name] for name in array.dtype.names])
        return replace(array_grid(columns, draft), headings=array.dtype.names)
    return array_grid(array, draft)


def pick_variable(variables: Mapping[str, Any], draft: Draft) -> Grid:
    """One of the matrices among a MATLAB file's variables and their fields: by default the largest."""
    arrays = dict(_numeric(variables, ""))
    matrices = {name: array for name, array in arrays.items() if array.ndim >= 2} or arrays
    if not matrices:
        raise InputError(
            "It holds neither a QuimP analysis nor a matrix of numbers. A MATLAB table must be saved as CSV."
        )
    names = dict(enumerate(matrices, 1))
    largest = max(names, key=lambda number: matrices[names[number]].size)
    return array_grid(matrices[names[draft.pick("series", "variable", names, largest)]], draft)


def array_grid(array: np.ndarray, draft: Draft) -> Grid:
    if array.dtype.kind not in "iufb":
        raise InputError(f"It holds values of the type {array.dtype.name}, not intensities.")
    array = np.atleast_2d(array.squeeze())
    if array.ndim == 3 and 0 < min(array.shape) <= MOST_CHANNELS:
        channels = np.moveaxis(array, int(np.argmin(array.shape)), 0)
        array = channels[draft.pick("channel", "channel", dict.fromkeys(range(1, len(channels) + 1), "")) - 1]
    if array.ndim != 2:
        size = " x ".join(map(str, array.shape))
        raise InputError(
            f"It holds a {size} array, but a kymograph is a matrix. If it is a movie, save it as a TIFF stack."
        )
    if array.size == 0:
        check_shape(array.shape)
    return Grid.of_numbers(array.astype(np.float64))


def _numeric(fields: Mapping[str, Any], prefix: str) -> list[tuple[str, np.ndarray]]:
    found = []
    for name, value in fields.items():
        if isinstance(value, dict):
            found += _numeric(value, f"{prefix}{name}.")
        elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object and value.ndim == 1):
            found += _numeric({f"{name}{{{index}}}": item for index, item in enumerate(value, 1)}, prefix)
        elif isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and value.size > 1:
            found.append((prefix + name, value))
    return found
