"""QuimP's text files: nodes (.snQP), settings (.paQP) and statistics (.stQP.csv)."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.readers.limits import check_bytes
from meinhardt_gui.readers.quimp.nodes import Nodes, QuimpCell
from meinhardt_gui.readers.tables.encoding import decoded

NODE_COLUMNS = 15
OLD_NODE_COLUMNS = 7
"""Before QuimP 11 there was one channel, without the place where it was measured."""


@dataclass(frozen=True)
class Settings:
    pixel_size: float | None = None
    frame_interval: float | None = None
    nodes_name: str = ""


def companion(folder: Path, name: str) -> Path | None:
    """The file of that name in any letter case, since these files travel between systems."""
    if (folder / name).is_file():
        return folder / name
    return next((path for path in folder.iterdir() if path.name.lower() == name.lower() and path.is_file()), None)


def read_settings(path: Path) -> Settings:
    lines = [line for line in _lines(path) if line]
    try:
        if lines[0].startswith("#p"):
            return Settings(_number(lines[5]), _number(lines[6]), re.split(r"[/\\]", lines[3])[-1])
    except (IndexError, ValueError):
        pass
    raise InputError(f"{path.name} is not a whole QuimP settings file: lines 6 and 7 should hold the calibration.")


def read_statistics(path: Path) -> tuple[Settings, Array | None]:
    """The calibration and each frame's perimeter in pixels. Whatever is unreadable is left out."""
    lines = _lines(path)
    scale = re.search(r"# Scale: *(\d+\.?\d*(?:E-?\d+)?) .*interval: *(\d+\.?\d*)", "\n".join(lines[:10]))
    if scale is None or float(scale[1]) <= 0:
        return Settings(), None
    perimeters: list[float] = []
    for line in lines:
        if line.startswith("#") and perimeters:
            break
        if found := re.match(r"\d+,(?:[^,]*,){6}(\d+\.?\d*),", line):
            perimeters.append(float(found[1]) / float(scale[1]))
    return Settings(float(scale[1]), float(scale[2])), np.array(perimeters) if any(perimeters) else None


def settings_beside(folder: Path, stem: str) -> Settings:
    """The calibration of the cell whose files are named `stem`, from whichever companion is there."""
    if path := companion(folder, f"{stem}.paQP"):
        return read_settings(path)
    if path := companion(folder, f"{stem}.stQP.csv"):
        return read_statistics(path)[0]
    return Settings()


def read_cell(path: Path, monitor: Monitor = UNWATCHED) -> QuimpCell:
    """The cell of a .snQP or a .paQP file, read together with the other one."""
    if path.suffix.lower() == ".paqp":
        settings = read_settings(path)
        nodes = companion(path.parent, f"{path.stem}.snQP") or companion(path.parent, settings.nodes_name)
        if nodes is None:
            raise InputError(f"It holds only QuimP's settings. Put {path.stem}.snQP in the same folder.")
    else:
        settings, nodes = settings_beside(path.parent, path.stem), path
    return QuimpCell(read_nodes(nodes, monitor), settings.pixel_size, settings.frame_interval)


def read_nodes(path: Path, monitor: Monitor = UNWATCHED) -> list[Nodes]:
    outlines: list[Nodes] = []
    lines = _lines(path)
    frame, at = 1, 0
    widths = [NODE_COLUMNS, OLD_NODE_COLUMNS]
    while at < len(lines):
        line = lines[at]
        at += 1
        if numbered := re.match(r"#\s*Frame\s+(\d+)", line, re.IGNORECASE):
            frame = int(numbered[1])
        elif line and not line.startswith("#"):
            monitor.report(at / len(lines), "Reading QuimP's nodes")
            try:
                count = int(line)
                table = np.array([row.replace(",", ".").split() for row in lines[at : at + count]], dtype=float)
                if table.shape not in [(count, each) for each in widths]:
                    raise ValueError
            except ValueError:
                raise InputError(
                    f"{path.name} is cut short or damaged in frame {frame}: line {at} should give a number of nodes, "
                    f"with a line of {widths[0]} numbers for each. Copy or export it again."
                ) from None
            outlines.append(Nodes.from_columns(frame, table, table[:, 6::3]))
            frame, at, widths = frame + 1, at + count, [table.shape[1]]
    if not outlines:
        raise InputError(f"{path.name} holds no QuimP outlines.")
    return outlines


def _lines(path: Path) -> list[str]:
    check_bytes(path.stat().st_size)
    return [line.strip() for line in decoded(path.read_bytes()).splitlines()]


def _number(text: str) -> float:
    # QuimP formats numbers in the computer's locale.
    return float(text.replace(",", "."))
