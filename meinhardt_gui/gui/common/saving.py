"""Writing a file in the background, and saying in place how it went."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import QTimer

from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.worker import Task
from meinhardt_gui.progress import Monitor

SUCCESS_SHOWN_MS = 5000


class Saver(Notice):
    """A notice that asks for a file name, writes the file and reports on it."""

    def __init__(self) -> None:
        super().__init__(closable=True)
        self._runners: list[JobRunner] = []
        self._fade = QTimer(self, singleShot=True, interval=SUCCESS_SHOWN_MS)
        self._fade.timeout.connect(self.clear)

    @property
    def busy(self) -> bool:
        return any(runner.busy for runner in self._runners)

    def save(self, title: str, name: str, formats: Mapping[str, str], write: Callable[[Path, Monitor], object]) -> None:
        path = dialogs.save_file(self.window(), title, name, formats)
        if path is not None:
            self.run(
                lambda monitor: write(path, monitor),
                f"Saving {path.name}…",
                lambda _: self.confirm(f"Saved {path.name}."),
            )

    def run(self, task: Task, message: str, on_done: Callable[..., object]) -> None:
        # Each file has a runner to itself, since a second save must not cancel the first.
        runner = next((runner for runner in self._runners if not runner.busy), None)
        if runner is None:
            runner = JobRunner(self)
            runner.failed.connect(self._fail)
            runner.stopped.connect(self.clear)
            self._runners.append(runner)
        self._fade.stop()
        self.show_info(message, ("Stop", runner.stop))
        runner.start(task, on_done)

    def confirm(self, text: str) -> None:
        self.show_success(text)
        self._fade.start()

    def _fail(self, message: str) -> None:
        self._fade.stop()
        self.show_error(message)
