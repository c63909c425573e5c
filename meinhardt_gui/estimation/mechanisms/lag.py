"""Diffusion seen through a probe that lags by τ, or driven by events that last that long.

Either way the spectrum is 1 / ((ω² + λ²) (1 + ω²τ²)).
"""

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.analysis import Measurand
from meinhardt_gui.estimation.mechanisms.mechanism import Mechanism, Parameter, Terms

RESPONSE_TIME = Measurand(
    "response_time",
    "Response time",
    "{time}",
    "The signal changes more smoothly than diffusion alone allows, as when a probe takes this long to bind.",
    "log",
    "detail",
)


def lagged(rate: Array, fineness: Array, lag: Array) -> Terms:
    # Two filters in a row give two exponentials, whose sizes diverge as the rates meet. Their sum is even in the
    # gap between the rates, so holding that gap just open changes it by a part in ten thousand.
    both = rate + 1 / lag
    gap = np.hypot(rate - 1 / lag, 0.02 * rate / lag / both)
    slow, fast, size = (both - gap) / 2, (both + gap) / 2, 1 / (2 * both * gap * lag**2)
    return [(slow, size / slow), (fast, -size / fast)]


# A lag under a quarter of a frame cannot be told from a longer exposure.
LAG = Mechanism(
    "lag",
    "A lag or a smooth drive",
    lagged,
    (Parameter(RESPONSE_TIME, 1.5, 1.2, (0.25, 30), time_power=1),),
    ((0.8,), (3.0,)),
)
