"""OME-Zarr, at its full resolution. Each image of a collection or a plate is a series."""

import json
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from meinhardt_gui.errors import InputError
from meinhardt_gui.movie import Image
from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.declaration import Format
from meinhardt_gui.readers.images.calibration import positive, scaled
from meinhardt_gui.readers.limits import check_bytes
from meinhardt_gui.readers.movies.names import natural_order
from meinhardt_gui.readers.movies.stack import Place, Stack
from meinhardt_gui.readers.units import microns_per, seconds_per, unless_unset

_MARKS = (".zattrs", ".zgroup", ".zarray", "zarr.json")
# A plate holds rows, those wells, and those images.
_DEEPEST = 3


def open_zarr(root: Path, resources: ExitStack, monitor: Monitor) -> list[Stack]:
    stacks = [_stack(folder, root, described) for folder, described in _images(root, _DEEPEST, monitor)]
    if not stacks:
        raise InputError("It is a Zarr store without OME's description of its axes. Save it as OME-Zarr or TIFF.")
    return stacks


def _json(folder: Path, *names: str) -> dict[str, Any]:
    for path in (folder / name for name in names):
        if path.is_file():
            check_bytes(path.stat().st_size)
            return dict(json.loads(path.read_bytes()))
    return {}


def _images(folder: Path, depth: int, monitor: Monitor) -> Iterator[tuple[Path, dict[str, Any]]]:
    monitor.check()
    described = _json(folder, "zarr.json").get("attributes") or _json(folder, ".zattrs")
    described = described.get("ome", described)
    if described.get("multiscales"):
        yield folder, described
    elif depth:
        for inner in sorted(folder.iterdir(), key=natural_order):
            if inner.is_dir() and inner.name != "labels":
                yield from _images(inner, depth - 1, monitor)


def _stack(folder: Path, root: Path, described: dict[str, Any]) -> Stack:
    import zarr

    image = described["multiscales"][0]
    level = image["datasets"][0]
    place = folder / level["path"]
    if not place.resolve().is_relative_to(root.resolve()):
        raise InputError("Its description points to pictures outside the store.")
    # Zarr would run whichever codec the store names.
    if "pickle" in json.dumps([_json(place, name) for name in (".zarray", "zarr.json")]).lower():
        raise InputError("It holds pickled Python objects, which are not safe to open. Save it as plain numbers.")
    array = zarr.open_array(place, mode="r")
    if np.dtype(array.dtype).kind not in "iufb":
        raise InputError(f"Its pixels are of the type {array.dtype}, not intensities.")
    axes = [each if isinstance(each, dict) else {"name": each} for each in image.get("axes", "tczyx"[-array.ndim :])]
    letters = [{"time": "T", "channel": "C"}.get(each.get("type", ""), each["name"].upper()) for each in axes]
    scale = np.ones(array.ndim)
    for step in (*level.get("coordinateTransformations", ()), *image.get("coordinateTransformations", ())):
        scale *= step.get("scale", 1)
    steps = {letter: (size, each.get("unit")) for letter, size, each in zip(letters, scale, axes, strict=True)}

    def read(at: Place) -> Image | None:
        picture = np.asarray(array[tuple(slice(None) if axis in ("Y", "X") else at.get(axis, 0) for axis in letters)])
        # Chunks that were never written read as the fill value.
        return None if (picture == (array.fill_value or 0)).all() else picture

    def length(axis: str) -> float | None:
        size, unit = steps.get(axis, (0, ""))
        return unless_unset(scaled(size, microns_per(unit)))

    interval, unit = steps.get("T", (0, ""))
    return Stack(
        sizes=dict(zip(letters, array.shape, strict=True)),
        read=read,
        name=folder.relative_to(root).as_posix().strip("."),
        channel_names=[str(each.get("label") or "") for each in described.get("omero", {}).get("channels", ())],
        pixel_size=length("X"),
        pixel_height=length("Y"),
        frame_interval=positive(interval, seconds_per(unit)),
    )


OME_ZARR = Format(
    name="OME-Zarr movie",
    is_folder=True,
    test=lambda folder: any((folder / mark).is_file() for mark in _MARKS),
    open_movie=open_zarr,
)
