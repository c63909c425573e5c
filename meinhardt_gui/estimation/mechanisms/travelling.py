"""Patches that travel both ways at the speed v, brightening and fading as they go.

The autocovariance is that of `lag.py` times cos(v q τ), so its spectrum is shifted to ω ± v q.
"""

from dataclasses import replace

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.analysis import Measurand
from meinhardt_gui.estimation.mechanisms.lag import LAG, lagged
from meinhardt_gui.estimation.mechanisms.mechanism import Mechanism, OtherReading, Parameter, Terms

_SPEED_SPREAD = 0.2
"""The share by which the patches' speeds may differ without the fit noticing."""

SPEED = Measurand(
    "wave_speed",
    "Speed of the waves",
    "{length}/{time}",
    "How fast the fitted patches travel, as many one way round the cell as the other.",
    "log",
    "detail",
)


def _terms(rate: Array, fineness: Array, speed: Array, lag: Array) -> Terms:
    return [(decay + 1j * speed * fineness, weight) for decay, weight in lagged(rate, fineness, lag)]


def _mimicry(rate: float, speed: float, lag: float) -> OtherReading:
    """Speeds that differ by σ blur the pattern as exp(−σ² q² τ² / 2), which over a lifetime looks like diffusion."""
    return OtherReading(mimicked=(_SPEED_SPREAD * speed) ** 2 * (1 / rate + lag) / 2)


TRAVELLING = Mechanism(
    "travelling",
    "Patches that travel both ways",
    _terms,
    (Parameter(SPEED, 0.7, 1.2, (0.02, 12), length_power=1), replace(LAG.parameters[0], limits=(0.05, 30))),
    ((0.4, 2.0), (1.5, 0.3)),
    other_reading=_mimicry,
)
