"""Bringing a project from an earlier version of the format up to this one. Keys that it lacks have their defaults."""

import re
from dataclasses import replace

import numpy as np

from meinhardt_gui.contours.tracing import FrameStatus
from meinhardt_gui.estimation.repolarisation import TIME, repolarisation
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.estimation.settings import chosen_frames
from meinhardt_gui.estimation.stimulus import FROM_START, NEVER, NOT_LASTING
from meinhardt_gui.geometry import evenly_spaced, perimeter, points_of, ring_of
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.recording import UNNAMED, Recording, Source


def migrated(project: Project, version: int, written_by: str) -> Project:
    if version < 2:
        project = replace(project, cells=tuple(_from_version_1(cell, written_by) for cell in project.cells))
    if version < 3:
        project = replace(
            project, cells=tuple(replace(cell, recording=_with_guesses(_numbered(cell))) for cell in project.cells)
        )
    return project


def _with_guesses(recording: Recording) -> Recording:
    """A guess that was accepted passed for the user's own value, but for the start of its reason."""
    start = "Accepted in the preview. "
    accepted = {
        option: replace(decision, source=Source.ACCEPTED, reason=decision.reason.removeprefix(start))
        for option, decision in recording.decisions.items()
        if decision.reason.startswith(start)
    }
    return replace(recording, decisions={**recording.decisions, **accepted})


def _numbered(cell: Cell) -> Recording:
    """A channel's number was in its name, or only in how the file was read."""

    def number(name: str) -> int | None:
        return int(found[1]) if (found := re.fullmatch(r"Channel (\d{1,4})", name)) else None

    recording = cell.recording
    read = cell.tracing.movie.channel if cell.tracing else cell.options.channel
    channel = number(recording.signal) or read or 1
    signal = f"Channel {channel}" if recording.signal == UNNAMED and channel > 1 else recording.signal
    others = tuple(replace(each, channel=number(each.name)) for each in recording.other_maps)
    return replace(recording, channel=channel, signal=signal, other_maps=others)


def _from_version_1(cell: Cell, written_by: str) -> Cell:
    estimate = cell.estimate and replace(_with_time(cell.estimate, cell.recording), made_by=written_by, revision=1)
    return replace(cell, recording=_with_outlines(cell), estimate=estimate)


def _with_time(estimate: Estimate, recording: Recording) -> Estimate:
    """The time to repolarisation was no quantity yet, and whether it lasts was worked out each time it was shown."""
    recording = chosen_frames(recording, estimate.settings)
    found = repolarisation(recording, estimate.settings.threshold, estimate.front)
    time = estimate.repolarisation_time
    absence = NEVER if time is None else FROM_START if time == 0 else ""
    doubt = "" if absence or found.lasting_time == found.time else NOT_LASTING
    meaning = f"When the new front first reaches the threshold, from the first frame analysed. {found.chart.caption}"
    quantity = TIME.of(recording, time, meaning=meaning, absence=absence, doubt=doubt)
    return replace(estimate, quantities=(*estimate.quantities, quantity))


def _with_outlines(cell: Cell) -> Recording:
    """Only a movie's outlines were kept, in pixels. They start at position zero, as a recording's do."""
    recording, tracing = cell.recording, cell.tracing
    if tracing is None or (tracing.first_frame, len(tracing.points)) != (recording.first_frame, recording.n_frames):
        return recording
    rings = {int(row): ring_of(tracing.points[row]) for row in np.flatnonzero(tracing.status == FrameStatus.FOUND)}
    if not rings:
        return recording
    scale = recording.length / np.median([perimeter(ring) for ring in rings.values()])
    outlines = np.full((*recording.values.shape, 2), np.nan, dtype=np.float32)
    for row, ring in rings.items():
        outlines[row] = scale * points_of(evenly_spaced(ring, recording.n_positions))
    return replace(recording, outlines=outlines)
