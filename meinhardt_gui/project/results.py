"""The table of every cell's result, for the window and the reports alike."""

from meinhardt_gui.charts import Entry, Table
from meinhardt_gui.formatting import percent
from meinhardt_gui.project.model import Cell, Project


def result_table(project: Project) -> Table:
    """One row a cell, in the project's order. Units stand in the headings if all cells share them."""
    cells = project.cells
    unit, unit_column = _shared([cell.recording.diffusivity_unit for cell in cells], "Unit of D")
    time, time_column = _shared([cell.recording.time_unit for cell in cells], "Unit of time")
    levels = {cell.settings.level for cell in cells} or {project.settings.level}
    level, level_column = (percent(min(levels)), ()) if len(levels) == 1 else ("Interval", ("Level",))

    def row(cell: Cell) -> tuple[Entry, ...]:
        estimate, recording = cell.estimate, cell.recording
        time_to_turn = (estimate.repolarisation_time or None) if estimate else None
        return (
            cell.name,
            cell.group,
            estimate.diffusivity if estimate else None,
            *(estimate.interval if estimate and estimate.interval else (None, None)),
            *(recording.diffusivity_unit for _ in unit_column),
            *(percent(cell.settings.level) for _ in level_column),
            str(estimate.verdict) if estimate else "error" if cell.error else "waiting",
            time_to_turn,
            *(recording.time_unit for _ in time_column),
            *("" if time_to_turn is None else "no" if cell.turns_briefly else "yes" for _ in lasting_column),
            *(recording.true_diffusivity for _ in truth_column),
            cell.settings.method.label,
            *cell.frames,
            recording.n_positions,
            recording.contour_length,
            recording.frame_interval,
            cell.exclusion or "",
            cell.note,
            " ".join((*(estimate.warnings if estimate else ()), cell.error)).strip(),
        )

    simulated = any(cell.recording.true_diffusivity is not None for cell in cells)
    truth_column = ("True D (µm²/s)",) if simulated else ()
    lasting_column = ("Lasting turn",) if any(cell.turns_briefly for cell in cells) else ()
    columns = (
        *("Cell", "Group", f"D{unit}", f"{level} low{unit}", f"{level} high{unit}", *unit_column, *level_column),
        *("Verdict", f"Time to repolarisation{time}", *time_column, *lasting_column, *truth_column, "Method"),
        *("First frame", "Last frame", "Positions", "Contour length (µm)", "Frame interval (s)"),
        *("Excluded because", "Note", "Reasons"),
    )
    return Table("Results", columns, tuple(map(row, cells)))


def _shared(units: list[str], heading: str) -> tuple[str, tuple[str, ...]]:
    """The unit for a heading, or else the heading of a column that gives each row's."""
    if len(set(units)) > 1:
        return "", (heading,)
    return f" ({units[0]})" if units else "", ()
