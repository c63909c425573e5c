"""A cell's movie with its finished outlines, following the cell as it moves."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from meinhardt_gui.contours.tracing import FrameStatus, Tracing
from meinhardt_gui.geometry import ring_of
from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.layout import fill
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.text import tooltip
from meinhardt_gui.gui.movie.canvas import Overlay
from meinhardt_gui.gui.movie.player import Player
from meinhardt_gui.movie import Movie, MovieReference
from meinhardt_gui.readers.formats import movie_suffixes
from meinhardt_gui.readers.movies.opening import reopen

# The view follows the cell's mean position over this many frames each way, so that it glides.
STEADYING = 10


def overlay_of(tracing: Tracing, frame: int) -> Overlay | None:
    points, status = tracing.at(frame)
    return None if points is None else Overlay(ring_of(points), status, tracing.band)


def gap_caption(status: FrameStatus) -> str:
    return "" if status in (FrameStatus.FOUND, FrameStatus.PENDING) else f"Gap: {status.description}"


class MovieView(QWidget):
    frame_changed = Signal(int)
    """The user has moved to this frame, counted from 1."""
    movie_relocated = Signal(object)
    """The MovieReference of a movie that the user has found again."""

    def __init__(self, parent: QWidget | None = None, *, controls: bool = True) -> None:
        super().__init__(parent)
        self.player = Player(controls)
        self.notice = Notice()
        self._tracing: Tracing | None = None
        self._reference: MovieReference | None = None
        self._movie: Movie | None = None
        self._centres = np.empty((0, 2))
        self._width = 1.0
        self._searched = False
        self._opener = JobRunner(self)
        fill(self, self.player, self.notice, stretch=self.player).setSpacing(4)
        self.player.frame_changed.connect(self.frame_changed)
        self.player.frame_shown.connect(self._draw)
        self.player.failed.connect(self._explain)
        self._opener.failed.connect(self._explain)

    def show_outlines(self, tracing: Tracing | None) -> None:
        if tracing is self._tracing:
            return
        self._tracing = tracing
        if tracing is None or tracing.movie != self._reference:
            self._close_movie()
        if tracing is None:
            return
        self._centres = tracing.points.mean(axis=1, dtype=np.float64)
        reach = np.abs(tracing.points - self._centres[:, None]).max(axis=(1, 2))
        seen = reach[np.isfinite(reach)]
        self._width = 2.2 * (float(np.quantile(seen, 0.95)) if seen.size else 50.0) + 4 * max(tracing.band[1], 2)
        self.player.canvas.pixel_size = tracing.movie.pixel_size
        self.player.canvas.reset_zoom()
        self.player.set_range(tracing.first_frame, tracing.first_frame + len(tracing.points) - 1)
        if self._reference is None:
            self._reference = tracing.movie
            self._open(tracing.movie)

    def set_frame(self, frame: int) -> None:
        """Show a frame, counted from 1, without announcing it."""
        self.player.set_frame(frame)

    def set_position(self, fraction: float | None) -> None:
        """Mark a place on the outline, as a share of the way round from position 0."""
        self.player.canvas.set_position(fraction)

    def shutdown(self) -> None:
        self.show_outlines(None)

    def _open(self, reference: MovieReference) -> None:
        def opened(movie: Movie) -> None:
            self._movie = movie
            self.notice.clear()
            self.player.set_movie(movie)
            if reference != self._reference:
                self._reference = reference
                self.movie_relocated.emit(reference)

        self._opener.start(lambda monitor: reopen(reference, monitor), opened)

    def _close_movie(self) -> None:
        self._opener.discard()
        self.player.set_movie(None)
        self.notice.clear()
        if self._movie is not None:
            self._movie.close()
        self._movie = self._reference = None
        self._searched = False

    def _explain(self, message: str) -> None:
        brief = "That file is not this movie." if self._searched else "The movie cannot be read."
        self.notice.show_warning(brief, ("Find movie…", self._find))
        self.notice.setToolTip(tooltip(message))

    def _find(self) -> None:
        if self._reference is None:
            return
        lost = Path(self._reference.path)
        title = f"Find {lost.name}"
        suffixes = movie_suffixes()
        if lost.suffix.lower() in map(str.lower, suffixes):
            path = dialogs.open_file(self, title, f"Movies (*{' *'.join(suffixes)});;All files (*)")
        else:
            path = dialogs.open_folder(self, title)
        if path is not None:
            self._searched = True
            self._open(replace(self._reference, path=str(path)))

    def _draw(self, frame: int) -> None:
        canvas, tracing = self.player.canvas, self._tracing
        overlay = None if tracing is None else overlay_of(tracing, frame)
        canvas.caption = "" if tracing is None else gap_caption(tracing.at(frame)[1])
        canvas.set_overlays([overlay] if overlay else [])
        rows = np.flatnonzero(np.isfinite(self._centres[:, 0]))
        if tracing is not None and rows.size:
            distance = np.abs(rows - (frame - tracing.first_frame))
            centres = self._centres[rows[distance <= distance.min() + STEADYING]] @ [1, 1j]
            nearest = self._centres[rows[distance.argmin()]] @ [1, 1j]
            steady = centres.mean() if abs(centres.mean() - nearest) < self._width / 8 else nearest
            canvas.set_home(complex(steady), self._width, self._width)
