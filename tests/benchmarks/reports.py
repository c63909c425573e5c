"""How the time to write a report grows with the number of cells: python -m tests.benchmarks.reports"""

import tempfile
import time
from pathlib import Path

from meinhardt_gui.estimation.estimate import estimate
from meinhardt_gui.examples import EXAMPLES
from meinhardt_gui.loading import load
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.reports.builder import project_report
from meinhardt_gui.reports.export import REPORT_FORMATS, write_report

FEW, MANY = 4, 40


def main():
    (kymograph,) = load(EXAMPLES[0].paths[0])
    result = estimate(kymograph)

    def seconds(count, path):
        project = Project().added(Cell(recording=kymograph, estimate=result) for _ in range(count))
        started = time.process_time()
        write_report(project_report(project), path)
        return time.process_time() - started

    with tempfile.TemporaryDirectory() as folder:
        for suffix in REPORT_FORMATS:
            path = Path(folder, f"report{suffix}")
            _, few, many = (seconds(count, path) for count in (2, FEW, MANY))
            print(
                f"{suffix:6} {many / MANY:.3f} s and {path.stat().st_size / MANY / 1000:.0f} kB a cell; "
                f"{MANY // FEW} times the cells take {many / few:.1f} times as long"
            )


if __name__ == "__main__":
    main()
