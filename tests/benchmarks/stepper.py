"""The stepper beside py-pde, on the same equation, grid and step, with compilation left out of both.

Run with `python -m tests.benchmarks.stepper`, after installing the `benchmark` extra.
"""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numba
import numpy as np
import pde

from meinhardt_gui.simulation.initial import initial_fields
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.path import SamplePath

PAPER = Parameters(grid=2000, time_step=1e-4)
UPDATES = 100_000_000
REPEATS = 7


class Meinhardt(pde.SDEBase):
    """Written the fastest way that py-pde documents: a compiled right-hand side."""

    def __init__(self, parameters):
        super().__init__(noise=[parameters.activator_noise**2, parameters.inhibitor_noise**2])
        self.parameters = parameters

    def evolution_rate(self, state, t=0):
        raise NotImplementedError("only the compiled form is timed")

    def make_evolution_rate(self, state, backend):
        p = self.parameters
        laplace = state.grid.make_operator("laplace", bc="periodic", backend=backend)
        signal = 1 - p.signal_strength * np.cos(2 * np.pi * np.arange(p.grid) / p.grid)
        d_a, d_i, r_a, r_i = p.activator_diffusivity, p.inhibitor_diffusivity, p.activator_decay, p.inhibitor_decay
        b_a, b_i, zeta_a, zeta_i = p.activator_production, p.inhibitor_production, p.saturation, p.michaelis_constant

        def rate(data, t):
            a, h = data[0], data[1]
            out = np.empty_like(data)
            made = signal * (b_a + a * a) / ((zeta_i + np.abs(h)) * (1 + zeta_a * a * a))
            out[0] = d_a * laplace(a) + r_a * (made - a)
            out[1] = d_i * laplace(h) + b_i * a - r_i * h
            return out

        return rate


def from_formulas(p):
    """Written the usual way, as text that py-pde compiles."""
    signal = f"(1 - {p.signal_strength} * cos({2 * np.pi / p.length} * x))"
    made = f"({p.activator_production} + a**2) / (({p.michaelis_constant} + Abs(h)) * (1 + {p.saturation} * a**2))"
    formulas = {
        "a": f"{p.activator_diffusivity} * laplace(a) + {p.activator_decay} * ({signal} * {made} - a)",
        "h": f"{p.inhibitor_diffusivity} * laplace(h) + {p.inhibitor_production} * a - {p.inhibitor_decay} * h",
    }
    return pde.PDE(formulas, noise=[p.activator_noise**2, p.inhibitor_noise**2])


def reference(parameters, equation=Meinhardt):
    """A function that takes py-pde's state on by a number of steps, and returns its activator."""
    grid = pde.CartesianGrid([[0, parameters.length]], parameters.grid, periodic=True)
    state = pde.FieldCollection([pde.ScalarField(grid, field) for field in initial_fields(parameters)])
    stepper = pde.solvers.EulerSolver(equation(parameters), backend="numba").make_stepper(state, parameters.time_step)

    def advance(steps):
        stepper(state, 0, steps * parameters.time_step)
        return state.data[0]

    return advance


def cost(advance, grid, updates=UPDATES):
    """Processor nanoseconds for one point and step."""
    steps = updates // grid
    started = time.thread_time()
    advance(steps)
    return (time.thread_time() - started) / (steps * grid) * 1e9


def side_by_side(parameters, equation):
    theirs, ours = reference(parameters, equation), SamplePath(parameters).advance
    theirs(1), ours(1)
    return np.min(
        [(cost(theirs, parameters.grid, UPDATES // 20), cost(ours, parameters.grid)) for _ in range(REPEATS)], axis=0
    )


def wall_cost(threads):
    paths = [SamplePath(PAPER, (index,)) for index in range(threads)]
    with ThreadPoolExecutor(threads) as pool:
        started = time.perf_counter()
        list(pool.map(lambda path: path.advance(3 * UPDATES // PAPER.grid), paths))
        return (time.perf_counter() - started) / (3 * UPDATES * threads) * 1e9


def main():
    print(f"py-pde {pde.__version__}, numba {numba.__version__}, code for {numba.config.CPU_NAME or 'this processor'}")
    quiet = replace(PAPER, activator_noise=0)
    path = SamplePath(quiet)
    path.advance(2000)
    print(f"Without noise, the two differ by {np.abs(reference(quiet)(2000) - path.activator).max():.1e}")

    for label, parameters in ("activator noise", PAPER), ("both noises", replace(PAPER, inhibitor_noise=0.02)):
        for form, equation in ("from formulas", from_formulas), ("hand-written", Meinhardt):
            theirs, ours = side_by_side(parameters, equation)
            print(f"2000 points, {label}: py-pde {form} {theirs:.1f} ns, ours {ours:.2f} ns: {theirs / ours:.0f} times")

    paths = {grid: SamplePath(Parameters(grid=grid)) for grid in (50, 100, 200, 400, 2000)}
    costs = np.min([[cost(path.advance, grid) for grid, path in paths.items()] for _ in range(REPEATS)], axis=0)
    for grid, each in zip(paths, costs, strict=True):
        print(f"{grid:4d} points: {each:.2f} ns a point and step, {each / costs[-1]:.2f} of the cost at 2000")

    one, two = np.min([(wall_cost(1), wall_cost(2)) for _ in range(REPEATS)], axis=0)
    print(f"Two threads: {one / two:.2f} times as fast as one")


if __name__ == "__main__":
    main()
