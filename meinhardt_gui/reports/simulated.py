"""The parts of a report that show a simulation or a study."""

from collections.abc import Container

from meinhardt_gui.charts import Axis, Chart, Entry, Series, Table
from meinhardt_gui.estimation.repolarisation import repolarisation
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.fields import fields_of, settings_rows
from meinhardt_gui.formatting import number
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.recording import Recording
from meinhardt_gui.references import MEINHARDT, PAPER
from meinhardt_gui.reports.document import SOFTWARE, Block, Facts, Figures, Heading, Headline, Section, Text, in_pairs
from meinhardt_gui.reports.pictures import kymograph_chart
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.run import Simulation
from meinhardt_gui.simulation.time_step import choose_time_step
from meinhardt_gui.studies.cell_comparison import CellComparison
from meinhardt_gui.studies.result import StudyResult
from meinhardt_gui.studies.wording import STARTS, shared_values

Row = tuple[str, Entry, str]
"""A name, a value and its unit."""

SIMULATOR = f"The simulations used the model of {PAPER}, as implemented in {SOFTWARE}."


def film_project(film: Recording, simulation: Simulation, estimate: Estimate | None = None) -> Project:
    """What the report of a film covers: the film as a cell, noted with its microscope, and the run that was filmed."""
    return Project(cells=(Cell(recording=film, estimate=estimate, note=film.notes[-1]),), simulations=(simulation,))


def simulation_section(simulation: Simulation) -> Section:
    parameters, activator = simulation.parameters, simulation.activator
    duration = number(float(activator.times[-1]), "s")
    turning = repolarisation(activator, simulation.threshold, simulation.front)
    detail = f"Dᴀ = {parameters.activator_diffusivity:g} µm²/s, σᴀ = {parameters.activator_noise:g}"
    if turning.time:
        outcome = f"Repolarises after {number(turning.time, 's')}"
    else:
        outcome = f"{duration} of the {'linear' if parameters.linear else 'Meinhardt'} model"
    stopped = [f"The run was stopped after {duration}."] if activator.n_frames < parameters.n_frames else []
    blocks: list[Block] = [
        Headline(outcome, f"{detail}, seed {parameters.seed}"),
        *(Text(sentence, "bullet") for sentence in (*stopped, *simulation.warnings)),
        Figures((kymograph_chart(activator, label="Concentration", title="Activator"),), 1.6),
        Figures((kymograph_chart(simulation.inhibitor, label="Concentration", title="Inhibitor"),), 1.6),
        Figures((_profiles(simulation), turning.chart), 2.1),
        Heading("Parameters"),
        _facts(_run_rows(simulation)),
    ]
    return Section(activator.name or "Simulation", tuple(blocks), "Stochastic Meinhardt model", "one page")


def model_methods(parameters: Parameters, duration: float | None = None) -> str:
    """`duration` is for a run that was stopped early."""
    duration = parameters.duration if duration is None else duration
    values = shared_values([parameters])
    linear = ", with the activator's reaction switched off (fᴀ = 0)" if parameters.linear else ""
    return (
        f"The stochastic activator-inhibitor model of {PAPER}, which goes back to {MEINHARDT}, was simulated on a "
        f"ring with {SOFTWARE}{linear}. The parameters were {values}. The equations were solved by finite differences "
        f"on {parameters.grid} points and the explicit Euler-Maruyama scheme with a step of "
        f"{number(choose_time_step(parameters), 's')}, for {duration:g} s, with random seed "
        f"{parameters.seed}. The run started from {STARTS[parameters.initial]}."
    )


def simulation_sheets(simulation: Simulation) -> tuple[Table, ...]:
    """The first is the whole CSV report: `meinhardt simulate` and Save write the path itself."""
    turning = repolarisation(simulation.activator, simulation.threshold, simulation.front)
    results: list[Row] = [
        ("Frames", simulation.activator.n_frames, ""),
        ("Time to repolarisation", turning.time, "s"),
        ("First negative concentration", simulation.first_negative_time, "s"),
        *(("Warning", warning, "") for warning in simulation.warnings),
    ]
    return (_settings_sheet(simulation.activator.name or "Simulation", _run_rows(simulation) + results),)


def study_section(result: StudyResult) -> Section:
    progress = result.progress if result.complete else f"Unfinished: {result.progress}"
    blocks: list[Block] = [
        Headline(progress, f"Random seed {result.settings.seed}"),
        *(Text(note, "bullet") for note in result.notes),
        *(Figures(pair, 2.9) for pair in in_pairs(result.charts)),
        *result.tables,
        Heading("Settings"),
        _facts(_rows(result.settings)),
    ]
    if model := _model_rows(result):
        blocks += [Heading("The model's other parameters"), _facts(model)]
    return Section(result.title, tuple(blocks), "Monte Carlo study")


def study_sheets(result: StudyResult) -> tuple[Table, ...]:
    progress: list[Row] = [("Runs done", result.done, ""), ("Runs planned", result.total, "")]
    notes: list[Row] = [("Note", note, "") for note in result.notes]
    settings = _settings_sheet(
        f"Settings, {result.title}", _rows(result.settings) + _model_rows(result) + progress + notes
    )
    return (*result.tables, settings)


def comparison_section(comparison: CellComparison, title: str) -> Section:
    times, *pictures = comparison.charts
    blocks: list[Block] = [
        *(Text(note, "bullet") for note in comparison.notes),
        *(Figures(pair, 1.9) for pair in in_pairs(pictures)),
        Figures((times,), 2.2),
        *comparison.tables,
        Heading("Parameters"),
        _facts(_rows(comparison.parameters)),
    ]
    return Section(title, tuple(blocks))


def comparison_sheets(comparison: CellComparison) -> tuple[Table, ...]:
    notes: list[Row] = [("Note", note, "") for note in comparison.notes]
    return (*comparison.tables, _settings_sheet("Parameters", _rows(comparison.parameters) + notes))


def _profiles(simulation: Simulation) -> Chart:
    activator, inhibitor = simulation.activator, simulation.inhibitor
    positions, end = activator.positions, f"{activator.times[-1]:g} s"
    return Chart(
        "profiles",
        "First and last frame",
        Axis("Position", activator.length_unit),
        Axis("Concentration"),
        (
            Series("Activator, 0 s", positions, activator.values[0], "dashed"),
            Series(f"Activator, {end}", positions, activator.values[-1]),
            Series("Inhibitor, 0 s", positions, inhibitor.values[0], "dashed", colour=1),
            Series(f"Inhibitor, {end}", positions, inhibitor.values[-1], colour=1),
        ),
    )


def _rows(settings: object, without: Container[str] = ()) -> list[Row]:
    """Numbers stay numbers, for spreadsheets."""
    rows: list[Row] = []
    for name, (label, text, unit) in zip(fields_of(settings), settings_rows(settings), strict=True):
        value = getattr(settings, name)
        if name not in without:
            rows.append(
                (label, value if isinstance(value, int | float) and not isinstance(value, bool) else text, unit)
            )
    return rows


def _run_rows(simulation: Simulation) -> list[Row]:
    return [
        *_rows(simulation.parameters),
        ("Time step used", simulation.time_step, "s"),
        ("Threshold γ", simulation.threshold, ""),
        ("New front at", 100 * simulation.front, "% of the contour"),
    ]


def _model_rows(result: StudyResult) -> list[Row]:
    """A study that plans an experiment makes its model from its settings, and so holds none."""
    settings = result.settings
    if not hasattr(settings, "model"):
        return []
    return _rows(settings.model, {*fields_of(settings), *settings.varied, "frame_interval"})


def _facts(rows: list[Row]) -> Facts:
    texts = (f"{value:.10g}" if isinstance(value, float) else value for _, value, _ in rows)
    return Facts(tuple((name, f"{text} {unit}".rstrip()) for (name, _, unit), text in zip(rows, texts, strict=True)))


def _settings_sheet(title: str, rows: list[Row]) -> Table:
    return Table(title, ("Name", "Value", "Unit"), (*rows, ("Software", SOFTWARE, "")))
