"""Whether a group that crawls seems to differ from one at rest, when both have the same D.

python -m tests.benchmarks.crawling_groups [--cells 120] [--experiments 400] [--seed 0]

Experiments are drawn from the estimated cells. The last rows withhold the outlines.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import ndtri

from meinhardt_gui import estimate
from tests.benchmarks.groups import counted, covers, experiment
from tests.estimation import molecules

SIZES, SPREAD = (3, 9, 18), 0.2


def estimated(restless, outlined, seed, truth):
    cell = molecules.cell(seed, truth, restless=restless)
    return replace(estimate(cell if outlined else replace(cell, outlines=None)), charts=())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=120)
    parser.add_argument("--experiments", type=int, default=400)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    print(f"| D | Outlines | Median ratio | {' | '.join(f'Covers 1, {size} cells' for size in SIZES)} |")
    with ProcessPoolExecutor() as pool:
        for mean, outlined in (0.02, True), (0.1, True), (0.02, False):
            truths = mean * np.exp(SPREAD * ndtri((np.arange(args.cells) + 0.5) / args.cells))
            still, moving = (
                counted(pool.map(partial(estimated, restless, outlined), rng.integers(2**31, size=args.cells), truths))
                for restless in (False, True)
            )
            tests = [
                [experiment(rng, still, moving, size)[0].comparisons[0].test for _ in range(args.experiments)]
                for size in SIZES
            ]
            covered = " | ".join(f"{np.mean([covers(test.interval, 1) for test in row]):.0%}" for row in tests)
            ratio = np.median([np.sqrt(np.prod(test.interval)) for test in tests[-1]])
            print(f"| {mean} | {'yes' if outlined else 'no'} | {ratio:.2f} | {covered} |", flush=True)


if __name__ == "__main__":
    main()
