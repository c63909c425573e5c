"""A methods paragraph, written from the recordings and from the settings that their estimates carry."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from meinhardt_gui.estimation.analysis import Analysis, Run
from meinhardt_gui.estimation.catalogue import ANALYSES
from meinhardt_gui.estimation.fit import Verdict
from meinhardt_gui.estimation.recovery.analysis import RECOVERY
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.formatting import counted, extent
from meinhardt_gui.project.model import Cell
from meinhardt_gui.reports.document import SOFTWARE
from meinhardt_gui.reports.provenance import calibration_source, corrections, outlining

EFFECTIVE_DIFFUSIVITY = (
    "D is an effective diffusivity: it says how fast fluctuations of the fluorescence pattern spread along the "
    "contour. It is not necessarily the diffusion coefficient of one molecule, since binding, exchange with the "
    "cytoplasm, feedback, membrane flow and jitter of the outline all contribute to it. Compare values from the same "
    "probe, imaging and method."
)


RECOVERED_DIFFUSIVITY = (
    "D from a recovery says how fast the labelled molecules spread along the contour, apart from their exchange with "
    "the cytoplasm and from any that are immobile. It is an apparent value for molecules that bind to something slower "
    "for part of the time, and need not equal the D of the same cell's fluctuations."
)


def meaning_of_diffusivity(cells: Sequence[Cell]) -> str:
    """For the methods that these cells had."""
    recovered = [cell.used_settings.analysis is RECOVERY for cell in cells]
    if any(recovered) and not all(recovered):
        return f"From fluctuations, {EFFECTIVE_DIFFUSIVITY} {RECOVERED_DIFFUSIVITY}"
    return RECOVERED_DIFFUSIVITY if any(recovered) else EFFECTIVE_DIFFUSIVITY


def cell_methods(cells: Sequence[Cell]) -> str:
    """The paragraph for those of `cells` that have an estimate. A cell comes once for each of its channels."""
    cells = [cell for cell in cells if cell.estimate is not None]
    if not cells:
        return ""
    estimates = [cell.estimate for cell in cells if cell.estimate]
    each_once = list({cell.id: cell for cell in cells}.values())
    sentences = [*_recordings(each_once), *_movies(each_once), *_channels(cells), *_earlier_versions(estimates)]
    for is_method in True, False:
        chosen = (analysis for analysis in ANALYSES if analysis.is_method is is_method)
        sentences += [sentence for analysis in chosen for sentence in _described(analysis, cells)]
        sentences += [_verdicts(estimates)] * is_method
    return " ".join(sentences)


def cited_works(cells: Sequence[Cell]) -> list[str]:
    return [work for analysis in ANALYSES if any(_described(analysis, cells)) for work in analysis.references]


def _described(analysis: Analysis[Any], cells: Sequence[Cell]) -> Iterator[str]:
    """The analysis's own words, once for each set of cells that share its settings."""
    sets: dict[object, list[Run[Any]]] = {}
    for cell in cells:
        estimate = cell.estimate
        if estimate is None or estimate.outdated or analysis not in estimate.settings.analyses:
            continue
        if not analysis.lacking(cell.recording):
            shared, values = estimate.settings.shared.of(analysis), estimate.settings.values
            # A setting in the recording's units is another one where the units differ.
            in_units = any("{" in each.unit and values[name] is not None for name, each in analysis.fields.items())
            run = Run(cell.recording, estimate.settings.of(analysis), estimate.quantities)
            sets.setdefault((shared, cell.recording.diffusivity_unit * in_units), []).append(run)
    for runs in sets.values():
        if text := analysis.methods(runs):
            some = counted(len(runs), "cell" if len({cell.id for cell in cells}) == len(cells) else "kymograph")
            yield text if len(runs) == len(cells) else f"For {some}, {text[0].lower()}{text[1:]}"


def _channels(cells: Sequence[Cell]) -> Iterator[str]:
    names = [name for name in dict.fromkeys(cell.recording.probe for cell in cells) if name]
    if len(names) > 1:
        yield f"The channels {_listed(names)} were analysed separately, and those of one cell along one outline."
    elif names:
        yield f"The channel was {names[0]}."


def _earlier_versions(estimates: Sequence[Estimate]) -> Iterator[str]:
    """Today's description of a method would be untrue of them."""
    old = Counter((each.made_by, each.settings.analysis.name) for each in estimates if each.outdated)
    for (version, method), count in old.items():
        yield (
            f"The results of {counted(count, 'cell')} were made by an earlier version of the software, {version}, with "
            f"the method “{method}” as that version's manual describes it, and are given as they were saved."
        )


def _listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def _recordings(cells: Sequence[Cell]) -> Iterator[str]:
    recordings, total = [cell.recording for cell in cells], len(cells)
    frames = [cell.frames[1] - cell.frames[0] + 1 for cell in cells]
    cut = sum(used < recording.n_frames for used, recording in zip(frames, recordings, strict=True))
    simulated = sum(recording.true_diffusivity is not None for recording in recordings)
    subject = counted(total, "simulated cell" if simulated == total else "cell")
    subject += f" ({simulated} of them simulated)" if 0 < simulated < total else ""
    yield (
        f"Intensity along the contour of {subject} was analysed with {SOFTWARE}, using {extent(frames, 'frames')} "
        f"and {extent((recording.n_positions for recording in recordings), 'positions')}"
        f"{' a cell' if total > 1 else ''}."
    )
    if cut:
        yield "The range of frames was restricted" + (f" in {counted(cut, 'cell')}." if total > 1 else ".")
    for option, noun, unit, stand_in in (
        ("frame_interval", "frame interval", "s", "times are in frames"),
        ("contour_length", "contour length", "µm", "lengths are in positions"),
    ):
        known = [recording for recording in recordings if getattr(recording, option)]
        if known:
            sources = Counter(calibration_source(cell, option) for cell in cells if getattr(cell.recording, option))
            origins = [f"{source} for {count}" for source, count in sources.items()]
            origin = _listed(origins) if len(sources) > 1 else next(iter(sources))
            yield f"The {noun} was {extent((getattr(each, option) for each in known), unit)} ({origin})."
        if len(known) < total:
            where = f" for {counted(total - len(known), 'cell')}" if known else ""
            yield f"The {noun} was unknown{where}, so {stand_in}{' there' * bool(known)}."


def _movies(cells: Sequence[Cell]) -> Iterator[str]:
    for description, count in Counter(outlining(cell.tracing) for cell in cells if cell.tracing).items():
        which = "The kymograph was" if len(cells) == 1 else f"For {counted(count, 'cell')}, the kymograph was"
        yield f"{which} taken from a movie. {description}"
    if made := corrections(cells):
        yield made


def _verdicts(estimates: Sequence[Estimate]) -> str:
    counts = Counter(estimate.verdict for estimate in estimates)
    words = {
        Verdict.RELIABLE: "reliable",
        Verdict.CAUTION: "usable with caution",
        Verdict.UNMEASURABLE: "unmeasurable",
    }
    if len(estimates) == 1:
        return f"The software's checks of the data and the fit rated the recording {words[estimates[0].verdict]}."
    rated = _listed(f"{counts[verdict]} {word}" for verdict, word in words.items() if counts[verdict])
    return f"Of the {len(estimates)} recordings, the software's checks of the data and the fit rated {rated}."
