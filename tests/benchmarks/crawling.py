"""How the simulator's amoeba moves, beside real ones.

Run with `python -m tests.benchmarks.crawling [FILE ...]`, where the files hold outlines in µm.
"""

import sys

import numpy as np

from meinhardt_gui import Microscope, Parameters, film, load
from meinhardt_gui.simulation.amoeba import AMOEBA_SPEED

FRAME_INTERVAL = 1.3
"""That of most of the real recordings."""


def motion(recording):
    """Statistics of the edge's speed v along the normal, and of the cortex's slide u between columns."""
    rings, interval = recording.outlines.astype(float) @ [1, 1j], recording.time_step
    perimeters = np.abs(rings - np.roll(rings, 1, axis=1)).sum(axis=1)
    areas = np.abs((rings.conj() * np.roll(rings, 1, axis=1)).imag.sum(axis=1)) / 2
    halfway = (rings[1:] + rings[:-1]) / 2
    tangents = (np.roll(halfway, -1, axis=1) - np.roll(halfway, 1, axis=1)) * recording.n_positions / 2
    steps = np.diff(rings, axis=0) / tangents
    slide, speed = -steps.real, -steps.imag * np.abs(tangents) / interval
    # A few frames with a faulty outline would otherwise outweigh all the rest.
    squares = np.mean(speed**2, axis=1)
    speed[squares > 25 * np.median(squares)] = 0
    around = np.fft.irfft(np.mean(np.abs(np.fft.rfft(speed)) ** 2, axis=0))
    later = np.array([np.mean(speed[lag:] * speed[: len(speed) - lag]) for lag in range(round(20 / interval) + 1)])
    # The fleeting part is gone after two frames, and an exponential is fitted to the rest.
    lags = np.arange(2, len(later))
    rate, level = np.polyfit(
        lags * interval, np.log(np.maximum(later[lags], 1e-3 * later[0])), 1, w=later[lags].clip(0)
    )
    return {
        "edge speed": np.sqrt(later[0]),
        "correlation length": falls_to_1_over_e(around) * recording.spacing,
        "correlation time": falls_to_1_over_e(later) * interval,
        "lasting speed": np.exp(level / 2),
        "lasting time": -1 / rate,
        "perimeter variation": perimeters.std() / perimeters.mean(),
        "circularity": np.median(4 * np.pi * areas / perimeters**2),
        "sliding": recording.length**2 * slide.var() / (2 * interval),
    }


def falls_to_1_over_e(covariance):
    level = covariance[0] / np.e
    below = np.argmax(covariance < level)
    return below - (level - covariance[below]) / (covariance[below - 1] - covariance[below]) if below else np.nan


def amoeba(length, seed, frames=350):
    parameters = Parameters(length=length, grid=100, duration=FRAME_INTERVAL * (frames - 1), seed=seed, linear=True)
    return film(parameters, Microscope(frame_interval=FRAME_INTERVAL, edge_speed=AMOEBA_SPEED * length))


def main():
    real = [each for path in sys.argv[1:] for each in load(path) if each.contour_length and each.outlines is not None]
    groups = {"real": real} | {f"{length} µm": [amoeba(length, seed) for seed in range(8)] for length in (40, 20)}
    for name, recordings in groups.items():
        if found := [motion(recording) for recording in recordings]:
            print(f"{name}: median and range of {len(found)} cells")
            for key in found[0]:
                print(
                    "  {:20} {:.3g} ({:.3g} to {:.3g})".format(
                        key, *np.nanquantile([f[key] for f in found], [0.5, 0, 1])
                    )
                )


if __name__ == "__main__":
    main()
