"""A fit as a study: each search is a case, and each of its rounds a run that goes on from the one before."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.progress import Monitor
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.studies.fitting.filming import NUISANCES, Filmer, filmer_of
from meinhardt_gui.studies.fitting.likeness import bands_of
from meinhardt_gui.studies.fitting.search import Cloud, Emulator
from meinhardt_gui.studies.fitting.settings import SEARCHES, Candidate, FitSettings
from meinhardt_gui.studies.fitting.start import stretched
from meinhardt_gui.studies.fitting.summaries import summaries_of
from meinhardt_gui.studies.fitting.target import Target
from meinhardt_gui.studies.result import Layout

FINE_ROUNDS = 2
HOPELESS = 8.0
"""A misfit that no finer grid will mend, so that the time is saved."""
SCOUTING = 0.9
"""How widely the second search looks round for its start, in the parameters' logarithms."""
TIMES_KEPT = 100
"""Of the films' times to repolarisation."""


@dataclass(frozen=True, eq=False)
class Round:
    cloud: Cloud
    """The next. Its centre is the estimate."""
    step: float = math.inf
    """How far the estimate lies from the cloud that was simulated, in that cloud's standard deviations."""
    misfit: float = math.inf
    log_evidence: float = -math.inf
    p_value: float = math.nan
    """The share of fresh films that lie further from their own fit than the recording does from its."""
    errors: Array = field(default_factory=lambda: np.zeros(0))
    bands: Array = field(default_factory=lambda: np.zeros(0))
    times: Array = field(default_factory=lambda: np.zeros(0))
    """These three and `p_value` come from the last round alone, and not if the model could not run."""

    def packed(self, width: int) -> Array:
        arrays = self.cloud.centre, self.cloud.covariance.ravel(), self.errors, self.bands.ravel(), self.times
        row = np.concatenate([[self.step, self.misfit, self.log_evidence, self.p_value], [*map(len, arrays)], *arrays])
        return np.pad(row, (0, width - len(row)))

    @classmethod
    def unpacked(cls, row: Array) -> "Round":
        centre, covariance, errors, bands, times, _ = np.split(row[9:], np.cumsum(row[4:9]).astype(int))
        step, misfit, log_evidence, p_value = row[:4].tolist()
        cloud = Cloud(centre, covariance.reshape(len(centre), -1))
        return cls(cloud, step, misfit, log_evidence, p_value, errors, bands.reshape(4, len(bands) // 4), times)


def layout(settings: FitSettings) -> Layout:
    if not settings.targets or not settings.candidates:
        raise SettingsError("A fit needs a recording and a model.")
    for candidate in settings.candidates:
        candidate.check()
    unknowns = len(NUISANCES) + max(len(each.fitted) for each in settings.candidates)
    summaries = max(len(summaries_of(each).observed) for each in settings.targets)
    width = 9 + unknowns * (unknowns + 2) + 4 * summaries + TIMES_KEPT
    return Layout(SEARCHES * len(settings.pairs), width, 1, chained=True)


def compute(settings: FitSettings, case: int, runs: range, monitor: Monitor, before: Array | None = None) -> Array:
    (target, candidate), search, run = settings.pairs[case // SEARCHES], case % SEARCHES, runs.start
    # A cell's fit is the same alone as in its group, and a model's the same alone as among its rivals.
    stream, left = (settings.seed, search, run), settings.rounds - 1 - run
    last = None if before is None else Round.unpacked(before)
    fine = last is not None and left < FINE_ROUNDS and last.misfit < HOPELESS
    try:
        filmer = filmer_of(target, candidate, fine)
        cloud = last.cloud if last else _first_cloud(filmer, candidate, search, settings.films, stream, monitor)
        count, checks = settings.films * (1 + (fine and not left)), settings.films * (not left)
        found = _round(filmer, cloud, count, checks, stream, monitor)
    except SettingsError:
        # A model that cannot run must not keep its rivals from being ranked.
        if len(settings.candidates) == 1:
            raise
        size = len(candidate.fitted) + len(NUISANCES)
        found = Round(Cloud.widest(np.zeros(size), np.ones(size)))
    return found.packed(layout(settings).width)[None]


def filmed(filmer: Filmer, unknowns: Array, stream: Sequence[int], monitor: Monitor) -> tuple[Array, Array, Array]:
    """Those of the `unknowns` with which the model could run, their films' summaries, and times to repolarisation."""
    target, summaries = filmer.target, summaries_of(filmer.target)
    timed = target.repolarisation_time is not None and not np.ptp(unknowns, axis=0).any()
    rows, times = np.full((len(unknowns), len(summaries.observed)), np.nan), list[float]()
    try:
        rate = filmer.rate(np.median(unknowns, axis=0))
    except SettingsError:
        return unknowns[:0], rows[:0], np.zeros(0)
    for index, each in enumerate(unknowns):
        monitor.check()
        try:
            with np.errstate(all="ignore"):
                film = filmer.film(each, rate, (*stream, index), monitor)
                rows[index] = summaries.of(film)
        except SettingsError:
            continue
        if timed and len(times) < TIMES_KEPT:
            times.append(target.time_to_repolarise(film))
    good = np.isfinite(rows).all(axis=1)
    return unknowns[good], rows[good], np.array(times)


def check_start(target: Target, candidate: Candidate) -> None:
    """Raise the `SettingsError` of a model that cannot follow this recording even at its starting values."""
    filmer = filmer_of(target, candidate, True)
    unknowns = np.zeros(len(filmer.spreads))
    filmer.film(unknowns, filmer.rate(unknowns), (0,))


def _first_cloud(
    filmer: Filmer, candidate: Candidate, search: int, count: int, stream: Sequence[int], monitor: Monitor
) -> Cloud:
    """Round the starting values, or in the second search round the most alike of films that are widely spread."""
    centre, fitted = np.zeros(len(filmer.spreads)), len(candidate.fitted)
    check_start(filmer.target, candidate)
    if search:
        random, count = np.random.default_rng([*stream, 2]), 2 * count
        scouts = np.outer(random.integers(2, size=count), filmer.as_the_model_starts())
        scouts[:, :fitted] = random.normal(0, SCOUTING, (count, fitted)) * random.uniform(0.3, 1, (count, 1))
        scouts[::2, :fitted] += _own_values(candidate)
        scouts, rows, _ = filmed(filmer, scouts, (*stream, 2), monitor)
        if len(rows):
            misses = np.abs(rows - summaries_of(filmer.target).observed)
            centre = scouts[np.log(misses + 0.05 * np.median(misses, axis=0) + 1e-6).sum(axis=1).argmin()]
            return Cloud.widest(centre, filmer.spreads / 2)
    return Cloud.widest(centre, filmer.spreads)


def _own_values(candidate: Candidate) -> list[float]:
    """The model's own, as unknowns. They make a pattern, which the starting values need not."""
    start = candidate.model
    own = stretched(Parameters.of(start.equations), start.length)
    ratios = (own.get(each) / start.get(each) for each in candidate.fields)
    return [math.log(ratio) if ratio > 0 else 0.0 for ratio in ratios]


def _round(filmer: Filmer, cloud: Cloud, count: int, checks: int, stream: Sequence[int], monitor: Monitor) -> Round:
    observed = summaries_of(filmer.target).observed
    unknowns, rows, _ = filmed(filmer, cloud.draw(count, np.random.default_rng([*stream, 0])), (*stream, 1), monitor)
    if len(rows) < 1.5 * (len(observed) + len(cloud.centre)):
        return Round(Cloud(unknowns.mean(axis=0) if len(rows) else cloud.centre / 2, cloud.covariance / 4))
    emulator = Emulator(cloud, unknowns, rows, observed, filmer.spreads)
    figures = emulator.step, emulator.misfit, emulator.log_evidence
    if not checks:
        return Round(emulator.next_cloud(), *figures)
    # Fresh films at the estimate had no part in the regression, so they show how a true model's recordings fare.
    _, fresh, times = filmed(filmer, np.tile(emulator.estimate, (checks, 1)), (*stream, 3), monitor)
    if len(fresh) < checks / 2:
        return Round(emulator.next_cloud())
    repeats, distances = emulator.fitted(fresh)
    p_value = (1 + np.count_nonzero(distances >= emulator.fitted(observed)[1])) / (1 + len(fresh))
    bias = np.median(repeats, axis=0) - emulator.estimate
    return Round(
        emulator.next_cloud(), *figures, p_value, np.hypot(emulator.errors(repeats), bias), bands_of(fresh), times
    )
