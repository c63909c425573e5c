"""From a movie to a kymograph for each cell."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from time import monotonic

from meinhardt_gui.contours.collector import Collector, pictures
from meinhardt_gui.contours.padding import without_padding
from meinhardt_gui.contours.settings import AUTOMATIC_OUTLINES, OutlineSettings
from meinhardt_gui.contours.sources import Follow, cell_sources
from meinhardt_gui.contours.tracing import Extraction
from meinhardt_gui.errors import InputError, SettingsError
from meinhardt_gui.movie import Movie
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.readers.checksum import sha256_meanwhile
from meinhardt_gui.readers.movies.stills import is_mask
from meinhardt_gui.readers.options import AUTOMATIC, ReadOptions
from meinhardt_gui.recording import Provenance

SECONDS_BETWEEN_PREVIEWS = 0.15
ONLY_MASKS = (
    "It is a stack of masks, with no fluorescence to measure. "
    "Open the movie that they were made from, and choose this file as its outlines."
)


def extract(
    movie: Movie,
    settings: OutlineSettings = AUTOMATIC_OUTLINES,
    options: ReadOptions = AUTOMATIC,
    monitor: Monitor = UNWATCHED,
) -> list[Extraction]:
    """Outline the cells and sample their cortex. `monitor` is shown the unfinished list as it fills.

    Every channel is measured on the one outline. The series, the plane and the channel that is shown are those that
    the movie was opened with. Of `options`, the frames and the calibration apply here.
    """
    first, last = options.frames or (1, movie.n_frames)
    if not 1 <= first <= last <= movie.n_frames:
        raise SettingsError(f"Frames {first}-{last} were asked for, but {movie.name} has frames 1-{movie.n_frames}.")
    if options.pixel_size is not None:
        movie = movie.with_pixel_size(options.pixel_size)
    indices = range(first - 1, last)
    if all(image is not None and is_mask(image) for image in pictures(movie, indices[0])):
        raise InputError(f"{movie.name}: {ONLY_MASKS}")
    monitor.report(0, "Looking for the cell")
    movie = without_padding(replace(movie, reference=replace(movie.reference, fingerprint=movie.fingerprint())))
    sources = cell_sources(movie, settings, indices, monitor.part(0, 0.03))
    noun = "line" if sources[0].is_open else "cell"
    collectors = [
        Collector(movie, source, settings, options, indices, f"{noun} {number}" * (len(sources) > 1))
        for number, source in enumerate(sources, 1)
    ]
    origin = movie.provenance
    with sha256_meanwhile(Path(origin.path) if origin.path else None, movie.members) as checksum:
        _fill(collectors, movie, indices, monitor.part(0.03, 0.96))
        usable = [collector for collector in collectors if collector.has_values]
        # Cells that the user picked must not vanish quietly, whereas a label stack is full of cells cut by the border.
        if not usable or (settings.cells and len(usable) < len(collectors)):
            raise InputError(next(collector.failure for collector in collectors if not collector.has_values))
        provenance = Provenance(origin.path, checksum(monitor.part(0.96, 1)), origin.format)
    finished = [collector.result() for collector in usable]
    return [replace(each, recording=replace(each.recording, provenance=provenance)) for each in finished]


def _fill(collectors: list[Collector], movie: Movie, used: range, monitor: Monitor) -> None:
    passes = list(_passes(collectors, used))
    total, done, shown = sum(len(indices) for indices, _ in passes), 0, monotonic()
    for indices, followers in passes:
        for index in indices:
            images = pictures(movie, index)
            for collector, follow in followers:
                monitor.report(done / total, f"Outlining frame {index + 1} of {movie.n_frames}")
                outline = follow(index, images[(collector.source.channel or 1) - 1])
                if index in used:
                    collector.add(index, outline, images)
            done += 1
            if monitor.on_partial is not None and monotonic() - shown > SECONDS_BETWEEN_PREVIEWS:
                monitor.show([collector.result() for collector in collectors if collector.has_values])
                shown = monotonic()


def _passes(collectors: list[Collector], used: range) -> Iterator[tuple[range, list[tuple[Collector, Follow]]]]:
    """Forwards and backwards from where each cell was picked. Cells picked on one frame share the reading."""
    for start in sorted({collector.source.start for collector in collectors}):
        for indices in range(start, used.stop), range(start - 1, used.start - 1, -1):
            if indices:
                yield indices, [(each, each.source.follower()) for each in collectors if each.source.start == start]
