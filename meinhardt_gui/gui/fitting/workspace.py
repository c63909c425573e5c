"""The Fit workspace. Until a fit is run, it shows the cell beside the model as it stands."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent

from meinhardt_gui.gui.common.controls import button
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.reporting import export_files, export_report
from meinhardt_gui.gui.fitting.panel import FitPanel
from meinhardt_gui.gui.fitting.view import FitView
from meinhardt_gui.gui.session import Session
from meinhardt_gui.gui.studies.desk import StudyDesk
from meinhardt_gui.progress import Monitor
from meinhardt_gui.project.model import Cell
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.studies.cell_comparison import CellComparison, best_mechanism, simulate_cell
from meinhardt_gui.studies.fitting.conclusion import ModelFit, ranked
from meinhardt_gui.studies.fitting.plots import charts_for
from meinhardt_gui.studies.fitting.settings import Candidate, FitSettings
from meinhardt_gui.studies.fitting.summary import fits_in, for_the_simulator, overall_verdict
from meinhardt_gui.studies.fitting.target import Target
from meinhardt_gui.studies.registry import FIT
from meinhardt_gui.studies.result import StudyResult

INVITATION = (
    "Does a model reproduce your cell?",
    "Open a recording in Cells. It is shown here beside simulations that start from its own first frame, and Fit "
    "then finds the parameters that suit it best.",
)


def _compare(target: Target, candidate: Candidate, cell: Cell | None, monitor: Monitor) -> CellComparison:
    if cell is None:
        return simulate_cell(target, candidate, None, monitor)
    if (mechanism := best_mechanism(cell.recording, cell.settings, target, wait=False)) is None:
        monitor.show(simulate_cell(target, candidate, None, monitor))
        mechanism = best_mechanism(cell.recording, cell.settings, target, monitor.quiet())
    return simulate_cell(target, candidate, mechanism, monitor)


class FitWorkspace(StudyDesk):
    NOUN, VERB = "fit", "Fit"
    simulation_requested = Signal(object)

    def __init__(self, session: Session, own_model: Callable[[], Parameters] = Parameters) -> None:
        """`own_model` gives the one that is set up in Simulate."""
        self.panel, self.view = FitPanel(session, own_model), FitView()
        tip = "Run the model on show in the simulator, with these values and from the recording's first frame."
        self.open_button = button("Open in Simulate", tip, self._open_in_simulator)
        super().__init__(session, self.panel, self.view.board, self.view, self.open_button)
        self.comparison: CellComparison | None = None
        self._compared: tuple[Target, Candidate] | None = None
        self._fit: ModelFit | None = None
        self.comparing, self._opening = JobRunner(self), JobRunner(self)
        self.comparing.partial.connect(self._show_comparison)
        self.comparing.succeeded.connect(self._keep_comparison)
        self.comparing.failed.connect(lambda message: self.page.show_empty("This cannot be simulated", message))
        self.comparing.stopped.connect(self._comparison_stopped)
        self._opening.failed.connect(self.page.problem.show_error)
        self.panel.changed.connect(self._edited)
        self.view.chosen.connect(self._redraw)
        self._open_project()

    def simulate_cells(self, ids: Sequence[str]) -> None:
        """Show these cells beside the model, or the latest fit that was made of them."""
        if self.busy:
            self.page.problem.show_info("A fit is running. Let it finish, or press Stop, and then choose the cell.")
            return
        self.panel.choose(ids)
        targets = None if self.problem.text() else self.settings().targets
        if fits := [each for each in self._kept() if each.settings.targets == targets]:
            self.show_settings(fits[-1].settings)

    def settings(self) -> FitSettings:
        return self.panel.value()

    def show_settings(self, settings: FitSettings) -> None:
        self.panel.set_value(settings)
        self._edited()

    def stop(self) -> None:
        super().stop()
        self.comparing.stop()

    def export_report(self) -> None:
        from meinhardt_gui.reports.builder import comparison_report

        if self.result is None and (comparison := self.comparison):
            export_report(self.page.saver, comparison.title, lambda _: comparison_report(comparison))
        else:
            super().export_report()

    @qt_override
    def showEvent(self, event: QShowEvent) -> None:
        if self.panel.empty and (cell := self._session.current):
            self.simulate_cells([cell.id])
        elif not self.busy:
            self.panel.follow_own_model()
        self._follow()

    def _export_files(self) -> None:
        if self.result is None and (comparison := self.comparison):
            export_files(self.page.saver, comparison.title, comparison.charts, comparison.tables)
        super()._export_files()

    def _kept(self) -> list[StudyResult]:
        return [each for each in self._session.project.studies if each.study == FIT.key]

    def _label(self, result: StudyResult) -> str:
        return result.settings.title + f", {result.progress}" * (not result.complete)

    def _open_project(self) -> None:
        self.page.runner.discard()
        if kept := self._kept():
            self.show_settings(kept[-1].settings)
        else:
            self.panel.choose(())

    def _redraw(self) -> None:
        self._show(self.result)

    def _draw(self, result: StudyResult | None) -> None:
        if result is not None:
            self._forget_comparison()
            self._draw_fit(result)
        elif self.problem.text():
            self._forget_comparison()
            self.title.clear()
            self.page.show_empty(*INVITATION if self.panel.empty else ("This cannot be fitted", self.problem.text()))
        else:
            self._compare(self.settings())

    def _offer(self, settings: FitSettings) -> tuple[int, int]:
        return self.view.offer([each.name for each in settings.targets], [each.name for each in settings.candidates])

    def _draw_fit(self, result: StudyResult) -> None:
        fits, (cell, model) = fits_in(result), self._offer(result.settings)
        if result.complete and result is not self.result:
            model = fits[cell].index(ranked(fits[cell])[0])
            self.view.model.set_value(model)
        self._fit, verdict = fits[cell][model], self.view.verdict
        show = {None: verdict.show_info, "reliable": verdict.show_success, "caution": verdict.show_warning}
        show.get(overall_verdict(result), verdict.show_error)(result.notes[not result.complete])
        self.title.setText(result.settings.title)
        notes = result.notes[1 + (not result.complete) :]
        self.view.set_contents(charts_for(result.charts, cell + 1, model + 1), result.tables, notes)
        if result is not self.result and (self.result is None or result.complete):
            self.board.tabs.setCurrentIndex(0 if result.complete else 1)
        self.page.show_content()

    def _compare(self, settings: FitSettings) -> None:
        place, model = self._offer(settings)
        target, candidate = wanted = settings.targets[place], settings.candidates[model]
        self._fit = ModelFit(target, candidate, None)
        self.title.setText(f"{target.name} beside simulations, before any fit")
        if wanted == self._compared:
            self.page.enable_buttons(self.comparison is not None)
            return
        same_cell = self._compared is not None and self._compared[0] == target
        self._forget_comparison()
        if same_cell:
            self.view.verdict.show_info("Simulating with these values…")
        else:
            self.page.show_empty("Simulating…", "The first run on a computer takes a few seconds longer.")
        if self.isVisible():
            self._compared, cell = wanted, next(iter(self.panel.cells[place:]), None)
            self.comparing.start(lambda monitor: _compare(target, candidate, cell, monitor))

    def _forget_comparison(self) -> None:
        self.comparing.discard()
        self.comparison = self._compared = None

    def _comparison_stopped(self) -> None:
        self._compared = None
        self.page.show_empty("Stopped", "Change a value to simulate again, or press Fit.")

    def _show_comparison(self, comparison: CellComparison) -> None:
        verdict = self.view.verdict
        (verdict.show_info if comparison.alike else verdict.show_warning)(comparison.notes[0])
        self.view.set_contents(comparison.charts, comparison.tables, comparison.notes[1:])
        self.page.show_content()

    def _keep_comparison(self, comparison: CellComparison) -> None:
        self.comparison = comparison
        self._show_comparison(comparison)
        self.page.enable_buttons(True)

    def _open_in_simulator(self) -> None:
        if (fit := self._fit) is not None:
            self._opening.start(lambda _: for_the_simulator(fit), self.simulation_requested.emit)
