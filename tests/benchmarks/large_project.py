"""How quickly the window answers with 200 cells, beside 10: python -m tests.benchmarks.large_project"""

import statistics
import time
from dataclasses import replace

import numpy as np

from tests.benchmarks.windows import private_application, run_until

SIZES = (10, 200)
REPEATS = 9


def measure(application, count):
    from meinhardt_gui.examples import EXAMPLES
    from meinhardt_gui.gui.main_window import MainWindow
    from meinhardt_gui.loading import load

    window = MainWindow()
    window.show()
    session, cells = window.session, window.cells
    [example] = load(EXAMPLES[0].paths[0])
    noise = np.random.default_rng(0)
    for group in "Control", "Treated":
        copies = (
            example.values + noise.normal(0, 0.02 * example.values.std(), example.values.shape)
            for _ in range(count // 2)
        )
        session.add_kymographs([replace(example, values=values) for values in copies], group)
    run_until(lambda: session.current.estimate)

    def timed(action, prepare=lambda turn: None):
        taken = []
        for turn in range(REPEATS):
            prepare(turn)
            application.processEvents()
            began = time.perf_counter()
            action(turn)
            application.processEvents()
            taken.append(time.perf_counter() - began)
        return statistics.median(taken)

    def rename(turn):
        cells.tabs.setCurrentIndex(0)
        session.edit(session.project.edited(session.selection[:1], name=f"Cell {time.time_ns()}"), "Rename")

    def show(turn):
        session.select([session.project.cells[turn].id])

    times = {"show another, while estimating": timed(show)}
    times["longest pause while estimating"] = run_until(lambda: not session.project.pending)
    times["show another cell"] = timed(show)
    times["rename a cell"] = timed(rename)
    times["undo"] = timed(lambda turn: session.undo())
    times["select all"] = timed(
        lambda turn: cells.cell_list.selectAll(),
        lambda turn: cells.cell_list.setCurrentIndex(cells.cell_list.model().index(0)),
    )
    times["show the result table"] = timed(lambda turn: cells.tabs.setCurrentIndex(1), rename)
    times["compare the groups"] = timed(lambda turn: cells.tabs.setCurrentIndex(2), rename)
    session.mark_saved(None, session.version)
    window.close()
    return times


def main():
    with private_application() as application:
        from meinhardt_gui.gui.common import worker

        small, large = (measure(application, count) for count in SIZES)
        worker.shut_down()
    print(f"{'milliseconds':<32}{SIZES[0]:>4} cells{SIZES[1]:>6} cells{'ratio':>8}")
    for name in small:
        print(f"{name:<32}{1000 * small[name]:>10.0f}{1000 * large[name]:>12.0f}{large[name] / small[name]:>8.1f}")


if __name__ == "__main__":
    main()
