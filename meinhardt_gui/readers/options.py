"""What the user can say about a file when it does not say it itself."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """None leaves a matter to the file. Frames, channels, series and planes count from 1."""

    contour_length: float | None = None
    """In µm."""
    frame_interval: float | None = None
    """In seconds."""
    pixel_size: float | None = None
    """In µm, for movies, images and coordinates in pixels."""
    time_axis: Literal["rows", "columns"] | None = None
    channel: int | None = None
    frames: tuple[int, int] | None = None
    series: int | None = None
    """The stage position or series of a movie, the sheet of a workbook, or the variable of a MATLAB file."""
    plane: int | Literal["max", "mean"] | None = None
    """The z plane of a movie, or the projection over z."""
