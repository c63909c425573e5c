"""Coverage of the group interval and the false-positive rate of the comparison, by simulation.

python -m tests.benchmarks.groups [--runs 4000] [--recordings 360]

The first part draws each cell's estimate from a known distribution. The second films simulated cells whose true
diffusivities differ, estimates each, and forms groups from them.
"""

import argparse

import numpy as np

from meinhardt_gui.estimation.estimate import estimate
from meinhardt_gui.estimation.groups.pooling import contrast, holm, pool, standard_error
from meinhardt_gui.simulation.microscope import Microscope, film
from meinhardt_gui.simulation.parameters import Parameters
from tests.estimation.groups.experiments import LEVEL, pooled_group

SIZES = (2, 3, 5, 9, 18)
SCENARIOS = {
    "identical cells": {"spread": 0.0},
    "spread 10%": {"spread": 0.1},
    "spread 30%": {"spread": 0.3},
    "spread 60%": {"spread": 0.6},
    "30%, heavy tails": {"spread": 0.3, "heavy_tails": True},
    "30%, cells' intervals half too narrow": {"spread": 0.3, "understated": 2.0},
}
TRUE_MEAN, TRUE_SPREAD = 0.04415, 0.25


def rates(pairs, truth):
    coverage = np.mean([group.interval[0] <= truth <= group.interval[1] for pair in pairs for group in pair])
    return f"{coverage:.1%} / {significant(pairs):.1%}"


def significant(pairs):
    return np.mean([contrast(*pair, LEVEL).p_value < 1 - LEVEL for pair in pairs])


def show(name, entries):
    print(f"| {name} | {' | '.join(entries)} |", flush=True)


def drawn(rng, runs):
    for name, scenario in SCENARIOS.items():
        sets = ([[pooled_group(rng, size, **scenario) for _ in range(2)] for _ in range(runs)] for size in SIZES)
        show(name, [rates(pairs, 0.1) for pairs in sets])
    sets = ([(pooled_group(rng, size, 0.5), pooled_group(rng, 18, 0.1)) for _ in range(runs)] for size in SIZES)
    show("false positives, spread 50% against 18 cells of 10%", [f"{significant(pairs):.1%}" for pairs in sets])

    def any_of_six(size):
        groups = [pooled_group(rng, size, 0.3) for _ in range(4)]
        tests = [contrast(groups[one], groups[other], LEVEL) for one in range(4) for other in range(one)]
        return min(holm([test.p_value for test in tests])) < 1 - LEVEL

    show("any false positive, four groups", [f"{np.mean([any_of_six(n) for _ in range(runs)]):.1%}" for n in SIZES])
    sets = ([[pooled_group(rng, size, 0.3, mean=mean) for mean in (0.1, 0.15)] for _ in range(runs)] for size in SIZES)
    show("a ratio of 1.5 is found, spread 30%", [f"{significant(pairs):.1%}" for pairs in sets])


def filmed(rng, runs, recordings):
    deviations = rng.standard_normal(recordings)
    cells = []
    for seed, truth in enumerate(TRUE_MEAN * np.exp(TRUE_SPREAD * (deviations - deviations.mean()))):
        found = estimate(film(Parameters(activator_diffusivity=truth, duration=250, seed=seed), Microscope()))
        if found.diffusivity is not None:
            cells.append((found.diffusivity, standard_error(found.diffusivity, found.interval, LEVEL)))
    table = np.array(cells)

    def experiment(size):
        chosen = table[rng.choice(len(table), 2 * size, replace=False)]
        return [pool(*half.T, LEVEL) for half in np.split(chosen, 2)]

    show("filmed cells, spread 25%", [rates([experiment(size) for _ in range(runs)], TRUE_MEAN) for size in SIZES])
    bias = pool(*table.T, LEVEL).mean / TRUE_MEAN - 1
    print(f"{len(table)} of {recordings} filmed cells were measured; together they are {bias:+.1%} off the truth.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=4000)
    parser.add_argument("--recordings", type=int, default=360, help="0 skips the filmed cells")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    show("coverage / false positives", [f"{size} cells" for size in SIZES])
    drawn(np.random.default_rng([args.seed, 0]), args.runs)
    if args.recordings:
        filmed(np.random.default_rng([args.seed, 1]), args.runs, args.recordings)


if __name__ == "__main__":
    main()
