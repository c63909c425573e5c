"""What each movie format hands over: pictures along named axes, with whatever calibration it has."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from meinhardt_gui.movie import Image

MOVIES = "Movies"
"""The family of the movie formats in the file dialog."""

Place = Mapping[str, int]
"""An index along each axis. One that is left out is 0."""


@dataclass(frozen=True, kw_only=True)
class Stack:
    """One series. The axes are T, C, Z, Y, X and S (red, green, blue); any other counts stage positions."""

    sizes: Mapping[str, int]
    read: Callable[[Place], Image | None]
    """The Y x X picture at a place, or None where none was recorded."""
    format: str = ""
    """Only where it is more exact than the name that the format declares."""
    name: str = ""
    channel_names: Sequence[str] = ()
    pixel_size: float | None = None
    pixel_height: float | None = None
    frame_interval: float | None = None
    stamps: Callable[[Place], Sequence[float]] = lambda place: ()
    """The time of each frame in seconds, at a stage position. NaN where a frame has none."""
    lossy: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    true_diffusivity: float | None = None
    members: tuple[Path, ...] = ()
    """The files that it is read from, where that is more than the one that was opened."""
    elsewhere: bool = False
    """Whether it lies wholly in other files of a set than the one that was opened."""
    planned_frames: int = 0

    def size(self, axis: str) -> int:
        return self.sizes.get(axis, 1)

    def positions(self) -> list["Stack"]:
        """A series for each stage position or tile."""
        others = {axis: size for axis, size in self.sizes.items() if axis not in "TCZYXS" and size > 1}
        if not others:
            return [self]
        places = [dict(zip(others, index, strict=True)) for index in itertools.product(*map(range, others.values()))]
        return [
            replace(
                self,
                name=f"{self.name} position {number}".strip(),
                read=partial(lambda fixed, place: self.read({**place, **fixed}), fixed),
                stamps=partial(lambda fixed, _: self.stamps(fixed), fixed),
            )
            for number, fixed in enumerate(places, 1)
        ]

    def renamed(self, axis: str, name: str) -> "Stack":
        """With the pictures along `axis` counted along another, which has only one so far."""
        sizes = {name if each == axis else each: size for each, size in self.sizes.items() if each != name}
        return replace(self, sizes=sizes, read=lambda place: self.read({**place, name: 0, axis: place.get(name, 0)}))

    def planned(self, frames: int) -> "Stack":
        """With a word on a run that has fewer frames than its description promises."""
        if frames <= self.size("T"):
            return self
        warning = (
            f"Only {self.size('T')} of its {frames} planned frames are there: the run was stopped early, or a part of "
            "it was not copied."
        )
        return replace(self, warnings=(*self.warnings, warning), planned_frames=frames)


def picture_at(block: Image, axes: Sequence[str], place: Place) -> Image:
    """The Y x X picture within a block that may hold several."""
    return block[tuple(slice(None) if axis in "YX" else place.get(axis, 0) for axis in axes)]
