"""Thousands of random user actions over the whole window: python -m tests.benchmarks.random_actions [ACTIONS] [SEED]"""

import logging
import sys
import tempfile
import threading
import time
import traceback
from pathlib import Path

from tests.benchmarks.windows import private_application


def main(actions=3000, seed=1):
    errors = []

    def note(kind, error, trace):
        errors.append(error)
        traceback.print_exception(kind, error, trace)

    with private_application(), tempfile.TemporaryDirectory() as folder:
        from meinhardt_gui.gui.common import worker
        from meinhardt_gui.gui.main_window import MainWindow
        from tests.gui.window.random_user import RandomUser, check_nothing_is_stale

        sys.excepthook = note
        # It would list all that is wrong with the damaged file, each time that is opened.
        logging.getLogger("tifffile").setLevel(logging.CRITICAL)
        window = MainWindow()
        window.show()
        user, began = RandomUser(window, Path(folder), seed), time.perf_counter()
        try:
            user.run(actions, lambda: check_nothing_is_stale(window))
            unattended = [each for each in worker.running_workers() if not (each.done or each.cancel.is_set())]
        finally:
            worker.shut_down()
        threads = [each for each in threading.enumerate() if each.is_alive() and not each.daemon][1:]
    print(f"{actions} actions with seed {seed} in {time.perf_counter() - began:.0f} s: {dict(user.done)}")
    print(f"errors: {len(errors)}, leaked threads: {len(unattended) + len(threads)}")
    return int(bool(errors or unattended or threads))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
