"""The analysis of a project's groups as tables, charts and sentences, for the window and the reports alike."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from meinhardt_gui.charts import Chart, Entry, Table
from meinhardt_gui.estimation.analysis import DIFFUSIVITY, Measurand
from meinhardt_gui.estimation.groups.measure import Measure, Observation, summarise
from meinhardt_gui.estimation.groups.plots import dot_charts, forest_charts
from meinhardt_gui.estimation.groups.tables import comparison_sentences, overview_table, summary_sentences, tables_of
from meinhardt_gui.formatting import counted, number, percent
from meinhardt_gui.project import observations
from meinhardt_gui.project.averaging import equally_long
from meinhardt_gui.project.model import Cell, Project

REFERENCES = (
    "Paule RC, Mandel J (1982). Consensus values and weighting factors. J Res Natl Bur Stand 87, 377-385.",
    "Knapp G, Hartung J (2003). Improved tests for a random effects meta-regression with a single covariate. "
    "Stat Med 22, 2693-2710.",
)
HOLM = "Holm S (1979). A simple sequentially rejective multiple test procedure. Scand J Stat 6, 65-70."


@dataclass(frozen=True, eq=False)
class GroupAnalysis:
    project: Project
    diffusivity: Measure
    counts: Table
    """How many cells of each group have each standing."""
    left_out: Table
    """Every cell that gives no D, with the reason."""
    common_duration: str
    """The duration that the cells were cut to, if they were."""

    @cached_property
    def measurands(self) -> list[Measurand]:
        """Every quantity besides D that can be compared, the main ones first."""
        return sorted(observations.measurands(self.project.cells), key=lambda each: each.rank != "main")

    def measure(self, measurand: Measurand) -> Measure:
        cells, labels = self.project.cells, self.project.group_labels
        found = {cell: observations.quantity_of(cell, measurand) for cell in cells}
        measured = {cell: each for cell, each in found.items() if isinstance(each, Observation)}
        measure = _summarised(self.project, measurand, list(measured.values()))
        absent = Counter((each, cell.group) for cell, each in found.items() if isinstance(each, str))
        quantities = ((cell.estimate.quantity(measurand.key), cell.group) for cell in measured if cell.estimate)
        doubted = Counter((each.doubt, group) for each, group in quantities if each and each.doubt)
        caveats = (
            *_tally(absent, labels, "These cells have no value, so the figures describe only the others."),
            *_tally(doubted, labels, "These cells are counted, though their values may mislead."),
            *observations.age_caveat(list(measured)),
            *_unpooled(measure),
        )
        return replace(measure, caveats=caveats)

    @cached_property
    def main(self) -> tuple[Measure, ...]:
        return tuple(self.measure(each) for each in self.measurands if each.rank == "main")

    @cached_property
    def further(self) -> tuple[Measure, ...]:
        return tuple(self.measure(each) for each in self.measurands if each.rank == "further")

    @property
    def caveats(self) -> tuple[str, ...]:
        return self.diffusivity.caveats

    @property
    def diffusivity_tables(self) -> tuple[Table, ...]:
        caption = (
            "The random-effects mean is a geometric mean in which precise cells weigh more. Two cells in three have a "
            "true D within the spread, a factor, of it. The other figures are those of the cells' estimates."
        )
        return tables_of(self.diffusivity, caption)

    @property
    def other_tables(self) -> tuple[Table, ...]:
        main = (table for measure in self.main for table in tables_of(measure, " ".join(measure.caveats)))
        return *main, *_filled(overview_table(self.further))

    @property
    def dot_charts(self) -> tuple[Chart, ...]:
        return tuple(chart for measure in (self.diffusivity, *self.main) for chart in dot_charts(measure))

    @property
    def tables(self) -> tuple[Table, ...]:
        """Those that have rows."""
        return *self.diffusivity_tables, *self.other_tables, *_filled(self.counts, self.left_out)

    @property
    def charts(self) -> tuple[Chart, ...]:
        return *forest_charts(self.diffusivity), *self.dot_charts

    @property
    def conclusions(self) -> tuple[str, ...]:
        """The comparisons of D in words."""
        return comparison_sentences(self.diffusivity)

    @property
    def sentences(self) -> tuple[str, ...]:
        return *summary_sentences(self.diffusivity), *self.conclusions, *self.caveats

    @property
    def methods(self) -> tuple[str, ...]:
        """Sentences for a methods paragraph, on only what was done."""
        if not self._pooled:
            return ()
        sentences = [
            "For each group, log D was averaged under a random-effects model in which each cell's standard error came "
            "from its own interval. The variance between cells was estimated after Paule and Mandel (1982), and the "
            f"{percent(self.diffusivity.level)} interval of the mean is the modified one of Knapp and Hartung (2003)."
        ]
        if self.common_duration:
            sentences.insert(0, f"All cells were cut to a common duration of {self.common_duration}.")
        tested = {measure.log for measure in self._reported if any(each.test for each in measure.comparisons)}
        if tested:
            signed = " Quantities that can take either sign were compared by their difference." * (False in tested)
            sentences.append(
                "Groups were compared by the ratio of their means and Welch's two-sided t test on the log "
                f"scale, with the cell as the unit.{signed}"
            )
        if self._corrected:
            sentences.append("P-values were adjusted for the number of comparisons after Holm (1979).")
        if self.left_out.rows:
            sentences.append(_left_out_sentence(self.left_out))
        return tuple(sentences)

    @property
    def references(self) -> tuple[str, ...]:
        return (*REFERENCES, *(HOLM,) * self._corrected) if self._pooled else ()

    @property
    def _pooled(self) -> bool:
        return any(summary.pooled.count > 1 for summary in self.diffusivity.summaries)

    @property
    def _corrected(self) -> bool:
        return any(measure.corrected for measure in self._reported)

    @property
    def _reported(self) -> tuple[Measure, ...]:
        return self.diffusivity, *self.main, *self.further


def analyse_groups(project: Project) -> GroupAnalysis:
    labels = project.group_labels
    diffusivities = {cell: observations.diffusivity_of(cell) for cell in project.cells}
    measured = {cell: found for cell, found in diffusivities.items() if isinstance(found, Observation)}
    missing = {cell: found for cell, found in diffusivities.items() if not isinstance(found, Observation)}
    diffusivity = _summarised(project, DIFFUSIVITY, list(measured.values()))
    rows = [(cell.name, labels[cell.group], standing, reason) for cell, (standing, reason) in missing.items()]
    left_out = Table("Cells left out", ("Cell", "Group", "Standing", "Reason"), tuple(rows))
    standings = Counter((cell.group, "Caution" if found.caution else "Reliable") for cell, found in measured.items())
    standings.update((cell.group, standing) for cell, (standing, _) in missing.items())
    caveats = (
        *[_left_out_sentence(left_out)] * bool(left_out.rows),
        *observations.age_caveat(list(measured)),
        *_unpooled(diffusivity),
        *observations.caveats(list(measured)),
    )
    counts, duration = _count_table(labels, standings), _common_duration(list(measured))
    return GroupAnalysis(project, replace(diffusivity, caveats=caveats), counts, left_out, duration)


def _summarised(project: Project, measurand: Measurand, found: Sequence[Observation]) -> Measure:
    control = project.control if project.control in project.groups else None
    return summarise(measurand, found, project.group_labels, control, project.settings.level)


def _common_duration(cells: list[Cell]) -> str:
    units = {cell.recording.time_unit for cell in cells}
    if len(units) != 1 or not any(cell.settings.frames for cell in cells) or not equally_long(cells):
        return ""
    return number(max(cell.duration for cell in cells), "s" if units == {"s"} else "frames")


def _filled(*tables: Table) -> tuple[Table, ...]:
    return tuple(table for table in tables if table.rows)


def _count_table(labels: dict[str, str], standings: Counter[tuple[str, str]]) -> Table:
    always = "Reliable", "Caution", observations.UNMEASURABLE, observations.EXCLUDED
    columns = tuple(dict.fromkeys((*always, *(standing for _, standing in standings))))
    counts = {group: [standings[group, column] for column in columns] for group in labels}
    rows: tuple[tuple[Entry, ...], ...] = tuple((labels[group], sum(row), *row) for group, row in counts.items())
    return Table("Cells by group", ("Group", "Cells", *columns), rows, "Reliable and caution cells give the group's D.")


def _left_out_sentence(left_out: Table) -> str:
    kinds = Counter(str(standing).lower() for _, _, standing, _ in left_out.rows)
    listed = ", ".join(f"{count} {standing}" for standing, count in kinds.items())
    return f"The group figures for D leave out {counted(len(left_out.rows), 'cell')}: {listed}."


def _unpooled(measure: Measure) -> Iterator[str]:
    for scale in measure.scales[1:]:
        usual = measure.scales[0]
        names = [each.name for summary in measure.on(scale) for each in summary.observations]
        who = " and ".join(names) if len(names) <= 2 else counted(len(names), "cell")
        remedy = "Calibrate all cells" if scale.basis == usual.basis else "Estimate all cells in the same way"
        yield (
            f"{who} ({measure.label(scale)}) cannot be pooled or compared with the cells in "
            f"{measure.label(usual)}. {remedy}."
        )


def _tally(counts: Counter[tuple[str, str]], labels: dict[str, str], consequence: str) -> Iterator[str]:
    """How many cells of each group have each remark."""
    sentences = []
    for remark in dict.fromkeys(remark for remark, _ in counts):
        where = (f"{counts[remark, group]} in {label}" for group, label in labels.items() if counts[remark, group])
        sentences.append(f"{remark}: {', '.join(where)}.")
    if sentences:
        yield " ".join([*sentences, consequence])
