"""A verdict, the recording beside simulated paths, and the same summary figures for both."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Signal
from PySide6.QtWidgets import QWidget

from meinhardt_gui.charts import Chart, Table
from meinhardt_gui.gui.common.board import Board
from meinhardt_gui.gui.common.controls import Choice
from meinhardt_gui.gui.common.layout import fill, row
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.text import PlainLabel


class FitView(QWidget):
    chosen = Signal()
    """Another cell or model is to be shown."""

    def __init__(self) -> None:
        super().__init__()
        self.verdict, self.board = Notice(), Board("fit")
        self.board.wall.smallest = QSize(300, 320)
        self.board.setSizes([420, 580])
        self.cell = Choice("Cell on show", "The cell of the group whose pictures are shown.")
        self.model = Choice("Model on show", "The model whose pictures are shown.")
        self.figure = Choice("Summary figure", "What is compared between the recording and many simulated films.")
        self.figure.setMinimumContentsLength(26)
        self._captions = {
            choice: PlainLabel(text, muted=True)
            for choice, text in ((self.cell, "Cell"), (self.model, "Model"), (self.figure, "Compare"))
        }
        self._contents: tuple[Sequence[Chart], Sequence[Table], Sequence[str]] = (), (), ()
        self._listed: dict[Choice, list[str]] = {}
        self._wanted = ""
        parts = [part for pair in self._captions.items() for part in reversed(pair)]
        choices = row(*parts[:4], None, *parts[4:])
        fill(self, self.verdict, self.board, choices, stretch=self.board)
        for choice in self.cell, self.model:
            choice.setMinimumContentsLength(20)
            choice.changed.connect(self.chosen)
        self.figure.changed.connect(self._choose_figure)

    def offer(self, cells: list[str], models: list[str]) -> tuple[int, int]:
        """The places of the cell and the model that are chosen among these."""
        return self._list(self.cell, cells), self._list(self.model, models)

    def set_contents(self, charts: Sequence[Chart], tables: Sequence[Table], notes: Sequence[str]) -> None:
        self._contents = charts, tables, notes
        curves = [chart for chart in charts if chart.heatmap is None]
        titles = [chart.title for chart in curves]
        self._list(self.figure, titles)
        place = titles.index(self._wanted) if self._wanted in titles else 0
        self.figure.set_value(place)
        pictures = [chart for chart in charts if chart.heatmap is not None]
        self.board.set_contents(pictures, tables, notes, aside=curves[place] if curves else None)

    def _choose_figure(self) -> None:
        self._wanted = self.figure.currentText()
        self.board.tabs.setCurrentIndex(0)
        self.set_contents(*self._contents)

    def _list(self, choice: Choice, names: list[str]) -> int:
        # A list that is open must not be remade under the pointer while a fit fills in.
        if self._listed.get(choice) != names:
            self._listed[choice] = names
            choice.set_options((name, place) for place, name in enumerate(names))
        for part in choice, self._captions[choice]:
            part.setVisible(len(names) > 1)
        return int(choice.value() or 0)
