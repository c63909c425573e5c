"""Times and positions that were even until they were written with too few digits."""

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.tables.headings import Heading, Role

_FEWEST = 8
_MOST_GAPS = 0.05
# With fewer double steps than this share, a missing frame now and then is the likelier story.
_DOUBLE_STEPS = 0.15


def unrounded(labels: Array, heading: Heading, noun: str, draft: Draft) -> Array:
    """The even steps that rising `labels` are a rounding of, or else the labels themselves.

    Steps of 0.16 written as 0, 0.2, 0.3, 0.5 would otherwise pass for steps of 0.1 with gaps.
    """
    if len(labels) < _FEWEST or not (digit := _last_digit(labels)):
        return labels
    steps = np.rint(np.diff(labels) / digit)
    usual = steps <= steps.min() + 1
    if np.ptp(steps[usual]) == 0 or usual.mean() < 1 - _MOST_GAPS:
        return labels
    order = np.cumsum([0, *np.where(usual, 1, np.rint(steps / steps[usual].mean()))])
    step, start = np.polyfit(order, labels - labels[0], 1)
    even = labels[0] + start + step * order
    if np.ptp(labels - even) > 1.3 * digit:
        return labels
    told = f"The {noun}s are rounded to {digit:g}, and were read as even steps of {step:.4g}."
    if steps.min() >= 2:
        draft.notes.append(told)
        return even
    counts = digit == 1 and not heading.unit and heading.role not in (Role.TIME, Role.POSITION, Role.ANGLE)
    if counts or (steps == 2).sum() < max(_DOUBLE_STEPS * len(steps), 5):
        return labels
    draft.warnings.append(f"{told} If the longer steps are gaps, give each a line of its own with no values.")
    return even


def _last_digit(labels: Array) -> float:
    """Of the last labels, since a fixed number of significant digits leaves those the fewest decimals."""
    last = labels[-10:]
    for decimals in range(5):
        if np.abs(last - last.round(decimals)).max() < 1e-6:
            return 10.0**-decimals
    return 0.0
