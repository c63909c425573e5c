"""New recordings drawn from the mechanism that the noise-aware method finds best.

The fluctuations are drawn afresh, mode by mode, with the fitted autocovariance. What the method sets aside and does not
explain is kept from the recording: the mean brightness, the modes below the band, and each mode's slow pattern.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.frames import usable_frames
from meinhardt_gui.estimation.noise_aware import findings
from meinhardt_gui.estimation.noise_aware.candidate import Candidate
from meinhardt_gui.estimation.noise_aware.declared import NoiseAwareSettings
from meinhardt_gui.estimation.noise_aware.inference import infer
from meinhardt_gui.estimation.noise_aware.likelihood import exposed_covariances
from meinhardt_gui.estimation.noise_aware.method import band_limits, widest_blur
from meinhardt_gui.estimation.noise_aware.model import OWN_DRIVE, OWN_NOISE, OWN_RATE, OWN_ROUGHNESS
from meinhardt_gui.estimation.noise_aware.preparation import first_fit
from meinhardt_gui.estimation.scene import scene_of
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording

MOST_STEPS = 20_000


@dataclass(frozen=True, eq=False)
class MechanismPaths:
    name: str
    values: Array
    """[path, usable frame, position]"""


def mechanism_paths(recording: Recording, settings: NoiseAwareSettings, count: int, monitor: Monitor) -> MechanismPaths:
    """Raises `SettingsError`, with the method's own reason, where it fits no mechanism."""
    scene = scene_of(recording, monitor)
    if scene is None or scene.frames.times[-1] > MOST_STEPS:
        raise SettingsError("The recording is too short, too coarse or too broken.")
    if obstacle := findings.before_fit(scene.survey):
        raise SettingsError(obstacle.reason)
    try:
        with np.errstate(invalid="raise", divide="raise", over="raise"):
            plain = first_fit(scene, *band_limits(scene.survey, recording, settings), settings.modes is None, monitor)
            sliding = scene.carriage.sliding if scene.carriage else 0.0
            best = infer(plain, sliding, widest_blur(recording), settings.level, monitor).candidate
    except (FloatingPointError, np.linalg.LinAlgError):
        raise SettingsError(findings.NUMERICAL_FAILURE.reason) from None
    return MechanismPaths(best.model.mechanism.name, _drawn(best, usable_frames(recording).values, count))


def _drawn(candidate: Candidate, values: Array, count: int) -> Array:
    band, random = candidate.model.band, np.random.default_rng(0)
    steps, modes = np.rint(band.times).astype(int), np.arange(band.first, band.last + 1)
    nearest = np.abs(modes[:, None] - band.modes).argmin(axis=1)
    spectrum, slow_share = (each[:, nearest] for each in _spectra(candidate, steps[-1] + 1))
    # The survey's coefficients are those of the values over their largest departure from the mean.
    sizes = band.sizes[nearest].T * np.abs(values - values.mean()).max()
    recorded, drift = fft.rfft(values), np.exp(1j * band.drift * np.outer(band.times, modes))
    even = (recorded[:, modes] / drift)[np.searchsorted(steps, np.arange(steps[-1] + 1))]
    slow = fft.idct(fft.dct(even, axis=0) * slow_share, axis=0)[steps]
    # Every path starts from the first frame, and forgets it as the autocorrelation fades.
    first, autocorrelation = (
        (even[0] - slow[0]) / sizes[0],
        fft.ifft(spectrum, axis=0).real[steps] / spectrum.mean(axis=0),
    )
    # Finer modes than the band's have faded within a frame.
    finer = recorded[:, band.last + 1 :]
    paths = np.empty((count, *values.shape))
    for path in paths:
        fresh = fft.ifft(np.sqrt(spectrum) * _normal(random, spectrum.shape), axis=0, norm="ortho")[steps]
        fresh -= fresh.mean(axis=0)
        fresh += autocorrelation * (first - fresh[0])
        drawn = recorded.copy()
        drawn[:, modes] = (slow + sizes * fresh) * drift
        drawn[:, band.last + 1 :] = finer.mean(axis=0) + finer.std(axis=0) * _normal(random, finer.shape)
        path[:] = fft.irfft(drawn, values.shape[1])
    return paths


def _spectra(candidate: Candidate, length: int) -> tuple[Array, Array]:
    """Each mode's spectrum with its noise, on a circle of twice `length` frames, and the slow pattern's share."""
    model, own = candidate.model, candidate.best.own
    log_rate, exposure, *further = own.T[OWN_RATE:, None]
    terms = model.mechanism.terms(np.exp(log_rate), model.fineness, *(np.exp(each[:, :1]) for each in further))
    rates, weights = (np.array(part, dtype=np.complex128) for part in zip(*terms, strict=True))
    gaps = np.arange(length + 1.0)
    covariance = exposed_covariances(rates, weights * np.exp(own[:, OWN_DRIVE]), exposure[:, 0].copy(), gaps)[0]
    spectrum = fft.fft(np.vstack([covariance, covariance[-2:0:-1]]), axis=0).real.clip(0) + own[:, OWN_NOISE]
    frequencies = np.pi * gaps[:-1, None] / length
    pattern = np.exp(own[:, OWN_ROUGHNESS]) / (frequencies**2 + model.pattern_time**-2) ** 3
    share = pattern / (pattern + spectrum[:length] + 1e-300)
    share[0] = 1
    return spectrum, share


def _normal(random: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
    return (random.standard_normal(shape) + 1j * random.standard_normal(shape)) / np.sqrt(2)
