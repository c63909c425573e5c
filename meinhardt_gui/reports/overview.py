"""The opening pages of a project's report: its groups, their comparison and every cell at a glance."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from meinhardt_gui.charts import Chart, Entry, Table
from meinhardt_gui.estimation.groups.measure import Comparison, Measure
from meinhardt_gui.estimation.groups.plots import forest_charts
from meinhardt_gui.estimation.groups.tables import quoted, ratio_bound, summary_sentences, under_mechanism
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.formatting import counted, number, percent, span
from meinhardt_gui.project.averaging import GroupAverage
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.project.summary import GroupAnalysis
from meinhardt_gui.reports.document import Block, Figures, Heading, Headline, Section, Text, in_pairs
from meinhardt_gui.reports.methods import EFFECTIVE_DIFFUSIVITY
from meinhardt_gui.reports.pictures import kymograph_chart

_FOREST_ROWS_A_PAGE = 46
_FOREST_ROWS_ON_FIRST_PAGE = 22


def summary_section(project: Project, analysis: GroupAnalysis, unread: Sequence[Block]) -> Section:
    measure = analysis.diffusivity
    forests = [Figures((part,)) for chart in forest_charts(measure) for part in _page_sized(chart)]
    small = sum(len(forest.charts[0].y.categories) for forest in forests) <= _FOREST_ROWS_ON_FIRST_PAGE
    dots = analysis.dot_charts
    blocks: list[Block] = [
        *_findings(analysis),
        *(Text(caveat, "bullet") for caveat in analysis.caveats),
        *unread,
        *(forests if small else ()),
        *analysis.diffusivity_tables,
        Text(EFFECTIVE_DIFFUSIVITY, "note"),
        *(Figures(pair, 2.3) for pair in in_pairs(dots)),
        *(() if small else forests),
        *analysis.other_tables,
        _cell_table(project),
        analysis.counts,
    ]
    if analysis.left_out.rows:
        blocks.append(analysis.left_out)
    return Section("Summary", tuple(blocks))


def average_section(averages: Sequence[GroupAverage]) -> Section:
    blocks: list[Block] = []
    for average in averages:
        estimate = average.estimate
        result = f"{average.headline} The verdict is {estimate.verdict}."
        caption = " ".join((result, *(finding.reason for finding in estimate.findings), *average.notes))
        chart = kymograph_chart(average.recording, label="Relative intensity")
        blocks.append(Figures((replace(chart, caption=caption),), 2.3))
    return Section("Average kymographs", tuple(blocks), "Groups")


def _findings(analysis: GroupAnalysis) -> Iterator[Block]:
    measure = analysis.diffusivity
    if not measure.summaries:
        yield Headline("No D was measured", "Each cell's page gives the reasons, and what to change.")
    elif len(measure.summaries) == 1:
        yield _group_headline(measure)
    elif len(measure.comparisons) == 1:
        (comparison,) = measure.comparisons
        yield Headline(_ratio(comparison), analysis.conclusions[0] + under_mechanism([comparison.group]))
    if len(measure.summaries) > 1:
        if len(measure.comparisons) != 1:
            yield Heading("Findings")
            yield from (Text(sentence, "bullet") for sentence in analysis.conclusions)
        yield from (Text(sentence, "bullet") for sentence in summary_sentences(measure))
    yield from (Text(sentence, "bullet") for sentence in analysis.mechanism_sentences)


def _ratio(comparison: Comparison) -> str:
    groups = f"{comparison.group.label} / {comparison.reference.label}"
    if comparison.effect is not None:
        return f"{groups} = {number(comparison.effect)}"
    return f"{groups}: {ratio_bound(comparison) or 'not known'}"


def _group_headline(measure: Measure) -> Headline:
    (summary,) = measure.summaries
    pooled, unit = summary.pooled, summary.scale.unit
    if summary.bounded:
        (sentence,) = summary_sentences(measure)
        return Headline(f"D is at most {number(summary.upper_bound, unit, 2)}", sentence + under_mechanism([summary]))
    detail = f"{summary.label}: random-effects mean of {counted(pooled.count, 'cell')}"
    if pooled.interval:
        detail += f", {percent(measure.level)} interval {span(pooled.interval, unit)}"
    if summary.mechanism:
        detail += f", under the mechanism {quoted(summary.mechanism)}"
    return Headline(f"D = {number(pooled.mean, unit)}", detail)


def _page_sized(forest: Chart) -> Iterator[Chart]:
    """A long forest plot in parts that share their axis, so that every name stays legible."""
    names = forest.y.categories
    parts = math.ceil(len(names) / _FOREST_ROWS_A_PAGE)
    rows = math.ceil(len(names) / parts)
    for part in range(parts):
        # Rows that belong to other parts fall outside the axis.
        yield replace(
            forest,
            title=forest.title + (f", part {part + 1} of {parts}" if parts > 1 else ""),
            y=replace(forest.y, categories=names[part * rows : (part + 1) * rows]),
            series=tuple(replace(series, y=series.y - part * rows) for series in forest.series),
        )


def _cell_table(project: Project) -> Table:
    units = {cell.recording.diffusivity_unit for cell in project.cells}
    levels = {cell.settings.level for cell in project.cells}

    def row(cell: Cell) -> tuple[Entry, ...]:
        estimate = cell.estimate
        interval = span(estimate.interval if estimate else None)
        verdict = str(estimate.verdict) if estimate else "not estimated"
        return (
            cell.name,
            *(cell.group,) * bool(project.groups),
            _cell_diffusivity(estimate) if estimate else None,
            interval + (f" ({percent(cell.settings.level)})" if len(levels) > 1 else ""),
            *(cell.recording.diffusivity_unit,) * (len(units) > 1),
            verdict + ", excluded" * cell.excluded,
        )

    columns = (
        "Cell",
        *("Group",) * bool(project.groups),
        "D" if len(units) > 1 else f"D ({min(units)})",
        "Interval" if len(levels) > 1 else f"{percent(min(levels))} interval",
        *("Unit",) * (len(units) > 1),
        "Verdict",
    )
    weighed = any(cell.estimate and cell.estimate.mechanisms for cell in project.cells)
    caption = "Each cell's own result, averaged over the mechanisms. The group figures and plots are under one."
    return Table("Cells", columns, tuple(map(row, project.cells)), caption * weighed)


def _cell_diffusivity(estimate: Estimate) -> Entry:
    if estimate.diffusivity is None or estimate.upper_bound is None:
        return estimate.diffusivity
    return f"at most {number(estimate.upper_bound, digits=2)}"
