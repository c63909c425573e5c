"""The simulations or studies that a project keeps, to show again or to remove."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from meinhardt_gui.gui.common.controls import Choice, button
from meinhardt_gui.gui.common.layout import fill, row
from meinhardt_gui.gui.common.text import PlainLabel


class Shelf(QWidget):
    """Hidden while the project keeps nothing."""

    chosen = Signal(object)
    removal_requested = Signal(object)

    def __init__(self, noun: str) -> None:
        super().__init__()
        self.choice = Choice(f"Kept {noun}", f"Show a {noun} that is kept in this project, with its settings.")
        self.choice.setMinimumContentsLength(28)
        self.choice.setMinimumWidth(120)
        self.choice.changed.connect(self.chosen)
        self.remove_button = button(
            "Remove",
            f"Take this {noun} out of the project. Undo brings it back.",
            lambda: self.removal_requested.emit(self.choice.value()),
        )
        self._items: list[tuple[str, Any]] = []
        fill(self, row(PlainLabel("In this project", muted=True), self.choice, self.remove_button, stretch=self.choice))
        self.hide()

    def set_items(self, items: Sequence[tuple[str, Any]], current: Any) -> None:
        """List pairs of title and item, and mark the one on show if it is among them."""
        if list(items) != self._items:
            self._items = list(items)
            self.choice.set_options((f"{place}. {title}", item) for place, (title, item) in enumerate(items, start=1))
        self.choice.setPlaceholderText(f"{len(items)} kept")
        self.choice.set_value(current)
        self.remove_button.setEnabled(self.choice.value() is not None)
        self.setVisible(bool(items))
