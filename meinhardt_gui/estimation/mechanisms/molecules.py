"""Independent molecules that bind, diffuse and leave: c(τ) = exp(−λτ).

The rates are those of diffusion, but the drive is the molecules' own steps, so every mode is equally strong.
Elson and Magde (1974), Biopolymers 13, 1-27.
"""

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.mechanisms.mechanism import Mechanism, Terms


def _terms(rate: Array, fineness: Array) -> Terms:
    return [(rate, np.ones_like(rate))]


MOLECULES = Mechanism("molecules", "Independent molecules", _terms)
