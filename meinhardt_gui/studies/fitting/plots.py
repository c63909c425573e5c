"""A recording beside simulated films: their pictures, and the same summary figures for both.

A chart's key is "cell-model-name", with places that count from 1. Model 0 is for what all models share.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from meinhardt_gui.charts import Array, Axis, Chart, Entry, Guide, Heatmap, Series, colour_limits
from meinhardt_gui.formatting import number, span
from meinhardt_gui.studies.fitting.likeness import Difference
from meinhardt_gui.studies.fitting.summaries import summaries_of
from meinhardt_gui.studies.fitting.target import Target
from meinhardt_gui.studies.statistics import entries, quantile

FIGURE_COLUMNS = ("Figure", "Recording", "Simulated", "95% of the films", "Alike")
MOST_FRAMES_SHOWN = 1000


@dataclass(frozen=True, eq=False)
class Films:
    """What many films of one model or mechanism show."""

    name: str
    bands: Array
    differences: Sequence[Difference]
    times: Array = field(default_factory=lambda: np.zeros(0))
    """To repolarisation, and only where the cell has one."""


def charts_for(charts: Sequence[Chart], cell: int, model: int) -> list[Chart]:
    return [chart for chart in charts if chart.key.startswith((f"{cell}-0-", f"{cell}-{model}-"))]


def picture(key: str, title: str, target: Target, film: Array | None = None, caption: str = "") -> Chart:
    """All of one cell share their colour scale. Gaps in time stay empty."""
    frames, step = target.frames, target.frame_interval
    even = np.linspace(0, frames[-1], min(round(frames[-1]) + 1, MOST_FRAMES_SHOWN))
    rows = np.rint(np.interp(even, frames, np.arange(len(frames)))).astype(int)
    values = np.where((np.abs(frames[rows] - even) < 0.75)[:, None], target.recording(film).values[rows], np.nan)
    times = target.start - step / 2, target.start + target.duration + step / 2
    heatmap = Heatmap("Intensity", values, times, (0.0, target.length), limits=colour_limits(target.recording().values))
    return Chart(key, title, Axis("Time", "s"), Axis("Position", "µm"), heatmap=heatmap, caption=caption)


def curves(prefix: str, target: Target, simulated: Sequence[Films]) -> list[Chart]:
    """Those in which the first of `simulated` differs most come first.

    Any other has the cell's own slow pattern, so it is drawn only for the fluctuations, and where it still differs.
    """
    summaries, charts = summaries_of(target), []
    apart = [each.family for each in simulated[0].differences]
    telling = sorted(summaries.families, key=lambda family: family.key != "likeness")
    for family in dict.fromkeys([*apart, *telling]):
        if family.x is None:
            continue
        x, part, series = np.asarray(family.places), summaries.slices[family], []
        for place, films in enumerate(simulated):
            if place and not (family.key.startswith("flicker") or any(x.family is family for x in films.differences)):
                continue
            low, middle, high = family.shown(films.bands[:3, part])
            series.append(Series(films.name, x, middle, y_interval=(low, high), colour=2 * place))
        series.append(Series("Recording", x, family.shown(summaries.observed[part]), "points", colour=1))
        caption = "A band holds 95% of the simulated films."
        charts.append(Chart(f"{prefix}-{family.key}", family.title, family.x, family.y, tuple(series), caption=caption))
    return [*charts, *_times_chart(prefix, target, simulated[0])]


def figure_rows(target: Target, films: Films) -> Iterator[tuple[Entry, ...]]:
    """The single figures, and of each curve the point at which the recording lies furthest from the films."""
    summaries, apart = summaries_of(target), {each.family for each in films.differences}
    if (own := target.repolarisation_time) and len(films.times):
        low, middle, high = (quantile(films.times, share) for share in (0.025, 0.5, 0.975))
        usual = "never" if math.isnan(low) else f"over {number(low)}" if math.isnan(high) else span((low, high))
        alike = low - target.frame_interval <= own and not own > high + target.frame_interval
        yield entries("Time to repolarisation (s)", own, middle, usual, "yes" if alike else "no")
    for family, part in summaries.slices.items():
        observed, bands = summaries.observed[part], films.bands[:3, part]
        worst = int((np.abs(observed - bands[1]) / (bands[2] - bands[0] + 1e-9)).argmax())
        shown, low, middle, high = family.shown(np.array([observed[worst], *bands[:, worst]])).tolist()
        title = Axis(family.title, family.y.unit * (family.x is None)).title
        if family.x is not None:
            title += f", at {family.places[worst]:.3g} {family.x.unit or 'waves'}"
        alike_in_words = "no" if family in apart else "yes" if low <= shown <= high else "roughly"
        yield entries(title, shown, middle, span((low, high)), alike_in_words)


def timing_sentence(target: Target, films: Films) -> list[str]:
    """Nothing for a cell that had no stimulus, or did not repolarise after it."""
    if not (own := target.repolarisation_time) or not len(films.times):
        return []
    finite = films.times[np.isfinite(films.times)]
    start = f"The cell repolarised {number(own, 's')} after the stimulus"
    if not len(finite):
        return [f"{start}, and none of {len(films.times)} simulated films did."]
    share = f"{len(finite)} of {len(films.times)} simulated films repolarised"
    return [f"{start}. {share}, after a median of {number(float(np.median(finite)), 's')}."]


def _times_chart(prefix: str, target: Target, films: Films) -> list[Chart]:
    finite = films.times[np.isfinite(films.times)]
    if not target.repolarisation_time or not len(finite):
        return []
    counts, edges = np.histogram(finite, bins=12 if np.ptp(finite) else 3)
    bars = Series(films.name, (edges[1:] + edges[:-1]) / 2, 100 * counts / len(films.times), "bars")
    own = Series("Recording", np.array([target.repolarisation_time]), np.zeros(1), "diamonds", colour=1)
    axes, guide = (Axis("Time to repolarisation", "s"), Axis("Share of the films", "%")), Guide("", "x", own.x[0])
    return [Chart(f"{prefix}-repolarisation", "Time to repolarisation", *axes, (bars, own), guides=(guide,))]
