"""The channels of a project's cells, compared with each other within each group."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations

from meinhardt_gui.estimation.analysis import DIFFUSIVITY, Measurand
from meinhardt_gui.estimation.groups.account import Account
from meinhardt_gui.estimation.groups.measure import Observation
from meinhardt_gui.estimation.groups.paired import Paired, paired_account
from meinhardt_gui.estimation.groups.tables import under_mechanism
from meinhardt_gui.estimation.repolarisation import TIME
from meinhardt_gui.formatting import counted
from meinhardt_gui.project import observations
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.project.summary import analyse_groups


def compare_channels(project: Project) -> Account:
    several = [cell for cell in project.cells if len(cell.recording.channels) > 1 and not cell.excluded]
    if not several:
        return Account(details=("No cell has more than one channel.",))
    # A cell's own headline can jump between mechanisms, so each channel is taken under that of its group figures.
    summaries = {probe: analyse_groups(project, probe).diffusivity.summaries for probe in project.probes}
    found = {
        (each.cell_id, probe): each for probe in summaries for group in summaries[probe] for each in group.observations
    }

    def diffusivity_of(view: Cell) -> Observation | None:
        return found.get((view.id, view.recording.probe))

    diffusivities = list(_paired(project, several, DIFFUSIVITY, diffusivity_of))
    # A time to repolarisation can be censored, which a t test cannot allow for.
    compared = [each for each in observations.measurands(project.views) if each.of_probe and each.rank != "detail"]
    others = [
        paired
        for each in compared
        if each != TIME
        for paired in _paired(project, several, each, partial(observations.quantity_of, measurand=each))
    ]
    account = paired_account(diffusivities, others)
    if not diffusivities:
        return replace(account, details=("No cell has a D in two channels.",))
    lacking = sum(not all(map(diffusivity_of, cell.views)) for cell in several)
    caveat = f"{counted(lacking, 'cell')} without a D in one of the channels could not be paired there."
    doubtful = any(each.caution for paired in diffusivities for pair in paired.cells for each in pair)
    doubt = "Some of the values have the verdict caution."
    caveats = (*account.caveats, *[caveat] * bool(lacking), *[doubt] * doubtful)
    under = {probe: under_mechanism(each) for probe, each in summaries.items() if probe}
    details = tuple(f"{probe}:{sentence}" for probe, sentence in under.items() if sentence)
    return replace(account, details=details, caveats=caveats)


def _paired(
    project: Project, cells: list[Cell], measurand: Measurand, observe: Callable[[Cell], object]
) -> Iterator[Paired]:
    found = {(cell.id, view.recording.probe): observe(view) for cell in cells for view in cell.views}
    for group, label in project.group_labels.items():
        for first, second in combinations(project.probes, 2):
            pairs = [
                (one, other)
                for cell in cells
                if cell.group == group
                and isinstance(one := found.get((cell.id, first)), Observation)
                and isinstance(other := found.get((cell.id, second)), Observation)
                and replace(one.scale, probe="") == replace(other.scale, probe="")
            ]
            if pairs:
                usual = Counter(one.scale for one, _ in pairs).most_common(1)[0][0]
                alike = tuple(pair for pair in pairs if pair[0].scale == usual)
                yield Paired(measurand, label, first, second, alike, project.settings.level)
