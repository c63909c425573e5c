"""Progress and cancellation for long functions, with no knowledge of who is watching."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from meinhardt_gui.errors import Cancelled


@dataclass(frozen=True)
class Monitor:
    """A progress callback and a cancel flag. Long functions call `report` at least every 0.1 s."""

    on_progress: Callable[[float, str], None] | None = None
    cancel: threading.Event | None = None
    on_partial: Callable[[Any], None] | None = None
    span: tuple[float, float] = (0.0, 1.0)

    @property
    def cancelled(self) -> bool:
        return self.cancel is not None and self.cancel.is_set()

    def check(self) -> None:
        """Raise `Cancelled` if the user has asked to stop."""
        if self.cancelled:
            raise Cancelled

    def report(self, fraction: float, message: str = "") -> None:
        """Say how much is done, from 0 to 1, and stop here if asked to."""
        self.check()
        if self.on_progress is not None:
            self.on_progress(self._overall(fraction), message)

    def show(self, partial: Any) -> None:
        """Hand an unfinished result to a live view. It must not be changed afterwards."""
        if self.on_partial is not None:
            self.on_partial(partial)

    def part(self, start: float, end: float) -> "Monitor":
        """The monitor for a step that covers `start` to `end` of this task."""
        return replace(self, span=(self._overall(start), self._overall(end)))

    def saying(self, message: str) -> "Monitor":
        """The monitor for a step whose own messages are replaced by this one."""
        return Monitor(lambda fraction, _: self.report(fraction, message), self.cancel, self.on_partial)

    def quiet(self) -> "Monitor":
        """The monitor for a step that can be stopped but has nothing to show."""
        return Monitor(cancel=self.cancel)

    def _overall(self, fraction: float) -> float:
        low, high = self.span
        return low + (high - low) * min(max(fraction, 0.0), 1.0)


UNWATCHED = Monitor()
