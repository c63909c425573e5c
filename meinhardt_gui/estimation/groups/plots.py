"""The forest plot and the dot plot of a measure, one of each for every scale that its cells are on."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from meinhardt_gui.charts import Array, Axis, Chart, Series, Style
from meinhardt_gui.estimation.groups.measure import GroupSummary, Measure, Observation, Scale
from meinhardt_gui.estimation.groups.pooling import Interval
from meinhardt_gui.estimation.groups.tables import under_mechanism
from meinhardt_gui.formatting import percent

# The interval of two cells can span many decades; drawn in full it would squeeze every cell into one spot.
FARTHEST_DRAWN = 4.0
# With more cells than this nobody looks one up by name, and in order of size they show their distribution.
MOST_UNSORTED = 40
SWARM_HALF_WIDTH = 0.2
MEAN_OFFSET = 0.3


def forest_charts(measure: Measure) -> Iterator[Chart]:
    for scale in _plotted(measure):
        summaries = measure.on(scale)
        count = sum(summary.pooled.count for summary in summaries)
        crowded = count > MOST_UNSORTED
        # Rows get thinner as they get more, and a diamond needs room.
        room = [""] * (count // MOST_UNSORTED)
        limits, cut = _limits(summaries, measure.log, with_cell_intervals=True)
        rows: list[str] = []
        series: list[Series] = []
        for summary in summaries:
            if rows:
                rows.append("")
            colour, cells = _colour(measure, summary), list(summary.observations)
            if crowded:
                cells.sort(key=_place)
            for style in dict.fromkeys(_style(cell, "left triangles") for cell in cells):
                chosen = [(row, cell) for row, cell in enumerate(cells) if _style(cell, "left triangles") == style]
                x, y = np.array([(_place(cell), len(rows) + row) for row, cell in chosen], dtype=np.float64).T
                ends = _ends([cell.interval for _, cell in chosen], limits)
                series.append(Series("", x, y, style, x_interval=ends, colour=colour))
            rows += [cell.name for cell in cells] + room
            mean, row = np.array([_mean_place(summary)]), np.array([float(len(rows))])
            style, ends = "left triangles" if summary.bounded else "diamonds", _ends([summary.pooled.interval], limits)
            series.append(Series(summary.label, mean, row, style, x_interval=ends, colour=colour))
            rows += [f"{summary.label}: {'bound' if summary.bounded else 'mean'} of {summary.pooled.count}", *room]
        yield Chart(
            _key("forest", measure, scale),
            _title(f"{measure.name} of each cell and group", measure, scale),
            Axis(measure.name, scale.unit, log=measure.log, limits=limits),
            Axis("", categories=tuple(rows)),
            tuple(series),
            caption=f"Each cell and each group's {measure.mean_name} (diamond), with {percent(measure.level)} "
            f"intervals.{_remarks(summaries, cut)}",
        )


def dot_charts(measure: Measure) -> Iterator[Chart]:
    for scale in _plotted(measure):
        summaries = measure.on(scale)
        limits, cut = _limits(summaries, measure.log, with_cell_intervals=False)
        series: list[Series] = []
        along = np.log if measure.log else np.asarray
        for column, summary in enumerate(summaries):
            cells, colour = summary.observations, _colour(measure, summary)
            values = np.minimum([_place(cell) for cell in cells], limits[1])
            x = column + _swarm(along(values) / np.ptp(along(np.array(limits))))
            styles = [_style(cell, "down triangles") for cell in cells]
            for style in dict.fromkeys(styles):
                chosen = np.array(styles) == style
                series.append(Series("", x[chosen], values[chosen], style, colour=colour))
            place, mean = np.array([column + MEAN_OFFSET]), np.array([_mean_place(summary)])
            style = "down triangles" if summary.bounded else "diamonds"
            series.append(Series("", place, mean, style, _ends([summary.pooled.interval], limits), colour=colour))
        sizes = ", ".join(str(summary.pooled.count) for summary in summaries)
        yield Chart(
            _key("dots", measure, scale),
            _title(f"{measure.name} by group", measure, scale),
            Axis("", categories=tuple(summary.label for summary in summaries)),
            Axis(measure.name, scale.unit, log=measure.log, limits=limits),
            tuple(series),
            caption=f"One dot a cell (n = {sizes}). The diamond is the group's {measure.mean_name} with its "
            f"{percent(measure.level)} interval.{_remarks(summaries, cut)}",
        )


def _place(cell: Observation) -> float:
    """An upper bound is drawn at the bound, since its best value may be 0 and means little."""
    return cell.upper_bound or cell.value


def _mean_place(summary: GroupSummary) -> float:
    return summary.upper_bound or summary.pooled.mean


def _style(cell: Observation, bound: Style) -> Style:
    return bound if cell.upper_bound else "open points" if cell.caution else "points"


def _plotted(measure: Measure) -> list[Scale]:
    """A lone cell on a scale of its own is in the tables, but has nothing to be plotted beside."""
    first, others = measure.scales[:1], measure.scales[1:]
    return [*first, *(scale for scale in others if sum(each.pooled.count for each in measure.on(scale)) > 1)]


def _swarm(heights: Array, dot: float = 0.035) -> Array:
    """Sideways offsets that keep dots apart when their heights, as shares of the axis, are within `dot`."""
    offsets = np.zeros(len(heights))
    order = np.argsort(heights)
    start = 0
    while start < len(order):
        end = int(np.searchsorted(heights[order], heights[order[start]] + dot))
        count = end - start
        half_width = min(0.03 * (count - 1), SWARM_HALF_WIDTH)
        places = np.linspace(-half_width, half_width, count)
        offsets[order[start:end]] = places[np.argsort(np.abs(places), kind="stable")]
        start = end
    return offsets


def _limits(summaries: Sequence[GroupSummary], log: bool, with_cell_intervals: bool) -> tuple[Interval, bool]:
    """The range of the axis, and whether an interval runs beyond it."""
    cells: list[Observation] = [cell for summary in summaries for cell in summary.observations]
    values = [place for place in (*map(_place, cells), *map(_mean_place, summaries)) if place < math.inf] or [1.0]
    ends = [end for summary in summaries for end in summary.pooled.interval or ()]
    if with_cell_intervals:
        ends += [end for cell in cells for end in cell.interval or ()]
    low, high = min(values + ends), max(values + ends)
    if log:
        shown = max(low, min(values) / FARTHEST_DRAWN), min(high, max(values) * FARTHEST_DRAWN)
        margin = max((shown[1] / shown[0]) ** 0.05, 1.05)
        limits = shown[0] / margin, shown[1] * margin
    else:
        size = (max(values) - min(values)) or max(map(abs, values)) or 1.0
        shown = max(low, min(values) - FARTHEST_DRAWN * size), min(high, max(values) + FARTHEST_DRAWN * size)
        margin = 0.05 * ((shown[1] - shown[0]) or size)
        limits = shown[0] - margin, shown[1] + margin
    return limits, low < limits[0] or high > limits[1]


def _ends(intervals: Sequence[Interval | None], limits: Interval) -> tuple[Array, Array]:
    """Cut at the axis, since neither 0 on a log axis nor infinity can be drawn."""
    low, high = np.array([interval or (math.nan, math.nan) for interval in intervals]).clip(*limits).T
    return low, high


def _remarks(summaries: Sequence[GroupSummary], cut: bool) -> str:
    cells = [cell for summary in summaries for cell in summary.observations]
    bounds = any(cell.upper_bound for cell in cells) or any(summary.bounded for summary in summaries)
    remarks = (
        (" Open dots have the verdict caution.", any(cell.caution and not cell.upper_bound for cell in cells)),
        (" Triangles are upper bounds: D lies between zero and there.", bounds),
        (" Some intervals run beyond the axis.", cut),
    )
    return under_mechanism(summaries) + "".join(remark for remark, applies in remarks if applies)


def _colour(measure: Measure, summary: GroupSummary) -> int | None:
    return None if not summary.group and len(measure.groups) > 1 else measure.groups.index(summary.group)


def _key(kind: str, measure: Measure, scale: Scale) -> str:
    index = measure.scales.index(scale)
    return f"{kind}-{measure.measurand.key}" + (f"-{index + 1}" if index else "")


def _title(title: str, measure: Measure, scale: Scale) -> str:
    return f"{title} ({measure.label(scale)})" if len(_plotted(measure)) > 1 else title
