"""The outlines that some settings give on one frame, quickly enough to show while they are being changed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from meinhardt_gui.contours.channels import clearest
from meinhardt_gui.contours.detection import Candidate, cell_at, find_cells
from meinhardt_gui.contours.padding import without_padding
from meinhardt_gui.contours.sampling import band_for
from meinhardt_gui.contours.segmentation import N_POINTS
from meinhardt_gui.contours.settings import OutlineSettings
from meinhardt_gui.contours.sources import replayer, tracked_source
from meinhardt_gui.contours.tracing import FrameStatus
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.geometry import Ring, encloses, registered
from meinhardt_gui.movie import Image, Movie
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.readers.outlines.drawn import Drawn
from meinhardt_gui.readers.outlines.opening import read_outlines


@dataclass(frozen=True, eq=False)
class CellShape:
    ring: Ring
    status: FrameStatus
    band: tuple[float, float]


class Previewer:
    """Remembers a file of outlines, which can take seconds to read."""

    def __init__(self, movie: Movie) -> None:
        self._movie = without_padding(movie)
        self._files: dict[str, Drawn] = {}

    def cells(
        self,
        index: int,
        settings: OutlineSettings,
        pixel_size: float | None,
        wanted: Sequence[complex] = (),
        monitor: Monitor = UNWATCHED,
    ) -> list[CellShape]:
        """The cells on a frame, most prominent first. Dim ones are looked for at the `wanted` points too."""
        movie = self._movie.with_pixel_size(pixel_size)
        image = None
        if settings.line:
            return []
        if (name := settings.outline_file) is not None:
            if name not in self._files:
                self._files[name] = read_outlines(Path(name), movie.reference, monitor)
            if self._files[name].are_open:
                return []
            followers = [replayer(cell, movie, settings) for cell in self._files[name].cells]
        else:
            channel = settings.outline_channel or self._channel(index, settings, wanted, monitor)
            if (image := movie.frame(index, channel)) is None:
                return []
            found = find_cells(image, settings.sensitivity, monitor=monitor)
            for point in wanted:
                is_new = not any(encloses(each.cell.ring, point) for each in found)
                if is_new and (dim := cell_at(image, point, settings.sensitivity)):
                    found += [dim] * (not any(encloses(each.cell.ring, dim.cell.centre) for each in found))
            followers = [tracked_source(each, index, channel, movie, settings).follower() for each in found]
        shapes = []
        for follow in followers:
            monitor.check()
            ring, status, _ = follow(index, image)
            if ring is not None:
                # A band that is too wide for one small cell in view must not hide the others.
                with suppress(SettingsError):
                    shapes.append(CellShape(registered(ring, N_POINTS), status, band_for(ring, settings, pixel_size)))
        return shapes

    def _channel(self, index: int, settings: OutlineSettings, wanted: Sequence[complex], monitor: Monitor) -> int:
        def find(image: Image) -> Candidate | None:
            if wanted:
                return cell_at(image, wanted[0], settings.sensitivity)
            return next(iter(find_cells(image, settings.sensitivity, 12, monitor)), None)

        seen = len(self._movie.channel_names) > 1 and clearest(self._movie, index, settings, find)
        return seen[0] if seen else self._movie.reference.channel
