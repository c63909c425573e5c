"""From what was dropped on the window to recordings that are read and sorted into groups. It runs in a worker."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from meinhardt_gui.contours.settings import OutlineSettings
from meinhardt_gui.contours.tracing import Extraction
from meinhardt_gui.errors import Cancelled, MeinhardtError
from meinhardt_gui.gui.importing.batch import Opened, Source, read_batch
from meinhardt_gui.loading import find_recordings, is_movie
from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.folders import folder_groups, once_each
from meinhardt_gui.readers.options import AUTOMATIC, ReadOptions


@dataclass
class Haul:
    opened: list[Opened] = field(default_factory=list)
    movies: list[Path] = field(default_factory=list)
    """Still to be outlined."""
    extractions: list[tuple[Path, Extraction]] = field(default_factory=list)
    groups: dict[Source, str] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    stopped: bool = False


def gather(sources: Sequence[Source], monitor: Monitor) -> Haul:
    """Read all that needs no outlining. After Stop, the haul holds what had been read by then."""
    haul = Haul()
    try:
        recordings = _expand(sources, haul, monitor)
        for done, source in enumerate(recordings):
            name = source.name if isinstance(source, Path) else "the pasted table"
            monitor.report(done / len(recordings), f"Reading {name}")
            if isinstance(source, Path) and is_movie(source):
                haul.movies.append(source)
            else:
                haul.opened += read_batch([source], AUTOMATIC, monitor.quiet())
    except Cancelled:
        haul.stopped, haul.movies = True, []
    return haul


def outline(haul: Haul, options: ReadOptions, settings: OutlineSettings, monitor: Monitor) -> None:
    """Find the cells of all the movies with the same settings, and show a haul for each movie as it is done."""
    from meinhardt_gui.contours.extraction import extract
    from meinhardt_gui.readers.movies.opening import open_movie

    def report(name: str, fraction: float, _step: str) -> None:
        monitor.report(fraction, f"Outlining {name}")

    count = len(haul.movies)
    for done, path in enumerate(haul.movies):
        part = Monitor(partial(report, path.name), monitor.cancel).part(done / count, (done + 1) / count)
        result = Haul(groups=haul.groups)
        try:
            with open_movie(path, options, part.quiet()) as movie:
                result.extractions = [(path, found) for found in extract(movie, settings, options, part)]
        except MeinhardtError as error:
            result.problems = [str(error) if path.name in str(error) else f"{path.name}: {error}"]
        monitor.show(result)


def _expand(sources: Sequence[Source], haul: Haul, monitor: Monitor) -> list[Source]:
    paths = [source.absolute() for source in sources if isinstance(source, Path)]
    folders = [path for path in paths if path.is_dir() and not is_movie(path)]
    recordings: list[Source] = list(once_each([path for path in paths if path not in folders]))
    for folder in folders:
        monitor.report(0, f"Looking through {folder.name}")
        found = find_recordings(folder, monitor)
        if not found:
            haul.problems.append(f"{folder.name}: This folder holds no movie, kymograph or table that can be read.")
        haul.groups.update(folder_groups(folder, found, alone=len(folders) == 1).items())
        recordings += found
    return [*dict.fromkeys(recordings), *(source for source in sources if not isinstance(source, Path))]
