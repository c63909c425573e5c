"""Taking the D and the noise of a planned experiment from a trial recording."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.gui.common.controls import Choice
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.layout import fill
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.session import Session
from meinhardt_gui.progress import Monitor
from meinhardt_gui.project.model import Cell
from meinhardt_gui.studies.planning.settings import PlanSettings


def _measure(cell: Cell, settings: PlanSettings, monitor: Monitor) -> tuple[PlanSettings, bool]:
    """The settings for a plan like `cell`, and whether its D could be measured."""
    from meinhardt_gui.estimation.estimate import estimate
    from meinhardt_gui.studies.planning.trial import check_trial, settings_from_recording

    check_trial(cell.recording)
    found = cell.estimate
    if found is None or found.outdated or found.method != EstimateSettings.method:
        found = estimate(cell.recording, EstimateSettings(frames=cell.settings.frames), monitor)
    measured = found.diffusivity is not None and found.upper_bound is None
    return settings_from_recording(cell.recording, found, settings, monitor), measured


class RecordingPicker(QWidget):
    found = Signal(object)

    def __init__(self, session: Session, present_settings: Callable[[], PlanSettings]) -> None:
        super().__init__()
        self._session, self._present_settings = session, present_settings
        self._listed: list[tuple[str, str]] | None = None
        tip = "Fill in the diffusivity, contour length, noise and edge speed from one of the recordings in Cells."
        self.choice = Choice("Take the values from a recording", tip)
        self.notice = Notice()
        self.runner = JobRunner(self)
        fill(self, self.choice, self.notice)
        self.choice.changed.connect(self._take)
        self.runner.failed.connect(self.notice.show_error)
        session.changed.connect(self._list_cells)
        session.replaced.connect(self.forget)
        self._list_cells()

    def forget(self) -> None:
        """The values no longer come from a recording."""
        self.runner.discard()
        self.choice.set_value(None)
        self.notice.clear()

    def _list_cells(self) -> None:
        cells = [(cell.name, cell.id) for cell in self._session.project.cells]
        if cells != self._listed:
            self._listed, chosen = cells, self.choice.value()
            self.choice.set_options(cells)
            self.choice.set_value(chosen)
            self.choice.setEnabled(bool(cells))
            self.choice.setPlaceholderText(
                "Take the values from a recording…" if cells else "No recording to take values from"
            )

    def _take(self, cell_id: str) -> None:
        cell = self._session.project.cell(cell_id)
        if cell is None:
            return
        try:
            settings = self._present_settings()
        except SettingsError as error:
            self.forget()
            self.notice.show_error(str(error))
            return
        self.notice.show_info("Measuring the noise…")
        self.runner.start(lambda monitor: _measure(cell, settings, monitor), self._deliver)

    def _deliver(self, answer: tuple[PlanSettings, bool]) -> None:
        settings, measured = answer
        if measured:
            self.notice.show_success(
                "D, contour length and noise are this recording's, and the plan allows for how irregular it is."
            )
        else:
            self.notice.show_warning("Its D was not measured, so enter your best guess. Length and noise were taken.")
        self.found.emit(settings)
