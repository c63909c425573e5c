"""How one cell was traced through its movie, and the recording that was sampled along the way."""

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.contours.settings import OutlineSettings
from meinhardt_gui.movie import MovieReference
from meinhardt_gui.recording import Recording


class FrameStatus(IntEnum):
    """Every status but FOUND leaves a gap in the kymograph. Projects store these numbers."""

    FOUND = 0
    LOST = 1
    MERGED = 2
    AT_BORDER = 3
    PENDING = 4

    @property
    def description(self) -> str:
        return (
            "the cell was outlined",
            "the cell was not found",
            "the cell touches another",
            "the cell touches the edge of the picture",
            "the cell has not been outlined yet",
        )[self]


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
