import struct
import tracemalloc
import zipfile
import zlib

import numpy as np
import pytest
import tifffile

from meinhardt_gui.errors import InputError
from meinhardt_gui.readers import limits
from tests.readers.samples import read, wave, written

SIDE = 20_000


def claims_too_much(path):
    """A small file whose header promises 400 million values."""
    if path.suffix == ".npy":
        with path.open("wb") as file:
            np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": (SIDE, SIDE)})
    elif path.suffix == ".png":
        header = b"IHDR" + struct.pack(">IIBBBBB", SIDE, SIDE, 8, 0, 0, 0, 0)
        path.write_bytes(
            b"\x89PNG\r\n\x1a\n\0\0\0\r" + header + struct.pack(">I", zlib.crc32(header)) + b"\0\0\0\0IDAT"
        )
    elif path.suffix == ".tif":
        tifffile.imwrite(path, np.zeros((2, 2), np.uint8), metadata=None)
        with tifffile.TiffFile(path, mode="r+b") as tiff:
            for tag in "ImageWidth", "ImageLength", "RowsPerStrip":
                tiff.pages.first.tags[tag].overwrite(SIDE)
    elif path.suffix == ".xlsx":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("xl/worksheets/sheet1.xml", '<worksheet><dimension ref="A1:ALL400000"/>')
    else:
        path.write_text("1," * SIDE + "\n" + "1\n" * SIDE, encoding="utf-8")


@pytest.mark.parametrize("suffix", [".npy", ".png", ".tif", ".xlsx", ".csv"])
def test_too_large_is_refused_before_allocating(tmp_path, suffix):
    claims_too_much(path := tmp_path / f"huge{suffix}")
    with pytest.raises(InputError, match="the limit is 50 million"):
        read(path)
    tracemalloc.start()
    with pytest.raises(InputError):
        read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10e6


def test_a_long_text_file_is_judged_by_its_start(tmp_path):
    path = written(tmp_path, wave(200, 200))
    with path.open("r+b") as file:
        file.truncate(10 * limits.MAX_VALUES)
    with pytest.raises(InputError, match="the limit is 50 million"):
        read(path)
