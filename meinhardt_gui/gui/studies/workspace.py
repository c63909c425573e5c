"""The Studies workspace."""

from typing import Any, cast

from PySide6.QtWidgets import QBoxLayout

from meinhardt_gui.gui.common.board import Board
from meinhardt_gui.gui.common.controls import Choice
from meinhardt_gui.gui.common.layout import column, row
from meinhardt_gui.gui.common.page import CANNOT_RUN
from meinhardt_gui.gui.common.text import heading
from meinhardt_gui.gui.session import Session
from meinhardt_gui.gui.studies.desk import StudyDesk
from meinhardt_gui.gui.studies.study_panel import StudyPanel, panel_for
from meinhardt_gui.gui.studies.unfinished import UnfinishedNotice
from meinhardt_gui.studies.registry import STUDIES, study_of
from meinhardt_gui.studies.result import StudyResult

# A plan opens at its recommendation, the paper's study at the paper's table, and any other at its main table.
FIRST_TAB = {"plan": 0, "repolarisation": 2}


class StudiesWorkspace(StudyDesk):
    def __init__(self, session: Session) -> None:
        options = [(study.title, key, study.description) for key, study in STUDIES.items()]
        self.study = Choice("Study", "The question that many simulated cells are to answer.", options)
        self.panels = {key: panel_for(study, session) for key, study in STUDIES.items()}
        inputs = column(row(heading("Study"), self.study, stretch=self.study), *self.panels.values())
        board = Board("study results")
        super().__init__(session, inputs, board, board)
        self.unfinished = UnfinishedNotice()
        cast(QBoxLayout, self._right.layout()).insertWidget(1, self.unfinished)
        self.study.changed.connect(self._edited)
        for panel in self.panels.values():
            panel.changed.connect(self._edited)
        self.unfinished.resume_requested.connect(self._resume)
        self.page.runner.started.connect(self._started)
        self._open_project()

    @property
    def panel(self) -> StudyPanel:
        return self.panels[self.study.value()]

    def settings(self) -> Any:
        return self.panel.value()

    def show_settings(self, settings: Any) -> None:
        self.study.set_value(study_of(settings).key)
        self.panel.set_value(settings)
        self._edited()

    def _kept(self) -> list[StudyResult]:
        return [each for each in self._session.project.studies if each.study in STUDIES]

    def _started(self) -> None:
        self.unfinished.clear()
        if self.result is None:
            self.page.show_empty("Starting…", "The plots appear as soon as the first runs are done.")

    def _follow(self) -> None:
        if self.busy:
            return
        # All are hidden first, or the panel would briefly need the room of two.
        for panel in sorted(self.panels.values(), key=lambda panel: panel is self.panel):
            panel.setVisible(panel is self.panel)
        self.title.setText(self.panel.study.title)
        super()._follow()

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

    def _open_project(self) -> None:
        self.page.runner.discard()
        kept = [result.settings for result in self._kept()]
        self.show_settings(kept[-1] if kept else self.panel.study.quick)
        self.unfinished.look(kept)

    def _resume(self, settings: Any) -> None:
        self.show_settings(settings)
        self.run()
