"""The cross-correlation of two maps in each group, with the cell as the unit."""

from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from meinhardt_gui.estimation.groups.account import Account
from meinhardt_gui.gui.cells.channel_choice import PairChoice
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.layout import GAP, fill, row
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.progress_bar import ProgressBar
from meinhardt_gui.gui.common.text import PlainLabel
from meinhardt_gui.gui.groups.sheet import Sheet
from meinhardt_gui.gui.session import Session
from meinhardt_gui.project.correlations import can_be_correlated, correlate_groups


class CorrelationPage(QWidget):
    """Works only while it is on show, and again only when the cells or their frames change."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._inputs: object = None
        self.runner = JobRunner(self)
        self.maps, self.sheet = PairChoice(), Sheet("Timing")
        chooser = row(PlainLabel("Cross-correlation of"), self.maps, None)
        fill(self, chooser, ProgressBar(self.runner), self.sheet, stretch=self.sheet).setContentsMargins(0, GAP, 0, 0)
        self.maps.changed.connect(self.refresh)
        self.runner.failed.connect(self._say)
        self.runner.stopped.connect(self._stopped)

    @qt_override
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        project = self._session.project
        self.maps.offer(cell.recording for cell in project.cells)
        cells = [
            (cell.views[0].recording, cell.frames, cell.group, cell.excluded, can_be_correlated(cell))
            for cell in project.cells
        ]
        pair = self.maps.pair
        inputs = pair, project.settings.level, cells
        if pair is not None and inputs != self._inputs:
            self._inputs = inputs
            self._say("Working it out…")
            self.runner.start(partial(correlate_groups, project, [pair]), self.sheet.set_account, message="Correlating")

    def _say(self, text: str) -> None:
        self.sheet.set_account(Account(details=(text,)))

    def _stopped(self) -> None:
        self._inputs = None
        self._say("Stopped. Open this tab again to go on.")
