"""OME-TIFF and Micro-Manager stacks, whose series may be spread over several files.

Each picture is found through the description, so it does not matter in which order they were taken, which files of
the set are at hand, or whether the run came to its end.
"""

import math
import re
from collections import defaultdict
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any
from xml.etree import ElementTree

import numpy as np

from meinhardt_gui.movie import Image
from meinhardt_gui.readers.images.calibration import (
    TiffCalibration,
    elapsed,
    micro_manager_tags,
    ome_calibration,
    scaled,
)
from meinhardt_gui.readers.limits import check_bytes
from meinhardt_gui.readers.movies.stack import Place, Stack, picture_at
from meinhardt_gui.readers.units import unless_unset

if TYPE_CHECKING:
    from tifffile import TiffFile

JPEG_COMPRESSIONS = (6, 7, 34892)
MOST_OPEN_FILES = 8
MOST_PLANES = 2_000_000

Planes = dict[tuple[int, ...], tuple[Path, int]]
"""From a frame, channel and plane to a file and its page."""


@dataclass(frozen=True)
class _Series:
    name: str
    planes: Planes
    calibration: TiffCalibration
    planned_frames: int = 0


class _Files:
    """The set's files, of which only those last used are kept open."""

    def __init__(self, resources: ExitStack) -> None:
        self._open: dict[Path, TiffFile] = {}
        resources.callback(self.close)

    def close(self) -> None:
        while self._open:
            self._open.popitem()[1].close()

    def pages(self, path: Path) -> Any:
        import tifffile

        self._open[path] = self._open.pop(path) if path in self._open else tifffile.TiffFile(path)
        if len(self._open) > MOST_OPEN_FILES:
            self._open.pop(next(iter(self._open))).close()
        return self._open[path].pages


def open_set(tiff: "TiffFile", path: Path, resources: ExitStack) -> list[Stack]:
    """The series of the set that a file belongs to. Empty if nothing says where its pictures belong."""
    files = _Files(resources)
    found, description = _described(tiff, path, files) if tiff.is_ome else ([], path)
    if not any(_lies_in(each, path) for each in found):
        is_tagged = micro_manager_tags(tiff.pages.first) and tiff.pages.is_multipage
        found, description = _tagged(path, files) if is_tagged else [], path
    if description != path:
        found = [each for each in found if _lies_in(each, path)]
    return [_stack(each, path, description, files, len(found) > 1) for each in found]


def continuations(path: Path) -> list[Path]:
    """The files that Micro-Manager cuts one stack into at 4 GB, in order."""
    named = re.fullmatch(r"(.*?)(_[1-9]\d*)?((?:\.ome)?\.tiff?)", path.name)
    if named is None or not re.search("MMStack|NDTiffStack", path.name):
        return [path]
    stem = named[1] if path.with_name(named[1] + named[3]).exists() else named[1] + (named[2] or "")
    parts = [path.with_name(stem + named[3])]
    while (following := path.with_name(f"{stem}_{len(parts)}{named[3]}")).exists():
        parts.append(following)
    return parts if path in parts else [path]


def _lies_in(series: _Series, path: Path) -> bool:
    return any(file == path for file, _ in series.planes.values())


def _described(tiff: "TiffFile", path: Path, files: _Files) -> tuple[list[_Series], Path]:
    """The series that are at hand, and the file that describes them."""
    with suppress(ElementTree.ParseError, OSError, ValueError, KeyError):
        root, description = ElementTree.fromstring(tiff.ome_metadata or ""), path
        identity = root.get("UUID")
        if (pointer := root.find("{*}BinaryOnly")) is not None:
            description = path.with_name(Path(pointer.attrib["MetadataFile"]).name)
            if description.suffix.lower() in (".ome", ".xml"):
                check_bytes(description.stat().st_size)
                root = ElementTree.parse(description).getroot()
            else:
                root = ElementTree.fromstring(files.pages(description).first.description)
        if root.find(".//{*}Modulo") is None:
            places = _places(root, path, identity)
            found = [
                _Series(
                    image.get("Name", ""),
                    _planes(pixels, places, files),
                    ome_calibration(pixels),
                    int(pixels.attrib["SizeT"]),
                )
                for image in root.findall("{*}Image")
                for pixels in image.findall("{*}Pixels")
            ]
            return [each for each in found if each.planes], description
    return [], path


def _places(root: ElementTree.Element, path: Path, identity: str | None) -> dict[str, Path]:
    """Where each file that is named lies, if it is at hand. The one that was opened may have been renamed."""
    names = {each.get("FileName", ""): each.text for each in root.findall(".//{*}TiffData/{*}UUID")}
    places = {name: path.parent / name for name in names if name and (path.parent / name).is_file()}
    if path not in places.values():
        places |= {name: path for name, each in names.items() if len(names) == 1 or (each and each == identity)}
    return places | {"": path}


def _planes(pixels: ElementTree.Element, places: dict[str, Path], files: _Files) -> Planes:
    sizes = {axis: int(pixels.attrib[f"Size{axis}"]) for axis in "TCZ"}
    if (channel := pixels.find("{*}Channel")) is not None:
        sizes["C"] = max(sizes["C"] // max(int(channel.get("SamplesPerPixel", 1)), 1), 1)
    order = pixels.attrib["DimensionOrder"][:1:-1]
    shape = [sizes[axis] for axis in order]
    planes: Planes = {}
    for data in pixels.findall("{*}TiffData"):
        named = data.find("{*}UUID")
        file = places.get("" if named is None else named.get("FileName", ""))
        first = [int(data.get(f"First{axis}", 0)) for axis in order]
        if file is None or not all(0 <= index < size for index, size in zip(first, shape, strict=True)):
            continue
        start, page = int(np.ravel_multi_index(first, shape)), int(data.get("IFD", 0))
        count = int(data.get("PlaneCount", data.get("NumPlanes", "IFD" in data.attrib))) or MOST_PLANES
        if page or count > 1:
            count = min(count, math.prod(shape) - start, len(files.pages(file)) - page)
        for step in range(count):
            place = dict(zip(order, np.unravel_index(start + step, shape), strict=True))
            planes[tuple(int(place[axis]) for axis in "TCZ")] = file, page + step
    # Micro-Manager fills the place of a picture that it skipped with an earlier one.
    earliest = {stored: place for place, stored in sorted(planes.items(), reverse=True)}
    return {place: stored for stored, place in earliest.items()}


def _tagged(path: Path, files: _Files) -> list[_Series]:
    """A run that was broken off has no description, but Micro-Manager also says on each page where it belongs."""
    positions: dict[int, Planes] = defaultdict(dict)
    channels, names = {}, {}
    for file in continuations(path):
        for number, page in enumerate(files.pages(file)):
            tags = micro_manager_tags(page)
            frame = tags.get("FrameIndex", tags.get("Frame"))
            if frame is None:
                return []
            position, *place = (int(tags.get(f"{axis}Index", 0)) for axis in ("Position", "Channel", "Slice"))
            positions[position][int(frame), *place] = file, number
            channels[place[0]], names[position] = str(tags.get("Channel", "")), str(tags.get("PositionName", ""))
    calibration = TiffCalibration(channel_names=tuple(channels.get(each, "") for each in range(max(channels) + 1)))
    return [_Series(names[position], planes, calibration) for position, planes in sorted(positions.items())]


def _stack(series: _Series, path: Path, description: Path, files: _Files, is_named: bool) -> Stack:
    planes, calibration = series.planes, series.calibration
    places = np.array(list(planes))
    start = int(places[:, 0].min())
    frames = range(start, int(places[:, 0].max()) + 1)
    channels, depths = (np.unique(places[:, axis]).tolist() for axis in (1, 2))

    def page_at(place: tuple[int, ...]) -> Any:
        return files.pages(planes[place][0])[planes[place][1]].aspage()

    def read(place: Place) -> Image | None:
        wanted = start + place.get("T", 0), channels[place.get("C", 0)], depths[place.get("Z", 0)]
        if wanted not in planes:
            return None
        page = page_at(wanted)
        return picture_at(page.asarray(), page.axes, {"S": place.get("S", 0)})

    def stamps(_: Place) -> list[float]:
        """Micro-Manager's own come first, since some of its versions describe milliseconds as seconds."""
        if "ElapsedTime-ms" not in tags:
            return list(calibration.frame_times[frames.start : frames.stop])
        wanted = ((frame, *min(planes)[1:]) for frame in frames)
        return [elapsed(micro_manager_tags(page_at(place))) if place in planes else math.nan for place in wanted]

    first = page_at(min(planes))
    tags = micro_manager_tags(first)
    size = unless_unset(scaled(tags.get("PixelSizeUm")))
    members = tuple(dict.fromkeys(planes[place][0] for place in sorted(planes)))
    members += (description,) * (description.suffix.lower() in (".ome", ".xml"))
    sizes = {"T": len(frames), "C": len(channels), "Z": len(depths)} | dict(zip(first.axes, first.shape, strict=True))
    stack = Stack(
        sizes={axis: count for axis, count in sizes.items() if count > 1 or axis in "YX"},
        read=read,
        format="Micro-Manager movie" if tags else "OME-TIFF movie",
        name=series.name * is_named,
        channel_names=[dict(enumerate(calibration.channel_names)).get(channel, "") for channel in channels],
        pixel_size=calibration.pixel_size or size,
        pixel_height=calibration.pixel_height,
        frame_interval=calibration.frame_interval,
        stamps=stamps,
        lossy=first.compression in JPEG_COMPRESSIONS,
        members=members if members != (path,) else (),
        elsewhere=path not in members,
    )
    if start:
        stack = replace(stack, notes=(f"Its frame 1 is frame {start + 1} of the run, whose start is not at hand.",))
    if (described := len(calibration.channel_names)) > len(channels) * sizes.get("S", 1):
        stack = replace(stack, warnings=(f"Only {len(channels)} of its {described} channels are at hand.",))
    return stack.planned(series.planned_frames)
