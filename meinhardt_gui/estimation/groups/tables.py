"""A measure's summaries and comparisons, as tables and as sentences."""

import math
from collections.abc import Iterator, Sequence

from meinhardt_gui.charts import Entry, Table
from meinhardt_gui.estimation.groups.measure import Comparison, GroupSummary, Measure
from meinhardt_gui.formatting import counted, number, p_value, percent, span

NO_INTERVAL = (None, None)
WIDEST_SPREAD = 100
MANY_QUANTITIES = (
    "Each quantity is tested on its own. Among many, some will differ by chance, so name the one that matters "
    "beforehand."
)


def tables_of(measure: Measure, caption: str) -> tuple[Table, ...]:
    """The summary and the comparisons, if they have rows."""
    return tuple(table for table in (_summary_table(measure, caption), _comparison_table(measure)) if table.rows)


def overview_table(measures: Sequence[Measure]) -> Table:
    """Several measures in few rows: each group's mean, and then how the groups differ."""
    rows: list[tuple[Entry, ...]] = []
    for measure in measures:
        for summary in measure.summaries:
            pooled, unit = summary.pooled, measure.label(summary.scale)
            rows.append((measure.name, summary.label, pooled.count, pooled.mean, span(pooled.interval), unit, None))
        for each in measure.comparisons:
            groups = f"{each.group.label} {'/' if measure.log else '−'} {each.reference.label}"
            interval, unit = span(each.test.interval if each.test else None), measure.label(each.group.scale)
            unit = "ratio" + _basis(measure, each.group) if measure.log else unit
            rows.append((measure.name, groups, None, each.effect, interval, unit, each.adjusted_p_value))
    level = percent(measures[0].level) if measures else ""
    columns = "Quantity", "Group", "Cells", "Mean", f"{level} interval", "Unit", "p"
    return Table("Further quantities by group", columns, tuple(rows), MANY_QUANTITIES)


def _summary_table(measure: Measure, caption: str) -> Table:
    unit, scale_column = _unit(measure), _scale_column(measure)
    level = percent(measure.level)
    # The plain mean needs no column of its own where it is the one that the interval belongs to.
    plain = slice(measure.mean_name == "mean", None)
    others = ("Mean", "Median", "Lowest", "Highest")[plain]
    columns = (measure.mean_name.capitalize(), f"{level} low", f"{level} high", *others)
    return Table(
        f"{measure.name} by group",
        (
            "Group",
            *scale_column,
            "Cells",
            *(column + unit for column in columns),
            "Spread (×/÷)" if measure.log else f"Spread{unit}",
        ),
        tuple(
            (
                summary.label,
                *_scale_entry(measure, summary),
                summary.pooled.count,
                None if summary.bounded else summary.pooled.mean,
                *((0.0, summary.upper_bound) if summary.bounded else summary.pooled.interval or NO_INTERVAL),
                *list(summary.plain)[plain],
                summary.pooled.spread,
            )
            for scale in measure.scales
            for summary in measure.on(scale)
        ),
        caption
        + " A group with no mean has only an upper bound." * any(each.bounded for each in measure.summaries)
        + under_mechanism(measure.summaries),
    )


def _comparison_table(measure: Measure) -> Table:
    level = percent(measure.level)
    adjusted = ("p (Holm)",) if measure.corrected else ()
    rows: list[tuple[Entry, ...]] = []
    for comparison in measure.comparisons:
        test = comparison.test
        figures = (*test.interval, test.statistic, test.degrees_of_freedom, test.p_value) if test else (None,) * 5
        names = comparison.group.label, comparison.reference.label, *_scale_entry(measure, comparison.group)
        rows.append((*names, comparison.effect, *figures, *(comparison.adjusted_p_value for _ in adjusted)))
    effect, where = ("ratio", " on the log scale") if measure.log else ("difference", "")
    caption = f"The {effect} of {measure.mean_name}s, and Welch's two-sided t test{where}, the cell being the unit."
    caption += under_mechanism([each.group for each in measure.comparisons])
    if any(each.effect is None for each in measure.comparisons):
        caption += " Where a group has only an upper bound, the test is on the linear scale and the ratio only bounded."
    if measure.corrected:
        caption += " Judge by p (Holm), which allows for the number of comparisons; the intervals do not."
    columns = (
        effect.capitalize() + _unit(measure) * (not measure.log),
        f"{level} low",
        f"{level} high",
        "t",
        "df",
        "p",
        *adjusted,
    )
    title = f"Comparison of {_in_a_sentence(measure.name)}"
    return Table(title, ("Group", "Against", *_scale_column(measure), *columns), tuple(rows), caption)


def _unit(measure: Measure) -> str:
    return f" ({measure.scales[0].unit})" if len(measure.scales) == 1 and measure.scales[0].unit else ""


def _scale_column(measure: Measure) -> tuple[str, ...]:
    return ("Counted in",) if len(measure.scales) > 1 else ()


def _scale_entry(measure: Measure, summary: GroupSummary) -> tuple[str, ...]:
    return (measure.label(summary.scale),) if len(measure.scales) > 1 else ()


def _in_a_sentence(name: str) -> str:
    return name[0].lower() + name[1:] if name[1:2].islower() else name


def quoted(mechanism: str) -> str:
    return f"“{mechanism[0].lower()}{mechanism[1:]}”"


def under_mechanism(summaries: Sequence[GroupSummary]) -> str:
    """A sentence to end a caption with, or nothing for values that assume no mechanism."""
    pairs = dict.fromkeys((quoted(each.mechanism), each.scale.unit) for each in summaries if each.mechanism)
    names = {name for name, _ in pairs}
    named = [f"{name} (in {unit})" for name, unit in pairs] if len(names) > 1 else list(names)
    return f" D is under the mechanism {' or '.join(named)}." * bool(named)


def summary_sentences(measure: Measure) -> Iterator[str]:
    symbol = measure.measurand.symbol or _in_a_sentence(measure.name)
    for summary in (summary for scale in measure.scales for summary in measure.on(scale)):
        pooled = summary.pooled
        subject = f"{summary.label}{_basis(measure, summary)}: {symbol}"
        text = f"{subject} = {number(pooled.mean, summary.scale.unit)}"
        if summary.bounded:
            yield (
                f"{subject} is at most {number(summary.upper_bound, summary.scale.unit, 2)} (the end of the "
                f"{percent(measure.level)} interval, {counted(pooled.count, 'cell')}). Zero is not ruled out."
            )
        elif pooled.interval is None or pooled.spread is None:
            yield f"{text} from 1 cell, too few for an interval of the group."
        else:
            yield (
                f"{text} ({percent(measure.level)} interval {span(pooled.interval)}, {counted(pooled.count, 'cell')}). "
                f"Cells spread around it by {_spread(pooled.spread, pooled.spread_interval, measure.log)}."
            )


def _spread(spread: float, interval: tuple[float, float] | None, log: bool) -> str:
    known = interval and not (log and interval[1] >= WIDEST_SPREAD)
    size = f"a factor of {spread:.2f}" if log else number(spread, digits=2)
    return f"{size} ({span(interval) if known else 'a rough figure, from so few cells'})"


def comparison_sentences(measure: Measure) -> tuple[str, ...]:
    """The clearest difference first."""
    ranked = sorted(measure.comparisons, key=lambda each: each.test.p_value if each.test else 2)
    return tuple(_comparison_sentence(measure, comparison) for comparison in ranked)


def ratio_bound(comparison: Comparison) -> str:
    """What is known of the ratio where a group has only an upper bound. That may be nothing."""
    low, high = comparison.test.interval if comparison.test else (0, math.inf)
    return f"at least {number(low)}" if low else f"at most {number(high)}" if high < math.inf else ""


def _comparison_sentence(measure: Measure, comparison: Comparison) -> str:
    group, reference = comparison.group, comparison.reference.label + _basis(measure, comparison.group)
    subject = f"{measure.measurand.symbol or measure.name} in {group.label}"
    interval = f"{percent(measure.level)} interval {span(comparison.test.interval if comparison.test else None)}; "
    if comparison.effect is None and (bound := ratio_bound(comparison)):
        text = f"{subject} is {bound} times that in {reference}"
    elif comparison.effect is None:
        text, interval = f"{subject} has no known ratio to that in {reference}, since zero is not ruled out", ""
    elif measure.log:
        text = f"{subject} is {number(comparison.effect)} times that in {reference}"
    else:
        text = f"{subject} minus that in {reference} is {number(comparison.effect, group.scale.unit)}"
    if comparison.test is None or comparison.adjusted_p_value is None:
        return f"{text}. A test needs at least two different cells in each group."
    shown = "Holm-adjusted " * measure.corrected + p_value(comparison.adjusted_p_value)
    return f"{text} ({interval}{shown}). {significance(comparison.adjusted_p_value, measure.level)}"


def significance(p: float, level: float) -> str:
    return f"The difference is {'not ' * (p >= 1 - level)}significant at the {percent(1 - level)} level."


def _basis(measure: Measure, summary: GroupSummary) -> str:
    return "" if summary.scale == measure.scales[0] else f" (cells in {measure.label(summary.scale)})"
