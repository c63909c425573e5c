"""Olympus FluoView's OIF and OIB, which hold a TIFF for each picture, and its OIR."""

import math
import re
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np

from meinhardt_gui.errors import InputError
from meinhardt_gui.movie import Image
from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.checksum import files_under
from meinhardt_gui.readers.declaration import Format
from meinhardt_gui.readers.images.calibration import positive, scaled
from meinhardt_gui.readers.limits import scratch_folder
from meinhardt_gui.readers.movies.stack import MOVIES, Place, Stack, picture_at
from meinhardt_gui.readers.signatures import THROUGH_FIJI
from meinhardt_gui.readers.units import microns_per, seconds_per, unless_unset


def open_oif(path: Path, resources: ExitStack, monitor: Monitor) -> list[Stack]:
    import oiffile

    folder = path.with_name(f"{path.name}.files")
    if path.suffix.lower() == ".oif" and not folder.is_dir():
        raise InputError(f"It holds only FluoView's settings. Put its folder of pictures, {folder.name}, beside it.")
    file = resources.enter_context(oiffile.OifFile(path))
    settings = file.mainfile
    # As in s_C001Z002T003.tif. A reference picture has -R001 after that, and is left out.
    places = {
        name: {axis: int(number) - 1 for axis, number in re.findall(r"([A-Z])(\d+)", found[1])}
        for name in file.glob("*")
        if (found := re.search(r"s_((?:[A-Z]\d+)+)\.tif$", name))
    }
    if not places:
        raise InputError("It holds FluoView's settings, but no pictures.")
    counts = {axis: sorted({place.get(axis, 0) for place in places.values()}) for axis in "CZL"}
    frames = max(place.get("T", 0) for place in places.values()) + 1
    names = {
        (place.get("T", 0), *(counts[axis].index(place.get(axis, 0)) for axis in "CZL")): name
        for name, place in places.items()
    }

    def read(place: Place) -> Image | None:
        name = names.get(tuple(place.get(axis, 0) for axis in "TCZL"))
        return None if name is None else np.asarray(file.asarray(name))

    def stamp(frame: int) -> float:
        with suppress(KeyError, OSError, ValueError):
            own = oiffile.SettingsFile(file.open_file(names[frame, 0, 0, 0].removesuffix("tif") + "pty"))
            return float(own["Axis 4 Parameters"]["AbsPositionValue"]) / 1000
        return math.nan

    def length(side: str) -> float | None:
        reference = settings.get("Reference Image Parameter", {})
        return unless_unset(scaled(reference.get(f"{side}ConvertValue"), microns_per(reference.get(f"{side}Unit"))))

    def dye(channel: int) -> str:
        described = settings.get(f"Channel {channel + 1} Parameters", {})
        name = str(described.get("DyeName", ""))
        return str(described.get("CH Name", "")) if name in ("", "None", "(null)") else name

    time = settings.get("Axis 4 Parameters Common", {})
    height, width = file.asarray(names[min(names)]).shape
    stack = Stack(
        sizes={"T": frames, **{axis: len(own) for axis, own in counts.items()}, "Y": height, "X": width},
        read=read,
        channel_names=[dye(channel) for channel in counts["C"]],
        pixel_size=length("Width"),
        pixel_height=length("Height"),
        frame_interval=positive(time.get("Interval"), seconds_per(time.get("PixUnit", "ms"))),
        stamps=lambda _: [stamp(frame) for frame in range(frames)],
        members=(path, *files_under(folder)) if folder.is_dir() and path.suffix.lower() == ".oif" else (),
    )
    return [stack.planned(int(time.get("MaxSize") or 0))]


def open_oir(path: Path, resources: ExitStack, monitor: Monitor) -> list[Stack]:
    try:
        import oirfile
    except ImportError:
        raise InputError(
            f"It is an Olympus OIR file, whose reader needs Python 3.12 or later. {THROUGH_FIJI}"
        ) from None

    with oirfile.OirFile(path) as file:
        sizes, coordinates = dict(file.sizes), file.coords
        # oirfile reads a file only whole, so that goes to the disk and not into memory.
        scratch = scratch_folder(file.nbytes, resources, "Save a part of it as OME-TIFF.") / "pictures"
        monitor.report(0, "Unpacking the movie")
        held = [file.asarray(out=str(scratch))]
    # The mapped file must be let go of before its folder is removed.
    resources.callback(held.clear)

    def read(place: Place) -> Image | None:
        picture = np.array(picture_at(held[0], list(sizes), place))
        return picture if picture.any() else None

    def step(axis: str) -> float | None:
        return unless_unset(float(np.diff(coordinates[axis][:2])[0])) if len(coordinates.get(axis, ())) > 1 else None

    parts = oir_parts(path)
    return [
        Stack(
            sizes=sizes,
            read=read,
            channel_names=[str(name) for name in coordinates.get("C", ())],
            pixel_size=step("X"),
            pixel_height=step("Y"),
            stamps=lambda _: list(coordinates.get("T", ())),
            members=(path, *parts) if parts else (),
        )
    ]


def oir_parts(path: Path) -> list[Path]:
    """A long recording goes on in files with no suffix."""
    return sorted(each for each in path.parent.iterdir() if re.fullmatch(rf"{re.escape(path.stem)}_\d{{5}}", each.name))


OIF = Format(name="Olympus OIF or OIB movie", families=(MOVIES,), suffixes=(".oif", ".oib"), open_movie=open_oif)
OIR = Format(name="Olympus OIR movie", families=(MOVIES,), suffixes=(".oir",), open_movie=open_oir, unpacks=True)
