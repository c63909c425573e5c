"""One model at its best fit, with what follows from its residuals frame by frame."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.motion.carrying import Coefficients
from meinhardt_gui.estimation.noise_aware.model import SPREADING, Evaluation, Model


@dataclass(frozen=True, eq=False)
class Predictions:
    """All are [mode, frame, ...], and 0 for a frame that is not predicted."""

    innovations: Coefficients
    """The errors of prediction, with unit variance."""
    deviations: Array
    """The standard deviation that they were divided by."""
    filters: Array
    """The weight of each slot in the error."""
    scores: Array
    """By each own parameter."""


@dataclass(frozen=True, eq=False)
class Candidate:
    best: Evaluation

    @property
    def model(self) -> Model:
        return self.best.model

    @property
    def spreading(self) -> float:
        return float(self.best.parameters[SPREADING])

    @property
    def diffusivity(self) -> float:
        return float(self.model.diffusivity(self.spreading))

    @property
    def free(self) -> NDArray[np.bool_]:
        """The parameters that do not rest on a bound."""
        return (self.best.parameters > self.model.lower) & (self.best.parameters < self.model.upper)

    @cached_property
    def covariance(self) -> Array:
        return np.asarray(np.linalg.inv(self.best.curvature), dtype=np.float64)

    @cached_property
    def predictions(self) -> Predictions:
        band = self.model.band
        *_, filters, variances = self.model.likelihood(self.model.table(self.best.own), detailed=True)
        errors = np.zeros((*band.sizes.shape, filters.shape[1]), dtype=np.complex128)
        for timing, each in enumerate(filters):
            frames = band.timings.of_frame == timing
            errors[:, frames] = band.histories[:, frames] @ each.T
        used = band.timings.of_frame >= 0
        variance = variances[band.timings.of_frame].transpose(2, 0, 1)
        deviations = np.sqrt(variance[:, :, :1])
        innovations: np.ndarray = errors[:, :, :1] / deviations
        scores = (np.abs(innovations) ** 2 - used[:, None]) * variance[:, :, 1:] / variance[:, :, :1]
        scores -= 2 * (innovations.conj() * errors[:, :, 1:]).real / deviations
        weights = filters[band.timings.of_frame, 0].transpose(2, 0, 1) * used[:, None]
        return Predictions(innovations[:, :, 0], deviations[:, :, 0], weights, scores)

    @cached_property
    def own_scores(self) -> Array:
        """[mode, block, own parameter]"""
        starts = np.flatnonzero(np.diff(self.model.band.blocks, prepend=-1))
        return np.add.reduceat(self.predictions.scores, starts, axis=1)

    @cached_property
    def block_scores(self) -> Array:
        return np.tensordot(self.own_scores, self.best.jacobian, axes=([0, 2], [0, 1]))

    @cached_property
    def influence(self) -> Array:
        """How far each block of time pulls the spreading."""
        pulls = self.block_scores @ self.covariance[SPREADING]
        return pulls - pulls.mean()

    @cached_property
    def dispersion(self) -> float:
        """How much more the spreading varies between blocks of time than the model expects, and never less than 1.

        This is the sandwich correction, for bursts, patchy noise and slow change.
        """
        column = self.covariance[SPREADING]
        expected = column[SPREADING] - column @ (self.model.precision * column)
        seen = self.influence.var(ddof=1) * len(self.influence)
        return float(max(1.0, seen / max(expected, 1e-12)))

    @property
    def error(self) -> float:
        """The standard error of the spreading, which is nearly the relative error of D."""
        return float(np.sqrt(self.covariance[SPREADING, SPREADING] * self.dispersion))

    @cached_property
    def log_evidence(self) -> float:
        """The marginal likelihood, by Laplace's approximation."""
        volume = np.log(self.model.precision).sum() - np.linalg.slogdet(self.best.curvature)[1]
        return float(self.best.value + volume / 2)
