"""What the errors of prediction still hold: memory that the mechanism missed, and sliding that was not followed."""

import numpy as np
from scipy.special import chdtrc

from meinhardt_gui.estimation.noise_aware.candidate import Candidate

_TESTED_SLOTS, _MODE_GROUPS = 6, 4
_SLIDING_HARMONICS, _CONTROL_HARMONICS = range(4), range(7, 13)
"""Waves round the contour. A change of shape slides the cortex in long ones, but patchy noise shows in all alike."""


def lack_of_fit(candidate: Candidate) -> float:
    """The p-value of a portmanteau test of whether the errors can be predicted from their history.

    The errors are correlated with each earlier frame, less what the later ones explain, and pooled over groups of
    neighbouring modes. The variance of each such correlation is taken from blocks of time, and not from the model.
    """
    band = candidate.model.band
    slots = min(_TESTED_SLOTS, band.lags.shape[1] - 1)
    used = band.lags[:, slots] > 0
    past = band.histories[:, used, 1 : slots + 1]
    moments = (past.conj().transpose(0, 2, 1) @ past).real / used.sum()
    factor = np.linalg.cholesky(moments + 1e-9 * np.einsum("kii->k", moments)[:, None, None] * np.eye(slots))
    products = (
        past @ np.linalg.inv(factor).transpose(0, 2, 1) * candidate.predictions.innovations[:, used, None].conj()
    ).real
    pooled = np.array([group.mean(axis=0) for group in np.array_split(products, min(_MODE_GROUPS, len(products)))])
    blocks = np.add.reduceat(pooled, np.flatnonzero(np.diff(band.blocks[used], prepend=-1)), axis=1)
    count = blocks.shape[1]
    squares = blocks.sum(axis=1) ** 2 / (count * blocks.var(axis=1, ddof=1))
    # Student's t² made a χ², after Wallace (1959), Ann Math Stat 30, 1121-1130.
    statistic = np.sum((count - 1.5) * np.log1p(squares / (count - 1)))
    return float(chdtrc(squares.size, statistic))


def sliding(candidate: Candidate) -> tuple[float, float, float]:
    """The diffusivity that random sliding mimics, the standard errors by which it shows, and its share that is rigid.

    A slide u(x) changes mode k by −i k Σ_m u_m x_(k−m). Unlike diffusion it moves neighbouring modes in step, so the
    score S of each u_m varies more than its information I allows: E|S|² = I + I² var(u_m). It adds var(u) / 2 to D.
    """
    band, predictions = candidate.model.band, candidate.predictions
    reach, deviations = _CONTROL_HARMONICS[-1], predictions.deviations * band.sizes
    errors = predictions.innovations * np.exp(1j * band.drift * np.outer(band.modes, band.times))
    expected = np.zeros((band.last + 2 * reach + 1, len(band.times)), dtype=np.complex128)
    expected[reach + band.modes] = (band.frames - errors * deviations) * (band.timings.of_frame >= 0)
    expected[:reach] = expected[2 * reach : reach : -1].conj()
    weights = band.modes[:, None] / deviations
    pulls, squares, power = errors.conj() * weights, weights**2, np.abs(expected) ** 2

    def score_and_information(harmonic: int) -> tuple[np.ndarray, np.ndarray]:
        below, above = reach + band.modes - harmonic, reach + band.modes + harmonic
        score = np.sum(pulls * expected[below] - (pulls * expected[above]).conj(), axis=0)
        return np.abs(score) ** 2, np.sum(squares * (power[below] + power[above]), axis=0)

    squares_of, information = np.transpose([score_and_information(each) for each in _SLIDING_HARMONICS], (1, 0, 2))
    control = np.array([score_and_information(each) for each in _CONTROL_HARMONICS])
    patchiness = max(control[:, 0].sum() / max(control[:, 1].sum(), 1e-300), 1.0)
    variances = (squares_of - patchiness * information).sum(axis=1) / np.maximum((information**2).sum(axis=1), 1e-300)
    total = float(variances[0] / 2 + variances[1:].sum())
    # Slides are bursts, so the test is made on logarithms, which a few frames cannot carry.
    long, short = (
        np.log1p(s / (i + 1e-300)).mean(axis=0) for s, i in ((squares_of, information), control.swapaxes(0, 1))
    )
    excess = (long - short)[band.timings.of_frame >= 0]
    return total, float(excess.mean() / (excess.std() + 1e-300) * np.sqrt(len(excess))), variances[0] / 2 / (total or 1)
