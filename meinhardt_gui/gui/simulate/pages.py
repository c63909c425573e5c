"""What can be done with a model: run it, film it, and read its equations."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter

from meinhardt_gui.charts import Chart
from meinhardt_gui.gui.common.chart_view import ChartView
from meinhardt_gui.gui.common.controls import add_action, button, menu_button
from meinhardt_gui.gui.common.layout import GAP, Card, fill
from meinhardt_gui.gui.common.reporting import export_report
from meinhardt_gui.gui.session import Session
from meinhardt_gui.gui.simulate.equations_view import EquationsView
from meinhardt_gui.gui.simulate.live_page import LivePage
from meinhardt_gui.gui.simulate.microscope_view import MicroscopeView
from meinhardt_gui.gui.simulate.run_view import RunView
from meinhardt_gui.gui.simulate.tasks import Filming, Preview, film_and_estimate, film_report, play, save_movie
from meinhardt_gui.simulation.dispersion import dispersion_chart
from meinhardt_gui.simulation.microscope import Microscope
from meinhardt_gui.simulation.parameters import Change, Parameters
from meinhardt_gui.simulation.run import Simulation
from meinhardt_gui.simulation.time_step import choose_time_step
from meinhardt_gui.simulation.wording import change_phrase

SAVE_TIP = "Save every frame as CSV or TIFF, with its calibration and its true D."
OTHER_STEP = "It needs a shorter time step, so the noise before it is drawn anew."
SEND_TIP = "Add this to your cells, to estimate its D like any recording and see it beside the true one."


def _identity(run: Simulation) -> tuple[object, ...]:
    return run.parameters, run.activator.n_frames, run.threshold, round(run.front, 10)


class RunPage(LivePage):
    def __init__(self, session: Session) -> None:
        self.view = RunView()
        self.send_button = button("Send to Cells", SEND_TIP, self._send)
        self.keep_button = button("Keep in project", "Store this run in the project, to come back to it.", self._keep)
        self.export_button = menu_button("Export", "Save this run's frames, or a report on it.")
        super().__init__(self.view, self.send_button, self.keep_button, self.export_button)
        self._session, self._reached, self._seconds = session, 0.0, 0.0
        menu = self.export_button.menu()
        add_action(menu, "Upper kymograph…", SAVE_TIP, lambda: self.save_kymograph(self.result.activator))
        self._save_second = add_action(menu, "Lower kymograph…", SAVE_TIP, self._save_lower)
        add_action(menu, "Report…", "Save the pictures, parameters and a methods paragraph.", self.export_report)
        session.changed.connect(self._show_kept)
        self.view.timing_changed.connect(self._retime)

    @property
    def now(self) -> float | None:
        """The time on show, while the run is played at a pace that can be watched, or is paused."""
        return self._reached if self.runner.busy and (self._seconds or self.runner.paused) else None

    def start(self, parameters: Parameters, name: str, seconds: float) -> None:
        self._reached, self._seconds = 0.0, seconds
        self.begin(parameters, lambda monitor: play(parameters, name, seconds, monitor), "Simulating")

    def go_on(self, parameters: Parameters, name: str, change: Change) -> None:
        """Go on with a change. The run is made again from its start, so it is the very one that its settings give."""
        assert isinstance(self.inputs, Parameters)
        same_step, paused = choose_time_step(parameters) == choose_time_step(self.inputs), self.runner.paused
        self.inputs, seconds = parameters, self._seconds
        self.runner.start(lambda monitor: play(parameters, name, seconds, monitor, change.time), message="Simulating")
        self.runner.set_paused(paused)
        said = f"{change_phrase(parameters, change)}. It is listed under “Changes during the run”."
        self.problem.show_info(said if same_step else f"{said} {OTHER_STEP}")

    def draw(self, result: Preview | Simulation) -> None:
        self._save_second.setVisible(len(result.parameters.model.fields) > 1)
        if isinstance(result, Preview):
            self._reached = float(f"{result.fields[0].times[-1]:.10g}")
            self.view.show_preview(result)
        else:
            self.result = self.view.timed(result)
            self.view.show_simulation(self.result)
            self._show_kept()

    def export_report(self) -> None:
        from meinhardt_gui.reports.builder import simulation_report

        simulation = self.result
        export_report(self.saver, simulation.activator.name, lambda monitor: simulation_report(simulation, monitor))

    def kept_copy(self) -> Simulation | None:
        """The project's copy of the run on show. The same parameters always give the same frames."""
        shown = self.result and _identity(self.result)
        return next((other for other in self._session.project.simulations if _identity(other) == shown), None)

    def _save_lower(self) -> None:
        place, run = self.view.second.value(), self.result
        name = f"{run.activator.name}, {run.parameters.model.fields[place].title}"
        self.save_kymograph(replace(run.fields[place], name=name))

    def _retime(self) -> None:
        if self.result is not None:
            self.draw(self.result)

    def _send(self) -> None:
        project, run = self._session.project, self.result
        settings = replace(project.settings, threshold=run.threshold, front=run.front)
        self._session.add_cells([project.new_cell(run.activator, settings=settings)])

    def _keep(self) -> None:
        project = self._session.project
        self._session.edit(project.with_simulations([*project.simulations, self.result]), "Keep simulation")

    def _show_kept(self) -> None:
        if self.result is not None:
            kept = self.kept_copy() is not None
            self.keep_button.setEnabled(not kept)
            self.status.setText(self.result.activator.name + (" · kept in the project" if kept else ""))


class MicroscopePage(LivePage):
    def __init__(self, session: Session) -> None:
        self.view = MicroscopeView()
        self.send_button = button("Send to Cells", SEND_TIP, lambda: session.add_kymographs([self.result.recording]))
        self.export_button = menu_button("Export", "Save the film's frames, or a report on it.")
        super().__init__(self.view, self.send_button, self.export_button)
        menu = self.export_button.menu()
        add_action(menu, "Kymograph…", SAVE_TIP, lambda: self.save_kymograph(self.result.recording))
        add_action(
            menu, "Movie…", "Save pictures of the whole cell as a TIFF stack, with its true D.", self._save_movie
        )
        add_action(menu, "Report…", "Save the film with its estimate, and the run that was filmed.", self.export_report)

    def start(self, parameters: Parameters, microscope: Microscope, name: str) -> None:
        inputs = parameters, microscope
        self.begin(inputs, lambda monitor: film_and_estimate(*inputs, name, monitor), "Filming")

    def draw(self, result: Filming) -> None:
        self.view.show_filming(result)

    def export_report(self) -> None:
        filming = self.result
        export_report(self.saver, filming.recording.name, lambda monitor: film_report(filming, monitor))

    def _save_movie(self) -> None:
        filming = self.result
        self.saver.save("Save the movie", filming.recording.name, {".tif": "TIFF stack"}, partial(save_movie, filming))


class EquationsPage(LivePage):
    def __init__(self, session: Session) -> None:
        self.equations, self.dispersion, sheet = EquationsView(), ChartView(), Card()
        fill(sheet, self.equations, margin=GAP)
        both = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=GAP)
        both.addWidget(sheet)
        both.addWidget(self.dispersion)
        both.setSizes([560, 440])
        tip = "Take this typed model off the project's list. Runs that were kept still hold it."
        self.remove_button = button("Remove from project", tip, self._remove)
        super().__init__(both, self.remove_button)
        self._session = session
        session.changed.connect(self._offer_removal)

    def start(self, parameters: Parameters) -> None:
        self.begin(parameters, lambda _: (parameters, dispersion_chart(parameters)), "Finding the steady state")

    def draw(self, result: tuple[Parameters, Chart]) -> None:
        self.equations.show_model(result[0])
        self.dispersion.set_chart(result[1])
        self._offer_removal()

    def export_report(self) -> None:
        self.problem.show_info("The report of a run holds its equations. Export it from the Simulation page.")

    def _offer_removal(self) -> None:
        self.remove_button.setVisible(bool(self.result) and self.result[0].equations in self._session.project.models)

    def _remove(self) -> None:
        project = self._session.project
        others = tuple(text for text in project.models if text != self.result[0].equations)
        self._session.edit(replace(project, models=others), "Remove model")
