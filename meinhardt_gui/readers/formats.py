"""The table of formats, and choosing from it: by what a file starts with, since names can mislead, then by its name."""

from collections.abc import Iterable
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from meinhardt_gui.errors import InputError
from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers import image_formats, quimp_formats, roi_formats, table_formats
from meinhardt_gui.readers.channels import with_every_channel
from meinhardt_gui.readers.checksum import files_under
from meinhardt_gui.readers.declaration import Format
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.lookalikes import lookalike
from meinhardt_gui.readers.movies import (
    archive,
    frames,
    imaris,
    leica,
    metamorph,
    ngff,
    nikon,
    olympus,
    tiff,
    video,
    zeiss,
)
from meinhardt_gui.readers.movies.sequence import FRAME_SUFFIXES, open_picture
from meinhardt_gui.readers.movies.stack import MOVIES, Stack
from meinhardt_gui.readers.signatures import first_bytes, refuse_foreign, unread_format
from meinhardt_gui.readers.table_formats import read_pasted as read_pasted
from meinhardt_gui.recording import Recording


def _open_zip(path: Path, resources: ExitStack, monitor: Monitor) -> list[Stack]:
    place = archive.unpacked(path, _zipped_suffixes(), resources, monitor)
    if not place.is_dir() or ngff.OME_ZARR.passes(place):
        stacks = open_stacks(place, resources, monitor)
    elif frames.movies_in(place, trusting=True):
        stacks = frames.open_folder(place, resources, monitor, trusting=True)
    else:
        stacks, seen = [], set()
        for file in files_under(place):
            if file not in seen and tiff.TIFF_MOVIE.names(file):
                stacks += [each for each in tiff.open_tiff(file, resources, monitor) if not each.elsewhere]
                seen |= {member for each in stacks for member in each.members}
    return [replace(stack, members=()) for stack in stacks]


def _zipped_suffixes() -> list[str]:
    return [suffix.lower() for suffix in movie_suffixes() if suffix not in ZIP.suffixes]


# It is declared here because it may hold any other movie of the table.
ZIP = Format(
    name="Zipped movie",
    families=(MOVIES,),
    suffixes=(".zip",),
    test=lambda path: archive.holds_movie(path, _zipped_suffixes()),
    open_movie=_open_zip,
    unpacks=True,
)

FORMATS: tuple[Format, ...] = (
    tiff.TIFF_MOVIE,
    nikon.ND2,
    leica.LIF,
    zeiss.CZI,
    tiff.LSM,
    tiff.STK,
    metamorph.INDEX,
    imaris.IMS,
    olympus.OIF,
    olympus.OIR,
    video.VIDEO,
    ZIP,
    ngff.OME_ZARR,
    frames.FOLDER,
    table_formats.TEXT,
    table_formats.WORKBOOK,
    table_formats.NUMPY,
    image_formats.TIFF,
    image_formats.PNG,
    image_formats.JPEG,
    quimp_formats.NODES,
    quimp_formats.MAP,
    quimp_formats.QCONF,
    table_formats.MATLAB,
    table_formats.MATLAB_4,
    roi_formats.ROI,
    roi_formats.ROI_SET,
)
"""Movies are tried before the rest. Where two formats fit a file equally, the earlier one reads it."""


def recording_suffixes() -> list[str]:
    return _suffixes(each for each in FORMATS if each.read)


def movie_suffixes() -> list[str]:
    return _suffixes(each for each in FORMATS if each.open_movie)


def outline_suffixes() -> list[str]:
    return _suffixes(each for each in FORMATS if each.read_outlines or each.holds_masks)


def suffixes_by_family() -> dict[str, list[str]]:
    """The filters of the dialog that opens recordings and movies."""
    families: dict[str, list[Format]] = {}
    for each in FORMATS:
        if (each.read or each.open_movie) and not each.is_folder:
            for family in each.families or (each.name,):
                families.setdefault(family, []).append(each)
    return {family: _suffixes(members) for family, members in families.items()}


def recording_format(path: Path) -> Format:
    """The format of a file that is not a movie. What nothing else claims or refuses is tried as a text table."""
    head = first_bytes(path)
    if head and (explanation := unread_format(path)):
        raise InputError(explanation)
    formats = [each for each in FORMATS if each.read]
    for each in formats:
        if head.startswith(each.starts) and each.passes(path):
            return each
    refuse_foreign(path, head)
    named = [each for each in formats if each.names(path)]
    for each in named:
        if not each.starts and each.passes(path):
            return each
    for each in named:
        if each.starts and not each.may_be_text and (b"\0" in head or len(head) < 8):
            raise InputError(f"It does not start as a {each.name} file does, so it is damaged or misnamed.")
    return table_formats.TEXT


def read_kymographs(path: Path, draft: Draft) -> list[Recording]:
    """One for each cell in a file that is not a movie."""
    found = recording_format(path)
    if explanation := lookalike(path):
        raise InputError(explanation)
    assert found.read is not None
    draft.format = found.name
    # Absurd numbers in a damaged file end as missing values, and need no second warning from NumPy.
    with np.errstate(all="ignore"):
        return with_every_channel(partial(found.read, path), draft)


def movie_format(path: Path, but: Format | None = None) -> Format | None:
    """The format of a file or folder that holds a time-lapse. Whatever is wrong with it is left for its reader."""
    return next((each for each in _movie_candidates(path) if each is not but and _passes_quietly(each, path)), None)


def open_stacks(path: Path, resources: ExitStack, monitor: Monitor) -> list[Stack]:
    """The series of a movie, or the one picture of a file that could be a frame."""
    candidates = _movie_candidates(path)
    # Masks and damaged movies fail every test, and are then opened as their name says.
    last_resort = next((each for each in reversed(candidates) if each.names(path)), None)
    for each in candidates:
        if each.open_movie and (each is last_resort or _passes_quietly(each, path)):
            stacks = each.open_movie(path, resources, monitor)
            return [replace(stack, format=stack.format or each.name) for stack in stacks]
    if path.suffix.lower() in FRAME_SUFFIXES:
        return [open_picture(path, resources)]
    if explanation := unread_format(path):
        raise InputError(explanation)
    known = ", ".join(movie_suffixes())
    raise InputError(f"It is not a movie. Movies are {known} files, or folders of numbered frames.")


def outline_format(path: Path) -> Format | None:
    """The format of a file of drawn outlines, by its test or else its name. Any other file is tried as masks."""
    formats = (each for each in FORMATS if each.read_outlines)
    return next((each for each in formats if (each.test or each.names)(path)), None)


def _movie_candidates(path: Path) -> list[Format]:
    """Those that the first bytes point to, then those that the suffix does, then those for any folder."""
    head, is_folder = b"", False
    with suppress(OSError):
        is_folder = path.is_dir()
        head = first_bytes(path) if path.is_file() else b""
    formats = [each for each in FORMATS if each.open_movie and each.is_folder == is_folder]
    named = sorted((each for each in formats if each.names(path)), key=lambda each: not each.suffixes)
    return [each for each in formats if head.startswith(each.starts)] + named


def _passes_quietly(candidate: Format, path: Path) -> bool:
    try:
        return candidate.passes(path)
    except Exception:  # The format libraries raise all kinds of exception on a damaged file.
        return False


def _suffixes(formats: Iterable[Format]) -> list[str]:
    return list(dict.fromkeys(suffix for each in formats if not each.is_folder for suffix in each.suffixes))
