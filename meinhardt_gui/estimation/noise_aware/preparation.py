"""From a scene to a first fit: choosing the band, and finding the drift."""

from dataclasses import replace

import numpy as np

from meinhardt_gui.estimation.history import History, history_of
from meinhardt_gui.estimation.noise_aware.band import Band, make_band, modes_between, offsets_for
from meinhardt_gui.estimation.noise_aware.candidate import Candidate
from meinhardt_gui.estimation.noise_aware.heaps import without_heaps
from meinhardt_gui.estimation.noise_aware.selection import converged, fit_band
from meinhardt_gui.estimation.scene import Scene
from meinhardt_gui.progress import Monitor

_DRIFT_WORTH_CHANGING = 2.0
"""In log-likelihood. A smaller gain is what chance gives."""


def first_fit(scene: Scene, first: int, last: int, narrow: bool, monitor: Monitor) -> Candidate:
    """Of plain diffusion. It settles the band and the drift that every mechanism is then fitted with."""
    history = scene.history(offsets_for(len(scene.frames)), last)
    band = make_band(history, scene.frames.times, scene.survey.drift, modes_between(first, last))
    candidate = fit_band(band, scene.survey.autocorrelation, narrow, monitor)
    band, (change, gain) = candidate.model.band, _drift_step(candidate)
    if gain > _DRIFT_WORTH_CHANGING or (scene.carriage and band.first > 1):
        band = _remade(band, scene, band.drift + change * (gain > _DRIFT_WORTH_CHANGING), history)
    return refitted(candidate, without_heaps(band), monitor)


def in_the_columns(candidate: Candidate, scene: Scene, monitor: Monitor, heaps: bool = False) -> Candidate:
    """The same model fitted as if the cortex stayed in its columns. With `heaps`, they keep their full weight."""
    band, scene = candidate.model.band, replace(scene, carriage=None)
    band = _remade(band, scene, band.drift, scene.history(offsets_for(len(scene.frames)), band.last))
    return refitted(candidate, band if heaps else without_heaps(band), monitor)


def refitted(candidate: Candidate, band: Band, monitor: Monitor) -> Candidate:
    """On other data of the same modes."""
    model = candidate.model.pared(candidate.best)
    model = model.like(model.mechanism, model.variant, band)
    return converged(model, model.adopt(candidate.best), monitor)


def _remade(band: Band, scene: Scene, drift: float, history: History) -> Band:
    """A front is held in shape by the reaction, so what motion makes of the modes below the band is regressed out."""
    coarse = None
    if scene.carriage and band.first > 1:
        coefficients = scene.survey.coefficients * (np.arange(scene.survey.finest + 1) < band.first)[:, None]
        coarse = history_of(coefficients, band.times, offsets_for(len(band.times)), scene.carriage, band.last)
        history = replace(history, coefficients=history.coefficients - coarse.coefficients)
    return make_band(history, band.times, drift, band.modes, coarse)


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
