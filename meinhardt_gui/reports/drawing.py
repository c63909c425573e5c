"""A Chart as a matplotlib figure, in the style of a journal. There is no pyplot here, so any thread may draw."""

import math
import textwrap
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator

from meinhardt_gui.charts import (
    DIVERGING_COLOURS,
    MUTED_COLOUR,
    SERIES_COLOURS,
    Axis,
    Boxes,
    Chart,
    Guide,
    Heatmap,
    Series,
)
from meinhardt_gui.reports.fonts import FAMILY, families_for, installed_families, printable

INK = "#1F2933"
_MISSING = "#D9D9D9"
FONT_SIZE = 7.5
_CHARACTER_WIDTH = 0.56 * FONT_SIZE / 72
_LONGEST_CATEGORY = 44
# More steps than a figure has pixels would only cost time and memory.
_MOST_STEPS_DRAWN = 3000
_GUIDE_DASHES = ((4, 2), (1, 1.5), (6, 1.5, 1, 1.5))
_MARKS: dict[str, dict[str, Any]] = {
    "line": {"linestyle": "-"},
    "dashed": {"linestyle": "--"},
    "points": {"linestyle": "", "marker": "o"},
    "open points": {"linestyle": "", "marker": "o", "markerfacecolor": "white"},
    "line and points": {"linestyle": "-", "marker": "o"},
    "diamonds": {"linestyle": "", "marker": "D", "markersize": 5},
    "left triangles": {"linestyle": "", "marker": "<", "markersize": 4.5},
    "down triangles": {"linestyle": "", "marker": "v", "markersize": 4.5},
}
_STYLE = {
    "text.parse_math": False,
    "text.color": INK,
    "axes.edgecolor": INK,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 6),
    "lines.markersize": 3.2,
    "lines.markeredgewidth": 0.8,
    "legend.frameon": False,
    "legend.handlelength": 1.8,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.2,
    "legend.labelspacing": 0.3,
    "legend.borderpad": 0.1,
    **{f"{axis}tick.color": INK for axis in "xy"},
    **{f"{axis}tick.major.{key}": value for axis in "xy" for key, value in (("size", 2.5), ("width", 0.6))},
    **{f"{axis}tick.minor.{key}": value for axis in "xy" for key, value in (("size", 1.5), ("width", 0.4))},
    # Text stays text, so that it can be edited in Illustrator or Inkscape, and journals refuse Type 3 fonts.
    "svg.fonttype": "none",
    "svg.hashsalt": "meinhardt",
    "pdf.fonttype": 42,
}
# Matplotlib's settings are global and are read until the figure has been saved.
_DRAWING = threading.RLock()


@contextmanager
def drawn(
    chart: Chart, size: tuple[float, float], titled: bool = True, font: str = FAMILY, font_size: float = FONT_SIZE
) -> Iterator[Figure]:
    """The figure of `chart`, `size` inches wide and high. Save it before leaving the block."""
    families = families_for(printable(" ".join(_texts(chart))))
    families = list(dict.fromkeys([*[font] * (font in installed_families()), *families]))
    style = {
        **_STYLE,
        "font.family": [*families, "sans-serif"],
        "font.size": font_size,
        "legend.fontsize": font_size - 0.5,
    }
    # Text is fitted as if it had the usual size and the figure were smaller.
    room = size[0] * FONT_SIZE / font_size, size[1] * FONT_SIZE / font_size
    with _DRAWING, matplotlib.style.context(["default", style]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Data has no positive values|.*constrained_layout not")
        figure = Figure(figsize=size, layout="constrained")
        axes = figure.add_subplot()
        axes.set(xscale="log" if chart.x.log else "linear", yscale="log" if chart.y.log else "linear")
        if chart.heatmap is not None:
            _draw_heatmap(figure, axes, chart.heatmap)
        handles = [_draw_boxes(axes, boxes) for boxes in chart.boxes]
        handles += [_draw_series(axes, series) for series in chart.series]
        guide_labels = list(dict.fromkeys(guide.label for guide in chart.guides if guide.end is None))
        for guide in chart.guides:
            dashes = _GUIDE_DASHES[guide_labels.index(guide.label) % 3 if guide.end is None else 0]
            handles.append(_draw_guide(axes, guide, dashes, over_picture=chart.heatmap is not None))
        _label_axis(axes, "x", chart.x, room)
        _label_axis(axes, "y", chart.y, room)
        if chart.to_scale:
            axes.set_aspect("equal", adjustable="datalim")
        _add_legend(figure, handles, _labels(chart), room[0])
        if titled and chart.title:
            title = _wrapped(chart.title, int(room[0] / _CHARACTER_WIDTH / 1.4))
            figure.suptitle(title, x=0.01, ha="left", fontweight="bold", fontsize=font_size + 1.5)
        yield figure


def _labels(chart: Chart) -> list[str]:
    marks: tuple[Boxes | Series | Guide, ...] = (*chart.boxes, *chart.series, *chart.guides)
    return [mark.label for mark in marks]


def _texts(chart: Chart) -> list[str]:
    colour_bar = [chart.heatmap.label] if chart.heatmap else []
    axes = [text for axis in (chart.x, chart.y) for text in (axis.title, *axis.categories)]
    return [chart.title, *axes, *_labels(chart), *colour_bar]


def _wrapped(text: str, width: int, lines: int = 3) -> str:
    return textwrap.fill(printable(text), max(width, 8), max_lines=lines, placeholder="…")


def _shortened(text: str, width: int) -> str:
    """Names in a series often differ only at the end, so the middle is what goes."""
    text = printable(text).replace("\n", " ")
    return text if len(text) <= width else f"{text[: width // 2]}…{text[-(width // 2 - 1) :]}"


def _colour(index: int | None) -> str:
    return MUTED_COLOUR if index is None else SERIES_COLOURS[index % len(SERIES_COLOURS)]


def _draw_heatmap(figure: Figure, axes: Axes, heatmap: Heatmap) -> None:
    across, up = (math.ceil(steps / _MOST_STEPS_DRAWN) for steps in heatmap.values.shape)
    values = heatmap.values[::across, ::up]
    place: dict[str, Any] = {"origin": "lower", "aspect": "auto", "extent": (*heatmap.x_range, *heatmap.y_range)}
    place["interpolation"] = "nearest" if max(values.shape) <= 1000 else "antialiased"
    if heatmap.overlay is not None:
        axes.imshow(heatmap.overlaid[::across, ::up].swapaxes(0, 1), **place)
        axes.set(xlim=heatmap.x_range, ylim=heatmap.y_range, facecolor=_MISSING)
        return
    low, high = heatmap.levels
    colours = matplotlib.colormaps[heatmap.colour_map]
    if heatmap.diverging:
        colours = LinearSegmentedColormap.from_list("diverging", DIVERGING_COLOURS)
    colours = colours.with_extremes(bad=_MISSING)
    image = axes.imshow(values.T, cmap=colours, vmin=low, vmax=high, interpolation_stage="data", **place)
    axes.set(xlim=heatmap.x_range, ylim=heatmap.y_range)
    bar = figure.colorbar(image, ax=axes, pad=0.015, aspect=22, label=printable(heatmap.label))
    bar.outline.set_visible(False)  # type: ignore[operator]
    if bar.solids is not None:
        # Without edges, viewers show pale seams between the bar's strips.
        bar.solids.set(edgecolor="face", linewidth=0.3)


def _draw_series(axes: Axes, series: Series) -> Any:
    colour = _colour(series.colour)
    if series.style == "bars":
        known = np.isfinite(series.x) & np.isfinite(series.y)
        width = 0.9 * min(np.diff(np.unique(series.x[known])), default=1)
        handle: Any = axes.bar(series.x[known], series.y[known], width, color=colour, alpha=0.7)
    else:
        thickness = 1.2 if len(series.x) < 250 else 0.9
        (handle,) = axes.plot(series.x, series.y, color=colour, linewidth=thickness, zorder=3, **_MARKS[series.style])
    band = series.style in ("line", "dashed")
    for along, interval, fill, bars in (
        (series.x, series.y_interval, axes.fill_between, axes.vlines),
        (series.y, series.x_interval, axes.fill_betweenx, axes.hlines),
    ):
        if interval is None:
            continue
        low, high = (np.where(np.isfinite(end), end, np.nan) for end in interval)
        if band:
            fill(along, low, high, color=colour, alpha=0.18, linewidth=0)
        else:
            bars(along, low, high, color=colour, linewidth=1.5 if series.style == "diamonds" else 0.8)
    return handle


def _draw_boxes(axes: Axes, boxes: Boxes) -> Any:
    colour = _colour(boxes.colour)
    low, lower, median, upper, high = np.reshape(boxes.summary, (-1, 5)).T
    axes.vlines(np.tile(boxes.x, 2), np.r_[low, upper], np.r_[lower, high], color=colour, linewidth=0.8)
    axes.hlines(median, boxes.x - boxes.width / 2, boxes.x + boxes.width / 2, color=colour, linewidth=1.4)
    axes.use_sticky_edges = False
    return axes.bar(boxes.x, upper - lower, boxes.width, lower, color=colour + "40", edgecolor=colour, linewidth=0.8)


def _draw_guide(axes: Axes, guide: Guide, dashes: tuple[float, ...], over_picture: bool) -> Any:
    if guide.end is not None:
        span = axes.axvspan if guide.axis == "x" else axes.axhspan
        return span(guide.start, guide.end, color=MUTED_COLOUR, alpha=0.16, linewidth=0, zorder=0.5)
    line = axes.axvline if guide.axis == "x" else axes.axhline
    halo = [withStroke(linewidth=2.2, foreground="white")] if over_picture else []
    return line(guide.start, color=INK, linewidth=0.8, dashes=dashes, path_effects=halo)


def _label_axis(axes: Axes, side: str, axis: Axis, size: tuple[float, float]) -> None:
    width, height = size
    ruler, length = (axes.xaxis, width - 0.5) if side == "x" else (axes.yaxis, height - 0.6)
    ruler.set_label_text(_wrapped(axis.title, int(length / _CHARACTER_WIDTH)))
    if axis.categories:
        count = len(axis.categories)
        room = int(0.8 * width / count / _CHARACTER_WIDTH)
        if side == "y":
            names = [_shortened(name, min(_LONGEST_CATEGORY, int(7 * width))) for name in axis.categories]
            ruler.set_ticks(range(count), names)
            ruler.set_tick_params(length=0)
        elif room >= 9 or max(map(len, axis.categories)) <= room:
            ruler.set_ticks(range(count), [_wrapped(name, room) for name in axis.categories])
        else:
            names = [_shortened(name, 20) for name in axis.categories]
            ruler.set_ticks(range(count), names, rotation=40, ha="right", rotation_mode="anchor")
        ends = axis.limits or (-0.6, count - 0.4)
        axes.set(**{f"{side}lim": ends if side == "x" else ends[::-1]})
        return
    if axis.limits is not None:
        axes.set(**{f"{side}lim": axis.limits})
    if axis.log:
        low, high = sorted(ruler.get_view_interval())
        decades = np.log10(high / low) if low > 0 else np.inf
        if decades < 1:
            ruler.set_ticks(_round_numbers(low, high, min(0.45 / length, 0.25) if side == "x" else 0.08))
            ruler.set_minor_locator(NullLocator())
        else:
            ruler.set_major_locator(LogLocator(subs=(1, 2, 5) if decades < 2 else (1,)))
        # Matplotlib's own labels for logarithmic axes are mathtext, which is switched off.
        ruler.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.6g}"))
        ruler.set_minor_formatter(NullFormatter())
    elif side == "x":
        ruler.set_major_locator(MaxNLocator(max(round(1.7 * length), 3), steps=(1, 2, 5, 10), min_n_ticks=3))


def _round_numbers(low: float, high: float, apart: float) -> list[float]:
    """Ticks for a short logarithmic axis, at least the share `apart` of its length from one another."""
    ticks: list[float] = []
    for tick in MaxNLocator(8, steps=(1, 2, 5, 10)).tick_values(low, high):
        if low <= tick <= high and (not ticks or tick / ticks[-1] >= (high / low) ** apart):
            ticks.append(tick)
    return ticks


def _add_legend(figure: Figure, handles: list[Any], labels: list[str], width: float) -> None:
    """Below the axes, where it can never hide data."""
    entries = {label: handle for label, handle in zip(labels, handles, strict=True) if label}
    if not entries:
        return
    names = [_wrapped(label, int((width - 0.4) / _CHARACTER_WIDTH), 2) for label in entries]
    widths = np.array([0.36 + 0.93 * _CHARACTER_WIDTH * max(map(len, name.split("\n"))) for name in names])
    columns = len(names)
    while columns > 1 and sum(column.max() for column in np.array_split(widths, columns)) > width:
        columns -= 1
    figure.legend(list(entries.values()), names, loc="outside lower center", ncols=columns)
