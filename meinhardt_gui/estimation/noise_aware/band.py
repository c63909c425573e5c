"""The modes that a fit uses, scaled for the filter."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.noise_aware.survey import Coefficients, Survey

_MOST_MODES = 56
"""A wider band is sampled evenly, which bounds the time that a fit takes."""
_BY_MODE = ("modes", "coefficients", "levels", "power", "scales")


@dataclass(frozen=True, eq=False)
class Band:
    modes: NDArray[np.int64]
    coefficients: Coefficients
    """[mode, frame], each mode divided by its typical change between frames."""
    power: Array
    """The squares of those divisors, relative to the band's last mode."""
    levels: Array
    """The prior variance of each mode's steady part."""
    steps: Array
    scales: Array
    """[mode, frame]: the slow course of each mode's power, which follows bleaching and a changing outline."""
    blocks: NDArray[np.int64]
    drift: float

    @property
    def first(self) -> int:
        return int(self.modes[0])

    @property
    def last(self) -> int:
        return int(self.modes[-1])

    @property
    def duration(self) -> float:
        return float(self.steps.sum())

    def without(self, count: int) -> "Band":
        """The band less its `count` coarsest modes."""
        rest = slice(count, None)
        return replace(self, **{name: getattr(self, name)[rest] for name in _BY_MODE})


def make_band(survey: Survey, times: Array, first: int, last: int) -> Band:
    modes = np.unique(np.linspace(first, last, min(last - first + 1, _MOST_MODES)).round().astype(np.int64))
    coefficients = survey.coefficients[modes]
    turn = np.exp(1j * survey.drift * np.outer(modes, times))
    # What is fixed to the microscope, such as uneven light, is no part of a pattern that has turned away from it.
    turned = np.abs(survey.drift) * modes * times[-1] > 2 * np.pi
    coefficients = coefficients - (turned * _steady_part(coefficients))[:, None]
    still = coefficients / turn
    # Second differences, because the slow pattern can be far larger than the fluctuations on it.
    bends = np.abs(np.diff(still, 2, axis=1)) ** 2
    power = np.maximum(bends.mean(axis=1) / 6, 1e-300)
    bends /= 6 * power[:, None]
    count = len(times)
    # The usual block length for a sandwich estimate, the cube root of the count. An even number makes two halves.
    block_count = 2 * round(count ** (2 / 3) / 2)
    return Band(
        modes=modes,
        coefficients=coefficients / np.sqrt(power)[:, None],
        levels=10 * np.abs(_steady_part(still)) ** 2 / power,
        power=power / power[-1],
        steps=np.diff(times, prepend=times[0]),
        scales=_envelope(bends),
        blocks=np.arange(count) * block_count // count,
        drift=survey.drift,
    )


def _steady_part(coefficients: Coefficients) -> Coefficients:
    """Each mode's mean over time, or 0 where chance explains it.

    Setting every mean free would cut a notch in each mode's spectrum, and the fitted drift would then chase chance
    peaks with those notches, which raises D.
    """
    means = np.array([block.mean(axis=1) for block in np.array_split(coefficients, 8, axis=1)])
    mean = means.mean(axis=0)
    return np.where(np.abs(mean) ** 2 > 7 * means.var(axis=0, ddof=1) / len(means), mean, 0)


def _envelope(bends: Array) -> Array:
    """Power pooled over neighbouring modes and frames. It only weights the frames, so it need not be exact."""
    smooth = gaussian_filter(np.pad(bends, ((0, 0), (1, 1)), mode="edge"), (4, 6), mode="reflect", truncate=3)
    return np.maximum(smooth, 0.01)
