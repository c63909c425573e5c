"""Giving cells the data of a corrected reading, while they keep their names, groups and settings."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from meinhardt_gui.contours.tracing import Extraction
from meinhardt_gui.estimation.catalogue import fields_in
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.readers.options import ReadOptions
from meinhardt_gui.recording import Recording, Source

if TYPE_CHECKING:
    from meinhardt_gui.gui.importing.batch import Opened


def entered_calibration(recording: Recording) -> dict[str, Any]:
    """The calibration that the user gave, which a new reading must not lose."""
    return {
        option: getattr(recording, option)
        for option in ("contour_length", "frame_interval")
        # A value with a reason was worked out or only accepted, and may change with the reading.
        if (decision := recording.decisions.get(option)) and decision.source is Source.USER and not decision.reason
    }


def reading_options(cell: Cell) -> ReadOptions:
    """The options that give the cell as it is now."""
    return replace(cell.options, **entered_calibration(cell.recording))


def with_reading_redone(project: Project, ids: Sequence[str], readings: Sequence["Opened"]) -> Project:
    redone: dict[str, Cell] = {}
    for reading in readings:
        # A file can hold several cells. They are told by name, and those that have lost theirs by order.
        cells = [cell for cell in project.cells if Path(cell.recording.provenance.path) == reading.source]
        by_name = {recording.name: recording for recording in reading.recordings}
        taken = {cell.recording.name for cell in cells}
        unclaimed = (recording for recording in reading.recordings if recording.name not in taken)
        for cell in cells:
            if recording := by_name.get(cell.recording.name) or next(unclaimed, None):
                redone[cell.id] = _with_data(cell, recording).edited(options=reading.options)
    return project.mapped(ids, lambda cell: redone.get(cell.id, cell))


def with_outline_redone(project: Project, cell_id: str, extractions: Sequence[Extraction]) -> Project:
    """The first extraction takes the cell's place. Any others are cells that the user picked as well."""
    cell = project.cell(cell_id)
    if cell is None or not extractions:
        return project
    first, *others = extractions
    recording = first.recording.calibrated(
        **{
            option: value
            for option, value in entered_calibration(cell.recording).items()
            if option not in entered_calibration(first.recording)
        }
    )
    project = project.mapped([cell_id], lambda old: _with_data(old, recording).edited(tracing=first.tracing))
    return project.added(project.new_cell(each.recording, tracing=each.tracing, group=cell.group) for each in others)


def _with_data(cell: Cell, recording: Recording) -> Cell:
    before = cell.recording
    same_axes = (before.values.shape, before.first_frame) == (recording.values.shape, recording.first_frame)
    # A frame's number means the same in a movie that is outlined again, and a place on the contour may not.
    stale = {"frames": None} | {name: None for name, each in fields_in().items() if each.kind == "place"}
    settings = cell.settings if same_axes else cell.settings.changed(stale)
    return cell.edited(recording=_named_like(before, recording), settings=settings)


def _named_like(before: Recording, recording: Recording) -> Recording:
    """With the names that the user gave the channels, and the same one on show, if they are the same channels."""
    old, new = ({each.channel: name for name, each in one.maps.items()} for one in (before, recording))
    if old.keys() != new.keys():
        return recording
    maps = [replace(each, name=old[each.channel]) for each in recording.maps.values()]
    renamed = replace(recording, signal=maps[0].name, other_maps=tuple(maps[1:]))
    return renamed.showing(before.signal) if len(maps) > 1 else renamed
