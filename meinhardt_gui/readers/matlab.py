"""The variables of a MATLAB file as dicts, lists and arrays, whichever version saved it."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.limits import check_bytes, check_size
from meinhardt_gui.readers.matlab_elements import check_elements

HDF5_SIGNATURE = b"\x89HDF"


def read_variables(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        is_hdf5 = file.read(516)[512:] == HDF5_SIGNATURE
    try:
        variables = _from_hdf5(path) if is_hdf5 else _from_classic(path)
    except InputError:
        raise
    except Exception as error:  # The libraries raise nearly every kind of error on a damaged file.
        raise InputError("It is cut short or damaged, and cannot be read as a MATLAB file. Save it again.") from error
    return {name: value for name, value in variables.items() if not name.startswith(("__", "#"))}


def _from_classic(path: Path) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat

    with path.open("rb") as file:
        for _, shape, _ in whosmat(file):
            check_size(shape)
    check_bytes(path.stat().st_size)
    content = path.read_bytes()
    # Only the oldest format, which has no tags, has a zero among its first bytes.
    if 0 not in content[:4]:
        check_elements(content)
    return dict(loadmat(io.BytesIO(content), simplify_cells=True))


def _from_hdf5(path: Path) -> dict[str, Any]:
    import h5py

    def convert(item: Any) -> Any:
        if isinstance(item, h5py.Group):
            fields = {name: convert(child) for name, child in item.items() if not name.startswith("#")}
            # An array of structs is stored field by field, as references with no class of their own.
            if fields and all(_is_struct_field(item[name]) for name in fields):
                return [dict(zip(fields, values, strict=True)) for values in zip(*fields.values(), strict=True)]
            return fields
        if item.attrs.get("MATLAB_empty") or item.attrs.get("MATLAB_class") == b"char":
            return np.empty(0)
        check_size(item.shape)
        # MATLAB stores columns first.
        array = np.asarray(item[()]).T
        if array.dtype == object:
            return [convert(item.file[reference]) for reference in array.ravel()]
        return array.item() if array.size == 1 else array.squeeze()

    with h5py.File(path, "r") as file:
        return dict(convert(file))


def _is_struct_field(item: Any) -> bool:
    return getattr(item, "dtype", None) == np.dtype(object) and "MATLAB_class" not in item.attrs
