"""Synthetic likelihood, with the summaries' mean emulated by a regression that is made anew in each round.

A round simulates a cloud of unknowns x. Regression gives the summaries as s = a + B x + e, with one covariance R of e
for the whole cloud. The normal prior and the recording's summaries then give a normal posterior, round which the next
cloud is drawn. Whatever the regression misses goes into R, so a wide cloud takes a cautious step.

Wood (2010), Nature 466, 1102-1104.
"""

import math
from dataclasses import dataclass

import numpy as np

from meinhardt_gui.charts import Array

WIDENING = 1.5
"""Of the next cloud over the posterior."""
WIDEST_CLOUD = 0.3
"""As a share of the prior's spread."""
LONGEST_STEP = 4.0
"""In standard deviations of the cloud. The regression says nothing of what lies further off."""
FASTEST_SHRINKING = 0.3
TOLERANCE = 0.003
"""No summary is trusted more finely than this, since the grid alone moves it so much."""
FREEDOM = 8.0
"""Of the Student distribution that stands in for the normal one, since a path now and then takes another course."""


@dataclass(frozen=True, eq=False)
class Cloud:
    centre: Array
    covariance: Array

    @classmethod
    def widest(cls, centre: Array, spreads: Array) -> "Cloud":
        return cls(centre, np.diag((WIDEST_CLOUD * spreads) ** 2))

    def draw(self, count: int, random: np.random.Generator) -> Array:
        return self.centre + random.standard_normal((count, len(self.centre))) @ np.linalg.cholesky(self.covariance).T


class Emulator:
    """What the films of one cloud say of the recording. It works in the cloud's own coordinates."""

    def __init__(self, cloud: Cloud, unknowns: Array, summaries: Array, observed: Array, spreads: Array) -> None:
        self._cloud, self._spreads, self._root = cloud, spreads, np.linalg.cholesky(cloud.covariance)
        x = np.linalg.solve(self._root, (unknowns - cloud.centre).T).T
        self._intercept, slopes, scatter = _regression(x, summaries)
        # The inverse of an estimated covariance is too large by this much, which would make the fit too sure.
        scatter *= len(x) / (len(x) - len(observed) - len(spreads) - 2)
        self._whitening = np.linalg.inv(np.linalg.cholesky(scatter))
        self._slope, miss = self._whitening @ slopes.T, self._whitening @ (observed - self._intercept)
        self._prior, off_centre = self._root / spreads[:, None], cloud.centre / spreads
        # A recording that is far from every film says less than a normal likelihood would have it.
        self.misfit = 1.0
        for _ in range(4):
            self._posterior = np.linalg.inv(self._slope.T @ self._slope / self.misfit + self._prior.T @ self._prior)
            self._gain = self._posterior @ self._slope.T / self.misfit
            self._pull = self._posterior @ self._prior.T @ off_centre
            move = self._gain @ miss - self._pull
            self.misfit = max(1.0, (FREEDOM + np.sum((miss - self._slope @ move) ** 2)) / (FREEDOM + len(miss)))
        self.step = float(np.linalg.norm(move))
        self._move = move * min(1, LONGEST_STEP / max(self.step, 1e-12))
        self.estimate = cloud.centre + self._root @ self._move
        distance = np.sum((miss - self._slope @ self._move) ** 2)
        self.log_evidence = float(
            np.log(np.diag(self._whitening)).sum()
            - (FREEDOM + len(miss)) / 2 * math.log1p(distance / FREEDOM)
            - np.sum((self.estimate / spreads) ** 2) / 2
            + np.linalg.slogdet(self._prior @ self._posterior @ self._prior.T)[1] / 2
        )

    def fitted(self, summaries: Array) -> tuple[Array, Array]:
        """Each film's own estimate, made as the recording's is, and its squared distance from that fit."""
        misses = (summaries - self._intercept) @ self._whitening.T
        moves = misses @ self._gain.T - self._pull
        return self._cloud.centre + moves @ self._root.T, np.sum((misses - moves @ self._slope.T) ** 2, axis=-1)

    def errors(self, repeats: Array) -> Array:
        """The posterior's standard errors, or if they are larger those that the estimates `repeats` show."""
        posterior = self._root @ self._posterior @ self._root.T
        from_the_prior = np.sum((posterior / self._spreads) ** 2, axis=1)
        low, high = np.quantile(repeats, [0.025, 0.975], axis=0)
        return np.sqrt(np.maximum(((high - low) / 3.92) ** 2 + from_the_prior, np.diag(posterior)))

    def next_cloud(self) -> Cloud:
        """One that is still on its way stays long in the direction that it goes."""
        variances, axes = np.linalg.eigh(WIDENING**2 * self._posterior + np.outer(self._move, self._move) / 8)
        wanted = self._root @ (axes * variances.clip(FASTEST_SHRINKING**2, 4)) @ axes.T @ self._root.T
        scales = np.outer(self._spreads, self._spreads)
        variances, axes = np.linalg.eigh(wanted / scales)
        return Cloud(self.estimate, (axes * variances.clip(1e-10, WIDEST_CLOUD**2)) @ axes.T * scales)


def _regression(x: Array, summaries: Array) -> tuple[Array, Array, Array]:
    """Intercept, slopes and the residuals' scatter, with Student errors so that a stray film counts for little."""
    design, size = np.column_stack([np.ones(len(x)), x]), summaries.shape[1]
    middle = np.median(summaries, axis=0)
    spread = 1.48 * np.median(np.abs(summaries - middle), axis=0) + TOLERANCE
    distances = np.sum(((summaries - middle) / spread) ** 2, axis=1)
    for _ in range(4):
        weights = (FREEDOM + size) / (FREEDOM + distances)
        weighted = design.T * (weights / weights.sum())
        coefficients = np.linalg.solve(weighted @ design, weighted @ summaries)
        residuals = summaries - design @ coefficients
        scatter = (residuals.T * weighted[0]) @ residuals
        scatter += np.diag(TOLERANCE**2 + 1e-3 * np.diag(scatter))
        distances = np.sum(residuals * np.linalg.solve(scatter, residuals.T).T, axis=1)
    return coefficients[0], coefficients[1:], scatter
