"""What the benchmarks of the window share."""

import os
import tempfile
import time
from contextlib import contextmanager
from itertools import pairwise

from meinhardt_gui.jit import cache_folder


@contextmanager
def private_application():
    """An application that leaves the user's preferences and recovery files alone, but uses their compiled code."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    os.environ["NUMBA_CACHE_DIR"] = str(cache_folder())
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        for variable in "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA":
            os.environ[variable] = home
        from meinhardt_gui.gui.application import create_application

        yield create_application()


def run_until(condition, every_ms=5):
    """Run the event loop until `condition()` holds, and return the longest time for which it did not turn."""
    from PySide6.QtCore import QEventLoop, QTimer

    loop, timer, ticks = QEventLoop(), QTimer(interval=every_ms), [time.perf_counter()]

    def tick():
        ticks.append(time.perf_counter())
        if condition():
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    loop.exec()
    timer.stop()
    return max(later - earlier for earlier, later in pairwise(ticks))
