"""PNG and JPEG files, and the other plain pictures that Pillow reads."""

from pathlib import Path
from typing import Any

import numpy as np

from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.images.colours import colour_values
from meinhardt_gui.readers.images.picture import Picture
from meinhardt_gui.readers.limits import check_size
from meinhardt_gui.recording import Flaw


def read_raster(path: Path, draft: Draft) -> Picture:
    try:
        pixels, draft.format = _decode(path)
    except InputError:
        raise
    except Exception as error:  # The decoders raise nearly every kind of error on a damaged file.
        raise InputError("It is cut short or damaged, and cannot be read as a picture. Save it again.") from error
    lossy = draft.format == "JPEG"
    if lossy:
        draft.harmed(
            Flaw.LOSSY,
            "JPEG compression smooths over blocks of 8 frames and 8 positions, which distorts diffusion. "
            "Use a TIFF or PNG of the original values.",
        )
    clear = None
    if pixels.ndim == 3 and pixels.shape[2] in (2, 4):
        pixels, clear = (
            pixels[..., :-1].squeeze(axis=2) if pixels.shape[2] == 2 else pixels[..., :3],
            pixels[..., -1] == 0,
        )
    if pixels.ndim == 3 and clear is not None and clear.any() and not clear.all():
        # Missing values are drawn transparent, in a colour that belongs to no map.
        pixels = np.where(clear[..., None], pixels[~clear][0], pixels)
    values = colour_values(pixels, draft, lossy) if pixels.ndim == 3 else pixels.astype(np.float64)
    if clear is not None:
        values[clear] = np.nan
    return Picture(values, float(np.iinfo(pixels.dtype).max) if pixels.dtype.kind == "u" else None)


def _decode(path: Path) -> tuple[Any, str]:
    from PIL import JpegImagePlugin, PngImagePlugin

    with path.open("rb") as file:
        is_png = file.read(4) == b"\x89PNG"
        file.seek(0)
        # Opened by its own class, so that the limit on size is ours and not Pillow's.
        image = PngImagePlugin.PngImageFile(file) if is_png else JpegImagePlugin.JpegImageFile(file)
        check_size(image.size)
        if getattr(image, "n_frames", 1) > 1:
            raise InputError("It is an animation. Save the movie as a TIFF stack.")
        if image.mode == "P" and _is_ramp(np.reshape(image.getpalette() or [], (-1, 3))):
            return np.asarray(image), "PNG"
        if is_png and image.mode != "P":
            import imagecodecs

            # Pillow would cut 16-bit colour down to 8 bits.
            return imagecodecs.png_decode(path.read_bytes()), "PNG"
        shown = image if image.mode == "L" else image.convert("RGBA" if is_png else "RGB")
        return np.asarray(shown), "PNG" if is_png else "JPEG"


def _is_ramp(palette: np.ndarray) -> bool:
    """A smooth table of 256 colours is a display setting, and the index is the intensity. Any other is shuffled."""
    return len(palette) == 256 and np.abs(np.diff(palette, axis=0)).max() <= 16
