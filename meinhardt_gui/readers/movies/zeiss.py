"""Zeiss's CZI, which gives lengths in metres.

czifile was rewritten in 2026 and older Pythons get the old one, so only its directory of sub-blocks is used,
which is much the same in both.
"""

from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from meinhardt_gui.movie import Image
from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.declaration import Format
from meinhardt_gui.readers.movies.stack import MOVIES, Place, Stack, picture_at
from meinhardt_gui.readers.units import unless_unset

ZSTD, ZSTD_WITH_HEADER = 5, 6


def open_czi(path: Path, resources: ExitStack, monitor: Monitor) -> list[Stack]:
    import czifile

    file = resources.enter_context(czifile.CziFile(path))
    described = ElementTree.fromstring(file.metadata() or "<none/>")
    attachments = file.attachments() if file.header.attachment_directory_position else ()
    clocks = [item.data() for item in attachments if item.attachment_entry.name == "TimeStamps"]
    stamps = [float(stamp) for stamp in clocks[0]] if clocks else []
    tiles: dict[tuple[int, ...], list[Any]] = defaultdict(list)
    for entry in file.subblock_directory:
        if tuple(entry.shape) == tuple(entry.stored_shape):
            others = [start for axis, start in _starts(entry).items() if axis not in "TCZYXS"]
            tiles[(_scene(entry), entry.mosaic_index or 0, *others)].append(entry)
    return [_stack(file, tiles[key], described, stamps) for key in sorted(tiles)]


def _axes(entry: Any) -> list[str]:
    """S is the colour sample here, as in the new czifile. The old one calls that 0, and the scene S."""
    if hasattr(entry, "dims"):
        return list(entry.dims)
    return [{"S": "scene", "0": "S"}.get(axis, axis) for axis in entry.axes]


def _starts(entry: Any) -> dict[str, int]:
    return dict(zip(_axes(entry), entry.start, strict=True))


def _scene(entry: Any) -> int:
    return int(getattr(entry, "scene_index", _starts(entry).get("scene", 0)))


def _values(file: Any, entry: Any) -> Image:
    if hasattr(entry, "read_segment_data"):
        return entry.read_segment_data(file).data()
    if entry.compression not in (ZSTD, ZSTD_WITH_HEADER):
        return entry.data_segment().data()
    # Recent ZEN compresses this way, which the old czifile does not know.
    from imagecodecs import zstd_decode

    packed = bytes(entry.data_segment().data(raw=True))
    header = packed[: packed[0]] if entry.compression == ZSTD_WITH_HEADER else b""
    raw = np.frombuffer(zstd_decode(packed[len(header) :]), np.uint8)
    low_bytes_first = len(header) == 3 and header[2] & 1
    ordered = raw.reshape(2, -1).T.ravel() if low_bytes_first else raw
    values = ordered.view(np.dtype(entry.dtype).base).reshape(entry.stored_shape)
    return values[..., ::-1] if values.shape[-1] == 3 else values


def _stack(file: Any, entries: list[Any], described: ElementTree.Element, stamps: list[float]) -> Stack:
    starts = np.array([[_starts(entry).get(axis, 0) for axis in "TCZ"] for entry in entries])
    starts -= starts.min(axis=0)
    blocks = dict(zip(map(tuple, starts.tolist()), entries, strict=True))
    sizes = dict(zip("TCZ", (starts.max(axis=0) + 1).tolist(), strict=True))
    shape = dict(zip(_axes(entries[0]), entries[0].shape, strict=True))

    def read(place: Place) -> Image | None:
        entry = blocks.get(tuple(place.get(axis, 0) for axis in "TCZ"))
        if entry is None:
            return None
        return picture_at(_values(file, entry), _axes(entry), {"S": place.get("S", 0)})

    def stated(path: str, unit: float) -> float | None:
        return float(described.findtext(path) or 0) * unit or None

    channels = described.findall(".//Information/Image/Dimensions/Channels/Channel")
    return Stack(
        sizes=sizes | {axis: shape.get(axis, 1) for axis in "YXS"},
        read=read,
        channel_names=[channel.get("Name", "") for channel in channels],
        pixel_size=unless_unset(stated(".//Scaling/Items/Distance[@Id='X']/Value", 1e6)),
        pixel_height=unless_unset(stated(".//Scaling/Items/Distance[@Id='Y']/Value", 1e6)),
        frame_interval=stated(".//Dimensions/T/Positions/Interval/Increment", 1.0),
        stamps=lambda _: stamps if len(stamps) == sizes["T"] else (),
    )


CZI = Format(name="Zeiss CZI movie", families=(MOVIES,), suffixes=(".czi",), open_movie=open_czi)
