"""The pixel size and frame interval that ImageJ and OME store in a TIFF."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any
from xml.etree import ElementTree

import numpy as np

from meinhardt_gui.readers.units import microns_per, seconds_per, unless_unset

if TYPE_CHECKING:
    from tifffile import TiffFile


@dataclass(frozen=True)
class TiffCalibration:
    """In µm and seconds. None is unset, which includes a stored 0, and a stored 1 µm or 1 s."""

    pixel_size: float | None = None
    pixel_height: float | None = None
    frame_interval: float | None = None
    frame_times: tuple[float, ...] = ()
    """OME's time stamp of each frame, counted from the first, when it has them all."""
    seconds_per_column: float | None = None
    seconds_per_row: float | None = None
    """Set when the axis has a unit of time, as a kymograph's may."""
    channel_names: tuple[str, ...] = ()


def tiff_calibration(tiff: "TiffFile", series: int = 0) -> TiffCalibration:
    """The calibration of one series, counted from 0. A plain TIFF's dots per inch describe paper and are ignored."""
    if tiff.is_ome and (calibration := _from_ome(tiff.ome_metadata or "", series)):
        return calibration
    return _from_imagej(tiff)


def pixel_steps(tiff: "TiffFile") -> tuple[float | None, float | None]:
    """The width and height of a pixel, in whatever unit the file uses."""

    def step(tag: str) -> float | None:
        match tiff.pages.first.tags.valueof(tag):
            case (pixels, units) if pixels > 0 and units > 0:
                return float(units / pixels)
        return None

    return step("XResolution"), step("YResolution")


def _scaled(value: Any, size: float | None) -> float | None:
    try:
        return None if size is None else float(value) * size
    except (TypeError, ValueError):
        return None


def _from_imagej(tiff: "TiffFile") -> TiffCalibration:
    described = tiff.imagej_metadata or {}
    width, height = pixel_steps(tiff)
    # ImageJ leaves centimetres to the TIFF's own tag.
    in_centimetres = tiff.pages.first.tags.valueof("ResolutionUnit") == 3
    x_unit = str(described.get("unit", "cm" if in_centimetres else ""))
    y_unit = str(described.get("yunit", x_unit))

    def length(step: float | None, unit: str) -> float | None:
        microns = unless_unset(_scaled(step, microns_per(unit))) if step != 1 else None
        is_print_size = microns is not None and unit == "cm" and microns > 20
        return None if is_print_size else microns

    interval = _scaled(described.get("finterval"), seconds_per(str(described.get("tunit", "s"))))
    return TiffCalibration(
        pixel_size=length(width, x_unit),
        pixel_height=length(height, y_unit),
        frame_interval=unless_unset(interval),
        seconds_per_column=_scaled(width, seconds_per(x_unit)),
        seconds_per_row=_scaled(height, seconds_per(y_unit)),
    )


def _from_ome(xml: str, series: int) -> TiffCalibration | None:
    try:
        pixels = ElementTree.fromstring(xml).findall("{*}Image/{*}Pixels")[series]
    except (ElementTree.ParseError, IndexError):
        return None

    def length(name: str) -> float | None:
        return unless_unset(_scaled(pixels.get(name), microns_per(pixels.get(f"{name}Unit", "µm"))))

    stamps: dict[str, float] = {}
    for plane in pixels.findall("{*}Plane"):
        stamp = _scaled(plane.get("DeltaT"), seconds_per(plane.get("DeltaTUnit", "s")))
        if stamp is not None and math.isfinite(stamp):
            frame = plane.get("TheT", "0")
            stamps[frame] = min(stamp, stamps.get(frame, stamp))
    times = np.sort(list(stamps.values()))
    stamped = len(times) > 1 and str(len(times)) == pixels.get("SizeT") and (np.diff(times) > 0).all()
    interval = unless_unset(_scaled(pixels.get("TimeIncrement"), seconds_per(pixels.get("TimeIncrementUnit", "s"))))
    if interval is None and stamped:
        interval = float(np.median(np.diff(times)))
    return TiffCalibration(
        pixel_size=length("PhysicalSizeX"),
        pixel_height=length("PhysicalSizeY"),
        frame_interval=interval,
        frame_times=tuple((times - times[0]).tolist()) if stamped else (),
        channel_names=tuple(channel.get("Name", "") for channel in pixels.findall("{*}Channel")),
    )
