"""An activator x with an inhibitor y that is not seen, as in Meinhardt's model near a uniform state.

With dx = −(λx + b y) dt + dW and dy = (c x − H y) dt + σ dW′, where H = d + D_I q², g = b c and ν = b²σ², the spectrum
of x is (ω² + H² + ν) / |(iω + λ) (iω + H) + g|². The inhibitor keeps a mode stable even where λ is negative.
Meinhardt (1999), J Cell Sci 112, 2867-2874.
"""

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.analysis import Measurand
from meinhardt_gui.estimation.mechanisms.mechanism import Mechanism, OtherReading, Parameter, Terms

_TYPICAL_FINENESS = 1 / 3
"""The modes that say most about D lie about a third of the way up the band."""

DECAY = Measurand(
    "inhibitor_rate", "Inhibitor's decay rate", "1/{time}", "How fast the unseen inhibitor fades.", "log", "detail"
)
DIFFUSIVITY = Measurand(
    "inhibitor_diffusivity",
    "Inhibitor's diffusivity",
    "{length}²/{time}",
    "How fast the unseen inhibitor spreads.",
    "log",
    "detail",
)
COUPLING = Measurand(
    "inhibitor_coupling",
    "Coupling to the inhibitor",
    "1/{time}²",
    "How strongly the signal makes its inhibitor, times how strongly that suppresses it.",
    "log",
    "detail",
)
NOISE = Measurand(
    "inhibitor_noise",
    "Inhibitor's noise",
    "1/{time}²",
    "How strongly the inhibitor's own fluctuations drive the signal, beside the signal's own.",
    "log",
    "detail",
)


def _amplification(fineness: Array, decay: Array, diffusivity: Array, coupling: Array, *_: Array) -> Array:
    """Just under the most that the coarsest mode can bear, which is the smaller of H and g / H."""
    inhibitor = decay + diffusivity * fineness[0] ** 2
    return (inhibitor**-4 + (inhibitor / coupling) ** 4) ** -0.25


def _terms(rate: Array, fineness: Array, decay: Array, diffusivity: Array, coupling: Array, noise: Array) -> Terms:
    activator = rate - _amplification(fineness, decay, diffusivity, coupling)
    inhibitor = decay + diffusivity * fineness**2
    # A mode that would grow into a Turing pattern is held barely stable, which no recording then supports.
    total, product = activator + inhibitor, np.maximum(activator * inhibitor + coupling, 1e-3 * coupling)
    gap = np.sqrt(total**2 - 4 * product + 0j) + 1e-9
    fast = (total + gap) / 2
    slow = product / fast
    return [
        (root, (inhibitor**2 + noise - root**2) / (2 * root * total * gap) * sign)
        for root, sign in ((slow, 1), (fast, -1))
    ]


def _behind(rate: float, decay: float, diffusivity: float, coupling: float, noise: float) -> OtherReading:
    """Driven by y alone, x is just a probe that lags behind y, and the pattern then spreads with y's diffusivity."""
    inhibitor = decay + diffusivity * _TYPICAL_FINENESS**2
    share = noise / (noise + inhibitor**2 + rate * inhibitor + coupling)
    return OtherReading(unseen_share=share, unseen_diffusivity=diffusivity)


INHIBITOR = Mechanism(
    "inhibitor",
    "An unseen inhibitor",
    _terms,
    (
        Parameter(DECAY, 0.15, 1.5, (0.003, 5)),
        Parameter(DIFFUSIVITY, 4.0, 2.0, (0.02, 500), length_power=2),
        Parameter(COUPLING, 0.03, 1.5, (1e-4, 5), time_power=-2),
        Parameter(NOISE, 0.01, 2.0, (1e-5, 1), time_power=-2),
    ),
    ((0.12, 1.0, 0.04, 0.01), (0.15, 30.0, 0.04, 0.01)),
    _amplification,
    other_reading=_behind,
)
