"""Imaris' IMS from version 5.5 on, which is HDF5, at its full resolution."""

import math
from contextlib import ExitStack, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from meinhardt_gui.errors import InputError
from meinhardt_gui.movie import Image
from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.declaration import Format
from meinhardt_gui.readers.images.calibration import scaled
from meinhardt_gui.readers.movies.stack import MOVIES, Place, Stack
from meinhardt_gui.readers.units import microns_per, unless_unset

_LZ4 = 32004
_CONVERT = "Save it from Imaris with gzip compression, or as OME-TIFF."


def open_ims(path: Path, resources: ExitStack, monitor: Monitor) -> list[Stack]:
    import h5py

    file = resources.enter_context(h5py.File(path, "r"))
    # Further images of one file are DataSet1, DataSet2 and so on.
    numbers = [name.removeprefix("DataSet") for name in file if name.rstrip("0123456789") == "DataSet"]
    return [_stack(file[f"DataSet{each}/ResolutionLevel 0"], file[f"DataSetInfo{each}"]) for each in numbers]


def _text(group: Any, key: str) -> str:
    """Imaris stores text as an array of single letters."""
    value = group.attrs.get(key, "") if group is not None else ""
    stored = value.tobytes() if isinstance(value, np.ndarray) and value.dtype.kind == "S" else value
    return (stored.decode("utf-8", "replace") if isinstance(stored, bytes) else str(stored)).strip("\0 ")


def _stack(level: Any, info: Any) -> Stack:
    first = level["TimePoint 0/Channel 0"]
    filters = first["Data"].id.get_create_plist()
    if any(filters.get_filter(index)[0] == _LZ4 for index in range(filters.get_nfilters())):
        raise InputError(f"It is compressed with LZ4, which is not read here. {_CONVERT}")
    # The arrays are padded to whole chunks.
    sizes = {
        axis: int(_text(first, f"ImageSize{axis}") or _text(info["Image"], axis) or padded)
        for axis, padded in zip("ZYX", first["Data"].shape, strict=True)
    }
    sizes |= {"T": len(level), "C": len(level["TimePoint 0"])}

    def read(place: Place) -> Image | None:
        data = level.get(f"TimePoint {place.get('T', 0)}/Channel {place.get('C', 0)}/Data")
        return None if data is None else data[place.get("Z", 0), : sizes["Y"], : sizes["X"]]

    def length(number: int, axis: str) -> float | None:
        unit = microns_per(_text(info["Image"], "Unit") or "um")
        low, high = (scaled(_text(info["Image"], f"Ext{end}{number}"), unit) for end in ("Min", "Max"))
        return None if low is None or high is None else unless_unset(abs(high - low) / sizes[axis])

    def stamp(frame: int) -> float:
        with suppress(ValueError):
            when = datetime.fromisoformat(_text(info.get("TimeInfo"), f"TimePoint{frame + 1}"))
            return (when.replace(tzinfo=None) - datetime(2000, 1, 1)).total_seconds()
        return math.nan

    names = [_text(info.get(f"Channel {channel}"), "Name") for channel in range(sizes["C"])]
    return Stack(
        sizes=sizes,
        read=read,
        channel_names=["" if name == "(name not specified)" else name for name in names],
        pixel_size=length(0, "X"),
        pixel_height=length(1, "Y"),
        stamps=lambda _: [stamp(frame) for frame in range(sizes["T"])],
    )


IMS = Format(name="Imaris movie", families=(MOVIES,), suffixes=(".ims",), open_movie=open_ims)
