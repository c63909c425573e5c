"""What kind of file this is, from its first bytes."""

import zipfile
from enum import Enum
from pathlib import Path

from meinhardt_gui.errors import InputError


class Kind(Enum):
    TEXT = "Text table"
    WORKBOOK = "Workbook"
    NUMPY = "NumPy array"
    MATLAB = "MATLAB file"
    TIFF = "TIFF"
    RASTER = "PNG or JPEG"


_STARTS = {
    Kind.TIFF: (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
    Kind.RASTER: (b"\x89PNG", b"\xff\xd8\xff"),
    Kind.NUMPY: (b"\x93NUMPY",),
    Kind.MATLAB: (b"MATLAB 5", b"MATLAB 7"),
    Kind.WORKBOOK: (b"\xd0\xcf\x11\xe0",),
}
_OUTLINES = "It holds ImageJ outlines (ROIs) and no intensities. Open the movie, and choose this file as its outlines."
_PICKLES = (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05")
_MARKUP = (b"<!DOCTYPE", b"<!doctype", b"<html", b"<?xml", b"<svg")
_OTHERS = {
    (b"Iout",): _OUTLINES,
    (b"%PDF",): "It is a PDF document. Open the table or the TIFF behind the figure.",
    (b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!", b"BZh", b"\xfd7zXZ"): "It is a compressed archive. Unpack it first.",
    _PICKLES: "It is a Python pickle, which is not safe to open. Save it as CSV.",
    (b"\x89HDF",): "It is an HDF5 file. Save the kymograph as CSV, NPY or TIFF.",
    (b"GIF8", b"RIFF", b"BM"): "It is a kind of picture or video that is not read here. Save it as TIFF from Fiji.",
    (b"version https://git-lfs",): "It is only a Git LFS pointer to the real file. Download the file itself.",
    _MARKUP: "It is a web page or XML, not a table. Save the data as CSV.",
}
_NEVER_TEXT = {".tif": "TIFF", ".tiff": "TIFF", ".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG", ".npy": "NumPy"}


def file_kind(path: Path) -> Kind:
    """Raises InputError for an empty file, and for kinds that are known not to hold a kymograph."""
    with path.open("rb") as file:
        head = file.read(512)
    suffix = path.suffix.lower()
    if not head:
        raise InputError("It is empty (0 bytes). Copy or save it again.")
    for kind, starts in _STARTS.items():
        if head.startswith(starts):
            return kind
    if head.startswith(b"PK"):
        return _zip_kind(path)
    for starts, explanation in _OTHERS.items():
        if head.startswith(starts) and (starts[0] != b"GIF8" or b"\0" in head):
            raise InputError(explanation)
    # MATLAB's oldest format has no signature, and its -ascii files are plain text.
    if suffix == ".mat" and b"\0" in head:
        return Kind.MATLAB
    if suffix in _NEVER_TEXT and (b"\0" in head or len(head) < 8):
        raise InputError(f"It does not start as a {_NEVER_TEXT[suffix]} file does, so it is damaged or misnamed.")
    return Kind.TEXT


def _zip_kind(path: Path) -> Kind:
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise InputError("It is a workbook or ZIP archive that is cut short or damaged. Copy it again.") from None
    if "content.xml" in names or any(name.startswith("xl/") for name in names):
        return Kind.WORKBOOK
    if any(name.lower().endswith(".roi") for name in names):
        raise InputError(_OUTLINES)
    if names and all(name.endswith(".npy") for name in names):
        raise InputError("It is a NumPy archive (.npz). Save the kymograph alone, with numpy.save.")
    raise InputError("It is a ZIP archive that holds no movie. Unpack it, and open the files in it.")
