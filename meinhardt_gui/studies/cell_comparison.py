"""Simulate this cell: before any fit, a recording beside the estimator's best mechanism and beside a model."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from meinhardt_gui.charts import Array, Chart, Table
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.noise_aware.analysis import NOISE_AWARE
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.formatting import number
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Recording
from meinhardt_gui.studies.fitting import plots
from meinhardt_gui.studies.fitting.filming import filmer_of
from meinhardt_gui.studies.fitting.likeness import bands_of, differences, in_words
from meinhardt_gui.studies.fitting.rounds import check_start, filmed
from meinhardt_gui.studies.fitting.settings import Candidate
from meinhardt_gui.studies.fitting.summaries import summaries_of
from meinhardt_gui.studies.fitting.target import BEFORE_PULSE, Target, binned, fitted_frames
from meinhardt_gui.studies.wording import shared_values

FILMS = 40
MECHANISM_TITLE = "Mechanism + cell's slow pattern"


@dataclass(frozen=True, eq=False)
class CellComparison:
    title: str
    alike: bool
    """Whether the model's pattern looks like the cell's. Only a fit tests the detail."""
    charts: tuple[Chart, ...]
    tables: tuple[Table, ...]
    notes: tuple[str, ...]
    """The first is the verdict on the model."""
    methods: str


@dataclass(frozen=True, eq=False)
class BestMechanism:
    """If the estimator fits none, there is only the `reason`."""

    films: plots.Films | None = None
    path: Array | None = None
    reason: str = ""


def with_measured_diffusivity(candidate: Candidate, estimates: Sequence[Estimate | None]) -> Candidate:
    """With the geometric mean of the cells' D, or of its upper bound, as that of the field that is seen."""
    measured = [each.upper_bound or each.diffusivity for each in estimates if each and each.diffusivity is not None]
    if not (logs := np.log([value for value in measured if value])).size:
        return candidate
    model = candidate.model
    field = model.field(model.model.fields[0].diffusivity)
    value = min(float(f"{np.exp(logs.mean()):.3g}"), field.maximum)
    return Candidate(model.changed({field.key: value}), candidate.fitted)


def simulate_cell(
    target: Target, candidate: Candidate, mechanism: BestMechanism | None = None, monitor: Monitor = UNWATCHED
) -> CellComparison:
    """Film the model as it stands from the cell's first frame, and say whether that looks like the cell."""
    check_start(target, candidate)
    filmer = filmer_of(target, candidate, True)
    unknowns = np.zeros(len(filmer.spreads))
    _, rows, times = filmed(filmer, np.tile(unknowns, (FILMS, 1)), (0,), monitor)
    if len(rows) < FILMS / 2:
        raise SettingsError("With these values most simulations grow without limit. Choose values nearer the model's.")
    model = _plainly("Model, not fitted", target, rows, times)
    path = filmer.film(unknowns, filmer.rate(unknowns), (0,), monitor)
    pictures = [
        plots.picture("1-0-recording", f"Recording: {target.name}", target),
        plots.picture("1-1-path", f"Not fitted: {candidate.name}", target, path),
    ]
    notes, simulated = [*_model_notes(target, candidate, model)], [model]
    if mechanism and (films := mechanism.films):
        simulated.append(films)
        pictures.insert(1, plots.picture("1-0-mechanism", MECHANISM_TITLE, target, mechanism.path))
        notes.append(
            f"The estimator's best mechanism is “{films.name}”. Only its fluctuations are simulated. The slow, broad "
            "pattern is copied from the recording, so a likeness in that is no evidence for the mechanism."
            + (f" Even so, {_looks(films, 'its paths', target)}" if films.differences else "")
        )
    elif mechanism:
        notes.append(f"The estimator has no mechanism to show. {mechanism.reason}")
    seen = {family.title for family in summaries_of(target).families if family.seen}
    figures = tuple(
        (films.name, *row)
        for films in simulated
        for row in plots.figure_rows(target, films)
        if str(row[0]).startswith((*seen, "Time to")) and (films is model or row[-1] == "no")
    )
    table = Table("Summary figures", ("Simulation", *plots.FIGURE_COLUMNS), figures)
    charts = (*pictures, *plots.curves("1-1", target, simulated))
    methods = (
        f"{FILMS} films of “{candidate.name}” ({shared_values([candidate.model.changed({'L': target.length})])}) were "
        "simulated from the recording's first frame, on a ring at rest, and taken at its frame times. No parameter was "
        "fitted. Recording and films were compared by summary statistics of their pattern."
    )
    title = f"{target.name} beside simulations"
    return CellComparison(title, not model.differences, charts, (table,), tuple(notes), methods)


def best_mechanism(
    recording: Recording, settings: EstimateSettings, target: Target, monitor: Monitor = UNWATCHED, wait: bool = True
) -> BestMechanism | None:
    """`target` is that of this recording and these settings. Without `wait`, it is None unless it is known already."""
    from meinhardt_gui.estimation.noise_aware.paths import mechanism_paths  # Loads numba.

    if not (kept := _kept(recording, settings)) and wait:
        try:
            found = mechanism_paths(fitted_frames(recording, settings)[0], settings.of(NOISE_AWARE), FILMS, monitor)
        except SettingsError as error:
            return BestMechanism(reason=str(error))
        paths = [(binned(path) - target.brightness) / target.contrast for path in found.values]
        rows = np.array([summaries_of(target).of(path) for path in paths])
        kept.append(BestMechanism(_plainly(found.name, target, rows, np.zeros(0)), paths[0]))
    return kept[0] if kept else None


@lru_cache(maxsize=4)
def _kept(recording: Recording, settings: EstimateSettings) -> list[BestMechanism]:
    """Fitting the mechanisms takes seconds, and need not be repeated for each change of the model."""
    return []


def _plainly(name: str, target: Target, rows: Array, times: Array) -> plots.Films:
    """With only those differences that can be seen, since the camera has not been fitted."""
    bands = bands_of(rows)
    return plots.Films(name, bands, [each for each in differences(summaries_of(target), bands) if each.plain], times)


def _looks(films: plots.Films, subject: str, target: Target) -> str:
    if films.differences:
        return f"{subject} do not look like {target.name}: the cell {in_words(films.differences)}."
    return f"{subject} look broadly like {target.name}."


def _model_notes(target: Target, candidate: Candidate, films: plots.Films) -> list[str]:
    remedy = "see whether other values do better" if films.differences else "test the detail and measure its parameters"
    model, looks = candidate.model, _looks(films, f"Simulations of “{candidate.name}”", target)
    return [
        f"{looks} Fit the model to {remedy}.",
        f"The model starts from the recording's first frame, on a ring of {number(target.length, 'µm')}, with a "
        f"diffusivity of {number(model.activator_diffusivity, 'µm²/s')}. Nothing has been fitted.",
        *[BEFORE_PULSE] * target.before_pulse,
        *plots.timing_sentence(target, films),
    ]
