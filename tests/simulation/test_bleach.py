from dataclasses import replace

import numpy as np
import pytest

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.simulation.bleach import passive_label
from meinhardt_gui.simulation.microscope import Microscope, film
from meinhardt_gui.studies.planning.bleach import bleach_advice
from meinhardt_gui.studies.planning.settings import PlanSettings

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


def test_the_planner_times_a_bleach_by_its_half_time():
    def planned(diffusivity, turnover):
        table, note = bleach_advice(PlanSettings(diffusivity=diffusivity, turnover=turnover))
        return next(row for row in table.rows if row[-1]), note

    (width, half_time, interval, *_), note = planned(0.05, 0.03)
    dark = darkened(replace(PULSE, pulse_width=width))[0][10:, np.abs(np.arange(200) * 0.15 - 15) <= width / 2].mean(1)
    assert half_time == pytest.approx(np.interp(0.5, 1 - dark / dark[0], np.arange(21)), rel=0.1)
    assert half_time / 21 < interval < half_time / 4 and "upper bound" not in note
    (_, half_time, *_), note = planned(1e-3, 0.2)
    assert half_time == pytest.approx(np.log(2) / 0.2, rel=0.03) and "only an upper bound" in note
