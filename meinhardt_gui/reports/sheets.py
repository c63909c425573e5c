"""A project's results, unrounded, for spreadsheets."""

from collections.abc import Sequence
from dataclasses import replace

from meinhardt_gui.charts import Entry, Table
from meinhardt_gui.estimation.fit import Quantity
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.project.results import result_table
from meinhardt_gui.reports.document import SOFTWARE
from meinhardt_gui.reports.provenance import CALIBRATION, calibration_source, file_name, provenance_rows

Unread = Sequence[tuple[str, str]]
"""The name of each input that could not be read, and why."""

_ORIGIN = ("File", "SHA-256", "Source of contour length", "Source of frame interval", "Settings", "Software")


def results_sheet(project: Project, unread: Unread) -> Table:
    """The window's result table with each cell's provenance, since a CSV report has no other place for it."""
    table = result_table(project)
    columns = (*table.columns, *_ORIGIN)
    rows = [(*row, *_origin(cell)) for row, cell in zip(table.rows, project.views, strict=True)]
    for name, error in unread:
        known = {"Cell": file_name(name), "File": file_name(name), "Verdict": "error", "Reasons": error}
        rows.append(tuple({**known, "Software": SOFTWARE}.get(column) for column in columns))
    return replace(table, columns=columns, rows=tuple(rows))


def details_sheet(cells: Sequence[Cell]) -> Table:
    who = _headings(cells)
    rows = tuple(
        (
            *(cell.name, cell.recording.signal)[: len(who)],
            figure.label,
            figure.value,
            *_ends(figure),
            figure.unit,
            figure.meaning,
        )
        for cell in cells
        for figure in _figures(cell)
        if figure.value is not None and not figure.absence
    )
    return Table("Further figures", (*who, "Figure", "Value", "Low", "High", "Unit", "Meaning"), rows)


def mechanisms_sheet(cells: Sequence[Cell]) -> Table:
    who = _headings(cells)
    rows: tuple[tuple[Entry, ...], ...] = tuple(
        (
            *(cell.name, cell.recording.signal)[: len(who)],
            each.name,
            each.weight,
            each.log_evidence,
            each.diffusivity,
            *each.interval,
            cell.estimate.unit,
            each.drive,
        )
        for cell in cells
        if cell.estimate
        for each in cell.estimate.mechanisms
    )
    columns = *who, "Mechanism", "Share of the evidence", "Log evidence", "D", "Low", "High", "Unit", "Drive"
    return Table("Mechanisms of each cell", columns, rows)


def provenance_sheet(cells: Sequence[Cell]) -> Table:
    rows = tuple((cell.name, label, text) for cell in cells for label, text in provenance_rows(cell))
    return Table("Provenance", ("Cell", "Item", "Value"), rows)


def _headings(cells: Sequence[Cell]) -> tuple[str, ...]:
    return ("Cell", "Channel") if any(cell.recording.probe for cell in cells) else ("Cell",)


def _origin(cell: Cell) -> tuple[Entry, ...]:
    origin = cell.recording.provenance
    sources = (calibration_source(cell, option) for option in CALIBRATION)
    return file_name(origin.path), origin.sha256, *sources, dict(provenance_rows(cell))["Settings"], SOFTWARE


def _ends(figure: Quantity) -> tuple[Entry, Entry]:
    return figure.interval or (None, None)


def _figures(cell: Cell) -> tuple[Quantity, ...]:
    if (estimate := cell.estimate) is None:
        return ()
    bound, raw = (
        "What the recording supports, where it does not fix D.",
        "For repeating published work, whatever the verdict.",
    )
    return (
        Quantity("lower_bound", "Lower bound of D", estimate.lower_bound, estimate.unit, meaning=bound),
        Quantity("upper_bound", "Upper bound of D", estimate.upper_bound, estimate.unit, meaning=bound),
        Quantity("raw", "The method's raw figure", estimate.raw_diffusivity, estimate.unit, estimate.raw_interval, raw),
        *estimate.quantities,
    )
