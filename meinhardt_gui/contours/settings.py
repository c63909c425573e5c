"""What the user can choose about outlining a cell and sampling its cortex."""

import math
from dataclasses import dataclass
from typing import Literal

from meinhardt_gui.errors import SettingsError

POSITION_LIMITS = (16, 2000)
SENSITIVITY_LIMITS = (0.1, 0.9)


@dataclass(frozen=True)
class CellPoint:
    """A point inside a cell, in pixels from 0 as ImageJ shows them, on a frame counted from 1."""

    x: float
    y: float
    frame: int | None = None
    """None is the first frame used."""


@dataclass(frozen=True, kw_only=True)
class OutlineSettings:
    """None is automatic. Lengths are in µm, or in pixels when the movie has no pixel size."""

    cells: tuple[CellPoint, ...] = ()
    """The cells to follow. With none, the most prominent whole cell, or every cell in `outline_file`."""
    outline_channel: int | None = None
    """The channel that shows the cell's shape, from 1. None is the one that shows it best."""
    outline_file: str | None = None
    """Masks, ImageJ ROIs or QuimP outlines to use in place of finding the cell."""
    sensitivity: float = 0.5
    """Higher values count dimmer parts as cell."""
    smoothing: float | None = None
    """The size of the smallest bump that the outline follows."""
    band_width: float | None = None
    band_depth: float | None = None
    """How far inside the outline the middle of the band lies."""
    across_band: Literal["peak", "mean"] = "peak"
    """What each position takes from the band. The peak finds the cortex wherever in the band it lies."""
    subtract_background: bool = False
    divide_by_cytoplasm: bool = False
    n_positions: int | None = None
    line: tuple[tuple[float, float], ...] = ()
    """The (x, y) points in pixels of an open line to measure along, in place of a cell's outline."""

    def __post_init__(self) -> None:
        for label, value in ("band width", self.band_width), ("smoothing", self.smoothing):
            if value is not None and not (math.isfinite(value) and value > 0):
                raise SettingsError(f"The {label} must be a positive number, not {value:g}.")
        if self.band_depth is not None and not math.isfinite(self.band_depth):
            raise SettingsError(f"The band depth must be a number, not {self.band_depth:g}.")
        for label, value, (low, high) in (
            ("sensitivity", self.sensitivity, SENSITIVITY_LIMITS),
            ("number of positions", self.n_positions, POSITION_LIMITS),
        ):
            if value is not None and not low <= value <= high:
                raise SettingsError(f"The {label} must be between {low:g} and {high:g}, not {value:g}.")
        if self.across_band not in ("peak", "mean"):
            raise SettingsError(f"The signal across the band is its peak or its mean, not {self.across_band!r}.")
        if not all(math.isfinite(cell.x) and math.isfinite(cell.y) for cell in self.cells):
            raise SettingsError("A cell's position must be two numbers, x and y in pixels.")
        if len(self.line) == 1 or not all(len(point) == 2 and all(map(math.isfinite, point)) for point in self.line):
            raise SettingsError("A line needs at least two points, each an x and a y in pixels.")
        if self.line and self.outline_file is not None:
            raise SettingsError("Give either a line or a file of outlines, not both.")


AUTOMATIC_OUTLINES = OutlineSettings()
