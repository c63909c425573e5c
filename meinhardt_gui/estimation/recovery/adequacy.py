"""Whether the residuals are the white noise that the interval takes them for. Each figure is 1 if they are."""

import numpy as np
from scipy.special import chdtrc

from meinhardt_gui.estimation.recovery.fitting import Point
from meinhardt_gui.estimation.recovery.model import P

_STRETCHES, _SHAPES = 6, 8
_PATTERN = 0.35
"""How much more D varies under a pattern than it seems to, since the fit absorbs part of what it is judged by.
Measured on single molecules, as in `tests/benchmarks/recovery.py`."""
_MOTION = 1.5
"""The same for a moving cell, where errors in the outlines last, and pass in part for the spot's own change."""


def dispersion(point: Point, which: P = P.DIFFUSIVITY) -> float:
    """How many times its nominal variance a parameter has, by two estimates that need no model of the noise.

    One is the residuals' variance where they bear on it. The other moves the spot along the contour, to where there was
    no pulse, and asks how far the residuals there would have shifted it.
    """
    noise = point.problem.noise
    influence, residuals = (noise.along_the_contour(each) for each in (point.influence(which), point.residuals))
    total, count = np.sum(influence**2), influence.shape[1]
    if not total > 0:
        return 1.0
    local = np.sum(influence**2 * residuals**2) / total * count / len(noise.rates)
    shifted = np.fft.irfft((np.fft.rfft(influence).conj() * np.fft.rfft(residuals)).sum(axis=0), count)
    reach = min(round(point.problem.model.width), count // 4)
    return max(float(local), float(np.mean(shifted[reach : count - reach + 1] ** 2) / total), 1.0)


def allowance(point: Point) -> float:
    """For motion, and for the share of D's variance that comes from modes with a pattern of the cell's own."""
    noise = point.problem.noise
    squares = np.sum(point.influence(P.DIFFUSIVITY).reshape(len(noise.weights), -1) ** 2, axis=0) + 1e-300
    patterned = float(np.average(noise.strengths / (noise.strengths + 0.05), weights=squares))
    return (1 + _PATTERN * patterned) * (_MOTION if point.problem.model.moving else 1)


def misfit(point: Point) -> tuple[float, float]:
    """The variance of the broad residuals in and round the spot, and the chance of as much under the model."""
    model = point.problem.model
    shapes = np.fft.irfft(model.all_shapes[:, :_SHAPES], model.spreading.size, axis=0)[model.experiment.seen]
    # Tents in time, so that the tests are as smooth as a misfit is.
    knots = np.linspace(0, _STRETCHES - 1, len(model.times) - model.before)
    tents = np.maximum(1 - np.abs(knots[:, None] - np.arange(_STRETCHES)), 0)
    tests = np.zeros((*model.values.shape, _STRETCHES, shapes.shape[1]))
    tests[model.before :] = tents[:, None, :, None] * shapes[:, None, :]
    white = point.problem.white(tests.reshape(*model.values.shape, -1))
    sizes = np.linalg.norm(white, axis=0)
    white = white[:, sizes > 0] / sizes[sizes > 0]
    white -= point.columns @ np.linalg.solve(point.gram, point.columns.T @ white)
    squares, directions = np.linalg.eigh(white.T @ white)
    kept = squares > 0.02
    found = float(np.sum((point.residuals @ white @ directions[:, kept]) ** 2 / squares[kept]))
    # D, k and f have each taken one direction.
    freedom = max(int(kept.sum()) - 3, 1)
    return found / freedom, float(chdtrc(freedom, found))
