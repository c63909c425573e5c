"""Tables, plots and the recommendation of the study that plans an experiment."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from meinhardt_gui.charts import Array, Axis, Chart, Entry, Guide, Series, Table
from meinhardt_gui.studies.planning.bleach import bleach_advice
from meinhardt_gui.studies.planning.cell import stand_in
from meinhardt_gui.studies.planning.groups import cells_for_difference, group_advice
from meinhardt_gui.studies.planning.settings import PlanSettings
from meinhardt_gui.studies.result import Summary
from meinhardt_gui.studies.statistics import Z_95, entries, mean, median_error, quantile, record, share_error

MOST_UNMEASURABLE = 10.0
"""In per cent, for a setting to be recommended."""
_COLUMNS = {
    "frame_interval": "Frame interval (s)",
    "duration": "Duration (s)",
    "n_frames": "Frames",
    "precision_percent": "Precision (± %)",
    "precision_error_percent": "Error of precision (%)",
    "unmeasurable_percent": "Unmeasurable (%)",
    "unmeasurable_error_percent": "Error of unmeasurable (%)",
    "bias_percent": "Median error of D (%)",
    "coverage_percent": "Interval holds D (%)",
    "runs": "Cells",
    "cells_a_group": "Cells a group to find the ratio",
}


@dataclass(frozen=True)
class _Option:
    """The fields are the table's columns, and shares are in per cent."""

    frame_interval: float
    duration: float
    frames: int
    precision: float
    precision_error: float
    unmeasurable: float
    unmeasurable_error: float
    bias: float
    coverage: float
    runs: int
    cells_a_group: float

    @property
    def row(self) -> tuple[Entry, ...]:
        return entries(*vars(self).values())

    @property
    def sentence(self) -> str:
        return (
            f"a frame every {self.frame_interval:g} s for {self.duration:g} s ({self.frames} frames), which gave "
            f"±{self.precision:.0f}% for one cell, with {self.unmeasurable:.0f}% of {self.runs} cells unmeasurable"
        )


def summarise(settings: PlanSettings, outcomes: list[Array]) -> Summary:
    options = [_option(settings, *pair, rows) for pair, rows in zip(settings.pairs, outcomes, strict=True)]
    dependable = [option for option in options if option.unmeasurable <= MOST_UNMEASURABLE]
    enough = [option for option in dependable if option.precision <= settings.target]
    chosen = min(enough, key=lambda option: (option.frames, option.precision), default=None)
    table = Table(
        "Precision by frame interval and duration",
        (*_COLUMNS.values(), "Advice"),
        tuple((*option.row, "recommended" if option is chosen else "") for option in options),
        "Precision is the median half-width of one cell's 95% interval, as a share of the true D, among the cells "
        f"that could be measured, times the allowance of {settings.allowance:g}. "
        "The errors are Monte Carlo standard errors.",
    )
    bleaches, on_bleaching = bleach_advice(settings)
    finished = all(option.runs for option in options)
    best = chosen or min(dependable, key=lambda option: option.precision, default=None)
    groups = [group_advice(settings, best.precision, best.unmeasurable)] if best and finished else []
    return Summary(
        tables=(table, *(sizes for sizes, _ in groups), bleaches),
        charts=_charts(settings, options),
        notes=(
            *_advice(settings, best, [sentence for _, sentence in groups]) * finished,
            *_on_crawling(settings, options),
            *[on_bleaching] * finished,
        ),
        methods=(
            f"Cells with a contour of {settings.length:g} µm were simulated as a pattern that diffuses (D = "
            f"{settings.diffusivity:g} µm²/s), turns over ({settings.turnover:g} per s) and is driven by space-time "
            f"white noise, with seed {settings.seed}. {_motion(settings)} "
            f"For each frame interval and duration, {settings.runs} were "
            f"filmed with {settings.columns} pixels, camera noise of {settings.noise:g}% of the cell's fluctuations, "
            f"an exposure of {settings.exposure:g} s, a blur of {settings.blur:g} µm and bleaching of "
            f"{settings.bleaching:g}% a frame, and D was estimated by the noise-aware method. The widths of "
            f"the intervals were multiplied by {settings.allowance:g} to allow for real cells."
        ),
        records=tuple(record([*_COLUMNS, "recommended"], [*option.row, option is chosen]) for option in options),
    )


def _motion(settings: PlanSettings) -> str:
    if not settings.edge_speed:
        return "The cells were at rest."
    return (
        f"The cells crawled, with a root mean square edge speed of {settings.edge_speed:g} µm/s. Their cortex moved "
        "along the outline's normal and carried the pattern with it, and their outlines were recorded without error."
    )


def _on_crawling(settings: PlanSettings, options: list[_Option]) -> tuple[str, ...]:
    if not all(option.runs for option in options):
        return ()
    if not settings.edge_speed:
        return ("These cells are at rest. If yours crawl, give their edge speed, or a trial recording with outlines.",)
    return (
        f"These cells crawl, with an edge speed of {settings.edge_speed:g} µm/s, and the plan holds for recordings "
        "with outlines. Crawling can bias D, so look at its median error as well as at the precision.",
    )


def _option(settings: PlanSettings, frame_interval: float, duration: float, rows: Array) -> _Option:
    lost = np.isnan(rows[:, 0])
    values, low, high = 100 * rows[~lost].T / settings.diffusivity
    reach = settings.allowance * (high - low) / 2
    return _Option(
        frame_interval,
        duration,
        frames=stand_in(settings, frame_interval, duration)[0].n_frames,
        precision=quantile(reach, 0.5),
        precision_error=median_error(reach),
        unmeasurable=100 * mean(lost),
        unmeasurable_error=100 * share_error(mean(lost), len(rows)),
        bias=quantile(values, 0.5) - 100,
        coverage=100 * mean((low <= 100) & (high >= 100)),
        runs=len(rows),
        cells_a_group=cells_for_difference(settings, quantile(reach, 0.5)) or math.nan,
    )


def _charts(settings: PlanSettings, options: list[_Option]) -> tuple[Chart, ...]:
    def curves(figure: Callable[[_Option], tuple[float, float, float]]) -> tuple[Series, ...]:
        series = []
        for colour, duration in enumerate(settings.durations):
            if curve := [option for option in options if option.duration == duration]:
                x = np.array([option.frame_interval for option in curve])
                y, low, high = np.array([figure(option) for option in curve]).T
                series.append(Series(f"Filmed for {duration:g} s", x, y, "line and points", (low, high), colour=colour))
        return tuple(series)

    def precision(option: _Option) -> tuple[float, float, float]:
        factor = math.exp(Z_95 * option.precision_error / option.precision)
        return option.precision, option.precision / factor, option.precision * factor

    def unmeasurable(option: _Option) -> tuple[float, float, float]:
        share, reach = option.unmeasurable, Z_95 * option.unmeasurable_error
        return share, max(share - reach, 0), min(share + reach, 100)

    steps, bars = settings.frame_intervals, "Bars are 95% Monte Carlo intervals."
    interval = Axis("Frame interval", "s", log=True, limits=(steps[0] / 1.3, steps[-1] * 1.3))
    return (
        Chart(
            "precision",
            "Precision of one cell's D",
            interval,
            Axis("95% interval", "± % of D", log=True),
            curves(precision),
            guides=(Guide("Wanted", "y", settings.target),),
            caption=f"Lower is better. {bars}",
        ),
        Chart(
            "unmeasurable",
            "Chance of an unmeasurable result",
            interval,
            Axis("Unmeasurable cells", "%", limits=(-2, 102)),
            curves(unmeasurable),
            caption=bars,
        ),
    )


def _advice(settings: PlanSettings, best: _Option | None, on_groups: list[str]) -> tuple[str, ...]:
    caveat = (
        "This is the best case: real cells are less regular, and their intervals can be several times wider. "
        "Take the noise and the allowance from a trial recording to plan for them."
        if settings.allowance == 1
        else f"Intervals are widened {settings.allowance:g} times to allow for real cells. That factor is rough, and "
        "the share of unmeasurable cells has no such allowance."
    )
    remedy = "Try longer recordings, shorter frame intervals or less noise."
    if best is None:
        return (f"With every setting tried, more than {MOST_UNMEASURABLE:g}% of cells were unmeasurable. {remedy}",)
    if best.precision <= settings.target:
        first = f"Recommended: {best.sentence}. No setting reached ±{settings.target:g}% with fewer frames."
    else:
        first = f"No setting reached ±{settings.target:g}% for one cell. The best was {best.sentence}. {remedy}"
    return first, *on_groups, caveat
