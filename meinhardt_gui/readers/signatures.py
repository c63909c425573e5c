"""A file's first bytes, and what to say of those that belong to no format that is read."""

import zipfile
from pathlib import Path

from meinhardt_gui.errors import InputError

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


def first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(512)


def zip_names(path: Path) -> list[str]:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise InputError("It is a workbook or ZIP archive that is cut short or damaged. Copy it again.") from None


def refuse_foreign(path: Path, head: bytes) -> None:
    """Raises InputError for an empty file, and for kinds that are known not to hold a kymograph."""
    if not head:
        raise InputError("It is empty (0 bytes). Copy or save it again.")
    if head.startswith(b"PK"):
        raise InputError(_explain_zip(zip_names(path)))
    for starts, explanation in _OTHERS.items():
        if head.startswith(starts) and (starts[0] != b"GIF8" or b"\0" in head):
            raise InputError(explanation)


def _explain_zip(names: list[str]) -> str:
    if any(name.lower().endswith(".roi") for name in names):
        return _OUTLINES
    if names and all(name.endswith(".npy") for name in names):
        return "It is a NumPy archive (.npz). Save the kymograph alone, with numpy.save."
    return "It is a ZIP archive that holds no movie. Unpack it, and open the files in it."
