"""The canvas with a frame slider. Frames are read in the background, so a slow disk never holds up the window."""

import numpy as np
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QImage
from PySide6.QtWidgets import QSlider, QWidget

from meinhardt_gui.gui.common.controls import button, guard_wheel
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.layout import fill, row
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.text import PlainLabel, describe
from meinhardt_gui.gui.movie.canvas import MovieCanvas
from meinhardt_gui.movie import Image, Movie

PLAY_MS = 60


def displayed(image: Image | None) -> QImage | None:
    """Grey, on a square-root scale so that the dim side of a cell shows. Only the display is altered."""
    if image is None:
        return None
    values = np.nan_to_num(image.astype(np.float32), posinf=0.0, neginf=0.0)
    if np.mean(values[::4, ::4] == 0) > 0.5:
        from scipy.ndimage import gaussian_filter

        # Single photons are too small to see, and make no shape until they are spread a little.
        values = gaussian_filter(values, 0.9, truncate=2.5)
    low, high = np.quantile(values[::3, ::3], [0.2, 0.9995])
    span = high - low if high > low else float(values.max() - low) or 1.0
    grey = np.ascontiguousarray(255 * np.sqrt(np.clip((values - low) / span, 0, 1)), dtype=np.uint8)
    return QImage(grey.data, grey.shape[1], grey.shape[0], grey.shape[1], QImage.Format.Format_Grayscale8).copy()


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
        self.shown = 1
        self._movie: Movie | None = None
        self._channel: int | None = None
        self._loader = JobRunner(self)
        self._timer = QTimer(self, interval=PLAY_MS)
        controls = row(self.play_button, guard_wheel(self.slider), self.counter, stretch=self.slider)
        fill(self, self.canvas, controls, stretch=self.canvas).setSpacing(4)
        controls.setVisible(with_controls)
        self.set_range(1, 1)
        self.slider.valueChanged.connect(self._moved)
        self.canvas.stepped.connect(lambda step: self.slider.setValue(self.frame + step))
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

    def set_movie(self, movie: Movie | None, channel: int | None = None) -> None:
        self._movie, self._channel = movie, channel
        self._loader.discard()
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
        movie, channel, frame = self._movie, self._channel, self.frame
        self.counter.setText(f"{frame} / {self.slider.maximum()}")
        if movie is None or frame > movie.n_frames:
            self._show(frame, None)
        elif not self._loader.busy:
            self._loader.start(lambda _: displayed(movie.frame(frame - 1, channel)), lambda got: self._show(frame, got))

    def _show(self, frame: int, picture: QImage | None) -> None:
        self.shown = frame
        self.canvas.set_picture(picture)
        self.frame_shown.emit(frame)
        if frame != self.frame:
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
