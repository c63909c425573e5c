"""Giving cells the data of a corrected reading, while they keep their names, groups and settings."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from meinhardt_gui.contours.outlines import Extraction
from meinhardt_gui.kymograph import Kymograph, Source
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.readers.options import ReadOptions

if TYPE_CHECKING:
    from meinhardt_gui.gui.importing.batch import Opened


def entered_calibration(kymograph: Kymograph) -> dict[str, Any]:
    """The calibration that the user gave, which a new reading must not lose."""
    return {
        option: getattr(kymograph, option)
        for option in ("contour_length", "frame_interval")
        # A value with a reason was worked out or only accepted, and may change with the reading.
        if (decision := kymograph.decisions.get(option)) and decision.source is Source.USER and not decision.reason
    }


def reading_options(cell: Cell) -> ReadOptions:
    """The options that give the cell as it is now."""
    return replace(cell.options, **entered_calibration(cell.kymograph))


def with_reading_redone(project: Project, ids: Sequence[str], readings: Sequence["Opened"]) -> Project:
    redone: dict[str, Cell] = {}
    for reading in readings:
        # A file can hold several cells. They are told by name, and those that have lost theirs by order.
        cells = [cell for cell in project.cells if Path(cell.kymograph.provenance.path) == reading.source]
        by_name = {kymograph.name: kymograph for kymograph in reading.kymographs}
        taken = {cell.kymograph.name for cell in cells}
        unclaimed = (kymograph for kymograph in reading.kymographs if kymograph.name not in taken)
        for cell in cells:
            if kymograph := by_name.get(cell.kymograph.name) or next(unclaimed, None):
                redone[cell.id] = _with_data(cell, kymograph).edited(options=reading.options)
    return project.mapped(ids, lambda cell: redone.get(cell.id, cell))


def with_outline_redone(project: Project, cell_id: str, extractions: Sequence[Extraction]) -> Project:
    """The first extraction takes the cell's place. Any others are cells that the user picked as well."""
    cell = project.cell(cell_id)
    if cell is None or not extractions:
        return project
    first, *others = extractions
    kymograph = first.kymograph.calibrated(
        **{
            option: value
            for option, value in entered_calibration(cell.kymograph).items()
            if option not in entered_calibration(first.kymograph)
        }
    )
    project = project.mapped([cell_id], lambda old: _with_data(old, kymograph).edited(outlines=first.outlines))
    return project.added(project.new_cell(each.kymograph, outlines=each.outlines, group=cell.group) for each in others)


def _with_data(cell: Cell, kymograph: Kymograph) -> Cell:
    before = cell.kymograph
    same_axes = (before.values.shape, before.first_frame) == (kymograph.values.shape, kymograph.first_frame)
    settings = cell.settings if same_axes else replace(cell.settings, frames=None, front=None)
    return cell.edited(kymograph=kymograph, settings=settings)
