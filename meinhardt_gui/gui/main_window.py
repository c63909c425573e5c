"""The main window: four workspaces over one session."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtGui import QCloseEvent, QShowEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QWidget

from meinhardt_gui.gui import editing
from meinhardt_gui.gui.autosaver import Autosaver
from meinhardt_gui.gui.cells.workspace import CellsWorkspace
from meinhardt_gui.gui.common.controls import button
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.layout import GAP, MARGIN, column, fill, row
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.progress_bar import ProgressBar
from meinhardt_gui.gui.common.text import ElidedLabel, tooltip
from meinhardt_gui.gui.common.theme import apply_appearance
from meinhardt_gui.gui.deferred import Deferred
from meinhardt_gui.gui.exports import Exports
from meinhardt_gui.gui.identity import NAME, icon
from meinhardt_gui.gui.inbox import Inbox
from meinhardt_gui.gui.manual import Manual
from meinhardt_gui.gui.menus import Menus, MenuTargets
from meinhardt_gui.gui.preferences_dialog import PreferencesDialog
from meinhardt_gui.gui.project_files import ProjectFiles
from meinhardt_gui.gui.remembered_layout import RememberedLayout
from meinhardt_gui.gui.session import Session
from meinhardt_gui.gui.workspace_bar import WorkspaceBar

if TYPE_CHECKING:
    from meinhardt_gui.gui.fitting.workspace import FitWorkspace
    from meinhardt_gui.gui.simulate.workspace import SimulateWorkspace
    from meinhardt_gui.gui.studies.workspace import StudiesWorkspace
    from meinhardt_gui.simulation.parameters import Parameters

WORKSPACES = {
    "Cells": "Open recordings, estimate their diffusivity and compare groups.",
    "Simulate": "Run the model of a polarising cell, and film it with a virtual microscope.",
    "Studies": "Repeat simulations many times: reproduce the paper, or plan an experiment.",
    "Fit": "Set a cell beside simulations, fit a model to it, and rank models.",
}
MESSAGE_MS = 12_000


class MainWindow(QMainWindow):
    def __init__(self, session: Session | None = None) -> None:
        super().__init__()
        self.session = session = session or Session(parent=self)
        self.manual: Manual | None = None
        self._leaving = False
        self.setWindowIcon(icon())
        self.setAcceptDrops(True)
        self.remembered = RememberedLayout(self, session.preferences)
        self.cells = CellsWorkspace(session)
        self.simulate: Deferred[SimulateWorkspace] = Deferred(self._build_simulate)
        self.studies: Deferred[StudiesWorkspace] = Deferred(self._build_studies)
        self.fitting: Deferred[FitWorkspace] = Deferred(self._build_fitting)
        self.files = ProjectFiles(session, self)
        self.autosaver = Autosaver(session, self.files, self)
        self.inbox = Inbox(session, self.cells.importer, self.files, self)
        self.exports = Exports(session, self)
        self.warming = JobRunner(self)
        self._lay_out()
        self.menus = Menus(self, self._menu_targets())
        self._undo_passage = editing.UndoPassage(self)
        self._connect()
        self._follow()
        self.cells.welcome.open_button.setFocus()

    def _lay_out(self) -> None:
        self.workspace_bar, self._pages = WorkspaceBar(), QStackedWidget()
        pages: list[QWidget] = [self.cells, self.simulate, self.studies, self.fitting]
        for (name, tip), page in zip(WORKSPACES.items(), pages, strict=True):
            self.workspace_bar.setTabToolTip(self.workspace_bar.addTab(name), tooltip(tip))
            self._pages.addWidget(page)
        self.save_button = button(
            "Save project", "Keep the recordings, settings and results in one file.", self.files.save
        )
        self.report_button = button(
            "Export report…", "Write this workspace's results as PDF, web page, Excel or CSV.", self.export_report
        )
        notice = self.exports.notice
        top = column(row(self.workspace_bar, None, self.save_button, self.report_button), notice)
        top.setContentsMargins(MARGIN, GAP - 2, GAP, 0)
        self.message = ElidedLabel(muted=True)
        self._fade = QTimer(self, singleShot=True, interval=MESSAGE_MS)
        self._fade.timeout.connect(self.message.clear)
        runners = self.cells.importer.runner, self.cells.estimator.runner, self.files.opening, self.files.saving
        self.warming_bar = ProgressBar(self.warming, stoppable=False)
        bars = [self.warming_bar, *map(ProgressBar, (*runners, self.exports.runner))]
        for bar in bars:
            bar.bar.setFixedWidth(140)
        status = row(self.message, *bars, stretch=self.message)
        status.setContentsMargins(MARGIN, 2, GAP, 2)
        status.setFixedHeight(self.save_button.sizeHint().height() + 4)
        central = QWidget()
        fill(central, top, self._pages, status, stretch=self._pages).setSpacing(0)
        self.setCentralWidget(central)

    def _menu_targets(self) -> MenuTargets:
        return MenuTargets(
            session=self.session,
            cells=self.cells,
            files=self.files,
            inbox=self.inbox,
            exports=self.exports,
            workspace_bar=self.workspace_bar,
            export_report=self.export_report,
            copy=self.copy,
            stop=self.stop,
            edit_preferences=self.edit_preferences,
            set_appearance=self.set_appearance,
            reset_layout=self.remembered.reset,
            show_manual=self.show_manual,
        )

    def _connect(self) -> None:
        session, cells = self.session, self.cells
        self.workspace_bar.currentChanged.connect(self._pages.setCurrentIndex)
        self._pages.currentChanged.connect(self._follow)
        for signal in session.changed, session.saved:
            signal.connect(self._follow)
        for signal in session.cells_added, session.replaced, cells.importer.problems_changed:
            signal.connect(self._show_cells)
        session.announced.connect(self._announce)
        session.simulate_requested.connect(self._simulate_cells)
        cells.welcome.files_requested.connect(self.inbox.choose_files)
        cells.welcome.folder_requested.connect(self.inbox.choose_folder)
        cells.welcome.example_chosen.connect(cells.importer.open_example)
        cells.welcome.recent_chosen.connect(lambda path: self.inbox.open([path]))
        self.remembered.adopt(cells)
        for page in self.findChildren(Deferred):
            page.finished.connect(self.remembered.adopt)

    @property
    def _workspace(self) -> "CellsWorkspace | SimulateWorkspace | StudiesWorkspace | FitWorkspace":
        place = self._pages.currentIndex()
        return (self.simulate, self.studies, self.fitting)[place - 1].content if place else self.cells

    def export_report(self) -> None:
        if not isinstance(workspace := self._workspace, CellsWorkspace):
            workspace.export_report()
        elif self.session.project.cells:
            self.exports.project_report()

    def stop(self) -> None:
        self._workspace.stop()
        self.exports.runner.stop()
        self.files.opening.stop()

    def copy(self) -> None:
        if not editing.copy_from_focus() and self._workspace is self.cells:
            self.cells.copy()

    def set_appearance(self, name: str) -> None:
        self.session.preferences.appearance = name
        apply_appearance(name)

    def edit_preferences(self) -> None:
        dialog = PreferencesDialog(self.session.preferences, self)
        dialog.accepted.connect(lambda: apply_appearance(self.session.preferences.appearance))
        dialog.open()

    def show_manual(self, page: str = "", section: str = "") -> None:
        self.manual = self.manual or Manual(self)
        self.manual.show()
        self.manual.raise_()
        self.manual.activateWindow()
        self.manual.open_page(page, section)

    @qt_override
    def showEvent(self, event: QShowEvent) -> None:
        # Plots and text fields would swallow a drop, so files are caught before any widget sees them.
        self.windowHandle().installEventFilter(self.inbox)

    @qt_override
    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._leaving and self.exports.may_be_dropped():
            self.files.when_safe(self._leave)
        event.setAccepted(self._leaving)
        if self._leaving:
            self._shut_down()

    def _leave(self) -> None:
        self._leaving = True
        # This matters after a save, which ends later than the close event that asked for it.
        QTimer.singleShot(0, self, self.close)

    def _shut_down(self) -> None:
        self.cells.shut_down()
        self.remembered.save()
        for runner in self.findChildren(JobRunner):
            runner.discard()
        self.autosaver.forget()
        if self.manual is not None:
            self.manual.close()

    def _build_simulate(self) -> "SimulateWorkspace":
        from meinhardt_gui.gui.simulate.workspace import SimulateWorkspace

        return SimulateWorkspace(self.session)

    def _build_studies(self) -> "StudiesWorkspace":
        from meinhardt_gui.gui.studies.workspace import StudiesWorkspace

        return StudiesWorkspace(self.session)

    def _build_fitting(self) -> "FitWorkspace":
        from meinhardt_gui.gui.fitting.workspace import FitWorkspace

        workspace = FitWorkspace(self.session, lambda: self.simulate.content.parameters.value())
        workspace.simulation_requested.connect(self._open_model)
        return workspace

    def _open_model(self, parameters: "Parameters") -> None:
        self.workspace_bar.setCurrentIndex(1)
        self.simulate.content.open_model(parameters)

    def _show_cells(self) -> None:
        self.workspace_bar.setCurrentIndex(0)

    def _simulate_cells(self, ids: tuple[str, ...]) -> None:
        self.fitting.content.simulate_cells(ids)
        self.workspace_bar.setCurrentIndex(3)

    def _announce(self, text: str) -> None:
        self.message.setText(text)
        self._fade.start()

    def _follow(self) -> None:
        session = self.session
        # Qt reads a doubled placeholder as a literal one.
        self.setWindowTitle(f"{self.files.name.replace('[*]', '[*][*]')}[*] – {NAME}")
        self.setWindowModified(session.unsaved)
        self.save_button.setEnabled(session.unsaved)
        self.cells.cell_menu.menuAction().setEnabled(self._pages.currentWidget() is self.cells)
        reportable = bool(session.project.cells or self._pages.currentIndex())
        self.report_button.setEnabled(reportable)
        self.menus.report.setEnabled(reportable)
