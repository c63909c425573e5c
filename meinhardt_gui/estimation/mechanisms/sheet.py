"""Molecules in a sheet of membrane, which are lost out of the focal plane: c(τ) = exp(−λτ) / √(1 + ετ).

For a Gaussian section of standard deviation σ, ε = D / σ². The second factor is the mean of exp(−ε x² τ) over
x ~ N(0, ½), the wavenumbers across the section. Elson and Magde (1974), Biopolymers 13, 1-27.
"""

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.analysis import Measurand
from meinhardt_gui.estimation.mechanisms.mechanism import Mechanism, Parameter, Terms

# The midpoint rule in asinh x, which is good to 1% of the variance at every lag.
_STEPS = 0.65 * (np.arange(6) + 0.5)
_NODES = 0.15 * np.sinh(_STEPS)
_WEIGHTS = np.cosh(_STEPS) * np.exp(-(_NODES**2)) / (np.cosh(_STEPS) @ np.exp(-(_NODES**2)))

LOSS = Measurand(
    "focal_loss_rate",
    "Rate of loss from focus",
    "1/{time}",
    "How fast molecules diffuse out of the optical section: D over the square of its half-depth.",
    "log",
    "detail",
)


def _terms(rate: Array, fineness: Array, loss: Array) -> Terms:
    return [(rate + loss * node**2, np.full_like(rate, weight)) for node, weight in zip(_NODES, _WEIGHTS, strict=True)]


SHEET = Mechanism("sheet", "Loss out of the focal plane", _terms, (Parameter(LOSS, 0.5, 1.5, (0.01, 20)),), ((0.5,),))
