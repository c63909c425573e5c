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
    by_file = {reading.source: reading for reading in readings if reading.kymographs}

    def redo(cell: Cell) -> Cell:
        reading = by_file.get(Path(cell.kymograph.provenance.path))
        if reading is None:
            return cell
        # A file can hold several cells, which differ in their names.
        namesakes = [each for each in reading.kymographs if each.name == cell.kymograph.name]
        return _with_data(cell, (namesakes or reading.kymographs)[0]).edited(options=reading.options)

    return project.mapped(ids, redo)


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
