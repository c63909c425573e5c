"""How far D and its interval move when each tuned constant of the noise-aware method is halved or doubled.

python -m tests.benchmarks.constants [FILE ...]

Simulated cells of five kinds are always used. Files of real cells get columns of their own.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import cache

import numpy as np

from meinhardt_gui import estimate, load
from meinhardt_gui.estimation import survey
from meinhardt_gui.estimation.mechanisms import inhibitor, lag, travelling
from meinhardt_gui.estimation.motion import normals
from meinhardt_gui.estimation.noise_aware import band, heaps, inference, model, selection
from tests.benchmarks.noise_aware_accuracy import SCENARIOS

KINDS = (
    "Meinhardt, blur 0.15 µm",
    "Linear, lagging probe and patchy drive",
    "Molecules in a sheet",
    "A slow inhibitor",
    "Crawling, D = 0.02",
)
CONSTANTS = {
    "Correlation at which a mode has faded": (survey, "_FADED"),
    "Reach of the band past that mode": (survey, "_REACH"),
    "Margin of damping for the first mode": (selection, "_DAMPING_MARGIN"),
    "Frames and modes over which weights are pooled": (band, "_ENVELOPE"),
    "Frames for each term of the trend": (band, "_FRAMES_A_TERM"),
    "Power that makes a heap": (heaps, "_HEAP"),
    "Smoothing of the outline's tangent": (normals, "TANGENT_SMOOTHING"),
    "Time of the slow pattern": (model, "_PATTERN_TIME"),
    "Floor under log D": (model, "_FLOOR"),
    "Prior spread of the gain, resampled": (model.RESAMPLED, "gain_spread"),
    "Prior spread of the drive, resampled": (model.RESAMPLED, "drive_spread"),
    "Prior spread of the drive, free": (model.FREE_DRIVE, "drive_spread"),
    "Prior spread of its power of k, free": (model.FREE_DRIVE, "colour_spread"),
    "Typical lag": (lag.LAG.parameters[0], "typical"),
    "Typical decay of the inhibitor": (inhibitor.INHIBITOR.parameters[0], "typical"),
    "Typical spreading of the inhibitor": (inhibitor.INHIBITOR.parameters[1], "typical"),
    "Typical coupling to the inhibitor": (inhibitor.INHIBITOR.parameters[2], "typical"),
    "Typical noise of the inhibitor": (inhibitor.INHIBITOR.parameters[3], "typical"),
    "Typical speed of travel": (travelling.TRAVELLING.parameters[0], "typical"),
    "Tempering under a free drive": (inference, "_FREE_DRIVE_CAUTION"),
    "Least error": (inference, "_LEAST_ERROR"),
    "Error for self-amplification": (inference, "_COUPLING_ERROR"),
    "Error for dilution": (inference, "_DILUTION_ERROR"),
    "Error for heaps": (inference, "_HEAP_ERROR"),
    "Share of the sliding that is left": (inference, "_MOTION_ERROR"),
    "Shares that something unseen may drive": (inference, "_UNSEEN_SHARES"),
    "Spread of the patches' speeds": (travelling, "_SPEED_SPREAD"),
}


@cache
def cells():
    real = [recording for path in sys.argv[1:] for recording in load(path)]
    return [[SCENARIOS[kind](seed) for kind in KINDS for seed in range(2)], *([real] if real else [])]


@contextmanager
def scaled(owner, name, factor):
    usual = getattr(owner, name)
    changed = np.multiply(usual, factor).astype(np.asarray(usual).dtype).tolist()
    object.__setattr__(owner, name, changed)
    try:
        yield
    finally:
        object.__setattr__(owner, name, usual)


def measured(label, factor):
    """For each set of cells, [cell, (D, width of the interval)]."""
    with scaled(*CONSTANTS[label], factor):
        results = [[estimate(replace(cell)) for cell in group] for group in cells()]
    return [np.array([(e.diffusivity, e.interval and np.ptp(e.interval)) for e in each], float) for each in results]


def main():
    print("| Constant | Value |" + " D, median | D, most | Width |" * len(cells()))
    usual = measured(next(iter(CONSTANTS)), 1)
    with ProcessPoolExecutor() as pool:
        for label, constant in CONSTANTS.items():
            entries = []
            for before, *after in zip(usual, *pool.map(measured, [label] * 2, [0.5, 2]), strict=True):
                changes = np.array(after) / before - 1
                middle, lost = np.nanmedian(changes, axis=1), np.isnan(changes[:, :, 0]).sum()
                most = f"{np.nanmax(np.abs(changes[:, :, 0])):.0%}" + f", {lost} refused" * bool(lost)
                entries += ["{:+.0%}, {:+.0%}".format(*middle[:, 0]), most, "{:+.0%}, {:+.0%}".format(*middle[:, 1])]
            print(f"| {label} | {getattr(*constant)} | {' | '.join(entries)} |", flush=True)


if __name__ == "__main__":
    main()
