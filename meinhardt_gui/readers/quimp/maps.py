"""QuimP's finished fluorescence maps, as text (.maQP) or as an 8-bit image."""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.geometry import Ring, side_lengths
from meinhardt_gui.readers.channels import sibling_channel
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.images.picture import Picture
from meinhardt_gui.readers.quimp.nodes import attach_outlines, calibrate
from meinhardt_gui.readers.quimp.qconf import read_qconf
from meinhardt_gui.readers.quimp.text import Settings, companion, read_cell, read_statistics, settings_beside
from meinhardt_gui.readers.tables.body import find_body
from meinhardt_gui.readers.tables.finishing import check_shape
from meinhardt_gui.readers.tables.orientation import settle_time_axis
from meinhardt_gui.readers.tables.text import read_text
from meinhardt_gui.recording import Recording

_NAME = re.compile(r"(.*)_(?:fluoCh(\d)|fluMap)", re.IGNORECASE)


def channel_file(path: Path, draft: Draft) -> Path:
    """The map of the channel that was asked for, since QuimP gives each channel a file."""
    named = _NAME.fullmatch(path.stem)
    if named is None:
        return path
    files = {number: companion(path.parent, f"{named[1]}_fluoCh{number}{path.suffix}") for number in (1, 2, 3)}
    return sibling_channel(path, int(named[2] or 1), {number: file for number, file in files.items() if file}, draft)


def text_map_kymograph(path: Path, draft: Draft) -> Recording:
    draft.format = "QuimP map"
    if _NAME.fullmatch(path.stem) is None:
        draft.warnings.append("All QuimP maps look alike, and this one's name does not say that it is fluorescence.")
    return _finish(find_body(read_text(path, draft), draft).numbers, path, draft)


def is_map_image(picture: Picture, path: Path) -> bool:
    return picture.imagej.get("unit") == "frames" or _NAME.fullmatch(path.stem) is not None


def image_map_kymograph(picture: Picture, path: Path, draft: Draft) -> Recording:
    """QuimP repeats each row to make the image about square, and stores how often as the vertical resolution."""
    draft.format = "QuimP map image"
    values = picture.values
    changes = np.flatnonzero((np.diff(values, axis=0) != 0).any(axis=1)) + 1
    seen = int(np.gcd.reduce([*changes, len(values)]))
    stored = round(1 / picture.steps[1]) if picture.steps[1] and picture.imagej.get("unit") == "frames" else 0
    repeats = stored if stored and seen % stored == 0 else seen
    if stored > 1 and repeats == 1:
        raise InputError(
            f"QuimP repeated each frame {stored} times in this image, but its rows no longer repeat so: it has been "
            "cropped or resized. Open the original, or the .maQP file."
        )
    if repeats > 1:
        draft.notes.append(
            f"QuimP repeated each frame {repeats} times to draw this map, "
            f"so its {len(values)} rows were read as {len(values) // repeats} frames."
        )
    draft.notes.append("QuimP scaled the map to 256 levels. Its .maQP or .snQP file has the exact values.")
    return _finish(values[::repeats], path, draft)


def _finish(values: Array, path: Path, draft: Draft) -> Recording:
    check_shape(values.shape)
    if settle_time_axis(values, draft, "rows", "QuimP writes one row for each frame.") == "columns":
        values = values.T
    named = _NAME.fullmatch(path.stem)
    try:
        settings, perimeters, outlines = _companions(path, named[1] if named else path.stem, values.shape[1])
    except InputError as error:
        draft.warnings.append(f"The calibration beside it could not be read. {error}")
        settings, perimeters, outlines = Settings(), None, None
    if settings == Settings():
        draft.found_interval(None, "QuimP keeps it in the .paQP, .stQP.csv or .QCONF file, and none is in this folder.")
    calibrate(draft, perimeters, settings.pixel_size, settings.frame_interval)
    if perimeters is None:
        draft.found_length(None, "It needs the cell's .snQP, .stQP.csv or .QCONF file, and none is in this folder.")
    attach_outlines(draft, outlines, perimeters, values)
    return draft.finish(values)


def _companions(path: Path, stem: str, columns: int) -> tuple[Settings, Array | None, Ring | None]:
    """The calibration, and in pixels each frame's perimeter and where the map's values lie."""
    folder = path.parent
    settings, outlines = settings_beside(folder, stem), _coordinate_maps(folder, stem)
    if nodes := companion(folder, f"{stem}.snQP"):
        cell = read_cell(nodes)
        return settings, cell.perimeters, cell.outlines_of_map(columns) if outlines is None else outlines
    statistics = companion(folder, f"{stem}.stQP.csv")
    movie, _, number = stem.rpartition("_")
    if number.isdecimal() and (configuration := companion(folder, f"{movie}.QCONF")):
        # Beside the statistics it only adds the outlines, so then it is no loss if it cannot be read.
        with suppress(IndexError, *(InputError,) * bool(statistics)):
            found = read_qconf(configuration)[int(number)]
            outlines = found.outlines_of_map(columns) if outlines is None else outlines
            if not statistics:
                return Settings(found.cell.pixel_size, found.cell.frame_interval), found.cell.perimeters, outlines
    if statistics:
        return settings, read_statistics(statistics)[1], outlines
    perimeters = np.empty(0) if outlines is None else side_lengths(outlines).sum(axis=1)
    return settings, perimeters[perimeters > 0] if (perimeters > 0).any() else None, outlines


def _coordinate_maps(folder: Path, stem: str) -> Ring | None:
    x_map, y_map = (companion(folder, f"{stem}_{axis}Map.maQP") for axis in "xy")
    if x_map and y_map:
        with suppress(ValueError):
            x, y = (np.loadtxt(each, delimiter=",", ndmin=2, encoding="utf-8-sig") for each in (x_map, y_map))
            return x + 1j * y
    return None
