"""The stepper beside py-pde, on the same equation, grid and step, with compilation left out of both.

Run with `python -m tests.benchmarks.stepper`, after installing the `benchmark` extra. Given a folder that holds
another version's `meinhardt_gui`, it also times the paper's model in that version.
"""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numba
import numpy as np
import pde

from meinhardt_gui.simulation.initial import initial_fields
from meinhardt_gui.simulation.models.catalogue import MODELS
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.path import SamplePath

PAPER = Parameters(grid=2000, time_step=1e-4)
UPDATES = 100_000_000
REPEATS = 7
BRUSSELATOR = """
du/dt = D_u * laplace(u) + k - (b + 1) * u + u^2 * v
dv/dt = D_v * laplace(v) + b * u - u^2 * v
u(0) = 1 + 0.1 * cos(2 * pi * x / L)
v(0) = 1.5
D_u = 0.05
D_v = 0.5
sigma_u = 0.02
k = 1
b = 1.5
"""
HILL = BRUSSELATOR.replace("u^2 * v", "v * u^n / (4^n + u^n) * exp(-u / 9)") + "n = 2.5"
OTHER_VERSION = """
import sys, time
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.path import SamplePath
path = SamplePath(Parameters(grid=2000, time_step=1e-4))
for line in sys.stdin:
    started = time.thread_time()
    path.advance(int(line))
    print((time.thread_time() - started) / (int(line) * 2000) * 1e9, flush=True)
"""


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


def written(formula, values):
    """In py-pde's own notation, with the parameters' values put in."""
    if not formula.parts:
        # A whole power is far quicker for py-pde when it is written as an integer.
        return f"({str(values.get(formula.value, formula.value)).removesuffix('.0')})"
    parts = [written(part, values) for part in formula.parts]
    if formula.kind in "+-*/^":
        return f"({parts[0]} {formula.kind.replace('^', '**')} {parts[1]})"
    if formula.kind == "mean":
        return f"(integral({parts[0]}) / {values['L']})"
    return f"({ {'negative': '-', 'abs': 'Abs'}.get(formula.kind, formula.kind) }({', '.join(parts)}))"


def from_formulas(p):
    """Written the usual way, as text that py-pde compiles. Its noise cannot keep a total, which spares it a sum."""
    fields, values = p.model.fields, p.constants
    # py-pde's points lie half a spacing on from ours.
    signal = f"1 - {p.signal_strength} * cos({2 * np.pi / p.length} * (x - {p.spacing / 2}))"
    names = {**values, "S": signal, **{field.key: f"field{place}" for place, field in enumerate(fields)}}
    formulas = {
        names[field.key]: written(field.reaction, names)
        + (f" + {values[field.diffusivity]} * laplace({names[field.key]})" if field.diffusivity else "")
        for field in fields
    }
    return pde.PDE(formulas, noise=[values.get(field.noise, 0) ** 2 for field in fields])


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
        [(cost(theirs, parameters.grid, UPDATES // 50), cost(ours, parameters.grid)) for _ in range(REPEATS)], axis=0
    )


def beside_version(folder):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", OTHER_VERSION], cwd=folder, **pipes) as other:

        def theirs():
            print(UPDATES // PAPER.grid, file=other.stdin, flush=True)
            return float(other.stdout.readline())

        advance = SamplePath(PAPER).advance
        then, now = np.min([(theirs(), cost(advance, PAPER.grid)) for _ in range(4 * REPEATS)], axis=0)
    print(f"paper: {then:.3f} ns in {folder}, {now:.3f} ns here")


def wall_cost(threads):
    paths = [SamplePath(PAPER, (index,)) for index in range(threads)]
    with ThreadPoolExecutor(threads) as pool:
        started = time.perf_counter()
        list(pool.map(lambda path: path.advance(3 * UPDATES // PAPER.grid), paths))
        return (time.perf_counter() - started) / (3 * UPDATES * threads) * 1e9


def main():
    print(f"py-pde {pde.__version__}, numba {numba.__version__}, code for {numba.config.CPU_NAME or 'this processor'}")
    models = {**{key: key for key in MODELS}, "typed Brusselator": BRUSSELATOR, "typed, with exp and powers": HILL}
    cases = [(label, Parameters.of(each, grid=2000, time_step=2e-5), from_formulas) for label, each in models.items()]
    for label, parameters, equation in (
        ("paper, hand-written for py-pde", PAPER, Meinhardt),
        ("paper, both fields noisy", replace(PAPER, inhibitor_noise=0.02), from_formulas),
        *cases,
    ):
        theirs, ours = side_by_side(parameters, equation)
        print(f"{label}: py-pde {theirs:.1f} ns, ours {ours:.2f} ns: {theirs / ours:.0f} times", flush=True)
    for label, parameters, equation in cases:
        path = SamplePath(quiet := replace(parameters, activator_noise=0))
        start = path.activator
        path.advance(2000)
        gap = np.abs(reference(quiet, equation)(2000) - path.activator).max() / np.abs(path.activator - start).max()
        print(f"{label}: without noise, the two differ by {gap:.1e} of the change", flush=True)
    for folder in sys.argv[1:]:
        beside_version(folder)

    paths = {grid: SamplePath(Parameters(grid=grid)) for grid in (50, 100, 200, 400, 2000)}
    costs = np.min([[cost(path.advance, grid) for grid, path in paths.items()] for _ in range(REPEATS)], axis=0)
    for grid, each in zip(paths, costs, strict=True):
        print(f"{grid:4d} points: {each:.2f} ns a point and step, {each / costs[-1]:.2f} of the cost at 2000")

    one, two = np.min([(wall_cost(1), wall_cost(2)) for _ in range(REPEATS)], axis=0)
    print(f"Two threads: {one / two:.2f} times as fast as one")


if __name__ == "__main__":
    main()
