from dataclasses import replace

import numpy as np
import pytest

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.fit import Verdict
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.recording import Recording
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.run import simulate
from meinhardt_gui.studies.cell_comparison import model_diffusivity, simulate_cell

MODEL = Parameters(grid=100)
CELL = Recording(np.tile(np.arange(40.0), (30, 1)), 40, 2, name="Cell")


def measured(diffusivity, time=None):
    return Estimate(
        settings=EstimateSettings(), unit="", verdict=Verdict.RELIABLE, diffusivity=diffusivity, interval=None,
        repolarisation_time=time, front=0.25,
    )  # fmt: skip


def test_the_converted_diffusivity_gives_the_same_pattern_on_the_models_ring():
    cell = Parameters(length=50, activator_diffusivity=0.3, inhibitor_diffusivity=0.6, activator_noise=0, duration=60)
    model = replace(
        cell,
        length=20,
        activator_diffusivity=model_diffusivity(0.3, 50),
        inhibitor_diffusivity=model_diffusivity(0.6, 50),
    )
    assert simulate(model).activator.values == pytest.approx(simulate(cell).activator.values)


def test_a_cell_is_placed_among_paths_with_its_diffusivity():
    comparison = simulate_cell([CELL], [measured(4 * 0.0442, time=46.5)], MODEL)
    assert comparison.parameters.activator_diffusivity == 0.0442
    _, time, sooner, median = comparison.tables[0].rows[0]
    assert (time, median) == pytest.approx((46.5, 46.5), abs=1)
    assert 35 < sooner < 65
    assert comparison.charts[0].series[0].y.sum() == pytest.approx(100)
    assert comparison.recording.values[0, 20] == CELL.values[0, 10]
    assert np.array_equal(comparison.paths[0].values, simulate(comparison.parameters).activator.values)
    assert comparison.paths[0].times[-1] == pytest.approx(58)


def test_a_group_uses_its_mean_and_needs_no_length_in_microns():
    quiet = replace(MODEL, activator_noise=0)
    cells = [replace(CELL, contour_length=None)] * 3
    estimates = [measured(0.1, 30), measured(0.4, 0.0), measured(None)]
    comparison = simulate_cell(cells, estimates, quiet)
    assert comparison.parameters.activator_diffusivity == 0.05
    assert [row[2] for row in comparison.tables[0].rows] == [0, None, None]
    assert "2 of the recordings show no repolarisation" in comparison.notes[-1]


def test_an_upper_bound_is_simulated_at_the_bound_and_says_so():
    bound = replace(measured(0.1), diffusivity=0.0, interval=(0.0, 0.16), upper_bound=0.16)
    comparison = simulate_cell([CELL], [bound], replace(MODEL, activator_noise=0))
    assert comparison.parameters.activator_diffusivity == 0.04
    assert "only an upper bound" in comparison.notes[0]


@pytest.mark.parametrize(
    ("cells", "estimates", "message"),
    [
        ([CELL], [measured(None)], "no measured D"),
        ([CELL], [None], "no measured D"),
        ([replace(CELL, frame_interval=None)], [measured(0.1)], "frame interval"),
        ([CELL, replace(CELL, contour_length=None)], [measured(0.1)] * 2, "Only some"),
    ],
)
def test_a_diffusivity_that_cannot_be_converted_is_refused(cells, estimates, message):
    with pytest.raises(SettingsError, match=message):
        simulate_cell(cells, estimates)
