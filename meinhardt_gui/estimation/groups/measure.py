"""One measure, such as D, summarised for each group and compared between groups."""

import operator
import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from meinhardt_gui.estimation.analysis import Measurand
from meinhardt_gui.estimation.groups.pooling import Contrast, Interval, Pooled, contrast, holm, pool

MOST_UNTESTED = 10


@dataclass(frozen=True)
class Scale:
    """What a value is counted in and how it was obtained. Values on different scales are never pooled."""

    unit: str
    basis: str
    positions: int | None = None
    """How many make up the contour, when lengths are counted in them."""


@dataclass(frozen=True)
class Observation:
    """One cell's value, which is positive on a log scale. An empty `group` is summarised, but not compared."""

    name: str
    group: str
    scale: Scale
    value: float
    interval: Interval | None = None
    error: float = 0.0
    """The standard error, on the measurand's scale."""
    caution: bool = False


@dataclass(frozen=True)
class GroupSummary:
    group: str
    label: str
    scale: Scale
    observations: tuple[Observation, ...]
    pooled: Pooled

    @property
    def values(self) -> list[float]:
        return [observation.value for observation in self.observations]

    @property
    def plain(self) -> tuple[float, float, float, float]:
        """Mean, median, lowest and highest."""
        return statistics.fmean(self.values), statistics.median(self.values), min(self.values), max(self.values)


@dataclass(frozen=True)
class Comparison:
    """`group` against `reference`. Without enough cells there is an effect, but no test."""

    group: GroupSummary
    reference: GroupSummary
    effect: float
    """The ratio of their means on a log scale, and otherwise the difference."""
    test: Contrast | None
    adjusted_p_value: float | None


@dataclass(frozen=True)
class Measure:
    measurand: Measurand
    level: float
    groups: tuple[str, ...]
    """Every group of the project, including those in which nothing was measured."""
    summaries: tuple[GroupSummary, ...]
    comparisons: tuple[Comparison, ...]
    caveats: tuple[str, ...] = ()
    """What to know before trusting these figures."""

    @property
    def name(self) -> str:
        return self.measurand.label

    @property
    def log(self) -> bool:
        return self.measurand.scale == "log"

    @cached_property
    def scales(self) -> tuple[Scale, ...]:
        """The one that most cells are on comes first."""
        cells = Counter(each.scale for summary in self.summaries for each in summary.observations)
        return tuple(scale for scale, _ in cells.most_common())

    @property
    def mean_name(self) -> str:
        """Values that have no errors of their own all weigh the same."""
        weighted = any(each.error for summary in self.summaries for each in summary.observations)
        return "random-effects mean" if weighted else "geometric mean" if self.log else "mean"

    def label(self, scale: Scale) -> str:
        """What sets this scale apart from the others."""
        unit = scale.unit + (f" at {scale.positions} positions" if scale.positions else "")
        return ", ".join(filter(None, [unit, scale.basis * (len({each.basis for each in self.scales}) > 1)]))

    @property
    def corrected(self) -> bool:
        """Whether there are several tests, and their p-values therefore adjusted."""
        return sum(comparison.test is not None for comparison in self.comparisons) > 1

    def on(self, scale: Scale) -> tuple[GroupSummary, ...]:
        return tuple(summary for summary in self.summaries if summary.scale == scale)


def summarise(
    measurand: Measurand, observations: Sequence[Observation], labels: dict[str, str], control: str | None, level: float
) -> Measure:
    """`labels` names the groups, in order. Each is compared with the `control`, or without one with every other."""
    log = measurand.scale == "log"
    sets: dict[tuple[str, Scale], list[Observation]] = {}
    order = {group: index for index, group in enumerate(labels)}
    for observation in sorted(observations, key=lambda observation: order[observation.group]):
        sets.setdefault((observation.group, observation.scale), []).append(observation)
    summaries = tuple(
        GroupSummary(
            group,
            labels[group],
            scale,
            tuple(members),
            pool([member.value for member in members], [member.error for member in members], level, log),
        )
        for (group, scale), members in sets.items()
    )
    return Measure(measurand, level, tuple(labels), summaries, _compare(summaries, control, level, log))


def _compare(summaries: Sequence[GroupSummary], control: str | None, level: float, log: bool) -> tuple[Comparison, ...]:
    named = sorted((summary for summary in summaries if summary.group), key=lambda summary: summary.group != control)
    pairs = [
        (group, reference)
        for reference, group in combinations(named, 2)
        if group.scale == reference.scale and control in (None, reference.group)
    ]
    if len(pairs) > MOST_UNTESTED:
        # Grouping by folder can give each cell a group of its own, and so thousands of ratios that have no test.
        pairs = [pair for pair in pairs if all(summary.pooled.count > 1 for summary in pair)]
    tests = [contrast(group.pooled, reference.pooled, level, log) for group, reference in pairs]
    effect = operator.truediv if log else operator.sub
    adjusted = iter(holm([test.p_value for test in tests if test]))
    return tuple(
        Comparison(
            group, reference, effect(group.pooled.mean, reference.pooled.mean), test, next(adjusted) if test else None
        )
        for (group, reference), test in zip(pairs, tests, strict=True)
    )
