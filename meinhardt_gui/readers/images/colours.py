"""Turning a colour rendering back into values."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.readers.draft import Draft, Unsettled
from meinhardt_gui.recording import Flaw

_MATPLOTLIB_MAPS = (
    *("viridis", "plasma", "inferno", "magma", "cividis", "turbo", "jet", "hot", "afmhot", "gist_heat", "cool"),
    *("coolwarm", "bwr", "seismic", "RdBu_r", "RdYlBu_r", "Spectral_r", "rainbow", "nipy_spectral", "cubehelix"),
    *("gnuplot", "gnuplot2", "bone", "copper", "Blues", "Greens", "Reds", "YlOrRd", "YlGnBu"),
)
# The anchor colours of ImageJ's "Fire" table (public domain): red, green and blue.
_FIRE = (
    [0, 0, 1, 25, 49, 73, 98, 122, 146, 162, 173, 184, 195, 207, 217, 229, 240, 252] + [255] * 14,
    [0] * 13 + [14, 35, 57, 79, 101, 117, 133, 147, 161, 175, 190, 205, 219, 234, 248] + [255] * 4,
    [0, 61, 96, 130, 165, 192, 220, 227, 210, 181, 151, 122, 93, 64, 35, 5] + [0] * 11 + [35, 98, 160, 223, 255],
)
COLOURS = ("red", "green", "blue")


def colour_values(image: NDArray[np.generic], draft: Draft, lossy: bool = False) -> Array:
    """The values behind an image of rows x columns x (red, green, blue)."""
    planes = np.moveaxis(image, -1, 0)
    lit = [plane for plane in planes if plane.any()] or [planes[0]]
    # Grey and the one-colour tables (green, magenta and so on) are the values themselves.
    if all(np.array_equal(plane, lit[0]) for plane in lit[1:]) and draft.options.channel in (None, 1):
        return lit[0].astype(np.float64)
    if image.dtype == np.uint8 and (found := _matching_map(image, tolerance=14 if lossy else 3)):
        name, table = found
        draft.harmed(
            Flaw.LOSSY,
            f"It is a colour rendering, turned back into 256 levels with the {name} colour map. The contrast "
            "setting may have clipped or bent them, so use the original values if you have them.",
        )
        return _levels(image, table)
    if draft.options.channel is None:
        raise Unsettled(
            "It is a colour picture whose colours follow no known colour map, so its values cannot be recovered. It "
            "may be a figure with axes, or an overlay. Open the greyscale TIFF or the table behind it, or choose a "
            "channel if red, green and blue are separate channels.",
            draft,
            "channel",
            tuple(f"{number}: {name}" for number, name in enumerate(COLOURS, 1)),
        )
    channel = draft.pick("channel", "channel", dict(enumerate(COLOURS, 1)))
    draft.warnings.append("One colour of a colour picture was read. That is right only if each colour is a channel.")
    return planes[channel - 1].astype(np.float64)


def colour_maps() -> Iterator[tuple[str, Array]]:
    from matplotlib import colormaps

    levels = np.arange(256)
    yield "Fire", np.floor(np.column_stack([np.interp(levels / 8, np.arange(32), anchors) for anchors in _FIRE]))
    for name in _MATPLOTLIB_MAPS:
        yield name.removesuffix("_r"), colormaps[name](levels / 255, bytes=True)[:, :3].astype(np.float64)


def _matching_map(image: NDArray[np.generic], tolerance: float) -> tuple[str, Array] | None:
    from scipy.spatial import KDTree

    pixels = image.reshape(-1, 3)
    sample = pixels[np.linspace(0, len(pixels) - 1, 4000).astype(int)]
    maps = list(colour_maps())
    distances = [KDTree(table).query(sample)[0] for _, table in maps]
    best = int(np.argmin([distance.mean() for distance in distances]))
    # JPEG scatters colours. Otherwise even a few strays are lettering or a scale bar drawn over the data.
    worst = np.quantile(distances[best], 0.9 if tolerance > 3 else 0.999)
    return maps[best] if worst <= tolerance else None


def _levels(image: NDArray[np.generic], table: Array) -> Array:
    from scipy.spatial import KDTree

    packed = image.astype(np.uint32) @ np.array([1 << 16, 1 << 8, 1], dtype=np.uint32)
    used = np.zeros(1 << 24, dtype=bool)
    used[packed] = True
    codes = np.flatnonzero(used)
    level = np.zeros(1 << 24, dtype=np.uint8)
    level[codes] = KDTree(table).query(np.column_stack([codes >> 16, codes >> 8 & 255, codes & 255]))[1]
    return level[packed].astype(np.float64)
