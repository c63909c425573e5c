"""Coverage of the group interval and the false-positive rate of the comparison, by simulation.

python -m tests.benchmarks.groups [--runs 4000] [--recordings 360] [--cells 120] [--experiments 300] [--keep FOLDER]

The first part draws each cell's estimate from a known distribution. The second films simulated cells whose true
diffusivities differ, estimates each, and forms groups from them. The third does so for cells of known mechanisms, some
so faint that they give only an upper bound.
"""

import argparse
import pickle
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from meinhardt_gui.estimation.estimate import estimate
from meinhardt_gui.estimation.groups.evidence import summarise_diffusivity
from meinhardt_gui.estimation.groups.measure import Observation
from meinhardt_gui.estimation.groups.pooling import contrast, holm
from meinhardt_gui.project.model import Cell
from meinhardt_gui.project.observations import diffusivity_of
from meinhardt_gui.simulation.microscope import Microscope, film
from meinhardt_gui.simulation.parameters import Parameters
from tests.estimation.groups.experiments import LEVEL, pooled_group
from tests.estimation.groups.populations import population
from tests.project.cells import recording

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
EXPERIMENTS = (
    (("diffusion", 0.08), ("diffusion", 0.12)),
    (("lag", 0.08), ("lag", 0.12)),
    (("inhibitor", 0.08), ("inhibitor", 0.12)),
    (("weak inhibitor", 0.08), ("weak inhibitor", 0.12)),
    (("faint", 0.04), ("faint", 0.02)),
    (("faint", 0.02), ("faint", 0.01)),
    (("faint", 0.04), ("faint", 0.0)),
    (("faint", 0.0), ("faint", 0.0)),
    (("diffusion", 0.08), ("inhibitor", 0.08)),
    (("diffusion", 0.08), ("lag", 0.08)),
    (("lag", 0.08), ("inhibitor", 0.08)),
)
"""The kind of film and the true mean D of a control and of a treated group."""
TRUE_MECHANISM = {"faint": "diffusion", "weak inhibitor": "inhibitor"}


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


def counted(estimates):
    found = (diffusivity_of(Cell(recording=recording(), estimate=each)) for each in estimates)
    return [each for each in found if isinstance(each, Observation)]


def experiment(rng, control, treated, size):
    """Two groups, drawn with replacement from these cells."""
    groups = {"control": control, "treated": treated}
    cells = [replace(own[at], group=name) for name, own in groups.items() for at in rng.integers(len(own), size=size)]
    return summarise_diffusivity(cells, {name: name for name in groups}, None, LEVEL)


def covers(interval, truth):
    return interval[0] <= truth <= interval[1]


def filmed(rng, runs, recordings):
    deviations = rng.standard_normal(recordings)
    truths = TRUE_MEAN * np.exp(TRUE_SPREAD * (deviations - deviations.mean()))
    models = (Parameters(activator_diffusivity=truth, duration=250, seed=seed) for seed, truth in enumerate(truths))
    cells = counted(estimate(film(model, Microscope())) for model in models)

    def entry(size):
        measures = [experiment(rng, cells, cells, size)[0] for _ in range(runs)]
        coverage = np.mean([covers(group.pooled.interval, TRUE_MEAN) for each in measures for group in each.summaries])
        return f"{coverage:.1%} / {np.mean([each.comparisons[0].direction(LEVEL) != 0 for each in measures]):.1%}"

    show("filmed cells, spread 25%", [entry(size) for size in SIZES])
    (everyone,) = summarise_diffusivity(cells, {"": ""}, None, LEVEL)[0].summaries
    print(
        f"{len(cells)} of {recordings} filmed cells were measured; together they are "
        f"{everyone.pooled.mean / TRUE_MEAN - 1:+.1%} off the truth, under “{everyone.mechanism}”."
    )


def of_known_mechanisms(rng, runs, cells, seed, folder):
    @cache
    def estimated(film, mean):
        kept = folder and folder / f"{film}-{mean}-{cells}-{seed}.pickle"
        if kept and kept.exists():
            return counted(pickle.loads(kept.read_bytes()))
        estimates = population(film, mean, cells, seed)
        if kept:
            folder.mkdir(exist_ok=True)
            kept.write_bytes(pickle.dumps(estimates))
        return counted(estimates)

    def figures(control, treated, size):
        measure, (weighing,) = experiment(rng, estimated(*control), estimated(*treated), size)
        truths, (comparison,) = (control[1], treated[1]), measure.comparisons
        right = {TRUE_MECHANISM.get(film, film) for film, _ in (control, treated)}
        same = comparison
        if control[1] != treated[1]:
            (same,) = experiment(rng, estimated(*treated), estimated(*treated), size)[0].comparisons
        low, high = comparison.test.interval
        return (
            weighing.leading.key in right,
            any(each.key in right and not each.ruled_out for each in weighing.supports),
            weighing.separately is not None,
            *(covers(each.pooled.interval, truth) for each, truth in zip(measure.summaries, truths, strict=True)),
            low <= truths[1] / truths[0] <= high if truths[0] else np.nan,
            same.direction(LEVEL) != 0,
            comparison.direction(LEVEL) != 0 if control[1] != treated[1] else np.nan,
            measure.summaries[1].bounded,
        )

    headings = "chosen", "not ruled out", "warned", "control", "treated", "ratio", "false positives", "found", "bounded"
    show("control, treated", ["cells", *headings])
    for control, treated in EXPERIMENTS:
        for size in 3, 9, 18:
            shares = np.mean([figures(control, treated, size) for _ in range(runs)], axis=0)
            name = f"{control[0]} {control[1]:g}, {treated[0]} {treated[1]:g}"
            show(name, [str(size), *("–" if np.isnan(share) else f"{share:.0%}" for share in shares)])
    show("all cells as one group", ["upper bounds", "bias", "bias without them"])
    for kind, mean in dict.fromkeys(group for pair in EXPERIMENTS for group in pair if group[1]):
        everyone = estimated(kind, mean)
        sets = everyone, [cell for cell in everyone if cell.interval[0]]
        means = (summarise_diffusivity(each, {"": ""}, None, LEVEL)[0].summaries[0].pooled.mean for each in sets)
        show(f"{kind} {mean:g}", [f"{1 - len(sets[1]) / len(everyone):.0%}", *(f"{m / mean - 1:+.0%}" for m in means)])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=4000, help="0 skips the first part")
    parser.add_argument("--recordings", type=int, default=360, help="0 skips the filmed cells")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cells", type=int, default=120, help="of each known mechanism and D; 0 skips them")
    parser.add_argument("--experiments", type=int, default=300, help="drawn from estimated cells, for each entry")
    parser.add_argument("--keep", type=Path, help="a folder that keeps their estimates for the next run")
    args = parser.parse_args()
    show("coverage / false positives", [f"{size} cells" for size in SIZES])
    if args.runs:
        drawn(np.random.default_rng([args.seed, 0]), args.runs)
    if args.recordings:
        filmed(np.random.default_rng([args.seed, 1]), args.experiments, args.recordings)
    if args.cells:
        of_known_mechanisms(np.random.default_rng([args.seed, 2]), args.experiments, args.cells, args.seed, args.keep)


if __name__ == "__main__":
    main()
