"""The shapes that a spot is made of, for each account of what lies beyond the ends of the line."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from meinhardt_gui.estimation.motion.carrying import Coefficients
from meinhardt_gui.estimation.recovery.experiment import Experiment
from meinhardt_gui.estimation.recovery.profiles import rebinned

Ends = Literal["ring", "open", "sealed"]

RESOLVED = 0.7
"""The share of the grid's modes that is used. Finer detail folds into the others."""


def ring_size(experiment: Experiment, ends: Ends) -> int:
    """Each case is solved on a ring: an open line with an unseen stretch, and a sealed one with its mirror image."""
    if ends == "open":
        return int(fft.next_fast_len(experiment.bins + 2 * len(experiment.seen), real=True))
    return experiment.bins * (2 if ends == "sealed" else 1)


def spot_shapes(experiment: Experiment, ends: Ends, size: int) -> tuple[Coefficients, NDArray[np.bool_]]:
    """Shapes that any spot is a sum of, smoothest first, and which of the seen bins they cover.

    They are the standing waves of the stretch that the pulse touched, with the spot's width again on either side.
    """
    bins = experiment.bins
    touched = np.zeros(size, dtype=bool)
    touched[:bins] = rebinned(experiment.spot.touched.astype(np.float64), bins) > 0.01
    touched[:bins] |= experiment.inside
    touched[:bins] &= np.isin(np.arange(bins), experiment.seen)
    reach = min(round(experiment.spot.width * bins), 24) + 2
    support = ndimage.maximum_filter1d(touched, 2 * reach + 1, mode="constant" if ends == "sealed" else "wrap")
    links = np.roll(np.eye(size), 1, axis=1)
    laplacian = 2 * np.eye(size) - links - links.T
    if ends == "sealed":
        support[bins:] = False
        laplacian[0, 0] = laplacian[bins - 1, bins - 1] = 1
    squares, waves = np.linalg.eigh(laplacian[np.ix_(support, support)])
    shapes = np.zeros((size, len(squares)))
    shapes[support] = waves
    if ends == "sealed":
        shapes[bins:] = shapes[bins - 1 :: -1]
    return np.fft.rfft(shapes[:, squares <= 2 - 2 * np.cos(RESOLVED * np.pi)], axis=0), support[experiment.seen]
