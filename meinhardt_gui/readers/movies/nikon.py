"""Nikon's ND2."""

from contextlib import ExitStack
from pathlib import Path

import numpy as np

from meinhardt_gui.movie import Image
from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.declaration import Format
from meinhardt_gui.readers.movies.stack import MOVIES, Place, Stack, picture_at
from meinhardt_gui.readers.units import unless_unset

# Each stamp means parsing a frame's metadata, so a very long movie goes by its first ones.
MOST_STAMPS = 5000


def open_nd2(path: Path, resources: ExitStack, monitor: Monitor) -> list[Stack]:
    import nd2

    file = resources.enter_context(nd2.ND2File(path))
    sizes = dict(file.sizes)
    within = [axis for axis in sizes if axis in "CYXS"]
    loops = {axis: size for axis, size in sizes.items() if axis not in within}

    def number(place: Place) -> int:
        return int(np.ravel_multi_index([place.get(axis, 0) for axis in loops], tuple(loops.values()))) if loops else 0

    def read(place: Place) -> Image | None:
        if number(place) >= file.attributes.sequenceCount:
            return None
        # The frame is a view of the mapped file, and must outlive it.
        return picture_at(file.read_frame(number(place)), within, place).copy()

    def stamps(place: Place) -> list[float]:
        """The nominal period is 0 when frames were taken as fast as possible, so the clock is asked."""
        if file.is_legacy:
            return []
        numbers = [number({**place, "T": frame}) for frame in range(min(sizes.get("T", 1), MOST_STAMPS))]
        recorded = [file.frame_metadata(index) for index in numbers if index < file.attributes.sequenceCount]
        return [frame.channels[0].time.relativeTimeMs / 1000 for frame in recorded if not isinstance(frame, dict)]

    periods = [loop.parameters.periodMs / 1000 for loop in file.experiment if loop.type == "TimeLoop"]
    return [
        Stack(
            sizes=sizes,
            read=read,
            channel_names=[channel.channel.name for channel in file.metadata.channels or ()],
            pixel_size=unless_unset(file.voxel_size().x),
            pixel_height=unless_unset(file.voxel_size().y),
            frame_interval=next((period for period in periods if period > 0), None),
            stamps=stamps,
        )
    ]


ND2 = Format(name="Nikon ND2 movie", families=(MOVIES,), suffixes=(".nd2",), open_movie=open_nd2)
