from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from meinhardt_gui import EstimateSettings, Microscope, Parameters, estimate, film
from meinhardt_gui.estimation.diagnostics import diagnostics
from meinhardt_gui.estimation.motion.carrying import carry
from meinhardt_gui.estimation.motion.normals import POINTS, Part, sliding_parts
from tests.estimation import molecules

TRUTH = 0.025
ANGLES = 2 * np.pi * np.arange(POINTS) / POINTS
cell = cache(molecules.cell)


def codes(result):
    return {finding.code: finding for finding in result.findings}


def test_a_circle_that_swells_does_not_slide_and_one_that_travels_leaves_its_cortex_behind():
    circle = 5 * np.exp(1j * ANGLES)
    parts = sliding_parts(np.array([circle, 1.2 * circle, 1.2 * circle + 0.3]))
    assert parts[:, 0] == pytest.approx(0, abs=1e-6)
    # A point that keeps to the normal obeys dθ = sin θ dx / R.
    expected = np.angle(np.cos(ANGLES / 2) + 1j * np.sin(ANGLES / 2) * np.exp(0.3 / 6)) * 2 - ANGLES
    assert 2 * np.pi * parts[Part.TRAVEL, 1] == pytest.approx(expected, abs=2e-4)
    assert parts[Part.DEFORMATION, 1] == pytest.approx(0, abs=1e-6)


def test_carrying_is_the_fourier_sum_over_the_moved_points():
    def slide(place):
        return 0.02 * np.sin(2 * np.pi * place) + 0.01

    places = np.arange(4096) / 4096
    profile = np.cos(6 * np.pi * places) + np.sin(14 * np.pi * places)
    coefficients = np.tile(np.fft.rfft(profile)[:30, None], 3)
    found = carry(coefficients, np.array([[-1], [-1], [0]]), np.tile(slide(ANGLES / (2 * np.pi)), (2, 1)), 1.0, 12)
    moved = places + slide(places) + slide(places + slide(places))
    waves = np.exp(-2j * np.pi * np.outer(np.arange(13), moved))
    assert found[0][:, 2, 0] == pytest.approx(waves @ profile, abs=0.005 * 2048)
    assert found[1][:, 2, 0] == pytest.approx(waves.mean(axis=1), abs=0.001)


def test_molecules_on_a_crawling_cell_give_their_diffusivity():
    results = [estimate(cell(seed, TRUTH)) for seed in range(3)]
    assert np.median([each.diffusivity for each in results]) == pytest.approx(TRUTH, rel=0.15)
    assert sum(each.interval[0] < TRUTH < each.interval[1] for each in results) >= 2
    assert [each.measured("carried_by_shape") for each in results] == pytest.approx([100] * 3, abs=15)
    assert all(each.measured("motion_share") > 30 and each.measured("motion_gain") > 300 for each in results)
    assert not any("sliding" in codes(each) for each in results)


def test_without_its_outlines_the_same_cell_is_not_called_reliable():
    result = estimate(replace(cell(0, TRUTH), outlines=None))
    assert result.diffusivity > 1.5 * TRUTH and result.verdict == "caution"
    assert "movie, or open a file with its outlines" in codes(result)["sliding"].advice
    assert estimate(replace(cell(0, TRUTH, restless=False), outlines=None)).verdict == "reliable"


def test_molecules_that_do_not_diffuse_give_next_to_nothing():
    assert estimate(cell(1, 0.0)).interval[0] < TRUTH / 20


@pytest.mark.parametrize("motion", [{"shaken": 0.3}, {"spin": 0.06}])
def test_a_pattern_that_goes_with_the_whole_cell_is_not_slid(motion):
    result = estimate(cell(2, TRUTH, restless=False, **motion))
    assert result.diffusivity == pytest.approx(estimate(cell(2, TRUTH, restless=False)).diffusivity, rel=0.12)
    assert (result.measured("left_behind") or 0) < 25


def test_the_cortex_is_followed_across_gaps_and_wherever_the_columns_start():
    whole, rng = cell(0, TRUTH), np.random.default_rng(0)
    expected, gone = estimate(whole).diffusivity, rng.random(whole.n_frames) < 0.2
    gapped = replace(whole, values=np.where(gone[:, None], np.nan, whole.values))
    assert estimate(gapped).diffusivity == pytest.approx(expected, rel=0.15)
    rows, columns = np.arange(250)[:, None], (np.arange(96) + rng.integers(-20, 20, (250, 1))) % 96
    slipped = replace(whole, values=whole.values[rows, columns], outlines=whole.outlines[rows, columns])
    assert estimate(slipped).diffusivity == pytest.approx(expected, rel=0.1)


def test_neither_direction_offset_nor_scale_matters():
    whole = cell(0, TRUTH)
    mirrored = replace(whole, values=3 * whole.values[:, ::-1] + 1e4, outlines=7 * whole.outlines[:, ::-1])
    assert estimate(mirrored).diffusivity == pytest.approx(estimate(whole).diffusivity, rel=0.02)


def test_the_plot_of_the_evidence_peaks_along_the_normal():
    recording = cell(0, TRUTH)
    shape, _ = diagnostics(recording, estimate(recording))["motion"].compute(recording, EstimateSettings()).series
    assert shape.x[shape.y.argmax()] == 100
    bare = replace(recording, outlines=None)
    assert "motion" not in diagnostics(bare, estimate(bare))


def test_the_papers_methods_say_that_they_do_not_follow_the_motion():
    assert "does not follow" in codes(estimate(cell(0, TRUTH), EstimateSettings(method="spectral")))["sliding"].reason


def test_following_the_cortex_is_not_taken_for_smoothing_in_time_but_a_running_mean_is():
    cell = film(Parameters(duration=249, seed=5), Microscope(columns=86, blur=0.1, photons=20000, edge_speed=0.15))
    assert estimate(cell).diffusivity is not None
    noisy = cell.values + np.random.default_rng(0).normal(0, 0.05, cell.values.shape)
    smoothed = replace(cell, values=(noisy + np.roll(noisy, 1, axis=0) + np.roll(noisy, 2, axis=0)) / 3).cropped(3, 249)
    assert [finding.code for finding in estimate(smoothed).findings] == ["smoothed-in-time"]


def test_a_front_on_a_crawling_cell_is_not_called_reliable():
    result = estimate(film(Parameters(duration=120, seed=1), Microscope(read_noise=0.02, edge_speed=0.15)))
    assert "moving-front" in codes(result) and result.interval[0] < 0.04415 < result.interval[1]
