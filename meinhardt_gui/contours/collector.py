"""Collecting one cell's outlines and samples, frame by frame, into a kymograph with an account of how it went."""

from dataclasses import replace

import numpy as np

from meinhardt_gui.contours.sampling import band_for, positions_for, sample
from meinhardt_gui.contours.segmentation import N_POINTS
from meinhardt_gui.contours.settings import OutlineSettings
from meinhardt_gui.contours.sources import CellSource
from meinhardt_gui.contours.tracing import Extraction, FrameStatus, Tracing
from meinhardt_gui.formatting import counted, number
from meinhardt_gui.geometry import Ring, evenly_spaced, perimeter, points_of, registered
from meinhardt_gui.movie import Image, Movie
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.limits import check_size
from meinhardt_gui.readers.options import ReadOptions
from meinhardt_gui.recording import Flaw

# D goes with the length squared, so this much variation is about 30% in D.
LARGE_VARIATION = 0.15
SHORTEST_PERIMETER = 60
MOST_SATURATED = 0.02
GAPS = FrameStatus.LOST, FrameStatus.MERGED, FrameStatus.AT_BORDER


class Collector:
    def __init__(
        self,
        movie: Movie,
        source: CellSource,
        settings: OutlineSettings,
        options: ReadOptions,
        indices: range,
        label: str,
    ) -> None:
        self.source = source
        self._movie, self._settings, self._options, self._indices = movie, settings, options, indices
        self._name = f"{movie.name} {label}".strip()
        self._band = band_for(source.ring, settings, movie.pixel_size)
        shape = len(indices), positions_for(source.ring, settings)
        check_size(shape)
        self._values = np.full(shape, np.nan)
        self._outlines = np.full(shape, complex(np.nan, np.nan))
        self._points = np.full((len(indices), N_POINTS, 2), np.nan, dtype=np.float32)
        self._status = np.full(len(indices), FrameStatus.PENDING, dtype=np.uint8)
        self._lengths = np.full(len(indices), np.nan)
        self._saturated = np.zeros(len(indices))

    @property
    def has_values(self) -> bool:
        return bool((self._status == FrameStatus.FOUND).any())

    @property
    def failure(self) -> str:
        return f"{self._name}: No frame could be measured. " + " ".join(self._gaps())

    def add(self, index: int, ring: Ring | None, status: FrameStatus, signal: Image | None) -> None:
        row = index - self._indices.start
        if ring is not None:
            ring = registered(ring, max(len(ring), N_POINTS))
            self._points[row] = points_of(registered(ring, N_POINTS) if len(ring) > N_POINTS else ring)
        if ring is not None and signal is not None and status is FrameStatus.FOUND:
            self._values[row], self._saturated[row] = sample(
                signal, ring, self._band, self._values.shape[1], self._settings
            )
            self._outlines[row], self._lengths[row] = evenly_spaced(ring, self._values.shape[1]), perimeter(ring)
        measured = np.isfinite(self._values[row, 0])
        self._status[row] = status if measured or status is not FrameStatus.FOUND else FrameStatus.LOST

    def result(self) -> Extraction:
        """A copy of what there is so far."""
        movie, first_frame = self._movie, self._indices.start + 1
        draft = Draft(
            self._name,
            self._options,
            format=movie.provenance.format,
            first_frame=first_frame,
            true_diffusivity=movie.true_diffusivity,
            decisions=dict(movie.decisions),
            notes=[*movie.notes, *self.source.notes],
            warnings=[*movie.warnings, *self.source.warnings(), *self._gaps()],
        )
        if movie.frame_times is not None:
            draft.frame_times = movie.frame_times[self._indices.start : self._indices.stop]
        said = "From the movie." if movie.frame_interval else "The movie has no frame interval."
        draft.found_interval(movie.frame_interval, said)
        self._describe_contour(draft)
        self._describe_signal(draft)
        tracing = Tracing(
            points=self._points.copy(),
            status=self._status.copy(),
            band=self._band,
            first_frame=first_frame,
            movie=movie.reference,
            settings=replace(self._settings, cells=(self.source.point,)),
        )
        return Extraction(draft.finish(self._values), tracing)

    def _describe_contour(self, draft: Draft) -> None:
        lengths = self._lengths[self._status == FrameStatus.FOUND]
        pixel_size = self._movie.pixel_size or self.source.pixel_size
        reason = "The median perimeter of the outlines." if pixel_size else "The movie has no pixel size."
        draft.found_pixels(float(np.median(lengths)), pixel_size, reason)
        draft.found_outlines(self._outlines, float(np.median(lengths)))
        variation = float(lengths.std() / lengths.mean())
        scale, unit = (pixel_size, "µm") if pixel_size else (1.0, "pixels")
        draft.notes.append(
            f"The perimeter varies by {variation:.1%} (SD) over time, from {number(lengths.min() * scale)} to "
            f"{number(lengths.max() * scale, unit)}."
        )
        width = number((self._band[1] - self._band[0]) * scale, unit, 2)
        draft.notes.append(f"The signal is the {self._settings.across_band} across a band {width} wide.")
        if variation > LARGE_VARIATION:
            draft.warnings.append(
                f"The perimeter varies by {variation:.0%}, but D is worked out for one length. "
                "Look at the outlines, and choose frames over which the cell keeps its size."
            )
        if np.median(lengths) < SHORTEST_PERIMETER:
            draft.warnings.append(
                f"The cell is only about {np.median(lengths) / np.pi:.0f} pixels across, too few to tell its cortex "
                "from its inside. Film it at a higher magnification."
            )

    def _describe_signal(self, draft: Draft) -> None:
        if self._settings.subtract_background:
            draft.notes.append("Each frame's background around the cell was subtracted.")
        if self._settings.divide_by_cytoplasm:
            draft.notes.append("Each frame was divided by the mean brightness of its cytoplasm.")
        if self._movie.lossy:
            draft.harmed(Flaw.LOSSY, "The frames were saved as JPEG, which alters fine detail. Use the raw movie.")
        saturated = float(self._saturated[self._status == FrameStatus.FOUND].mean())
        if saturated > MOST_SATURATED:
            draft.harmed(Flaw.CLIPPED, f"{saturated:.0%} of the cortex is saturated. Film with less light or gain.")

    def _gaps(self) -> list[str]:
        sentences = []
        for status in GAPS:
            frames = np.flatnonzero(self._status == status) + self._indices.start + 1
            if frames.size:
                runs = np.split(frames, np.flatnonzero(np.diff(frames) > 1) + 1)
                listed = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
                which = ", ".join(listed[:6]) + (" and others" if len(listed) > 6 else "")
                sentences.append(f"On {counted(frames.size, 'frame')} ({which}) {status.description}: left as gaps.")
        return sentences
