"""How this cell carries its pattern: the share of each part of the sliding that best predicts every frame.

The likelihood here assumes no mechanism. Each mode is regressed on its last few carried frames and on their stretch,
and the frame itself is never moved, so all ways of carrying are judged on the very same data.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.motion.carrying import Coefficients, carry
from meinhardt_gui.estimation.motion.normals import Part, sliding_parts
from meinhardt_gui.geometry import Ring
from meinhardt_gui.progress import Monitor

ALONG_THE_NORMAL = np.array([1.0, 1.0, 1.0, 0.0, 1.0])
"""The share of each `Part`, and last that of dilution."""
_MOST = np.array([1.5, 1.5, 1.5, 1.0, 1.0])
"""A smoothed outline understates the sliding, so a share may pass 1."""
_ORDER, _FINEST, _MOST_FRAMES = 3, 24, 400
"""Enough to fix five shares to a few percent, at a cost that does not grow with the recording."""
_LEAST_SLIDING = 2e-4
"""Of the contour, a frame. Less is rounding in the outlines of a cell at rest."""
_NUDGE, _MOST_STEPS, _TOLERANCE = 0.02, 6, 0.5


@dataclass(frozen=True, eq=False)
class Pilot:
    coefficients: Coefficients
    """[mode, frame]"""
    parts: Array

    @cached_property
    def _sources(self) -> NDArray[np.int64]:
        frames = np.arange(self.coefficients.shape[1])
        # Whole runs of frames, spread over the recording.
        used = (frames >= _ORDER) & (frames // 20 % max(round(len(frames) / _MOST_FRAMES), 1) == 0)
        return np.where(used[:, None], frames[:, None] - np.arange(1, _ORDER + 1), -1)

    def residuals(self, shares: Array) -> Coefficients:
        used, last = self._sources[:, 0] >= 0, min(len(self.coefficients) - 1, _FINEST)
        slides = np.tensordot(shares[:-1], self.parts, 1)
        carried, stretch = carry(self.coefficients, self._sources, slides, shares[-1], last)
        design = np.concatenate([carried, stretch, np.ones((*carried.shape[:2], 1))], axis=2)[1:, used]
        frames = self.coefficients[1 : last + 1, used, None]
        adjoint = design.conj().transpose(0, 2, 1)
        normal = adjoint @ design
        ridge = (1e-9 * np.einsum("kii->ki", normal).real + 1e-14)[:, :, None] * np.eye(design.shape[2])
        return (frames - design @ np.linalg.solve(normal + ridge, adjoint @ frames))[:, :, 0]

    def log_likelihood(self, shares: Array) -> float:
        return _log_likelihood(self.residuals(shares))


@dataclass(frozen=True, eq=False)
class Carriage:
    pilot: Pilot
    shares: Array
    errors: Array
    gain: float
    """In log-likelihood, over leaving the pattern in its columns."""

    @cached_property
    def slides(self) -> Array:
        return np.tensordot(self.shares[:-1], self.pilot.parts, 1)

    @property
    def sliding(self) -> float:
        """The diffusivity that the followed changes of shape would mimic, var(u) / 2, in radians² a frame."""
        shape = np.tensordot(self.shares[Part.DEFORMATION : -1], self.pilot.parts[Part.DEFORMATION :], 1)
        return float(np.mean((2 * np.pi * shape) ** 2) / 2)

    @property
    def dilution(self) -> float:
        return float(self.shares[-1])


def find_carriage(coefficients: Coefficients, outlines: Ring, monitor: Monitor) -> Carriage | None:
    """None for a cell whose outline keeps still. The shares are found by the method of Gauss and Newton."""
    pilot = Pilot(coefficients, sliding_parts(outlines))
    if np.sqrt(np.mean(pilot.parts[: Part.ROTATION] ** 2, axis=(1, 2))).max() < _LEAST_SLIDING:
        return None
    still = pilot.log_likelihood(np.zeros(len(_MOST)))
    # Far from the truth the likelihood is nearly level, so the climb starts from the best of the plain cases.
    starts = [ALONG_THE_NORMAL * case for case in ([1, 1, 1, 0, 1], [1, 1, 0, 0, 1], [1, 0, 0, 0, 1], [0, 0, 0, 0, 1])]
    starts.append(np.array([1.0, 1, 0, 1, 1]))
    shares, residuals = max(((each, pilot.residuals(each)) for each in starts), key=lambda x: _log_likelihood(x[1]))
    for _ in range(_MOST_STEPS):
        monitor.check()
        weights = np.mean(np.abs(residuals) ** 2, axis=1, keepdims=True) ** -0.5
        nudged = (pilot.residuals(shares + _NUDGE * unit) for unit in np.eye(len(shares)))
        slopes = np.array([((each - residuals) * weights / _NUDGE).ravel() for each in nudged])
        gradient = -2 * (slopes.conj() @ (residuals * weights).ravel()).real
        # A part that this cell hardly has keeps its share, by a prior of 1 either way.
        curvature = 2 * (slopes.conj() @ slopes.T).real + np.eye(len(shares))
        free = ~(((shares <= 0) & (gradient < 0)) | ((shares >= _MOST) & (gradient > 0)))
        step = np.zeros(len(shares))
        step[free] = np.linalg.solve(curvature[free][:, free], gradient[free])
        # Errors in the outlines make the true curvature smaller than this one, so a longer step is tried too.
        trials = [(shares + reach * step).clip(0, _MOST) for reach in (1, 2)]
        trial, found = max(((each, pilot.residuals(each)) for each in trials), key=lambda x: _log_likelihood(x[1]))
        rise = _log_likelihood(found) - _log_likelihood(residuals)
        if rise > 0:
            shares, residuals = trial, found
        if rise < _TOLERANCE:
            break
    return Carriage(pilot, shares, np.sqrt(np.diag(np.linalg.inv(curvature))), _log_likelihood(residuals) - still)


def _log_likelihood(residuals: Coefficients) -> float:
    return float(-residuals.shape[1] * np.log(np.mean(np.abs(residuals) ** 2, axis=1) + 1e-300).sum())
