"""Time of one estimate on one core, once compiled, beside that of an earlier commit and at ten times the frames.

python -m tests.benchmarks.noise_aware_speed [--against 83fed1f]
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from tests.benchmarks.earlier import ROOT, checked_out, printed
from tests.estimation import molecules
from tests.estimation.recordings import field, interpolated, lagged, noisy, recording

COLUMNS, SEEDS = 400, 5
TIMER = """
import sys, time, numpy as np, meinhardt_gui as m
seconds = []
for path in sys.argv[1:2] + sys.argv[1:]:
    saved = np.load(path)
    known = {"outlines": saved["outlines"]} if saved["outlines"].size and hasattr(m, "Recording") else {}
    cell = m.Kymograph(saved["values"], float(saved["length"]), float(saved["interval"]), **known)
    start = time.process_time()
    assert m.estimate(cell).diffusivity
    seconds.append(time.process_time() - start)
print(np.median(seconds[1:]))
"""


def crawling(seed, frames):
    cell = molecules.cell(seed, 0.05, frames)
    outlines = np.dstack([interpolated(cell.outlines[:, :, axis], COLUMNS) for axis in (0, 1)])
    return replace(cell, values=interpolated(cell.values, COLUMNS), outlines=outlines)


KINDS = {
    "Plain diffusion": lambda seed, frames: recording(interpolated(noisy(field(seed, frames=frames), seed), COLUMNS)),
    "Lagging probe": lambda seed, frames: recording(interpolated(noisy(lagged(seed, frames=frames), seed), COLUMNS)),
    "Crawling cell": crawling,
}


def saved(make, frames, folder):
    paths = [folder / f"{seed}.npz" for seed in range(SEEDS)]
    for seed, path in enumerate(paths):
        cell = make(seed, frames)
        outlines = () if cell.outlines is None else cell.outlines
        np.savez(path, values=cell.values, length=cell.length, interval=cell.time_step, outlines=outlines)
    return paths


def seconds(source, paths):
    return printed(source, TIMER, *paths)[0]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default="83fed1f")
    commit = parser.parse_args().against
    print("| Recording | 600 frames | Ratio to the earlier commit | 6000 frames | Ratio to 600 |\n" + "|---" * 5 + "|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source = checked_out(commit, folder)
        for kind, make in KINDS.items():
            paths = saved(make, 600, folder)
            short, earlier = seconds(ROOT, paths), seconds(source, paths)
            long = seconds(ROOT, saved(make, 6000, folder))
            print(f"| {kind} | {short:.2f} s | {short / earlier:.1f} | {long:.1f} s | {long / short:.1f} |", flush=True)


if __name__ == "__main__":
    main()
