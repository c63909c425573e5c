"""Tables, plots and findings of the front-splitting study."""

import math

import numpy as np

from meinhardt_gui.charts import Array, Axis, Chart, Entry, Series, Table
from meinhardt_gui.formatting import number
from meinhardt_gui.simulation.time_step import front_width
from meinhardt_gui.studies import paper_figures
from meinhardt_gui.studies.result import Summary
from meinhardt_gui.studies.splitting.paths import COUNTS, FIRST, NEGATIVE, SECOND, SINGLE
from meinhardt_gui.studies.splitting.settings import LOOKS, SplittingSettings
from meinhardt_gui.studies.statistics import Z_95, entries, mean, median_error, quantile, record, share_error
from meinhardt_gui.studies.wording import grid_warnings, model_sentence, tables_for

_COLUMNS = {
    "sigma_A": "σᴀ",
    "first_split": "First split (s)",
    "first_split_error": "Error of first (s)",
    "paper_first_split": "Paper's first (s)",
    "second_split": "Second split (s)",
    "second_split_error": "Error of second (s)",
    "paper_second_split": "Paper's second (s)",
    "runs": "Runs",
    "split_once": "Split at least once",
    "split_twice": "Split twice",
    "sudden": "Split suddenly",
    "negative": "Went negative",
}
_SPLITS = (("First split", FIRST, paper_figures.FIRST_SPLIT), ("Second split", SECOND, paper_figures.SECOND_SPLIT))
_NOISE = Axis("Activator noise σᴀ")


def summarise(settings: SplittingSettings, outcomes: list[Array]) -> Summary:
    cases = [settings.parameters(noise) for noise in settings.noise_levels]
    rows = [_row(settings, noise, runs) for noise, runs in zip(settings.noise_levels, outcomes, strict=True)]
    width = "(Dᴀ/rᴀ)^½" if settings.model.is_papers else number(front_width(settings.model), "µm")
    table = Table(
        "Front splitting",
        tuple(_COLUMNS.values()),
        tuple(rows),
        "Medians and their Monte Carlo standard errors, empty where too few runs split."
        + " The paper's times are from single runs." * settings.model.is_papers,
    )
    return Summary(
        tables=tables_for(settings.model, table),
        charts=(_count_chart(settings, outcomes), _time_chart(settings, outcomes), _share_chart(settings, outcomes)),
        notes=(*_findings(settings, outcomes), *grid_warnings(cases)),
        methods=(
            f"{model_sentence(cases)} At each noise level, {settings.runs} runs were followed for "
            f"{settings.duration:g} s. Every {settings.interval:g} s the activator was smoothed over {width}, and "
            f"a front was counted for each peak above the uniform steady level with a fall of {settings.dip:g}% of "
            f"that level on both sides. A split had to last {settings.hold:g} s, and was called sudden if the new "
            f"front had been single for less than {settings.sudden:g} s. Runs that went negative were kept."
        ),
        records=tuple(record(list(_COLUMNS), row) for row in rows),
    )


def _reported(settings: SplittingSettings, times: dict[float, float], noise: float) -> float:
    same = paper_figures.is_the_papers(settings.model, "activator_noise")
    return times.get(noise, math.nan) if same else math.nan


def _row(settings: SplittingSettings, noise: float, runs: Array) -> tuple[Entry, ...]:
    times: list[float] = []
    for _, column, paper in _SPLITS:
        times += quantile(runs[:, column], 0.5), median_error(runs[:, column]), _reported(settings, paper, noise)
    events = (*_events(settings, runs).values(), runs[:, NEGATIVE])
    return entries(noise, *times, len(runs), *(int(event.sum()) for event in events))


def _events(settings: SplittingSettings, runs: Array) -> dict[str, np.ndarray]:
    return {
        "Split at least once": np.isfinite(runs[:, FIRST]),
        "Split twice": np.isfinite(runs[:, SECOND]),
        "Split suddenly": runs[:, SINGLE] < settings.sudden,
    }


def _count_chart(settings: SplittingSettings, outcomes: list[Array]) -> Chart:
    times, series = settings.interval * np.arange(LOOKS + 1, dtype=np.float64), []
    for index, (noise, runs) in enumerate(zip(settings.noise_levels, outcomes, strict=True)):
        if len(runs):
            counts = runs[:, COUNTS:]
            centre, reach = counts.mean(axis=0), Z_95 * counts.std(axis=0) / math.sqrt(len(runs))
            colour = (index - (settings.noise_levels[0] == 0)) if noise else None
            series.append(
                Series(f"σᴀ = {noise:g}", times, centre, "line", (centre - reach, centre + reach), None, colour)
            )
    return Chart(
        "fronts",
        "Number of fronts over time",
        Axis("Time", "s"),
        Axis("Mean number of fronts"),
        tuple(series),
        caption="Bands are 95% Monte Carlo intervals.",
    )


def _time_chart(settings: SplittingSettings, outcomes: list[Array]) -> Chart:
    x, series = np.array(settings.noise_levels), []
    for colour, (label, column, paper) in enumerate(_SPLITS):
        low, median, high = np.array([[quantile(runs[:, column], q) for runs in outcomes] for q in (0.25, 0.5, 0.75)])
        high = np.where(np.isnan(high) & np.isfinite(median), settings.duration, high)
        series.append(Series(label, x, median, "line and points", (low, high), colour=colour))
        reported = np.array([_reported(settings, paper, noise) for noise in x])
        if np.isfinite(reported).any():
            series.append(Series(f"The paper's {label.lower()}", x, reported, "open points", colour=colour))
    caption = "Medians, with bars from the lower to the upper quartile or to the end of the run."
    return Chart("split-times", "Times of the splits", _NOISE, Axis("Time", "s"), tuple(series), caption=caption)


def _share_chart(settings: SplittingSettings, outcomes: list[Array]) -> Chart:
    x, series = np.array(settings.noise_levels), []
    events = [_events(settings, runs) for runs in outcomes]
    for colour, label in enumerate(events[0]):
        shares = np.array([mean(case[label]) for case in events])
        reach = Z_95 * np.array([share_error(mean(case[label]), len(case[label])) for case in events])
        bars = 100 * np.clip(shares - reach, 0, 1), 100 * np.clip(shares + reach, 0, 1)
        series.append(Series(label, x, 100 * shares, "line and points", bars, colour=colour))
    return Chart(
        "split-shares",
        "How many runs split",
        _NOISE,
        Axis("Runs", "%", limits=(-2, 102)),
        tuple(series),
        caption=f"Within {settings.duration:g} s. Bars are 95% Monte Carlo intervals.",
    )


def _findings(settings: SplittingSettings, outcomes: list[Array]) -> list[str]:
    notes = []
    for index in sorted({0, len(outcomes) - 1}):
        runs = outcomes[index]
        if len(runs):
            once, twice, sudden = (mean(event) for event in _events(settings, runs).values())
            first = quantile(runs[:, FIRST], 0.5)
            when = f", at a median of {number(first, 's')}" if math.isfinite(first) else ""
            outcome = (
                f"splits in {once:.0%} of the runs{when}. It does so suddenly in {sudden:.0%}, and a third front "
                f"appears in {twice:.0%}"
                if once
                else f"does not split within {settings.duration:g} s"
            )
            notes.append(f"At σᴀ = {settings.noise_levels[index]:g}, the front {outcome}.")
    return notes
