"""The default estimator on films of every built-in model, with additive and with multiplicative noise.

Run with `python -m tests.benchmarks.models [RUNS [PRESET ...]]`. It prints the table of docs/models.md.
"""

import sys
from collections import Counter

import numpy as np

from meinhardt_gui import Microscope, estimate, film
from meinhardt_gui.simulation.presets import PRESETS

CASES = ("paper", *(key for key, preset in PRESETS.items() if not preset.parameters.is_papers))
CAMERA = Microscope(exposure=0.3, blur=0.1, photons=5000, read_noise=0.005)
DURATION, FIRST_SEED = 300, 1000


def row(key, noise, runs):
    cell = PRESETS[key].parameters.changed({"noise": noise, "duration": DURATION})
    found = [estimate(film(cell.changed({"seed": FIRST_SEED + run}), CAMERA)) for run in range(runs)]
    truth = cell.activator_diffusivity
    measured = [each for each in found if each.diffusivity is not None]
    missed = [each for each in measured if not each.interval[0] <= truth <= each.interval[1]]
    bias = f"{np.median([each.diffusivity for each in measured]) / truth - 1:+.0%}" if measured else ""
    verdicts = Counter(each.verdict.value for each in found)
    wrong = [each.diffusivity / truth for each in missed if each.verdict.value == "reliable"]
    reasons = Counter(finding.code for each in found for finding in each.findings)
    print(f"  {dict(reasons)}; reliable misses, over the truth: {np.round(wrong, 2)}", file=sys.stderr)
    counts = ", ".join(str(verdicts[verdict]) for verdict in ("reliable", "caution", "unmeasurable"))
    return f"`{key}`", noise, bias, f"{len(measured) - len(missed)} of {len(measured)}", counts, str(len(wrong))


def main():
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 20
    print("| Preset | Noise | Median bias | Intervals cover | Reliable, caution, unmeasurable | Reliable but missed |")
    for key in sys.argv[2:] or CASES:
        for noise in "additive", "multiplicative":
            print(f"| {' | '.join(row(key, noise, runs))} |", flush=True)


if __name__ == "__main__":
    main()
