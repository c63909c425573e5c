"""A cell's maps one above the other, and what goes with what."""

from collections.abc import Sequence
from dataclasses import replace

from meinhardt_gui.charts import Table
from meinhardt_gui.estimation.edge.correlation import correlation_table
from meinhardt_gui.estimation.edge.maps import SIGNED, map_names
from meinhardt_gui.progress import Monitor
from meinhardt_gui.project.correlations import cell_correlations
from meinhardt_gui.project.model import Cell
from meinhardt_gui.reports.document import Block, Figures, Section, in_pairs
from meinhardt_gui.reports.pictures import map_chart


def maps_sections(cell: Cell, label: str = "") -> list[Section]:
    """None for a cell that has only one map."""
    recording = cell.recording
    names = [name for name in map_names(recording) if name in recording.channels or name in SIGNED]
    if len(names) < 2:
        return []
    maps = [map_chart(recording, name, cell.settings.frames, cell.look_of(name)) for name in names]
    correlations = [
        replace(each.chart, caption=f"{each.sentence} {each.evidence} {each.chart.caption}")
        for each in cell_correlations(cell)
        if each.curve
    ]
    blocks: list[Block] = [Figures(pair, 1.6) for pair in in_pairs(maps)]
    blocks += [Figures(pair, 1.9) for pair in in_pairs(correlations)]
    return [
        Section(f"Maps and timing of {cell.name}", tuple(blocks), label, "one page" if len(blocks) < 5 else "new page")
    ]


def correlation_sheet(cells: Sequence[Cell], monitor: Monitor) -> Table:
    rows = []
    for index, cell in enumerate(cells):
        monitor.report(index / len(cells), "Correlating the maps")
        rows += [(cell.name, each) for each in cell_correlations(cell) if each.curve]
    return correlation_table(rows, "Cell", "Cross-correlations")
