"""The preview that shows how files were understood before they become cells."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QWidget

from meinhardt_gui.estimation.fit import Verdict
from meinhardt_gui.formatting import counted
from meinhardt_gui.gui.common.badge import SIGN_SIZE, verdict_icon
from meinhardt_gui.gui.common.controls import button, check_box
from meinhardt_gui.gui.common.heatmap_view import HeatmapView
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.layout import MARGIN, column, fill, row, side_panel
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.progress_bar import ProgressBar
from meinhardt_gui.gui.common.text import PlainLabel, describe, heading, tooltip
from meinhardt_gui.gui.importing.batch import Opened, confirmed, corrected, follows, read_again
from meinhardt_gui.gui.importing.panel import DecisionPanel
from meinhardt_gui.gui.prompt import confirmation_buttons
from meinhardt_gui.recording import Recording, Source


class ImportDialog(QDialog):
    """Once it is accepted, `opened` holds each source as it was finally read."""

    def __init__(self, opened: Sequence[Opened], parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.opened = list(opened)
        self._wanted = [each.options for each in self.opened]
        # Cells differ in size, so a length typed for one of them outlasts a length given to all.
        self._own_length = {index for index, options in enumerate(self._wanted) if options.contour_length}
        self._entries: list[tuple[int, Recording | None]] = []
        self._accept_when_read = False
        self.runner = JobRunner(self)
        self._build()
        self._list_entries()
        doubtful = [index for index, (_, recording) in enumerate(self._entries) if recording and recording.guesses]
        self.list.setCurrentRow(doubtful[0] if doubtful else 0)

    @qt_override
    def accept(self) -> None:
        # A number typed just before the click is still being applied.
        self._accept_when_read = self.runner.busy
        if self.runner.busy:
            return
        self.opened = [replace(each, recordings=tuple(map(confirmed, each.recordings))) for each in self.opened]
        super().accept()

    @qt_override
    def done(self, result: int) -> None:
        self.runner.discard()
        super().done(result)

    def _build(self) -> None:
        self.setWindowTitle("Check how the recordings were read" if len(self.opened) > 1 else "Check how it was read")
        self.list = describe(QListWidget(), "Recordings", "Pick one to see how it was read.")
        self.list.setFixedWidth(self.fontMetrics().horizontalAdvance("n" * 26))
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setIconSize(QSize(SIGN_SIZE, SIGN_SIZE))
        self.list.setSpacing(2)
        self.list.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.heatmap = HeatmapView(placeholder="There is nothing to show until it can be read.")
        self.summary = PlainLabel(wrap=True, muted=True, selectable=True)
        self.problem, self.disagreement, self.warnings = Notice(), Notice(), Notice()
        self.panel = DecisionPanel()
        tip = "A correction also goes to the other files, except where a file states the matter itself."
        self.for_all = check_box(f"&Apply corrections to all {len(self.opened)} files", tip, checked=True)
        self.open_button = button("", "Go on with the recordings as they are shown here.", primary=True)
        buttons = confirmation_buttons(self, self.open_button)

        preview = column(self.disagreement, self.problem, self.heatmap, self.summary, stretch=self.heatmap)
        width = self.fontMetrics().horizontalAdvance("n" * 52)
        settings = side_panel(heading("What was understood"), self.panel, self.warnings, width=width)
        settings.setFixedWidth(width)
        settings.widget().setContentsMargins(MARGIN, 0, 4, 0)  # type: ignore[union-attr]
        body = row(self.list, preview, settings, stretch=preview)
        progress = ProgressBar(self.runner, stoppable=False)
        fill(self, body, row(self.for_all, None, progress, buttons), stretch=body, margin=MARGIN)
        self.for_all.setVisible(len(self.opened) > 1)
        self.resize(QSize(1240 if len(self.opened) > 1 else 1060, 600).boundedTo(self.screen().availableSize()))
        self.open_button.setFocus()

        self.list.currentRowChanged.connect(self._show_entry)
        self.panel.corrected.connect(self._correct)
        self.runner.failed.connect(self.problem.show_error)

    def _list_entries(self) -> None:
        shown = self._entries[self.list.currentRow()][0] if self._entries else 0
        before = self.list.currentRow()
        self.list.blockSignals(True)
        self.list.clear()
        self._entries = [
            (index, each) for index, opened in enumerate(self.opened) for each in opened.recordings or [None]
        ]
        for index, recording in self._entries:
            self.list.addItem(_item(self.opened[index], recording))
        if before >= 0:
            rows = [number for number, (index, _) in enumerate(self._entries) if index == shown]
            self.list.setCurrentRow(before if before in rows else rows[0])
        self.list.blockSignals(False)
        self.list.setVisible(len(self._entries) > 1)
        count = sum(len(opened.recordings) for opened in self.opened)
        self.open_button.setText("&Open" if len(self._entries) == 1 else f"&Open {counted(count, 'cell')}")
        self.open_button.setEnabled(count > 0)

    def _show_entry(self) -> None:
        if self.list.currentRow() < 0:
            return
        index, recording = self._entries[self.list.currentRow()]
        opened = self.opened[index]
        self.heatmap.set_title(recording.name if recording else opened.source.name)
        self.heatmap.set_kymograph(recording)
        self.problem.show_error(opened.error)
        self.summary.setText(_summary(recording) if recording else "")
        self.warnings.show_warning("\n\n".join(recording.warnings) if recording else "")
        self.panel.show_file(opened, recording)
        self._show_disagreement()

    def _show_disagreement(self) -> None:
        """Files from one experiment lie the same way round, so guesses that differ mean that some are wrong."""
        decisions = [opened.decisions["time_axis"] for opened in self.opened if "time_axis" in opened.decisions]
        votes = Counter(decision.value for decision in decisions if decision.source is Source.GUESS)
        if len(votes) < 2:
            self.disagreement.clear()
            return
        usual = votes.most_common(1)[0][0]
        self.disagreement.show_warning(
            f"Time was taken to run down the rows in {counted(votes['rows'], 'file')}, "
            f"but along the columns in {votes['columns']}.",
            (f"Use {usual} for all", lambda: self._apply("time_axis", usual, None, True)),
        )

    def _correct(self, option: str, value: Any) -> None:
        self._apply(option, value, self._entries[self.list.currentRow()][0], self.for_all.isChecked())

    def _apply(self, option: str, value: Any, chosen: int | None, for_all: bool) -> None:
        exempt = self._own_length if option == "contour_length" else set()
        if chosen is not None:
            (exempt.discard if value is None else exempt.add)(chosen)
        for index, opened in enumerate(self.opened):
            if index == chosen or (for_all and index not in exempt and follows(opened, option, value)):
                self._wanted[index] = corrected(self._wanted[index], option, value)
        batch, wanted = tuple(self.opened), tuple(self._wanted)
        self.runner.start(lambda monitor: read_again(batch, wanted, monitor), self._take, message="Reading again")

    def _take(self, batch: list[Opened]) -> None:
        newly_failed = any(after.error and not before.error for before, after in zip(self.opened, batch, strict=True))
        self.opened = batch
        self._list_entries()
        self._show_entry()
        if self._accept_when_read and not newly_failed:
            self.accept()
        self._accept_when_read = False


def _item(opened: Opened, recording: Recording | None) -> QListWidgetItem:
    if recording is None:
        sign, state = Verdict.UNMEASURABLE, "It could not be read."
    elif recording.guesses:
        sign, state = Verdict.CAUTION, "Something was guessed."
    elif recording.warnings:
        sign, state = Verdict.CAUTION, "It comes with a warning."
    else:
        sign, state = Verdict.RELIABLE, "Nothing was guessed."
    item = QListWidgetItem(verdict_icon(sign), recording.name if recording else opened.source.name)
    item.setToolTip(tooltip(f"{opened.source.name}: {state}"))
    item.setData(Qt.ItemDataRole.AccessibleDescriptionRole, state)
    return item


def _summary(recording: Recording) -> str:
    size = f"{counted(recording.n_frames, 'frame')} of {counted(recording.n_positions, 'position')}"
    return " ".join([f"{recording.provenance.format}: {size}.", *recording.notes])
