from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.simulation.amoeba import AMOEBA_SPEED, CORNERS, FASTEST, Outline, apparent_speed, wandering
from meinhardt_gui.simulation.cortex import Cortex, move
from meinhardt_gui.simulation.microscope import Microscope, check_microscope, film
from meinhardt_gui.simulation.parameters import Parameters
from tests.benchmarks.crawling import amoeba, motion

GRID = 400
PLACES = np.arange(GRID) / GRID
CRAWLING = Microscope(columns=GRID, edge_speed=20 * AMOEBA_SPEED)


def circle(centre, radius):
    return Outline(centre, np.full(CORNERS, float(radius)))


def carried(field, outlines):
    cortex = Cortex(outlines[0])
    for outline in outlines[1:]:
        moved = move(cortex, outline)
        field, cortex = moved.carry(field), moved.end
    return field, cortex


def passive(profile, diffusivity, **more):
    """A substance that does nothing but diffuse."""
    return Parameters(
        linear=True, activator_noise=0, activator_diffusivity=diffusivity, inhibitor_diffusivity=0,
        initial="profile", activator_profile=tuple(profile), **more,
    )  # fmt: skip


def rings_and_perimeters(recording):
    rings = recording.outlines.astype(float) @ [1, 1j]
    return rings, np.abs(rings - np.roll(rings, 1, axis=1)).sum(axis=1)


def test_an_expanding_circle_dilutes_and_does_not_slide():
    field = 2 + np.random.default_rng(0).normal(size=GRID - 1)
    after, cortex = carried(field, [circle(0, radius) for radius in np.linspace(3, 6, 30)])
    assert after == pytest.approx(field / 2, abs=1e-9)
    assert cortex.points(4) == pytest.approx([6, 6j, -6, -6j])


def test_a_travelling_circle_sweeps_its_cortex_to_the_rear_as_theory_says():
    # A point at the angle θ from the heading obeys dθ/dx = sin θ / R, so tan(θ/2) grows as exp(x/R).
    after, cortex = carried(np.ones(GRID), [circle(1j * y, 3) for y in np.linspace(0, 3, 61)])
    points = (cortex.points(GRID) - 3j) / 3j
    assert np.angle(points[0]) == pytest.approx(-2 * np.arctan(np.e), abs=2e-3)
    assert after == pytest.approx(1 / (np.cosh(1) + np.sinh(1) * points.real), rel=0.01)


def test_a_pattern_that_does_not_diffuse_stays_on_its_markers():
    spots = np.exp(-0.5 * ((PLACES[:, None] - [0.2, 0.5, 0.8]) / 0.02) ** 2).sum(axis=1)
    recording = film(passive(spots, 0, duration=20, seed=7), replace(CRAWLING, frame_interval=0.02))
    rings, perimeters = rings_and_perimeters(recording)
    # Markers are followed by other means: each jumps to the nearest point of the next outline.
    columns = start = GRID * np.array([0.2, 0.5, 0.8])
    markers = rings[0, start.astype(int)]
    for ring in rings[1:]:
        sides = np.roll(ring, -1) - ring
        along = ((markers[:, None] - ring) / sides).real.clip(0, 1)
        side = np.abs(ring + along * sides - markers[:, None]).argmin(axis=1)
        columns = side + along[range(3), side]
        markers = ring[side] + (columns - side) * sides[side]
    # The middle of a spot has half of that spot's amount on either side.
    amount = recording.values[-1].cumsum() - recording.values[-1] / 2
    middles = np.interp(np.array([1, 3, 5]) / 6 * recording.values[-1].sum(), amount, np.arange(GRID))
    assert np.abs(columns - start).max() > 10
    assert middles == pytest.approx(columns, abs=0.5)
    mass = recording.values.mean(axis=1) * perimeters
    assert mass == pytest.approx(mass[0], rel=2e-4)


def test_carrying_conserves_mass_and_adds_no_diffusion():
    outlines = list(islice(wandering(20, CRAWLING.edge_speed, 0.25, np.random.default_rng(2)), 21))
    field = 3 + np.cos(2 * np.pi * 20 * PLACES)
    there, cortex = carried(field, outlines)
    assert there.mean() * cortex.perimeter == pytest.approx(3 * outlines[0].arcs[-1], rel=1e-12)
    assert np.abs(there - field).max() > 1
    # Motion can be undone, and diffusion cannot.
    back, _ = carried(field, [*(outlines[:-1] + outlines[:0:-1]) * 10, outlines[0]])
    kept = 2 * np.abs(np.fft.rfft(back)[20]) / GRID
    false_diffusivity = -np.log(kept) / (2 * np.pi * 20 / 20) ** 2 / 100
    assert abs(false_diffusivity) < 1e-5


def test_diffusion_is_in_true_arc_length():
    # So slow a cell keeps its first shape, whose perimeter is not the model's length.
    parameters = passive(2 + np.cos(2 * np.pi * 3 * PLACES), 0.05, duration=20, seed=7)
    recording = film(parameters, replace(CRAWLING, edge_speed=1e-6))
    assert abs(recording.length / 20 - 1) > 0.05
    first, last = np.abs(np.fft.rfft(recording.values)[[0, -1], 3])
    assert np.log(first / last) / 20 / (2 * np.pi * 3 / recording.length) ** 2 == pytest.approx(0.05, rel=2e-3)


def test_a_spot_on_a_crawling_cell_spreads_at_the_true_rate():
    # Stretching widens the spot too, so the same cell is filmed without diffusion. What D adds to the variance at
    # one time is then scaled by the square of the stretch that follows.
    spot = np.exp(-0.5 * ((PLACES - 0.5) / 0.008) ** 2)

    def variances(diffusivity):
        recording = film(passive(spot, diffusivity, duration=6, seed=4), replace(CRAWLING, frame_interval=0.25))
        weights = recording.values / recording.values.sum(axis=1, keepdims=True)
        return (weights @ PLACES**2 - (weights @ PLACES) ** 2) * rings_and_perimeters(recording)[1] ** 2

    still, spreading = variances(0), variances(0.004)
    weighted_time = np.mean((still[-1] / still[1:] + still[-1] / still[:-1]) / 2) * 6
    assert (spreading[-1] - still[-1]) / (2 * weighted_time) == pytest.approx(0.004, rel=0.03)


def test_the_outline_stays_simple_and_bounded():
    outlines = list(islice(wandering(20, FASTEST * 20, 0.025, np.random.default_rng(5)), 20_000))[::5]
    # A curve that goes once round its centre at a positive distance cannot cross itself.
    assert min(outline.radii.min() for outline in outlines) > 0.8
    assert max(outline.radii.max() for outline in outlines) < 7
    assert all(15 < outline.arcs[-1] < 25 for outline in outlines)
    assert 3 < max(abs(outline.centre) for outline in outlines) < 25


def test_the_amoeba_moves_as_real_ones_do():
    found = motion(amoeba(40, seed=0, frames=600))
    real = {
        "edge speed": (0.15, 0.24),
        "correlation length": (1.7, 4.4),
        "correlation time": (0.7, 1.6),
        "lasting speed": (0.07, 0.11),
        "perimeter variation": (0.07, 0.13),
        "circularity": (0.8, 0.94),
        "sliding": (0.04, 0.07),
    }
    assert {key: found[key] for key, (low, high) in real.items() if not low < found[key] < high} == {}
    assert found["edge speed"] == pytest.approx(apparent_speed(40, 0.3, 1.3), rel=0.08)
    assert apparent_speed(40, 0.3, 1e-4) == pytest.approx(0.3, rel=1e-3)


def test_columns_are_equal_fractions_of_each_frames_perimeter():
    recording = film(Parameters(duration=20), CRAWLING)
    rings, perimeters = rings_and_perimeters(recording)
    assert np.abs(rings - np.roll(rings, 1, axis=1)) / perimeters[:, None] == pytest.approx(1 / GRID, rel=5e-3)
    assert recording.contour_length == pytest.approx(np.median(perimeters), rel=1e-3)
    assert film(Parameters(duration=2), Microscope()).outlines is None


def test_any_microscope_films_the_same_crawling_cell():
    parameters = Parameters(duration=3, seed=6)
    often = film(parameters, replace(CRAWLING, frame_interval=0.01))
    assert film(parameters, CRAWLING).values == pytest.approx(often.values[::100], abs=1e-12)
    exposed = film(parameters, replace(CRAWLING, exposure=0.6))
    assert exposed.values[1] == pytest.approx(often.values[100:161].mean(axis=0), abs=0.02)
    assert exposed.outlines[1] == pytest.approx(often.outlines[100:161].mean(axis=0), abs=0.01)


def test_a_cell_that_would_outrun_the_solver_is_refused():
    with pytest.raises(SettingsError, match=r"at most 1\.5 µm/s"):
        check_microscope(Parameters(), Microscope(edge_speed=2))
    with pytest.raises(SettingsError, match="too long to follow"):
        check_microscope(Parameters(grid=20, time_step=0.5), Microscope(columns=20, edge_speed=0.1))


def test_a_pattern_that_would_be_squeezed_past_the_grid_is_warned_of():
    assert "above 0.00012 µm²/s" in film(passive([1], 0, duration=1), CRAWLING).warnings[0]
    assert not film(passive([1], 0.001, duration=1), CRAWLING).warnings
