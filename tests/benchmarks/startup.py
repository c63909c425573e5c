"""From the command to the window and to an example's estimate: python -m tests.benchmarks.startup"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time

WARM_STARTS = 5


def start(launched):
    """One start with the kymograph example named on the command line, in this fresh process."""
    from tests.benchmarks.windows import private_application, run_until

    with private_application() as application:
        from meinhardt_gui.examples import EXAMPLES
        from meinhardt_gui.gui.application import open_window
        from meinhardt_gui.gui.common import worker

        window = open_window(EXAMPLES[0].paths)
        application.processEvents()
        times = {"window": time.time() - launched}
        pause = run_until(lambda: window.session.current and window.session.current.estimate)
        times["estimate"] = time.time() - launched
        pause = max(pause, run_until(lambda: not window.warming.busy))
        print(json.dumps({**times, "all compiled": time.time() - launched, "longest pause": pause}))
        window.session.mark_saved(None, window.session.version)
        window.close()
        worker.shut_down()


def launch(cache):
    command = [sys.executable, "-m", "tests.benchmarks.startup", str(time.time())]
    done = subprocess.run(command, env={**os.environ, "NUMBA_CACHE_DIR": cache}, stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout)


def main():
    with tempfile.TemporaryDirectory() as cache:
        first = launch(cache)
        warm = [launch(cache) for _ in range(WARM_STARTS)]
    print(f"{'seconds':<16}{'first start':>12}{'warm, median':>14}{'ratio':>8}")
    for name, seconds in first.items():
        median = statistics.median(times[name] for times in warm)
        print(f"{name:<16}{seconds:>12.2f}{median:>14.2f}{seconds / median:>8.1f}")


if __name__ == "__main__":
    start(float(sys.argv[1])) if sys.argv[1:] else main()
