"""The movie of the cell on show, in its shown channel, with the way to its doubtful frames and their correction."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt

from meinhardt_gui.gui.common.controls import button
from meinhardt_gui.gui.common.layout import row
from meinhardt_gui.gui.movie.view import MovieView
from meinhardt_gui.gui.session import Session

if TYPE_CHECKING:
    from meinhardt_gui.gui.movie.editor import OutlineEditor


class CellMovie(MovieView):
    def __init__(self, session: Session) -> None:
        super().__init__(controls=False)
        self._session = session
        self.editor: OutlineEditor | None = None
        self.next_button = button("Next doubtful", "Go to the next gap or suspect outline.", self.go_to_doubtful)
        self.correct_button = button(
            "Correct…",
            "Open the movie at full size, to set its contrast, correct or drop frames, and export the outlines.",
            self.correct,
        )
        if (layout := self.layout()) is not None:
            layout.addWidget(row(self.next_button, self.correct_button, equal=True))
        self.player.frame_shown.connect(self._follow)
        session.changed.connect(self._follow)
        session.selection_changed.connect(self._follow)
        self._follow()

    def correct(self) -> None:
        from meinhardt_gui.gui.movie.editor import OutlineEditor

        cell = self._session.current
        if cell is None or self.movie is None or self.editor is not None:
            return
        self.editor = editor = OutlineEditor(self._session, cell, self.movie, self.window())
        editor.view.set_frame(self.player.frame)
        editor.view.player.contrast.adjust(self.player.contrast.adjustment)
        editor.view.frame_changed.connect(self.frame_changed)
        editor.finished.connect(self._leave_editor)
        # A sheet, as `open` would make on a Mac, cannot be moved or made larger.
        editor.setWindowModality(Qt.WindowModality.ApplicationModal)
        editor.show()

    def _leave_editor(self) -> None:
        if (editor := self.editor) is not None:
            self.editor = None
            if editor.view.player.channel == self.player.channel:
                self.player.contrast.adjust(editor.view.player.contrast.adjustment)
            editor.deleteLater()

    def _close_movie(self) -> None:
        if self.editor is not None:
            self.editor.reject()
        super()._close_movie()

    def _follow(self) -> None:
        cell = self._session.current
        if cell is not None and cell.tracing is self.tracing:
            self.set_channel(cell.recording.channel)
        self.next_button.setEnabled(self.doubts is not None and bool(self.doubts.causes))
        self.correct_button.setEnabled(self.movie is not None)
