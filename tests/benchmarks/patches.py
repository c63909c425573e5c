"""Bias and coverage of the patches' figures, on recordings whose autocorrelation is known, and the time they take.

Run with `python -m tests.benchmarks.patches [--runs 100] [--seed 0] [--only WORD]`. The simulator's
cells are slow to film, and get half the runs.
"""

import argparse
import time
from dataclasses import replace

import numpy as np
from scipy.signal import resample

from meinhardt_gui.estimation.analysis import Settings
from meinhardt_gui.estimation.patches.analysis import PATCHES
from meinhardt_gui.progress import UNWATCHED
from tests.estimation.patches.cells import BleachingFront, BlurredNoise, Crawling, Gaps, Linear, Spots, UnevenTimes

CELLS = {
    "Diffusion": Linear(),
    "Diffusion, no noise": Linear(noise=0),
    "Diffusion, noise twice the signal": Linear(noise=2),
    "Diffusion, blurred noise": BlurredNoise(),
    "Diffusion, bleaching front": BleachingFront(),
    "Diffusion, gaps": Gaps(),
    "Diffusion, uneven times": UnevenTimes(),
    "Diffusion, 2000 frames": Linear(frames=2000),
    "Diffusion, 150 frames": Linear(frames=150),
    "Diffusion, 60 frames": Linear(frames=60),
    "Diffusion, frames 3 s apart": Linear(interval=3),
    "Diffusion, frames 6 s apart": Linear(interval=6),
    "Diffusion, drifting": Linear(velocity=-0.2),
    "Standing patches": Spots(),
    "Large, lasting patches": Spots(width=2.5, duration=10),
    "One way, 0.05 µm/s": Spots(velocity=0.05),
    "One way, 0.5 µm/s": Spots(velocity=0.5),
    "Both ways, 0.1 µm/s": Spots(velocity=0.1, both_ways=True),
    "Both ways, 0.2 µm/s": Spots(velocity=0.2, both_ways=True),
    "Both ways, 0.5 µm/s": Spots(velocity=0.5, both_ways=True),
    "Oscillation": Linear(turnover=0.02, frequency=0.25),
    "Oscillation, damped": Linear(turnover=0.04, frequency=0.15),
    "Simulator, at rest": Crawling(edge_speed=0),
    "Simulator, crawling": Crawling(),
}


def measure(recording):
    return PATCHES.run(recording, Settings(), UNWATCHED).quantities


def summary(quantities, truth):
    """The median bias and the coverage, among those given, and how many were given or doubted if not all or none."""
    given = [each for each in quantities if each.measured is not None]
    share = f"given in {len(given) / len(quantities):.0%}"
    if truth is None or not given:
        return share if given else "none"
    covered = np.mean([each.interval[0] <= truth <= each.interval[1] for each in given])
    bias = f"{np.median([each.value for each in given]) / truth - 1:+.0%}, " if truth else ""
    doubted = np.mean([bool(each.doubt) for each in given])
    remarks = [share] * (len(given) < len(quantities)) + [f"doubted in {doubted:.0%}"] * bool(doubted)
    return f"{bias}{covered:.0%}" + f" ({', '.join(remarks)})" * bool(remarks)


def seconds(cell):
    """For 600 x 400, once the method has followed the cortex."""
    recording = replace(cell, frames=600).record(np.random.default_rng(0))
    values = resample(recording.values, 400, axis=1) + np.random.default_rng(0).normal(0, 0.3, (600, 400))
    outlines = None if recording.outlines is None else resample(recording.outlines, 400, axis=1)
    recording, times = replace(recording, values=values, outlines=outlines), []
    for _ in range(6):
        start = time.process_time()
        measure(recording)
        times.append(time.process_time() - start)
    return np.median(times[1:])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="")
    args = parser.parse_args()
    print("| Recording | Size | Lifetime | Speed | One-way travel | Period |\n|---|---|---|---|---|---|")
    for index, (name, cell) in enumerate(CELLS.items()):
        if args.only not in name:
            continue
        rng, (size, lifetime, period) = np.random.default_rng([args.seed, index]), cell.truth()
        found = zip(
            *(measure(cell.record(rng)) for _ in range(args.runs // (2 if isinstance(cell, Crawling) else 1))),
            strict=True,
        )
        truths = size, lifetime, abs(cell.velocity) or None, 0 if cell.both_ways else cell.velocity, period
        print(f"| {name} | {' | '.join(map(summary, found, truths))} |", flush=True)
    print(f"\n600 x 400 takes {seconds(Linear()):.3f} s at rest and {seconds(Crawling()):.3f} s when crawling.")


if __name__ == "__main__":
    main()
