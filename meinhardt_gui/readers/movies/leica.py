"""Leica's LIF, which gives lengths in metres."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from meinhardt_gui.movie import Image
from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.declaration import Format
from meinhardt_gui.readers.movies.stack import MOVIES, Place, Stack
from meinhardt_gui.readers.units import unless_unset


def open_lif(path: Path, resources: ExitStack, monitor: Monitor) -> list[Stack]:
    import liffile

    file = resources.enter_context(liffile.LifFile(path))
    return [_stack(image) for image in file.images if not image.is_flim]


def _stack(image: Any) -> Stack:
    sizes = dict(image.sizes)
    if [axis for axis in sizes if axis != "S"][-2:] != ["Y", "X"]:
        # In a stack of side views, Y only counts the views.
        sizes.pop("Y", None)

    def step(axis: str, unit: float) -> float | None:
        places = image.coords.get(axis, ())
        return (abs(float(places[1] - places[0])) * unit or None) if len(places) > 1 else None

    def read(place: Place) -> Image:
        frame = image.frame(**{axis: place.get(axis, 0) for axis in sizes if axis not in "YXS"})
        return frame[..., place.get("S", 0)] if "S" in sizes else frame

    def stamps(place: Place) -> list[float]:
        """There is one for each picture, in the order of the axes."""
        outer = {axis: size for axis, size in sizes.items() if axis not in "YXS"}
        clock = image.timestamps
        if "T" not in outer or clock is None or len(clock) != np.prod(list(outer.values())):
            return []
        own = clock.reshape(*outer.values())[tuple(slice(None) if a == "T" else place.get(a, 0) for a in outer)]
        return list((own - own[0]) / np.timedelta64(1, "s"))

    return Stack(
        sizes=sizes,
        read=read,
        name=image.name,
        channel_names=[str(name) for name in image.coords.get("C", ())] or _dyes(image),
        pixel_size=unless_unset(step("X", 1e6)),
        pixel_height=unless_unset(step("Y", 1e6)),
        frame_interval=step("T", 1.0),
        stamps=stamps,
    )


def _dyes(image: Any) -> list[str]:
    """The dye of each detector that was switched on, where the settings name it."""
    settings = image.xml_element.find(".//ATLConfocalSettingDefinition")
    if settings is None:
        return []
    active = {each.get("Channel") for each in settings.findall("DetectorList/Detector[@IsActive='1']")}
    bands = [each for each in settings.findall("Spectro/MultiBand") if each.get("Channel") in active]
    return [each.get("DyeName", "").removeprefix("Leica/") for each in bands]


LIF = Format(name="Leica LIF movie", families=(MOVIES,), suffixes=(".lif",), open_movie=open_lif)
