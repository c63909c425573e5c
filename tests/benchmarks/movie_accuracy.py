"""D from rendered movies of a crawling cell, beside the truth.

Run with `python -m tests.benchmarks.movie_accuracy [--scene NAME] [--movies 20] [--seed 0]`.
Each movie is also sampled along its true membrane, which separates the outliner's error from the estimator's.
"""

import argparse
from dataclasses import replace

import numpy as np

from meinhardt_gui.contours.extraction import extract
from meinhardt_gui.contours.sampling import sample
from meinhardt_gui.estimation.estimate import estimate
from meinhardt_gui.geometry import evenly_spaced, points_of, ring_of
from meinhardt_gui.simulation.cell_movie import Scene, render_movie
from meinhardt_gui.simulation.parameters import Parameters
from tests.crawling import crawling

FRONT = Parameters(duration=249)
PATCHY = replace(
    FRONT,
    activator_diffusivity=0.1,
    length=40,
    inhibitor_diffusivity=0.2,
    activator_noise=0.3,
    activator_production=3,
    saturation=0.05,
    initial="homogeneous",
)
BRIGHT = Scene(pixel_size=0.2, blur=0.15, cortex=200, cytoplasm=50, background=1)
SCENES = {
    "default": (PATCHY, BRIGHT, 1),
    "dim": (PATCHY, replace(BRIGHT, cortex=20, cytoplasm=5, background=0.1), 1),
    "restless": (PATCHY, BRIGHT, 2),
    "front": (FRONT, Scene(), 1),
}
"""Each with the cell's pace, as a multiple of an amoeba's."""


def along_true_membrane(rendered, found):
    tracing, count = found.tracing, found.recording.n_positions
    rows = [
        sample(frame, ring_of(membrane), tracing.band, count, tracing.settings)[0]
        for frame, membrane in zip(rendered.frames, rendered.membranes, strict=True)
    ]
    truth = rendered.activator
    outlines = np.array([points_of(evenly_spaced(ring_of(outline), count)) for outline in truth.outlines])
    return replace(found.recording, values=np.array(rows), contour_length=truth.length, outlines=outlines)


def summary(estimates, truth):
    measured = [result for result in estimates if result.interval is not None]
    if not measured:
        return "none measured"
    covering = sum(result.interval[0] <= truth <= result.interval[1] for result in measured)
    error = np.median([result.diffusivity for result in measured]) / truth - 1
    width = np.median([np.ptp(result.interval) / 2 for result in measured]) / truth
    return (
        f"{len(measured)} of {len(estimates)} measured, median D {error:+.1%} from the truth, "
        f"{covering} intervals cover it, half-width {width:.0%}, "
        f"{sum(result.verdict == 'reliable' for result in measured)} reliable"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scene", choices=SCENES, default="default")
    parser.add_argument("--movies", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    model, scene, pace = SCENES[args.scene]
    outlined, ideal, lengths, gaps = [], [], [], 0
    for seed in range(args.seed, args.seed + args.movies):
        rendered = render_movie(crawling(replace(model, seed=seed), pace), scene, seed)
        (found,) = extract(rendered.movie())
        outlined.append(estimate(found.recording))
        ideal.append(estimate(along_true_membrane(rendered, found)))
        lengths.append(found.recording.contour_length / rendered.activator.length - 1)
        gaps += np.count_nonzero(found.tracing.status)
    print(f"outlined:      {summary(outlined, model.activator_diffusivity)}")
    print(f"true membrane: {summary(ideal, model.activator_diffusivity)}")
    print(f"contour length {np.median(lengths):+.1%} from the truth; {gaps} frames left as gaps")


if __name__ == "__main__":
    main()
