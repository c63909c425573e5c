import json
import os
import platform
import subprocess
import sys

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from meinhardt_gui.estimation.repolarisation import repolarisation
from meinhardt_gui.simulation.initial import initial_fields
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.run import simulate


def test_the_noise_free_run_matches_a_spectral_solution_by_scipy():
    x = np.arange(128) * 20 / 128
    wavenumbers = 2 * np.pi * np.arange(65) / 20

    def rates(_, state):
        a, i = fields = state.reshape(2, -1)
        curvature = np.fft.irfft(-(wavenumbers**2) * np.fft.rfft(fields))
        made = (1 - 0.0128 * np.cos(2 * np.pi * x / 20)) * (0.2776 + a**2) / (0.3397 + abs(i)) / (1 + 0.005647 * a**2)
        return np.concatenate(
            [0.04415 * curvature[0] + 0.2393 * (made - a), 0.09768 * curvature[1] + 0.2076 * a - 0.2378 * i]
        )

    start = np.concatenate(initial_fields(Parameters(grid=128)))
    exact = solve_ivp(rates, (0, 100), start, t_eval=np.arange(0, 101, 5), rtol=1e-8, atol=1e-10).y.T
    ours = simulate(Parameters(activator_noise=0, grid=640, duration=100, frame_interval=5))
    assert ours.activator.values[:, ::5] == pytest.approx(exact[:, :128], abs=3e-3)
    assert ours.inhibitor.values[:, ::5] == pytest.approx(exact[:, 128:], abs=3e-3)


@pytest.mark.parametrize(
    ("diffusivity", "time"),
    [(0.0176, 40.38), (0.0242, 42.2), (0.0342, 45.1), (0.0442, 47.9), (0.0542, 50.5), (0.0642, 52.8)],
)
def test_noise_free_times_to_repolarisation(diffusivity, time):
    run = simulate(Parameters(activator_diffusivity=diffusivity, activator_noise=0, duration=60))
    assert repolarisation(run.activator, front=0.5).time == pytest.approx(time, abs=0.1)


@pytest.mark.parametrize("grid", [50, 127, 256])
def test_mode_variances_of_the_linear_equation(grid):
    """Mode q has the variance σ² / (2 λ L), with λ = D q² on the grid, plus r_I for the inhibitor."""
    parameters = Parameters(
        linear=True, initial="zero", inhibitor_noise=0.05, inhibitor_production=0, grid=grid, length=grid / 10,
        duration=3000,
    )  # fmt: skip
    run = simulate(parameters)
    modes = np.arange(grid // 10, (grid + 1) // 2)
    squared = (2 / parameters.spacing * np.sin(np.pi * modes / grid)) ** 2
    spectra = []
    for field, noise, rates in (
        (run.activator, 0.02, 0.04415 * squared),
        (run.inhibitor, 0.05, 0.09768 * squared + 0.2378),
    ):
        spectrum = np.fft.rfft(field.values[10:])[:, modes] / grid / np.sqrt(noise**2 / (2 * rates * parameters.length))
        ratio = np.mean(np.abs(spectrum) ** 2, axis=0)
        assert np.mean(ratio * (1 - rates * run.time_step / 2)) == pytest.approx(1, abs=0.012)
        assert ratio == pytest.approx(1.04, abs=0.13)
        spectra.append(spectrum)
    assert abs(np.mean(spectra[0] * spectra[1].conj())) < 0.015


def test_a_wave_decays_at_the_rate_of_diffusion_and_stays_in_place():
    wave = np.sin(2 * np.pi * 3 * np.arange(400) / 400)
    run = simulate(
        Parameters(linear=True, activator_noise=0, initial="profile", activator_profile=2 + wave, duration=21)
    )
    assert run.activator.values[-1] == pytest.approx(2 + wave * np.exp(-0.04415 * (0.3 * np.pi) ** 2 * 21), abs=1e-4)


def test_the_homogeneous_state_is_steady_without_signal_or_noise():
    run = simulate(Parameters(initial="homogeneous", signal_strength=0, activator_noise=0, duration=20))
    assert run.activator.values[0, 0] > 0
    assert np.ptp(run.activator.values) < 1e-9
    assert np.ptp(run.inhibitor.values) < 1e-9


@pytest.mark.skipif(platform.machine().lower() not in ("x86_64", "amd64"), reason="names an x86 processor")
def test_a_processor_without_wide_vectors_or_fused_arithmetic_gives_the_same_path():
    script = (
        "from meinhardt_gui.simulation.run import Parameters, simulate\n"
        "print(simulate(Parameters(inhibitor_noise=0.01, grid=203, duration=30)).activator.values[-1].tolist())"
    )
    older = {**os.environ, "NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": ""}
    output = subprocess.run([sys.executable, "-c", script], env=older, capture_output=True, text=True, check=True)
    here = simulate(Parameters(inhibitor_noise=0.01, grid=203, duration=30))
    assert json.loads(output.stdout) == pytest.approx(here.activator.values[-1], abs=1e-5)
