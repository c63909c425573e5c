"""The average kymograph of one group whose cells were stimulated."""

from dataclasses import replace

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from meinhardt_gui.gui.common.controls import Choice, button
from meinhardt_gui.gui.common.heatmap_view import HeatmapView
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.layout import GAP, MARGIN, Card, column, fill, row, scrolling
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.progress_bar import ProgressBar
from meinhardt_gui.gui.common.text import PlainLabel
from meinhardt_gui.gui.session import Session
from meinhardt_gui.project.averaging import GroupAverage, average_group, usable
from meinhardt_gui.reports.pictures import relative_label

LOWEST_PLOT = 220


class AveragePage(QWidget):
    """Works only while it is on show, and again only when the group's recordings or settings change."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._inputs: object = None
        self.average: GroupAverage | None = None
        self.runner = JobRunner(self)
        self.group = Choice("Group to average", "The group whose cells are averaged.")
        self.group.setMinimumContentsLength(18)
        self.add_button = button(
            "Add to the cells",
            "Put the average in the list, to export it or to fit a model to it. It does not count in its group.",
            self._add_to_cells,
        )
        self.notice = Notice()
        self.heatmap = HeatmapView(
            placeholder="The average of a group's stimulated cells appears here, lined up by their stimulus."
        )
        self.heatmap.plot.setMinimumHeight(LOWEST_PLOT)
        self.headline = PlainLabel(wrap=True, bold=True, selectable=True)
        self.notes = PlainLabel(wrap=True, muted=True, selectable=True)
        self._card = Card()
        fill(self._card, self.headline, self.notes, margin=MARGIN)
        controls = row(PlainLabel("Average of"), self.group, None, self.add_button)
        content = column(
            controls, ProgressBar(self.runner), self.notice, self.heatmap, self._card, stretch=self.heatmap
        )
        content.setContentsMargins(0, GAP, 0, GAP)
        fill(self, scrolling(content, "Average kymograph"))

        self.group.changed.connect(self.refresh)
        self.runner.failed.connect(self.notice.show_info)
        self.runner.stopped.connect(self._offer_again)
        self._show(None)

    @qt_override
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def refresh(self) -> None:
        project = self._session.project.of_probe(self._session.probe)
        options = [(label, group) for group, label in project.group_labels.items()]
        if [label for label, _ in options] != [self.group.itemText(index) for index in range(self.group.count())]:
            self.group.set_options(options)
        group = self.group.value() or ""
        members = [(cell.recording, cell.settings, cell.name) for cell in usable(project) if cell.group == group]
        inputs = self.group.currentText(), members
        if inputs == self._inputs:
            return
        self._inputs = inputs if self.isVisible() else None
        self.runner.discard()
        self._show(None)
        if self.isVisible():
            self.runner.start(lambda monitor: average_group(project, group, monitor), self._show, message="Averaging")

    def _show(self, average: GroupAverage | None) -> None:
        self.average = average
        self.notice.clear()
        self._card.setVisible(average is not None)
        self.add_button.setEnabled(average is not None)
        self.heatmap.set_kymograph(
            average.recording if average else None, label=relative_label(average.recording) if average else ""
        )
        self.heatmap.set_title(average.recording.name if average else "")
        if average is not None:
            self.headline.setText(average.headline)
            self.notes.setText(" ".join(average.notes))

    def _offer_again(self) -> None:
        self.notice.show_info("Averaging was stopped.", ("Start again", self._start_again))

    def _start_again(self) -> None:
        self._inputs = None
        self.refresh()

    def _add_to_cells(self) -> None:
        if (average := self.average) is None:
            return
        recording = replace(average.recording, notes=average.notes)
        cell = self._session.project.new_cell(
            recording, settings=average.settings, group=average.group, exclusion="An average of cells"
        )
        self._session.add_cells([cell])
        self._session.announced.emit(f"Added “{recording.name}” to the list. It does not count in its group.")
