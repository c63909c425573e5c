"""Choosing the reader for a file."""

from pathlib import Path

import numpy as np

from meinhardt_gui.kymograph import Kymograph
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.matlab import read_variables
from meinhardt_gui.readers.quimp.matlab import struct_kymographs
from meinhardt_gui.readers.saved import saved_kymograph


def read_kymographs(path: Path, draft: Draft) -> list[Kymograph]:
    if path.suffix.lower() == ".mat":
        return struct_kymographs(read_variables(path), draft)
    lines = path.read_text(encoding="utf-8").splitlines()
    comments = [line.lstrip("# ") for line in lines if line.startswith("#")]
    return [saved_kymograph(np.loadtxt(lines, delimiter=","), comments, draft)]


DATA_SUFFIXES = frozenset({".csv", ".mat"})
IMAGE_SUFFIXES = frozenset({".tif"})


def recording_name(path: Path) -> str:
    return path.stem
