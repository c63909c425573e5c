"""What a mechanism declares: its further parameters, and the autocovariance that it gives one Fourier mode.

That is a sum of exponentials, c(τ) = Re Σ_m w_m exp(−ρ_m τ), for a drive of unit strength. Time is in frames.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.analysis import Measurand

Terms = list[tuple[np.ndarray, np.ndarray]]
"""Pairs of rate ρ and weight w, real or complex, each shaped like the rates that they came from."""


@dataclass(frozen=True)
class Parameter:
    """A positive number with a log-normal prior. It is counted in frames, and in radians of the band's finest mode."""

    measurand: Measurand
    typical: float
    spread: float
    """The prior's standard deviation, in its logarithm."""
    limits: tuple[float, float]
    length_power: int = 0
    time_power: int = -1


@dataclass(frozen=True)
class OtherReading:
    """What else would look the same as a fit, and imply another D."""

    mimicked: float = 0.0
    """The D that a slightly different mechanism would mimic without diffusion."""
    unseen_share: float = 0.0
    """The share of the fluctuations that something unseen makes."""
    unseen_diffusivity: float = 0.0


@dataclass(frozen=True, eq=False)
class Mechanism:
    key: str
    name: str
    terms: Callable[..., Terms]
    """From each mode's rate, its wavenumber over that of the finest mode, and the values of `parameters`."""
    parameters: tuple[Parameter, ...] = ()
    starts: tuple[tuple[float, ...], ...] = ((),)
    """Values of `parameters` to climb from, one set for each peak that the likelihood may have."""
    amplification: Callable[..., Array | float] = lambda *_: 0.0
    """How far λ = D q² + r lies below the rates that `terms` is given, which are always positive."""
    other_reading: Callable[..., OtherReading] = lambda *_: OtherReading()
    """From a typical rate and `parameters`."""
