"""Fisher scoring within bounds.

SciPy's bounded optimisers cannot take the Fisher information that the filter gives for free, and need about ten times
as many evaluations without it.
"""

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.noise_aware.model import DRIFT, Evaluation, Model
from meinhardt_gui.progress import Monitor


def maximise(
    model: Model, start: Array, monitor: Monitor, held: int | None = None, tolerance: float = 0.03, most_steps: int = 50
) -> Evaluation:
    """Climb from `start`, with parameter `held` fixed, until a step promises less than `tolerance`."""
    lower, upper = model.lower.copy(), model.upper.copy()
    if held is not None:
        lower[held] = upper[held] = start[held]
    best, damping, stiffness = model.evaluate(start.clip(lower, upper)), 0.0, 1.0
    for _ in range(most_steps):
        monitor.check()
        at = best.parameters
        curvature = best.curvature + np.diag((damping + 0.2) / model.stride**2)
        curvature[DRIFT, DRIFT] *= stiffness
        step = bounded_step(
            best.gradient, curvature, np.maximum(lower - at, -model.stride), np.minimum(upper - at, model.stride)
        )
        promise = best.gradient @ step - step @ best.curvature @ step / 2
        if not promise > tolerance:
            break
        trial = model.evaluate(at + step)
        achieved = (trial.value - best.value) / promise
        stiffness = _drift_stiffness(best, trial) or stiffness
        if achieved > 0:
            best = trial
        damping = damping / 5 if achieved > 0.25 else 5 * damping + 3
    return best


def _drift_stiffness(before: Evaluation, after: Evaluation) -> float | None:
    """How much more sharply the likelihood bends with the drift than its Fisher information says, if the step shows.

    Coefficients that run to and fro make it several times sharper, and steps would then overshoot for ever.
    """
    expected = before.curvature[DRIFT, DRIFT] * (after.parameters[DRIFT] - before.parameters[DRIFT])
    if expected**2 < 0.02 * before.curvature[DRIFT, DRIFT]:
        return None
    return float(np.clip((before.gradient[DRIFT] - after.gradient[DRIFT]) / expected, 1, 10))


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
