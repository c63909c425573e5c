"""Collecting one cell's outlines and samples, frame by frame, into a kymograph with an account of how it went."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.contours.channels import Appearance, appearance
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
from meinhardt_gui.recording import Flaw, Source

# D goes with the length squared, so this much variation is about 30% in D.
LARGE_VARIATION = 0.15
SHORTEST_PERIMETER = 60
MOST_SATURATED = 0.02
GAPS = FrameStatus.LOST, FrameStatus.MERGED, FrameStatus.AT_BORDER
# On how many frames each channel is looked at, to tell whether it shows the cell at all.
LOOKS = 12
FIRST_LIT = "It is the first channel in which the cell is lit."


def pictures(movie: Movie, index: int) -> list[Image | None]:
    """One frame in every channel."""
    return [movie.frame(index, number) for number in range(1, len(movie.channel_names) + 1)]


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
        channels = len(movie.channel_names)
        self._values = np.full((channels, *shape), np.nan)
        self._looks: list[list[Appearance]] = [[] for _ in range(channels)]
        self._outlines = np.full(shape, complex(np.nan, np.nan))
        self._points = np.full((len(indices), N_POINTS, 2), np.nan, dtype=np.float32)
        self._status = np.full(len(indices), FrameStatus.PENDING, dtype=np.uint8)
        self._lengths = np.full(len(indices), np.nan)
        self._saturated = np.zeros((channels, len(indices)))

    @property
    def has_values(self) -> bool:
        return bool((self._status == FrameStatus.FOUND).any())

    @property
    def failure(self) -> str:
        return f"{self._name}: No frame could be measured. " + " ".join(self._gaps())

    def add(self, index: int, ring: Ring | None, status: FrameStatus, images: Sequence[Image | None]) -> None:
        row = index - self._indices.start
        if ring is not None:
            ring = registered(ring, max(len(ring), N_POINTS))
            self._points[row] = points_of(registered(ring, N_POINTS) if len(ring) > N_POINTS else ring)
        if ring is not None and status is FrameStatus.FOUND:
            self._measure(row, ring, images)
        measured = np.isfinite(self._values[:, row, 0]).any()
        self._status[row] = status if measured or status is not FrameStatus.FOUND else FrameStatus.LOST

    def _measure(self, row: int, ring: Ring, images: Sequence[Image | None]) -> None:
        count = self._values.shape[2]
        self._outlines[row], self._lengths[row] = evenly_spaced(ring, count), perimeter(ring)
        is_looked_at = len(images) > 1 and row % max(len(self._indices) // LOOKS, 1) == 0
        for channel, image in enumerate(images):
            if image is not None:
                self._values[channel, row], self._saturated[channel, row] = sample(
                    image, ring, self._band, count, self._settings
                )
                if is_looked_at:
                    self._looks[channel].append(appearance(image, ring))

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
        channel = self.source.channel if len(movie.channel_names) > 1 else None
        tracing = Tracing(
            points=self._points.copy(),
            status=self._status.copy(),
            band=self._band,
            first_frame=first_frame,
            movie=movie.reference,
            settings=replace(self._settings, cells=(self.source.point,), outline_channel=channel),
        )
        return Extraction(draft.finish(self._channels(draft)), tracing)

    def _channels(self, draft: Draft) -> Array:
        """Keep every channel, say what is wrong with each, and return the one to show."""
        names = dict(enumerate(self._movie.channel_names, 1))
        kept, lit = {}, []
        for key, name in names.items():
            values, looks = self._values[key - 1], self._looks[key - 1]
            measured = np.isfinite(values[:, 0])
            if not measured.any():
                cause = "has no light in the cytoplasm to divide by" if looks else "has no picture of the cell"
                draft.warnings.append(f"{name} {cause}, so it was left out.")
                continue
            kept[key] = values
            if sum(look.is_shadow for look in looks) > len(looks) / 2:
                draft.notes.append(f"{name} is darker in the cell than around it, as transmitted light is.")
            elif looks and not any(look.is_lit for look in looks):
                draft.notes.append(f"{name} has no signal: the cell is no brighter than its surroundings.")
            else:
                lit.append(key)
                if (saturated := float(self._saturated[key - 1, measured].mean())) > MOST_SATURATED:
                    where = f" in {name}" * (len(names) > 1)
                    warning = f"{saturated:.0%} of the cortex is saturated{where}. Film with less light or gain."
                    draft.harmed(Flaw.CLIPPED, warning)
        shown, decision = self._movie.reference.channel, draft.decisions.get("channel")
        is_asked_for = decision is not None and decision.source is Source.USER
        if shown not in kept or (lit and shown not in lit and not is_asked_for):
            shown = (lit or list(kept))[0]
            if decision is not None:
                value = next((each for each in decision.choices if each.split(":")[0] == str(shown)), str(shown))
                draft.decisions["channel"] = replace(decision, value=value, source=Source.FILE, reason=FIRST_LIT)
        return draft.found_channels(kept, shown, names)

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
