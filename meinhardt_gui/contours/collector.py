"""Collecting one cell's outlines and samples, frame by frame, into a kymograph with an account of how it went."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.contours.account import account, gaps
from meinhardt_gui.contours.channels import Appearance, appearance
from meinhardt_gui.contours.lines import along, length_of, line_band, line_positions, sample_line
from meinhardt_gui.contours.sampling import band_for, positions_for, sample
from meinhardt_gui.contours.segmentation import N_POINTS
from meinhardt_gui.contours.settings import OutlineSettings
from meinhardt_gui.contours.sources import CellSource
from meinhardt_gui.contours.tracing import Doubt, Extraction, FrameStatus, Outline, Tracing
from meinhardt_gui.formatting import number
from meinhardt_gui.geometry import Ring, evenly_spaced, perimeter, points_of, registered
from meinhardt_gui.movie import Image, Movie
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.limits import check_size
from meinhardt_gui.readers.options import ReadOptions
from meinhardt_gui.recording import Flaw, Source

MOST_IN_CONTACT = 0.1
"""Of the frames. Beyond this, the neighbour's own fluctuations weigh in D."""
MOST_SATURATED = 0.02
# On how many frames each channel is looked at, to tell whether it shows the cell at all.
LOOKS = 12
LESS_LIGHT = "Film with less light or gain."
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
        if source.is_open:
            self._band, count = line_band(settings, movie.pixel_size), line_positions(source.ring, settings)
        else:
            self._band, count = band_for(source.ring, settings, movie.pixel_size), positions_for(source.ring, settings)
        shape = len(indices), count
        check_size(shape)
        channels = len(movie.channel_names)
        self._values = np.full((channels, *shape), np.nan)
        self._looks: list[list[Appearance]] = [[] for _ in range(channels)]
        self._outlines = np.full(shape, complex(np.nan, np.nan))
        self._points = np.full((len(indices), N_POINTS, 2), np.nan, dtype=np.float32)
        self._status = np.full(len(indices), FrameStatus.PENDING, dtype=np.uint8)
        self._doubts = np.zeros(len(indices), dtype=np.uint8)
        self._lengths = np.full(len(indices), np.nan)
        self._saturated = np.zeros((channels, len(indices)))

    @property
    def has_values(self) -> bool:
        return bool((self._status == FrameStatus.FOUND).any())

    @property
    def failure(self) -> str:
        return f"{self._name}: No frame could be measured. " + " ".join(gaps(self._tracing()))

    def add(self, index: int, outline: Outline, images: Sequence[Image | None]) -> None:
        row = index - self._indices.start
        ring, status, self._doubts[row] = outline
        if ring is not None and self.source.is_open:
            self._points[row] = points_of(along(ring, np.linspace(0, 1, N_POINTS)))
        elif ring is not None:
            ring = registered(ring, max(len(ring), N_POINTS))
            self._points[row] = points_of(registered(ring, N_POINTS) if len(ring) > N_POINTS else ring)
        if ring is not None and status is FrameStatus.FOUND:
            self._measure(row, ring, images)
        measured = np.isfinite(self._values[:, row, 0]).any()
        if status is FrameStatus.FOUND and not measured:
            status = FrameStatus.MISSING if all(image is None for image in images) else FrameStatus.BLANK
        self._status[row] = status

    def _measure(self, row: int, ring: Ring, images: Sequence[Image | None]) -> None:
        count, is_open = self._values.shape[2], self.source.is_open
        self._lengths[row] = length_of(ring) if is_open else perimeter(ring)
        if not is_open:
            self._outlines[row] = evenly_spaced(ring, count)
        is_looked_at = not is_open and row % max(len(self._indices) // LOOKS, 1) == 0
        measure = sample_line if is_open else sample
        for channel, image in enumerate(images):
            if image is not None:
                self._values[channel, row], self._saturated[channel, row] = measure(
                    image, ring, self._band, count, self._settings
                )
                if is_looked_at:
                    self._looks[channel].append(appearance(image, ring))

    def result(self) -> Extraction:
        """A copy of what there is so far."""
        movie, tracing = self._movie, self._tracing()
        notes, warnings = account(tracing, movie.pixel_size or self.source.pixel_size)
        draft = Draft(
            self._name,
            self._options,
            format=movie.provenance.format,
            first_frame=tracing.first_frame,
            true_diffusivity=movie.true_diffusivity,
            decisions=dict(movie.decisions),
            notes=[*movie.notes, *self.source.notes, *notes],
            warnings=[*movie.warnings, *self.source.warnings(), *warnings],
            flaws={Flaw.TOUCHING} if tracing.doubted(Doubt.TOUCHING).mean() > MOST_IN_CONTACT else set(),
        )
        if movie.frame_times is not None:
            draft.frame_times = movie.frame_times[self._indices.start : self._indices.stop]
        said = "From the movie." if movie.frame_interval else "The movie has no frame interval."
        draft.found_interval(movie.frame_interval, said)
        self._describe_contour(draft)
        self._describe_signal(draft)
        return Extraction(draft.finish(self._channels(draft)), tracing)

    def _tracing(self) -> Tracing:
        channel = self.source.channel if len(self._movie.channel_names) > 1 else None
        return Tracing(
            points=self._points.copy(),
            status=self._status.copy(),
            doubts=self._doubts.copy(),
            band=self._band,
            first_frame=self._indices.start + 1,
            movie=self._movie.reference,
            settings=replace(self._settings, cells=(self.source.point,), outline_channel=channel),
            is_open=self.source.is_open,
        )

    def _channels(self, draft: Draft) -> Array:
        """Keep every channel, say what is wrong with each, and return the one to show."""
        names = dict(enumerate(self._movie.channel_names, 1))
        kept, lit, clipped, unlit = {}, [], [], []
        for key, name in names.items():
            values, looks = self._values[key - 1], self._looks[key - 1]
            measured = np.isfinite(values[:, 0])
            if not measured.any():
                cause = "has no light in the cytoplasm to divide by" if looks else "has no picture of the cell"
                draft.warnings.append(f"{name} {cause}, so it was left out.")
                continue
            kept[key] = values
            if sum(look.is_shadow for look in looks) > len(looks) / 2:
                unlit.append(f"{name} is darker in the cell than around it, as transmitted light is.")
            elif looks and not any(look.is_lit for look in looks):
                unlit.append(f"{name} has no signal: the cell is no brighter than its surroundings.")
            else:
                lit.append(key)
                shares = self._saturated[key - 1, measured]
                # A line is measured on every frame, even on the few that a laser's pulse floods.
                if (saturated := float(np.median(shares) if self.source.is_open else shares.mean())) > MOST_SATURATED:
                    where = f" in {name}" * (len(names) > 1)
                    draft.warnings.append(f"{saturated:.0%} of the cortex is saturated{where}. {LESS_LIGHT}")
                    clipped.append(key)
        (draft.notes if lit else draft.warnings).extend(unlit)
        shown, decision = self._movie.reference.channel, draft.decisions.get("channel")
        is_asked_for = decision is not None and decision.source is Source.USER
        if shown not in kept or (lit and shown not in lit and not is_asked_for):
            shown = (lit or list(kept))[0]
            if decision is not None:
                value = next((each for each in decision.choices if each.split(":")[0] == str(shown)), str(shown))
                draft.decisions["channel"] = replace(decision, value=value, source=Source.FILE, reason=FIRST_LIT)
        values = draft.found_channels(kept, shown, names)
        draft.other_maps = tuple(replace(each, clipped=each.channel in clipped) for each in draft.other_maps)
        if shown in clipped:
            draft.flaws.add(Flaw.CLIPPED)
        return values

    def _describe_contour(self, draft: Draft) -> None:
        length = float(np.median(self._lengths[self._status == FrameStatus.FOUND]))
        pixel_size = self._movie.pixel_size or self.source.pixel_size
        measured = "The length of the line." if self.source.is_open else "The median perimeter of the outlines."
        draft.found_pixels(length, pixel_size, measured if pixel_size else "The movie has no pixel size.")
        if self.source.is_open:
            draft.flaws.add(Flaw.OPEN_LINE)
        else:
            draft.found_outlines(self._outlines, length)
        width = number((self._band[1] - self._band[0]) * (pixel_size or 1.0), "µm" if pixel_size else "pixels", 2)
        draft.notes.append(f"The signal is the {self._settings.across_band} across a band {width} wide.")

    def _describe_signal(self, draft: Draft) -> None:
        if self._settings.subtract_background:
            draft.notes.append("Each frame's background around the cell was subtracted.")
        if self._settings.divide_by_cytoplasm:
            draft.notes.append("Each frame was divided by the mean brightness of its cytoplasm.")
        if self._movie.lossy:
            draft.harmed(Flaw.LOSSY, "The frames were compressed, which alters fine detail. Use the raw movie.")
