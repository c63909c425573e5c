"""The movie with every cell in view outlined, where a click chooses which ones to measure."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np
from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from meinhardt_gui.contours.preview import CellShape, Previewer
from meinhardt_gui.contours.settings import CellPoint, OutlineSettings
from meinhardt_gui.contours.tracing import FrameStatus, Tracing
from meinhardt_gui.geometry import Ring, encloses, inner_point, points_of, ring_of
from meinhardt_gui.gui.common.controls import button
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.layout import fill, row
from meinhardt_gui.gui.common.text import ElidedLabel, tooltip
from meinhardt_gui.gui.movie.canvas import Tool
from meinhardt_gui.gui.movie.overlays import Overlay, gap_caption, overlay_of
from meinhardt_gui.gui.movie.player import Player
from meinhardt_gui.movie import Movie

HINT = "Click a cell. Shift-click to add or remove one."
KEYS = "With the keyboard: in the picture, type a cell's number, or Ctrl and its number."
LINE_HINT = "Hold the mouse button down and draw along the membrane."
SETTLE_MS = 90


class CellPicker(QWidget):
    cells_changed = Signal()
    previewed = Signal(object)
    """The band of a chosen cell."""
    failed = Signal(str)

    def __init__(self, cells: tuple[CellPoint, ...]) -> None:
        super().__init__()
        self.cells = cells
        self.player = Player()
        self.shapes: list[CellShape] = []
        """Every cell on the frame that is shown, once they have been looked for."""
        self._numbers: list[int] = []
        """Those that the chosen cells bore when they were picked."""
        self._in_view: dict[int, Overlay] = {}
        self._previewer: Previewer | None = None
        self._settings = OutlineSettings()
        self._pixel_size: float | None = None
        self._tracks: Sequence[Tracing] = ()
        self._old_tracks: Sequence[Tracing] = ()
        """Made with earlier settings, but they still tell which cell is which on this frame."""
        self._shape, self._zoomed = (1, 1), False
        self._runner = JobRunner(self)
        self._settle = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._draws = False
        self._hint = hint = ElidedLabel(HINT, muted=True)
        self.all_button = button("All cells", "Measure every whole cell on this frame.", self._pick_all)
        self.zoom_button = button("Zoom in", "Show the chosen cells close up, or the whole picture.", self._toggle_zoom)
        fill(
            self, row(hint, self.zoom_button, self.all_button, stretch=hint), self.player, stretch=self.player
        ).setSpacing(4)
        self._settle.timeout.connect(self._preview)
        self._runner.failed.connect(self.failed)
        self.player.failed.connect(self.failed)
        self.player.frame_shown.connect(self._frame_shown)
        self.player.canvas.picked.connect(self._pick)

    def set_movie(self, movie: Movie | None) -> None:
        self._runner.discard()
        self._settle.stop()
        self._previewer = None if movie is None else Previewer(movie)
        self.shapes, self._tracks = [], ()
        self.setEnabled(movie is not None)
        self.player.set_movie(movie)
        if movie is not None:
            self._shape = movie.shape
            self._frame_view([])

    def set_settings(self, settings: OutlineSettings, pixel_size: float | None) -> None:
        if settings.outline_file != self._settings.outline_file:
            self.shapes, self._tracks, self._old_tracks = [], (), ()
        self._settings = settings
        self._pixel_size = self.player.canvas.pixel_size = pixel_size
        self._old_tracks, self._tracks = self._tracks or self._old_tracks, ()
        self._preview()

    def set_drawing(self, draws: bool) -> None:
        """Whether the mouse draws a line, in place of choosing cells."""
        if draws != self._draws:
            self.forget_cells()
        self._draws = draws
        self._hint.setText(LINE_HINT if draws else HINT)
        self._hint.setToolTip(tooltip(LINE_HINT if draws else f"{HINT} {KEYS}"))
        self.all_button.setVisible(not draws)
        self.player.canvas.set_tool(Tool.DRAW if draws else Tool.NONE)

    def set_tracks(self, tracks: Sequence[Tracing]) -> None:
        self._tracks = tracks
        self._draw()

    def forget_cells(self) -> None:
        self.cells, self._tracks, self._old_tracks = (), (), ()
        self._numbers = []

    def numbers(self, chosen: int) -> list[int]:
        """What the picture calls each of so many chosen cells."""
        return self._numbers if len(self._numbers) == chosen else list(range(1, chosen + 1))

    def _frame_shown(self) -> None:
        self.shapes = []
        self._runner.discard()
        self._draw()
        if self._previewer is not None:
            self._settle.start()

    def _preview(self) -> None:
        previewer, settings, pixel_size, frame = self._previewer, self._settings, self._pixel_size, self.player.shown
        if self._draws:
            self._runner.discard()
            self._show_shapes([])
        elif previewer is not None:
            wanted = self._anchors()
            self._runner.start(
                lambda monitor: previewer.cells(frame - 1, settings, pixel_size, wanted, monitor), self._show_shapes
            )

    def _show_shapes(self, shapes: list[CellShape]) -> None:
        self.shapes = shapes
        self._draw()

    def _anchors(self) -> list[complex]:
        """Where each chosen cell is best known to be on the frame that is shown."""
        tracks, frame = self._tracks or self._old_tracks, self.player.shown
        if not tracks or tracks[0].is_open or (self.cells and len(tracks) != len(self.cells)):
            return [complex(cell.x, cell.y) for cell in self.cells]
        anchors = []
        for track in tracks:
            rows = np.flatnonzero(np.isfinite(track.points[:, 0, 0]))
            anchors.append(inner_point(ring_of(track.points[rows[np.abs(rows + track.first_frame - frame).argmin()]])))
        return anchors

    def _chosen(self) -> list[Overlay | None]:
        """The finished outline of each chosen cell on this frame, or else its preview."""
        if self._tracks and self._tracks[0].is_open:
            return [overlay_of(track, self.player.shown) for track in self._tracks]
        if self._draws:
            line = self._settings.line
            return [Overlay(ring_of(np.array(line)), band=(0, 0), is_open=True)] if line else []
        anchors, frame = self._anchors(), self.player.shown
        shapes = [next((shape for shape in self.shapes if _near(shape.ring, anchor)), None) for anchor in anchors]
        if not anchors:
            whole = [shape for shape in self.shapes if shape.status is FrameStatus.FOUND]
            shapes = [*(whole if self._settings.outline_file else whole[:1])]
        chosen = [None if shape is None else Overlay(shape.ring, shape.status, shape.band) for shape in shapes]
        if len(self._tracks) == len(chosen):
            for index, track in enumerate(self._tracks):
                if track.at(frame)[1] is not FrameStatus.PENDING:
                    chosen[index] = overlay_of(track, frame)
        return chosen

    def _draw(self) -> None:
        wanted = self._chosen()
        taken = self.numbers(len(wanted))
        self._in_view = {number: overlay for number, overlay in zip(taken, wanted, strict=True) if overlay}
        chosen = list(self._in_view.values())
        others = [
            Overlay(shape.ring, shape.status)
            for shape in self.shapes
            if not any(_near(overlay.ring, shape.ring.mean()) for overlay in chosen)
        ]
        self._in_view.update(zip((number for number in count(1) if number not in taken), others, strict=False))
        overlays = list(self._in_view.values())
        if len(overlays) > 1:
            overlays = [replace(overlay, label=str(number)) for number, overlay in self._in_view.items()]
        statuses = [track.at(self.player.shown)[1] for track in self._tracks]
        self.player.canvas.caption = next(filter(None, map(gap_caption, statuses)), "")
        self.player.canvas.set_overlays(overlays)
        self.all_button.setEnabled(any(overlay.status is FrameStatus.FOUND for overlay in others))
        self._frame_view(chosen)
        if chosen and chosen[0].band != (0, 0):
            self.previewed.emit(chosen[0].band)

    def _toggle_zoom(self) -> None:
        self._zoomed = not self._zoomed
        self.zoom_button.setText("Zoom out" if self._zoomed else "Zoom in")
        self.player.canvas.reset_zoom()
        self._draw()

    def _frame_view(self, chosen: list[Overlay]) -> None:
        """Close up, the view moves only when a cell is about to leave it."""
        canvas, (height, width) = self.player.canvas, self._shape
        if not self._zoomed:
            canvas.set_home(complex(width - 1, height - 1) / 2, width, height)
        elif chosen:
            points = points_of(np.concatenate([overlay.ring for overlay in chosen]))
            low, high = points.min(axis=0), points.max(axis=0)
            size, home = 1.6 * float((high - low).max()), canvas.home
            if home.width() > 1.6 * size or not (home.contains(*low) and home.contains(*high)):
                canvas.set_home(complex(*(low + high)) / 2, size, size)

    def _point(self, place: complex) -> CellPoint:
        return CellPoint(round(place.real, 1), round(place.imag, 1), self.player.shown)

    def _pick(self, place: complex, adds: bool) -> None:
        if self._previewer is None or self._draws or any(track.is_open for track in self._tracks):
            return
        place = _snapped(place, [overlay.ring for overlay in self._in_view.values()])
        chosen = self._chosen()
        hit = [index for index, overlay in enumerate(chosen) if overlay and _near(overlay.ring, place)]
        numbers = self.numbers(len(chosen))
        under = [number for number, overlay in self._in_view.items() if _near(overlay.ring, place)]
        if under:
            new = {under[0]: self._point(inner_point(self._in_view[under[0]].ring))}
        else:
            new = {max([0, *numbers, *self._in_view]) + 1: self._point(place)}
        if hit and len(chosen) == 1:
            return
        if not adds:
            self._choose(new)
            return
        points: Sequence[CellPoint | None] = self.cells
        if len(points) != len(chosen):
            points = [self._point(inner_point(overlay.ring)) if overlay else None for overlay in chosen]
        kept = {numbers[index]: point for index, point in enumerate(points) if point and index not in hit}
        self._choose(kept if hit else kept | new)

    def _pick_all(self) -> None:
        whole = {number: each.ring for number, each in self._in_view.items() if each.status is FrameStatus.FOUND}
        self._choose({number: self._point(inner_point(ring)) for number, ring in whole.items()})

    def _choose(self, cells: dict[int, CellPoint]) -> None:
        self.forget_cells()
        self.cells, self._numbers = tuple(cells.values()), list(cells)
        self._draw()
        self.cells_changed.emit()


def _near(ring: Ring, point: complex) -> bool:
    """Inside, or on the cortex just outside."""
    return encloses(ring, point) or float(np.abs(ring - point).min()) < 3


def _snapped(point: complex, rings: Sequence[Ring]) -> complex:
    """A click that just misses a cell means that cell, as it does to the outlining."""
    if not rings or any(_near(ring, point) for ring in rings):
        return point
    ring = min(rings, key=lambda ring: np.abs(ring - point).min())
    return inner_point(ring) if np.abs(ring - point).min() < 0.3 * np.abs(ring - ring.mean()).mean() else point
