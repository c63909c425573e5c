"""TIFF stacks, ImageJ hyperstacks and the microscopes' kinds of TIFF. In a palette TIFF the index is the intensity."""

import math
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from meinhardt_gui.errors import InputError
from meinhardt_gui.movie import TRUTH_KEY, Image
from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.declaration import Format
from meinhardt_gui.readers.images.calibration import tiff_calibration
from meinhardt_gui.readers.movies.ome import JPEG_COMPRESSIONS, continuations, open_set
from meinhardt_gui.readers.movies.stack import MOVIES, Place, Stack, picture_at

if TYPE_CHECKING:
    from tifffile import TiffFile, TiffPageSeries

# Fewer unlabelled pages than this are taken for the channels of one picture.
FEWEST_PLAIN_FRAMES = 5
UNLABELLED_AXES = "IQ"
Z_AS_FRAMES = "The file calls its pictures z slices. They were read as frames: make sure that it is a time-lapse."


def holds_frames(path: Path) -> bool:
    with _opened(path) as tiff, ExitStack() as resources:
        if min(tiff.pages.first.imagelength, tiff.pages.first.imagewidth) == 1:
            return False
        if tiff.is_imagej and not (tiff.is_ome or tiff.is_micromanager):
            # From the description alone, so that a movie cut short is not mistaken for a single picture.
            described = tiff.imagej_metadata or {}
            slices = described.get("images", 1) // described.get("channels", 1)
            return bool(described.get("frames", 1) > 1 or slices >= FEWEST_PLAIN_FRAMES)
        return any(
            stack.size("T") > 1 or any(stack.size(axis) >= FEWEST_PLAIN_FRAMES for axis in "Z" + UNLABELLED_AXES)
            for stack in _stacks(tiff, path, resources)
            if min(stack.size("Y"), stack.size("X")) > 1
        )


def open_tiff(path: Path, resources: ExitStack, monitor: Monitor) -> list[Stack]:
    return [with_time_axis(stack) for stack in open_pictures(path, resources)]


def open_pictures(path: Path, resources: ExitStack) -> list[Stack]:
    """The series with their axes as stored."""
    return _stacks(resources.enter_context(_opened(path)), path, resources)


def _opened(path: Path) -> "TiffFile":
    import tifffile

    tiff = tifffile.TiffFile(path)
    if tiff.is_micromanager or (tiff.is_metaseries and tiff.pages.is_multipage):
        # tifffile would join Micro-Manager's stage positions, and take a MetaSeries stack for one picture of an STK.
        tiff.close()
        return tifffile.TiffFile(path, is_mmstack=False, is_stk=False)
    return tiff


def _stacks(tiff: "TiffFile", path: Path, resources: ExitStack) -> list[Stack]:
    if stacks := open_set(tiff, path, resources):
        return [_with_depth_warning(stack) for stack in stacks]
    # The second series of an LSM holds thumbnails.
    stacks = [_stack(tiff, series, index) for index, series in enumerate(tiff.series[: 1 if tiff.is_lsm else None])]
    if tiff.is_ndtiff:
        stacks = [replace(stack, members=tuple(continuations(path))) for stack in stacks]
    promised = 0 if tiff.is_ome else (tiff.imagej_metadata or {}).get("images", 0)
    if not stacks or sum(series.size // series.keyframe.size for series in tiff.series) < promised:
        raise InputError("It ends before its last frame, so it was not saved or copied whole. Copy it again.")
    first = stacks[0]
    if len(stacks) > 1 and not tiff.is_ome and set(first.sizes) <= set("YXS"):
        # A script that appends one frame at a time leaves a series for each.
        alike = [stack for stack in stacks if stack.sizes == first.sizes]
        if len(alike) == len(stacks):
            sizes = {"I": len(stacks), **first.sizes}
            return [replace(first, sizes=sizes, read=lambda place: stacks[place.get("I", 0)].read(place))]
    return stacks


def _stack(tiff: "TiffFile", series: "TiffPageSeries", index: int) -> Stack:
    shape, page = series.shape, series.keyframe
    # An array saved with no description has the same unlabelled axis twice, and the second is its channels.
    axes = series.axes.replace("QQQ", "QZC").replace("QQ", "QC")
    paged = next(count for count in range(len(shape)) if math.prod(shape[count:]) <= page.size)
    start = series.dataoffset

    def read(place: Place) -> Image | None:
        number = int(np.ravel_multi_index([place.get(axis, 0) for axis in axes[:paged]], shape[:paged])) if paged else 0
        block: Any
        if start is not None:
            # ImageJ describes only the first page of a stack over 4 GB, but lays all of them end to end.
            tiff.filehandle.seek(start + number * page.nbytes)
            block = tiff.filehandle.read_array(tiff.byteorder + series.dtype.char, page.size)
        elif (stored := series[number]) is None:
            return None
        else:
            block = _page_values(stored, tiff)
        return picture_at(block.reshape(shape[paged:]), axes[paged:], place)

    calibration = tiff_calibration(tiff, index)
    described = tiff.imagej_metadata or {}
    truth = None
    with suppress(KeyError, ValueError):
        truth = float(described[TRUTH_KEY])

    def stamps(place: Place) -> list[float]:
        times = calibration.frame_times
        if "T" not in axes[:paged] or len(times) != math.prod(shape[:paged]):
            return (
                list(times)
                if len(times) == (shape[axes.index("T")] if "T" in axes else math.prod(shape[:paged]))
                else []
            )
        own = tuple(slice(None) if axis == "T" else place.get(axis, 0) for axis in axes[:paged])
        return list(np.reshape(times, shape[:paged])[own])

    stack = Stack(
        sizes=dict(zip(axes, shape, strict=True)),
        read=read,
        format=f"{calibration.maker or ('OME-TIFF' if tiff.is_ome else 'TIFF')} movie",
        name=series.name if len(tiff.series) > 1 and not tiff.is_lsm else "",
        channel_names=calibration.channel_names,
        pixel_size=calibration.pixel_size,
        pixel_height=calibration.pixel_height,
        frame_interval=calibration.frame_interval,
        stamps=stamps,
        lossy=page.compression in JPEG_COMPRESSIONS,
        true_diffusivity=truth,
    )
    is_spaced = calibration.frame_interval is None and 0.01 < described.get("spacing", 0) != 1
    return _with_depth_warning(stack) if tiff.is_ome or calibration.maker or is_spaced else stack


def _with_depth_warning(stack: Stack) -> Stack:
    is_z_stack = stack.size("Z") > 1 and stack.size("T") == 1
    return replace(stack, warnings=(*stack.warnings, Z_AS_FRAMES)) if is_z_stack else stack


def _page_values(page: Any, tiff: "TiffFile") -> Image:
    """An OME series may go on in other files, which are opened only while they are read."""
    handle = page.parent.filehandle
    if page.parent is tiff or not handle.closed:
        return page.asarray()
    handle.open()
    try:
        return page.asarray()
    finally:
        handle.close()


def with_time_axis(stack: Stack) -> Stack:
    """Time is often stored as slices or as plain pages."""
    axis = next((axis for axis in "T" + UNLABELLED_AXES + "Z" if stack.size(axis) > 1), "T")
    if axis == "T":
        return stack
    return replace(stack.renamed(axis, "T"), notes=(f"The stack's {stack.size(axis)} slices were read as frames.",))


def _format(name: str, *suffixes: str) -> Format:
    return Format(name=name, families=(MOVIES,), suffixes=suffixes, test=holds_frames, open_movie=open_tiff)


TIFF_MOVIE = _format("TIFF movie", ".tif", ".tiff")
LSM = _format("Zeiss LSM movie", ".lsm")
STK = _format("MetaMorph stack", ".stk")
SUFFIXES = (*TIFF_MOVIE.suffixes, *LSM.suffixes, *STK.suffixes)
