"""QuimP's formats. They are text with no signature, and so are known by their names."""

from collections.abc import Iterable
from pathlib import Path

from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.declaration import Format
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.matlab import read_variables
from meinhardt_gui.readers.outlines.drawn import Drawn
from meinhardt_gui.readers.quimp import maps
from meinhardt_gui.readers.quimp.matlab import find_structs, struct_cell
from meinhardt_gui.readers.quimp.nodes import QuimpCell, cell_kymograph
from meinhardt_gui.readers.quimp.qconf import qconf_kymographs, read_qconf
from meinhardt_gui.readers.quimp.text import read_cell
from meinhardt_gui.readers.tables.text import read_text
from meinhardt_gui.recording import Recording

QUIMP = "QuimP files"


def matlab_outlines(path: Path, n_frames: int, monitor: Monitor) -> Drawn:
    return _drawn(map(struct_cell, find_structs(read_variables(path))))


def _drawn(cells: Iterable[QuimpCell]) -> Drawn:
    outlines = [{nodes.frame: nodes.points for nodes in cell.outlines if nodes.usable} for cell in cells]
    return Drawn([cell for cell in outlines if cell])


def _read_nodes(path: Path, draft: Draft) -> list[Recording]:
    return [cell_kymograph(read_cell(path, draft.monitor), draft)]


def _read_map(path: Path, draft: Draft) -> list[Recording]:
    return [maps.text_map_kymograph(maps.channel_file(path, draft), draft)]


NODES = Format(
    name="QuimP nodes",
    families=(QUIMP,),
    suffixes=(".paQP", ".snQP"),
    read=_read_nodes,
    read_grid=read_text,
    read_outlines=lambda path, n_frames, monitor: _drawn([read_cell(path, monitor)]),
)
MAP = Format(name="QuimP map", families=(QUIMP,), suffixes=(".maQP",), read=_read_map, read_grid=read_text)
QCONF = Format(
    name="QuimP QCONF",
    families=(QUIMP,),
    suffixes=(".QCONF",),
    read=qconf_kymographs,
    read_grid=read_text,
    read_outlines=lambda path, n_frames, monitor: _drawn(configured.cell for configured in read_qconf(path)),
)
