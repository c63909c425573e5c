"""What the Studies and Fit workspaces share: running a study, stopping it, and keeping it in the project."""

from typing import Any

from PySide6.QtWidgets import QWidget

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.gui.common.board import Board
from meinhardt_gui.gui.common.controls import add_action, button
from meinhardt_gui.gui.common.fields import commit_typing
from meinhardt_gui.gui.common.layout import column, fill, row
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.page import Page, split_workspace
from meinhardt_gui.gui.common.reporting import export_files, export_menu, export_report
from meinhardt_gui.gui.common.shelf import Shelf
from meinhardt_gui.gui.common.text import ElidedLabel
from meinhardt_gui.gui.session import Session
from meinhardt_gui.project.model import Project
from meinhardt_gui.studies import checkpoints
from meinhardt_gui.studies.result import StudyResult
from meinhardt_gui.studies.runner import run_study


def _with_result(project: Project, result: StudyResult) -> Project:
    others = [other for other in project.studies if other.settings != result.settings]
    return project.with_studies([*others, result])


class StudyDesk(QWidget):
    """It shows the result, if the project has one, of exactly the settings beside it."""

    NOUN, VERB = "study", "Run"

    def __init__(self, session: Session, inputs: QWidget, board: Board, content: QWidget, *buttons: QWidget) -> None:
        """`content` holds the `board`."""
        super().__init__()
        self._session, self._inputs, self.board = session, inputs, board
        self.result: StudyResult | None = None
        self._scheduler = ""
        self.problem, noun = Notice(), self.NOUN
        tip = f"Start the {noun}, or go on from where it stopped (Ctrl+Enter)."
        self.run_button = button(self.VERB, tip, self.run, primary=True)
        self.stop_button = button("Stop", f"Stop now. What is done is kept, and the {noun} can be resumed.", self.stop)
        self.export_button = export_menu(self.export_report, self._export_files)
        self.page = Page(content, *buttons, self.export_button, show_remaining=False)
        self.title, self.shelf = ElidedLabel(bold=True, scale=1.2), Shelf(noun)
        self.shelf.choice.setMinimumContentsLength(36)  # A stopped study says how many of its runs are done.
        self.title.setMinimumHeight(self.run_button.sizeHint().height())
        self._right = column(row(self.title, self.shelf, stretch=self.title), self.page, stretch=self.page)
        controls = (self.problem, row(self.run_button, self.stop_button))
        self.splitter = split_workspace("studies" if noun == "study" else noun, (inputs,), controls, self._right)
        fill(self, self.splitter)
        add_action(self, self.VERB, "", self.run, "Ctrl+Return")
        self.shelf.chosen.connect(lambda result: self.show_settings(result.settings))
        self.shelf.removal_requested.connect(self._remove)
        runner = self.page.runner
        runner.started.connect(self._update_controls)
        runner.partial.connect(self._show)
        runner.succeeded.connect(self._keep)
        runner.stopped.connect(self._keep_what_is_shown)
        runner.failed.connect(self._fail)
        session.changed.connect(self._follow)
        session.replaced.connect(self._open_project)

    def settings(self) -> Any:
        """Raises `SettingsError` for a study that cannot run."""
        raise NotImplementedError

    def show_settings(self, settings: Any) -> None:
        raise NotImplementedError

    def _kept(self) -> list[StudyResult]:
        raise NotImplementedError

    def _draw(self, result: StudyResult | None) -> None:
        """`self.result` is still the one before."""
        raise NotImplementedError

    def _open_project(self) -> None:
        raise NotImplementedError

    def _label(self, result: StudyResult) -> str:
        return f"{result.title}, {result.progress}"

    @property
    def busy(self) -> bool:
        return self.page.runner.busy

    def run(self, here: bool = False) -> None:
        """With `here`, the cluster in the preferences is passed over."""
        commit_typing()
        if not self.run_button.isEnabled():
            return
        settings, so_far, preferences = self.settings(), self.result, self._session.preferences
        workers, folder = preferences.workers, checkpoints.default_folder()
        self._scheduler = scheduler = "" if here else preferences.scheduler
        self.page.runner.start(
            lambda monitor: run_study(
                settings, monitor, workers=workers, scheduler=scheduler, resume=so_far, checkpoints=folder
            ),
            message="Starting",
        )
        self.stop_button.setFocus()

    def stop(self) -> None:
        self.page.runner.stop()

    def export_report(self) -> None:
        from meinhardt_gui.reports.builder import study_report

        result = self.result
        if result is None:
            self.page.problem.show_info(f"A report needs results. Press {self.VERB} first.")
        else:
            export_report(self.page.saver, result.title, lambda _: study_report(result))

    def _export_files(self) -> None:
        if self.result is not None:
            export_files(self.page.saver, self.result.title, self.result.charts, self.result.tables)

    def _edited(self) -> None:
        self.page.problem.clear()
        self._follow()

    def _follow(self) -> None:
        if self.busy:
            return
        self.problem.clear()
        try:
            settings = self.settings()
        except SettingsError as error:
            settings = None
            self.problem.show_error(str(error))
        self._show(next((kept for kept in self._kept() if kept.settings == settings), None))
        self._update_controls()

    def _show(self, result: StudyResult | None) -> None:
        self.page.enable_buttons(result is not None)
        self._draw(result)
        self.result = result

    def _update_controls(self) -> None:
        result = self.result
        finished = result is not None and result.complete
        self._inputs.setEnabled(not self.busy)
        self.shelf.setEnabled(not self.busy)
        self.stop_button.setEnabled(self.busy)
        self.run_button.setEnabled(not (self.busy or finished or self.problem.text()))
        self.run_button.setText(self.VERB if result is None or finished else "Resume")
        self.run_button.setAccessibleName(self.run_button.text())
        if result is None:
            self.page.status.clear()
        elif finished:
            self.page.status.setText(f"Finished: {result.progress}. Change a setting or the seed to run another.")
        else:
            self.page.status.setText(f"Stopped after {result.progress}. Press Resume to go on.")
        self.shelf.set_items([(self._label(each), each) for each in self._kept()], result)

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

    def _remove(self, result: StudyResult) -> None:
        project = self._session.project
        others = (each for each in project.studies if each is not result)
        self._session.edit(project.with_studies(others), f"Remove {self.NOUN}")
