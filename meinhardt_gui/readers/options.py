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
    layout: Literal["matrix", "long", "contour"] | None = None
    """Whether a table has one value a cell, one value a row, or one outline point a row."""
    first_row: Literal["labels", "values"] | None = None
    first_column: Literal["labels", "values"] | None = None
    padding: Literal["strip", "keep"] | None = None
    """Whether blanks or zeros at the ends of a frame only fill up a shorter contour."""
    empty_rows: Literal["gaps", "skip"] | None = None
    decimal: Literal["point", "comma"] | None = None
    time_column: str | None = None
    """A column of a long table, by its heading or its number. So are the next two."""
    position_column: str | None = None
    intensity_column: str | None = None
    files: tuple[str, ...] = ()
    """The files of a folder that make up one movie: a name for each channel, such as "GFP/cell_{t}.tif".

    {t} stands for a frame's number, {z} for a plane's, and {part} for that of a stack which continues another.
    """
    stack_order: str | None = None
    """How channels and planes take turns in a flat stack, fastest first: "c2", "z5c2", "tc2", or "t" for not at all."""


AUTOMATIC = ReadOptions()
