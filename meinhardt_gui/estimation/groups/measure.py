"""One measure, such as D, summarised for each group and compared between groups."""

import math
import operator
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, islice

from meinhardt_gui.estimation.analysis import Measurand
from meinhardt_gui.estimation.fit import MechanismFit
from meinhardt_gui.estimation.groups.pooling import Contrast, Interval, Pooled, contrast, holm, pool, ratio_of_means
from meinhardt_gui.estimation.groups.profiles import SignedRoot, pool_roots, rules_out_zero

MOST_UNTESTED = 10


@dataclass(frozen=True)
class Scale:
    """What a value is counted in and how it was obtained. Values on different scales are never pooled."""

    unit: str
    basis: str
    positions: int | None = None
    """How many make up the contour, when lengths are counted in them."""
    mechanisms: frozenset[str] = frozenset()
    """The keys of those that were fitted to each cell."""
    probe: str = ""


@dataclass(frozen=True)
class Observation:
    """One cell's value. On a log scale only one with a `root` may be 0. An empty `group` is not compared."""

    name: str
    group: str
    scale: Scale
    value: float
    interval: Interval | None = None
    error: float = 0.0
    """The standard error, on the measurand's scale."""
    caution: bool = False
    mechanisms: tuple[MechanismFit, ...] = ()
    mechanism: str = ""
    """The name of the one that the value is under."""
    root: SignedRoot | None = None
    """Its likelihood under that mechanism, which is pooled in place of `value` and `error`."""
    cell_id: str = ""

    @property
    def upper_bound(self) -> float | None:
        """All that the cell shows, if it cannot rule out zero."""
        return self.interval[1] if self.root and self.interval and not self.interval[0] else None


@dataclass(frozen=True)
class GroupSummary:
    group: str
    label: str
    scale: Scale
    observations: tuple[Observation, ...]
    pooled: Pooled
    bounded: bool = False
    """Whether the cells together cannot rule out zero. They are then pooled on a linear scale, for a bound."""

    @property
    def upper_bound(self) -> float | None:
        if not self.bounded:
            return None
        return self.pooled.interval[1] if self.pooled.interval else self.observations[0].upper_bound

    @property
    def mechanism(self) -> str:
        return self.observations[0].mechanism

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
    effect: float | None
    """The ratio of their means on a log scale, and otherwise the difference. None if either has only a bound."""
    test: Contrast | None
    adjusted_p_value: float | None

    def direction(self, level: float) -> int:
        """1 if the group is significantly above the reference, −1 if below, and otherwise 0."""
        if self.test is None or self.adjusted_p_value is None or self.adjusted_p_value >= 1 - level:
            return 0
        return 1 if self.test.statistic > 0 else -1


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
        weighted = any(each.error or each.root for summary in self.summaries for each in summary.observations)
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
        GroupSummary(group, labels[group], scale, tuple(members), *_pooled(members, level, log))
        for (group, scale), members in sets.items()
    )
    return Measure(measurand, level, tuple(labels), summaries, _compare(summaries, control, level, log))


def _pooled(cells: Sequence[Observation], level: float, log: bool) -> tuple[Pooled, bool]:
    """Their mean, and whether it is only an upper bound."""
    roots = [cell.root for cell in cells if cell.root]
    if len(roots) < 2:
        pooled = pool([cell.value for cell in cells], [cell.error for cell in cells], level, log)
        return pooled, cells[0].upper_bound is not None
    if rules_out_zero(roots, level):
        return pool_roots(roots, level, log=True), False
    return _linear(cells, level), True


def _linear(cells: Sequence[Observation], level: float) -> Pooled:
    """A mean below zero is raised to zero with its upper end, so that chance cannot make the bound tight."""
    pooled = pool_roots([cell.root for cell in cells if cell.root], level, log=False)
    lift, high = max(-pooled.mean, 0.0), pooled.interval[1] if pooled.interval else math.inf
    return Pooled(pooled.count, pooled.mean + lift, (0.0, high + lift), pooled.error)


def _compare(summaries: Sequence[GroupSummary], control: str | None, level: float, log: bool) -> tuple[Comparison, ...]:
    named = sorted((summary for summary in summaries if summary.group), key=lambda summary: summary.group != control)

    def pairs_of(chosen: Sequence[GroupSummary]) -> Iterator[tuple[GroupSummary, GroupSummary]]:
        for reference, group in combinations(chosen, 2):
            if control in (None, reference.group) and group.scale == reference.scale:
                yield group, reference

    pairs = list(islice(pairs_of(named), MOST_UNTESTED + 1))
    if len(pairs) > MOST_UNTESTED:
        # Grouping by folder can give each cell a group of its own, and so thousands of ratios that have no test.
        pairs = list(pairs_of([summary for summary in named if summary.pooled.count > 1]))
    near_zero = {(each.group, each.scale): each for pair in pairs if _any_bounded(*pair) for each in pair}
    linear = {
        key: each.pooled if each.bounded or each.pooled.count < 2 else _linear(each.observations, level)
        for key, each in near_zero.items()
    }

    def test_of(group: GroupSummary, reference: GroupSummary) -> Contrast | None:
        if not _any_bounded(group, reference):
            return contrast(group.pooled, reference.pooled, level, log)
        test = ratio_of_means(linear[group.group, group.scale], linear[reference.group, reference.scale], level)
        if test is None:
            return None
        low, high = test.interval
        return replace(test, interval=(0.0 if group.bounded else low, math.inf if reference.bounded else high))

    def effect_of(group: GroupSummary, reference: GroupSummary) -> float | None:
        effect = operator.truediv if log else operator.sub
        return None if _any_bounded(group, reference) else effect(group.pooled.mean, reference.pooled.mean)

    tests = [test_of(*pair) for pair in pairs]
    adjusted = iter(holm([test.p_value for test in tests if test]))
    return tuple(
        Comparison(*pair, effect_of(*pair), test, next(adjusted) if test else None)
        for pair, test in zip(pairs, tests, strict=True)
    )


def _any_bounded(group: GroupSummary, reference: GroupSummary) -> bool:
    return group.bounded or reference.bounded
