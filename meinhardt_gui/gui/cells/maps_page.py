"""Two maps of the cell on show, side by side, overlaid or as a ratio, and their cross-correlation."""

from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QSizePolicy, QWidget

from meinhardt_gui.charts import Chart
from meinhardt_gui.estimation.edge.correlation import Correlation
from meinhardt_gui.estimation.edge.maps import ratio_name, ratios
from meinhardt_gui.gui.cells.channel_choice import PairChoice
from meinhardt_gui.gui.common.chart_view import ChartView
from meinhardt_gui.gui.common.controls import Choice
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.layout import GAP, MARGIN, Card, column, fill, row, scrolling
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.text import ElidedLabel, PlainLabel
from meinhardt_gui.gui.deferred import Redraw
from meinhardt_gui.gui.remembered_layout import splitter
from meinhardt_gui.gui.session import Session
from meinhardt_gui.progress import Monitor
from meinhardt_gui.project.correlations import can_be_correlated, cell_correlations
from meinhardt_gui.project.model import Cell
from meinhardt_gui.reports.pictures import map_chart, overlay_chart

SIDE_BY_SIDE, OVERLAID, RATIO = "Side by side", "Overlaid", "As a ratio"
LOWEST_PLOT = 170
ONE_MAP = (
    "This recording has one channel and no outlines, so there is nothing to set beside it. A movie, QuimP's outlines "
    "or a table with x and y also give the edge's velocity and curvature."
)
MEANING = (
    "Each place on the membrane is followed as the edge moves. What stays the same all through the recording, and "
    "what changes all round the cell at once, is left out. A lead shows an order in time, and not a cause."
)


class Shown(NamedTuple):
    pictures: list[Chart]
    correlation: Correlation | None


def _work_out(cell: Cell, pair: tuple[str, str], view: str, monitor: Monitor) -> Shown:
    recording, frames = cell.recording, cell.settings.frames
    if view == OVERLAID:
        pictures = [overlay_chart(recording, *pair)]
    else:
        pictures = [
            map_chart(recording, name, frames, cell.look_of(name))
            for name in ([ratio_name(*pair)] if view == RATIO else pair)
        ]
    monitor.check()
    correlation = next(iter(cell_correlations(cell, [pair])), None)
    if correlation is not None:
        _ = correlation.peak
    return Shown(pictures, correlation)


class MapsPage(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._inputs: object = None
        self.runner = JobRunner(self)
        self.name, self.maps, self.notice = ElidedLabel(bold=True), PairChoice(), Notice()
        self.view = Choice("View", "How the two maps are shown. A ratio needs two channels.")
        self.view.setMinimumContentsLength(11)
        self.pictures = ChartView("Working it out…"), ChartView()
        self.plot = ChartView(show_title=False)
        self.sentence = PlainLabel(wrap=True, bold=True, scale=1.25, selectable=True)
        self.evidence = PlainLabel(wrap=True, selectable=True)
        self._lay_out()
        redraw = Redraw(self, self._follow)
        for signal in session.changed, session.selection_changed, self.maps.changed, self.view.changed:
            signal.connect(redraw.request)
        self.runner.failed.connect(self.notice.show_error)
        for one, other in self.pictures, self.pictures[::-1]:
            one.view_box.sigRangeChanged.connect(partial(self._zoom_alike, other))

    def _lay_out(self) -> None:
        words, meaning = Card(), PlainLabel(MEANING, wrap=True, muted=True)
        fill(words, self.sentence, self.evidence, meaning, margin=MARGIN).insertStretch(2)
        for label in self.sentence, self.evidence, meaning:
            label.setMinimumWidth(40)
        above, below = row(*self.pictures, equal=True), row(self.plot, words, equal=True)
        for view in *self.pictures, self.plot:
            view.plot.setMinimumHeight(LOWEST_PLOT)
        self._content = splitter("maps-and-correlation", {above: 5000, below: 5000}, vertical=True)
        self._controls = row(self.name, self.maps, self.view, stretch=self.name)
        spare = QWidget()
        spare.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        page = column(self._controls, self.notice, self._content, spare, stretch=self._content)
        page.setContentsMargins(0, GAP, 0, GAP)
        fill(self, scrolling(page, "Maps and timing"))

    def _follow(self) -> None:
        if (cell := self._session.current) is None:
            return
        self.name.setText(cell.name)
        self.maps.offer([cell.recording])
        pair = self.maps.pair
        views = [SIDE_BY_SIDE, OVERLAID, *[RATIO] * (pair in ratios(cell.recording).values())]
        if len(views) != self.view.count():
            self.view.set_options((each, each) for each in views)
        whole = cell.views[0].recording
        inputs = whole, cell.looks, cell.frames, cell.settings.level, can_be_correlated(cell), pair, self.view.value()
        if inputs == self._inputs:
            return
        self._inputs = inputs
        self.runner.discard()
        self._show(Shown([], None))
        for widget in self._content, self.maps, self.view:
            widget.setVisible(pair is not None)
        self.notice.show_info("" if pair else ONE_MAP)
        if pair is not None:
            self.runner.start(partial(_work_out, cell, pair, self.view.value()), self._show, message="Correlating")

    def _show(self, shown: Shown) -> None:
        for view, chart in zip(self.pictures, (*shown.pictures, None, None), strict=False):
            view.set_chart(chart)
        self.pictures[1].setVisible(self.view.value() == SIDE_BY_SIDE)
        found = shown.correlation
        self.plot.set_chart(found.chart if found and found.curve else None)
        without = "There is no cross-correlation across a bleach, or for frames that the recording lacks."
        self.sentence.setText(found.sentence if found else without * bool(shown.pictures))
        self.evidence.setText(found.evidence if found else "")

    @staticmethod
    def _zoom_alike(other: ChartView, _box: object, ranges: list[list[float]], *_: object) -> None:
        if other.chart is not None and other.view_box.viewRange() != ranges:
            other.view_box.setRange(xRange=ranges[0], yRange=ranges[1], padding=0)
