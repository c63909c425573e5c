"""The table of all cells' results, whose selection is the session's."""

from PySide6.QtWidgets import QWidget

from meinhardt_gui.gui.common.layout import GAP, fill
from meinhardt_gui.gui.common.table_view import TableView
from meinhardt_gui.gui.deferred import Redraw
from meinhardt_gui.gui.session import Session
from meinhardt_gui.project.results import result_table

PAUSE_MS = 400


class ResultsPage(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._ids: list[str] = []
        self._choosing = False
        self.table = TableView(show_title=True)
        self.table.selection_changed.connect(self._tell_session)
        fill(self, self.table, stretch=self.table).setContentsMargins(0, GAP, 0, 0)
        self._redraw = Redraw(self, self._draw, PAUSE_MS)
        session.changed.connect(self._redraw.request)
        # Only the filling in of results may lag. An edit shows at once, as it can make a number stale.
        session.edited.connect(self._redraw.catch_up)
        session.selection_changed.connect(self._follow_selection)

    def _draw(self) -> None:
        self._ids = [cell.id for cell in self._session.project.views]
        self.table.set_table(result_table(self._session.project, brief=True))
        self._follow_selection()

    def _follow_selection(self) -> None:
        selected = set(self._session.selection)
        rows = [row for row, cell_id in enumerate(self._ids) if cell_id in selected]
        if not self._choosing and selected != {self._ids[row] for row in self.table.selected_rows()}:
            self.table.select_rows(rows)

    def _tell_session(self) -> None:
        if rows := self.table.selected_rows():
            self._choosing = True
            self._session.select(self._ids[row] for row in rows)
            self._choosing = False
