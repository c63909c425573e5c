"""The one builder: a project, a cell, a simulation or a study in, a Document out."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from meinhardt_gui.charts import Chart, Table
from meinhardt_gui.errors import MeinhardtError, OutputError
from meinhardt_gui.estimation.diagnostics import COMPARISONS, Diagnostic, diagnostics
from meinhardt_gui.estimation.edge import correlation
from meinhardt_gui.formatting import counted
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.project.batch import Crew, estimate_job
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.references import references_for
from meinhardt_gui.reports import sheets
from meinhardt_gui.reports.cell_page import cell_sections
from meinhardt_gui.reports.document import SOFTWARE, Block, Document, Facts, Figures, Heading, Section, Text
from meinhardt_gui.reports.fitted import comparison_section, comparison_sheets, fit_methods, fit_section
from meinhardt_gui.reports.maps_page import correlation_sheet, maps_sections
from meinhardt_gui.reports.methods import cell_methods, cited_works, meaning_of_diffusivity
from meinhardt_gui.reports.overview import group_pages
from meinhardt_gui.reports.provenance import file_name, provenance_rows
from meinhardt_gui.reports.simulated import (
    model_methods,
    simulation_section,
    simulation_sheets,
    study_methods,
    study_section,
    study_sheets,
)
from meinhardt_gui.simulation.run import Simulation
from meinhardt_gui.studies.cell_comparison import CellComparison
from meinhardt_gui.studies.registry import FIT
from meinhardt_gui.studies.result import StudyResult


def project_report(
    project: Project, title: str = "", monitor: Monitor = UNWATCHED, unread: sheets.Unread = ()
) -> Document:
    """Cells that still lack an estimate get one here. `unread` names inputs that could not be read, and why."""
    if replace(project, models=()).empty and not unread:
        raise OutputError("There is nothing to report yet. Open a recording, or run a simulation or a study.")
    project = _estimated(project, monitor.part(0, 0.6))
    cells, views = project.cells, project.views
    failures: list[Block] = [Text(f"Could not be read: {_failure(*failure)}", "bullet") for failure in unread]
    sections: list[Section] = []
    tables = [sheets.results_sheet(project, unread)] if cells or unread else []
    correlations = correlation_sheet(cells, monitor.part(0.6, 0.65))
    paragraphs = [cell_methods(views), correlation.METHODS * bool(correlations.rows)]
    references = cited_works(views) + list(correlation.REFERENCES) * bool(correlations.rows)
    if len(cells) > 1:
        groups = group_pages(project, failures, monitor.part(0.65, 0.7))
        sections += groups.sections
        for index, cell in enumerate(cells, start=1):
            monitor.part(0.7, 1).report((index - 1) / len(cells), "Collecting the cells' pages")
            label = f"Cell {index} of {len(cells)} · {cell.group}".removesuffix(" · ")
            for view in cell.views:
                sections += cell_sections(view, label, _reported_plots(view, monitor.quiet()))
            sections += maps_sections(cell, label)
        tables += groups.sheets
        paragraphs.append(groups.methods)
        references += groups.references
    elif cells:
        sections += _lone_cell(cells[0], failures, monitor.part(0.65, 1))
    elif unread:
        sections.append(Section("Summary", tuple(failures)))
    for simulation in project.simulations:
        sections.append(simulation_section(simulation))
        tables += simulation_sheets(simulation)
        paragraphs.append(model_methods(simulation.parameters, float(simulation.activator.times[-1])))
    for study in project.studies:
        is_fit = study.study == FIT.key
        sections.append(fit_section(study) if is_fit else study_section(study))
        tables += study_sheets(study)
        paragraphs.append(fit_methods(study) if is_fit else study_methods(study))
    paragraphs = [paragraph for paragraph in dict.fromkeys(paragraphs) if paragraph]
    references = references_for(" ".join(paragraphs), references)
    if paragraphs:
        sections.append(_methods_section(paragraphs, references, cells))
    if len(cells) > 1:
        sections.append(Section("Provenance", tuple(_provenance(cells)), paging="run on"))
    tables += (sheets.details_sheet(views), sheets.provenance_sheet(cells)) if cells else ()
    tables += [table for table in (sheets.mechanisms_sheet(views), correlations) if table.rows]
    tables.append(_methods_sheet(paragraphs, references, tables, cells))
    return Document(*_titles(project, title, sections[0]), tuple(sections), tuple(tables))


def cell_report(project: Project, cell_id: str, monitor: Monitor = UNWATCHED) -> Document:
    """One cell of a project, with more diagnostics than its page in the project's report has."""
    return project_report(Project(cells=tuple(cell for cell in project.cells if cell.id == cell_id)), monitor=monitor)


def simulation_report(simulation: Simulation, monitor: Monitor = UNWATCHED) -> Document:
    return project_report(Project(simulations=(simulation,)), monitor=monitor)


def study_report(result: StudyResult) -> Document:
    return project_report(Project(studies=(result,)))


def comparison_report(comparison: CellComparison) -> Document:
    """A cell beside simulations, before any fit."""
    paragraphs = [f"{comparison.methods} The software was {SOFTWARE}."]
    references, tables = references_for(paragraphs[0]), comparison_sheets(comparison)
    return Document(
        comparison.title,
        "Recording and simulation",
        (comparison_section(comparison), _methods_section(paragraphs, references, ())),
        (*tables, _methods_sheet(paragraphs, references, tables, ())),
    )


def _titles(project: Project, title: str, first: Section) -> tuple[str, str]:
    """The title also heads the first section, so the subtitle names that section when the title does not."""
    cells = project.cells
    contents = [counted(len(cells), "cell")] * (len(cells) > 1)
    if len(cells) > 1 and project.groups:
        contents[0] += f" in {counted(len(project.groups), 'group')}"
    elif len(cells) == 1:
        contents += [part for part in (first.title * bool(title), "Diffusivity of one cell", cells[0].group) if part]
    elif not cells:
        contents += [part for part in (first.title * bool(title), first.label) if part]
    if cells or len(project.simulations) + len(project.studies) > 1:
        contents += [counted(len(project.simulations), "simulation")] * bool(project.simulations)
        contents += [counted(len(project.studies), "study").replace("studys", "studies")] * bool(project.studies)
    usual = "Diffusivity report" if first.title.startswith("Summary") else first.title
    return title or usual, " · ".join(contents)


def _failure(name: str, error: str) -> str:
    return error if file_name(name) in error else f"{file_name(name)}: {error}"


def _estimated(project: Project, monitor: Monitor) -> Project:
    pending = project.pending
    jobs = [(None, cell.recording, cell.settings) for cell in pending]
    with Crew() as crew:
        for index, result in crew.run(estimate_job, jobs, replace(monitor, on_partial=None), "Estimating"):
            if isinstance(result, Exception) and not isinstance(result, MeinhardtError):
                raise result
            project = project.with_result(pending[index], str(result) if isinstance(result, Exception) else result)
    return project


def _lone_cell(cell: Cell, failures: list[Block], monitor: Monitor) -> Iterator[Section]:
    """A cell that has the report to itself also gets the diagnostics that take many further estimates."""
    views = cell.views
    for index, view in enumerate(views):
        result, *plots = cell_sections(view, diagnostics=_reported_plots(view, monitor.quiet()))
        yield from (replace(result, blocks=(*failures * (index == 0), *result.blocks)), *plots)
    yield from maps_sections(cell)
    for index, view in enumerate(views):
        # Beside a result of an earlier version, fresh estimates would pass for its own.
        if view.estimate is None or view.estimate.outdated:
            continue
        wanted = [each for key, each in diagnostics(view.recording, view.estimate).items() if key in COMPARISONS]
        part = monitor.part(index / len(views), (index + 1) / len(views))
        if further := tuple(_diagnostics(view, wanted, part)):
            title = f"Further diagnostics of {view.recording.probe}".removesuffix(" of ")
            yield Section(title, (Figures(further, 2.2),), paging="run on")


def _reported_plots(cell: Cell, monitor: Monitor) -> Iterator[Chart]:
    available = diagnostics(cell.recording, cell.estimate).values() if cell.estimate else ()
    # The track is the same in every channel.
    repeated = ("track",) if cell.recording.channels[:1] not in ((), (cell.recording.signal,)) else ()
    charts = _diagnostics(cell, [each for each in available if each.reported], monitor)
    return (chart for chart in charts if chart.key not in repeated)


def _diagnostics(cell: Cell, wanted: Sequence[Diagnostic], monitor: Monitor) -> Iterator[Chart]:
    if cell.estimate is None:
        return
    for index, diagnostic in enumerate(wanted):
        monitor.report(index / len(wanted), diagnostic.title)
        # A plot that this recording is too short or too coarse for is left out.
        with suppress(MeinhardtError):
            chart = diagnostic.compute(cell.recording, cell.used_settings, monitor.quiet())
            if chart.series or chart.heatmap:
                yield chart


def _methods_section(paragraphs: list[str], references: list[str], cells: Sequence[Cell]) -> Section:
    blocks: list[Block] = [Text(paragraph) for paragraph in paragraphs]
    if references:
        blocks += [Heading("References"), *(Text(reference, "reference") for reference in references)]
    if cells:
        blocks += [Heading("What D means"), Text(meaning_of_diffusivity(cells))]
    if len(cells) == 1:
        blocks += [Heading("Provenance"), Facts((*provenance_rows(cells[0]), ("Software", SOFTWARE)))]
    return Section("Methods", tuple(blocks), paging="run on")


def _provenance(cells: Iterable[Cell]) -> Iterator[Block]:
    yield Text(f"Analysed with {SOFTWARE}. A file's SHA-256 shows whether another copy is the very same file.")
    for cell in cells:
        yield from (Heading(cell.name), Facts(provenance_rows(cell)))


def _methods_sheet(
    paragraphs: list[str], references: list[str], tables: Sequence[Table], cells: Sequence[Cell]
) -> Table:
    rows = [("Software", SOFTWARE), *(("Methods", paragraph) for paragraph in paragraphs)]
    rows += [("Reference", reference) for reference in references]
    rows += [("Effective diffusivity", meaning_of_diffusivity(cells))] * bool(cells)
    rows += [(table.title, table.caption) for table in tables if table.caption]
    return Table("Methods", ("Item", "Text"), tuple(rows))
