"""Whether the patches travel: the slope of the ridge, or of the two ridges, in the space-time autocorrelation.

Patches with the speed v, a share (1 + b) / 2 of them towards higher positions, give mode k the correlation

    r_k(τ) = e_k(τ) (cos θ − i b sin θ),    θ = k v τ,

with an envelope e ≥ 0 that is not known. Whatever it is, Σ w Re(r exp(iθ)) is greatest at the true velocity of one-way
travel, and Σ w Re(r) sign(cos θ) at the true speed for any b. Both are greatest at 0 for patches that stand or diffuse.
"""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.patches.correlogram import Correlogram
from meinhardt_gui.estimation.patches.curves import summit
from meinhardt_gui.estimation.patches.jackknife import above_zero

_STEPS = 100
"""Speeds tried each way. The faster ones are some 5% apart, and a ridge is several times as wide."""
_FASTEST = 1.5
"""In patch sizes a frame. A patch that goes further cannot be told from its neighbour."""
_NEGLIGIBLE = 0.02
"""Of the greatest weight."""
_ROUNDING = 0.3
"""sign(cos θ) is rounded off over this much of cos θ, since the jackknife needs a smooth function."""
_LEAST_TRAVEL = 0.1
"""Of its size, while a patch lasts. Small errors in the outlines can shift it by less."""
_SUGGESTIVE = 2.0
"""The standard errors at which a usual interval leaves out zero."""
_ONE_WAY = 0.7
"""The balance b above which travel counts as one way: at most 15% of the patches go the other."""


class Way(Enum):
    NONE = "no travel"
    ONE = "one way"
    BOTH = "both ways"
    UNCLEAR = "two ridges that an oscillation or chance may have made"


@dataclass(frozen=True, eq=False)
class Travel:
    velocities: Array
    """Replicates, in radians a frame. They are speeds if the travel is both ways."""
    way: Way

    @property
    def speeds(self) -> Array:
        return np.asarray(self.velocities * np.sign(self.velocities[0]))

    @property
    def seen(self) -> bool:
        return self.way in (Way.ONE, Way.BOTH)


def travel_of(correlogram: Correlogram, size: float, duration: float) -> Travel:
    """`size` and `duration` say roughly how wide the ridge is and how long it lasts, and only set the weights w."""
    correlations = correlogram.covariances[:, 1:, 1:] / np.maximum(correlogram.variances[1:, None], 1e-300)
    lags = correlogram.lags[1:]
    weights = np.outer(np.abs(correlations[0, :, 0]) ** 2, np.exp(-lags / duration)) * (correlations[0] != 0)
    mode, lag = np.nonzero(weights >= _NEGLIGIBLE * weights.max())
    weighted = correlations[:, mode, lag] * weights[mode, lag] * np.diff(correlogram.lags)[lag]
    slow = size / duration / 4
    speeds = slow * np.sinh(np.linspace(0, np.arcsinh(_FASTEST * size / slow), _STEPS))
    turns = (mode + 1) * lags[lag]
    cosines, sines = np.cos(np.outer(turns, speeds)), np.sin(np.outer(turns, speeds))

    either_way = weighted.real @ _sign(cosines)
    best = int(either_way[0].argmax())
    whole = weighted.real @ (np.sign(cosines[:, best]) * sines[:, best] ** 2)
    net = weighted.imag @ (np.abs(cosines[:, best]) * sines[:, best])
    balanced = abs(net[0]) < _ONE_WAY * whole[0] and above_zero(whole - np.sign(net[0]) * net)
    if balanced and above_zero(either_way[:, best] - either_way[:, 0]):
        # An oscillation also turns the sign of a mode, but of all modes at the same lag.
        in_place = weighted.real @ _sign(np.cos(np.outer(lags, speeds / speeds[-1] * np.pi / 2)))[lag]
        if above_zero(either_way[:, best] - in_place[:, in_place[0].argmax()]):
            return Travel(summit(speeds, either_way, best), Way.BOTH)
        return Travel(np.zeros(len(net)), Way.UNCLEAR)

    even, odd = weighted.real @ cosines, weighted.imag @ sines
    one_way = np.hstack([(even + odd)[:, :0:-1], even - odd])
    top = int(one_way[0].argmax())
    velocities, step = summit(np.r_[-speeds[:0:-1], speeds], one_way, top), abs(top - _STEPS + 1)
    sign = np.sign(velocities[0])
    if above_zero(-sign * odd[:, step]) and above_zero(sign * velocities):
        return Travel(velocities, Way.ONE if speeds[step] * duration > _LEAST_TRAVEL * size else Way.NONE)
    # Only the odd part knows of a direction. The even part alone can hold the summit firmly away from 0.
    misleading = above_zero(sign * velocities, _SUGGESTIVE) and not above_zero(-sign * odd[:, step], _SUGGESTIVE)
    return Travel(velocities, Way.UNCLEAR if misleading else Way.NONE)


def _sign(cosines: Array) -> Array:
    return np.asarray(np.tanh(cosines / _ROUNDING))
