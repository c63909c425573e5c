"""Files that hold the same cell, as the several that one QuimP analysis leaves."""

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

# The earlier in this list, the more it holds. Each channel's file brings those of the others along.
_ENDINGS = (
    *(r"\.paqp", r"\.snqp", r"_fluoch\d\.maqp", r"_flumap\.maqp", r"_fluoch\d\.tiff?"),
    *(r"(?<=kymo_channel)_\d+_smooth\.npy", r"(?<=kymo_channel)_\d+_smooth\.xlsx"),
)


def twins(files: Iterable[Path]) -> dict[Path, list[Path]]:
    """The best file of each cell, with the others that hold that cell, so that none is counted twice."""
    cells: dict[tuple[Path, str], list[Path]] = defaultdict(list)
    for path in files:
        cells[path.parent, path.name if _ranked(path) is None else f"{cell_stem(path)}/"].append(path)
    analysed = {(folder, re.sub(r"_\d+/$", "", key)): (folder, key) for folder, key in cells if key.endswith("/")}
    for folder, key in list(cells):
        if key.lower().endswith(".qconf") and (cell := analysed.get((folder, Path(key).stem.lower()))):
            cells[cell] += cells.pop((folder, key))
    ordered = (sorted(paths, key=lambda path: (_rank(path), path.name.lower())) for paths in cells.values())
    return {best: others for best, *others in ordered}


def cell_stem(path: Path) -> str:
    """What the names of one cell's files start with, in lower case."""
    ranked = _ranked(path)
    return (path.stem.removesuffix(".ome") if ranked is None else ranked[1]).lower()


def _ranked(path: Path) -> tuple[int, str] | None:
    names = (re.fullmatch(f"(.*){ending}", path.name, re.IGNORECASE) for ending in _ENDINGS)
    return next(((rank, named[1]) for rank, named in enumerate(names) if named), None)


def _rank(path: Path) -> int:
    ranked = _ranked(path)
    is_bare = path.suffix.lower() == ".paqp" and not path.with_suffix(".snQP").exists()
    return len(_ENDINGS) if ranked is None or is_bare else ranked[0]
