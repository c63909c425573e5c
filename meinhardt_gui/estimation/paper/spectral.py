"""The discretised spectral estimator, from the discrete Fourier transform a_n of the local measurements.

D̂ = −Σ_n q_n² Re ∫ conj(a_n) da_n / Σ_n q_n⁴ ∫ |a_n|² dt, with q_n = 2πn / L. This is the augmented MLE with
sines and cosines for kernels, so both share their sums, their intervals and their assumptions.

Altmeyer, Bretschneider, Janák and Reiß (2022), SIAM/ASA JUQ 10, 179-199.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.bands import FIRST_MODE, LAST_MODE
from meinhardt_gui.estimation.fit import Finding, Fit, Verdict
from meinhardt_gui.estimation.paper.declared import POINTS, SpectralSettings
from meinhardt_gui.estimation.paper.fitting import fit_probes
from meinhardt_gui.estimation.paper.measurements import Probes, local_probes
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Recording

# On a grid, waves shorter than this many positions no longer decay at D q².
POSITIONS_PER_WAVE = 8


def fit(recording: Recording, settings: SpectralSettings, monitor: Monitor = UNWATCHED) -> Fit:
    """Estimate from all frames of `recording`. The interval is the data-driven one."""
    if recording.n_positions < 3:
        reason = "There are too few positions to hold a wave."
        return Fit(findings=(Finding("no-modes", Verdict.UNMEASURABLE, reason, "Sample the contour more finely."),))
    local = local_probes(recording, settings, monitor)
    first, last = band(recording, settings, local.count)
    middle = (first + last) // 2
    lower_half = fourier_probes(local, recording.length, first, middle) if middle < last else None
    result = fit_probes(recording, settings, fourier_probes(local, recording.length, first, last), lower_half, monitor)
    modes = FIRST_MODE.of(recording, first), LAST_MODE.of(recording, last)
    findings = result.findings + tuple(_aliasing(local, settings))
    return replace(
        result, findings=findings, quantities=(*result.quantities, POINTS.of(recording, local.count), *modes)
    )


def band(recording: Recording, settings: SpectralSettings, points: int) -> tuple[int, int]:
    """The user's modes, or all that both the measurements and the grid can hold."""
    highest = (points - 1) // 2
    first, last = settings.modes or (1, min(highest, max(recording.n_positions // POSITIONS_PER_WAVE, 3)))
    if not first <= last <= highest:
        needed = max(first, last)
        raise SettingsError(
            f"The spectral method needs at least {2 * needed + 1} measurements for mode {needed}, but M is {points}. "
            "Choose a larger M, a smaller δ or a lower band."
        )
    return first, last


def fourier_probes(local: Probes, length: float, first: int, last: int) -> Probes:
    """The cosine and sine parts of modes `first` to `last` of the local measurements."""
    modes = np.arange(first, last + 1, dtype=np.float64)
    squared_wavenumbers = np.tile((2 * np.pi * modes / length) ** 2, 2)
    # Overlapping kernels pass less noise to short waves: the spectrum of their covariance says how much.
    pairs = local.covariance.tocoo()
    by_lag = np.bincount((pairs.row - pairs.col) % local.count, pairs.data, local.count) / local.count
    noise = np.tile(np.fft.rfft(by_lag).real[first : last + 1], 2)

    def read(frames: Array) -> tuple[Array, Array]:
        spectrum = np.fft.rfft(local.read(frames)[0], axis=1)[:, first : last + 1] * np.sqrt(2 / local.count)
        values = np.hstack([spectrum.real, spectrum.imag])
        return values, -squared_wavenumbers * values

    return Probes(
        read=read,
        places=np.tile(modes, 2),
        covariance=sparse.diags_array(noise, format="csr"),
        stiffness=sparse.diags_array(noise * squared_wavenumbers, format="csr"),
        roughness=float(noise @ squared_wavenumbers**2),
    )


def _aliasing(local: Probes, settings: SpectralSettings) -> list[Finding]:
    """Measurements that leave gaps between them mistake short, fast waves for long ones."""
    if settings.delta is None:
        sparse_measurements = local.stiffness.nnz < 3 * local.count
    else:
        sparse_measurements = local.covariance.sum() < 1.5 * local.covariance.trace()
    if not sparse_measurements:
        return []
    return [
        Finding(
            "aliased",
            Verdict.CAUTION,
            "The measurements leave gaps between them, so the spectral method mistakes short waves for long ones "
            "and comes out too high.",
            "Choose a larger M, so that the kernels overlap, or use the augmented MLE.",
        )
    ]
