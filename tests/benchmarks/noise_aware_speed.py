"""Time of one noise-aware estimate once compiled, at 600 x 400 values and at ten times as many frames.

python -m tests.benchmarks.noise_aware_speed
"""

import time

import numpy as np

from meinhardt_gui import estimate
from tests.estimation.recordings import field, interpolated, lagged, noisy, recording

KINDS = {"plain diffusion": field, "lagging probe": lagged}


def seconds(make, frames):
    times = []
    for seed in range(5):
        cell = recording(interpolated(noisy(make(seed, frames=frames), seed), 400))
        start = time.perf_counter()
        estimate(cell)
        times.append(time.perf_counter() - start)
    return np.median(times)


if __name__ == "__main__":
    seconds(field, 60)
    for name, make in KINDS.items():
        short, long = seconds(make, 600), seconds(make, 6000)
        print(f"{name}: 600 frames {short:.2f} s, 6000 frames {long:.2f} s, ratio {long / short:.1f}")
