"""Whether films look like a recording, and in what they differ. The same test serves before a fit and after it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.studies.fitting.search import TOLERANCE
from meinhardt_gui.studies.fitting.summaries import Family, Summaries

CLEARLY_APART = 4.5
"""In standard deviations of the films. There are some 70 summaries, and their tails are heavier than normal."""


@dataclass(frozen=True, eq=False)
class Difference:
    family: Family
    plain: bool
    """Whether it is in the pattern that one sees, and large enough to see."""
    size: float
    """In standard deviations of the films, and negative if the recording lies below them."""

    @property
    def words(self) -> str:
        return self.family.more if self.size > 0 else self.family.less


def bands_of(films: Array) -> Array:
    """The 2.5%, 50% and 97.5% points of each summary, and how far out the wildest film lies in it."""
    bands = np.quantile(films, [0.025, 0.5, 0.975], axis=0)
    return np.vstack([bands, np.abs(_deviations(films, bands)).max(axis=0)])


def differences(summaries: Summaries, bands: Array) -> list[Difference]:
    """The plainest first."""
    observed, found = summaries.observed, []
    deviations = _deviations(observed, bands)
    beyond = np.maximum(observed - bands[2], bands[0] - observed)
    for family, part in summaries.slices.items():
        plain = bool(beyond[part].max() > family.visible)
        size = float(deviations[part][(beyond if plain else np.abs(deviations))[part].argmax()])
        if plain or abs(size) > max(CLEARLY_APART, bands[3, part].max()):
            found.append(Difference(family, plain, size))
    return sorted(found, key=lambda each: (not each.plain, not each.family.seen, 0 if each.plain else -abs(each.size)))


def in_words(found: Sequence[Difference], most: int = 3) -> str:
    """Such as "has sharper peaks and fluctuates more"."""
    plain = [each for each in found if each.plain]
    *others, last = [*dict.fromkeys(each.words for each in plain or found)][:most]
    return f"{', '.join(others)} and {last}" if others else last


def _deviations(values: Array, bands: Array) -> Array:
    low, middle, high = bands[:3]
    return (values - middle) / np.hypot(np.where(values > middle, high - middle, middle - low) / 1.96, TOLERANCE)
