"""A folder with a numbered picture for each frame, and perhaps for each channel, plane and stage position."""

import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from meinhardt_gui.errors import InputError
from meinhardt_gui.movie import Image
from meinhardt_gui.readers.declaration import Format
from meinhardt_gui.readers.movies import tiff
from meinhardt_gui.readers.movies.stack import Place, Stack, picture_at
from meinhardt_gui.readers.movies.stills import change_in_order, is_ring, is_still, show_same_scene

FRAME_SUFFIXES = (*tiff.TIFF_MOVIE.suffixes, ".png", ".jpg", ".jpeg", ".bmp")
FEWEST_FRAMES = tiff.FEWEST_PLAIN_FRAMES
# A folder with more pictures of one scene than this is a movie, however little they change.
MOST_KYMOGRAPHS = 30
_AXIS_WORDS = {"T": "t|time|frame|f", "C": "c|ch|channel|w", "Z": "z|slice|plane", "P": "s|p|pos|position|xy"}
_KYMOGRAPH_NAME = re.compile(r"kymo|_fluoch\d|signalmap", re.IGNORECASE)


def numbered(paths: Iterable[Path]) -> list[Path]:
    """The largest family of pictures whose names differ only in their numbers."""
    families = defaultdict(list)
    for path in paths:
        if path.suffix.lower() in FRAME_SUFFIXES and not path.name.startswith("."):
            families[re.sub(r"\d+", "#", path.name)].append(path)
    largest: list[Path] = max(families.values(), key=len, default=[])
    return sorted(largest, key=_numbers)


def holds_frames(folder: Path) -> bool:
    """Numbered kymographs, or numbered movies, are not the frames of one movie."""
    files = numbered(folder.iterdir())
    if len(files) < FEWEST_FRAMES or _KYMOGRAPH_NAME.search(files[0].name):
        return False
    is_stack = tiff.TIFF_MOVIE.names(files[0]) and tiff.holds_frames(files[0])
    if is_stack or _is_saved_kymograph(files[0]):
        return False
    stack = open_folder(folder)[0]
    if stack.size("T") < FEWEST_FRAMES:
        return False
    pictures = [picture for index in range(FEWEST_FRAMES) if (picture := stack.read({"T": index})) is not None]
    if all(map(is_still, pictures)):
        return True
    if len(pictures) < 3 or not all(map(show_same_scene, pictures, pictures[1:])):
        return False
    # Kymographs of cells that all turn round in the same way show one scene too.
    is_long = stack.size("T") > MOST_KYMOGRAPHS
    return sum(map(is_ring, pictures)) < len(pictures) / 2 and (is_long or change_in_order(pictures))


def open_folder(folder: Path) -> list[Stack]:
    files = numbered(folder.iterdir())
    if len(files) < 2:
        raise InputError("It holds no numbered frames, such as frame_001.tif, frame_002.tif and so on.")
    numbers = np.array([_numbers(path) for path in files], dtype=object)
    indices = {axis: _indices(numbers[:, field], axis) for field, axis in _axes_named(files).items()}
    if "T" not in indices or len(set(zip(*indices.values(), strict=True))) < len(files):
        # Names such as clock times say nothing but the order.
        indices = {"T": list(range(len(files)))}
    paths = dict(zip(zip(*indices.values(), strict=True), files, strict=True))
    with ExitStack() as resources:
        first = open_picture(files[0], resources)

    def read(place: Place) -> Image | None:
        path = paths.get(tuple(place.get(axis, 0) for axis in indices))
        if path is None:
            return None
        with ExitStack() as resources:
            picture = open_picture(path, resources)
            if picture.sizes != first.sizes:
                raise InputError(f"{path.name} differs in size from {files[0].name}. Take it out of the folder.")
            return picture.read({axis: index for axis, index in place.items() if axis not in indices})

    sizes = {**first.sizes, **{axis: max(values) + 1 for axis, values in indices.items()}}
    return [replace(first, sizes=sizes, read=read, format=FOLDER.name, stamps=lambda _: (), warnings=())]


def _numbers(path: Path) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d+", path.stem)]


def _axes_named(files: list[Path]) -> dict[int, str]:
    """Which axis each changing number in the names counts, by the word before it. A lone one counts frames."""
    words = re.findall(r"([a-z]*)[ _=-]?\d+", files[0].stem.lower())
    fields = [field for field, values in enumerate(zip(*map(_numbers, files), strict=True)) if len(set(values)) > 1]
    axes = {
        field: next((axis for axis, known in _AXIS_WORDS.items() if re.fullmatch(known, words[field])), "")
        for field in fields
    }
    return {field: axis if axis and len(axes) > 1 else "T" for field, axis in axes.items()}


def _indices(numbers: Iterable[int], axis: str) -> list[int]:
    """Frames keep their spacing, so that a missing file becomes a gap."""
    values = list(numbers)
    distinct = sorted(set(values))
    step = int(np.gcd.reduce(np.diff(distinct)))
    if axis == "T" and (distinct[-1] - distinct[0]) // step < 2 * len(distinct):
        return [(value - distinct[0]) // step for value in values]
    ranks = {value: rank for rank, value in enumerate(distinct)}
    return [ranks[value] for value in values]


def open_picture(path: Path, resources: ExitStack) -> Stack:
    if tiff.TIFF_MOVIE.names(path):
        return tiff.open_pictures(path, resources)[0]
    import PIL.Image

    with PIL.Image.open(path) as file:
        values, lossy = np.asarray(file), file.format == "JPEG"
    axes = "YXS"[: values.ndim]
    sizes = dict(zip(axes, values.shape, strict=True))
    return Stack(sizes=sizes, read=lambda place: picture_at(values, axes, place), lossy=lossy)


def _is_saved_kymograph(path: Path) -> bool:
    """Simulations from one starting state do look alike, but they say what they are."""
    with path.open("rb") as file:
        return b"kymograph" in file.read(4096).replace(b"\0", b"").lower()


FOLDER = Format(
    name="Folder of frames", is_folder=True, test=holds_frames, open_movie=lambda folder, *_: open_folder(folder)
)
