"""The cross-correlations of a project's cells and groups. They are quick, so they are worked out and not stored."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

from meinhardt_gui.estimation.edge import correlation
from meinhardt_gui.estimation.edge.correlation import Correlation, correlation_table, usual_pairs
from meinhardt_gui.estimation.edge.curve import Curve, group_curve
from meinhardt_gui.estimation.edge.maps import has_map, map_names
from meinhardt_gui.estimation.groups.account import Account
from meinhardt_gui.formatting import counted
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.recording import Recording

Pair = tuple[str, str]
FEWEST_CELLS = 3

_curves: WeakKeyDictionary[Recording, dict[tuple[tuple[int, int], Pair], Curve | None]] = WeakKeyDictionary()


def has_pairs(cell: Cell) -> bool:
    return len(map_names(cell.recording)) > 1


def can_be_correlated(cell: Cell) -> bool:
    """After a bleach, the pulse and not the cell decides where the signal is."""
    return cell.frames_exist and not any(view.estimate and view.estimate.method == "recovery" for view in cell.views)


def cell_correlations(cell: Cell, pairs: Iterable[Pair] | None = None) -> list[Correlation]:
    """Of these pairs of maps, or else of the usual ones, over the frames that are analysed."""
    if not can_be_correlated(cell):
        return []
    recording, found = cell.views[0].recording, []
    known, membrane = _curves.setdefault(recording, {}), None
    for pair in usual_pairs(recording) if pairs is None else pairs:
        if (cell.frames, pair) not in known:
            from meinhardt_gui.estimation.edge.membrane import Membrane  # Loads numba.

            membrane = membrane or Membrane(cell.selection)
            known[cell.frames, pair] = membrane.curve(*pair)
        found.append(Correlation(*pair, known[cell.frames, pair], recording.time_unit, cell.settings.level))
    return found


def channel_correlations(cell: Cell) -> tuple[Correlation, ...]:
    """Those of the usual ones that the channel on show takes part in, with it as the first map."""
    signal = cell.recording.signal
    others = [name for pair in usual_pairs(cell.recording) if signal in pair for name in pair if name != signal]
    return tuple(cell_correlations(cell, [(signal, name) for name in others]))


def common_pairs(project: Project) -> list[Pair]:
    """The usual pairs that enough cells have for a group."""
    counts = Counter(frozenset(pair) for cell in project.cells for pair in usual_pairs(cell.recording))
    pairs = {frozenset(pair): pair for cell in reversed(project.cells) for pair in usual_pairs(cell.recording)}
    return [pairs[maps] for maps, count in counts.items() if count >= FEWEST_CELLS]


def correlate_groups(project: Project, pairs: Sequence[Pair], monitor: Monitor = UNWATCHED) -> Account:
    members: dict[tuple[Pair, str], list[Correlation]] = {
        (pair, group): [] for pair in pairs for group in project.group_labels
    }
    for index, cell in enumerate(project.cells):
        monitor.report(index / len(project.cells), "Correlating the cells")
        own = [pair for pair in pairs if not cell.excluded and all(has_map(cell.recording, name) for name in pair)]
        for each in cell_correlations(cell, own):
            members[(each.first, each.second), cell.group] += [each] * (each.curve is not None)
    found, left_out = [], Counter[str]()
    for (pair, group), cells in members.items():
        label, units = project.group_labels[group], Counter(each.time_unit for each in cells).most_common(1)
        curves = [each.curve for each in cells if each.curve and each.time_unit == units[0][0]]
        if len(curves) >= FEWEST_CELLS:
            found.append(
                (label, Correlation(*pair, group_curve(curves), units[0][0], project.settings.level, len(curves)))
            )
            size = sum(cell.group == group and not cell.excluded for cell in project.cells)
            left_out[label] = max(left_out[label], size - len(curves))
    if not found:
        return Account(details=(f"A group's cross-correlation needs {FEWEST_CELLS} cells that have both maps.",))
    missing = ", ".join(f"{counted(count, 'cell')} in {label}" for label, count in left_out.items() if count)
    return Account(
        tuple(f"{label}: {each.sentence}" for label, each in found),
        tuple(f"{label}, {counted(each.cells, 'cell')}: {each.evidence}" for label, each in found),
        (f"Left out for lack of a map, of frames or of a like unit of time: {missing}.",) * bool(missing),
        tuple(replace(each.chart, title=f"{each.pair}: {label}") for label, each in found),
        (correlation_table(found, "Group", "Cross-correlations by group"),),
        correlation.GROUP_METHODS,
    )
