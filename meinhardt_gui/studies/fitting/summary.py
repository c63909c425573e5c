"""A fit's tables, plots and findings, from the rounds that are done."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from meinhardt_gui.charts import Array, Chart, Entry, Table
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.fit import Verdict
from meinhardt_gui.formatting import span
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.studies.fitting import plots, wording
from meinhardt_gui.studies.fitting.conclusion import Agreement, Fitted, ModelFit, Status, fits_of, pooled, ranked
from meinhardt_gui.studies.fitting.filming import filmer_of
from meinhardt_gui.studies.fitting.settings import Candidate, FitSettings
from meinhardt_gui.studies.fitting.target import Target
from meinhardt_gui.studies.result import StudyResult, Summary
from meinhardt_gui.studies.statistics import entries, record

PATHS_SHOWN = 2
GROUP, FIGURES = "Mean of the group", "Summary figures"
KEYS = ("cell", "model", "rank", "verdict", "p_value", "log_evidence")
PARAMETER_KEYS = ("parameter", "unit", "estimate", "low", "high", "closest", "status")
Fits = list[list[ModelFit]]


def summarise(settings: FitSettings, rows: list[Array]) -> Summary:
    fits = fits_of(settings, rows)
    means = [(own, pooled(own)) for own in zip(*fits, strict=True) if len(own) > 1 and _finished(own)]
    tables = [_parameters(fits, means), _verdicts(fits), _figures(fits)]
    return Summary(
        tables=tuple(_without_repeats(table) for table in tables if table.rows or table is tables[0]),
        charts=tuple(chart for cell, own in enumerate(fits, 1) for chart in _charts(cell, own, len(fits) > 1)),
        notes=tuple(_cell_notes(fits[0]) if len(fits) == 1 else _group_notes(fits)),
        methods=wording.methods(settings),
        records=tuple(_records(fits, means)),
    )


def fits_in(result: StudyResult) -> Fits:
    return fits_of(result.settings, [case[case[:, 0] == 1, 1:] for case in result.outcomes])


def overall_verdict(result: StudyResult) -> Verdict | None:
    """Reliable only if one model reproduces every cell, with every parameter determined. None until the end."""
    if not result.complete:
        return None
    by_model = list(zip(*fits_in(result), strict=True))
    if any(all(each.status is Status.DETERMINED for fit in own for each in fit.parameters) for own in by_model):
        return Verdict.RELIABLE
    return Verdict.CAUTION if any(fit.reproduces for own in by_model for fit in own) else Verdict.UNMEASURABLE


def for_the_simulator(fit: ModelFit) -> Parameters:
    """The model with the fitted values, started from the recording's first frame."""
    filmer = filmer_of(fit.target, fit.candidate, True)
    unknowns = np.zeros(len(filmer.spreads)) if fit.best is None else fit.best.cloud.centre.copy()
    for place, each in enumerate(fit.parameters):
        unknowns[place] = math.log(each.closest / fit.candidate.model.get(each.field))
    return filmer.for_the_simulator(unknowns)


def _finished(fits: Sequence[ModelFit]) -> bool:
    return all(fit.agreement is not Agreement.UNFINISHED for fit in fits)


def _films(fit: ModelFit) -> plots.Films:
    assert fit.best is not None
    return plots.Films("Fitted model", fit.best.bands, fit.differences, fit.best.times)


def _cell_notes(fits: list[ModelFit]) -> Iterator[str]:
    if len(fits) > 1:
        yield wording.ranking(fits)
    for place, fit in enumerate(ranked(fits)):
        yield wording.verdict(fit)
        if fit.judged and (fit.reproduces or not place):
            yield from (*wording.details(fit), *plots.timing_sentence(fit.target, _films(fit)))


def _group_notes(fits: Fits) -> Iterator[str]:
    def order(own: Sequence[ModelFit]) -> tuple[int, float]:
        return -sum(fit.reproduces for fit in own), -sum(fit.log_evidence for fit in own)

    for own in sorted(zip(*fits, strict=True), key=order):
        yield wording.group_verdict(own)
        yield from wording.group_details(own, pooled(own)) if _finished(own) else ()
    yield from [wording.CONDITIONAL] * any(fit.reproduces for own in fits for fit in own)
    for cell in filter(_finished, fits):
        best = ranked(cell)[0]
        yield " ".join([wording.ranking(cell) if len(cell) > 1 else wording.verdict(best), *best.doubts])


def _parameters(fits: Fits, means: Sequence[tuple[Sequence[ModelFit], list[Fitted]]]) -> Table:
    listed = [(GROUP, own[0].candidate.name, values) for own, values in means]
    listed += [(fit.target.name, fit.candidate.name, [*fit.parameters]) for own in fits for fit in ranked(own)]
    rows = (
        entries(
            *(cell, model, each.field.title, each.field.unit, each.estimate, span(each.interval), str(each.status)),
            None if each.estimate else each.closest,
        )
        for cell, model, values in listed
        for each in values
    )
    columns = "Cell", "Model", "Parameter", "Unit", "Estimate", "95% interval", "Status", "Closest value"
    caption = "A closest value is where the search ended. It says nothing reliable of the cell."
    rows_kept = tuple(rows)
    if all(row[-1] is None for row in rows_kept):
        return Table("Parameters", columns[:-1], tuple(row[:-1] for row in rows_kept))
    return Table("Parameters", columns, rows_kept, caption)


def _verdicts(fits: Fits) -> Table:
    rows = []
    for own in fits if len(fits) * len(fits[0]) > 1 else ():
        order = ranked(own)
        for fit in order:
            rank, verdict, p_value, evidence = _judgement(fit, own)
            behind = None if evidence is None else round(order[0].log_evidence - fit.log_evidence)
            row = fit.target.name, fit.candidate.name, verdict, p_value
            rows.append(entries(*row, *(rank, behind) * (len(own) > 1)))
    columns = "Cell", "Model", "Verdict", "p of the test of fit", *("Rank", "Log evidence behind") * (len(fits[0]) > 1)
    return Table("Ranking" if len(fits[0]) > 1 else "Verdicts", columns, tuple(rows))


def _judgement(fit: ModelFit, rivals: Sequence[ModelFit]) -> tuple[Entry, ...]:
    rank = ranked(rivals).index(fit) + 1 if _finished(rivals) else None
    return entries(rank, str(fit.agreement), fit.best.p_value if fit.best and fit.judged else None, fit.log_evidence)


def _figures(fits: Fits) -> Table:
    rows = (
        (fit.target.name, fit.candidate.name, *row)
        for own in fits
        for fit in ranked(own)
        if fit.judged
        for row in plots.figure_rows(fit.target, _films(fit))
    )
    return Table(FIGURES, ("Cell", "Model", *plots.FIGURE_COLUMNS), tuple(rows))


def _without_repeats(table: Table) -> Table:
    """Without the columns for the cell and the model where there is only one."""
    kept = [place for place in range(len(table.columns)) if place > 1 or len({row[place] for row in table.rows}) > 1]
    columns, rows = (tuple(table.columns[place] for place in kept), [[row[i] for i in kept] for row in table.rows])
    return Table(table.title, columns, tuple(map(tuple, rows)), table.caption)


def _records(fits: Fits, means: Sequence[tuple[Sequence[ModelFit], list[Fitted]]]) -> Iterator[dict[str, Entry]]:
    listed = [
        ((fit.target.name, fit.candidate.name, *_judgement(fit, own)), [*fit.parameters])
        for own in fits
        for fit in ranked(own)
    ]
    listed += [((None, own[0].candidate.name, None, None, None, None), values) for own, values in means]
    for head, values in listed:
        for each in values:
            figures = each.estimate, *(each.interval or (None, None)), each.closest, str(each.status)
            yield record((*KEYS, *PARAMETER_KEYS), entries(*head, each.field.key, each.field.unit, *figures))


def _charts(cell: int, fits: list[ModelFit], brief: bool) -> Iterator[Chart]:
    yield plots.picture(f"{cell}-0-recording", f"Recording: {fits[0].target.name}", fits[0].target)
    for fit in ranked(fits):
        prefix = f"{cell}-{fits.index(fit) + 1}"
        if fit.best is not None and fit.agreement is not Agreement.FAILED:
            unknowns = tuple(fit.best.cloud.centre.tolist())
            for path in range(1, 2 if brief else PATHS_SHOWN + 1):
                title = f"{'Fitted' if fit.judged else 'So far'}: {fit.candidate.name}" if path == 1 else "Another path"
                yield from _path(f"{prefix}-path-{path}", title, fit.target, fit.candidate, unknowns, path)
        if fit.judged:
            yield from plots.curves(prefix, fit.target, [_films(fit)])


@lru_cache(maxsize=512)
def _path(
    key: str, title: str, target: Target, candidate: Candidate, unknowns: tuple[float, ...], path: int
) -> tuple[Chart, ...]:
    try:
        filmer, values = filmer_of(target, candidate, True), np.array(unknowns)
        return (plots.picture(key, title, target, filmer.film(values, filmer.rate(values), (path,))),)
    except SettingsError:
        return ()
