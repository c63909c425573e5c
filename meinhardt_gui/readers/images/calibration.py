"""The pixel size, times and channel names that ImageJ, OME and the microscopes' own programs store in a TIFF."""

import json
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING, Any
from xml.etree import ElementTree

import numpy as np

from meinhardt_gui.readers.units import microns_per, scale_objection, seconds_per, unless_unset

if TYPE_CHECKING:
    from tifffile import TiffFile

MICRO_MANAGER_TAG = 51123
_CENTIMETRE = 3


@dataclass(frozen=True)
class TiffCalibration:
    """In µm and seconds. None is unset, which includes a stored 0, and a stored 1 µm."""

    pixel_size: float | None = None
    pixel_height: float | None = None
    frame_interval: float | None = None
    frame_times: tuple[float, ...] = ()
    """The time stamp of each frame, or of each page, from any origin. NaN where there is none."""
    seconds_per_column: float | None = None
    seconds_per_row: float | None = None
    """Set when the axis has a unit of time, as a kymograph's may."""
    channel_names: tuple[str, ...] = ()
    maker: str = ""
    """The microscope's program, where that wrote the file itself."""


def tiff_calibration(tiff: "TiffFile", series: int = 0) -> TiffCalibration:
    """The calibration of one series, counted from 0. A plain TIFF's dots per inch describe paper and are ignored."""
    if tiff.is_ome:
        with suppress(ElementTree.ParseError, IndexError):
            return ome_calibration(
                ElementTree.fromstring(tiff.ome_metadata or "").findall("{*}Image/{*}Pixels")[series]
            )
    if tiff.is_lsm:
        return _from_lsm(tiff.lsm_metadata or {})
    if tiff.is_metaseries:
        return _from_metaseries(tiff)
    if tiff.is_stk:
        return _from_stk(tiff.stk_metadata or {})
    return _with_micro_manager(_from_imagej(tiff), tiff)


def ome_calibration(pixels: ElementTree.Element) -> TiffCalibration:
    def length(name: str) -> float | None:
        return unless_unset(scaled(pixels.get(name), microns_per(pixels.get(f"{name}Unit", "µm"))))

    stamps: dict[int, float] = {}
    for plane in pixels.findall("{*}Plane"):
        stamp = scaled(plane.get("DeltaT"), seconds_per(plane.get("DeltaTUnit", "s")))
        if stamp is not None and plane.get("TheT", "0").isdecimal():
            frame = int(plane.get("TheT", "0"))
            stamps[frame] = min(stamp, stamps.get(frame, stamp))
    count = min(max(stamps, default=-1) + 1, 100 * len(stamps))
    return TiffCalibration(
        pixel_size=length("PhysicalSizeX"),
        pixel_height=length("PhysicalSizeY"),
        frame_interval=positive(pixels.get("TimeIncrement"), seconds_per(pixels.get("TimeIncrementUnit", "s"))),
        frame_times=tuple(stamps.get(frame, math.nan) for frame in range(count)),
        channel_names=tuple(each.get("Name") or each.get("Fluor", "") for each in pixels.findall("{*}Channel")),
    )


def pixel_steps(tiff: "TiffFile") -> tuple[float | None, float | None]:
    """The width and height of a pixel, in whatever unit the file uses."""

    def step(tag: str) -> float | None:
        match tiff.pages.first.tags.valueof(tag):
            case (pixels, units) if pixels > 0 and units > 0:
                return float(units / pixels)
        return None

    return step("XResolution"), step("YResolution")


def micro_manager_tags(page: Any) -> Mapping[str, Any]:
    """What Micro-Manager says of one picture."""
    tags = page.aspage().tags.valueof(MICRO_MANAGER_TAG)
    return tags if isinstance(tags, dict) else {}


def elapsed(tags: Mapping[str, Any]) -> float:
    seconds = scaled(tags.get("ElapsedTime-ms"), 1e-3)
    return math.nan if seconds is None else seconds


def scaled(value: Any, size: float | None = 1.0) -> float | None:
    """A stored number in a unit of that size, or None if either is unknown. It may be in the computer's locale."""
    try:
        number = float(value.replace(",", ".") if isinstance(value, str) else value)
    except (TypeError, ValueError):
        return None
    return number * size if size is not None and math.isfinite(number) else None


def positive(value: Any, size: float | None = 1.0) -> float | None:
    return max(scaled(value, size) or 0, 0) or None


def _from_imagej(tiff: "TiffFile") -> TiffCalibration:
    described = tiff.imagej_metadata or {}
    width, height = pixel_steps(tiff)
    # ImageJ leaves centimetres to the TIFF's own tag.
    in_centimetres = tiff.pages.first.tags.valueof("ResolutionUnit") == _CENTIMETRE
    x_unit = str(described.get("unit", "cm" if in_centimetres else ""))
    y_unit = str(described.get("yunit", x_unit))

    def length(step: float | None, unit: str) -> float | None:
        microns = unless_unset(scaled(step, microns_per(unit))) if step != 1 else None
        if in_centimetres and scale_objection(microns):
            # Micro-Manager says "um", but counts its pixels per centimetre as the tag does.
            microns = unless_unset(scaled(step, 1e4))
            return None if "unit" not in described and scale_objection(microns) else microns
        return microns

    return TiffCalibration(
        pixel_size=length(width, x_unit),
        pixel_height=length(height, y_unit),
        frame_interval=positive(described.get("finterval"), seconds_per(str(described.get("tunit", "s")))),
        seconds_per_column=scaled(width, seconds_per(x_unit)),
        seconds_per_row=scaled(height, seconds_per(y_unit)),
        channel_names=_channel_labels(described),
    )


def _channel_labels(described: Mapping[str, Any]) -> tuple[str, ...]:
    """The slices' labels name the channels if they come round again with each frame."""
    labels, count = described.get("Labels"), described.get("channels", 1)
    if not isinstance(labels, list) or not isinstance(count, int) or not 1 < count <= len(labels):
        return ()
    names = [str(label).partition("\n")[0].strip() for label in labels[: 2 * count]]
    counters = any(re.match(r"(c|slice):\d", name) for name in names)
    repeat = names[count:] in ([], names[:count]) and len(set(names)) == count
    return tuple(names[:count]) if repeat and not counters else ()


def _with_micro_manager(calibration: TiffCalibration, tiff: "TiffFile") -> TiffCalibration:
    """Its stacks have a tag on each page, and its single pictures the same in ImageJ's Info."""
    pages = [micro_manager_tags(page) for page in tiff.pages] if micro_manager_tags(tiff.pages.first) else []
    if not pages and len(tiff.pages) == 1:
        with suppress(ValueError, RecursionError):
            info = json.loads(str((tiff.imagej_metadata or {}).get("Info", "")))
            pages = [info] if isinstance(info, dict) and "ElapsedTime-ms" in info else []
    if not pages:
        return calibration
    size = unless_unset(scaled(pages[0].get("PixelSizeUm")))
    return replace(
        calibration,
        pixel_size=size or calibration.pixel_size,
        pixel_height=size or calibration.pixel_height,
        frame_times=tuple(map(elapsed, pages)),
        channel_names=calibration.channel_names or (str(pages[0].get("Channel", "")),),
        maker="Micro-Manager",
    )


def _from_lsm(described: Mapping[str, Any]) -> TiffCalibration:
    stamps = np.asarray(described.get("TimeStamps", ()))
    return TiffCalibration(
        pixel_size=unless_unset(scaled(described.get("VoxelSizeX"), 1e6)),
        pixel_height=unless_unset(scaled(described.get("VoxelSizeY"), 1e6)),
        frame_interval=positive(described.get("TimeIntervall")),
        frame_times=tuple(stamps.tolist()) if stamps.ndim == 1 else (),
        channel_names=tuple((described.get("ChannelColors") or {}).get("ColorNames", ())),
        maker="Zeiss LSM",
    )


def _from_stk(described: Mapping[str, Any]) -> TiffCalibration:
    unit = microns_per(str(described.get("CalibrationUnits", ""))) if described.get("SpatialCalibration", 1) else None
    days, milliseconds = (np.array(described.get(key, ()), float) for key in ("DateCreated", "TimeCreated"))
    if days.shape != milliseconds.shape:
        created = described.get("DatetimeCreated")
        days = np.zeros(len(milliseconds)) if created is None else created.astype("datetime64[D]").astype(float)
    return TiffCalibration(
        pixel_size=unless_unset(scaled(described.get("XCalibration"), unit)),
        pixel_height=unless_unset(scaled(described.get("YCalibration"), unit)),
        frame_times=tuple((86400 * days + milliseconds / 1000).tolist()),
        maker="MetaMorph",
    )


def _from_metaseries(tiff: "TiffFile") -> TiffCalibration:
    def properties(page: Any) -> dict[str, str]:
        # MetaMorph does not always escape its XML, so that a parser would refuse it.
        return dict(re.findall(r'prop id="([^"]*)" type="\w*" value="([^"]*)"', page.aspage().description))

    def stamp(described: Mapping[str, str]) -> float:
        when = re.fullmatch(r"(\d{8} \d+:\d+:\d+)(?:\.(\d+))?", described.get("acquisition-time-local", ""))
        # Readers disagree on whether ".62" is 62 or 620 ms, so the neighbours' stamps stand in for such a one.
        if when is None or (len(when[2] or "") < 3 and int(when[2] or 0)):
            return math.nan
        fraction = float(f"0.{when[2] or 0}")
        return (datetime.strptime(when[1], "%Y%m%d %H:%M:%S") - datetime(2000, 1, 1)).total_seconds() + fraction

    pages = [properties(page) for page in tiff.pages]
    first = pages[0]
    unit = (
        microns_per(first.get("spatial-calibration-units")) if first.get("spatial-calibration-state") != "off" else None
    )
    return TiffCalibration(
        pixel_size=unless_unset(scaled(first.get("spatial-calibration-x"), unit)),
        pixel_height=unless_unset(scaled(first.get("spatial-calibration-y"), unit)),
        frame_times=tuple(map(stamp, pages)),
        channel_names=(first.get("_IllumSetting_", ""),),
        maker="MetaMorph",
    )
