"""AVI, MP4 and their like. They are decoded to a scratch file, since most cannot be read out of order."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from meinhardt_gui.errors import InputError
from meinhardt_gui.movie import Image
from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.declaration import Format
from meinhardt_gui.readers.limits import scratch_folder
from meinhardt_gui.readers.movies.stack import MOVIES, Place, Stack, picture_at

# The container is named, so that FFmpeg cannot take a file for a playlist and fetch what it lists.
_CONTAINERS = {".avi": "avi", ".mp4": "mp4", ".mov": "mov", ".m4v": "mp4", ".mkv": "matroska"}
_LOSSLESS = ("rawvideo", "png", "ffv1", "huffyuv", "ffvhuff", "utvideo", "tiff", "qtrle", "msrle")
_CONVERT = "Open it in Fiji and save it as TIFF, or better, use the microscope's own file."
# Compression tints a grey picture by about this many levels.
_GREY_ENOUGH = 3


def open_video(path: Path, resources: ExitStack, monitor: Monitor) -> list[Stack]:
    try:
        import av
    except ImportError:
        raise InputError(f"It is a video, and this copy of Meinhardt has no decoder for those. {_CONVERT}") from None

    with path.open("rb") as file, av.open(file, "r", format=_CONTAINERS[path.suffix.lower()]) as container:
        if not container.streams.video:
            raise InputError("It holds no pictures.")
        stream = container.streams.video[0]
        planned, codec = sum(packet.size > 0 for packet in container.demux(stream)), stream.codec_context.name
    with path.open("rb") as file, av.open(file, "r", format=_CONTAINERS[path.suffix.lower()]) as container:
        count, store = 0, None
        for frame in container.decode(video=0):
            monitor.report(count / planned, "Unpacking the movie")
            if store is None:
                layout = _layout(frame)
                first = frame.to_ndarray(format=layout)
                folder = scratch_folder(planned * first.nbytes, resources, _CONVERT)
                store = resources.enter_context((folder / "pictures").open("w+b"))
            store.write(frame.to_ndarray(format=layout, width=first.shape[1], height=first.shape[0]).tobytes())
            count += 1
    if store is None:
        raise InputError("It holds no pictures.")
    axes = "YXS"[: first.ndim]

    def read(place: Place) -> Image:
        store.seek(place.get("T", 0) * first.nbytes)
        return picture_at(np.frombuffer(store.read(first.nbytes), first.dtype).reshape(first.shape), axes, place)

    lossy = codec not in _LOSSLESS
    harm = (
        f"Its compression ({codec}) alters fine detail and may carry it from frame to frame, which distorts D."
        if lossy
        else "It has no compression that loses detail, but usually holds the picture as it was displayed."
    )
    return [
        Stack(
            sizes={"T": count, **dict(zip(axes, first.shape, strict=True))},
            read=read,
            lossy=lossy,
            notes=("A video's frame rate is that of its playback, and was not taken as the frame interval.",),
            warnings=(f"It is a video. {harm} Use the microscope's own file if you have it.",),
        )
    ]


def _layout(frame: Any) -> str:
    if frame.format.name.startswith("gray"):
        return "gray" if frame.format.components[0].bits <= 8 else "gray16le"
    colours = frame.to_ndarray(format="rgb24")
    return "gray" if 0 <= np.ptp(colours, axis=2).max() <= _GREY_ENOUGH < colours.max() else "rgb24"


VIDEO = Format(name="Video", families=(MOVIES,), suffixes=tuple(_CONTAINERS), open_movie=open_video, unpacks=True)
