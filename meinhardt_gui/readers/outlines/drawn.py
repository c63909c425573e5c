"""Outlines as another program left them, and sorting them into cells when it did not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.geometry import ring_of, signed_area

# A cell that is away for longer than this many frames may be confused with another that has taken its place.
LONGEST_ABSENCE = 20


@dataclass(frozen=True, eq=False)
class Drawn:
    cells: Sequence[Mapping[int, Array]]
    """For each cell, its (x, y) points in pixels on each frame that has an outline, counted from 1."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    pixel_size: float | None = None
    are_open: bool = False
    """Whether they are lines along a stretch of membrane, which go round no cell."""


def linked(frames: Mapping[int, Sequence[Array]]) -> list[dict[int, Array]]:
    """Join each outline to the nearest one before it. Label numbers are not trusted: many tools renumber each frame."""
    if all(len(outlines) <= 1 for outlines in frames.values()):
        only = {frame: outlines[0] for frame, outlines in sorted(frames.items()) if outlines}
        return [only] if only else []
    cells: list[dict[int, Array]] = []
    latest: dict[int, tuple[int, Array, float]] = {}
    for frame in sorted(frames):
        latest = {cell: seen for cell, seen in latest.items() if frame - seen[0] <= LONGEST_ABSENCE}
        shapes = [(points.mean(axis=0), np.sqrt(abs(signed_area(ring_of(points))) / np.pi)) for points in frames[frame]]
        pairs = sorted(
            (distance + 0.1 * size * (frame - when), cell, index)
            for cell, (when, place, size) in latest.items()
            for index, (centre, radius) in enumerate(shapes)
            if (distance := float(np.hypot(*(centre - place)))) < size + radius and 0.5 < radius / size < 2
        )
        owners: dict[int, int] = {}
        for _, cell, index in pairs:
            if index not in owners and cell not in owners.values():
                owners[index] = cell
        for index, points in enumerate(frames[frame]):
            if index not in owners:
                owners[index] = len(cells)
                cells.append({})
            cells[owners[index]][frame] = points
            latest[owners[index]] = frame, *shapes[index]
    return cells


def held_still(outlines: Sequence[Array], n_frames: int) -> Drawn:
    warning = "The same outline was used on every frame, which is right only if the cell does not move."
    return Drawn([dict.fromkeys(range(1, n_frames + 1), points) for points in outlines], warnings=(warning,))
