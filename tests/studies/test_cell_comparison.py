from dataclasses import replace

import numpy as np
import pytest

from meinhardt_gui import EstimateSettings, Parameters, Recording, load
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.examples import FOLDER
from meinhardt_gui.studies.cell_comparison import best_mechanism, simulate_cell
from meinhardt_gui.studies.fitting.settings import Candidate
from meinhardt_gui.studies.fitting.summaries import summaries_of
from meinhardt_gui.studies.fitting.target import target_of
from tests.fits import TRUTH, circling, repolarising


def compared(recording, model=TRUTH, **settings):
    return simulate_cell(target_of(recording, EstimateSettings().changed(settings)), Candidate.usual(model))


def mentions_repolarisation(comparison):
    return "repolaris" in str((comparison.notes, comparison.tables, [chart.title for chart in comparison.charts]))


def test_a_travelling_wave_is_said_not_to_look_like_a_standing_band():
    comparison = compared(circling(), Parameters(), stimulus=1)
    assert not comparison.alike
    assert "do not look like Wave: the cell has waves that travel round it" in comparison.notes[0]
    speed = next(row for row in comparison.tables[0].rows if row[1].startswith("Apparent speed"))
    assert speed[2] == pytest.approx(20 / 40, rel=0.2) and speed[-1] == "no"
    assert not mentions_repolarisation(comparison)


def test_a_time_to_repolarisation_is_compared_only_after_a_stimulus():
    unprompted, prompted = compared(repolarising()), compared(repolarising(), stimulus=1)
    assert unprompted.alike and not mentions_repolarisation(unprompted)
    _, figure, own, simulated, *_ = prompted.tables[0].rows[0]
    assert figure == "Time to repolarisation (s)" and simulated == pytest.approx(own, rel=0.25)


def test_gaps_stay_empty_in_the_recording_and_in_the_simulation():
    values = repolarising().values.copy()
    values[30:33] = np.nan
    for chart in compared(replace(repolarising(), values=values)).charts[:2]:
        assert np.flatnonzero(np.isnan(chart.heatmap.values[:, 0])).tolist() == [30, 31, 32]


def test_a_model_is_set_beside_the_frames_before_a_bleach():
    (bleached,) = load(FOLDER / "simulated-bleach.tif")
    assert len(target_of(bleached).values) == 160 and "were left out" in str(compared(bleached).notes)
    assert len(target_of(bleached, EstimateSettings(method="noise-aware")).values) == 280
    with pytest.raises(SettingsError, match="frames before a bleach"):
        target_of(bleached.cropped(150, 280))


def test_paths_of_the_best_mechanism_fluctuate_as_the_recording_does_and_are_new():
    random, values = np.random.default_rng(1), np.zeros((300, 48))
    for frame in range(1, len(values)):
        last = values[frame - 1]
        values[frame] = 0.5 * last + 0.2 * (np.roll(last, 1) + np.roll(last, -1)) + random.normal(size=48)
    recording = Recording(20 + values[50:] + random.normal(0, 0.5, (250, 48)), 24, 1)
    target = target_of(recording)
    mechanism, summaries = best_mechanism(recording, EstimateSettings(), target), summaries_of(target)
    for family, part in summaries.slices.items():
        if family.key.startswith(("flicker", "sizes")):
            assert mechanism.films.bands[1, part] == pytest.approx(summaries.observed[part], abs=0.25)
    assert np.corrcoef(mechanism.path.ravel(), target.values.ravel())[0, 1] < 0.3
    comparison = simulate_cell(target, Candidate.usual(TRUTH), mechanism)
    assert "slow pattern" in comparison.charts[1].title and "no evidence" in comparison.notes[-1]
