"""A methods paragraph, written from the recordings and from the settings that their estimates carry."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from meinhardt_gui.estimation.paper.kernels import kernel_for
from meinhardt_gui.estimation.result import Estimate, Verdict
from meinhardt_gui.estimation.settings import EstimateSettings, Method
from meinhardt_gui.formatting import counted, number, percent
from meinhardt_gui.project.model import Cell
from meinhardt_gui.reports.document import SOFTWARE
from meinhardt_gui.reports.provenance import SOURCES, calibration_source, outlining
from meinhardt_gui.reports.references import LOCAL_MEASUREMENTS, PAPER

EFFECTIVE_DIFFUSIVITY = (
    "D is an effective diffusivity: it says how fast fluctuations of the fluorescence pattern spread along the "
    "contour. It is not necessarily the diffusion coefficient of one molecule, since binding, exchange with the "
    "cytoplasm, feedback, membrane flow and jitter of the outline all contribute to it. Compare values from the same "
    "probe, imaging and method."
)


def cell_methods(cells: Sequence[Cell]) -> str:
    """The paragraph for those of `cells` that have an estimate."""
    cells = [cell for cell in cells if cell.estimate is not None]
    if not cells:
        return ""
    by_settings: dict[tuple[EstimateSettings, str], list[Estimate]] = {}
    for cell in cells:
        assert cell.estimate is not None
        shared = replace(cell.estimate.settings, frames=None, front=None, threshold=1)
        unit = cell.recording.length_unit if shared.delta else ""
        by_settings.setdefault((shared, unit), []).append(cell.estimate)
    sentences = [*_recordings(cells), *_movies(cells)]
    for (settings, unit), estimates in by_settings.items():
        opening = "The" if len(by_settings) == 1 else f"For {counted(len(estimates), 'cell')}, the"
        describe = _noise_aware if settings.method is Method.NOISE_AWARE else _papers_method
        sentences.append(f"{opening} effective diffusivity D was estimated {describe(settings, unit, estimates)}")
    estimates = [estimate for group in by_settings.values() for estimate in group]
    return " ".join([*sentences, _verdicts(estimates), _repolarisation(estimates)]).strip()


def _range(values: Iterable[float], unit: str = "") -> str:
    values = list(values)
    low, high = (f"{end if end == round(end) else float(number(end)):.10g}" for end in (min(values), max(values)))
    return (f"{low} {unit}" if low == high else f"{low} to {high} {unit}").rstrip()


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
        f"Intensity along the contour of {subject} was analysed with {SOFTWARE}, using {_range(frames, 'frames')} "
        f"and {_range((recording.n_positions for recording in recordings), 'positions')}"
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
            sources = Counter(calibration_source(recording, option) for recording in known)
            origins = [f"{SOURCES[source]} for {count}" for source, count in sources.items()]
            origin = _listed(origins) if len(sources) > 1 else SOURCES[next(iter(sources))]
            yield f"The {noun} was {_range((getattr(each, option) for each in known), unit)} ({origin})."
        if len(known) < total:
            where = f" for {counted(total - len(known), 'cell')}" if known else ""
            yield f"The {noun} was unknown{where}, so {stand_in}{' there' * bool(known)}."


def _movies(cells: Sequence[Cell]) -> Iterator[str]:
    for description, count in Counter(outlining(cell.tracing) for cell in cells if cell.tracing).items():
        which = "The kymograph was" if len(cells) == 1 else f"For {counted(count, 'cell')}, the kymograph was"
        yield f"{which} taken from a movie. {description}"


def _found(estimates: Sequence[Estimate], key: str) -> list[int]:
    quantities = (estimate.quantity(key) for estimate in estimates)
    return [round(quantity.value) for quantity in quantities if quantity and quantity.value is not None]


def _band(settings: EstimateSettings, estimates: Sequence[Estimate]) -> str:
    """The modes that were fitted, which may be fewer than those asked for."""
    firsts, lasts = _found(estimates, "first_mode"), _found(estimates, "last_mode")
    if not (firsts and lasts):
        return f"modes {settings.modes[0]} to {settings.modes[1]}" if settings.modes else "no modes could be fitted"
    if len({*firsts}) == len({*lasts}) == 1:
        return f"modes {firsts[0]} to {lasts[0]}"
    return f"lowest mode {_range(firsts)}, highest {_range(lasts)}"


def _noise_aware(settings: EstimateSettings, unit: str, estimates: Sequence[Estimate]) -> str:
    chosen = "set by the user" if settings.modes else "chosen from the data"
    cap = f", with no scale finer than δ = {settings.delta:g} {unit}" if settings.delta else ""
    return (
        "with the software's noise-aware method. Each Fourier mode of the contour, with wavenumber q, was modelled as "
        "an Ornstein-Uhlenbeck process that relaxes at the rate Dq² + r and may drift around the contour, together "
        "with a slowly changing pattern, the camera's exposure and its noise. The exact likelihood "
        f"was evaluated with a Kalman filter and maximised over a band of modes {chosen}{cap} "
        f"({_band(settings, estimates)}). The {percent(settings.level)} confidence interval is from the profile "
        "likelihood, averaged over three variants of the model (plain, resampled along the contour, and with a "
        "response time) by their evidence, with a block sandwich correction and allowances for misfit and for the "
        "choice of band."
    )


def _papers_method(settings: EstimateSettings, unit: str, estimates: Sequence[Estimate]) -> str:
    points = _found(estimates, "points") or ([settings.points] if settings.points else [])
    count = f"M = {_range(points)} " if points else ""
    if settings.delta is None:
        measured = f"{count}columns of the kymograph, each taken as a local measurement"
        if settings.method is Method.AUGMENTED_MLE:
            measured += ", and a finite-difference Laplacian"
    else:
        kernel = kernel_for(settings)
        measured = (
            f"{count}local measurements, as introduced by {LOCAL_MEASUREMENTS}, of half-width δ = {settings.delta:g} "
            f"{unit} (kernel “{kernel.name}”, {kernel.formula})"
        )
    if settings.method is Method.SPECTRAL:
        estimator = f"discretised spectral estimator of {PAPER} ({_band(settings, estimates)})"
    else:
        estimator = f"augmented maximum likelihood estimator of {PAPER}"
    return (
        f"with the {estimator}, from {measured}. The {percent(settings.level)} confidence interval is the data-driven "
        "one, from the observed Fisher information. This estimator assumes continuous observation without "
        "measurement noise."
    )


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


def _repolarisation(estimates: Sequence[Estimate]) -> str:
    if not any(estimate.repolarisation_time for estimate in estimates):
        return ""
    thresholds = " or ".join(f"{value:g}" for value in sorted({each.settings.threshold for each in estimates}))
    by_hand = sum(estimate.settings.front is not None for estimate in estimates)
    front = "placed by the user" if by_hand == len(estimates) else "placed opposite the first frame's maximum"
    front += f", or by the user in {counted(by_hand, 'cell')}" if 0 < by_hand < len(estimates) else ""
    return (
        f"Following {PAPER}, the time to repolarisation is the first at which the mean intensity over a fifth of the "
        f"contour at the new front ({front}) reached γ = {thresholds} times that over the opposite fifth in the "
        "first frame."
    )
