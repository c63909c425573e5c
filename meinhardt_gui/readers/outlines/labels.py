"""Labels saved by NumPy: a plain array, or the masks within Cellpose's _seg.npy. Nothing is ever unpickled."""

import math
import pickletools
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.lib import format as npy

from meinhardt_gui.errors import InputError
from meinhardt_gui.movie import Image
from meinhardt_gui.readers.limits import check_bytes

_NUMBERS = ("BININT", "BININT1", "BININT2")


def read_labels(path: Path) -> Image:
    """Frames x height x width."""
    try:
        with path.open("rb") as file:
            read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
            if read_header(file)[2].hasobject:
                check_bytes(path.stat().st_size)
                labels = _cellpose_masks(file)
            else:
                labels = np.load(path, mmap_mode="r", allow_pickle=False)
    except (InputError, OSError):
        raise
    except Exception as error:  # The header is parsed as Python, which fails in many ways.
        raise InputError("It is cut short or damaged, and cannot be read as a NumPy array. Save it again.") from error
    labels = labels.squeeze()
    if labels.dtype.kind not in "iufb" or labels.ndim not in (2, 3):
        raise InputError("It is not an array of labels, which has a picture of whole numbers for each frame.")
    return labels.reshape(-1, *labels.shape[-2:])


def _cellpose_masks(file: BinaryIO) -> Image:
    """The pickle's instructions are only listed, never carried out. After "masks" come a shape and then its bytes."""
    is_reached = by_columns = False
    numbers: list[int] = []
    shape: list[int] = []
    for instruction, value, _ in pickletools.genops(file):
        if not is_reached:
            is_reached = value == "masks"
        elif instruction.name in _NUMBERS and isinstance(value, int):
            numbers.append(value)
        elif instruction.name in ("TUPLE2", "TUPLE3") and len(numbers) > 3 and not shape:
            shape = numbers[-int(instruction.name[-1]) :]
        elif instruction.name in ("NEWTRUE", "NEWFALSE"):
            by_columns = instruction.name == "NEWTRUE"
        elif shape and isinstance(value, bytes | bytearray):
            size, spare = divmod(len(value), math.prod(shape))
            if spare or size not in (1, 2, 4, 8):
                break
            return np.frombuffer(value, f"<u{size}").reshape(shape, order="F" if by_columns else "C")
    raise InputError(
        "It holds pickled Python objects, which are not safe to open, and no Cellpose masks were found among them. "
        "Save the labels as a plain array, or as TIFF or PNG."
    )
