"""The space-time autocorrelation as a chart, with time across and distance up, like the kymograph."""

import numpy as np
from scipy.interpolate import make_interp_spline

from meinhardt_gui.charts import Axis, Chart, Heatmap
from meinhardt_gui.estimation.patches.correlogram import Correlogram
from meinhardt_gui.estimation.patches.travel import Travel
from meinhardt_gui.recording import Recording

_LAGS, _DISTANCES = 61, 81
_SIZES_SHOWN = 3.0
"""Each way, which takes in a patch's neighbours."""


def autocorrelation_chart(
    correlogram: Correlogram, travel: Travel, size: float, longest: float, recording: Recording
) -> Chart:
    """`size` is in radians, and `longest` is the lag in frames up to which there is something to see."""
    longest, speed = min(longest, correlogram.lags[-1]), travel.speeds[0] * travel.seen
    furthest = min(max(_SIZES_SHOWN * size, speed * longest + size), np.pi)
    lags, distances = np.linspace(0, longest, _LAGS), np.linspace(-furthest, furthest, _DISTANCES)
    values = make_interp_spline(correlogram.lags, correlogram.profiles(distances), k=1)(lags)

    length, step = recording.length / (2 * np.pi), recording.time_step
    half, edge = lags[1] / 2, furthest * _DISTANCES / (_DISTANCES - 1) * length
    return Chart(
        "autocorrelation",
        "Space-time autocorrelation",
        Axis("Time lag", recording.time_unit),
        Axis("Distance", recording.length_unit),
        heatmap=Heatmap(
            "Correlation",
            values.round(3),
            (float(-half * step), float((longest + half) * step)),
            (float(-edge), float(edge)),
            diverging=True,
        ),
        caption="How alike the fluctuations are at two places and times. A sloping ridge is travel, and a V both ways.",
    )
