"""Taking the camera's noise out of lag 0, the only lag that holds any. It may be blurred along the contour.

A mode that outlasts two frames shows its noise as the excess of lag 0 over the exponential through the next two lags,
N_k = S_k(0) − |S_k(1)|² / |S_k(2)|. Blur only ever lowers noise towards finer modes. So no mode has less than the
finest ones, and those too fleeting to show their own have no more than the last that do.
"""

from dataclasses import replace

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.patches.correlogram import Correlogram

_CLEAR = 4.0
"""The standard errors by which a mode must correlate at the second lag, since that is divided by."""
_FINEST_SHARE = 0.2
"""Of the modes, which give the least that the noise can be."""


def without_noise(correlogram: Correlogram) -> Correlogram:
    covariances, (_, near, far) = correlogram.covariances.copy(), correlogram.lags[:3]
    total, first, second = np.moveaxis(np.abs(covariances[:, 1:, :3]), 2, 0)
    clear = second[0] > _CLEAR * total[0] / np.sqrt(2 * correlogram.frames)
    count = max(int(np.argmin(np.append(clear, False))), 1)
    lasting, fleeting = np.s_[:, :count], np.s_[:, count:]

    # After a long gap in the lags, the exponential is not followed all the way back.
    gains = np.maximum(first / np.maximum(second, 1e-300), 1)[lasting] ** min(near / (far - near), 2)
    signal = np.hstack([first[lasting] * gains, covariances[:, 1:, 1].real[fleeting]])
    noise = total - signal
    floor = _mean(noise[:, -round(_FINEST_SHARE * len(clear)) :]).clip(min=0)
    signal[lasting] = np.maximum(np.minimum(signal, total - floor), first)[lasting]
    if count < len(clear):
        ceiling = np.maximum(_mean(noise[:, count // 2 : count]), floor) if clear[0] else floor
        gain = np.median(gains[:, count * 3 // 4 :], axis=1, keepdims=True)
        carried = np.minimum(gain * signal, np.maximum(total - floor, signal))
        # Finer modes fade at least as fast, so both are lower bounds.
        signal[fleeting] = _greater(carried[fleeting], (total - ceiling)[fleeting])
    covariances[:, 1:, 0] = signal
    return replace(correlogram, covariances=covariances)


def _mean(values: Array) -> Array:
    return np.asarray(values.mean(axis=1, keepdims=True))


def _greater(*spectra: Array) -> Array:
    """Each ends where its sum stops growing. Choosing mode by mode would gather up the luck of every mode."""
    ended = (each * (np.arange(each.shape[1]) <= each.cumsum(axis=1).argmax(axis=1)[:, None]) for each in spectra)
    return max(ended, key=lambda each: float(each[0].sum()))
