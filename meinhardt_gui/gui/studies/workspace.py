"""The Studies workspace. It shows the result, if the project has one, of exactly the settings beside it."""

from typing import Any

from PySide6.QtWidgets import QWidget

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.gui.common.board import Board
from meinhardt_gui.gui.common.controls import Choice, add_action, button
from meinhardt_gui.gui.common.fields import commit_typing
from meinhardt_gui.gui.common.layout import column, fill, row
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.page import CANNOT_RUN, Page, split_workspace
from meinhardt_gui.gui.common.reporting import export_files, export_menu, export_report
from meinhardt_gui.gui.common.shelf import Shelf
from meinhardt_gui.gui.common.text import PlainLabel, heading
from meinhardt_gui.gui.session import Session
from meinhardt_gui.gui.studies.study_panel import StudyPanel, panel_for
from meinhardt_gui.gui.studies.unfinished import UnfinishedNotice
from meinhardt_gui.project.model import Project
from meinhardt_gui.studies import checkpoints
from meinhardt_gui.studies.registry import STUDIES, study_of
from meinhardt_gui.studies.result import StudyResult
from meinhardt_gui.studies.runner import run_study

# A plan opens at its recommendation, the paper's study at the paper's table, and any other at its main table.
FIRST_TAB = {"plan": 0, "repolarisation": 2}


def _with_result(project: Project, result: StudyResult) -> Project:
    others = [other for other in project.studies if other.settings != result.settings]
    return project.with_studies([*others, result])


class StudiesWorkspace(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.result: StudyResult | None = None
        self._scheduler = ""
        options = [(study.title, key, study.description) for key, study in STUDIES.items()]
        self.study = Choice("Study", "The question that many simulated cells are to answer.", options)
        self.panels = {key: panel_for(study, session) for key, study in STUDIES.items()}
        self._inputs = column(row(heading("Study"), self.study, stretch=self.study), *self.panels.values())
        self.problem, self.unfinished = Notice(), UnfinishedNotice()
        self.run_button = button(
            "Run", "Start the study, or go on from where it stopped (Ctrl+Enter).", self.run, primary=True
        )
        self.stop_button = button("Stop", "Stop now. What is done is kept, and the study can be resumed.", self.stop)
        self.export_button = export_menu(self.export_report, self._export_files)
        self.board = Board("study results")
        self.page = Page(self.board, self.export_button, show_remaining=False)
        self.title, self.shelf = PlainLabel(bold=True, scale=1.2), Shelf("study")
        self.shelf.choice.setMinimumContentsLength(36)  # A stopped study says how many of its runs are done.
        self.title.setMinimumHeight(self.run_button.sizeHint().height())
        right = column(row(self.title, None, self.shelf), self.unfinished, self.page, stretch=self.page)
        controls = (self.problem, row(self.run_button, self.stop_button))
        self.splitter = split_workspace("studies", (self._inputs,), controls, right)
        fill(self, self.splitter)
        add_action(self, "Run", "", self.run, "Ctrl+Return")
        self._connect()
        self._open_project()

    @property
    def busy(self) -> bool:
        return self.page.runner.busy

    @property
    def panel(self) -> StudyPanel:
        return self.panels[self.study.value()]

    def run(self, here: bool = False) -> None:
        """With `here`, the cluster in the preferences is passed over."""
        commit_typing()
        if not self.run_button.isEnabled():
            return
        settings, so_far, preferences = self.panel.value(), self.result, self._session.preferences
        workers, folder = preferences.workers, checkpoints.default_folder()
        self._scheduler = scheduler = "" if here else preferences.scheduler
        self.unfinished.clear()
        self.page.runner.start(
            lambda monitor: run_study(
                settings, monitor, workers=workers, scheduler=scheduler, resume=so_far, checkpoints=folder
            ),
            message="Starting",
        )
        if so_far is None:
            self.page.show_empty("Starting…", "The plots appear as soon as the first runs are done.")
        self.stop_button.setFocus()

    def stop(self) -> None:
        self.page.runner.stop()

    def show_settings(self, settings: Any) -> None:
        self.study.set_value(study_of(settings).key)
        self.panel.set_value(settings)
        self._edited()

    def export_report(self) -> None:
        from meinhardt_gui.reports.builder import study_report

        result = self.result
        if result is None:
            self.page.problem.show_info("A report needs results. Press Run first.")
        else:
            export_report(self.page.saver, result.title, lambda _: study_report(result))

    def _export_files(self) -> None:
        if self.result is not None:
            export_files(self.page.saver, self.result.title, self.result.charts, self.result.tables)

    def _connect(self) -> None:
        self.study.changed.connect(self._edited)
        for panel in self.panels.values():
            panel.changed.connect(self._edited)
        self.shelf.chosen.connect(self._show_kept)
        self.shelf.removal_requested.connect(self._remove)
        self.unfinished.resume_requested.connect(self._resume)
        runner = self.page.runner
        runner.started.connect(self._update_controls)
        runner.partial.connect(self._draw)
        runner.succeeded.connect(self._keep)
        runner.stopped.connect(self._keep_what_is_shown)
        runner.failed.connect(self._fail)
        self._session.changed.connect(self._follow)
        self._session.replaced.connect(self._open_project)

    def _edited(self) -> None:
        self.page.problem.clear()
        self._follow()

    def _follow(self) -> None:
        if self.busy:
            return
        # All are hidden first, or the panel would briefly need the room of two.
        for panel in sorted(self.panels.values(), key=lambda panel: panel is self.panel):
            panel.setVisible(panel is self.panel)
        self.title.setText(self.panel.study.title)
        self.problem.clear()
        try:
            settings = self.panel.value()
        except SettingsError as error:
            settings = None
            self.problem.show_error(str(error))
        self._draw(next((kept for kept in self._session.project.studies if kept.settings == settings), None))
        self._update_controls()

    def _draw(self, result: StudyResult | None) -> None:
        if result is None and self.problem.text():
            self.page.show_empty(*CANNOT_RUN)
        elif result is None:
            self.page.show_empty(
                "Press Run to start",
                "Plots and tables fill in as the study runs. You can stop at any time, and resume later.",
            )
        elif result is not self.result:
            self.page.show_content()
            self.board.set_contents(result.charts, result.tables, result.notes)
            if self.result is None or self.result.study != result.study:
                self.board.tabs.setCurrentIndex(FIRST_TAB.get(result.study, 1))
        self.result = result
        self.page.enable_buttons(result is not None)

    def _update_controls(self) -> None:
        result = self.result
        finished = result is not None and result.complete
        self._inputs.setEnabled(not self.busy)
        self.shelf.setEnabled(not self.busy)
        self.stop_button.setEnabled(self.busy)
        self.run_button.setEnabled(not (self.busy or finished or self.problem.text()))
        self.run_button.setText("Run" if result is None or finished else "Resume")
        self.run_button.setAccessibleName(self.run_button.text())
        if result is None:
            self.page.status.clear()
        elif finished:
            self.page.status.setText(f"Finished: {result.progress}. Change a setting or the seed to run another.")
        else:
            self.page.status.setText(f"Stopped after {result.progress}. Press Resume to go on.")
        kept = self._session.project.studies
        self.shelf.set_items([(f"{each.title}, {each.progress}", each) for each in kept], result)

    def _keep(self, result: StudyResult | None) -> None:
        had_focus = self.stop_button.hasFocus()
        if result is not None and result.done:
            self._session.record(lambda project: _with_result(project, result))
            self._session.announced.emit(f"{result.title}: {result.progress} done.")
        self._follow()
        if had_focus:
            # Stop is now greyed out, and Qt would pass the focus on to whatever comes next.
            (self.run_button if self.run_button.isEnabled() else self.board.tabs).setFocus()

    def _keep_what_is_shown(self) -> None:
        self._keep(self.result)

    def _fail(self, message: str) -> None:
        self._keep_what_is_shown()
        if self._scheduler:
            self.page.problem.show_error(message, ("Run on this computer", lambda: self.run(here=True)))

    def _show_kept(self, result: StudyResult) -> None:
        self.show_settings(result.settings)

    def _remove(self, result: StudyResult) -> None:
        project = self._session.project
        self._session.edit(project.with_studies(each for each in project.studies if each is not result), "Remove study")

    def _open_project(self) -> None:
        self.page.runner.discard()
        kept = [result.settings for result in self._session.project.studies]
        self.show_settings(kept[-1] if kept else self.panel.study.quick)
        self.unfinished.look(kept)

    def _resume(self, settings: Any) -> None:
        self.show_settings(settings)
        self.run()
