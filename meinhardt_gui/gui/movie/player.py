"""The canvas with a frame slider. Frames are read in the background, so a slow disk never holds up the window."""

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QImage
from PySide6.QtWidgets import QSlider, QWidget

from meinhardt_gui.gui.common.controls import button, guard_wheel
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.layout import column, fill, row
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.text import PlainLabel, describe
from meinhardt_gui.gui.movie.canvas import MovieCanvas
from meinhardt_gui.gui.movie.contrast import ContrastControls, Levels, displayed
from meinhardt_gui.gui.movie.marks import FrameMarks
from meinhardt_gui.movie import Movie

PLAY_MS = 60
Wanted = tuple[int, int | None, tuple[int, int]]
"""A frame, a channel and a contrast."""


class Player(QWidget):
    frame_changed = Signal(int)
    """The user has moved to this frame, counted from 1."""
    frame_shown = Signal(int)
    """This frame's picture is on the canvas: the moment to change the outlines, so that the two agree."""
    failed = Signal(str)

    def __init__(self, with_controls: bool = True) -> None:
        super().__init__()
        self.canvas = MovieCanvas()
        self.slider = describe(QSlider(Qt.Orientation.Horizontal), "Frame", "Move through the movie.")
        self.play_button = button("Play", "Play the movie, or pause it.", self._toggle)
        self.play_button.setFixedWidth(self.fontMetrics().horizontalAdvance("Pause") + 20)
        self.counter = PlainLabel(muted=True)
        self.counter.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.marks = FrameMarks(self.slider)
        self.contrast = ContrastControls()
        self.shown = 1
        self._movie: Movie | None = None
        self.channel: int | None = None
        self._levels: dict[int | None, Levels] = {}
        self._adjustments: dict[int | None, tuple[int, int]] = {}
        self._loader = JobRunner(self)
        self._timer = QTimer(self, interval=PLAY_MS)
        track = QWidget()
        fill(track, guard_wheel(self.slider), self.marks).setSpacing(0)
        controls = column(row(self.play_button, track, self.counter, stretch=track), self.contrast)
        fill(self, self.canvas, controls, stretch=self.canvas).setSpacing(4)
        controls.setVisible(with_controls)
        self.set_range(1, 1)
        self.slider.valueChanged.connect(self._moved)
        self.canvas.stepped.connect(lambda step: self.slider.setValue(self.frame + step))
        self.contrast.changed.connect(self._load)
        self._timer.timeout.connect(self._advance)
        self._loader.failed.connect(self._fail)

    @property
    def frame(self) -> int:
        return self.slider.value()

    def set_range(self, first: int, last: int) -> None:
        self.slider.blockSignals(True)
        self.slider.setRange(first, last)
        self.slider.blockSignals(False)
        self.counter.setMinimumWidth(self.fontMetrics().horizontalAdvance(f"{last} / {last}") + 4)
        self._load()

    def set_movie(self, movie: Movie | None) -> None:
        self._movie, self._levels = movie, {}
        self._loader.discard()
        self._load()

    def set_channel(self, channel: int | None) -> None:
        """Each keeps the contrast that the user gave it. None is the one that the movie was opened with."""
        if channel != self.channel:
            self._adjustments[self.channel], self.channel = self.contrast.adjustment, channel
            self.contrast.adjust(self._adjustments.get(channel, (0, 0)))
            self._load()

    def set_frame(self, frame: int) -> None:
        if frame != self.frame:
            self.slider.blockSignals(True)
            self.slider.setValue(frame)
            self.slider.blockSignals(False)
            self._load()

    @qt_override
    def hideEvent(self, event: QHideEvent) -> None:
        self._pause()

    def _moved(self, frame: int) -> None:
        self._load()
        self.frame_changed.emit(frame)

    def _load(self) -> None:
        """While one frame is being read the others that the slider passes are skipped."""
        movie, levels, wanted = self._movie, self._levels, self._wanted()
        frame, channel, adjustment = wanted
        self.counter.setText(f"{frame} / {self.slider.maximum()}")
        if movie is None or frame > movie.n_frames or (channel or 1) > len(movie.channel_names):
            self._show(wanted, None)
            return

        def read(_: object) -> QImage | None:
            if channel not in levels:
                levels[channel] = Levels.of(movie, channel)
            return displayed(movie.frame(frame - 1, channel), levels[channel], adjustment)

        if not self._loader.busy:
            self._loader.start(read, lambda picture: self._show(wanted, picture))

    def _wanted(self) -> Wanted:
        return self.frame, self.channel, self.contrast.adjustment

    def _show(self, wanted: Wanted, picture: QImage | None) -> None:
        if wanted[0] != self.shown:
            # What was begun on one frame must not be applied to another.
            self.canvas.let_go()
        self.shown = wanted[0]
        self.canvas.set_picture(picture)
        self.frame_shown.emit(self.shown)
        if wanted != self._wanted():
            self._load()

    def _fail(self, message: str) -> None:
        self._pause()
        self.shown = self.frame
        self.canvas.set_picture(None)
        self.failed.emit(message)

    def _toggle(self) -> None:
        if self._timer.isActive():
            self._pause()
        else:
            self._timer.start()
            self.play_button.setText("Pause")

    def _pause(self) -> None:
        self._timer.stop()
        self.play_button.setText("Play")

    def _advance(self) -> None:
        if not self._loader.busy:
            self.slider.setValue(self.frame + 1 if self.frame < self.slider.maximum() else self.slider.minimum())
