"""Tables and findings of the accuracy study."""

import math

import numpy as np

from meinhardt_gui.charts import Array, Entry, Table
from meinhardt_gui.estimation.paper.kernels import KERNELS
from meinhardt_gui.formatting import number, percent
from meinhardt_gui.studies import paper_figures
from meinhardt_gui.studies.accuracy.plots import INTERVAL_NAMES, curves, plots, rule, shares_the_papers_setting
from meinhardt_gui.studies.accuracy.scores import INTERVALS, LEVELS, Entrant, Score, score_all
from meinhardt_gui.studies.accuracy.settings import AccuracySettings
from meinhardt_gui.studies.result import Summary
from meinhardt_gui.studies.statistics import entries, fitted_line, record, share_error
from meinhardt_gui.studies.wording import model_sentence, tables_for

_DESIGN = {"case": "Case", "rule": "Choice of M", "delta": "δ (µm)", "points": "M", "runs": "Runs"}
_ERRORS = {
    "mean": "Mean estimate (µm²/s)",
    "rmse": "RMSE (µm²/s)",
    "rmse_error": "Monte Carlo error (µm²/s)",
    "theory": "Theory (µm²/s)",
    "spectral_mean": "Spectral mean (µm²/s)",
    "spectral_rmse": "Spectral RMSE (µm²/s)",
}
_COVERAGE = {
    f"{interval}_coverage_{100 * level:.0f}": f"{INTERVAL_NAMES[interval]} {percent(level)} covers (%)"
    for interval in INTERVALS
    for level in LEVELS
}


def summarise(settings: AccuracySettings, outcomes: list[Array]) -> Summary:
    entrants = score_all(settings, outcomes)
    slopes = {key: _slope(curve, "augmented") for key, curve in curves(entrants).items()}
    usual = settings.model.is_papers and settings.model.noise == "additive"
    linear = "fᴀ = 0" if usual else "the same D, additive noise and no reaction,"
    return Summary(
        tables=tables_for(
            settings.model,
            Table(
                "Estimation error",
                (*_DESIGN.values(), *_ERRORS.values()),
                tuple((*_design(settings, entrant), *_errors(entrant)) for entrant in entrants),
                f"The true Dᴀ is {settings.model.activator_diffusivity:g} µm²/s. Theory is the asymptotic standard "
                "error of the augmented MLE, and the Monte Carlo error is that of its RMSE. The spectral estimator is "
                "far off because kernels with gaps between them make short waves look like long ones.",
            ),
            _slope_table(settings, entrants),
            _coverage_table(settings, entrants),
            *([_thinned_table(settings, entrants)] if settings.thinning > 1 else []),
        ),
        charts=plots(settings, entrants, slopes),
        notes=tuple(_findings(settings, entrants, slopes)),
        methods=(
            f"{model_sentence([settings.parameters(1)])} The linear case had {linear} and started from zero. In each "
            f"case, {settings.runs} runs were measured at {settings.time_points:,} times over {settings.duration:g} "
            f"s, through the {settings.kernel} kernel (Σ = {KERNELS[settings.kernel].variance_constant:.6g}) and its "
            "second difference on the grid. Each run served every δ. The spectral estimator used all Fourier modes "
            f"of the same M measurements, at {settings.time_points // settings.thinning:,} times."
        ),
        records=tuple(
            record(
                [*_DESIGN, *_ERRORS, *_COVERAGE, "slope"],
                [
                    *_design(settings, entrant),
                    *_errors(entrant),
                    *_coverage(entrant.augmented, 1),
                    *entries(slopes[entrant.case, entrant.design.tiled]),
                ],
            )
            for entrant in entrants
        ),
    )


def _design(settings: AccuracySettings, entrant: Entrant) -> tuple[Entry, ...]:
    design = entrant.design
    return entrant.case, rule(settings, design.tiled), design.delta, design.points, entrant.runs


def _errors(entrant: Entrant) -> tuple[Entry, ...]:
    ours, spectral = entrant.augmented, entrant.spectral
    return entries(ours.mean, ours.rmse, ours.rmse_error, entrant.theory, spectral.mean, spectral.rmse)


def _coverage(score: Score, scale: float = 100) -> tuple[Entry, ...]:
    return entries(*(scale * score.coverage[interval, level] for interval in INTERVALS for level in LEVELS))


def _slope(curve: list[Entrant], estimator: str) -> float:
    errors = np.array([getattr(entrant, estimator).rmse for entrant in curve])
    return fitted_line(np.log([entrant.design.delta for entrant in curve]), np.log(errors))[1]


def _slope_table(settings: AccuracySettings, entrants: list[Entrant]) -> Table:
    rows = []
    for (case, tiled), curve in curves(entrants).items():
        theory = 1.5 if tiled else 1.0
        slopes = _slope(curve, "augmented"), theory, theory if case == "linear" else None, _slope(curve, "spectral")
        rows.append(entries(case, rule(settings, tiled), *slopes))
    return Table(
        "Slopes",
        ("Case", "Choice of M", "Fitted slope", "Theory", "Paper's slope", "Spectral slope"),
        tuple(rows),
        "The slope of log RMSE against log δ. For the nonlinear case the paper says only that the theory's rates are "
        "not yet reached at these δ.",
    )


def _coverage_table(settings: AccuracySettings, entrants: list[Entrant]) -> Table:
    rows = []
    for entrant in entrants:
        reported = shares_the_papers_setting(settings, entrant)
        paper = (100 * paper_figures.COVERAGE[level] if reported else None for level in LEVELS)
        error = 100 * share_error(entrant.augmented.coverage["plug_in", LEVELS[0]], entrant.runs)
        rows.append(entries(*_design(settings, entrant), *_coverage(entrant.augmented), error, *paper))
    papers = (f"Paper's plug-in {percent(level)} (%)" for level in LEVELS)
    return Table(
        "Coverage of the intervals",
        (*_DESIGN.values(), *_COVERAGE.values(), "Monte Carlo error (%)", *papers),
        tuple(rows),
        "How often each interval held the true Dᴀ. The Monte Carlo error is that of the first coverage in the row.",
    )


def _thinned_table(settings: AccuracySettings, entrants: list[Entrant]) -> Table:
    return Table(
        f"At {settings.time_points // settings.thinning:,} time points",
        (*_DESIGN.values(), _ERRORS["mean"], _ERRORS["rmse"], *_COVERAGE.values()),
        tuple(
            entries(*_design(settings, entrant), entrant.thinned.mean, entrant.thinned.rmse)
            + _coverage(entrant.thinned)
            for entrant in entrants
        ),
        f"The same runs, measured less often. The paper measures at {paper_figures.TIME_POINTS:,} times. Detail that "
        "decays between two of them pulls the estimate down, most at the smallest δ.",
    )


def _findings(settings: AccuracySettings, entrants: list[Entrant], slopes: dict[tuple[str, bool], float]) -> list[str]:
    notes = []
    if math.isfinite(slopes["linear", False]):
        notes.append(
            f"In the linear case the error falls with slope {slopes['linear', False]:.2f} for M = {settings.points} "
            f"and {slopes['linear', True]:.2f} for M = L/(2δ). The theory and the paper give 1 and 1.5."
        )
    for case in "linear", "nonlinear":
        finest = curves(entrants)[case, True][0]
        if finest.runs:
            shares = " and ".join(f"{finest.augmented.coverage['plug_in', level]:.0%}" for level in LEVELS)
            paper = " The paper reports 85% and 92%." if shares_the_papers_setting(settings, finest) else ""
            notes.append(
                f"In the {case} case at δ = {finest.design.delta:g} µm and M = {finest.design.points}, the mean "
                f"estimate is {number(finest.augmented.mean, 'µm²/s')}, and the 90% and 95% plug-in intervals cover "
                f"the truth in {shares} of the runs.{paper}"
            )
    return notes
