"""QuimP's .QCONF file: JSON with the outlines of every cell in a movie, and their maps once analysed."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.geometry import Ring, arc_fractions, ring_of
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.limits import check_bytes
from meinhardt_gui.readers.quimp.nodes import (
    NO_FLUORESCENCE,
    Nodes,
    QuimpCell,
    attach_outlines,
    calibrate,
    cell_kymograph,
)
from meinhardt_gui.recording import Recording


@dataclass(frozen=True, eq=False)
class ConfiguredCell:
    cell: QuimpCell
    maps: dict[int, Array]
    """The fluorescence maps that were made, by channel number."""
    coordinates: Ring | None
    """Where their values lie, in pixels, if the file says so."""

    def outlines_of_map(self, columns: int) -> Ring | None:
        return self.cell.outlines_of_map(columns) if self.coordinates is None else self.coordinates


def read_qconf(path: Path) -> list[ConfiguredCell]:
    check_bytes(path.stat().st_size)
    try:
        content = json.loads(path.read_bytes())["obj"]
        movie = content["BOAState"]["boap"]
        calibration = float(movie["imageScale"]), float(movie["imageFrameInterval"])
        tracked = (content.get("ECMMState") or {}).get("oHs") or []
        analysed = content.get("QState") or []
        cells = []
        for index, drawn in enumerate(content["BOAState"]["nest"]["sHs"]):
            shapes = tracked[index]["outlines"] if index < len(tracked) else drawn["finalSnakes"]
            first = int(tracked[index].get("startFrame", 1)) if index < len(tracked) else _first_frame(drawn, movie)
            outlines = [_nodes(frame, shape) for frame, shape in enumerate(shapes, first) if shape]
            analysis = analysed[index] if index < len(analysed) else {}
            cells.append(ConfiguredCell(QuimpCell(outlines, *calibration), _maps(analysis), _coordinates(analysis)))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path.name} is cut short, or is not a QuimP .QCONF file. Save it from QuimP again."
        ) from error
    return cells


def qconf_kymographs(path: Path, draft: Draft) -> list[Recording]:
    draft.format = "QuimP QCONF"
    cells = read_qconf(path)
    recordings = []
    for index, configured in enumerate(cells):
        cell, own = configured.cell, draft.for_cell(f"cell {index}" if len(cells) > 1 else "")
        if configured.maps:
            channel = own.pick("channel", "channel", dict.fromkeys(configured.maps, ""))
            own.first_frame = cell.outlines[0].frame if cell.outlines else 1
            calibrate(own, cell.perimeters, cell.pixel_size, cell.frame_interval)
            values = own.found_channels(configured.maps, channel)
            attach_outlines(own, configured.outlines_of_map(values.shape[1]), cell.perimeters, values)
            recordings.append(own.finish(values))
        elif any(np.isfinite(nodes.intensities).any() for nodes in cell.outlines):
            recordings.append(cell_kymograph(cell, own))
    if not recordings:
        raise InputError(NO_FLUORESCENCE)
    return recordings


def _first_frame(drawn: dict[str, Any], movie: dict[str, Any]) -> int:
    """A cell's outlines are stored from the frame where it was first drawn, unless there is a slot for each frame."""
    return 1 if len(drawn["finalSnakes"]) == movie.get("FRAMES") else int(drawn.get("startFrame", 1))


def _nodes(frame: int, shape: dict[str, Any]) -> Nodes:
    # The head is the first node, and is stored apart from the rest.
    nodes = [shape["head"]] if isinstance(shape.get("head"), dict) else []
    nodes += [node for node in shape["Elements"] if not (nodes and node["point"] == nodes[0]["point"])]
    points = np.array([(node["point"]["x"], node["point"]["y"]) for node in nodes], dtype=float).reshape(-1, 2)
    with np.errstate(invalid="ignore"):
        places = (
            [node["coord"] for node in nodes]
            if all("coord" in node for node in nodes)
            else arc_fractions(ring_of(points))
        )
    origins = [node.get("fCoord", 0.0) for node in nodes]
    intensities = [[channel["intensity"] for channel in node.get("fluores", ())] for node in nodes]
    columns = np.column_stack([places, points, origins]).astype(float)
    return Nodes.from_columns(frame, columns, np.array(intensities, dtype=float))


def _coordinates(analysis: dict[str, Any]) -> Ring | None:
    x, y = (np.array(analysis.get(key) or (), dtype=float) for key in ("xMap", "yMap"))
    return x + 1j * y if x.ndim == 2 and x.shape == y.shape and x.any() else None


def _maps(analysis: dict[str, Any]) -> dict[int, Array]:
    channels = enumerate(analysis.get("fluoMaps") or (), 1)
    maps = {number: np.array(item["map"], dtype=float) for number, item in channels if item and item.get("enabled")}
    return {number: values for number, values in maps.items() if values.ndim == 2 and values.size}
