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
    (b"\x89HDF",): "It is an HDF5 file. Save a kymograph as CSV, NPY or TIFF, and a movie as OME-TIFF.",
    (b"GIF8", b"RIFF", b"BM"): "It is a kind of picture or video that is not read here. Save it as TIFF from Fiji.",
    (b"version https://git-lfs",): "It is only a Git LFS pointer to the real file. Download the file itself.",
    _MARKUP: "It is a web page or XML, not a table. Save the data as CSV.",
}
THROUGH_FIJI = (
    "Open it in Fiji with Plugins > Bio-Formats > Bio-Formats Importer, and save it with File > Save As > Tiff, "
    "which keeps its calibration."
)
_UNREAD = {
    "an Olympus cellSens file": ".vsi .ets",
    "an Olympus archive of OIR files": ".poir .mpoir",
    "a Zeiss AxioVision file": ".zvi",
    "a Leica file": ".lei .lof .xlef .xlif .lifext .scn",
    "a DeltaVision file": ".dv .r3d",
    "a 3i SlideBook file": ".sld .sldy .sldyz",
    "a Volocity file": ".mvd2 .acff .aisf .liff",
    "an Image Cytometry Standard file": ".ics .ids",
    "an Abberior Imspector file": ".obf .msr",
    "a Hamamatsu file": ".dcimg .cxd .naf",
    "an Andor file": ".sif",
    "a Princeton Instruments file": ".spe",
    "a Bio-Rad PIC file": ".pic",
    "an Image-Pro file": ".ipw",
    "an MRC file": ".mrc .mrcs",
    "an NRRD file": ".nrrd .nhdr",
    "a NIfTI or DICOM file": ".nii .dcm",
    "a kind of video": ".wmv .mpg .mpeg .webm .flv .gif",
}
_TIFFS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_STARTS = {
    ".tif .tiff .lsm .stk .png .jpg .jpeg .bmp": (*_TIFFS, b"\x89PNG", b"\xff\xd8\xff", b"BM"),
    ".nd2": (b"\xda\xce\xbe\x0a", b"\0\0\0\x0cjP"),
    ".lif": (b"\x70\0\0\0",),
    ".czi": (b"ZISRAW",),
    ".ims": (b"\x89HDF",),
    ".oib": (b"\xd0\xcf\x11\xe0",),
    ".oir": (b"OLYMPUSRAW",),
    ".avi": (b"RIFF",),
    ".mkv": (b"\x1aE\xdf\xa3",),
    ".mp4 .mov .m4v": (b"\0\0\0",),
}


def unread_format(path: Path) -> str | None:
    """What a microscope's file is that no reader opens, and how to convert it."""
    kind = next((kind for kind, suffixes in _UNREAD.items() if path.suffix.lower() in suffixes.split()), None)
    if path.name.lower().endswith((".companion.ome", ".ome.xml")):
        return "It is the description of an OME-TIFF set. Open one of the .ome.tif files beside it."
    if path.name in (".zattrs", ".zgroup", ".zarray", "zarr.json"):
        return "It is one file of an OME-Zarr store. Open the store's whole folder."
    return kind and f"It is {kind}, which Meinhardt does not read. {THROUGH_FIJI}"


def starts_as_named(suffix: str, head: bytes, size: int) -> bool:
    """Whether the first bytes of a picture or movie of `size` bytes suit its suffix."""
    if head.startswith(_TIFFS[:2]):
        return 8 <= int.from_bytes(head[4:8], "little" if head.startswith(b"II") else "big") < size
    starts = next((starts for suffixes, starts in _STARTS.items() if suffix.lower() in suffixes.split()), None)
    return starts is None or (head.startswith(starts) and any(head))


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
