"""How far a job has come, and the button that stops it."""

import time
from collections import deque

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QWidget

from meinhardt_gui.gui.common.controls import button
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.text import ElidedLabel, describe

STEPS = 1000
SHOW_AFTER_MS = 250
PACE_SECONDS = 30.0


def time_left(seconds: float) -> str:
    """A forecast, no more exact than it can be."""
    if seconds < 55:
        return f"about {max(round(seconds), 1) if seconds < 10 else 5 * round(seconds / 5)} s left"
    if seconds < 5400:
        return f"about {round(seconds / 60)} min left"
    return f"about {seconds / 3600:.1f} h left"


class ProgressBar(QWidget):
    """Shows itself while `runner` is busy, unless the job is over at once."""

    def __init__(self, runner: JobRunner, show_remaining: bool = False, stoppable: bool = True) -> None:
        super().__init__()
        self._runner, self._show_remaining = runner, show_remaining
        self._history: deque[tuple[float, float]] = deque()
        self.label = ElidedLabel(muted=True)
        self.bar = describe(QProgressBar(), "Progress", "How much of the work is done.")
        self.bar.setTextVisible(False)
        self.bar.setFixedHeight(8)
        self.bar.setMinimumWidth(60)
        self.stop_button = button("Stop", "Stop this work.", runner.stop)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.bar, 2)
        layout.addWidget(self.label, 3)
        layout.addWidget(self.stop_button)
        self.stop_button.setVisible(stoppable)
        self._delay = QTimer(self, singleShot=True, interval=SHOW_AFTER_MS)
        self._delay.timeout.connect(self.show)
        runner.started.connect(self._begin)
        runner.progressed.connect(self._advance)
        runner.busy_changed.connect(self._follow)
        runner.paused_changed.connect(self._pause)
        self.hide()
        if runner.busy:
            self._begin()
            self._follow(True)

    def _begin(self) -> None:
        self._history.clear()
        self.bar.setRange(0, 0)
        self.label.setText(self._runner.message)

    def _follow(self, busy: bool) -> None:
        if busy:
            self._delay.start()
        else:
            self._delay.stop()
            self.hide()

    def _pause(self, paused: bool) -> None:
        self._history.clear()
        self.label.setText("Paused" if paused else self._runner.message)

    def _advance(self, fraction: float, message: str) -> None:
        parts = [message or self._runner.message]
        if fraction > 0:
            self.bar.setRange(0, STEPS)
            self.bar.setValue(round(STEPS * fraction))
            if self._show_remaining:
                parts.append(self._forecast(fraction))
        self.label.setText(" · ".join(filter(None, parts)))

    def _forecast(self, fraction: float) -> str:
        # The recent pace leaves out compiling, and work that was done before a resume.
        now = time.monotonic()
        self._history.append((now, fraction))
        while len(self._history) > 2 and now - self._history[1][0] > PACE_SECONDS:
            self._history.popleft()
        then, earlier = self._history[0]
        if now - then < 1 or not earlier < fraction < 1:
            return ""
        return time_left((1 - fraction) * (now - then) / (fraction - earlier))
