"""A page whose result belongs to certain inputs, and goes when they change."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from meinhardt_gui.gui.common.page import Page
from meinhardt_gui.gui.common.worker import Task
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording

KYMOGRAPH_FORMATS = {".csv": "CSV table", ".tif": "TIFF image"}
# Most runs replace the picture sooner than this, and then it does not blink.
BLANK_AFTER_MS = 150


class LivePage(Page):
    """Subclasses implement `export_report` and `draw`, which gets each partial result and then the whole."""

    def __init__(self, content: QWidget, *buttons: QWidget) -> None:
        super().__init__(content, *buttons)
        self.inputs: object = None
        self.result: Any = None
        self._drawn = False
        self._blank = QTimer(self, singleShot=True, interval=BLANK_AFTER_MS)
        self._blank.timeout.connect(self._show_waiting)
        self.runner.partial.connect(self._display)
        self.runner.succeeded.connect(self._finish)
        self.runner.stopped.connect(self._stopped)
        self.runner.failed.connect(self._failed)

    def draw(self, result: Any) -> None:
        raise NotImplementedError

    def export_report(self) -> None:
        raise NotImplementedError

    def begin(self, inputs: object, task: Task, message: str) -> None:
        self._reset(inputs)
        self.runner.start(task, message=message)
        self._blank.start()

    def present(self, inputs: object, result: Any) -> None:
        """Show a result that is already there."""
        self.runner.discard()
        self._reset(inputs)
        self._finish(result)

    def forget(self, title: str, text: str = "") -> None:
        self.runner.discard()
        self._reset(None)
        self.show_empty(title, text)

    def save_kymograph(self, recording: Recording) -> None:
        def write(path: Path, monitor: Monitor) -> None:
            from meinhardt_gui.writers import write_kymograph

            write_kymograph(recording, path, monitor)

        self.saver.save("Save the kymograph", recording.name, KYMOGRAPH_FORMATS, write)

    def _reset(self, inputs: object) -> None:
        self.inputs, self.result, self._drawn = inputs, None, False
        self._blank.stop()
        self.problem.clear()
        self.status.clear()
        self.enable_buttons(False)

    def _display(self, result: Any) -> None:
        self._blank.stop()
        self._drawn = True
        self.show_content()
        self.draw(result)

    def _finish(self, result: Any) -> None:
        self.result = result
        self.enable_buttons(True)
        self._display(result)

    def _show_waiting(self) -> None:
        self.show_empty(f"{self.runner.message}…", "The first run on a computer takes a few seconds longer.")

    def _stopped(self) -> None:
        self._blank.stop()
        if self._drawn:
            self.status.setText("Stopped before the end.")
        else:
            self.show_empty("Stopped", "Press Run to start again.")

    def _failed(self) -> None:
        self._blank.stop()
        self.show_empty("No result", "See the message above.")
