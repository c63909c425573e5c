"""Plots of the accuracy study."""

import math

import numpy as np

from meinhardt_gui.charts import Array, Axis, Chart, Guide, Series
from meinhardt_gui.studies import paper_figures
from meinhardt_gui.studies.accuracy.scores import INTERVALS, Entrant, Score
from meinhardt_gui.studies.accuracy.settings import CASES, AccuracySettings, Design
from meinhardt_gui.studies.statistics import Z_95, share_error

INTERVAL_NAMES = {"plug_in": "Plug-in", "data_driven": "Data-driven"}
_DELTA = Axis("Resolution δ", "µm", log=True)
_RMSE = Axis("RMSE", "µm²/s", log=True)


def rule(settings: AccuracySettings, tiled: bool) -> str:
    return "M = L/(2δ)" if tiled else f"M = {settings.points}"


def curves(entrants: list[Entrant]) -> dict[tuple[str, bool], list[Entrant]]:
    """The entrants along δ, by case and choice of M."""
    return {
        (case, tiled): [entrant for entrant in entrants if (entrant.case, entrant.design.tiled) == (case, tiled)]
        for case in CASES
        for tiled in (False, True)
    }


def shares_the_papers_setting(settings: AccuracySettings, entrant: Entrant) -> bool:
    """Whether the paper's coverage figures are for this very entrant."""
    return (
        entrant.case == "nonlinear"
        and entrant.design == Design(paper_figures.COVERAGE_DELTA, paper_figures.COVERAGE_POINTS, True)
        and (settings.kernel, settings.duration) == ("bump", paper_figures.COVERAGE_DURATION)
        and paper_figures.is_the_papers(settings.parameters(1))
    )


def plots(
    settings: AccuracySettings, entrants: list[Entrant], slopes: dict[tuple[str, bool], float]
) -> tuple[Chart, ...]:
    deltas, along = np.array(settings.deltas), curves(entrants)
    errors, theory, spectral = [], [], []
    for colour, ((case, tiled), curve) in enumerate(along.items()):
        label, slope = f"{case.capitalize()}, {rule(settings, tiled)}", slopes[case, tiled]
        with_slope = f"{label}: slope {slope:.2f}" if math.isfinite(slope) else label
        errors.append(_error_series(with_slope, deltas, [entrant.augmented for entrant in curve], colour))
        if case == "linear":
            values = np.array([entrant.theory for entrant in curve])
            theory.append(Series("Theory" if tiled else "", deltas, values, "dashed", colour=None))
        if tiled:
            for name, shift in ("augmented", 0), ("spectral", 1):
                scores = [getattr(entrant, name) for entrant in curve]
                title = f"{case.capitalize()}, {'spectral' if shift else 'augmented MLE'}"
                spectral.append(_error_series(title, deltas, scores, colour - shift))
    return (
        Chart(
            "rmse",
            "Error of the augmented MLE",
            _DELTA,
            _RMSE,
            (*errors, *theory),
            caption="Root mean square error, with 95% Monte Carlo intervals.",
        ),
        *(_coverage_chart(settings, along, interval) for interval in INTERVALS),
        Chart(
            "spectral",
            "Spectral estimator beside the augmented MLE",
            _DELTA,
            _RMSE,
            tuple(spectral),
            caption="Both from the same M = L/(2δ) measurements. Kernels that do not overlap make short waves look "
            "like long ones, which misleads the spectral estimator even in the linear case.",
        ),
    )


def _error_series(label: str, deltas: Array, scores: list[Score], colour: int) -> Series:
    values = np.array([score.rmse for score in scores])
    factor = np.exp(Z_95 * np.array([score.rmse_error for score in scores]) / values)
    return Series(label, deltas, values, "line and points", (values / factor, values * factor), colour=colour)


def _coverage_chart(settings: AccuracySettings, along: dict[tuple[str, bool], list[Entrant]], interval: str) -> Chart:
    deltas, series, level = np.array(settings.deltas), [], 0.95
    for colour, ((case, tiled), curve) in enumerate(along.items()):
        shares = np.array([entrant.augmented.coverage[interval, level] for entrant in curve])
        reach = Z_95 * np.array([share_error(share, curve[0].runs) for share in shares])
        bars = 100 * np.clip(shares - reach, 0, 1), 100 * np.clip(shares + reach, 0, 1)
        label = f"{case.capitalize()}, {rule(settings, tiled)}"
        series.append(Series(label, deltas, 100 * shares, "line and points", bars, colour=colour))
        if interval == "plug_in" and any(shares_the_papers_setting(settings, entrant) for entrant in curve):
            x, y = np.array([[paper_figures.COVERAGE_DELTA], [100 * paper_figures.COVERAGE[level]]])
            series.append(Series("The paper's figure", x, y, "open points", colour=colour))
    return Chart(
        f"coverage-{interval.replace('_', '-')}",
        f"Coverage of the {INTERVAL_NAMES[interval].lower()} 95% interval",
        _DELTA,
        Axis("Holds the true D", "%", limits=(-2, 102)),
        tuple(series),
        guides=(Guide("Nominal", "y", 100 * level),),
        caption="The interval ignores the reaction, whose bias grows with δ. Bars are 95% Monte Carlo intervals.",
    )
