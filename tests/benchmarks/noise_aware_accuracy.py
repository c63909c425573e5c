"""Bias, precision and coverage of the noise-aware method beside the paper's recipe, on cells of known diffusivity.

python -m tests.benchmarks.noise_aware_accuracy [--runs 60] [--seed 1000]
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import count, islice

import numpy as np

from meinhardt_gui import Microscope, Parameters, estimate, film
from meinhardt_gui.estimation.paper import augmented
from meinhardt_gui.estimation.paper.declared import PaperSettings
from meinhardt_gui.simulation.amoeba import AMOEBA_SPEED
from tests.estimation import mechanisms, molecules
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


def made_by(seed, kind):
    return replace(mechanisms.DIFFUSING[kind][1](seed), true_diffusivity=TRUTH)


def noisily_inhibited(seed):
    return replace(mechanisms.inhibited(seed, spreading=0.2, noise=25), true_diffusivity=TRUTH)


def crawling(seed, diffusivity, outlined=True):
    cell = replace(molecules.cell(seed, diffusivity), true_diffusivity=diffusivity)
    return cell if outlined else replace(cell, outlines=None)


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
    **{kind.capitalize(): partial(made_by, kind=kind) for kind in mechanisms.DIFFUSING},
    "An inhibitor with strong noise of its own": noisily_inhibited,
    "Crawling, D = 0.02": partial(crawling, diffusivity=0.02),
    "Crawling, D = 0.1": partial(crawling, diffusivity=0.1),
}
BEYOND_THE_METHOD = {
    "Crawling, D = 0.02, without outlines": partial(crawling, diffusivity=0.02, outlined=False),
    "Meinhardt, crawling with its front": partial(filmed, edge_speed=AMOEBA_SPEED * Parameters().length),
}
NOT_DIFFUSING = {**mechanisms.NOT_DIFFUSING, "immobile molecules, crawling": partial(molecules.cell, diffusivity=0)}


def both(make, seed):
    """[method, (D, low, high, reliable)], relative to the truth."""
    cell = make(seed)
    ours, papers = estimate(cell), augmented.fit(cell, PaperSettings())
    figures = [[result.diffusivity, *(result.interval or (None, None))] for result in (ours, papers)]
    figures = np.array(figures, dtype=float) / (cell.true_diffusivity or 1)
    return np.column_stack([figures, [ours.verdict == "reliable", False]])


def show(name, found):
    measured = np.isfinite(found[:, 0, 0])
    (value, low, high, _), (papers, papers_low, papers_high, _) = found[measured].transpose(1, 2, 0)
    ours = f"{np.median(value) - 1:+.0%} | ±{np.median(high - low) / 2:.0%} | {np.mean((low <= 1) & (high >= 1)):.0%}"
    theirs = f"{np.nanmedian(papers) - 1:+.0%} | {np.mean((papers_low <= 1) & (papers_high >= 1)):.0%}"
    print(f"| {name} | {measured.mean():.0%} | {found[:, 0, 3].mean():.0%} | {ours} | {theirs} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=60)
    parser.add_argument("--seed", type=int, default=1000)
    args = parser.parse_args()
    seeds = count(args.seed)
    print("| Recording | Measured | Reliable | Error | Half-width | Covered | Paper's error | Covered |")
    print("|---" * 8 + "|")
    with ProcessPoolExecutor() as pool:

        def run(make):
            return np.array(list(pool.map(partial(both, make), islice(seeds, args.runs))))

        everything = []
        for name, make in SCENARIOS.items():
            everything.append(run(make))
            show(name, everything[-1])
        show("All", np.concatenate(everything))
        for name, make in BEYOND_THE_METHOD.items():
            show(name, run(make))
        for name, make in NOT_DIFFUSING.items():
            _, low, high, reliable = run(make)[:, 0].T
            print(
                f"{name}: zero not excluded in {np.mean(~(low > 0)):.0%}, reliable in {reliable.mean():.0%}, "
                f"median upper end {np.nanmedian(high):.2g} µm²/s, highest lower end {np.nanmax(low):.2g}"
            )


if __name__ == "__main__":
    main()
