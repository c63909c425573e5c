"""How one cell was traced through its movie, and the recording that was sampled along the way."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.contours.settings import OutlineSettings
from meinhardt_gui.geometry import Ring, ring_of, side_lengths
from meinhardt_gui.movie import MovieReference
from meinhardt_gui.recording import Recording


class FrameStatus(IntEnum):
    """Every status but FOUND leaves a gap in the kymograph. Projects store these numbers."""

    FOUND = 0
    LOST = 1
    MERGED = 2
    AT_BORDER = 3
    PENDING = 4
    DROPPED = 5
    BLANK = 6
    SATURATED = 7
    JUMPED = 8
    MISSING = 9

    @property
    def is_failure(self) -> bool:
        return self not in (FrameStatus.FOUND, FrameStatus.PENDING, FrameStatus.DROPPED)

    @property
    def description(self) -> str:
        return (
            "the cell was outlined",
            "the cell was not found",
            "the cell touches another and cannot be told from it",
            "the cell touches the edge of the picture",
            "the cell has not been outlined yet",
            "the frame was dropped by hand",
            "the picture is blank",
            "a flash saturates the picture",
            "the outline changes its size too suddenly to be the cell's",
            "the movie has no picture",
        )[self]


class Doubt(IntEnum):
    """Why an outline that was measured deserves a look. Projects store these numbers."""

    NONE = 0
    TOUCHING = 1
    BRIDGED = 2
    LIGHT_OUTSIDE = 3
    ODD_SHAPE = 4

    @property
    def description(self) -> str:
        return (
            "",
            "the cell touches another",
            "the outline was carried across a dark stretch",
            "the outline may cut off a bright part",
            "the outline is unlike those before and after it",
        )[self]


class Outline(NamedTuple):
    """What one frame gave."""

    ring: Ring | None
    status: FrameStatus = FrameStatus.FOUND
    doubt: Doubt = Doubt.NONE


@dataclass(frozen=True, eq=False)
class Correction:
    """What the user did to one frame of the movie, counted from 1. Outlines are points x (x, y) in pixels."""

    frame: int
    points: NDArray[np.float32] | None = None
    """The outline that was drawn. None if the frame was dropped."""
    replaced: NDArray[np.float32] | None = None
    """The outline that was measured before. None if the frame was a gap."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Tracing:
    points: NDArray[np.float32]
    """Frames x points x (x, y) in pixels, with NaN where there is no outline.

    Points are equally spaced, run clockwise on the screen and start at the kymograph's position zero.
    """
    status: NDArray[np.uint8]
    """A FrameStatus for each frame."""
    band: tuple[float, float]
    """The inner and outer edge of the sampled band, in pixels outwards from the outline."""
    first_frame: int = 1
    movie: MovieReference = field(default_factory=MovieReference)
    settings: OutlineSettings = field(default_factory=OutlineSettings)
    doubts: NDArray[np.uint8] | None = None
    """A Doubt for each frame, from what its picture showed."""
    corrections: tuple[Correction, ...] = ()
    """They are in `points` and `status` already, and are kept so that they outlast outlining the cell again."""
    is_open: bool = False
    """Whether `points` run from one end of a line to the other, and not round a cell."""

    @property
    def frames(self) -> range:
        return range(self.first_frame, self.first_frame + len(self.points))

    @property
    def lengths(self) -> NDArray[np.float64]:
        """Of the measured outlines, in pixels."""
        sides = side_lengths(ring_of(self.points[self.status == FrameStatus.FOUND]))
        return (sides[:, :-1] if self.is_open else sides).sum(axis=1)

    def doubted(self, doubt: Doubt) -> NDArray[np.bool_]:
        return np.zeros(len(self.status), dtype=bool) if self.doubts is None else self.doubts == doubt

    def correction(self, frame: int) -> Correction | None:
        return next((each for each in self.corrections if each.frame == frame), None)

    def ring(self, frame: int) -> Ring | None:
        """The outline that was measured on a frame."""
        points, status = self.at(frame)
        return ring_of(points) if points is not None and status is FrameStatus.FOUND else None

    def at(self, frame: int) -> tuple[NDArray[np.float64] | None, FrameStatus]:
        """The outline and status on a frame of the movie, counted from 1."""
        row = frame - self.first_frame
        if not 0 <= row < len(self.points):
            return None, FrameStatus.PENDING
        points = self.points[row].astype(np.float64)
        return (points if np.isfinite(points).all() else None), FrameStatus(int(self.status[row]))


@dataclass(frozen=True, eq=False)
class Extraction:
    recording: Recording
    tracing: Tracing
