"""Everything about one cell: the recording above its diagnostics, with the result beside them."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from meinhardt_gui.gui.cells.diagnostics_view import DiagnosticsView
from meinhardt_gui.gui.cells.estimator import Estimator
from meinhardt_gui.gui.cells.recording_view import RecordingView
from meinhardt_gui.gui.cells.result_card import ResultCard
from meinhardt_gui.gui.common.layout import GAP, column, fill, scrolling
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.remembered_layout import splitter
from meinhardt_gui.gui.session import Session

# Below this width, as on a small screen at 200%, the pictures stand one above the other and scroll.
NARROW = 860


class CellPage(QWidget):
    def __init__(self, session: Session, estimator: Estimator) -> None:
        super().__init__()
        self._session = session
        self.exclusion, self.note = Notice(), Notice()
        self.recording = RecordingView(session)
        self.diagnostics = DiagnosticsView(session)
        self.card = ResultCard(session, estimator)
        pictures = splitter("recording-and-diagnostics", {self.recording: 5100, self.diagnostics: 4900}, vertical=True)
        pictures.setCollapsible(1, True)
        area = scrolling(pictures, "Pictures of the cell")
        area.setMinimumWidth(300)
        middle = column(self.exclusion, self.note, area, stretch=area)
        across = splitter("pictures-and-result", {middle: 700, self.card: 300}, stretch=middle)
        fill(self, across).setContentsMargins(0, GAP, 0, 0)
        session.edited.connect(self._follow)
        session.selection_changed.connect(self._follow)
        self._follow()

    @qt_override
    def resizeEvent(self, event: QResizeEvent) -> None:
        for part in self.recording, self.diagnostics:
            part.set_stacked(self.width() < NARROW)

    def _follow(self) -> None:
        cell = self._session.current
        self.note.show_info(f"Note: {cell.note}" if cell and cell.note else "")
        if cell is not None and cell.excluded:
            self.exclusion.show_warning(f"Excluded: {cell.exclusion}", ("Include again", self._include))
        else:
            self.exclusion.clear()

    def _include(self) -> None:
        self._session.edit(self._session.project.included(self._session.selection[:1]), "Include again")
