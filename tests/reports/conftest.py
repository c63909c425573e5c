import pytest

from meinhardt_gui.estimation.estimate import estimate
from meinhardt_gui.examples import FOLDER
from meinhardt_gui.loading import load
from meinhardt_gui.project.model import Cell, Project


@pytest.fixture(scope="session")
def experiment():
    """Two groups of two estimated cells, with names that must never run, and one unmeasurable cell."""
    files = {
        "R&D <1>": ("simulated-experiment/control/control-1.tif", "<b>wild type</b>"),
        "=1+1": ("simulated-experiment/control/control-2.tif", "<b>wild type</b>"),
        "Šoštar µ": ("simulated-experiment/treated/treated-1.tif", "@Δrac"),
        "$x^$ <script>": ("simulated-experiment/treated/treated-2.tif", "@Δrac"),
        "dim": ("simulated-too-dim.tif", "@Δrac"),
    }
    cells = []
    for name, (file, group) in files.items():
        (kymograph,) = load(FOLDER / file)
        cells.append(Cell(recording=kymograph, name=name, group=group, estimate=estimate(kymograph)))
    return Project(cells=tuple(cells), control="<b>wild type</b>")
