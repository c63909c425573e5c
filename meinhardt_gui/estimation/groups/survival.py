"""Times to repolarisation by group, in which cells that were not seen to repolarise are censored.

The curves are Kaplan and Meier's, with Greenwood's variance on the log(−log) scale. A median's interval holds the times
at which that band includes one half. Groups are compared by the log-rank test.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from meinhardt_gui.charts import Array, Axis, Chart, Entry, Series, Table
from meinhardt_gui.estimation.groups.account import Account
from meinhardt_gui.estimation.groups.pooling import holm, normal_quantile
from meinhardt_gui.estimation.groups.tables import significance
from meinhardt_gui.formatting import counted, number, p_value, percent

FEWEST_EVENTS = 5
"""With fewer in the two groups together, the test's chi-squared distribution is a poor guide."""
REFERENCES = (
    "Kaplan EL, Meier P (1958). Nonparametric estimation from incomplete observations. J Am Stat Assoc 53, 457-481.",
    "Peto R, Peto J (1972). Asymptotically efficient rank invariant test procedures. J R Stat Soc A 135, 185-207.",
)


@dataclass(frozen=True, eq=False)
class Survival:
    """One group. Each cell has a time, at which it repolarised or was last followed."""

    group: str
    label: str
    times: Array
    repolarised: np.ndarray
    level: float

    @cached_property
    def event_times(self) -> Array:
        return np.unique(self.times[self.repolarised])

    def at_risk(self, times: Array) -> Array:
        return np.asarray((self.times >= times[:, None]).sum(axis=1), dtype=np.float64)

    def events(self, times: Array) -> Array:
        return np.asarray((self.times[self.repolarised] == times[:, None]).sum(axis=1), dtype=np.float64)

    @cached_property
    def curves(self) -> Array:
        """The share that has not yet repolarised after each of `event_times`, and the low and high end of its band."""
        risk, events = self.at_risk(self.event_times), self.events(self.event_times)
        share = np.cumprod(1 - events / risk)
        with np.errstate(divide="ignore", invalid="ignore"):
            reach = normal_quantile(self.level) * np.sqrt(np.cumsum(events / risk / (risk - events))) / -np.log(share)
            low, high = share ** np.exp(reach), share ** np.exp(-reach)
        # Where none is left the variance has no value, and the binomial limit for so many cells stands in.
        limit = 1 - ((1 - self.level) / 2) ** (1 / max(self.repolarised.sum(), 1))
        return np.array([share, np.where(share > 0, low, 0), np.where(share > 0, high, limit)])

    @property
    def medians(self) -> list[float | None]:
        """The median and the ends of its interval. None lies beyond the recordings."""

        def reached(curve: Array) -> float | None:
            ends = [self.event_times[curve <= 0.5 + tolerance][:1] for tolerance in (1e-9, -1e-9)]
            return float(np.concatenate(ends).mean()) if len(ends[0]) else None

        return [reached(curve) for curve in self.curves]


def log_rank(first: Survival, second: Survival) -> tuple[float, float] | None:
    """The standardised excess of repolarisations in the first group, and its two-sided p. None with too few."""
    times = np.union1d(first.event_times, second.event_times)
    risk, events = first.at_risk(times) + second.at_risk(times), first.events(times) + second.events(times)
    share = first.at_risk(times) / risk
    variance = float((events * share * (1 - share) * (risk - events) / np.maximum(risk - 1, 1)).sum())
    if events.sum() < FEWEST_EVENTS or variance <= 0 or min(len(first.times), len(second.times)) < 2:
        return None
    score = float((first.events(times) - events * share).sum()) / math.sqrt(variance)
    return score, math.erfc(abs(score) / math.sqrt(2))


def survival_account(name: str, unit: str, groups: Sequence[Survival], control: str | None) -> Account:
    """`name` is that of the time. Each group is compared with the `control`, or without one with every other."""
    named = sorted(
        (each for each in groups if each.group and len(each.times) > 1), key=lambda each: each.group != control
    )
    pairs = [(group, reference) for reference, group in combinations(named, 2) if control in (None, reference.group)]
    tests = {pair: test for pair in pairs if (test := log_rank(*pair))}
    adjusted = dict(zip(tests, holm([p for _, p in tests.values()]), strict=True))
    level, several = groups[0].level, len(tests) > 1

    def sentence(group: Survival, reference: Survival) -> str:
        if (group, reference) not in tests:
            return f"{group.label} and {reference.label} have too few repolarisations for a test."
        p, sooner = adjusted[group, reference], tests[group, reference][0] > 0
        found = (
            f"{name} is {'shorter' if sooner else 'longer'} in" if p < 1 - level else f"{name} is not seen to differ in"
        )
        relation = "than in" if p < 1 - level else "from that in"
        test = f"log-rank test, {'Holm-adjusted ' * several}{p_value(p)}"
        return f"{found} {group.label} {relation} {reference.label} ({test}). {significance(p, level)}"

    rows: list[tuple[Entry, ...]] = [
        (pair[0].label, pair[1].label, score**2, p, *[adjusted[pair]] * several) for pair, (score, p) in tests.items()
    ]
    comparison = Table(f"{name}: log-rank tests", ("Group", "Against", "χ²", "p", *["p (Holm)"] * several), tuple(rows))
    return Account(
        tuple(sentence(*pair) for pair in sorted(pairs, key=lambda pair: adjusted.get(pair, 2))),
        tuple(_summary(each, unit) for each in groups),
        charts=(_chart(name, unit, groups),),
        tables=(_table(name, unit, groups), *[comparison] * bool(rows)),
        methods="Times to repolarisation were summarised by Kaplan-Meier curves (Kaplan and Meier 1958), with cells "
        "that were not seen to repolarise censored at the end of their recording."
        + " Groups were compared by the log-rank test (Peto and Peto 1972)."
        * bool(tests),
        references=REFERENCES[: 1 + bool(tests)],
    )


def _summary(group: Survival, unit: str) -> str:
    median, low, high = group.medians
    count = f"{group.label}: {group.repolarised.sum()} of {counted(len(group.times), 'cell')} repolarised"
    if median is None:
        return f"{count}, too few for a median."
    if len(group.times) < 2:
        return f"{count}, after {number(median, unit)}."
    ends = f"{number(low)} to {number(high)}" if high is not None else f"from {number(low)} up"
    return f"{count}, with a median of {number(median, unit)} ({percent(group.level)} interval {ends})."


def _table(name: str, unit: str, groups: Sequence[Survival]) -> Table:
    level = percent(groups[0].level)
    times = (f"{heading} ({unit})" for heading in ("Median", f"{level} low", f"{level} high"))
    rows = tuple(
        (each.label, len(each.times), int(each.repolarised.sum()), int((~each.repolarised).sum()), *each.medians)
        for each in groups
    )
    caption = "Kaplan-Meier medians. A figure that is missing lies beyond the end of the recordings."
    return Table(f"{name} by group", ("Group", "Cells", "Repolarised", "Censored", *times), rows, caption)


def _chart(name: str, unit: str, groups: Sequence[Survival]) -> Chart:
    series = []
    for colour, group in enumerate(groups):
        corners = np.repeat([0, *group.event_times, group.times.max()], 2)[1:-1]
        steps = 100 * (1 - np.column_stack([np.ones(3), group.curves]))
        done, high, low = np.repeat(steps, 2, axis=1)
        series.append(Series(group.label, corners, done, y_interval=(low, high), colour=colour))
        ended = group.times[~group.repolarised]
        heights = steps[0, np.searchsorted(group.event_times, ended, side="right")]
        series.append(Series("", ended, heights, "open points", colour=colour))
    return Chart(
        "survival",
        f"{name} by group",
        Axis("Time after the stimulus", unit),
        Axis("Cells that have repolarised", "%", limits=(-3, 103)),
        tuple(series),
        caption=f"Kaplan-Meier curves with {percent(groups[0].level)} bands. An open dot is a cell whose recording "
        "ended before it repolarised.",
    )
