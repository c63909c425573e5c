"""The struct that QuimP's MATLAB reader makes of each cell."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.quimp.nodes import Nodes, QuimpCell, cell_kymograph
from meinhardt_gui.readers.units import unless_unset
from meinhardt_gui.recording import Recording, Source

INTERVAL_NAMES = ("delta_t", "dt", "frame_interval", "frameinterval")


def find_structs(variables: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Every QuimP cell among a file's variables, which the user is free to name."""
    found = []
    for value in variables.values():
        is_list = isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object and value.ndim)
        items = value if is_list else [value]
        found += [item for item in items if isinstance(item, dict) and {"outlines", "fluo"} <= item.keys()]
    return found


def struct_cell(struct: Mapping[str, Any]) -> QuimpCell:
    try:
        outlines, signals = struct["outlines"], struct["fluo"]
        if isinstance(outlines, np.ndarray) and outlines.dtype != object and outlines.ndim == 2:
            outlines, signals = [outlines], [signals]
        if len(signals) == 0:
            signals = [np.empty(0)] * len(outlines)
        numbers = np.ravel(struct.get("frames", ()))
        if len(numbers) != len(outlines):
            numbers = np.arange(len(outlines)) + (scalar(struct.get("startFrame")) or 1)
        frames = [_nodes(int(number), *parts) for number, *parts in zip(numbers, outlines, signals, strict=True)]
    except (ValueError, TypeError, IndexError, OverflowError) as error:
        raise InputError("Its QuimP outlines and fluorescence do not match. Export it from QuimP again.") from error
    return QuimpCell(frames, scalar(struct.get("PS")), scalar(struct.get("FI")))


def struct_kymographs(variables: Mapping[str, Any], draft: Draft) -> list[Recording]:
    draft.format = "QuimP MATLAB export"
    structs = find_structs(variables)
    recordings = []
    for index, struct in enumerate(structs, 1):
        cell, own = struct_cell(struct), draft.for_cell(f"cell {index}" if len(structs) > 1 else "")
        interval_beside(variables, unless_unset(cell.frame_interval), own)
        recordings.append(cell_kymograph(cell, own))
    return recordings


def interval_beside(variables: Mapping[str, Any], stored: float | None, draft: Draft) -> None:
    """Weigh a frame interval that the lab saved as a variable of its own against the `stored` one."""
    for name, value in variables.items():
        seconds = unless_unset(scalar(value)) if name.lower() in INTERVAL_NAMES else None
        if seconds is None:
            continue
        if stored is None:
            reason = f"No frame interval was set, so the file's variable {name} = {seconds:g} was taken as seconds."
            draft.found_interval(seconds, reason, Source.GUESS)
        elif abs(seconds / stored - 1) > 0.02:
            reason = f"QuimP's frame interval of {stored:g} s was used, but the file also has {name} = {seconds:g}."
            draft.found_interval(stored, reason, Source.GUESS)
        return


def scalar(value: Any) -> float | None:
    if isinstance(value, int | float | np.integer | np.floating):
        return float(value)
    return None


def _nodes(frame: int, outline: Any, signal: Any) -> Nodes:
    table, measured = np.asarray(outline, dtype=float), np.asarray(signal, dtype=float)
    if table.size == 0:
        table = np.empty((0, 4))
    intensities = np.full((len(table), 3), np.nan)
    if measured.size:
        channels = measured.reshape(len(table), -1, 3)[:, :, 0]
        intensities[:, : channels.shape[1]] = channels
    return Nodes.from_columns(frame, table, intensities)
