"""Fisher scoring within bounds.

SciPy's bounded optimisers cannot take the Fisher information that the likelihood gives for free, and need about ten
times as many evaluations without it.
"""

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.noise_aware.model import Evaluation, Model
from meinhardt_gui.progress import Monitor


def maximise(
    model: Model,
    start: Array | Evaluation,
    monitor: Monitor,
    held: int | None = None,
    tolerance: float = 0.03,
    most_steps: int = 50,
) -> Evaluation:
    """Climb from `start`, with parameter `held` fixed, until a step promises less than `tolerance`."""
    lower, upper = model.lower.copy(), model.upper.copy()
    best, damping = start if isinstance(start, Evaluation) else model.evaluate(start.clip(lower, upper)), 0.0
    if held is not None:
        lower[held] = upper[held] = best.parameters[held]
    for _ in range(most_steps):
        monitor.check()
        at = best.parameters
        curvature = best.curvature + np.diag((damping + 0.2) / model.stride**2)
        step = bounded_step(
            best.gradient, curvature, np.maximum(lower - at, -model.stride), np.minimum(upper - at, model.stride)
        )
        promise = best.gradient @ step - step @ best.curvature @ step / 2
        if not promise > tolerance:
            break
        trial = model.evaluate(at + step)
        achieved = (trial.value - best.value) / promise
        if achieved > 0:
            best = trial
        damping = damping / 5 if achieved > 0.25 else 5 * damping + 3
    return best


def bounded_step(gradient: Array, curvature: Array, lowest: Array, highest: Array) -> Array:
    """The peak of a quadratic within a box around 0, by the active-set method."""
    step = np.zeros(len(gradient))
    free = ~(((lowest >= 0) & (gradient <= 0)) | ((highest <= 0) & (gradient >= 0)))
    for _ in range(2 * len(gradient)):
        move = np.zeros(len(gradient))
        move[free] = np.linalg.solve(curvature[free][:, free], (gradient - curvature @ step)[free])
        with np.errstate(divide="ignore", invalid="ignore"):
            room = np.where(move == 0, np.inf, np.where(move > 0, highest - step, lowest - step) / move)
        if room.min() < 1:
            step += max(room.min(), 0) * move
            free &= room > room.min() + 1e-12
            continue
        step += move
        slope = gradient - curvature @ step
        inward = np.where(slope > 0, highest - step, lowest - step) * slope * ~free
        if not inward.max() > 1e-3:
            break
        free[inward.argmax()] = True
    return step.clip(lowest, highest)
