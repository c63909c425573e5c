"""A task that another process can import."""

import multiprocessing
import os
import time

from meinhardt_gui.errors import InputError


def meet(item, monitor):
    """The calling process waits until a helper has begun, so that both are sure to take part."""
    folder, what = item
    if multiprocessing.parent_process():
        (folder / "met").touch()
        if what == "die":
            os._exit(1)
    deadline = time.monotonic() + 120
    while not (folder / "met").exists() and time.monotonic() < deadline:
        time.sleep(0.01)
    if what == "fail":
        raise InputError("No.")
    return os.getpid()
