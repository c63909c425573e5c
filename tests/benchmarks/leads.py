"""How well a lead is measured, and how often one is found where there is none.

    python -m tests.benchmarks.leads [--runs 20] [--only movies,uniform,unrelated,groups]

Movies are rendered and go through the product's own outlining. The other parts use contour tables with outline noise.
"""

import argparse

import numpy as np

from meinhardt_gui.contours.extraction import extract
from meinhardt_gui.estimation.edge.correlation import Correlation
from meinhardt_gui.estimation.edge.curve import group_curve
from meinhardt_gui.estimation.edge.maps import CURVATURE, VELOCITY
from meinhardt_gui.estimation.edge.membrane import Membrane
from meinhardt_gui.movie import movie_of
from tests.two_probes import SUBSTEPS, Crawler

FIRST, SECOND, PIXEL = "Channel 1", "Channel 2", 0.25


def correlations(recording, *pairs):
    membrane = Membrane(recording)
    return [Correlation(*pair, membrane.curve(*pair), "s", 0.95) for pair in pairs]


def filmed(seed, leads):
    """Dim and bright, slow and fast, with smooth and with rough patches."""
    random = np.random.default_rng(seed)
    pace = {"speed": random.uniform(0.06, 0.15), "drift": random.uniform(0, 0.02), "lifetime": random.uniform(2, 5)}
    frames = Crawler(seed, leads, smooth=bool(seed % 2), **pace).movie(PIXEL, photons=10 ** random.uniform(1.5, 3))
    return extract(movie_of(frames, PIXEL, 2.0))[0].recording


def score(label, found, truths):
    """`truths` are in frames of 2 s."""
    lags, low, high = np.array([(each.peak.lag, *each.peak.lag_interval) for each in found]).T / 2
    errors, covered = np.abs(lags - truths), (low <= truths) & (truths <= high)
    print(
        f"{label}: found {sum(each.found for each in found)} of {len(found)}, error {np.median(errors):.2f} frames "
        f"(worst {errors.max():.2f}), covered {covered.sum()}, half-width {np.median(high - low) / 2:.2f} frames",
        flush=True,
    )


def false(label, found):
    print(f"{label}: {sum(each.found for each in found)} false findings in {len(found)}", flush=True)


def movies(runs):
    leads = np.random.default_rng(0).integers(-3 * SUBSTEPS, 3 * SUBSTEPS, (runs, 2)) / SUBSTEPS
    found = [correlations(filmed(seed, each), (FIRST, VELOCITY), (FIRST, SECOND)) for seed, each in enumerate(leads)]
    with_edge, with_probe = zip(*found, strict=True)
    score("Probe and edge", with_edge, leads[:, 0])
    score("Two probes", with_probe, leads[:, 0] - leads[:, 1])


def uniform(runs):
    pairs = (FIRST, VELOCITY), (FIRST, CURVATURE), (FIRST, SECOND), (SECOND, VELOCITY)
    found = np.array([correlations(filmed(seed, ("even", None)), *pairs) for seed in range(100, 100 + runs)]).T
    names = (
        "Uniform label and edge",
        "Uniform label and curvature",
        "Uniform label and a probe",
        "Unrelated probe, edge",
    )
    for name, each in zip(names, found, strict=True):
        false(name, each)
        whole = Correlation(each[0].first, each[0].second, group_curve([one.curve for one in each]), "s", 0.95, runs)
        print(f"  as one group: {whole.sentence} {whole.evidence}")


def tabled(seed, leads, **pace):
    return Crawler(seed, leads, **pace).recording(jitter=0.03, coupling=1)


def unrelated(runs):
    pairs = ("GFP", VELOCITY), ("RFP", VELOCITY), ("GFP", "RFP")
    for lifetime, pace in (1.5, {}), (4, {"speed": 0.15, "drift": 0.1}), (10, {"speed": 0.06, "frames": 80}):
        cells = (tabled(seed, (None, None), lifetime=lifetime, **pace) for seed in range(1000, 1000 + 5 * runs))
        found = np.array([correlations(cell, *pairs) for cell in cells]).T
        false(f"Patches that last {lifetime} frames", found.ravel())
        fives = found.reshape(-1, 5)
        groups = [Correlation("", "", group_curve([each.curve for each in five]), "s", 0.95, 5) for five in fives]
        false("  in groups of five", groups)


def groups(runs):
    random, found = np.random.default_rng(1), []
    for _ in range(2 * runs):
        leads = np.round((2 + random.normal(size=6)) * SUBSTEPS) / SUBSTEPS
        cells = [correlations(tabled(random.integers(2**31), (lead,)), ("GFP", VELOCITY))[0] for lead in leads]
        found.append(Correlation("GFP", VELOCITY, group_curve([each.curve for each in cells]), "s", 0.95, 6))
    score("Groups of six, leading by 2 ± 1 frames", found, 2)


def main():
    parts = {each.__name__: each for each in (movies, uniform, unrelated, groups)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--only", type=lambda text: text.split(","), default=list(parts))
    args = parser.parse_args()
    for name in args.only:
        parts[name](args.runs)


if __name__ == "__main__":
    main()
