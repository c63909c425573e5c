"""Stating how channels and z planes take turns in a flat stack, with its first pictures on show."""

import math
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
from PySide6.QtCore import QSize
from PySide6.QtGui import QIcon, QImage, QPixmap
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QWidget

from meinhardt_gui.charts import Array
from meinhardt_gui.formatting import counted
from meinhardt_gui.gui.common.controls import Choice, button
from meinhardt_gui.gui.common.fields import NumberField
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.layout import MARGIN, fill, row
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.text import PlainLabel, describe
from meinhardt_gui.gui.prompt import confirmation_buttons
from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.movies.flat import AS_FRAMES, parse_order
from meinhardt_gui.readers.movies.opening import open_movie
from meinhardt_gui.readers.options import ReadOptions

SHOWN = 12
SIDE = 128
_NOUNS = {"C": "channel", "Z": "plane", "T": "frame"}


class StackOrderDialog(QDialog):
    """Once it is accepted, `order` is what `ReadOptions.stack_order` takes. `period` is the repeat that was noticed."""

    def __init__(
        self, path: Path, options: ReadOptions, period: int | None = None, parent: QWidget | None = None
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Order of the pictures in {path.name}")
        self._count = 0
        self.runner = JobRunner(self)
        self._build(period)
        sizes = parse_order(f"c{period}" if period else options.stack_order or AS_FRAMES)
        self.channels.set_value(sizes.get("C", 1))
        self.planes.set_value(sizes.get("Z", 1))
        self._offer_turns()
        self.turns.set_value("".join(axis for axis, size in sizes.items() if size != 1))
        self._refresh()
        flat = replace(options, stack_order=AS_FRAMES, channel=None, plane=None)
        self.runner.start(lambda monitor: _first_pictures(path, flat, monitor), self._show_pictures)

    @property
    def order(self) -> str:
        sizes = self._sizes()
        return "".join(f"{axis.lower()}{sizes.get(axis, '')}" for axis in self.turns.value()).removesuffix("t") or "t"

    @qt_override
    def done(self, result: int) -> None:
        self.runner.discard()
        super().done(result)

    def _build(self, period: int | None) -> None:
        noticed = f"The pictures repeat in groups of {period}. " if period else ""
        question = PlainLabel(f"{noticed}How many channels and z planes does each frame have?", wrap=True)
        self.pictures = describe(QListWidget(), "First pictures", "The stack's first pictures, and what each would be.")
        self.pictures.setViewMode(QListWidget.ViewMode.IconMode)
        self.pictures.setMovement(QListWidget.Movement.Static)
        self.pictures.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.pictures.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.pictures.setIconSize(QSize(SIDE, SIDE))
        cell = QSize(SIDE + 16, SIDE + 3 * self.fontMetrics().lineSpacing())
        self.pictures.setGridSize(cell)
        self.pictures.setMinimumSize(SHOWN // 2 * cell.width() + 30, 2 * cell.height() + 10)
        self.channels, self.planes = (
            NumberField(name, f"How many {name.lower()} each frame has.", integer=True, minimum=1, maximum=999)
            for name in ("Channels", "Z planes")
        )
        self.turns = Choice("Order", "What changes from one picture to the next comes first.")
        self.summary, self.problem = PlainLabel(muted=True), Notice()
        self.ok = button("Use this order", "Read the stack as it is labelled here.", primary=True)
        controls = self.channels, self.planes, self.turns
        labelled = [each for control in controls for each in (PlainLabel(control.accessibleName()), control)]
        actions = row(self.summary, None, confirmation_buttons(self, self.ok))
        settings = row(*labelled, stretch=self.turns)
        fill(self, question, self.pictures, settings, self.problem, actions, stretch=self.pictures, margin=MARGIN)
        for field in self.channels, self.planes:
            field.changed.connect(self._offer_turns)
        for control in controls:
            control.changed.connect(self._refresh)
        self.runner.failed.connect(self.problem.show_error)

    def _sizes(self) -> dict[str, int]:
        return {axis: size for axis, field in (("C", self.channels), ("Z", self.planes)) if (size := field.value()) > 1}

    def _offer_turns(self) -> None:
        orders = sorted(permutations([*self._sizes(), "T"]), key=lambda order: -order.index("T"))
        self.turns.set_options(
            (", then ".join(f"{_NOUNS[axis]}s" for axis in order).capitalize(), "".join(order)) for order in orders
        )
        self.turns.setEnabled(len(orders) > 1)

    def _show_pictures(self, found: tuple[int, list[Array]]) -> None:
        self._count, pictures = found
        for levels in pictures:
            pixels, (height, width) = levels.tobytes(), levels.shape
            image = QImage(pixels, width, height, width, QImage.Format.Format_Grayscale8)
            self.pictures.addItem(QListWidgetItem(QIcon(QPixmap.fromImage(image)), ""))
        self._refresh()

    def _refresh(self) -> None:
        sizes, order = self._sizes(), self.turns.value()
        frames, spare = divmod(self._count, math.prod(sizes.values()))
        fits = frames > 1 and (not spare or order.endswith("T"))
        self.ok.setEnabled(fits or not self._count)
        if not self._count:
            return
        self.problem.show_error("" if fits else f"{self._count} pictures do not make whole frames in that way.")
        left = f", and {spare} left over" * (spare > 0)
        self.summary.setText(f"{self._count} pictures make {counted(frames, 'frame')}{left}." * fits)
        for number in range(self.pictures.count()):
            place, rest = {}, number
            for axis in order:
                rest, place[axis] = divmod(rest, sizes.get(axis, frames + (spare > 0)))
            within = ", ".join(f"{_NOUNS[axis]} {place[axis] + 1}" for axis in sizes)
            self.pictures.item(number).setText(f"Frame {place['T'] + 1}\n{within}".strip())


def _first_pictures(path: Path, options: ReadOptions, monitor: Monitor) -> tuple[int, list[Array]]:
    """How many there are, and the first few in 8 bits. They share one scale, so that they differ as they really do."""
    from skimage.transform import resize

    with open_movie(path, options, monitor) as movie:
        shape = [max(round(side * SIDE / max(movie.shape)), 1) for side in movie.shape]
        read = (movie.frame(index) for index in range(min(SHOWN, movie.n_frames)))
        small = [np.zeros(shape) if each is None else resize(np.nan_to_num(each.astype(float)), shape) for each in read]
    low, high = np.quantile(small, [0.01, 0.999])
    levels = 255 * np.sqrt(np.clip((np.array(small) - low) / ((high - low) or 1), 0, 1))
    return movie.n_frames, list(levels.astype(np.uint8))
