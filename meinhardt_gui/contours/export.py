"""A cell's outlines as files that ImageJ opens, and that can be given back as outlines made elsewhere."""

import os
import zipfile
from pathlib import Path

import numpy as np

from meinhardt_gui.contours.tracing import Tracing
from meinhardt_gui.errors import OutputError
from meinhardt_gui.files import replacing
from meinhardt_gui.geometry import points_of
from meinhardt_gui.progress import UNWATCHED, Monitor

FORMATS = {".zip": "ImageJ ROIs", ".tif": "Masks"}


def check_outline_path(path: Path, *originals: str | os.PathLike[str] | None) -> None:
    if path.suffix.lower() not in (*FORMATS, ".tiff"):
        raise OutputError(f"{path.name}: Outlines are saved as ImageJ ROIs in a .zip, or as masks in a .tif.")
    if path.exists() and any(each and Path(each).exists() and path.samefile(each) for each in originals):
        raise OutputError(f"{path.name} is what the outlines came from. Choose another name, so that it is kept.")


def write_outlines(tracing: Tracing, path: Path, monitor: Monitor = UNWATCHED) -> None:
    """The measured outlines, numbered as the movie's frames are. The suffix says in which form."""
    check_outline_path(path, tracing.movie.path, tracing.settings.outline_file)
    as_rois = path.suffix.lower() == ".zip"
    if tracing.is_open and not as_rois:
        raise OutputError("An open line encloses nothing, so it has no mask. Save it as ImageJ ROIs, in a .zip.")
    with replacing(path) as scratch:
        (_write_rois if as_rois else _write_masks)(tracing, scratch, monitor)


def _write_rois(tracing: Tracing, path: Path, monitor: Monitor) -> None:
    from roifile import ROI_TYPE, ImagejRoi

    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for frame in tracing.frames:
            monitor.check()
            if (ring := tracing.ring(frame)) is not None:
                # ImageJ counts an area from a pixel's corner, and a line from its centre, as we do.
                points = points_of(ring) + (0.0 if tracing.is_open else 0.5)
                roi = ImagejRoi.frompoints(points.astype(np.float32), name=f"frame {frame:04}")
                roi.roitype = ROI_TYPE.POLYLINE if tracing.is_open else ROI_TYPE.POLYGON
                roi.position = roi.t_position = frame
                archive.writestr(f"{roi.name}.roi", roi.tobytes())


def _write_masks(tracing: Tracing, path: Path, monitor: Monitor) -> None:
    import tifffile

    from meinhardt_gui.contours.window import filled

    movie = tracing.movie
    shape = movie.height, movie.width

    def mask(frame: int) -> np.ndarray:
        monitor.report(frame / movie.n_frames, "Saving the masks")
        ring = tracing.ring(frame)
        return np.zeros(shape, np.uint8) if ring is None else filled(ring, shape) * np.uint8(255)

    tifffile.imwrite(
        path, map(mask, range(1, movie.n_frames + 1)), shape=(movie.n_frames, *shape), dtype=np.uint8, imagej=True,
        resolution=(1 / (movie.pixel_size or 1.0),) * 2, compression="zlib", rowsperstrip=movie.height,
        metadata={"axes": "TYX", "unit": "micron" if movie.pixel_size else "pixel"},
    )  # fmt: skip
