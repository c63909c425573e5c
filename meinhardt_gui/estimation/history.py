"""Each frame beside some of the frames before it, all as Fourier coefficients in that frame's own columns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.motion.carriage import Carriage
from meinhardt_gui.estimation.motion.carrying import Coefficients, carry


@dataclass(frozen=True, eq=False)
class History:
    coefficients: Coefficients
    """[mode, frame, slot] from mode 0. Slot 0 is the frame itself, and an empty slot holds 0."""
    lags: Array
    """[frame, slot]: how long before the frame, or NaN for an empty slot."""
    stretch: Coefficients | None
    """Laid out like `coefficients`: what the motion would have made of an even brightness."""


def history_of(
    coefficients: Coefficients, times: Array, offsets: Sequence[int], carriage: Carriage | None, last: int
) -> History:
    """Slot j holds the frame nearest to `offsets[j − 1]` usual steps earlier, for modes up to `last`."""
    sources = _sources(times, offsets)
    lags = np.where(sources >= 0, times[:, None] - times[sources], np.nan)
    found = coefficients[: last + 1, sources] * (sources >= 0)
    if carriage is None:
        return History(found, lags, None)
    stretch = np.zeros_like(found)
    found[:, :, 1:], stretch[:, :, 1:] = carry(coefficients, sources[:, 1:], carriage.slides, carriage.dilution, last)
    return History(found, lags, stretch)


def _sources(times: Array, offsets: Sequence[int]) -> NDArray[np.int64]:
    frames, usual = np.arange(len(times), dtype=np.int64), np.median(np.diff(times))
    columns = [frames]
    for offset in offsets:
        wanted = times - offset * usual
        nearest = np.ceil(np.interp(wanted, times, frames) - 0.5).astype(np.int64)
        columns.append(np.where(wanted < times[0] - usual / 2, -1, np.minimum(nearest, columns[-1] - 1)).clip(min=-1))
    return np.column_stack(columns)
