import numpy as np
import pytest

from meinhardt_gui.estimation.estimate import estimate
from meinhardt_gui.project.model import Cell
from meinhardt_gui.recording import Recording
from meinhardt_gui.reports.turning import turning

FRONT = np.clip(2 * np.cos(np.linspace(0, 2 * np.pi, 40, endpoint=False)), 0, 1)
RISE = np.linspace(0, 1, 19)


@pytest.mark.parametrize(
    ("old", "new", "headline", "aside"),
    [
        (1 - RISE, RISE, "18.0 s", ""),
        (1 + 0 * RISE, 0 * RISE, "none seen", ""),
        (1 + 0 * RISE, 0.9 + 0 * RISE, "none seen", ""),
        (1 + 0 * RISE, 0.9 * RISE, "no lasting turn", "threshold at 20.0 s"),
        (1 - np.arange(19) % 2, np.arange(19) % 2, "no lasting turn", "threshold at 1.00 s"),
    ],
    ids=["turns", "stays", "never polarised", "back brightens", "flickers"],
)
def test_only_a_lasting_change_of_sides_is_given_as_a_time(old, new, headline, aside):
    cell = Cell(recording=Recording(np.outer(old, FRONT) + np.outer(new, np.roll(FRONT, 20)), 20.0, 2.0))
    turn = turning(cell, estimate(cell.recording))
    assert (turn.headline, turn.aside) == (headline, aside)
