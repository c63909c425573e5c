"""ImageJ's regions of interest: one .roi, or the ROI Manager's zip of them."""

import re
import struct
import zipfile
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.formatting import counted
from meinhardt_gui.geometry import ring_of, signed_area
from meinhardt_gui.readers.outlines.drawn import Drawn, held_still, linked

CLOSED_KINDS = ("POLYGON", "FREEHAND", "TRACED", "OVAL", "RECT")
OPEN_KINDS = ("LINE", "POLYLINE", "FREELINE")


def read_rois(path: Path, n_frames: int) -> Drawn:
    import roifile

    try:
        stored = roifile.roiread(path)
        rois = stored if isinstance(stored, list) else [stored]
        shapes = [(roi, _points(roi)) for roi in rois if roi.roitype.name in CLOSED_KINDS]
        lines = [(roi, _line(roi)) for roi in rois if roi.roitype.name in OPEN_KINDS]
    except (ValueError, TypeError, IndexError, RuntimeError, struct.error, zipfile.BadZipFile) as error:
        raise InputError("It is damaged, or is not an ImageJ ROI. Save it again from the ROI Manager.") from error
    shapes = [(roi, points) for roi, points in shapes if len(points) >= 3 and signed_area(ring_of(points)) != 0]
    if lines and not shapes:
        return _open_lines(lines, n_frames)
    if not shapes:
        raise InputError(
            "It holds only points, which go neither round a cell nor along its edge. "
            "Draw with ImageJ's polygon, freehand, oval or line tools."
        )
    skipped = len(rois) - len(shapes)
    notes = (f"{counted(skipped, 'open line')} among the ROIs left out.",) * (skipped > 0)
    numbers = _frame_numbers([roi for roi, _ in shapes])
    if len(set(numbers)) == 1 and len(shapes) == n_frames:
        numbers = list(range(1, n_frames + 1))
        notes += ("The ROIs carry no frame numbers, so they were taken one for each frame, in order.",)
    if len(set(numbers)) == 1:
        return held_still([points for _, points in shapes], n_frames)
    frames = defaultdict(list)
    for frame, (_, points) in zip(numbers, shapes, strict=True):
        if frame > 0:
            frames[frame].append(points)
    return Drawn(linked(frames), notes)


def _open_lines(lines: list[tuple[Any, Array]], n_frames: int) -> Drawn:
    """One line that moves, if most frames have exactly one. Otherwise each is measured on every frame."""
    numbers = _frame_numbers([roi for roi, _ in lines])
    if len(set(numbers)) == len(lines) > max(n_frames / 2, 1) and min(numbers) > 0:
        return Drawn([{frame: points for frame, (_, points) in zip(numbers, lines, strict=True)}], are_open=True)
    return Drawn([dict.fromkeys(range(1, n_frames + 1), points) for _, points in lines], are_open=True)


def _line(roi: Any) -> Array:
    """Unlike an area, a line's whole coordinates are the centres of pixels."""
    points = np.array(roi.coordinates(), dtype=np.float64)
    points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]
    if len(points) < 3 or not roi.options & type(roi.options).SPLINE_FIT:
        return points
    from scipy.interpolate import CubicSpline

    knots = np.append(0, np.sqrt(np.hypot(*np.diff(points, axis=0).T)).cumsum())
    return CubicSpline(knots, points, bc_type="natural")(np.linspace(0, knots[-1], 16 * len(points)))


def _points(roi: Any) -> Array:
    """ImageJ counts from a pixel's corner, and we from its centre."""
    if roi.roitype.name == "OVAL":
        turn = np.linspace(0, 2 * np.pi, 128, endpoint=False)
        unit = (1 + np.column_stack([np.cos(turn), np.sin(turn)])) / 2
        box = (roi.xd, roi.yd, roi.widthd, roi.heightd) if roi.subpixelrect else None
        left, top, width, height = box or (roi.left, roi.top, roi.right - roi.left, roi.bottom - roi.top)
        return np.array([left, top]) + unit * [width, height] - 0.5
    return np.array(max(roi.coordinates(multi=True), key=len), dtype=np.float64) - 0.5


def _frame_numbers(rois: list[Any]) -> list[int]:
    """Whichever of the places for a frame number changes. Names such as 0012-0150-0200 begin with the slice."""
    named = [int(match[1]) if (match := re.match(r"(\d+)-\d+-\d+", roi.name)) else 0 for roi in rois]
    stored = [[getattr(roi, field) for roi in rois] for field in ("t_position", "position", "z_position")]
    return next((numbers for numbers in (*stored, named) if len(set(numbers)) > 1), [0] * len(rois))
