"""Retakes the tutorial's pictures from the real window: python -m tests.gui.window.pictures"""

import time
from pathlib import Path

from tests.benchmarks.windows import private_application, run_until

FOLDER = Path(__file__).resolve().parents[3] / "docs" / "images"


def take_all():
    from meinhardt_gui.examples import EXAMPLES
    from meinhardt_gui.gui.common import worker
    from meinhardt_gui.gui.common.theme import apply_appearance
    from meinhardt_gui.gui.main_window import MainWindow

    apply_appearance("light")
    window = MainWindow()
    window.showNormal()
    window.resize(1366, 750)
    examples, cells = {example.key: example for example in EXAMPLES}, window.cells

    def take(name, subject=lambda: window):
        last_busy = time.monotonic()

        def at_rest():
            nonlocal last_busy
            last_busy = time.monotonic() if worker.running_workers() else last_busy
            return time.monotonic() > last_busy + 1

        run_until(at_rest)
        window.message.clear()
        subject().grab().save(str(FOLDER / f"{name}.png"))

    cells.importer.open_example(examples["kymograph"])
    take("cells")
    window.session.undo()
    cells.importer.open(examples["movie"].paths)
    take("outlining", lambda: cells.importer.dialog)
    cells.importer.dialog.reject()
    cells.importer.open_example(examples["experiment"])
    cells.tabs.setCurrentWidget(cells.groups_page)
    take("comparison")
    window.session.simulate_requested.emit(window.session.selection)
    take("simulate-this-cell")
    window.session.mark_saved(None, window.session.version)
    window.close()
    worker.shut_down()


if __name__ == "__main__":
    with private_application():
        take_all()
