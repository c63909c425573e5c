"""Each built-in model against something that is known of it, and what every model can do."""

import numpy as np
import pytest

from meinhardt_gui import Microscope, Parameters, film, simulate
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.simulation.dispersion import growth_rates
from meinhardt_gui.simulation.initial import steady_state
from meinhardt_gui.simulation.models.catalogue import MODELS
from meinhardt_gui.simulation.parameters import Change
from meinhardt_gui.simulation.path import SamplePath
from meinhardt_gui.simulation.run import Run

DECAY = "dA/dt = D_A * laplace(A) + r_A * (S - A)\nD_A = 0\nr_A = 1\nA(0) = 1"


def frames(parameters):
    return simulate(parameters).activator.values


def test_the_papers_seeded_path_is_that_of_release_1_1():
    assert frames(Parameters(seed=3, duration=20))[-1, ::100] == pytest.approx(
        [1.03605134, 0.63947635, 1.34641718, 0.70012372], rel=1e-6
    )


def test_the_papers_text_gives_the_path_of_its_written_out_step():
    settings = {"sigma_I": 0.01, "duration": 20, "time_step": 0.002, "grid": 101}
    typed, own = (frames(Parameters.of(each, **settings)) for each in (MODELS["paper"].text, "paper"))
    np.testing.assert_allclose(typed, own, rtol=1e-9)


def test_the_papers_dispersion_relation_is_that_of_its_jacobian_worked_out_by_hand():
    p = Parameters()
    a, i = steady_state(p)
    made = 2 * a * a * (1 / (p.activator_production + a * a) - p.saturation / (1 + p.saturation * a * a))
    for waves in range(8):
        q2 = (2 * np.pi * waves / p.length) ** 2
        jacobian = [
            [
                p.activator_decay * (made - 1) - p.activator_diffusivity * q2,
                -p.activator_decay * a / (p.michaelis_constant + i),
            ],
            [p.inhibitor_production, -p.inhibitor_decay - p.inhibitor_diffusivity * q2],
        ]
        assert growth_rates(p, np.array([waves]))[0].real == pytest.approx(
            np.linalg.eigvals(jacobian).real.max(), abs=1e-7
        )


@pytest.mark.parametrize("waves", [1, 2])
def test_small_waves_of_the_three_variable_model_grow_as_its_dispersion_relation_says(waves):
    cell = Parameters.of(
        "three-variable", sigma_A=0, a=0, b_C=0.006, r_C=0.015, r_B=20, grid=200, initial="homogeneous"
    )
    path, wave = SamplePath(cell), np.cos(2 * np.pi * waves * np.arange(200) / 200)
    rest = path.fields
    path.set_fields(rest + np.outer([1e-8, 0, 0], wave), cell.length)
    sizes = []
    for _ in range(2):
        path.advance(path.steps_in(70))
        sizes.append((path.activator - rest[0]) @ wave)
    rate = growth_rates(cell, np.array([waves]))[0]
    assert growth_rates(cell, np.zeros(1)).real < 0 < rate.real, "the global inhibitor holds the mean alone"
    assert np.log(sizes[1] / sizes[0]) / 70 == pytest.approx(rate.real, rel=0.02)


@pytest.mark.parametrize("noise", ["additive", "multiplicative"])
def test_wave_pinning_keeps_its_mass(noise):
    run = simulate(Parameters.of("wave-pinning", noise=noise, sigma_B=0.01, grid=100, duration=20))
    assert (run.activator.values + run.inhibitor.values).mean(axis=1) == pytest.approx(2.3, rel=1e-11)


def test_a_wave_is_pinned_where_maxwells_rule_holds():
    run = simulate(Parameters.of("wave-pinning", sigma_A=0, a=0, D_A=0.02, grid=200, duration=800, frame_interval=100))
    active, pool = run.activator.values[-1], run.inhibitor.values[-1]
    assert active == pytest.approx(run.activator.values[-2], abs=1e-3) and active.max() > 5 * active.min()
    # At rest, D_A A + D_B B is the same all round, and the reaction's integral from back to front vanishes.
    a = np.linspace(active.min(), active.max(), 1000)
    reaction = (np.mean(pool + 0.01 * active) - 0.01 * a) * (0.0335 + 0.5 * a**2 / (1 + a**2)) - 0.5 * a
    assert abs(reaction.sum()) < 0.02 * abs(reaction).sum()


def test_without_recovery_a_fitzhugh_nagumo_front_has_nagumos_speed():
    start = tuple(np.where(np.arange(400) < 40, 1.5, 0.5))
    cell = Parameters.of("fitzhugh-nagumo", sigma_A=0, a=0, epsilon=0, duration=30, initial="profile",
                         activator_profile=start, inhibitor_profile=(0.0,))  # fmt: skip
    excited = (frames(cell) - 0.5).mean(axis=1) * cell.length
    assert (excited[30] - excited[20]) / 20 == pytest.approx(np.sqrt(2 * 0.05 / 2) * (1 - 2 * 0.1), rel=0.01)


@pytest.mark.parametrize(("noise", "scale"), [("additive", 1), ("multiplicative", 3)])
def test_the_noise_has_the_strength_that_is_set(noise, scale):
    cell = Parameters.of(DECAY.replace("(S - A)", "(3 * S - A)"), a=0, sigma_A=0.01, noise=noise, duration=200)
    settled = frames(cell)[10:]
    assert settled.mean() == pytest.approx(3, rel=1e-3)
    assert settled.var() == pytest.approx((0.01 * scale) ** 2 / (2 * cell.spacing), rel=0.03)


def test_the_stimulus_is_switched_moved_and_reversed():
    times = {"stimulus_on": 10, "stimulus_reversal": 30, "stimulus_off": 40}
    cell = Parameters.of(DECAY, r_A=20, a=0.5, stimulus_place=0.1, stimulus_speed=0.2, grid=100, duration=45, **times)
    values = frames(cell)
    assert values[[10, 45]] == pytest.approx(1)
    assert values[[15, 25, 35]].argmax(axis=1).tolist() == [15, 25, 85]
    assert values[25].max() == pytest.approx(1.5, abs=1e-3)


@pytest.mark.parametrize("key", MODELS)
def test_a_change_leaves_the_past_alone_and_is_reproducible(key):
    cell = Parameters.of(key, grid=100, duration=12, a=0.2)
    changes = (
        Change(5, "D_A", 0.01),
        Change(7.5, "sigma_A", 0),
        Change(9, "σ_A", 0.01),
        Change(3e2, "stimulus_place", 0),
    )
    changed = cell.changed({"changes": changes})
    whole, stepwise = simulate(changed), Run(changed)
    while not stepwise.finished:
        stepwise.advance(5)
    plain, values = frames(cell), whole.activator.values
    assert np.array_equal(values[:6], plain[:6]) and not np.array_equal(values[6], plain[6])
    assert np.array_equal(stepwise.frames().activator, values)
    assert np.array_equal(frames(changed.changed({"frame_interval": 4})), values[::4])
    assert film(changed, Microscope()).values == pytest.approx(values)
    assert whole.activator.true_diffusivity is None
    assert "Dᴀ = 0.01 µm²/s from 5 s" in whole.activator.notes[0] and "ends before" in whole.warnings[-1]


def test_a_changed_rate_holds_from_its_time():
    cell = Parameters.of(DECAY.replace("(S - A)", "(0 - A)"), r_A=0.1, duration=4, changes=(Change(1, "r_A", 0.3),))
    assert frames(cell)[:, 0] == pytest.approx(np.exp(-np.array([0, 0.1, 0.4, 0.7, 1])), rel=2e-3)
    with pytest.raises(SettingsError, match="cannot change"):
        cell.changed({"changes": (Change(1, "L", 30),)})


@pytest.mark.parametrize("key", MODELS)
@pytest.mark.parametrize("edge_speed", [0, 0.15])
def test_every_model_is_bleached_at_rest_and_crawling(key, edge_speed):
    cell = Parameters.of(key, grid=100, duration=12, sigma_A=0)
    plain, bleached = (film(cell, Microscope(edge_speed=edge_speed, pulse_time=t)).values for t in (None, 2))
    share = (bleached / plain).min(axis=1)
    assert share[:3] == pytest.approx([1, 1, 0.2], abs=0.02) and 0.3 < share[-1] < 1


def test_dark_molecules_follow_a_change_of_turnover():
    cell = Parameters.of(DECAY, a=0, r_A=0.1, duration=8, changes=(Change(4, "r_A", 0.5),))
    darkest = 1 - film(cell, Microscope(pulse_time=2, pulse_place=0.5)).values.min(axis=1)
    assert darkest[8] == pytest.approx(0.8 * np.exp(-0.1 * 2 - 0.5 * 4), rel=1e-3)
