"""A measure's summaries and comparisons, as tables and as sentences."""

from collections.abc import Iterator

from meinhardt_gui.charts import Entry, Table
from meinhardt_gui.estimation.groups.measure import Comparison, GroupSummary, Measure
from meinhardt_gui.formatting import counted, number, percent, span

NO_INTERVAL = (None, None)
WIDEST_SPREAD = 100


def summary_table(measure: Measure, title: str, caption: str) -> Table:
    unit, scale_column = _unit(measure), _scale_column(measure)
    level = percent(measure.level)
    columns = (measure.mean_name.capitalize(), f"{level} low", f"{level} high", "Mean", "Median", "Lowest", "Highest")
    return Table(
        title,
        ("Group", *scale_column, "Cells", *(column + unit for column in columns), "Spread (×/÷)"),
        tuple(
            (
                summary.label,
                *_scale_entry(measure, summary),
                summary.pooled.count,
                summary.pooled.mean,
                *(summary.pooled.interval or NO_INTERVAL),
                *summary.plain,
                summary.pooled.spread,
            )
            for scale in measure.scales
            for summary in measure.on(scale)
        ),
        caption,
    )


def comparison_table(measure: Measure, title: str) -> Table:
    level = percent(measure.level)
    adjusted = ("p (Holm)",) if measure.corrected else ()
    rows: list[tuple[Entry, ...]] = []
    for comparison in measure.comparisons:
        test = comparison.test
        figures = (*test.interval, test.statistic, test.degrees_of_freedom, test.p_value) if test else (None,) * 5
        names = comparison.group.label, comparison.reference.label, *_scale_entry(measure, comparison.group)
        rows.append((*names, comparison.ratio, *figures, *(comparison.adjusted_p_value for _ in adjusted)))
    caption = (
        f"The ratio of {measure.mean_name}s, and Welch's two-sided t test on the log scale, the cell being the unit."
    )
    if measure.corrected:
        caption += " Judge by p (Holm), which allows for the number of comparisons; the intervals do not."
    columns = "Ratio", f"{level} low", f"{level} high", "t", "df", "p", *adjusted
    return Table(title, ("Group", "Against", *_scale_column(measure), *columns), tuple(rows), caption)


def _unit(measure: Measure) -> str:
    return f" ({measure.scales[0].unit})" if len(measure.scales) == 1 else ""


def _scale_column(measure: Measure) -> tuple[str, ...]:
    return ("Counted in",) if len(measure.scales) > 1 else ()


def _scale_entry(measure: Measure, summary: GroupSummary) -> tuple[str, ...]:
    return (measure.label(summary.scale),) if len(measure.scales) > 1 else ()


def summary_sentences(measure: Measure, symbol: str) -> Iterator[str]:
    for summary in (summary for scale in measure.scales for summary in measure.on(scale)):
        pooled = summary.pooled
        text = f"{summary.label}{_basis(measure, summary)}: {symbol} = {number(pooled.mean, summary.scale.unit)}"
        if pooled.interval is None or pooled.spread is None:
            yield f"{text} from 1 cell, too few for an interval of the group."
        else:
            yield (
                f"{text} ({percent(measure.level)} interval {span(pooled.interval)}, {counted(pooled.count, 'cell')}). "
                f"Cells spread around it by a factor of {pooled.spread:.2f} ({_spread_range(pooled.spread_interval)})."
            )


def _spread_range(interval: tuple[float, float] | None) -> str:
    return span(interval) if interval and interval[1] < WIDEST_SPREAD else "a rough figure, from so few cells"


def comparison_sentences(measure: Measure, subject: str) -> tuple[str, ...]:
    """The clearest difference first."""
    ranked = sorted(measure.comparisons, key=lambda each: each.test.p_value if each.test else 2)
    return tuple(_comparison_sentence(measure, comparison, subject) for comparison in ranked)


def _comparison_sentence(measure: Measure, comparison: Comparison, subject: str) -> str:
    text = (
        f"{subject} in {comparison.group.label} is {number(comparison.ratio)} times that in "
        f"{comparison.reference.label}{_basis(measure, comparison.group)}"
    )
    if comparison.test is None or comparison.adjusted_p_value is None:
        return f"{text}. A test needs at least two different cells in each group."
    p_value = comparison.adjusted_p_value
    shown = "p < 0.0001" if p_value < 1e-4 else f"p = {number(p_value, digits=2)}"
    conclusion = "The difference is" if p_value < 1 - measure.level else "The difference is not"
    return (
        f"{text} ({percent(measure.level)} interval {span(comparison.test.interval)}; "
        f"{'Holm-adjusted ' * measure.corrected}{shown}). "
        f"{conclusion} significant at the {percent(1 - measure.level)} level."
    )


def _basis(measure: Measure, summary: GroupSummary) -> str:
    return "" if summary.scale == measure.scales[0] else f" (cells in {measure.label(summary.scale)})"
