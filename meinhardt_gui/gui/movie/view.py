"""A cell's movie with its finished outlines, following the cell as it moves."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from meinhardt_gui.contours.doubts import Doubts
from meinhardt_gui.contours.tracing import Doubt, FrameStatus, Tracing
from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.layout import fill
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.text import tooltip
from meinhardt_gui.gui.movie.overlays import BY_HAND, FLAGGED, gap_caption, overlay_of
from meinhardt_gui.gui.movie.player import Player
from meinhardt_gui.movie import Movie, MovieReference
from meinhardt_gui.readers.formats import movie_suffixes
from meinhardt_gui.readers.movies.opening import reopen

# The view follows the cell's mean position over this many frames each way, so that it glides.
STEADYING = 10


class MovieView(QWidget):
    frame_changed = Signal(int)
    """The user has moved to this frame, counted from 1."""
    movie_relocated = Signal(object)
    """The MovieReference of a movie that the user has found again."""

    def __init__(self, parent: QWidget | None = None, *, controls: bool = True, lent: Movie | None = None) -> None:
        """With `lent`, that open movie is shown, and is left open."""
        super().__init__(parent)
        self.player = Player(controls)
        self.notice = Notice()
        self.tracing: Tracing | None = None
        self._reference: MovieReference | None = None
        self.movie, self._is_lent = lent, lent is not None
        self.doubts: Doubts | None = None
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
        if tracing is self.tracing:
            return
        before, self.tracing, self.doubts = self.tracing, tracing, None if tracing is None else Doubts(tracing)
        if not self._is_lent and (tracing is None or tracing.movie != self._reference):
            self._close_movie()
        if tracing is None or self.doubts is None:
            return
        # A correction must not move the picture from under the mouse.
        if before is None or tracing.settings is not before.settings or self._has_strayed(tracing):
            self._frame_cell(tracing)
        marks = {frame: (FLAGGED, isinstance(cause, FrameStatus)) for frame, cause in self.doubts.causes.items()}
        made = {each.frame: (BY_HAND, each.points is None) for each in tracing.corrections}
        self.player.marks.set_marks(marks | {frame: mark for frame, mark in made.items() if frame in tracing.frames})
        self.player.canvas.pixel_size = tracing.movie.pixel_size
        self.player.set_range(tracing.frames[0], tracing.frames[-1])
        if self._is_lent and before is None:
            self.player.set_movie(self.movie)
        elif not self._is_lent and self._reference is None:
            self._reference = tracing.movie
            self._open(tracing.movie)

    def set_channel(self, channel: int | None) -> None:
        self.player.set_channel(channel)

    def go_to_doubtful(self, step: int = 1) -> None:
        if self.doubts is not None and (frame := self.doubts.after(self.player.frame, step)) is not None:
            self.player.slider.setValue(frame)

    def set_frame(self, frame: int) -> None:
        """Show a frame, counted from 1, without announcing it."""
        self.player.set_frame(frame)

    def set_position(self, fraction: float | None) -> None:
        """Mark a place on the outline, as a share of the way round from position 0."""
        self.player.canvas.set_position(fraction)

    def shutdown(self) -> None:
        self.show_outlines(None)

    def _frame_cell(self, tracing: Tracing) -> None:
        self._centres = tracing.points.mean(axis=1, dtype=np.float64)
        reach = np.abs(tracing.points - self._centres[:, None]).max(axis=(1, 2))
        seen = reach[np.isfinite(reach)]
        self._width = 2.2 * (float(np.quantile(seen, 0.95)) if seen.size else 50.0) + 4 * max(tracing.band[1], 2)
        self.player.canvas.reset_zoom()

    def _has_strayed(self, tracing: Tracing) -> bool:
        centres = tracing.points.mean(axis=1, dtype=np.float64)
        if centres.shape != self._centres.shape:
            return True
        moved = np.nan_to_num(np.abs(centres - self._centres), nan=np.inf)
        return bool((moved[np.isfinite(centres)] > self._width / 8).any())

    def _open(self, reference: MovieReference) -> None:
        def opened(movie: Movie) -> None:
            self.movie = movie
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
        if self.movie is not None:
            self.movie.close()
        self.movie = self._reference = None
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
        canvas, tracing = self.player.canvas, self.tracing
        cause = self.doubts and self.doubts.causes.get(frame)
        overlay = None if tracing is None else overlay_of(tracing, frame, isinstance(cause, Doubt))
        canvas.caption = "" if tracing is None else gap_caption(tracing.at(frame)[1])
        if isinstance(cause, Doubt):
            canvas.caption = f"Doubtful: {cause.description}"
        canvas.set_overlays([overlay] if overlay else [])
        rows = np.flatnonzero(np.isfinite(self._centres[:, 0]))
        if tracing is not None and rows.size:
            distance = np.abs(rows - (frame - tracing.first_frame))
            centres = self._centres[rows[distance <= distance.min() + STEADYING]] @ [1, 1j]
            nearest = self._centres[rows[distance.argmin()]] @ [1, 1j]
            steady = centres.mean() if abs(centres.mean() - nearest) < self._width / 8 else nearest
            canvas.set_home(complex(steady), self._width, self._width)
