"""A folder of cells on one core and on all, from start to finish, on the command line and in the window.

Run with `python -m tests.benchmarks.batch [CELLS]` on a quiet computer.
"""

import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from meinhardt_gui.blas import use_one_thread
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.studies.executors import available_cores
from meinhardt_gui.writers import write_kymograph
from tests.benchmarks.windows import private_application, run_until
from tests.crawling import crawling

REPEATS = 2


def estimate(paths, workers):
    script = "import sys; from meinhardt_gui.cli.main import main; sys.exit(main())"
    command = [sys.executable, "-c", script, "estimate", *paths, "--json", "--workers", str(workers)]
    subprocess.run(command, check=True, capture_output=True)


def on_the_command_line(folder, workers):
    estimate([folder], workers)


def as_separate_programs(folder, workers):
    """Each takes its share of the files. This is the most that the computer's cores allow."""
    files = sorted(map(str, Path(folder).iterdir()))
    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(lambda first: estimate(files[first::workers], 1), range(workers)))


def in_the_window(folder, workers):
    subprocess.run([sys.executable, "-m", __spec__.name, "--window", folder, str(workers)], check=True)


def drop(folder, workers):
    with private_application():
        from meinhardt_gui.gui.common import worker
        from meinhardt_gui.gui.main_window import MainWindow

        window = MainWindow()
        window.session.preferences.workers = workers
        window.show()
        window.inbox.open([Path(folder)])
        # Asking often would take time from the estimates, which share this process.
        run_until(lambda: window.session.project.cells and not window.session.project.pending, every_ms=200)
        window.session.mark_saved(None, window.session.version)
        window.close()
        worker.shut_down()


def main(count):
    # The window sets this before NumPy is imported, which in this script is too late. Its processes inherit it.
    use_one_thread()
    with tempfile.TemporaryDirectory() as folder:
        cells = [crawling(Parameters(length=40, duration=299, grid=200, seed=seed)) for seed in range(4)]
        for index in range(count):
            cell = cells[index % 4].rolled(index)
            write_kymograph(replace(cell, true_diffusivity=None), Path(folder, f"cell-{index}.tif"))
        on_the_command_line(str(Path(folder, "cell-0.tif")), 1)
        for run in on_the_command_line, in_the_window, as_separate_programs:
            seconds = {1: [], available_cores(): []}
            for workers in [*seconds] * REPEATS:
                began = time.perf_counter()
                run(folder, workers)
                seconds[workers].append(time.perf_counter() - began)
            one, every = map(min, seconds.values())
            where = run.__name__.replace("_", " ")
            print(f"{count} cells {where}: {one:.1f} s on one core, {every:.1f} s on all: {one / every:.2f} times")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--window"]:
        drop(sys.argv[2], int(sys.argv[3]))
    else:
        main(int(sys.argv[1]) if sys.argv[1:] else 48)
