"""What a plot or a table shows, with no toolkit: the window and the reports draw the same objects.

All text here is plain text, never markup.
"""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.errors import SettingsError

Array = NDArray[np.float64]
Entry = str | int | float | None
Style = Literal[
    "line", "dashed", "points", "open points", "line and points", "diamonds", "left triangles", "down triangles", "bars"
]

# Okabe and Ito's colours, which stay distinct with colour blindness and on light and dark backgrounds.
SERIES_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00")
MUTED_COLOUR = "#8A8A8A"
COLOUR_MAP = "viridis"
COLOUR_MAPS = {
    "viridis": "Viridis",
    "magma": "Magma",
    "inferno": "Inferno",
    "cividis": "Cividis",
    "gray": "White on black",
    "gray_r": "Black on white",
}
"""By matplotlib's names. Each changes steadily in lightness, so that none draws edges of its own."""
# From ColorBrewer's RdBu, which stays distinct with colour blindness: blue below zero and red above.
DIVERGING_COLOURS = ("#2166AC", "#67A9CF", "#D1E5F0", "#F7F7F7", "#FDDBC7", "#EF8A62", "#B2182B")


@dataclass(frozen=True, eq=False)
class Series:
    """A line or a set of points. Intervals are a band around a line and bars on points; NaN is a gap."""

    label: str
    x: Array
    y: Array
    style: Style = "line"
    y_interval: tuple[Array, Array] | None = None
    x_interval: tuple[Array, Array] | None = None
    colour: int | None = 0
    """An index into SERIES_COLOURS, taken round and round; None is the muted grey."""


@dataclass(frozen=True, eq=False)
class Boxes:
    """Box plots at `x`. Each row of `summary` is low whisker, quartile, median, quartile, high whisker."""

    label: str
    x: Array
    summary: Array
    width: float
    colour: int | None = 0


@dataclass(frozen=True)
class Guide:
    """A labelled reference line at `start` on one axis, or a shaded stretch when `end` is given."""

    label: str
    axis: Literal["x", "y"]
    start: float
    end: float | None = None


def truth_guide(diffusivity: float | None, axis: Literal["x", "y"] = "y") -> tuple[Guide, ...]:
    """The line at a simulation's true D, if there is one."""
    return () if diffusivity is None else (Guide("True D", axis, diffusivity),)


@dataclass(frozen=True)
class Look:
    """How one channel of a cell is coloured, on the screen and in every export."""

    channel: int | None = None
    colour_map: str = COLOUR_MAP
    limits: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.colour_map not in COLOUR_MAPS:
            raise SettingsError(f"There is no colour map '{self.colour_map}'. Choose from {', '.join(COLOUR_MAPS)}.")
        if self.limits and not -math.inf < self.limits[0] < self.limits[1] < math.inf:
            raise SettingsError("The colour bar's low end must lie below its high end.")


PLAIN_LOOK = Look()


@dataclass(frozen=True, eq=False)
class Heatmap:
    """`values[i, j]` is drawn at step i of `x_range` and step j of `y_range`; the ranges are outer edges."""

    label: str
    values: Array
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    diverging: bool = False
    """For signed values: zero is white, in the middle of the colour bar."""
    limits: tuple[float, float] | None = None
    """The values at the ends of the colour bar, if they are not left to the data."""
    colour_map: str = COLOUR_MAP
    overlay: Array | None = None
    """A second map on the same grid, drawn in magenta over `values` in green. There is then no colour bar."""

    @property
    def levels(self) -> tuple[float, float]:
        """The values at the ends of the colour bar."""
        if self.limits or not self.diverging:
            return self.limits or colour_limits(self.values)
        reach = float(np.abs(self.values[np.isfinite(self.values)]).max(initial=0)) or 1.0
        return -reach, reach

    @property
    def overlaid(self) -> NDArray[np.uint8]:
        """Red, green, blue and opacity along a last axis. Each map runs from black to its own full colour."""
        assert self.overlay is not None

        def shares(values: Array) -> Array:
            low, high = colour_limits(values)
            return np.nan_to_num((values - low) / (high - low)).clip(0, 1)

        green, magenta = shares(self.values), shares(self.overlay)
        known = np.isfinite(self.values) | np.isfinite(self.overlay)
        return np.rint(255 * np.stack([magenta, green, magenta, known], axis=-1)).astype(np.uint8)


def colour_limits(values: Array) -> tuple[float, float]:
    """The values at the ends of the colour bar. A few hot pixels or flashes must not wash out the rest."""
    sample = values[:: math.ceil(values.shape[0] / 200), :: math.ceil(values.shape[1] / 200)]
    for candidates in _without_flashes(sample), values:
        finite = candidates[np.isfinite(candidates)]
        if finite.size == 0:
            continue
        for low, high in np.percentile(finite, [0.2, 99.8]), (finite.min(), finite.max()):
            if high > low:
                return float(low), float(high)
    level = float(finite[0]) if finite.size else 0.0
    return level, level + (abs(level) or 1.0)


def _without_flashes(frames: Array) -> Array:
    """Less the few frames that are in good part far brighter, or wholly far darker, than all others: a laser's."""
    if len(frames) < 20 or not np.isfinite(frames).any():
        return frames
    tops = np.quantile(np.where(np.isfinite(frames), frames, np.median(frames[np.isfinite(frames)])), 0.95, axis=1)
    usual = frames[(tops >= np.quantile(tops, 0.1)) & (tops <= np.quantile(tops, 0.9))]
    usual = usual[np.isfinite(usual)]
    if not usual.size or not (reach := 3 * np.ptp(usual)):
        return frames
    return frames[(tops < usual.max() + reach) & (tops > usual.min() - reach / 3)]


@dataclass(frozen=True)
class Axis:
    label: str
    unit: str = ""
    log: bool = False
    categories: tuple[str, ...] = ()
    """Names shown at 0, 1, 2, ... in place of numbers. On the y axis the first is at the top."""
    limits: tuple[float, float] | None = None

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


@dataclass(frozen=True, eq=False)
class Chart:
    """One plot. A series or guide with an empty label stays out of the legend."""

    key: str
    title: str
    x: Axis
    y: Axis
    series: tuple[Series, ...] = ()
    boxes: tuple[Boxes, ...] = ()
    guides: tuple[Guide, ...] = ()
    heatmap: Heatmap | None = None
    caption: str = ""
    to_scale: bool = False
    """Whether a unit is equally long on both axes, as on a map."""


@dataclass(frozen=True)
class Table:
    """Rows of text and unrounded numbers. Column headings carry the units."""

    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[Entry, ...], ...] = field(default=())
    caption: str = ""
