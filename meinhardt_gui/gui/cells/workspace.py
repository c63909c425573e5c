"""The Cells workspace: the recordings and their settings on the left, and what comes of them on the right."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QSplitter, QStackedWidget, QWidget

from meinhardt_gui.formatting import counted
from meinhardt_gui.gui.cells.calibration import CalibrationForm
from meinhardt_gui.gui.cells.cell_list import CellList
from meinhardt_gui.gui.cells.cell_menu import CellMenu
from meinhardt_gui.gui.cells.estimator import Estimator
from meinhardt_gui.gui.cells.importer import Importer
from meinhardt_gui.gui.cells.settings_form import SettingsForm
from meinhardt_gui.gui.cells.welcome import Welcome
from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.gui.common.controls import Tabs, menu_button
from meinhardt_gui.gui.common.layout import GAP, MARGIN, column, fill, row, scrolling, side_panel
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.text import ElidedLabel, heading, tooltip
from meinhardt_gui.gui.deferred import Deferred
from meinhardt_gui.gui.remembered_layout import splitter
from meinhardt_gui.gui.session import Session

if TYPE_CHECKING:
    from meinhardt_gui.gui.cells.cell_page import CellPage
    from meinhardt_gui.gui.cells.maps_page import MapsPage
    from meinhardt_gui.gui.cells.results_page import ResultsPage
    from meinhardt_gui.gui.groups.view import GroupsView

SIDE_WIDTH = 280
SHORTEST_LIST = 180
MOST_LISTED = 6


class CellsWorkspace(QWidget):
    """The pages are built, and their libraries imported, only once there is a cell to show."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._lent = 0
        self.estimator = Estimator(session, self)
        self.problems, self.stopped, self.outdated = Notice(closable=True), Notice(), Notice()
        self.importer = Importer(session, self)
        self.importer.problems_changed.connect(self._show_problems)
        self.welcome = Welcome(session.preferences)
        self.cell_list = CellList(session)
        self.cell_menu = CellMenu(session, self.cell_list)
        self.add_menu = QMenu(self)
        self.calibration, self.settings = CalibrationForm(session), SettingsForm(session)
        self.calibration.reread_requested.connect(self.importer.reread)
        self.cell_page = Deferred(self._build_cell_page)
        self.maps_page = Deferred(self._build_maps_page)
        self.results_page = Deferred(self._build_results_page)
        self.groups_page = Deferred(self._build_groups_page)
        self.tabs = Tabs("Views of the cells", "See one cell, all cells in a table, or the groups.")
        for page, title, tip in (
            (self.cell_page, "Selected cell", "The kymograph, the estimate and the diagnostics of one cell."),
            (self.maps_page, "Maps and timing", "One cell's channels and its moving edge, and which comes first."),
            (self.results_page, "Result table", "One row for each cell, to sort, copy and export."),
            (self.groups_page, "Compare groups", "The mean of each group, and how the groups differ."),
        ):
            self.tabs.setTabToolTip(self.tabs.addTab(page, title), tooltip(tip))
        views = column(self.stopped, self.outdated, self.tabs, stretch=self.tabs)
        self._bench = splitter("cells", {self._side(): SIDE_WIDTH, views: 1000}, stretch=views)
        self._bench.setContentsMargins(0, GAP // 2, GAP, 0)
        self._states = QStackedWidget()
        self._states.addWidget(scrolling(self.welcome, "Welcome"))
        self._states.addWidget(self._bench)
        self._problem_holder = column(self.problems)
        self._problem_holder.setContentsMargins(MARGIN, GAP, GAP, 0)
        fill(self, self._problem_holder, self._states, stretch=self._states).setSpacing(0)
        self._problem_holder.hide()
        session.changed.connect(self._follow)
        session.selection_changed.connect(self._follow)
        session.replaced.connect(self._start_over)
        self.estimator.state_changed.connect(self._follow)
        self._follow()

    def stop(self) -> None:
        self.importer.runner.stop()
        self.estimator.runner.stop()
        if self.cell_page.built is not None:
            self.cell_page.built.diagnostics.runner.stop()

    def shut_down(self) -> None:
        self.importer.abandon()
        self.estimator.runner.discard()
        self.estimator.dismiss_helpers()
        # The next start has them folded, so the list gets its room back before the layout is remembered.
        self.settings.expert.set_expanded(False)
        if self.cell_page.built is not None:
            self.cell_page.built.recording.shut_down()

    def step(self, rows: int) -> None:
        """Show the cell that is so many rows further down the list."""
        cells, current = self._session.project.cells, self._session.current
        if current is not None and 0 <= (place := cells.index(current) + rows) < len(cells):
            self._session.select([cells[place].id])

    def copy(self) -> None:
        if self.results_page.isVisible():
            self.results_page.content.table.copy()
        elif self.cell_page.isVisible():
            self.cell_page.content.card.copy_button.click()

    def _side(self) -> QWidget:
        self._count, self._scope = ElidedLabel(bold=True), ElidedLabel(bold=True)
        add = menu_button("Add", "Add recordings from files, a folder or the clipboard.")
        add.setMenu(self.add_menu)
        group = menu_button("Group", "Put the selected cells in a group, such as control or treated.")
        group.setMenu(self.cell_menu.groups)
        more = menu_button("More", "Rename, annotate, exclude or remove the selected cells.")
        more.setMenu(self.cell_menu)
        recordings = column(self._count, self.cell_list, row(add, group, more), stretch=self.cell_list)
        recordings.setContentsMargins(MARGIN, GAP, MARGIN, 0)
        self._analysis = heading("Analysis")
        self._analysis.setContentsMargins(0, GAP // 2, 0, 0)
        inputs = side_panel(self._scope, self.calibration, self._analysis, self.settings, width=SIDE_WIDTH)
        inputs.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        side = splitter("list-and-settings", {recordings: 300, inputs: 340}, vertical=True, stretch=recordings)
        self.settings.expert.toggled.connect(partial(self._make_room, side))
        return side

    def _make_room(self, side: QSplitter, expanded: bool) -> None:
        """The list gives way to the expert settings for as long as they are unfolded."""
        above, below = side.sizes()
        if expanded:
            self._lent = max(min(self.settings.expert.content.sizeHint().height(), above - SHORTEST_LIST), 0)
        shift = self._lent if expanded else -self._lent
        side.setSizes([above - shift, below + shift])

    def _build_cell_page(self) -> "CellPage":
        from meinhardt_gui.gui.cells.cell_page import CellPage

        return CellPage(self._session, self.estimator)

    def _build_maps_page(self) -> "MapsPage":
        from meinhardt_gui.gui.cells.maps_page import MapsPage

        return MapsPage(self._session)

    def _build_results_page(self) -> "ResultsPage":
        from meinhardt_gui.gui.cells.results_page import ResultsPage

        page = ResultsPage(self._session)
        page.table.row_activated.connect(lambda: self.tabs.setCurrentWidget(self.cell_page))
        return page

    def _build_groups_page(self) -> "GroupsView":
        from meinhardt_gui.gui.groups.view import GroupsView

        return GroupsView(self._session)

    def _follow(self) -> None:
        cells, selected = self._session.project.cells, len(self._session.selection)
        self._states.setCurrentIndex(bool(cells))
        self._count.setText(counted(len(cells), "cell") + (f", {selected} selected" if selected > 1 else ""))
        scope = f" of {selected} cells" if selected > 1 else ""
        self._scope.setText(f"Calibration{scope}")
        self._analysis.setText(f"Analysis{scope}")
        held = sum(any(map(self.estimator.is_held, cell.views)) for cell in cells)
        text = f"Stopped, with {counted(held, 'cell')} still to estimate." if held else ""
        self.stopped.show_info(text, ("Resume", self.estimator.resume))
        old = len(self._session.project.outdated)
        text = f"The results of {counted(old, 'cell')} were made by an earlier version, and are shown as saved."
        self.outdated.show_warning(text if old else "", ("Estimate again", self._estimate_again))

    def _estimate_again(self) -> None:
        self._session.edit(self._session.project.to_estimate_again(), "Estimate again")

    def _start_over(self) -> None:
        self.tabs.setCurrentWidget(self.cell_page)
        self._show_problems([])

    def _show_problems(self, problems: list[str]) -> None:
        self._problem_holder.setVisible(bool(problems))
        if len(problems) <= 1:
            self.problems.show_error("".join(problems))
            return
        title = f"{len(problems)} files were not opened"
        listing = partial(dialogs.tell, self, title, "\n\n".join(problems[:MOST_LISTED]), "\n\n".join(problems))
        self.problems.show_error(f"{title}. {problems[0]}", ("Show all", listing))
