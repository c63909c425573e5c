"""Progress on standard error."""

import shutil
import sys
import time

from meinhardt_gui.progress import Monitor

_TERMINAL_PACE, _LOG_PACE = 0.1, 5.0


def terminal_monitor() -> Monitor:
    """One line that rewrites itself on a terminal, or a line every few seconds in a log."""
    pace = _TERMINAL_PACE if sys.stderr.isatty() else _LOG_PACE
    last = time.monotonic()

    def show(fraction: float, message: str) -> None:
        nonlocal last
        if time.monotonic() - last < pace:
            return
        last = time.monotonic()
        line = f"{fraction:4.0%} {message}"
        if sys.stderr.isatty():
            width = shutil.get_terminal_size().columns - 1
            print(line[:width].ljust(width), end="\r", file=sys.stderr, flush=True)
        else:
            print(line, file=sys.stderr, flush=True)

    return Monitor(on_progress=show)


def clear_progress() -> None:
    if sys.stderr.isatty():
        print(" " * (shutil.get_terminal_size().columns - 1), end="\r", file=sys.stderr, flush=True)
