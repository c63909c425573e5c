"""Imaginary experiments with a known answer, for the tests and the benchmark of the group statistics."""

import numpy as np

from meinhardt_gui.estimation.groups.pooling import pool

LEVEL = 0.95


def pooled_group(rng, cells, spread, *, mean=0.1, understated=1.0, heavy_tails=False):
    """Cells whose log D scatters by `spread`, each measured with its own standard error of 4% to 30%."""
    errors = np.exp(rng.uniform(np.log(0.04), np.log(0.3), cells))
    between = rng.standard_t(3, cells) / np.sqrt(3) if heavy_tails else rng.standard_normal(cells)
    values = mean * np.exp(spread * between + errors * rng.standard_normal(cells))
    return pool(values.tolist(), (errors / understated).tolist(), LEVEL)
