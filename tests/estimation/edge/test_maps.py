import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from meinhardt_gui import load
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.analysis import Settings
from meinhardt_gui.estimation.edge.analysis import MOVEMENT
from meinhardt_gui.estimation.edge.maps import CURVATURE, VELOCITY, map_named
from meinhardt_gui.progress import UNWATCHED
from meinhardt_gui.recording import Map, Recording

ANGLES = 2 * np.pi * np.arange(100) / 100
TIMES = 2.0 * np.arange(40)[:, None]


def cell(rings, values=1.0):
    values = np.broadcast_to(values, rings.shape)
    return Recording(values, 30, 2, outlines=np.stack([rings.real, rings.imag], axis=-1))


def figures(recording):
    return {each.key: each for each in MOVEMENT.run(recording, Settings(), UNWATCHED).quantities}


@pytest.mark.parametrize("sense", [1, -1])
def test_a_growing_circle_has_its_speed_and_curvature_whichever_way_it_is_traced(sense):
    # Its zero slips round, which is no motion of the edge.
    recording = cell((5 + 0.1 * TIMES) * np.exp(1j * sense * (ANGLES + 0.37 * TIMES)))
    velocity, curvature = map_named(recording, VELOCITY), map_named(recording, CURVATURE)
    assert (velocity.unit, curvature.unit) == ("µm/s", "1/µm")
    assert np.isnan(velocity.values[0]).all()
    assert velocity.values[1:] == pytest.approx(0.1, abs=0.004)
    assert curvature.values * (5 + 0.1 * TIMES) == pytest.approx(1, rel=1e-3)


def test_the_front_protrudes_the_rear_retracts_and_no_velocity_spans_a_gap():
    rings = 0.1 * TIMES + 5 * np.exp(1j * ANGLES)
    rings[10] = np.nan
    velocity = map_named(cell(rings), VELOCITY).values
    assert np.flatnonzero(np.isnan(velocity).any(axis=1)).tolist() == [0, 10, 11]
    assert velocity[20] == pytest.approx(0.1 * np.cos(ANGLES), abs=0.004)


def test_a_dent_has_negative_curvature():
    curvature = map_named(cell((5 + np.cos(4 * ANGLES)) * np.exp(1j * ANGLES) + 0 * TIMES), CURVATURE).values[0]
    assert curvature[0] > 0.4 and curvature[12] < -0.3


def test_a_ratio_leaves_out_what_cannot_be_divided_and_the_edge_needs_outlines():
    recording = Recording(
        np.full((1, 3), 6.0), signal="GFP", other_maps=(Map("RFP", np.array([[2, 0, -1]]), channel=2),)
    )
    assert map_named(recording, "GFP / RFP").values[0] == pytest.approx([3, np.nan, np.nan], nan_ok=True)
    with pytest.raises(SettingsError, match="follows from the cell's outlines"):
        map_named(recording, VELOCITY)


@pytest.mark.parametrize(("side", "alignment"), [(0, 1), (np.pi, -1), (np.pi / 2, 0)])
def test_a_cell_on_a_straight_run(side, alignment):
    found = figures(cell(0.1 * TIMES + 5 * np.exp(1j * ANGLES), 1 + 0.6 * np.cos(ANGLES - side)))
    expected = {"cell_speed": 0.1, "persistence": 1, "area": 25 * np.pi, "circularity": 1, "polarity": 0.3}
    assert {key: found[key].measured for key in expected} == pytest.approx(expected, rel=2e-3)
    assert found["polarity_alignment"].measured == pytest.approx(alignment, abs=1e-3)
    assert found["area"].unit == "µm²"


def test_a_half_circle_a_lobed_shape_with_an_even_signal_and_a_cell_at_rest():
    lobed = (5 + np.cos(3 * ANGLES) + np.sin(2 * ANGLES)) * np.exp(1j * ANGLES)
    found = figures(cell(10 * np.exp(1j * np.pi * TIMES / TIMES.max()) + lobed))
    assert found["persistence"].measured == pytest.approx(2 / np.pi, rel=1e-3)
    assert found["polarity"].measured < 1e-6 and found["circularity"].measured < 0.85
    resting = cell(lobed + 0 * TIMES)
    assert figures(resting)["persistence"].text == "none (the cell stays in place)"
    assert figures(replace(resting, outlines=None)) == {}


@pytest.mark.skipif("MEINHARDT_LAB_DATA" not in os.environ, reason="It needs other labs' files.")
def test_the_velocity_is_quimps_motility_map():
    path = Path(os.environ["MEINHARDT_LAB_DATA"], "quimp", "testCell.mat")
    (saved,) = (each for key, each in scipy.io.loadmat(path, simplify_cells=True).items() if key[0] != "_")
    ours, theirs = map_named(load(path)[0], VELOCITY).values[1:].ravel(), saved["motilityMap"][1:].ravel()
    assert np.corrcoef(ours, theirs)[0, 1] > 0.99
    assert ours.std() == pytest.approx(theirs.std(), rel=0.02)
