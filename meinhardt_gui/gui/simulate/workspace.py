"""The Simulate workspace. The page in front always follows the settings beside it."""

from PySide6.QtWidgets import QWidget

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.gui.common.controls import Choice, Tabs, add_action, button
from meinhardt_gui.gui.common.fields import commit_typing
from meinhardt_gui.gui.common.layout import GAP, FoldingSection, Form, fill, row
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.page import CANNOT_RUN, split_workspace
from meinhardt_gui.gui.common.settings_form import SettingsForm, align_labels
from meinhardt_gui.gui.common.shelf import Shelf
from meinhardt_gui.gui.common.text import tooltip
from meinhardt_gui.gui.session import Session
from meinhardt_gui.gui.simulate.live_page import LivePage
from meinhardt_gui.gui.simulate.pages import EquationsPage, MicroscopePage, RunPage
from meinhardt_gui.gui.simulate.parameter_panel import ParameterPanel
from meinhardt_gui.simulation.microscope import Microscope, check_microscope
from meinhardt_gui.simulation.parameters import Change, Parameters
from meinhardt_gui.simulation.run import Simulation

PLAYBACK = (("Normal", 4.0), ("Slow", 20.0), ("As fast as possible", 0.0))
SET_BY_CAMERA = ("frame_interval",)
INVITATION = (
    "Watch a cell repolarise",
    "Press Run to simulate the model on a cell's contour, or choose another model or a preset. "
    "The picture then follows every change of a setting.",
)
PAUSE_TIP = "Hold the run where it is, or let it go on. A parameter that you edit meanwhile changes from that moment."


class SimulateWorkspace(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._has_run = False
        self.parameters = ParameterPanel(session, lambda: self.run_page.now if self._page is self.run_page else None)
        self.microscope = SettingsForm(Microscope())
        self._camera = FoldingSection("Microscope", self.microscope, "How the cell is filmed.", expanded=True)
        self._camera.setContentsMargins(0, 0, 0, 2 * GAP)
        align_labels(self.microscope, self.parameters.form)
        self.problem = Notice()
        self.playback = Choice("Playback", "How fast a run is drawn. The result is the same at any speed.", PLAYBACK)
        self._pace = Form()
        self._pace.add("Playback", self.playback)
        self.run_button = button("Run", "Simulate with these settings (Ctrl+Enter).", self.run, primary=True)
        self.pause_button = button("Pause", PAUSE_TIP, self._toggle_pause)
        self.stop_button = button("Stop", "End the run, and keep the frames so far.", self.stop)
        self.run_page, self.microscope_page = RunPage(session), MicroscopePage(session)
        self.equations_page = EquationsPage(session)
        self._pages = (self.run_page, self.microscope_page, self.equations_page)
        self.shelf = Shelf("simulation")
        self.tabs = self._make_tabs()
        controls = (self.problem, self._pace, row(self.run_button, self.pause_button, self.stop_button))
        self.splitter = split_workspace("simulate", (self._camera, self.parameters), controls, self.tabs)
        fill(self, self.splitter)
        add_action(self, "Run", "", self.run_button.click, "Ctrl+Return")
        self._connect()
        self._open_project()

    @property
    def busy(self) -> bool:
        return any(page.runner.busy for page in self._pages)

    def run(self) -> None:
        commit_typing()
        self.parameters.show_start()
        self._has_run = self._has_run or self._page is self.run_page
        self._follow(again=True)

    def stop(self) -> None:
        for page in self._pages:
            page.runner.stop()

    def open_model(self, parameters: Parameters) -> None:
        self.parameters.set_value(parameters)
        self.run_page.view.front.set_value(round(100 * parameters.stimulus_place, 1))
        self.tabs.setCurrentWidget(self.run_page)
        self.run()

    def export_report(self) -> None:
        if self._page.result is None:
            self._page.problem.show_info("A report needs a finished run. Press Run first, or let it finish.")
        else:
            self._page.export_report()

    @property
    def _page(self) -> LivePage:
        return self._pages[self.tabs.currentIndex()]

    def _make_tabs(self) -> Tabs:
        tabs = Tabs("Views of the simulation", "Choose what to do with the model.")
        for page, title, tip in (
            (self.run_page, "Simulation", "The model's fields around the cell, over time."),
            (self.microscope_page, "Virtual microscope", "Film this cell, and see which methods recover its true D."),
            (self.equations_page, "Equations", "The model's equations, and which patterns grow from a uniform cell."),
        ):
            page.setContentsMargins(0, GAP, 0, 0)
            tabs.setTabToolTip(tabs.addTab(page, title), tooltip(tip))
        tabs.setCornerWidget(self.shelf)
        return tabs

    def _connect(self) -> None:
        self.parameters.changed.connect(self._follow)
        self.parameters.changed_while_playing.connect(lambda change: self._follow(change=change))
        self.parameters.preset_chosen.connect(self.run)
        self.microscope.changed.connect(self._follow)
        self.tabs.currentChanged.connect(lambda: self._follow())
        self.shelf.chosen.connect(self._show_kept)
        self.shelf.removal_requested.connect(self._remove)
        self.run_page.runner.succeeded.connect(self._update_controls)
        self.run_page.view.timing_changed.connect(self._update_controls)
        for page in self._pages:
            page.runner.busy_changed.connect(self._update_controls)
        self._session.changed.connect(self._update_controls)
        self._session.replaced.connect(self._open_project)

    def _follow(self, again: bool = False, change: Change | None = None) -> None:
        """Bring the page in front up to date. The others are, when they come to the front."""
        page = self._page
        self.problem.clear()
        try:
            parameters = self.parameters.value()
            if page is self.microscope_page:
                check_microscope(parameters, microscope := self.microscope.value())
        except SettingsError as error:
            self.problem.show_error(str(error))
            page.forget(*CANNOT_RUN)
        else:
            if change is not None:
                self.run_page.go_on(parameters, self.parameters.title(), change)
            if self.run_page.inputs not in (None, parameters):
                self.run_page.forget(*INVITATION)
            if page is self.microscope_page:
                if again or page.inputs != (parameters, microscope):
                    self.microscope_page.start(parameters, microscope, self.parameters.title())
            elif page is self.equations_page:
                if again or page.inputs != parameters:
                    self.equations_page.start(parameters)
            elif not self._has_run:
                page.forget(*INVITATION)
            elif again or page.inputs != parameters:
                self.run_page.start(parameters, self.parameters.title(), self.playback.value() if again else 0.0)
        self._update_controls()

    def _update_controls(self) -> None:
        page = self._page
        self._camera.setVisible(page is self.microscope_page)
        self._pace.setVisible(page is self.run_page)
        set_by_camera = SET_BY_CAMERA if page is self.microscope_page and not self.problem.text() else ()
        self.parameters.form.lock(set_by_camera)
        if not self.run_page.runner.busy:
            self.parameters.show_start()
        self.run_button.setEnabled(not self.problem.text())
        self.pause_button.setEnabled(page.runner.busy and page is self.run_page)
        self.pause_button.setText("Continue" if page.runner.paused else "Pause")
        self.pause_button.setAccessibleName(self.pause_button.text())
        self.stop_button.setEnabled(self.busy)
        kept = [(simulation.activator.name, simulation) for simulation in self._session.project.simulations]
        self.shelf.set_items(kept, self.run_page.kept_copy())

    def _toggle_pause(self) -> None:
        self.run_page.runner.set_paused(not self.run_page.runner.paused)
        self._update_controls()

    def _show_kept(self, simulation: Simulation) -> None:
        self._has_run = True
        self.parameters.set_value(simulation.parameters)
        self.run_page.view.set_timing(simulation)
        self.run_page.present(simulation.parameters, simulation)
        self.tabs.setCurrentWidget(self.run_page)
        self._follow()

    def _remove(self, simulation: Simulation) -> None:
        project = self._session.project
        others = (other for other in project.simulations if other is not simulation)
        self._session.edit(project.with_simulations(others), "Remove simulation")

    def _open_project(self) -> None:
        self._has_run = False
        self.tabs.setCurrentWidget(self.run_page)
        self.microscope_page.forget("")
        if self._session.project.simulations:
            self._show_kept(self._session.project.simulations[-1])
        else:
            self.parameters.show_latest_model()
            self._follow()
