"""The analysis of a project's groups as tables, charts and sentences, for the window and the reports alike."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from meinhardt_gui.charts import Chart, Entry, Table
from meinhardt_gui.estimation.groups.measure import Measure, Observation, summarise
from meinhardt_gui.estimation.groups.plots import dot_charts, forest_charts
from meinhardt_gui.estimation.groups.tables import (
    comparison_sentences,
    comparison_table,
    summary_sentences,
    summary_table,
)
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
    diffusivity: Measure
    repolarisation: Measure
    counts: Table
    """How many cells of each group have each standing."""
    left_out: Table
    """Every cell that gives no D, with the reason."""
    caveats: tuple[str, ...]
    """What to know before trusting the figures for D."""
    repolarisation_caveat: str
    common_duration: str
    """The duration that the cells were cut to, if they were."""

    @property
    def diffusivity_tables(self) -> tuple[Table, ...]:
        caption = (
            "The random-effects mean is a geometric mean in which precise cells weigh more. Two cells in three have a "
            "true D within the spread, a factor, of it. The other figures are those of the cells' estimates."
        )
        comparisons = comparison_table(self.diffusivity, "Comparison of diffusivity")
        return _filled(summary_table(self.diffusivity, "Diffusivity by group", caption), comparisons)

    @property
    def repolarisation_tables(self) -> tuple[Table, ...]:
        summary = summary_table(self.repolarisation, "Time to repolarisation by group", self.repolarisation_caveat)
        return _filled(summary, comparison_table(self.repolarisation, "Comparison of time to repolarisation"))

    @property
    def tables(self) -> tuple[Table, ...]:
        """Those that have rows."""
        return *self.diffusivity_tables, *self.repolarisation_tables, *_filled(self.counts, self.left_out)

    @property
    def charts(self) -> tuple[Chart, ...]:
        return *forest_charts(self.diffusivity), *dot_charts(self.diffusivity), *dot_charts(self.repolarisation)

    @property
    def conclusions(self) -> tuple[str, ...]:
        """The comparisons of D in words."""
        return comparison_sentences(self.diffusivity, "D")

    @property
    def sentences(self) -> tuple[str, ...]:
        return *summary_sentences(self.diffusivity, "D"), *self.conclusions, *self.caveats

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
        if any(each.test for each in self.diffusivity.comparisons + self.repolarisation.comparisons):
            sentences.append(
                "Groups were compared by the ratio of their means and Welch's two-sided t test on the log "
                "scale, with the cell as the unit."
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
        return self.diffusivity.corrected or self.repolarisation.corrected


def analyse_groups(project: Project) -> GroupAnalysis:
    labels, level = project.group_labels, project.settings.level
    control = project.control if project.control in project.groups else None
    diffusivities = {cell: observations.diffusivity_of(cell) for cell in project.cells}
    times = {cell: observations.repolarisation_of(cell) for cell in project.cells}
    measured = {cell: found for cell, found in diffusivities.items() if isinstance(found, Observation)}
    missing = {cell: found for cell, found in diffusivities.items() if not isinstance(found, Observation)}
    timed = [found for found in times.values() if isinstance(found, Observation)]

    diffusivity = summarise("diffusivity", "Diffusivity", list(measured.values()), labels, control, level)
    rows = [(cell.name, labels[cell.group], standing, reason) for cell, (standing, reason) in missing.items()]
    left_out = Table("Cells left out", ("Cell", "Group", "Standing", "Reason"), tuple(rows))
    standings = Counter((cell.group, "Caution" if found.caution else "Reliable") for cell, found in measured.items())
    standings.update((cell.group, standing) for cell, (standing, _) in missing.items())
    untimed = Counter((cell.group, found) for cell, found in times.items() if isinstance(found, str))
    brief = Counter(cell.group for cell in project.cells if times[cell] and cell.turns_briefly)
    return GroupAnalysis(
        diffusivity,
        summarise("repolarisation", "Time to repolarisation", timed, labels, control, level),
        _count_table(labels, standings),
        left_out,
        (*_gaps(diffusivity, left_out), *observations.caveats(list(measured))),
        _repolarisation_caveat(labels, untimed, brief),
        _common_duration(list(measured)),
    )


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


def _gaps(diffusivity: Measure, left_out: Table) -> Iterator[str]:
    if left_out.rows:
        yield _left_out_sentence(left_out)
    for scale in diffusivity.scales[1:]:
        usual = diffusivity.scales[0]
        names = [each.name for summary in diffusivity.on(scale) for each in summary.observations]
        who = " and ".join(names) if len(names) <= 2 else counted(len(names), "cell")
        remedy = "Calibrate all cells" if scale.basis == usual.basis else "Use one method for all cells"
        yield (
            f"{who} ({diffusivity.label(scale)}) cannot be pooled or compared with the cells in "
            f"{diffusivity.label(usual)}. {remedy}."
        )


def _repolarisation_caveat(labels: dict[str, str], untimed: Counter[tuple[str, str]], brief: Counter[str]) -> str:
    sentences = []
    for standing in observations.NEVER, observations.FROM_START:
        where = [
            f"{untimed[group, standing]} in {label}" for group, label in labels.items() if untimed[group, standing]
        ]
        if where:
            sentences.append(f"{standing}: {', '.join(where)}.")
    if sentences:
        sentences.append("These cells have no time, so the figures describe only the cells that have one.")
    if brief:
        sentences.append(
            f"No lasting turn: {', '.join(f'{count} in {labels[group]}' for group, count in brief.items())}. "
            "These times are counted, though they may be noise or a passing patch."
        )
    return " ".join(sentences)
