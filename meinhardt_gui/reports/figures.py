"""Save any Chart as a figure for publication, or as the numbers behind it."""

import io
import os
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from meinhardt_gui.charts import Axis, Chart, Entry, Heatmap, Table
from meinhardt_gui.files import replacing
from meinhardt_gui.reports.spreadsheets import checked_suffix, write_csv

CHART_FORMATS = {
    ".svg": "SVG drawing",
    ".pdf": "PDF figure",
    ".png": "PNG picture",
    ".tif": "TIFF picture",
    ".csv": "Numbers as CSV",
}

_RESOLUTION = 600
_ROW_HEIGHT = 0.17
_LARGEST_SIDE_IN_PIXELS = 16000
_BOX_PARTS = ("low whisker", "lower quartile", "median", "upper quartile", "high whisker")


@dataclass(frozen=True)
class Style:
    """The size of a figure in mm, and of its text in points. Without a height, one that suits the chart is taken."""

    width: float = 120.0
    height: float | None = None
    font: str = "DejaVu Sans"
    font_size: float = 7.5

    def inches(self, chart: Chart) -> tuple[float, float]:
        width = self.width / 25.4
        return width, self.height / 25.4 if self.height else chart_height(chart, width) + 0.25


USUAL_STYLE = Style()


def save_chart(chart: Chart, path: str | os.PathLike[str], style: Style = USUAL_STYLE) -> None:
    """Write SVG, PDF, PNG, TIFF or CSV, as the suffix says."""
    suffix = checked_suffix(path, CHART_FORMATS, "A plot")
    if suffix == ".csv":
        write_csv(chart_table(chart), path)
        return
    content = render_chart(chart, suffix.removeprefix("."), style=style)
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def render_chart(
    chart: Chart,
    file_format: str = "png",
    size: tuple[float, float] | None = None,
    resolution: int = _RESOLUTION,
    titled: bool = True,
    style: Style = USUAL_STYLE,
) -> bytes:
    """The bytes of a "png", "tif", "svg" or "pdf" file, `size` inches wide and high, at `resolution` dots an inch."""
    from meinhardt_gui.reports.drawing import drawn

    size = size or style.inches(chart)
    content = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(file_format)
    with drawn(chart, size, titled, style.font, style.font_size) as figure:
        dots = min(resolution, _LARGEST_SIDE_IN_PIXELS / max(size))
        more: dict[str, Any] = (
            {"pil_kwargs": {"compression": "tiff_lzw"}} if file_format == "tif" else {"metadata": undated}
        )
        figure.savefig(content, format=file_format, dpi=dots, **more)
    return content.getvalue()


def chart_height(chart: Chart, width: float) -> float:
    """A height in inches that suits a chart of this width: a forest plot grows with its rows."""
    if chart.y.categories:
        return 0.85 + _ROW_HEIGHT * max(len(chart.y.categories), 4)
    if chart.heatmap is not None:
        return min(0.55 * width, 2.5)
    return min(0.72 * width, 3.1)


def chart_table(chart: Chart) -> Table:
    """The numbers drawn: a heatmap as a matrix, and anything else as one row a point."""
    if (heatmap := chart.heatmap) is not None:
        table = _heatmap_table(chart, heatmap)
        if heatmap.overlay is None:
            return table
        over = _heatmap_table(chart, replace(heatmap, label="Overlay", values=heatmap.overlay))
        rows_of_both = tuple((*row, *more[1:]) for row, more in zip(table.rows, over.rows, strict=True))
        return replace(table, columns=(*table.columns, *over.columns[1:]), rows=rows_of_both)
    rows: list[tuple[Entry, ...]] = []
    for series in chart.series:
        missing = np.full((2, len(series.x)), np.nan)
        ends = [end for interval in (series.x_interval, series.y_interval) for end in interval or missing]
        for x, y, *limits in np.column_stack([series.x, series.y, *ends]).tolist():
            rows.append((series.label, _on(chart.x, x), _on(chart.y, y), *limits))
    for boxes in chart.boxes:
        for x, summary in zip(boxes.x.tolist(), boxes.summary.tolist(), strict=True):
            for part, y in zip(_BOX_PARTS, summary, strict=True):
                rows.append((f"{boxes.label} {part}".strip(), _on(chart.x, x), y, *[np.nan] * 4))
    for guide in chart.guides:
        for value in (guide.start,) if guide.end is None else (guide.start, guide.end):
            place = (value, None) if guide.axis == "x" else (None, value)
            rows.append((guide.label or "Reference", *place, *[np.nan] * 4))
    x_title, y_title = chart.x.title or "x", chart.y.title or "y"
    columns = (
        "Series",
        x_title,
        y_title,
        *(f"{axis}, {end}" for axis in (x_title, y_title) for end in ("low", "high")),
    )
    kept = [index for index in range(7) if index < 3 or any(row[index] == row[index] for row in rows)]
    return Table(
        chart.title,
        tuple(columns[index] for index in kept),
        tuple(tuple(row[index] for index in kept) for row in rows),
        chart.caption,
    )


def _on(axis: Axis, value: float) -> Entry:
    """A category's name, also for a point that was nudged aside so as not to hide its neighbours."""
    if np.isfinite(value) and 0 <= round(value) < len(axis.categories):
        return axis.categories[round(value)]
    return value


def _heatmap_table(chart: Chart, heatmap: Heatmap) -> Table:
    def centres(edges: tuple[float, float], count: int) -> list[float]:
        step = (edges[1] - edges[0]) / count
        # Rounding against the step takes away the 1e-17 that would otherwise stand for zero.
        return np.round(edges[0] + step * (np.arange(count) + 0.5), 9 - int(np.log10(abs(step) or 1))).tolist()

    across, up = centres(heatmap.x_range, heatmap.values.shape[0]), centres(heatmap.y_range, heatmap.values.shape[1])
    columns = (chart.x.title, *(f"{heatmap.label} at {y + 0.0:.6g} {chart.y.unit}".strip() for y in up))
    rows = tuple((x + 0.0, *values) for x, values in zip(across, heatmap.values.tolist(), strict=True))
    return Table(chart.title, columns, rows, chart.caption)
