"""The settings beside the movie."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from meinhardt_gui.contours.lines import along, length_of, steadied
from meinhardt_gui.contours.settings import POSITION_LIMITS, SENSITIVITY_LIMITS, OutlineSettings
from meinhardt_gui.formatting import number
from meinhardt_gui.geometry import Ring
from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.gui.common.controls import Choice, check_box
from meinhardt_gui.gui.common.fields import NumberField
from meinhardt_gui.gui.common.layout import FoldingSection, Form, fill, row
from meinhardt_gui.gui.common.text import PlainLabel, heading
from meinhardt_gui.movie import Movie
from meinhardt_gui.readers.formats import outline_suffixes
from meinhardt_gui.readers.options import ReadOptions

BROWSE, LINE = object(), object()


def _length(name: str, tip: str, positive: bool = True) -> NumberField:
    return NumberField(name, tip, positive=positive, minimum=-1000, maximum=1000, empty="automatic")


class MoviePanel(QWidget):
    picture_changed = Signal()
    """Another series, channel or plane was chosen, so the movie must be opened again."""
    outlining_changed = Signal()
    interval_changed = Signal()

    def __init__(self, options: ReadOptions, settings: OutlineSettings) -> None:
        super().__init__()
        self._given = options
        self._movie: Movie | None = None
        self._unit = ""
        self.series = Choice("Series", "Which recording or stage position of the file to use.")
        self.channel = Choice("Channel shown", "Every channel is measured on the same outline. This one is shown.")
        self.plane = Choice("Z plane", "A plane through the cell's middle shows the cortex best.")
        self.pixel_size = NumberField(
            "Pixel size",
            "The width of one pixel. Leave it empty to use the file's.",
            unit="µm",
            positive=True,
            empty="",
        )
        self.frame_interval = NumberField(
            "Frame interval", "The time between frames. Leave it empty to use the file's.",
            unit="s", positive=True, empty="",
        )  # fmt: skip
        self.first = NumberField("First frame", "The first frame to measure.", integer=True, minimum=1, empty="first")
        self.last = NumberField("Last frame", "The last frame to measure.", integer=True, minimum=1, empty="last")
        self.source = Choice(
            "Outlines",
            "Find the cells here, draw a line along the membrane, or use masks, ImageJ ROIs or QuimP outlines.",
        )
        self.outline_channel = Choice("Outline channel", "The channel that shows the cell's shape best.")
        self.sensitivity = NumberField(
            "Sensitivity", "From 0.1 to 0.9. Raise it if the outline cuts off a dim part of the cell. "
            "Lower it if the outline takes in haze or a neighbour.",
            minimum=SENSITIVITY_LIMITS[0], maximum=SENSITIVITY_LIMITS[1],
        )  # fmt: skip
        self.smoothing = _length("Smoothing", "Bumps smaller than this are left out. Lower it to follow fine shapes.")
        self.band_width = _length("Band width", "The width of the strip along the outline that is measured.")
        self.band_depth = _length("Band depth", "How far inside the outline the band's middle lies.", positive=False)
        self.across_band = Choice(
            "Across the band", "The peak finds the cortex wherever in the band it lies, much as QuimP does. "
            "The mean suits a signal that is missing from the cortex.",
            [("Peak brightness", "peak"), ("Mean brightness", "mean")],
        )  # fmt: skip
        self.background = check_box("Subtract background", "Take the brightness around the cell off each frame.")
        self.cytoplasm = check_box(
            "Divide by cytoplasm", "Divide each frame by the cell's inside, which evens out bleaching and flicker."
        )
        self.positions = NumberField(
            "Positions", "How many places around the contour are measured.",
            integer=True, minimum=POSITION_LIMITS[0], maximum=POSITION_LIMITS[1], empty="automatic",
        )  # fmt: skip
        self._lay_out()
        self._show(options, settings)
        for choice in self.series, self.channel, self.plane:
            choice.changed.connect(self.picture_changed)
        fields = self.sensitivity, self.smoothing, self.band_width, self.band_depth, self.positions
        for control in self.pixel_size, self.first, self.last, self.outline_channel, self.across_band, *fields:
            control.changed.connect(self._changed)
        for box in self.background, self.cytoplasm:
            box.clicked.connect(self._changed)
        self.frame_interval.changed.connect(self.interval_changed)
        self.source.changed.connect(self._choose_source)

    def options(self) -> ReadOptions:
        options = replace(self._given, pixel_size=self.pixel_size.value(), frame_interval=self.frame_interval.value())
        if self._movie is None:
            return options
        frames = self.first.value() or 1, self.last.value() or self._movie.n_frames
        choices = {"series": self.series, "channel": self.channel, "plane": self.plane}
        return replace(options, frames=frames, **{name: choice.value() for name, choice in choices.items()})

    def settings(self) -> OutlineSettings:
        """Everything but which cells, which are picked in the picture."""
        return OutlineSettings(
            outline_file=self._outline_file,
            line=self._line,
            outline_channel=self.outline_channel.value(),
            sensitivity=self.sensitivity.value(),
            smoothing=self.smoothing.value(),
            band_width=self.band_width.value(),
            band_depth=self.band_depth.value(),
            across_band=self.across_band.value(),
            subtract_background=self.background.isChecked(),
            divide_by_cytoplasm=self.cytoplasm.isChecked(),
            n_positions=self.positions.value(),
        )

    def show_movie(self, movie: Movie) -> None:
        """Offer what the movie holds. It must have been opened with the file's own pixel size."""
        self._movie, reference = movie, movie.reference
        channels = [(name, index) for index, name in enumerate(movie.channel_names, 1)]
        planes = [(f"Plane {index}", index) for index in range(1, movie.n_planes + 1)]
        self.series.set_options((f"{index}: {name}", index) for index, name in enumerate(movie.series_names, 1))
        self.channel.set_options(channels)
        self.plane.set_options([*planes, ("Maximum over z", "max"), ("Mean over z", "mean")])
        self.outline_channel.set_options([("Clearest channel", None), *channels])
        self.series.set_value(reference.series)
        self.channel.set_value(reference.channel)
        self.plane.set_value(reference.plane)
        if self.pixel_size.value() == movie.pixel_size:
            self.pixel_size.set_value(None)
        for field, value in (self.pixel_size, movie.pixel_size), (self.frame_interval, movie.frame_interval):
            field.set_empty_text(f"{number(value, digits=4)} (file)" if value else "not in file")
        for field in self.first, self.last:
            field.set_range(1, movie.n_frames)
            if (field.value() or 0) > movie.n_frames:
                field.set_value(None)
        self.first.set_empty_text("1")
        self.last.set_empty_text(str(movie.n_frames))
        self._refresh()

    def set_line(self, points: Ring) -> None:
        """The line that the user has drawn. A point for every two pixels holds all of its shape."""
        line = steadied(points)
        even = along(line, np.linspace(0, 1, round(length_of(line) / 2) + 2))
        self._line = tuple((round(point.real, 2), round(point.imag, 2)) for point in even.tolist())
        self.outlining_changed.emit()

    def show_band(self, band: tuple[float, float], pixel_size: float | None) -> None:
        """Say what "automatic" has come to."""
        if self.band_width.value() is None:
            self.band_width.set_empty_text(f"{number((band[1] - band[0]) * (pixel_size or 1), digits=2)} (automatic)")

    def _lay_out(self) -> None:
        self._form = form = Form()
        form.add_wide(heading("Movie"))
        form.add("Series", self.series)
        form.add("Show", self.channel)
        form.add("Z plane", self.plane)
        form.add("Pixel size", self.pixel_size)
        form.add("Frame interval", self.frame_interval)
        form.add("Frames", row(self.first, PlainLabel("to"), self.last))
        form.add_wide(heading("Outline")).setContentsMargins(0, 8, 0, 0)
        form.add("Outlines", self.source)
        form.add("Seen in", self.outline_channel)
        form.add("Sensitivity", self.sensitivity)
        form.add("Smoothing", self.smoothing)
        form.add_wide(heading("Cortex")).setContentsMargins(0, 8, 0, 0)
        form.add("Band width", self.band_width)
        form.add("Measure", self.across_band)
        form.add_wide(self.background)
        form.add_wide(self.cytoplasm)
        expert = Form()
        expert.add("Band depth", self.band_depth)
        expert.add("Positions", self.positions)
        fill(self, form, FoldingSection("Expert settings", expert))

    def _show(self, options: ReadOptions, settings: OutlineSettings) -> None:
        self._outline_file, self._line, self.draws_line = settings.outline_file, settings.line, bool(settings.line)
        self.outline_channel.set_options([("", settings.outline_channel)])
        first, last = options.frames or (None, None)
        for field, value in (
            (self.pixel_size, options.pixel_size),
            (self.frame_interval, options.frame_interval),
            (self.first, first),
            (self.last, last),
            (self.sensitivity, settings.sensitivity),
            (self.smoothing, settings.smoothing),
            (self.band_width, settings.band_width),
            (self.band_depth, settings.band_depth),
            (self.positions, settings.n_positions),
        ):
            field.set_value(value)
        self.across_band.set_value(settings.across_band)
        self.background.setChecked(settings.subtract_background)
        self.cytoplasm.setChecked(settings.divide_by_cytoplasm)
        self._refresh()

    def _changed(self) -> None:
        self._refresh()
        self.outlining_changed.emit()

    def _choose_source(self, value: object) -> None:
        before = self._outline_file, self.draws_line
        if value is BROWSE:
            filters = f"Masks, ROIs and QuimP outlines (*{' *'.join(outline_suffixes())});;All files (*)"
            if path := dialogs.open_file(self, "Choose outlines", filters):
                self._outline_file, self._line, self.draws_line = str(path), (), False
        elif value in (None, LINE):
            self._outline_file, self._line, self.draws_line = None, (), value is LINE
        self._refresh()
        if (self._outline_file, self.draws_line) != before:
            self.outlining_changed.emit()

    def _refresh(self) -> None:
        movie, finds = self._movie, self._outline_file is None and not self.draws_line
        chosen = [(Path(self._outline_file).name, self._outline_file)] if self._outline_file else []
        self.source.set_options(
            [("Find automatically", None), ("Draw an open line", LINE), *chosen, ("From a file…", BROWSE)]
        )
        self.source.set_value(LINE if self.draws_line else self._outline_file)
        several_channels = movie is not None and len(movie.channel_names) > 1
        self._form.set_shown(self.series, movie is not None and len(movie.series_names) > 1)
        self._form.set_shown(self.plane, movie is not None and movie.n_planes > 1)
        self._form.set_shown(self.channel, several_channels)
        self._form.set_shown(self.outline_channel, several_channels and finds)
        self._form.set_shown(self.sensitivity, finds)
        self._form.set_shown(self.smoothing, not self.draws_line)
        if movie is not None:
            unit = "µm" if self.pixel_size.value() or movie.pixel_size else "pixels"
            for field in self.smoothing, self.band_width, self.band_depth:
                field.set_unit(unit)
                # A number typed in pixels must not quietly become microns.
                if self._unit not in ("", unit):
                    field.set_value(None)
            self._unit = unit
