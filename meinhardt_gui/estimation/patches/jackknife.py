"""The delete-a-block jackknife. Row 0 of an array of replicates is the whole recording, and row b leaves out block b.

se² = (B − 1) / B · Σ_b (θ_b − mean θ)², with Student's t on B − 1 degrees of freedom.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from meinhardt_gui.charts import Array

BLOCKS = 12
"""Few, so that each outlasts the patches, yet enough that t is only 12% above the normal quantile."""
SIGNIFICANT = 3.0
"""In standard errors, which chance passes in one cell of 80. What is seen does not depend on the user's level."""


def replicates(sums: NDArray[np.number]) -> np.ndarray:
    """From the sums over each block, along the first axis."""
    total = sums.sum(axis=0, keepdims=True)
    return np.concatenate([total, total - sums])


def error(values: NDArray[np.number]) -> Array:
    return np.asarray(np.sqrt((BLOCKS - 1) * values[1:].var(axis=0)))


def above_zero(values: Array, errors: float = SIGNIFICANT) -> bool:
    return bool(values[0] > errors * error(values))


def interval(values: Array, level: float, log: bool) -> tuple[float, float]:
    half = float(stdtrit(BLOCKS - 1, (1 + level) / 2) * error(np.log(values) if log else values))
    value = float(values[0])
    return (value * float(np.exp(-half)), value * float(np.exp(half))) if log else (value - half, value + half)
