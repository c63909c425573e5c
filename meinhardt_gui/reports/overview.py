"""The opening pages of a project's report: its groups, their comparison and every cell at a glance."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from meinhardt_gui.charts import Chart, Entry, Table
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.groups.account import Account
from meinhardt_gui.estimation.groups.measure import Comparison, Measure
from meinhardt_gui.estimation.groups.plots import forest_charts
from meinhardt_gui.estimation.groups.tables import quoted, ratio_bound, summary_sentences, under_mechanism
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.formatting import counted, number, percent, span
from meinhardt_gui.progress import Monitor
from meinhardt_gui.project.averaging import GroupAverage, average_group
from meinhardt_gui.project.channels import compare_channels
from meinhardt_gui.project.correlations import common_pairs, correlate_groups
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.project.summary import GroupAnalysis, analyse_groups
from meinhardt_gui.reports.document import Block, Figures, Heading, Headline, Section, Text, in_pairs
from meinhardt_gui.reports.methods import meaning_of_diffusivity
from meinhardt_gui.reports.pictures import kymograph_chart, relative_label

_AVERAGING = (
    "Each group's average kymograph was formed from its stimulated cells, aligned by the time and the side of the "
    "stimulus, over their common duration."
)
_FOREST_ROWS_A_PAGE = 46
_FOREST_ROWS_ON_FIRST_PAGE = 22


class GroupPages(NamedTuple):
    sections: list[Section]
    sheets: list[Table]
    methods: str
    references: list[str]


def group_pages(project: Project, unread: Sequence[Block], monitor: Monitor) -> GroupPages:
    """A summary for each channel, and then what the channels and the edge have to do with each other."""
    sections, sheets, methods, references = [], list[Table](), list[str](), list[str]()
    for index, probe in enumerate(project.probes):
        analysis = analyse_groups(project, probe)
        averages, survival = list(_averages(analysis.project, monitor.quiet())), analysis.repolarisation
        sections.append(summary_section(analysis, unread if index == 0 else ()))
        sections += [average_section(averages)] if averages else []
        sentences = (*analysis.sentences, *survival.headlines, *survival.details * bool(survival.tables))
        findings = Table("Findings", ("Finding",), tuple((each,) for each in sentences))
        sheets += [_of_probe(table, probe) for table in (*analysis.tables, findings)]
        methods += [*analysis.methods, survival.methods, _AVERAGING * bool(averages)]
        references += [*analysis.references, *survival.references]
    accounts = {
        "Channels compared": compare_channels(project),
        "What goes with what": correlate_groups(project, common_pairs(project), monitor),
    }
    for title, account in accounts.items():
        if account.tables:
            plots = (Figures(pair, 2.1) for pair in in_pairs(account.charts))
            sections.append(Section(title, (*_words(account), *plots, *account.tables), "Groups"))
            sheets += account.tables
            methods.append(account.methods)
    return GroupPages(sections, sheets, " ".join(filter(None, dict.fromkeys(methods))), references)


def _of_probe(table: Table, probe: str) -> Table:
    return table if probe in table.title else replace(table, title=f"{probe}: {table.title}")


def _words(account: Account) -> Iterator[Block]:
    return (Text(each, "bullet") for each in (*account.headlines, *account.details, *account.caveats))


def _averages(project: Project, monitor: Monitor) -> Iterator[GroupAverage]:
    for group in project.groups:
        # A group without two comparable, stimulated cells has no average.
        with suppress(SettingsError):
            yield average_group(project, group, monitor)


def summary_section(analysis: GroupAnalysis, unread: Sequence[Block]) -> Section:
    measure, probe, survival = analysis.diffusivity, analysis.probe, analysis.repolarisation
    forests = [Figures((part,)) for chart in forest_charts(measure) for part in _page_sized(chart)]
    small = sum(len(forest.charts[0].y.categories) for forest in forests) <= _FOREST_ROWS_ON_FIRST_PAGE
    dots = analysis.dot_charts
    blocks: list[Block] = [
        *_findings(analysis),
        *(Text(caveat, "bullet") for caveat in analysis.caveats),
        *unread,
        *(_words(survival) if survival.tables else ()),
        *(forests if small else ()),
        *analysis.diffusivity_tables,
        Text(meaning_of_diffusivity(analysis.project.cells), "note"),
        *(Figures(pair, 2.3) for pair in in_pairs(dots)),
        *(() if small else forests),
        *(_of_probe(table, probe) for table in (*analysis.other_tables, _cell_table(analysis.project))),
        analysis.counts,
    ]
    if analysis.left_out.rows:
        blocks.append(analysis.left_out)
    return Section(f"Summary of {probe}" if probe else "Summary", tuple(blocks))


def average_section(averages: Sequence[GroupAverage]) -> Section:
    blocks: list[Block] = []
    for average in averages:
        caption = " ".join((average.headline, *average.notes))
        chart = kymograph_chart(average.recording, label=relative_label(average.recording))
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
        return Headline(
            f"{measure.measurand.symbol} is at most {number(summary.upper_bound, unit, 2)}",
            sentence + under_mechanism([summary]),
        )
    detail = f"{summary.label}: random-effects mean of {counted(pooled.count, 'cell')}"
    if pooled.interval:
        detail += f", {percent(measure.level)} interval {span(pooled.interval, unit)}"
    if summary.mechanism:
        detail += f", under the mechanism {quoted(summary.mechanism)}"
    return Headline(f"{measure.measurand.symbol} = {number(pooled.mean, unit)}", detail)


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
    mixed = len({cell.used_settings.method for cell in project.cells}) > 1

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
            *(cell.used_settings.analysis.name,) * mixed,
            verdict + ", excluded" * cell.excluded,
        )

    columns = (
        "Cell",
        *("Group",) * bool(project.groups),
        "D" if len(units) > 1 else f"D ({min(units)})",
        "Interval" if len(levels) > 1 else f"{percent(min(levels))} interval",
        *("Unit",) * (len(units) > 1),
        *("Method",) * mixed,
        "Verdict",
    )
    weighed = any(cell.estimate and cell.estimate.mechanisms for cell in project.cells)
    caption = "Each cell's own result, averaged over the mechanisms. The group figures and plots are under one."
    return Table("Cells", columns, tuple(map(row, project.cells)), caption * weighed)


def _cell_diffusivity(estimate: Estimate) -> Entry:
    if estimate.diffusivity is None or estimate.upper_bound is None:
        return estimate.diffusivity
    return f"at most {number(estimate.upper_bound, digits=2)}"
