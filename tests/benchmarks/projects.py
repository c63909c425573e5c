"""Saving, autosaving, opening and summarising a large project, beside a plain write of its arrays.

python -m tests.benchmarks.projects [--cells 200]
"""

import argparse
import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from meinhardt_gui.estimation.estimate import estimate
from meinhardt_gui.project import archive
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.project.recovery import Autosave
from meinhardt_gui.project.results import result_table
from meinhardt_gui.project.summary import analyse_groups
from meinhardt_gui.simulation.microscope import Microscope, film
from meinhardt_gui.simulation.parameters import Parameters


def large_project(count):
    """Each cell has 300 x 400 values and a full estimate of its own."""
    kymograph = film(Parameters(duration=299), Microscope(columns=400))
    result, rng = estimate(kymograph), np.random.default_rng(0)
    cells = []
    for index in range(count):
        factor = rng.lognormal(0, 0.3)
        own = replace(
            result, diffusivity=factor * result.diffusivity, interval=tuple(factor * np.array(result.interval))
        )
        recording = replace(kymograph, values=factor * kymograph.values)
        cells.append(Cell(recording=recording, name=f"cell {index + 1}", group=f"group {index % 4 + 1}", estimate=own))
    return Project().added(cells)


def plain_write(project, path):
    with path.open("wb") as file:
        for cell in project.cells:
            file.write(cell.recording.values.data)
        file.flush()
        os.fsync(file.fileno())


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=200)
    project = large_project(parser.parse_args().cells)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        file, autosave = folder / "large.meinhardt", Autosave(folder / "recovery")
        archive.save(Project(), file)
        analyse_groups(project)
        plain = seconds(lambda: plain_write(project, folder / "plain"))
        print(f"{'plain write of the arrays':32} {plain:6.3f} s")
        for name, work in {
            "save": lambda: archive.save(project, file),
            "open": lambda: archive.load(file),
            "first autosave": lambda: autosave.write(project),
            "autosave after an edit": lambda: autosave.write(project.edited(None, note="edited")),
            "result table and group analysis": lambda: (result_table(project), analyse_groups(project).charts),
        }.items():
            taken = seconds(work)
            print(f"{name:32} {taken:6.3f} s, {taken / plain:5.2f} times the plain write")
        print(f"{len(project.cells)} cells, {file.stat().st_size / 1e6:.0f} MB")
        autosave.clear()


if __name__ == "__main__":
    main()
