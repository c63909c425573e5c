"""Diffusion with turnover: dx = −λ x dt + dW with λ = D q² + r, whose spectrum is 1 / (ω² + λ²)."""

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.mechanisms.mechanism import Mechanism, Terms


def _terms(rate: Array, fineness: Array) -> Terms:
    return [(rate, 1 / (2 * rate))]


DIFFUSION = Mechanism("diffusion", "Diffusion and turnover", _terms)
