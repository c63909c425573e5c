"""Bias, precision and coverage of the noise-aware method beside the paper's recipe, on cells of known diffusivity.

python -m tests.benchmarks.noise_aware_accuracy [--runs 60] [--seed 1000]
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from meinhardt_gui import EstimateSettings, Microscope, Parameters, estimate, film
from meinhardt_gui.estimation.paper import augmented
from tests.estimation.recordings import CAMERAS, TRUTH, field, interpolated, lagged, noisy, recording

PAPER = 0.04415


def filmed(seed, diffusivity=PAPER, duration=250, **camera):
    cell = Parameters(activator_diffusivity=diffusivity, duration=duration, grid=600, seed=seed)
    return film(cell, Microscope(**{"read_noise": 0.02, **camera}))


def linear(seed, camera):
    return replace(CAMERAS[camera](seed), true_diffusivity=TRUTH)


def slow(seed):
    values = field(seed, 0.003, columns=384).reshape(-1, 96, 4).mean(axis=2)
    return recording(noisy(values, seed, 0.2), true_diffusivity=0.003)


def faint(seed):
    return recording(noisy(field(seed), seed, 2.0), true_diffusivity=TRUTH)


def lagging_and_patchy(seed):
    values = lagged(seed, diffusivity=0.16, colour=0.7)
    return recording(interpolated(noisy(values, seed, 0.4), 300), true_diffusivity=0.16)


SCENARIOS = {
    "Meinhardt, perfect camera": partial(filmed, read_noise=0),
    "Meinhardt, read noise 0.03": partial(filmed, read_noise=0.03),
    "Meinhardt, blur 0.15 µm": partial(filmed, blur=0.15),
    "Meinhardt, full exposure": partial(filmed, exposure=1.0),
    "Meinhardt, photons and bleaching": partial(filmed, read_noise=0, photons=5000, bleaching=0.25),
    "Meinhardt, 60 frames": partial(filmed, duration=59),
    "Meinhardt, D = 0.022 (sharp fronts)": partial(filmed, diffusivity=0.022),
    "Meinhardt, D = 0.09": partial(filmed, diffusivity=0.09),
    **{
        f"Linear, {camera}": partial(linear, camera=camera)
        for camera in ("interpolation", "gaps", "uneven times", "rotation", "flow past a fixed front", "lagging probe")
    },
    "Linear, lagging probe and patchy drive": lagging_and_patchy,
    "Linear, noise twice the signal": faint,
    "Linear, D = 0.003, turnover dominant": slow,
}


def both(name, seed):
    cell = SCENARIOS[name](seed)
    results = estimate(cell), augmented.fit(cell, EstimateSettings(method="augmented-mle"))
    figures = [[result.diffusivity, *(result.interval or (None, None))] for result in results]
    return np.array(figures, dtype=float) / cell.true_diffusivity


def summary(figures):
    value, low, high = figures[np.isfinite(figures[:, 0])].T
    covered = np.mean((low <= 1) & (high >= 1))
    return f"{np.median(value) - 1:+.0%} | ±{np.median(high - low) / 2:.0%} | {covered:.0%}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=60)
    parser.add_argument("--seed", type=int, default=1000)
    args = parser.parse_args()
    print("| Recording | Measured | Error | Half-width | Covered | Paper's error | Half-width | Covered |")
    print("|---" * 8 + "|")
    everything = []
    with ProcessPoolExecutor() as pool:
        for index, name in enumerate(SCENARIOS):
            seeds = range(args.seed + index * args.runs, args.seed + (index + 1) * args.runs)
            found = np.array(list(pool.map(partial(both, name), seeds)))
            everything.append(found)
            measured = np.isfinite(found[:, 0, 0]).mean()
            print(f"| {name} | {measured:.0%} | {summary(found[:, 0])} | {summary(found[:, 1])} |", flush=True)
    found = np.concatenate(everything)
    print(f"| All | {np.isfinite(found[:, 0, 0]).mean():.0%} | {summary(found[:, 0])} | {summary(found[:, 1])} |")


if __name__ == "__main__":
    main()
