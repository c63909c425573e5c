"""How a movie's values become greys. It is the same on every frame, so that fading and flashes are seen as such."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QSlider, QWidget

from meinhardt_gui.contours.padding import unpadded
from meinhardt_gui.errors import InputError
from meinhardt_gui.gui.common.controls import button, guard_wheel
from meinhardt_gui.gui.common.layout import fill, row
from meinhardt_gui.gui.common.text import PlainLabel, describe
from meinhardt_gui.movie import Image, Movie

FRAMES_CONSULTED = 5
STEPS_TO_DOUBLE = 20


@dataclass(frozen=True)
class Levels:
    """The values that a channel shows as black and as white, until the user says otherwise."""

    black: float
    white: float
    is_sparse: bool

    @classmethod
    def of(cls, movie: Movie, channel: int | None) -> "Levels":
        indices = np.unique(np.linspace(0, movie.n_frames - 1, FRAMES_CONSULTED).round().astype(int))
        frames = []
        for index in indices:
            # A damaged frame is reported when it is shown, and must not hide the others.
            with suppress(InputError):
                if (image := unpadded(movie.frame(int(index), channel))) is not None:
                    frames.append(image)
        if not frames:
            return cls(0.0, 1.0, False)
        is_sparse = bool(np.median([np.mean(np.asarray(image)[::4, ::4] == 0) for image in frames]) > 0.5)
        pictures = [_values(image, is_sparse) for image in frames]
        black, white = np.median([np.quantile(each[::3, ::3], [0.2, 0.9999]) for each in pictures], axis=0)
        white = white if white > black else max(each.max() for each in pictures)
        return cls(float(black), float(white if white > black else black + 1), is_sparse)


def displayed(image: Image | None, levels: Levels, adjustment: tuple[int, int] = (0, 0)) -> QImage | None:
    """Grey, on a square-root scale so that the dim side of a cell shows. Only the display is altered."""
    if image is None:
        return None
    brightness, darkness = adjustment
    span = (levels.white - levels.black) * 0.5 ** (brightness / STEPS_TO_DOUBLE)
    black = levels.black + span * (darkness / 100) * abs(darkness / 100)
    shares = np.clip((_values(image, levels.is_sparse) - black) / span, 0, 1)
    grey = np.ascontiguousarray(255 * np.sqrt(shares), dtype=np.uint8)
    return QImage(grey.data, grey.shape[1], grey.shape[0], grey.shape[1], QImage.Format.Format_Grayscale8).copy()


def _values(image: Image, is_sparse: bool) -> Image:
    values = np.nan_to_num(np.asarray(image, dtype=np.float32), posinf=0.0, neginf=0.0)
    if not is_sparse:
        return values
    from scipy.ndimage import gaussian_filter

    # Single photons are too small to see, and make no shape until they are spread a little.
    return gaussian_filter(values, 0.9, truncate=2.5)


class ContrastControls(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.brightness = self._slider("Brightness", "Brighten the picture to see the dim parts of the cell.", -60, 120)
        self.black = self._slider("Black level", "Raise it to hide the background and its haze.", -50, 80)
        self.reset_button = button("Reset", "Go back to the contrast that suits the whole movie.", self.reset)
        labelled = PlainLabel("Brightness"), self.brightness, PlainLabel("Black"), self.black
        fill(self, row(*labelled, self.reset_button))
        self.reset_button.setEnabled(False)

    @property
    def adjustment(self) -> tuple[int, int]:
        return self.brightness.value(), self.black.value()

    def adjust(self, adjustment: tuple[int, int]) -> None:
        self.brightness.setValue(adjustment[0])
        self.black.setValue(adjustment[1])

    def reset(self) -> None:
        self.adjust((0, 0))

    def _slider(self, name: str, tip: str, least: int, most: int) -> QSlider:
        slider = describe(QSlider(Qt.Orientation.Horizontal), name, f"{tip} What is measured does not change.")
        slider.setRange(least, most)
        slider.setSingleStep(4)
        slider.setMinimumWidth(50)
        slider.valueChanged.connect(self._moved)
        return guard_wheel(slider)

    def _moved(self) -> None:
        self.reset_button.setEnabled(self.adjustment != (0, 0))
        self.changed.emit()
