import re
import threading
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meinhardt_gui.errors import Cancelled, SettingsError
from meinhardt_gui.progress import Monitor
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.path import SamplePath
from meinhardt_gui.simulation.run import Run, check_parameters, simulate

SHORT = Parameters(grid=100, duration=20)


@given(st.lists(st.integers(0, 300), max_size=6), st.integers(8, 700), st.sampled_from([0, 0.02]))
def test_the_path_is_the_same_however_it_is_chunked(chunks, grid, inhibitor_noise):
    whole, pieces = (SamplePath(Parameters(grid=grid, inhibitor_noise=inhibitor_noise)) for _ in range(2))
    whole.advance(sum(chunks))
    for steps in chunks:
        pieces.advance(steps)
    assert np.array_equal(whole.activator, pieces.activator)
    assert np.array_equal(whole.inhibitor, pieces.inhibitor)


def test_the_seed_sets_the_path_and_the_frame_interval_does_not():
    values = simulate(SHORT).activator.values
    assert np.array_equal(values, simulate(replace(SHORT, frame_interval=0.25)).activator.values[::4])
    assert np.abs(values - simulate(replace(SHORT, seed=1)).activator.values).max() > 0.05


def test_a_stopped_run_keeps_its_frames_and_goes_on_along_the_same_path():
    stop, shown = threading.Event(), []
    run = Run(SHORT)
    run.advance(7, Monitor(on_partial=shown.append))
    stop.set()
    with pytest.raises(Cancelled):
        run.advance(monitor=Monitor(cancel=stop))
    assert run.result().activator.n_frames == len(shown[-1].activator) == 8
    run.advance()
    assert run.finished
    assert np.array_equal(run.result().activator.values, simulate(SHORT).activator.values)


def test_the_result_carries_its_calibration_and_truth():
    result = simulate(replace(SHORT, length=25, frame_interval=1 / 3, duration=2.1))
    assert result.activator.times == pytest.approx(np.arange(7) / 3)
    assert (result.activator.contour_length, result.activator.true_diffusivity) == (25, 0.04415)
    assert result.time_step == pytest.approx(1 / 3 / 34)


def test_an_unstable_step_is_refused_with_one_that_works():
    with pytest.raises(SettingsError, match="largest allowed") as refusal:
        simulate(Parameters(time_step=0.02))
    allowed = float(re.search(r"step is ([\d.]+) s", str(refusal.value))[1])
    assert allowed == pytest.approx(0.05**2 / (2 * 0.09768), rel=0.01)
    coarse = simulate(Parameters(time_step=allowed, frame_interval=100 * allowed))
    assert coarse.activator.values.max() < 7
    assert "coarse" in coarse.warnings[0]


def test_a_grid_that_cannot_hold_a_front_is_pointed_out():
    assert "grid is too coarse" in simulate(replace(SHORT, grid=30)).warnings[0]
    assert simulate(SHORT).warnings == ()


def test_the_first_negative_step_is_reported_even_between_frames():
    parameters = replace(SHORT, activator_noise=0.15)
    steps = simulate(replace(parameters, frame_interval=0.01))
    negative = (steps.activator.values < 0).any(axis=1) | (steps.inhibitor.values < 0).any(axis=1)
    result = simulate(replace(parameters, frame_interval=20))
    assert negative.any()
    assert result.first_negative_time == pytest.approx(0.01 * negative.argmax())
    assert "negative" in result.warnings[0]


def test_a_run_that_blows_up_says_so():
    with pytest.raises(SettingsError, match="grew without limit"):
        simulate(replace(SHORT, saturation=0, inhibitor_production=0, duration=100))


def test_memory_follows_the_frames_not_the_steps():
    parameters = replace(SHORT, duration=2000, frame_interval=500)
    simulate(SHORT)
    tracemalloc.start()
    simulate(parameters)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e6


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"activator_diffusivity": -1}, "Dᴀ must lie between"),
        ({"activator_noise": float("nan")}, "σᴀ must be a number"),
        ({"duration": float("inf")}, "must lie between"),
        ({"grid": 100.5}, "whole number"),
        ({"initial": "random"}, "Choose from"),
        ({"initial": "profile"}, "No initial profile"),
        ({"initial": "profile", "activator_profile": (1, float("nan"))}, "missing values"),
        ({"initial": "homogeneous", "inhibitor_decay": 0}, "never decays"),
        ({"frame_interval": 200}, "longer than the duration"),
        ({"frame_interval": 1e-4}, "too much memory"),
    ],
)
def test_impossible_settings_are_refused_before_the_run(change, message):
    with pytest.raises(SettingsError, match=message):
        check_parameters(Parameters(**change))


def test_a_profile_is_interpolated_round_the_ring():
    start = simulate(replace(SHORT, grid=8, initial="profile", activator_profile=(1, 3, 5, 3)))
    assert start.activator.values[0].tolist() == [1, 2, 3, 4, 5, 4, 3, 2]
    assert start.inhibitor.values[0] == pytest.approx(start.activator.values[0] * 0.2076 / 0.2378)
