"""Bias and coverage of the recovery method, on single molecules and on rendered movies.

Run with `python -m tests.benchmarks.recovery [--runs 20] [--seed 0] [--only NAME,NAME]`.
"""

import argparse
import time
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np

from meinhardt_gui.contours.extraction import extract
from meinhardt_gui.contours.settings import OutlineSettings
from meinhardt_gui.estimation.estimate import estimate
from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.simulation import microscope
from meinhardt_gui.simulation.bleach import passive_label
from meinhardt_gui.simulation.cell_movie import Scene, render_movie
from tests.estimation.recovery import movies
from tests.estimation.recovery.particles import Cell, film

CELLS = {
    "plain": Cell(),
    "exchange-only": Cell(diffusivity=0, exchange=0.04),
    "gaussian": Cell(shape="gaussian", immobile=0.25),
    "lopsided": Cell(shape="lopsided"),
    "two-spots": Cell(shape="two"),
    "long-pulse": Cell(pulse=3, immobile=0.25),
    "activation": Cell(activate=True, fading=0.004),
    "few-molecules": Cell(molecules=5000),
    "patches": Cell(patches=0.08),
    "folds": Cell(folds=0.25),
    "polarised": Cell(polarity=0.6),
    "small-pool": Cell(pool=0.3, exchange=0.04),
    "flicker": Cell(flicker=0.04),
    "flow": Cell(flow=0.03),
    "uneven-times": Cell(times=(*range(-5, 20), *range(20, 200, 5)), fading=0.004),
    "no-frames-before": Cell(times=tuple(range(100)), folds=0.1),
    "open-line": Cell(seen=(0.25, 0.55)),
    "spot-at-the-end": Cell(seen=(0.35, 0.75)),
    "sealed-end": Cell(sealed=True, place=0.08),
    "round-spot": Cell(section=0.5, molecules=200_000),
    "two-speeds": Cell(slower=0.4),
    "half-the-cell": Cell(shape="square", width=18),
    "short-line-nothing-before": Cell(times=tuple(range(0, 87, 3)), folds=0.25, seen=(0.31, 0.49), diffusivity=0.02),
}
SCENE = Scene(pixel_size=0.2, blur=0.15, cortex=200, cytoplasm=50, background=1, bleaching=0.1)
FILMED = Cell(diffusivity=0.1)


def simulated(edge_speed, seed):
    """The true D and k are those of `FILMED`. The first 60 s only let the cell settle into its crawl."""
    cell = replace(passive_label(FILMED.diffusivity, FILMED.exchange, length=40), duration=169, seed=seed)
    camera = microscope.Microscope(
        columns=cell.grid, edge_speed=edge_speed, pulse_time=69.6, pulse_width=4, pulse_place=seed * 0.618 % 1
    )
    (found,) = extract(render_movie(microscope.film(cell, camera).cropped(61, 170), SCENE, seed).movie())
    return found.recording


def of_molecules(crawling, on_a_line, seed):
    movie, line = movies.film(seed, FILMED.diffusivity, FILMED.exchange, crawling)
    (found,) = extract(movie, OutlineSettings(line=line if on_a_line else ()))
    return found.recording


MOVIES = {
    "movie-at-rest": partial(simulated, 0.0),
    "movie-crawling": partial(simulated, 0.3),
    "molecules-at-rest": partial(of_molecules, False, False),
    "molecules-crawling": partial(of_molecules, True, False),
    "molecules-on-a-line": partial(of_molecules, False, True),
    "line-on-a-crawling-cell": partial(of_molecules, True, True),
}


def summary(recordings, cell):
    started = time.process_time()
    found = [estimate(each) for each in recordings]
    recognised = sum(each.method == "recovery" for each in found)
    named = EstimateSettings(method="recovery")
    found = [
        each if each.method == "recovery" else estimate(own, named) for each, own in zip(found, recordings, strict=True)
    ]
    seconds = (time.process_time() - started) / len(found)
    measured = [each for each in found if each.interval]
    if not measured:
        return "none measured"
    value, low, high = np.array([(each.diffusivity, *each.interval) for each in measured]).T
    truth = cell.diffusivity
    reliable, covers = np.array([each.verdict == "reliable" for each in measured]), (low <= truth) & (high >= truth)

    def other(key, truth):
        figures = [figure for each in measured if (figure := each.quantity(key)).interval]
        covering = sum(each.interval[0] <= truth <= each.interval[1] for each in figures)
        return f"{np.median([each.value for each in figures]):.3f} covered {covering}" if figures else "none"

    error = (
        f"{np.median(value) / truth - 1:+.0%} ±{np.median(high - low) / 2 / truth:.0%}"
        if truth
        else f"≤ {np.median(high):.2g}"
    )
    doubts = Counter(each.code for result in found for each in result.findings if each.severity != "reliable")
    return (
        f"recognised {recognised}, measured {len(measured)}; D {error} "
        f"covered {covers.sum()}; reliable {reliable.sum()}, of which "
        f"{np.sum(reliable & ~covers)} miss; k {other('exchange_rate', cell.exchange)}; "
        f"f {other('immobile_fraction', cell.immobile)}; {seconds:.1f} s; {dict(doubts)}"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", type=lambda text: text.split(","), default=[*CELLS, *MOVIES])
    args = parser.parse_args()
    for name in args.only:
        first = 1000 * ([*CELLS, *MOVIES].index(name) + 100 * args.seed)
        seeds = range(first, first + args.runs)
        recordings = [film(CELLS[name], seed) if name in CELLS else MOVIES[name](seed) for seed in seeds]
        print(f"{name:25} {summary(recordings, CELLS.get(name, FILMED))}", flush=True)


if __name__ == "__main__":
    main()
