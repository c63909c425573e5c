from dataclasses import replace

import numpy as np
import pytest

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.simulation.bleach import passive_label
from meinhardt_gui.simulation.microscope import Microscope, film

CELL = replace(passive_label(0.05, 0.03, 30), duration=30, grid=200)
PULSE = Microscope(columns=200, pulse_time=10, pulse_width=3, pulse_place=0.5)


def darkened(camera):
    filmed = film(CELL, camera)
    return film(CELL, replace(camera, pulse_time=None)).values - filmed.values, filmed


def test_the_dark_molecules_spread_and_are_replaced():
    dark, filmed = darkened(PULSE)
    assert not dark[:10].any() and dark[10].max() == pytest.approx(0.8, rel=0.1)
    assert np.sum(dark[10] > dark[10].max() / 2) * filmed.spacing == pytest.approx(3, abs=0.2)
    assert dark[30].sum() / dark[10].sum() == pytest.approx(np.exp(-0.03 * 20), rel=1e-3)
    first, last = (np.cov(filmed.positions, aweights=np.abs(dark[row]), ddof=0) for row in (10, 30))
    assert last - first == pytest.approx(2 * 0.05 * 20, rel=1e-3)


def test_a_crawling_cortex_keeps_its_dark_molecules():
    dark, filmed = darkened(replace(PULSE, edge_speed=0.2))
    perimeters = np.linalg.norm(filmed.outlines - np.roll(filmed.outlines, 1, axis=1), axis=2).sum(axis=1)
    amounts = dark.mean(axis=1) * perimeters
    assert not dark[:10].any() and amounts[30] / amounts[10] == pytest.approx(np.exp(-0.03 * 20), rel=0.01)


@pytest.mark.parametrize(("changes", "words"), [({"pulse_time": 30}, "no frames"), ({"pulse_width": 31}, "narrower")])
def test_a_pulse_that_does_not_fit_is_refused(changes, words):
    with pytest.raises(SettingsError, match=words):
        film(CELL, replace(PULSE, **changes))
