"""The table of every cell's result, for the window and the reports alike."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from meinhardt_gui.charts import Entry, Table
from meinhardt_gui.estimation.analysis import Measurand
from meinhardt_gui.estimation.fit import Quantity
from meinhardt_gui.estimation.repolarisation import TIME
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.estimation.stimulus import REPOLARISATION
from meinhardt_gui.formatting import percent
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.project.observations import measurands

Column = tuple[str, Sequence[Entry]]


def result_table(project: Project, brief: bool = False) -> Table:
    """One row for each channel of each cell, in order. Units stand in the headings if all cells share them.

    A `brief` one has no columns for repolarisation unless a cell has a stimulus or a time.
    """
    cells = project.views
    timed = not brief or any(
        cell.settings.of(REPOLARISATION).stimulated or (cell.estimate and cell.estimate.measured(TIME.key))
        for cell in cells
    )
    levels = {cell.settings.level for cell in cells} or {project.settings.level}
    level = percent(min(levels)) if len(levels) == 1 else "Interval"

    def column(heading: str, entry: Callable[[Cell], Entry]) -> Column:
        return heading, [entry(cell) for cell in cells]

    def estimated(entry: Callable[[Estimate], Any]) -> list[Any]:
        return [cell.estimate and entry(cell.estimate) for cell in cells]

    def quantities(main: bool) -> Iterator[Column]:
        for each in measurands(cells):
            if (each.rank == "main") == main and (timed or each != TIME):
                yield from _columns(each, estimated(partial(Estimate.quantity, key=each.key)), level)

    unit, unit_column = _shared([cell.recording.diffusivity_unit for cell in cells], "Unit of D")
    truth = column("True D (µm²/s)", lambda cell: cell.recording.true_diffusivity)
    method = column("Method", lambda cell: cell.used_settings.analysis.name)
    # Where methods differ, a D must not be read without its own.
    mixed = brief and len(set(method[1])) > 1
    columns = [
        column("Cell", lambda cell: cell.name),
        *[column("Channel", lambda cell: cell.recording.signal)] * any(project.probes),
        column("Group", lambda cell: cell.group),
        (f"D{unit}", estimated(lambda estimate: estimate.diffusivity)),
        *_ends(level, unit, estimated(lambda estimate: estimate.interval)),
        *unit_column,
        *[column("Level", lambda cell: percent(cell.settings.level))] * (len(levels) > 1),
        column("Verdict", _standing),
        *[method] * mixed,
        *[("Made by version", estimated(lambda estimate: estimate.made_by))] * bool(project.outdated),
        *quantities(main=True),
        *[truth] * any(value is not None for value in truth[1]),
        *[method] * (not mixed),
        column("First frame", lambda cell: cell.frames[0]),
        column("Last frame", lambda cell: cell.frames[1]),
        column("Positions", lambda cell: cell.recording.n_positions),
        column("Contour length (µm)", lambda cell: cell.recording.contour_length),
        column("Frame interval (s)", lambda cell: cell.recording.frame_interval),
        *quantities(main=False),
        column("Excluded because", lambda cell: cell.exclusion or ""),
        column("Note", lambda cell: cell.note),
        column(
            "Reasons", lambda cell: " ".join((*(cell.estimate.warnings if cell.estimate else ()), cell.error)).strip()
        ),
    ]
    headings, entries = zip(*columns, strict=True)
    return Table("Results", headings, tuple(zip(*entries, strict=True)))


def _standing(cell: Cell) -> str:
    return str(cell.estimate.verdict) if cell.estimate else "error" if cell.error else "waiting"


def _columns(measurand: Measurand, found: Sequence[Quantity | None], level: str) -> Iterator[Column]:
    name = measurand.label
    figures = [each or Quantity(measurand.key, name, None) for each in found]
    unit, unit_column = _shared([each.unit for each in figures], f"{name}, unit")
    yield name + unit, [each.measured for each in figures]
    if any(each.interval for each in figures):
        yield from _ends(f"{name}, {level}", unit, [each.interval for each in figures])
    yield from unit_column
    remarks = [each.absence or each.doubt for each in figures]
    if any(remarks):
        yield f"{name}, remark", remarks


def _ends(name: str, unit: str, intervals: Sequence[tuple[float, float] | None]) -> Iterator[Column]:
    for end, side in enumerate(("low", "high")):
        yield f"{name} {side}{unit}", [interval[end] if interval else None for interval in intervals]


def _shared(units: Sequence[str], heading: str) -> tuple[str, list[Column]]:
    """The unit for a heading, or else a column that gives each row's."""
    known = {unit for unit in units if unit}
    return ("", [(heading, units)]) if len(known) > 1 else ("".join(f" ({unit})" for unit in known), [])
