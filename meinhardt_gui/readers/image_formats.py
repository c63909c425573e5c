"""The formats that hold a kymograph as a picture."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from meinhardt_gui.readers import tools
from meinhardt_gui.readers.declaration import Format
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.images.picture import Picture, picture_kymograph
from meinhardt_gui.readers.images.raster import read_raster
from meinhardt_gui.readers.images.tiff import read_tiff
from meinhardt_gui.readers.quimp import maps
from meinhardt_gui.readers.saved import is_saved, saved_kymograph
from meinhardt_gui.recording import Recording

IMAGES = "Images"


def _read_image(read_picture: Callable[[Path, Draft], Picture], path: Path, draft: Draft) -> list[Recording]:
    path = maps.channel_file(path, draft)
    picture = read_picture(path, draft)
    description = str(picture.imagej.get("Info", "")).splitlines()
    if is_saved(description) and (recording := saved_kymograph(picture.values, description, draft)):
        return [recording]
    if maps.is_map_image(picture, path):
        return [maps.image_map_kymograph(picture, path, draft)]
    if tools.ADAPT_NAME.fullmatch(path.stem):
        return [tools.adapt_kymograph(picture, path, draft)]
    return [picture_kymograph(tools.without_interleaving(picture, draft), draft)]


_read_raster = partial(_read_image, read_raster)

TIFF = Format(
    name="TIFF",
    families=(IMAGES,),
    suffixes=(".tif", ".tiff"),
    starts=(b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
    read=partial(_read_image, read_tiff),
    holds_masks=True,
)
PNG = Format(
    name="PNG", families=(IMAGES,), suffixes=(".png",), starts=(b"\x89PNG",), read=_read_raster, holds_masks=True
)
JPEG = Format(name="JPEG", families=(IMAGES,), suffixes=(".jpg", ".jpeg"), starts=(b"\xff\xd8\xff",), read=_read_raster)
