"""Which mechanism an experiment's cells favour together, and what its groups come to under each.

Cells are independent, so their log evidence adds. It is added over all groups, since groups that were each estimated
under a mechanism of their own could differ for that reason alone.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from meinhardt_gui.estimation.analysis import DIFFUSIVITY
from meinhardt_gui.estimation.fit import RULED_OUT
from meinhardt_gui.estimation.groups.measure import Comparison, GroupSummary, Measure, Observation, Scale, summarise
from meinhardt_gui.estimation.groups.profiles import UNINFORMATIVE, signed_root
from meinhardt_gui.estimation.mechanisms.catalogue import MECHANISMS

CLEARLY_BETTER = -math.log(RULED_OUT)
"""In log evidence: odds of 20 to 1."""
_PARAMETERS = {mechanism.key: len(mechanism.parameters) for mechanism in MECHANISMS}


@dataclass(frozen=True)
class Support:
    """What some cells together say of one mechanism."""

    key: str
    name: str
    log_evidence: float
    """Below that of the best."""
    ruled_out: bool
    free_drives: int
    """How many of the cells need a free drive under it."""


@dataclass(frozen=True)
class Outcome:
    """The groups on one scale, under one assumption about their mechanism."""

    summaries: tuple[GroupSummary, ...]
    comparisons: tuple[Comparison, ...]


@dataclass(frozen=True)
class Weighing:
    """The mechanisms, as the cells on one scale see them."""

    scale: Scale
    supports: tuple[Support, ...]
    """The leading one, and then the others from the strongest down."""
    outcomes: dict[str, Outcome]
    """By the mechanism's key."""
    separately: Outcome | None
    """With each group under its own mechanism, if a group rules out the leading one."""

    @property
    def leading(self) -> Support:
        return self.supports[0]

    @property
    def rivals(self) -> tuple[Support, ...]:
        """The others that are not ruled out."""
        return tuple(each for each in self.supports[1:] if not each.ruled_out)

    @property
    def count(self) -> int:
        return sum(summary.pooled.count for summary in self.outcomes[self.leading.key].summaries)


def supports(cells: Sequence[Observation]) -> tuple[Support, ...]:
    """The leading mechanism first: of those that no other is clearly better than, the one with fewest parameters.

    A mechanism is ruled out only if the best stays clearly better without the one cell that speaks most for it.
    """
    names = {fit.key: fit.name for fit in cells[0].mechanisms}
    fits = [{fit.key: fit for fit in cell.mechanisms} for cell in cells]
    evidence = np.array([[own[key].log_evidence for key in names] for own in fits])
    gaps = evidence - evidence[:, [evidence.sum(axis=0).argmax()]]
    totals = gaps.sum(axis=0)
    without_one = totals - gaps.min(axis=0) * (len(cells) > 1)
    found = [
        Support(key, name, float(total), bool(rest < -CLEARLY_BETTER), sum(not own[key].white_drive for own in fits))
        for (key, name), total, rest in zip(names.items(), totals, without_one, strict=True)
    ]
    found.sort(key=lambda each: -each.log_evidence)
    close = (each for each in found if each.log_evidence > -CLEARLY_BETTER)
    leading = min(close, key=lambda each: _PARAMETERS.get(each.key, math.inf))
    return leading, *(each for each in found if each is not leading)


def summarise_diffusivity(
    cells: Sequence[Observation], labels: dict[str, str], control: str | None, level: float
) -> tuple[Measure, tuple[Weighing, ...]]:
    """D under each scale's leading mechanism, with intervals that span its rivals. Other cells stay as they are."""
    by_scale: dict[Scale, list[Observation]] = {}
    for cell in cells:
        if cell.mechanisms:
            by_scale.setdefault(cell.scale, []).append(cell)
    weighed = {scale: supports(members) for scale, members in by_scale.items()}

    def measure(key_of: Callable[[Observation], str]) -> Measure:
        chosen = [_under(cell, key_of(cell)) if cell.mechanisms else cell for cell in cells]
        return summarise(DIFFUSIVITY, chosen, labels, control, level)

    leading = measure(lambda cell: weighed[cell.scale][0].key)

    def outcome(scale: Scale, keys: dict[str, str]) -> Outcome:
        """Other scales stay as they are, since Holm's correction counts their tests too."""
        found = leading
        if set(keys.values()) != {weighed[scale][0].key}:
            found = measure(lambda cell: keys[cell.group] if cell.scale == scale else weighed[cell.scale][0].key)
        return Outcome(found.on(scale), tuple(each for each in found.comparisons if each.group.scale == scale))

    weighings = []
    for scale in (scale for scale in leading.scales if scale in weighed):
        own = {each.group: _preferred(each, weighed[scale][0].key) for each in leading.on(scale)}
        outcomes = {each.key: outcome(scale, dict.fromkeys(own, each.key)) for each in weighed[scale]}
        separately = outcome(scale, own) if len(set(own.values())) > 1 else None
        weighings.append(Weighing(scale, weighed[scale], outcomes, separately))
    return replace(leading, summaries=tuple(_spanning(each, weighings) for each in leading.summaries)), tuple(weighings)


def _under(cell: Observation, key: str) -> Observation:
    fit = next(fit for fit in cell.mechanisms if fit.key == key)
    if math.isinf(fit.diffusivity):
        return replace(cell, interval=(0.0, math.inf), root=UNINFORMATIVE, mechanism=fit.name)
    return replace(
        cell, value=fit.diffusivity, interval=fit.interval, root=signed_root(fit.profile), mechanism=fit.name
    )


def _preferred(summary: GroupSummary, leading: str) -> str:
    """The group's own mechanism if it rules out the leading one, and otherwise that."""
    if not summary.group or summary.pooled.count < 2:
        return leading
    own = supports(summary.observations)
    return own[0].key if any(each.key == leading and each.ruled_out for each in own) else leading


def _spanning(summary: GroupSummary, weighings: Sequence[Weighing]) -> GroupSummary:
    rivals = (each.outcomes[rival.key] for each in weighings if each.scale == summary.scale for rival in each.rivals)
    alike = [summary, *(each for outcome in rivals for each in outcome.summaries if each.group == summary.group)]
    intervals = [each.pooled.interval for each in alike if each.pooled.interval]
    if not summary.pooled.interval:
        return summary
    interval = min(low for low, _ in intervals), max(high for _, high in intervals)
    return replace(summary, pooled=replace(summary.pooled, interval=interval))
