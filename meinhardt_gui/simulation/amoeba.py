"""The outline of a cell that protrudes and retracts at random, as a *Dictyostelium* amoeba does.

The outline is X(φ) = c + r(φ) exp(iφ), with r ∝ exp(Re Σ a_k exp(ikφ)) over k = 2 to 12. Since r is positive, it
cannot cross itself. The amplitude a_0 sets the perimeter, and a_1 the centre c. Each amplitude is the sum of a lasting
and a fleeting part, and each of those follows

    da/dt = w − γ_k a

with w an Ornstein-Uhlenbeck process of rate λ. So shape, size and place are all stationary. There is one such amoeba:
a contour length scales it in space, and an edge speed sets the pace of its clock. The constants are those with which
it has the statistics of real amoebae in `tests/benchmarks/crawling.py`.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array

Points = NDArray[np.complex128]
"""Places in the plane, as x + iy in µm."""

AMOEBA_SPEED = 0.3 / 40
"""A real amoeba's rms edge speed, in contour lengths a second. The times below are in seconds at this pace."""
FASTEST = 10 * AMOEBA_SPEED
"""At this, the cell still needs more than two of the solver's longest steps to change its shape a little."""
STRETCH = 0.25
"""The perimeter stays within this share of the contour length, so that one time step is stable throughout."""
CORNERS = 512
"""Over forty to the shortest wave, so that the polygon stands for the curve."""
ANGLES = 2 * np.pi * np.arange(CORNERS) / CORNERS
RAYS = np.exp(1j * ANGLES)

_MODES = np.arange(13)
_SHARES = np.array([0.06, 0.34, *(0.16 / (1 + (_MODES[2:] / 4) ** 2))])
"""How the edge speed's variance is shared among swelling, travel and lobes. This sets its correlation length."""
_RELAXATION = 1 / np.array([35.0, 70.0, *(50 / _MODES[2:] ** 2)])
"""γ_k. These set how far the perimeter varies, how far the cell roams, and how far it is from round."""
_FADING = 1 / np.array([[30.0], [0.45]])
"""λ. The edge speed of real cells has a part that lasts as long as a pseudopod, and one that is gone in a frame.
Neither may equal a γ_k, since `apparent_speed` divides by their difference."""
_LASTING = np.where(_MODES == 1, 0.27, 0.09)
"""The lasting part's share of each variance. Mostly it is the travel that lasts."""
_GAIN = 1.07
"""A lobed outline's normal is askew to its radius, and the radius is less than L / 2π. This makes up for both."""

_VARIANCES = np.array([_LASTING, 1 - _LASTING]) * _SHARES
# The variance of w that gives da/dt its share of an rms speed of 1.
_DRIVE = _VARIANCES / _VARIANCES.sum() * (_FADING + _RELAXATION) / _FADING


@dataclass(frozen=True, eq=False)
class Outline:
    """A closed curve, by its distance from `centre` at each of `ANGLES`."""

    centre: complex
    radii: Array

    @cached_property
    def corners(self) -> Points:
        """Once round, with the first repeated at the end."""
        corners = self.centre + self.radii * RAYS
        return np.append(corners, corners[0])

    @cached_property
    def arcs(self) -> Array:
        """The arc length up to each of `corners`. The last is the perimeter."""
        return np.append(0.0, np.abs(np.diff(self.corners)).cumsum())

    def towards(self, other: "Outline", share: float) -> "Outline":
        """The outline that is `share` of the way to `other`."""
        centre = self.centre + share * (other.centre - self.centre)
        return Outline(centre, self.radii + share * (other.radii - self.radii))


def pace(length: float, edge_speed: float) -> float:
    """How many times faster than a real amoeba this cell goes through its shapes."""
    return edge_speed / length / AMOEBA_SPEED


def wandering(length: float, edge_speed: float, interval: float, random: np.random.Generator) -> Iterator[Outline]:
    """Outlines `interval` apart, without end, of a cell that has been crawling for a long time already.

    The interval must be shorter than the fleeting part lasts.
    """

    def normals() -> Points:
        return random.standard_normal((*_DRIVE.shape, 2)).view(np.complex128)[..., 0]

    step = interval * pace(length, edge_speed)
    # In radii a second. A wave with unit variance in both its real and its imaginary part has a mean square of 1.
    spread = _GAIN * 2 * np.pi * AMOEBA_SPEED * np.sqrt(_DRIVE)
    drive = spread * normals()
    amplitudes = (drive + spread * np.sqrt(_FADING / _RELAXATION) * normals()) / (_FADING + _RELAXATION)
    fading, renewal = np.exp(-_FADING * step), spread * np.sqrt(-np.expm1(-2 * _FADING * step))
    relaxation, reach = np.exp(-_RELAXATION * step), -np.expm1(-_RELAXATION * step) / _RELAXATION
    while True:
        yield _outline(amplitudes.sum(axis=0), length)
        drive = fading * drive + renewal * normals()
        amplitudes = relaxation * amplitudes + reach * drive


def apparent_speed(length: float, edge_speed: float, frame_interval: float) -> float:
    """The rms edge speed that frames this far apart show, which miss the moves that are undone between them.

    It is √(2 (C(0) − C(t))) / t, where the amplitudes' autocovariance is
    C(t) = Σ var(w) (λ exp(−γt) − γ exp(−λt)) / (γ (λ² − γ²)).
    """
    lag = frame_interval * pace(length, edge_speed)
    if lag == 0:
        return 0.0
    lost = _RELAXATION * np.expm1(-_FADING * lag) - _FADING * np.expm1(-_RELAXATION * lag)
    change = 2 * np.sum(_DRIVE * lost / (_RELAXATION * (_FADING**2 - _RELAXATION**2)))
    return edge_speed * math.sqrt(max(change, 0)) / lag


def _outline(amplitudes: Points, length: float) -> Outline:
    lobes = np.fft.irfft(np.where(_MODES < 2, 0, amplitudes), CORNERS) * CORNERS / 2
    shape = Outline(0j, np.exp(lobes))
    perimeter = length * (1 + STRETCH * math.tanh(amplitudes[0].real / STRETCH))
    return Outline(amplitudes[1] * length / (2 * np.pi), shape.radii * perimeter / shape.arcs[-1])
