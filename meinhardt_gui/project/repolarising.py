"""The times to repolarisation of a project's stimulated cells, by group."""

from collections import Counter
from dataclasses import replace

import numpy as np

from meinhardt_gui.estimation.groups.account import Account
from meinhardt_gui.estimation.groups.survival import Survival, survival_account
from meinhardt_gui.estimation.repolarisation import TIME
from meinhardt_gui.estimation.stimulus import FOLLOWED, NO_STIMULUS
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.project.observations import NOT_MEASURED, tally

HOW_TO_START = (
    "A time to repolarisation counts from a stimulus, and no cell has one. Select the cells, go to the frame on which "
    "the cue was given, and click Mark stimulus under the kymograph."
)


def compare_repolarisation(project: Project, probe: str) -> Account:
    """`project` shows one channel, `probe`, in all its cells."""
    labels = project.group_labels
    found = {cell: _outcome(cell) for cell in project.cells if cell.estimate and not cell.excluded}
    followed = {cell: each for cell, each in found.items() if not isinstance(each, str)}
    kinds = Counter(map(_kind, followed)).most_common(1)
    absent = Counter((each, cell.group) for cell, each in found.items() if isinstance(each, str))
    absent.update(("Another γ or unit of time", cell.group) for cell in followed if _kind(cell) != kinds[0][0])
    caveats = tuple(tally(absent, labels, "These cells are left out."))
    if not followed:
        unstimulated = all(reason == NO_STIMULUS for reason, _ in absent)
        return Account(details=(HOW_TO_START,)) if unstimulated else Account(caveats=caveats)
    groups = []
    for group, label in labels.items():
        if cells := [each for cell, each in followed.items() if cell.group == group and _kind(cell) == kinds[0][0]]:
            times, events = map(np.array, zip(*cells, strict=True))
            groups.append(Survival(group, label, times, events, project.settings.level))
    unit, control = "s" if kinds[0][0][0] == "s" else "frames", project.control if project.control in labels else None
    return replace(survival_account(TIME.naming(probe).label, unit, groups, control), caveats=caveats)


def _outcome(cell: Cell) -> tuple[float, bool] | str:
    """The time and whether the cell repolarised then, or why it has neither."""
    assert cell.estimate is not None
    quantity = cell.estimate.quantity(TIME.key)
    if quantity is None:
        return NOT_MEASURED
    # Earlier versions timed every cell from its first frame, whether or not anything happened there.
    if cell.estimate.revision < 3:
        return "Made by an earlier version"
    if quantity.measured is not None:
        return quantity.measured, True
    followed = cell.estimate.measured(FOLLOWED.key)
    return quantity.absence if followed is None else (followed, False)


def _kind(cell: Cell) -> tuple[str, float]:
    return cell.recording.time_unit, cell.settings.threshold
