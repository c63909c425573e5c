"""ImageJ's formats for outlines: one ROI, or the ROI Manager's zip of them."""

import zipfile
from pathlib import Path

from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.declaration import Format
from meinhardt_gui.readers.outlines.drawn import Drawn
from meinhardt_gui.readers.outlines.rois import read_rois


def _read(path: Path, n_frames: int, monitor: Monitor) -> Drawn:
    return read_rois(path, n_frames)


def _holds_rois(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return any(name.lower().endswith(".roi") for name in archive.namelist())


ROI = Format(name="ImageJ ROI", suffixes=(".roi",), read_outlines=_read)
ROI_SET = Format(name="ImageJ ROI set", suffixes=(".zip",), test=_holds_rois, read_outlines=_read)
