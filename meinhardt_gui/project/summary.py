"""The analysis of a project's groups as tables, charts and sentences, for the window and the reports alike."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from meinhardt_gui.charts import Chart, Entry, Table
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.analysis import Measurand
from meinhardt_gui.estimation.groups.account import Account
from meinhardt_gui.estimation.groups.evidence import CLEARLY_BETTER, Weighing, summarise_diffusivity
from meinhardt_gui.estimation.groups.evidence_words import mechanism_caveats, mechanism_sentences, mechanism_table
from meinhardt_gui.estimation.groups.measure import GroupSummary, Measure, Observation, summarise
from meinhardt_gui.estimation.groups.plots import dot_charts, forest_charts
from meinhardt_gui.estimation.groups.profiles import SHARED_ERROR
from meinhardt_gui.estimation.groups.tables import (
    comparison_sentences,
    overview_table,
    quoted,
    summary_sentences,
    tables_of,
)
from meinhardt_gui.estimation.repolarisation import TIME
from meinhardt_gui.formatting import counted, number, percent
from meinhardt_gui.project import observations
from meinhardt_gui.project.averaging import equally_long
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.project.observations import tally
from meinhardt_gui.project.repolarising import compare_repolarisation

REFERENCES = (
    "Paule RC, Mandel J (1982). Consensus values and weighting factors. J Res Natl Bur Stand 87, 377-385.",
    "Knapp G, Hartung J (2003). Improved tests for a random effects meta-regression with a single covariate. "
    "Stat Med 22, 2693-2710.",
)
HOLM = "Holm S (1979). A simple sequentially rejective multiple test procedure. Scand J Stat 6, 65-70."
BRESLOW = (
    "Breslow NE, Clayton DG (1993). Approximate inference in generalized linear mixed models. J Am Stat Assoc 88, 9-25."
)
FIELLER = "Fieller EC (1954). Some problems in interval estimation. J R Stat Soc B 16, 175-185."


@dataclass(frozen=True, eq=False)
class GroupAnalysis:
    project: Project
    """The cells that have the channel, with it on show."""
    probe: str
    diffusivity: Measure
    weighings: tuple[Weighing, ...]
    """One for each scale that has several cells to which mechanisms were fitted."""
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
        named, level = measurand.naming(self.probe), self.project.settings.level
        measure = summarise(named, list(measured.values()), labels, _control(self.project), level)
        absent = Counter((each, cell.group) for cell, each in found.items() if isinstance(each, str))
        quantities = ((cell.estimate.quantity(measurand.key), cell.group) for cell in measured if cell.estimate)
        doubted = Counter((each.doubt, group) for each, group in quantities if each and each.doubt)
        caveats = (
            *tally(absent, labels, "These cells have no value, so the figures describe only the others."),
            *tally(doubted, labels, "These cells are counted, though their values may mislead."),
            *observations.age_caveat(list(measured)),
            *_unpooled(measure),
        )
        return replace(measure, caveats=caveats)

    @cached_property
    def main(self) -> tuple[Measure, ...]:
        return tuple(self.measure(each) for each in self.measurands if each.rank == "main" and each != TIME)

    @cached_property
    def repolarisation(self) -> Account:
        """Its times may be censored, so it has no `measure`."""
        return compare_repolarisation(self.project, self.probe)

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
        mechanisms = (mechanism_table(self.diffusivity, weighing) for weighing in self.weighings)
        return *tables_of(self.diffusivity, caption), *mechanisms

    @property
    def other_tables(self) -> tuple[Table, ...]:
        main = (table for measure in self.main for table in tables_of(measure, " ".join(measure.caveats)))
        return *main, *self.repolarisation.tables, *_filled(overview_table(self.further))

    @property
    def dot_charts(self) -> tuple[Chart, ...]:
        dots = (chart for measure in (self.diffusivity, *self.main) for chart in dot_charts(measure))
        return *dots, *self.repolarisation.charts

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
    def mechanism_sentences(self) -> tuple[str, ...]:
        return tuple(each for weighing in self.weighings for each in mechanism_sentences(self.diffusivity, weighing))

    @property
    def sentences(self) -> tuple[str, ...]:
        return *summary_sentences(self.diffusivity), *self.conclusions, *self.mechanism_sentences, *self.caveats

    @property
    def methods(self) -> tuple[str, ...]:
        """Sentences for a methods paragraph, on only what was done."""
        if not self._pooled:
            return ()
        sentences = list(self._pooling_methods())
        if self.common_duration:
            sentences.insert(0, f"All cells were cut to a common duration of {self.common_duration}.")
        tested = {measure.log for measure in self._reported if any(each.test for each in measure.comparisons)}
        if tested:
            signed = " Quantities that can take either sign were compared by their difference." * (False in tested)
            sentences.append(
                "Groups were compared by the ratio of their means and Welch's two-sided t test on the log "
                f"scale, with the cell as the unit.{signed}"
            )
        if self._bounded_tests:
            sentences.append(
                "Where a group had only an upper bound, both groups were pooled and tested on the linear scale "
                "instead, and their ratio was bounded after Fieller (1954)."
            )
        if self._corrected:
            sentences.append("P-values were adjusted for the number of comparisons after Holm (1979).")
        if self.left_out.rows:
            sentences.append(_left_out_sentence(self.left_out))
        return tuple(sentences)

    @property
    def references(self) -> tuple[str, ...]:
        cited = {BRESLOW: self._profiled, FIELLER: self._bounded_tests, HOLM: self._corrected}
        return (*REFERENCES, *(work for work, used in cited.items() if used)) if self._pooled else ()

    def _pooling_methods(self) -> Iterator[str]:
        measure = self.diffusivity
        several = [summary for summary in measure.summaries if summary.pooled.count > 1]
        if self.weighings:
            used = " and ".join(
                quoted(each.leading.name) + f" for the cells in {measure.label(each.scale)}" * (len(measure.scales) > 1)
                for each in self.weighings
            )
            yield (
                "The log evidence for each mechanism was summed over the cells of all groups. Of the mechanisms within "
                f"{CLEARLY_BETTER:.0f} of the highest sum, the one with the fewest parameters was used for the group "
                f"figures: {used}."
            )
        sources = [
            *["profile likelihood, linearised as in penalised quasi-likelihood (Breslow and Clayton 1993)"]
            * self._profiled,
            *["own interval"] * any(not summary.observations[0].root for summary in several),
        ]
        yield (
            "For each group, log D was averaged under a random-effects model in which each cell's standard error came "
            f"from its {', or failing that from its '.join(sources)}. The variance between cells was estimated after "
            f"Paule and Mandel (1982), and the {percent(measure.level)} interval of the mean is the modified one of "
            "Knapp and Hartung (2003)."
        )
        if self._profiled:
            spanning = (
                f", and to span every mechanism that came within {CLEARLY_BETTER:.0f} of the highest sum once the cell "
                "most against it was set aside"
            )
            yield (
                f"It was widened for a bias of {SHARED_ERROR:g} of a cell's standard error that cells may share"
                f"{spanning * bool(self.weighings)}. Cells with only an upper bound were included."
            )
        if any(summary.bounded for summary in several):
            yield "A group that could not rule out D = 0 was pooled on the linear scale and given an upper bound."

    @property
    def _profiled(self) -> bool:
        return any(each.observations[0].root and each.pooled.count > 1 for each in self.diffusivity.summaries)

    @property
    def _bounded_tests(self) -> bool:
        return any(each.test and each.effect is None for each in self.diffusivity.comparisons)

    @property
    def _pooled(self) -> bool:
        return any(summary.pooled.count > 1 for summary in self.diffusivity.summaries)

    @property
    def _corrected(self) -> bool:
        return any(measure.corrected for measure in self._reported)

    @property
    def _reported(self) -> tuple[Measure, ...]:
        return self.diffusivity, *self.main, *self.further


def usual_probe(project: Project) -> str:
    """The channel that most cells have on show."""
    return next((probe for probe, _ in Counter(cell.recording.probe for cell in project.cells).most_common(1)), "")


def analyse_groups(everyone: Project, probe: str | None = None) -> GroupAnalysis:
    """The groups in one channel, by default the usual one. Channels are never pooled."""
    probe = usual_probe(everyone) if probe is None else probe
    project = everyone.of_probe(probe)
    labels = project.group_labels
    diffusivities = {cell: observations.diffusivity_of(cell) for cell in project.cells}
    measured = {cell: found for cell, found in diffusivities.items() if isinstance(found, Observation)}
    missing = {cell: found for cell, found in diffusivities.items() if not isinstance(found, Observation)}
    diffusivity, weighed = summarise_diffusivity(
        list(measured.values()), labels, _control(project), project.settings.level
    )
    diffusivity = replace(diffusivity, measurand=diffusivity.measurand.naming(probe))
    weighings = tuple(weighing for weighing in weighed if weighing.count > 1)
    rows = [(cell.name, labels[cell.group], standing, reason) for cell, (standing, reason) in missing.items()]
    left_out = Table("Cells left out", ("Cell", "Group", "Standing", "Reason"), tuple(rows))
    standings = Counter((cell.group, "Caution" if found.caution else "Reliable") for cell, found in measured.items())
    standings.update((cell.group, standing) for cell, (standing, _) in missing.items())
    bounds = Counter(
        ("Only an upper bound", cell.group)
        for each in diffusivity.summaries
        for cell in each.observations
        if cell.upper_bound
    )
    caveats = (
        *(caveat for weighing in weighings for caveat in mechanism_caveats(diffusivity, weighing)),
        *tally(bounds, labels, "These cells are counted with what they show, since leaving them out would raise D."),
        *[_left_out_sentence(left_out)] * bool(left_out.rows),
        *observations.age_caveat(list(measured)),
        *_other_channels(len(everyone.cells) - len(project.cells), probe),
        *_unpooled(diffusivity),
        *observations.caveats(list(measured)),
    )
    counts, duration = _count_table(labels, standings), _common_duration(list(measured))
    return GroupAnalysis(project, probe, replace(diffusivity, caveats=caveats), weighings, counts, left_out, duration)


def summary_of(project: Project, cells: Sequence[Cell]) -> GroupSummary | None:
    """These cells as one group, under the mechanism that they and the project's others favour. None if none has a D."""
    own = [each for each in map(observations.diffusivity_of, cells) if isinstance(each, Observation)]
    if len({each.scale for each in own}) > 1:
        raise SettingsError(
            "These cells differ in channel, unit or method, so they have no common D. Make them alike first."
        )
    ids = {cell.id for cell in cells}
    others = (observations.diffusivity_of(cell) for cell in project.cells if cell.id not in ids)
    everyone = [replace(each, group="chosen") for each in own]
    everyone += [replace(each, group="") for each in others if isinstance(each, Observation)]
    measure, _ = summarise_diffusivity(everyone, {"chosen": "", "": ""}, None, project.settings.level)
    return measure.summaries[0] if own else None


def _control(project: Project) -> str | None:
    return project.control if project.control in project.groups else None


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


def _other_channels(count: int, probe: str) -> Iterator[str]:
    if count:
        which = f"no channel called “{probe}”" if probe else "named channels"
        yield (
            f"Channels are never pooled, so these figures leave out {counted(count, 'cell')} with {which}. "
            "If it is the same probe, give it the same name with Cell > Rename channel."
        )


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
