"""The fluctuations: the modes less the cell's steady profile, and less what stretching did to its even brightness.

u_k(t) = c_k(t) − m_k a(t) − Σ_j β_j s_kj(t). Here m is the mean over time, a follows the trend of the frames' means
as the cell bleaches, and s_j is the stretch over the last few, or many, frames.
"""

from dataclasses import replace

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.motion.carrying import Coefficients
from meinhardt_gui.estimation.scene import Scene

_BLEACHING_DEGREE = 3
"""A cubic follows a fall to a tenth to within 1% of the start."""
_BLEACHING_SHARE = 0.5
"""Of the variance of the frames' means. A trend that explains less is chance, and taking it out shortens lifetimes."""
_STRETCH_OFFSETS = (2, 6, 16, 45)
"""Dilution fades as the signal turns over, at a rate that a sum over these can mimic."""
_STRETCH_BANDS = (1, 5, 10, 17, 26)
"""Modes from one of these to the next share their β. A slow mode on its own would lose a tenth of its variance."""


def fluctuations_of(scene: Scene) -> Scene:
    """The same scene, with the fluctuations as its coefficients."""
    coefficients = _without_profile(scene.survey.coefficients, scene.frames.times)
    if scene.carriage is not None:
        stretch = scene.history(_STRETCH_OFFSETS, min(scene.survey.finest, _STRETCH_BANDS[-1] - 1)).stretch
        assert stretch is not None
        stretch = stretch[:, :, 1:] - stretch[:, :, 1:].mean(axis=1, keepdims=True)
        for band in np.split(np.arange(len(stretch)), _STRETCH_BANDS)[1:-1]:
            design = stretch[band].reshape(-1, len(_STRETCH_OFFSETS))
            adjoint = design.conj().T
            levels = np.linalg.lstsq((adjoint @ design).real, (adjoint @ coefficients[band].ravel()).real)[0]
            coefficients[band] -= stretch[band] @ levels
    return replace(scene, survey=replace(scene.survey, coefficients=coefficients))


def _without_profile(coefficients: Coefficients, times: Array) -> Coefficients:
    profile = coefficients.mean(axis=1)
    centred = coefficients - profile[:, None]
    smooth = np.linalg.qr(np.vander(times / times[-1], _BLEACHING_DEGREE + 1))[0]
    brightness = centred[0].real.copy()
    trend = smooth @ (brightness @ smooth)
    # The mean of a frame changes with the lamp and the focus, and is no patch.
    centred[0] = profile[0] = 0
    if trend @ trend <= _BLEACHING_SHARE * (brightness @ brightness):
        return centred
    # The profile's share of the fading is fitted, since the background under it is not known.
    fading = np.outer(profile, trend)
    return np.asarray(centred - fading * np.vdot(fading, centred).real / (np.vdot(fading, fading).real or 1))
