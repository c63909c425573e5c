"""How long the studies take, and what a second core gains.

Run with `python -m tests.benchmarks.studies`. It times a tenth of each full setting.
"""

import time
from dataclasses import replace

import meinhardt_gui.cli  # noqa: F401 (sets up NumPy's threads as the programs do)
from meinhardt_gui.studies.registry import STUDIES
from meinhardt_gui.studies.runner import run_study

SHARE = 10


def seconds(settings, workers):
    started = time.perf_counter()
    run_study(settings, workers=workers)
    return time.perf_counter() - started


def main():
    for study in STUDIES.values():
        run_study(replace(study.quick, runs=1))
        part = replace(study.full, runs=study.full.runs // SHARE)
        one, two = seconds(part, 1), seconds(part, 2)
        print(f"{study.key}: {SHARE * two:.0f} s in full on two threads, {one / two:.2f} times as fast as on one")


if __name__ == "__main__":
    main()
