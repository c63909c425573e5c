"""A TIFF that holds a kymograph, in one or several channels."""

from pathlib import Path
from typing import Any

import numpy as np

from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.images.calibration import pixel_steps, tiff_calibration
from meinhardt_gui.readers.images.colours import colour_values
from meinhardt_gui.readers.images.picture import Picture
from meinhardt_gui.readers.limits import check_size
from meinhardt_gui.readers.movies.ome import JPEG_COMPRESSIONS
from meinhardt_gui.recording import Flaw

_DAMAGED = "It is cut short or damaged, and cannot be read as a TIFF. Copy or save it again."
_RGB, _YCBCR = 2, 6


def read_tiff(path: Path, draft: Draft) -> Picture:
    import tifffile

    try:
        with path.open("rb") as file, tifffile.TiffFile(file) as tiff:
            return _read(tiff, path.stat().st_size, draft)
    except InputError:
        raise
    except Exception as error:  # The decoders raise nearly every kind of error on a damaged file.
        raise InputError(_DAMAGED) from error


def _read(tiff: Any, size: int, draft: Draft) -> Picture:
    draft.format = "OME-TIFF" if tiff.is_ome else "ImageJ TIFF" if tiff.is_imagej else "TIFF"
    index = 0
    if len(tiff.series) > 1:
        index = draft.pick("series", "image", {number: "" for number, _ in enumerate(tiff.series, 1)}) - 1
    series = tiff.series[index]
    page = series.keyframe
    check_size(side for side, axis in zip(series.shape, series.axes, strict=True) if axis != "S")
    for each in series.pages:
        if each is None or any(
            start + count > size for start, count in zip(each.dataoffsets, each.databytecounts, strict=True)
        ):
            raise InputError(_DAMAGED)
    pixels, axes = series.asarray(), series.axes
    if pixels.dtype.kind not in "iufb":
        raise InputError(f"Its pixels are of the type {pixels.dtype.name}, not intensities.")
    calibration = tiff_calibration(tiff, index)
    lossy = page.compression in JPEG_COMPRESSIONS
    if lossy:
        draft.harmed(Flaw.LOSSY, "It is JPEG-compressed, which distorts diffusion. Save it with LZW or no compression.")
    coloured = "S" in axes and page.photometric in (_RGB, _YCBCR)
    if coloured:
        pixels, axes = np.moveaxis(pixels, axes.index("S"), -1)[..., :3], axes.replace("S", "")
    # A line scan has time in place of one side of the picture.
    sides = [axis for axis, length in zip(axes, pixels.shape, strict=False) if length > 1 and axis in "YX"]
    if len(sides) < 2 and "T" in axes:
        sides = ["T", *sides]
    if len(sides) < 2:
        sides = ["Y", "X"]
    if not set(sides) <= set(axes):
        raise InputError("It holds a single row of pixels, so there is no time axis.")
    places = [axes.index(side) for side in sides]
    pixels = np.moveaxis(pixels, places, [len(axes) - 2, len(axes) - 1])
    planes = pixels.reshape(-1, *pixels.shape[len(axes) - 2 :])
    plane = planes[0]
    if len(planes) > 1:
        names = calibration.channel_names if len(calibration.channel_names) == len(planes) else [""] * len(planes)
        plane = planes[draft.pick("channel", "channel", dict(enumerate(names, 1))) - 1]
    values = colour_values(plane, draft, lossy) if coloured else plane.astype(np.float64)
    ceiling = 2.0**page.bitspersample - 1 if plane.dtype.kind == "u" else None
    time_axis = "rows" if sides[0] == "T" else None
    return Picture(values, ceiling, calibration, pixel_steps(tiff), tiff.imagej_metadata or {}, time_axis)
