"""From a scene to a first fit: choosing the band, and finding the drift."""

from dataclasses import replace

import numpy as np

from meinhardt_gui.estimation.noise_aware.band import Band, make_band, offsets_for
from meinhardt_gui.estimation.noise_aware.candidate import Candidate
from meinhardt_gui.estimation.noise_aware.selection import converged, fit_band
from meinhardt_gui.estimation.scene import Scene
from meinhardt_gui.progress import Monitor

_DRIFT_WORTH_CHANGING = 2.0
"""In log-likelihood. A smaller gain is what chance gives."""


def first_fit(scene: Scene, first: int, last: int, narrow: bool, monitor: Monitor) -> Candidate:
    history, times = scene.history(offsets_for(len(scene.frames)), last), scene.frames.times
    band = make_band(history, times, scene.survey.drift, first, last)
    candidate = fit_band(band, scene.survey.autocorrelation, narrow, monitor)
    change, gain = _drift_step(candidate)
    if gain < _DRIFT_WORTH_CHANGING:
        return candidate
    return refitted(candidate, make_band(history, times, band.drift + change, first, last), monitor)


def in_the_columns(candidate: Candidate, scene: Scene, first: int, monitor: Monitor) -> Candidate:
    """The same model fitted as if the cortex stayed in its columns. `first` is where the band started at first."""
    band = candidate.model.band
    history = replace(scene, carriage=None).history(offsets_for(len(scene.frames)), band.last)
    return refitted(candidate, make_band(history, band.times, band.drift, first, band.last), monitor)


def refitted(candidate: Candidate, band: Band, monitor: Monitor) -> Candidate:
    """On other data of the same modes, and perhaps of coarser ones, which are left out."""
    model = candidate.model
    model = model.like(model.mechanism, model.variant, band.without(len(band.modes) - len(model.band.modes)))
    return converged(model, model.adopt(candidate.best), monitor)


def _drift_step(candidate: Candidate) -> tuple[float, float]:
    """One step of Newton's method in the drift, with the predictors held, and the gain that it promises."""
    band, predictions = candidate.model.band, candidate.predictions
    moment = predictions.filters * band.histories * band.lags / predictions.deviations[:, :, None]
    slope = 1j * band.modes[:, None] * moment.sum(axis=2)
    bend = -(band.modes[:, None] ** 2) * (moment * band.lags).sum(axis=2)
    gradient = -2 * np.sum(predictions.innovations.conj() * slope).real
    # Waves that run to and fro make the likelihood sharper than Fisher's information says, and never blunter.
    curvature = 2 * np.sum(np.abs(slope) ** 2) + max(2 * np.sum(predictions.innovations.conj() * bend).real, 0)
    return float(gradient / curvature), float(gradient**2 / curvature / 2)
