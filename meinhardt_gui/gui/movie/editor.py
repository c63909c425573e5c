"""The movie at full size, where a cell's outlines are looked through and put right."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QPushButton, QRadioButton, QWidget

from meinhardt_gui.contours.account import corrections_made
from meinhardt_gui.contours.correcting import corrected, restored
from meinhardt_gui.contours.export import FORMATS, write_outlines
from meinhardt_gui.contours.reshaping import redrawn
from meinhardt_gui.contours.tracing import Extraction, FrameStatus
from meinhardt_gui.errors import MeinhardtError
from meinhardt_gui.formatting import counted
from meinhardt_gui.geometry import Ring
from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.gui.common.controls import Choice, add_action, button
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.layout import MARGIN, column, fill, row
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.progress_bar import ProgressBar
from meinhardt_gui.gui.common.text import ElidedLabel, describe
from meinhardt_gui.gui.movie.canvas import Tool
from meinhardt_gui.gui.movie.view import MovieView
from meinhardt_gui.gui.session import Session
from meinhardt_gui.movie import Movie
from meinhardt_gui.progress import Monitor
from meinhardt_gui.project.model import Cell
from meinhardt_gui.project.movies import with_outlines_corrected

CORRECT, DROP, RESTORE = EDITS = "Correct outline", "Drop frame", "Restore frame"
HINTS = {
    Tool.DRAG: "Drag the outline onto the cell's edge. Drag elsewhere to move the picture, and zoom with the wheel.",
    Tool.DRAW: "Draw from the outline back to it to replace that stretch, or all the way round the cell.",
    Tool.NONE: "Frames can be dropped here. To move the line, outline the movie again.",
}


class OutlineEditor(QDialog):
    """Every correction is an edit of the session at once, so there is nothing to accept or to cancel."""

    def __init__(self, session: Session, cell: Cell, movie: Movie, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Correct the outlines of {cell.name}")
        self._session, self._cell, self._movie = session, cell, movie
        self.runner = JobRunner(self)
        self.view = MovieView(lent=movie)
        self.notice = Notice(closable=True)
        self.channel = Choice("Channel", "The channel that is shown here. All are measured on the one outline.")
        self.channel.set_options((name, cell.recording.maps[name].channel) for name in cell.recording.channels)
        self.channel.set_value(cell.recording.channel)
        self.drag_button = self._tool("Drag", "Pull a part of the outline into place.", "G")
        self.draw_button = self._tool("Draw", "Draw a part of the outline, or all of it.", "D")
        self.drop_button = self._button(DROP, "Leave this frame out, in every channel.", self._drop, "Del")
        self.restore_button = self._button("Restore", "Give this frame back the outline that was found.", self._restore)
        self.previous_button = self._button(
            "Previous", "Go to the doubtful frame before.", partial(self._jump, -1), "P"
        )
        self.next_button = self._button("Next doubtful", "Go to the next gap or suspect outline.", self._jump, "N")
        self.undo_button = self._button("Undo", "Take back the last correction.", session.undo, "Ctrl+Z")
        self.redo_button = self._button("Redo", "Make that correction again.", session.redo, "Ctrl+Shift+Z")
        self.export_button = self._button("Export…", "Save the outlines as ImageJ ROIs or as masks.", self._export)
        self.hint, self.summary = ElidedLabel(muted=True), ElidedLabel()
        self._lay_out()
        canvas = self.view.player.canvas
        canvas.reshaped.connect(self._correct)
        canvas.drawn.connect(self._take_stroke)
        self.channel.changed.connect(self.view.set_channel)
        self.view.player.frame_shown.connect(self._refresh)
        self.runner.busy_changed.connect(self._refresh)
        self.runner.failed.connect(self.notice.show_warning)
        session.changed.connect(self._follow)
        self.view.set_channel(cell.recording.channel)
        self._follow()
        canvas.setFocus()

    @qt_override
    def done(self, result: int) -> None:
        self.runner.discard()
        self.view.player.set_movie(None)
        super().done(result)

    def _button(self, text: str, tip: str, act: Callable[[], object], key: str | None = None) -> QPushButton:
        if key is None:
            return button(text, tip, act)
        made = button(text, f"{tip} Key: {QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText)}.", act)
        add_action(self, text, tip, made.click, key)
        return made

    def _tool(self, text: str, tip: str, key: str) -> QRadioButton:
        made = describe(QRadioButton(text), text, f"{tip} Key: {key}.")
        made.clicked.connect(self._choose_tool)
        add_action(self, text, tip, made.click, key)
        return made

    def _lay_out(self) -> None:
        self.drag_button.setChecked(True)
        editing = self.drag_button, self.draw_button, self.drop_button, self.restore_button
        history = self.undo_button, self.redo_button
        top = row(*editing, None, *history, None, self.previous_button, self.next_button)
        progress = column(ProgressBar(self.runner))
        done = button(
            "Done", "Close this window. The corrections are in the project already.", self.accept, primary=True
        )
        bottom = row(self.summary, progress, self.export_button, done, stretch=self.summary)
        guide = row(self.hint, self.channel, stretch=self.hint)
        fill(self, top, guide, self.view, self.notice, bottom, stretch=self.view, margin=MARGIN)
        self.channel.setVisible(self.channel.count() > 1)
        self.channel.setMinimumContentsLength(12)
        room = self.screen().availableGeometry()
        self.resize(min(900, room.width() - 60), min(860, room.height() - 70))

    def _follow(self) -> None:
        cell = self._session.project.cell(self._cell.id)
        if cell is None or cell.tracing is None:
            self.reject()
            return
        self._cell = cell
        self.view.show_outlines(cell.tracing)
        self._refresh()

    def _choose_tool(self) -> None:
        self._refresh()
        self.view.player.canvas.setFocus()

    def _refresh(self) -> None:
        tracing, doubts, frame, idle = (
            self._cell.tracing,
            self.view.doubts,
            self.view.player.shown,
            not self.runner.busy,
        )
        if tracing is None or doubts is None:
            return
        # Where there is no outline to drag, the mouse can only draw.
        draws = self.draw_button.isChecked() or tracing.at(frame)[0] is None
        tool = Tool.NONE if tracing.is_open else Tool.DRAW if draws else Tool.DRAG
        self.view.player.canvas.set_tool(tool if idle else Tool.NONE)
        self.hint.setText(HINTS[tool])
        for choice in self.drag_button, self.draw_button:
            choice.setEnabled(not tracing.is_open)
        self.drop_button.setEnabled(idle and tracing.at(frame)[1] is FrameStatus.FOUND)
        self.restore_button.setEnabled(idle and tracing.correction(frame) is not None)
        self.undo_button.setEnabled(idle and self._session.undo_label in EDITS)
        self.redo_button.setEnabled(idle and self._session.redo_label in EDITS)
        self.export_button.setEnabled(idle)
        for each in self.previous_button, self.next_button:
            each.setEnabled(bool(doubts.causes))
        doubtful = counted(len(doubts.causes), "doubtful frame") if doubts.causes else "No doubtful frames"
        self.summary.setText(f"{doubtful}. {made}." if (made := corrections_made(tracing)) else f"{doubtful}.")

    def _jump(self, step: int = 1) -> None:
        self.view.go_to_doubtful(step)

    def _take_stroke(self, stroke: Ring) -> None:
        overlays = self.view.player.canvas.overlays
        try:
            self._correct(redrawn(overlays[0].ring if overlays else None, stroke))
        except MeinhardtError as error:
            self.notice.show_warning(str(error))

    def _correct(self, ring: Ring) -> None:
        self._change(CORRECT, lambda cell, frame, monitor: corrected(self._movie, cell, frame, ring, monitor))

    def _drop(self) -> None:
        self._change(DROP, lambda cell, frame, monitor: corrected(self._movie, cell, frame, None, monitor))

    def _restore(self) -> None:
        self._change(RESTORE, partial(restored, self._movie))

    def _change(self, label: str, change: Callable[[Extraction, int, Monitor], Extraction]) -> None:
        cell, frame = self._cell, self.view.player.shown
        if cell.tracing is None:
            return
        before = Extraction(cell.recording, cell.tracing)

        def take(after: Extraction) -> None:
            if self._cell.recording is not before.recording:
                return
            self._session.edit(with_outlines_corrected(self._session.project, cell.id, after), label)
            same = np.isclose(before.tracing.points, after.tracing.points, equal_nan=True).all(axis=(1, 2))
            followed = int((~same).sum()) - 1
            if label == CORRECT and followed > 0:
                self.notice.show_info(f"From there the cell was followed through {counted(followed, 'more frame')}.")

        self.notice.clear()
        self.runner.start(lambda monitor: change(before, frame, monitor), take, message="Measuring")

    def _export(self) -> None:
        if (tracing := self._cell.tracing) is None:
            return
        formats = {".zip": FORMATS[".zip"]} if tracing.is_open else FORMATS
        path: Path | None = dialogs.save_file(self, "Export outlines", f"{self._cell.name} outlines", formats)
        if path is not None:
            saved = partial(self.notice.show_success, f"Saved {path.name}.")
            self.runner.start(partial(write_outlines, tracing, path), lambda _: saved(), message="Saving")
