"""From a movie to kymographs: choose the cells, look at their outlines, and watch the kymograph fill in."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtWidgets import QDialog, QSplitter, QWidget

from meinhardt_gui.contours.correcting import carried_over
from meinhardt_gui.contours.extraction import extract
from meinhardt_gui.contours.settings import AUTOMATIC_OUTLINES, OutlineSettings
from meinhardt_gui.contours.tracing import Extraction, Tracing
from meinhardt_gui.formatting import counted, number
from meinhardt_gui.gui.common.controls import Choice, button
from meinhardt_gui.gui.common.heatmap_view import HeatmapView
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.layout import MARGIN, column, fill, row, side_panel
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.progress_bar import ProgressBar
from meinhardt_gui.gui.common.text import ElidedLabel
from meinhardt_gui.gui.importing.stack_order import StackOrderDialog
from meinhardt_gui.gui.movie.panel import MoviePanel
from meinhardt_gui.gui.movie.picker import CellPicker
from meinhardt_gui.gui.prompt import confirmation_buttons
from meinhardt_gui.movie import Movie, MovieReference
from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.movies.flat import period_in
from meinhardt_gui.readers.movies.opening import open_movie, options_for, reopen
from meinhardt_gui.readers.options import AUTOMATIC, ReadOptions
from meinhardt_gui.recording import Recording, Source

# The preview of the current frame gets the processor first.
RESTART_MS = 300
DRAW_LINE = "Draw along the membrane, on any frame. Zoom with the wheel, and move the picture with the right button."
KEPT = "Your corrections are kept."
NOT_KEPT = "Your corrections belong to another cell, and are lost if you use this one."


class MovieDialog(QDialog):
    """Once accepted, `extractions` holds one for each chosen cell, made with the settings on show."""

    def __init__(
        self,
        path: Path,
        parent: QWidget | None = None,
        options: ReadOptions = AUTOMATIC,
        settings: OutlineSettings = AUTOMATIC_OUTLINES,
        outlined: MovieReference | None = None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Outline cells in {Path(path).name}")
        self.extractions: list[Extraction] = []
        self._path = Path(path)
        self._movie: Movie | None = None
        self._so_far: list[Extraction] = []
        self._accept_when_done = False
        self._earlier: Tracing | None = None
        """The outlines that are being made again, whose corrections are kept."""
        self.runner = JobRunner(self)
        self._restart = QTimer(self, singleShot=True, interval=RESTART_MS)
        self.panel = MoviePanel(options, settings)
        self.picker = CellPicker(settings.cells)
        self.picker.set_drawing(self.panel.draws_line)
        self.heatmap = HeatmapView("Kymograph", "The kymograph fills in here.")
        self.cell_choice = Choice("Cell", "Whose kymograph is shown.")
        self.summary = ElidedLabel(muted=True)
        self.notice = Notice()
        self.add_button = button("Use this cell", "Estimate D from the chosen cells.", primary=True)
        tip = "Say how channels and z planes take turns, if the file counts every picture as a frame."
        self.order_button = button("Picture order…", tip, self._ask_order)
        self._order = options.stack_order
        self._lay_out()
        self._connect()
        self._open(outlined)

    @classmethod
    def for_outlines(cls, tracing: Tracing, parent: QWidget | None = None) -> "MovieDialog":
        """Go back to the movie of one finished cell, with the settings that made it."""
        frames = tracing.first_frame, tracing.first_frame + len(tracing.points) - 1
        options = replace(options_for(tracing.movie), frames=frames, pixel_size=tracing.movie.pixel_size)
        dialog = cls(Path(tracing.movie.path), parent, options, tracing.settings, tracing.movie)
        dialog._earlier = tracing
        return dialog

    @property
    def options(self) -> ReadOptions:
        return replace(self.panel.options(), stack_order=self._order)

    @property
    def settings(self) -> OutlineSettings:
        return replace(self.panel.settings(), cells=self.picker.cells)

    @qt_override
    def accept(self) -> None:
        if self.extractions:
            self.extractions = [replace(each, recording=self._timed(each.recording)) for each in self.extractions]
            super().accept()
        elif self.runner.busy or self._restart.isActive():
            self._accept_when_done = True
            self.add_button.setText("Finishing…")

    @qt_override
    def done(self, result: int) -> None:
        self._restart.stop()
        self.runner.discard()
        self._close_movie()
        super().done(result)

    def _lay_out(self) -> None:
        results = column(row(self.summary, self.cell_choice, stretch=self.summary), self.heatmap, stretch=self.heatmap)
        pictures = QSplitter(Qt.Orientation.Horizontal)
        pictures.setChildrenCollapsible(False)
        pictures.setHandleWidth(MARGIN)
        for widget in self.picker, results:
            pictures.addWidget(widget)
        pictures.setSizes([520, 400])
        side = side_panel(self.panel, width=280)
        side.setFixedWidth(290)
        if (content := side.widget()) is not None:
            content.setContentsMargins(0, 0, MARGIN // 2, 0)
        progress = column(ProgressBar(self.runner, show_remaining=True))
        actions = row(self.order_button, progress, confirmation_buttons(self, self.add_button), stretch=progress)
        body = row(side, pictures, stretch=pictures)
        fill(self, body, self.notice, actions, stretch=body, margin=MARGIN)
        self.cell_choice.hide()
        self.panel.setEnabled(False)
        room = self.screen().availableGeometry()
        self.resize(min(1280, room.width() - 60), min(720, room.height() - 90))

    def _connect(self) -> None:
        self._restart.timeout.connect(self._extract)
        self.runner.partial.connect(self._show)
        self.runner.failed.connect(self._fail)
        self.runner.stopped.connect(self._stopped)
        self.panel.picture_changed.connect(self._open)
        self.panel.outlining_changed.connect(self._start_over)
        self.panel.interval_changed.connect(self._redraw)
        self.picker.cells_changed.connect(self._start_over)
        self.picker.failed.connect(self.notice.show_error)
        self.picker.previewed.connect(lambda band: self.panel.show_band(band, self._pixel_size()))
        self.picker.player.frame_changed.connect(self._move_cursor)
        self.picker.player.canvas.drawn.connect(self.panel.set_line)
        self.cell_choice.changed.connect(self._redraw)
        self.heatmap.frame_hovered.connect(self._show_row)
        self.heatmap.plot.hovered.connect(self._mark_position)

    def _open(self, outlined: MovieReference | None = None) -> None:
        """With `outlined`, a file that has since been replaced by another movie is refused."""
        path, options = self._path, replace(self.options, pixel_size=None)
        if self._movie is not None and self._order != self._movie.reference.stack_order:
            options = replace(options, channel=None, plane=None)
        if self._movie is not None and options.series != self._movie.reference.series:
            self.picker.forget_cells()
            options = replace(options, channel=None, plane=None)
        self._clear()
        self._close_movie()

        def read(monitor: Monitor) -> Movie:
            if outlined is not None:
                reopen(outlined, monitor).close()
            return open_movie(path, options, monitor)

        self.runner.start(read, self._opened, message="Opening the movie")

    def _ask_order(self, period: int | None = None) -> None:
        def use() -> None:
            self._order = dialog.order
            self._open()

        dialog = StackOrderDialog(self._path, self.options, period, self)
        dialog.accepted.connect(use)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _opened(self, movie: Movie) -> None:
        # What was a guess is now on show beside the picture, for the user to change or accept.
        movie.decisions = {
            option: replace(decision, source=Source.ACCEPTED)
            if decision.source is Source.GUESS and option != "frame_interval"
            else decision
            for option, decision in movie.decisions.items()
        }
        self._movie = movie
        self.panel.setEnabled(True)
        self.panel.show_movie(movie)
        self.picker.player.set_range(1, movie.n_frames)
        self.picker.player.set_frame(max(self.picker.player.frame, self.panel.first.value() or 1))
        self.picker.set_movie(movie)
        self._start_over()

    def _close_movie(self) -> None:
        self.picker.set_movie(None)
        if self._movie is not None:
            self._movie.close()
        self._movie = None

    def _pixel_size(self) -> float | None:
        return self.panel.pixel_size.value() or (self._movie.pixel_size if self._movie else None)

    def _clear(self) -> None:
        self._restart.stop()
        self.runner.discard()
        self.extractions, self._so_far = [], []
        self.notice.clear()
        self._redraw()
        self._offer(True)

    def _start_over(self) -> None:
        if self._movie is not None:
            self._clear()
            settings = self.panel.settings()
            self.picker.set_drawing(self.panel.draws_line)
            self.picker.set_settings(settings, self._pixel_size())
            if self.panel.draws_line and not settings.line:
                self._offer(False)
                self.notice.show_info(DRAW_LINE)
            else:
                self._restart.start()

    def _extract(self) -> None:
        movie, settings, options = self._movie, self.settings, replace(self.options, frame_interval=None)
        earlier = self._earlier
        if movie is None:
            return

        def outline(monitor: Monitor) -> list[Extraction]:
            found = extract(movie, settings, options, monitor)
            return found if earlier is None else carried_over(movie, earlier, found, monitor)

        self.runner.start(outline, self._finish)

    def _show(self, extractions: list[Extraction]) -> None:
        if len(extractions) != len(self._so_far):
            labels = self.picker.numbers(len(extractions))
            noun = "Line" if any(each.tracing.is_open for each in extractions) else "Cell"
            self.cell_choice.set_options((f"{noun} {label}", index) for index, label in enumerate(labels))
        self._so_far = extractions
        self.picker.set_tracks([each.tracing for each in extractions])
        self._redraw()

    def _finish(self, extractions: list[Extraction]) -> None:
        if self._movie is not None and len(extractions) == len(self.picker.cells) > 1:
            names = [f"{self._movie.name} cell {label}" for label in self.picker.numbers(len(extractions))]
            extractions = [
                replace(each, recording=replace(each.recording, name=name))
                for each, name in zip(extractions, names, strict=True)
            ]
        self.extractions = extractions
        self._show(extractions)
        if self._accept_when_done:
            self.accept()
        else:
            self._offer(True)

    def _fail(self, message: str) -> None:
        self._offer(False)
        self.notice.show_error(message)
        if period := period_in(message):
            self._ask_order(period)

    def _stopped(self) -> None:
        self._offer(False)
        again = self._open if self._movie is None else self._start_over
        self.notice.show_info("Stopped before the end. Change a setting, or start again.", ("Start again", again))

    def _offer(self, enabled: bool) -> None:
        self._accept_when_done = False
        count = len(self.extractions or self.picker.cells)
        noun = "line" if self.panel.draws_line or any(each.tracing.is_open for each in self.extractions) else "cell"
        self.add_button.setText(f"Use these {count} {noun}s" if count > 1 else f"Use this {noun}")
        self.add_button.setEnabled(enabled)

    def _timed(self, recording: Recording) -> Recording:
        """The frame interval changes no outline, so a new one needs no new run."""
        return recording.calibrated(frame_interval=self.panel.frame_interval.value())

    def _redraw(self) -> None:
        self.cell_choice.setVisible(len(self._so_far) > 1)
        if not self._so_far:
            self.heatmap.set_kymograph(None)
            self.summary.clear()
            return
        recording = self._timed(self._so_far[self.cell_choice.value() or 0].recording)
        self.heatmap.set_kymograph(recording)
        self._move_cursor(self.picker.player.frame)
        noun = "line" if self._so_far[0].tracing.is_open else "contour"
        length = f", {noun} {number(recording.contour_length, 'µm')}" if recording.contour_length else ""
        self.summary.setText(f"{counted(recording.n_frames, 'frame')} × {recording.n_positions} positions{length}")
        if self.extractions:
            self._advise(recording)

    def _advise(self, recording: Recording) -> None:
        values = {"pixel size": recording.contour_length, "frame interval": recording.frame_interval}
        missing = " and ".join(name for name, value in values.items() if value is None)
        sentences = [f"Enter the {missing} to get D in µm²/s."] * bool(missing) + list(recording.warnings)
        sentences += [guess.reason for guess in recording.guesses.values()]
        made = self._earlier is not None and bool(self._earlier.corrections)
        kept = any(each.tracing.corrections for each in self.extractions)
        if sentences or (made and not kept):
            self.notice.show_warning(" ".join([KEPT if kept else NOT_KEPT] * made + sentences))
        else:
            self.notice.show_info(KEPT * made)

    def _move_cursor(self, frame: int) -> None:
        if self.heatmap.recording is not None:
            self.heatmap.set_cursor(frame - self.heatmap.recording.first_frame)

    def _show_row(self, index: int) -> None:
        if self.heatmap.recording is not None:
            self.picker.player.set_frame(self.heatmap.recording.first_frame + index)
            self.heatmap.set_cursor(index)

    def _mark_position(self, point: QPointF | None) -> None:
        recording = self.heatmap.recording
        self.picker.player.canvas.set_position(point.y() / recording.length if point and recording else None)
