"""The parts of a report that show a simulation or a study."""

from collections.abc import Iterable
from dataclasses import replace

from meinhardt_gui.charts import Axis, Chart, Entry, Guide, Series, Table
from meinhardt_gui.estimation.repolarisation import repolarisation
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.fields import fields_of, settings_rows, value_of
from meinhardt_gui.formatting import number
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.recording import Recording
from meinhardt_gui.references import MEINHARDT, PAPER
from meinhardt_gui.reports.document import SOFTWARE, Block, Facts, Figures, Heading, Headline, Section, Text, in_pairs
from meinhardt_gui.reports.pictures import kymograph_chart
from meinhardt_gui.simulation.dispersion import dispersion_chart
from meinhardt_gui.simulation.model_text import with_values
from meinhardt_gui.simulation.models.catalogue import MODELS
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.run import Simulation
from meinhardt_gui.simulation.time_step import choose_time_step
from meinhardt_gui.simulation.wording import change_phrase, model_phrase, protocol, start_phrase
from meinhardt_gui.studies.repolarisation.paths import time_of_run
from meinhardt_gui.studies.result import StudyResult
from meinhardt_gui.studies.wording import shared_values

Row = tuple[str, Entry, str]
"""A name, a value and its unit."""


def film_project(film: Recording, simulation: Simulation, estimate: Estimate | None = None) -> Project:
    """What the report of a film covers: the film as a cell, noted with its microscope, and the run that was filmed."""
    return Project(cells=(Cell(recording=film, estimate=estimate, note=film.notes[-1]),), simulations=(simulation,))


def simulation_section(simulation: Simulation) -> Section:
    parameters, activator = simulation.parameters, simulation.activator
    duration = number(float(activator.times[-1]), "s")
    turning = repolarisation(activator, simulation.threshold, simulation.front)
    model = parameters.model
    keys = model.fields[0].diffusivity, model.fields[0].noise
    fields = map(parameters.field, keys)
    detail = ", ".join(f"{field.symbol} = {parameters.get(field):g} {field.unit}".rstrip() for field in fields)
    if time := _time_to_repolarise(simulation):
        outcome = f"Repolarises after {number(time, 's')}"
    elif parameters.is_papers:
        outcome = f"{duration} of the {'linear' if parameters.linear else 'Meinhardt'} model"
    else:
        outcome = f"{duration} of {model_phrase(parameters)}"
    stopped = [f"The run was stopped after {duration}."] if activator.n_frames < parameters.n_frames else []
    guides = tuple(Guide("", "x", change.time) for change in parameters.changes if change.time < activator.times[-1])
    pictures = [
        replace(kymograph_chart(recording, label="Concentration", title=field.label or field.title), guides=guides)
        for field, recording in zip(model.fields, simulation.fields, strict=True)
    ]
    timing = turning.chart if time or parameters.is_papers else dispersion_chart(parameters)
    blocks: list[Block] = [
        Headline(outcome, f"{detail}, seed {parameters.seed}"),
        *(Text(sentence, "bullet") for sentence in (*stopped, *simulation.warnings)),
        *[Text(protocol(parameters).strip(), "bullet")] * bool(protocol(parameters)),
        Figures((pictures[0],), 1.6),
        *(Figures(pair, 1.6) for pair in in_pairs(pictures[1:])),
        Figures((_profiles(simulation), timing), 2.1),
        *_equations(parameters),
        Heading("Parameters"),
        _facts(_run_rows(simulation)),
    ]
    name = activator.name or "Simulation"
    if parameters.is_papers:
        return Section(name, tuple(blocks), "Stochastic Meinhardt model", "one page")
    return Section(name, tuple(blocks), model.name)


def model_methods(parameters: Parameters, duration: float | None = None) -> str:
    """`duration` is for a run that was stopped early."""
    duration = parameters.duration if duration is None else duration
    values = shared_values([parameters])
    linear = ", with the activator's reaction switched off (fᴀ = 0)" if parameters.linear else ""
    return (
        f"T{_cited(parameters)[1:]} was simulated on a "
        f"ring with {SOFTWARE}{linear}. The parameters were {values}. The equations were solved by finite differences "
        f"on {parameters.grid} points and the explicit Euler-Maruyama scheme with a step of "
        f"{number(choose_time_step(parameters), 's')}, for {duration:g} s, with random seed "
        f"{parameters.seed}. The run started from {start_phrase(parameters)}.{protocol(parameters)}"
    )


def study_methods(result: StudyResult) -> str:
    model = getattr(result.settings, "model", Parameters())
    used = f"the model of {PAPER}," if model.is_papers else _cited(model)
    return f"{result.methods} The simulations used {used} as implemented in {SOFTWARE}."


def _cited(parameters: Parameters) -> str:
    if parameters.is_papers:
        return f"the stochastic activator-inhibitor model of {PAPER}, which goes back to {MEINHARDT},"
    source = parameters.model.reference
    own = "with values that are not from that source" if parameters.equations in MODELS else "as typed by the user"
    return f"{model_phrase(parameters)}{f', after {source}' * bool(source)}, {own},"


def _equations(parameters: Parameters) -> list[Block]:
    """The paper's are in the paper."""
    if parameters.is_papers:
        return []
    model = parameters.model
    noise = "σ times the field times" if parameters.noise == "multiplicative" else "σ times"
    remarks = [f"Each field's noise, {noise} space-time white noise, is added to its equation."]
    if model.conserved:
        remarks.append("It keeps the total of " + " and ".join(model.fields[i].key for i in model.conserved) + ".")
    if model.stimulated:
        remarks.append("The stimulus is S = 1 + a cos(2π (x − x₀) / L), where it is strongest at x₀.")
    return [Heading("Equations"), *(Text(line) for line in model.equations), Text(" ".join(remarks), "note")]


def _time_to_repolarise(simulation: Simulation) -> float | None:
    found = repolarisation(simulation.activator, simulation.threshold, simulation.front)
    return time_of_run(simulation.parameters, found)


def simulation_sheets(simulation: Simulation) -> tuple[Table, ...]:
    """The first is the whole CSV report: `meinhardt simulate` and Save write the path itself."""
    results: list[Row] = [
        ("Frames", simulation.activator.n_frames, ""),
        ("Time to repolarisation", _time_to_repolarise(simulation), "s"),
        ("First negative concentration", simulation.first_negative_time, "s"),
        *(("Warning", warning, "") for warning in simulation.warnings),
    ]
    return (
        _settings_sheet(
            simulation.activator.name or "Simulation",
            _run_rows(simulation) + results + _text_rows(simulation.parameters),
        ),
    )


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
        blocks += [*_equations(result.settings.model), Heading("The model's other parameters"), _facts(model)]
    return Section(result.title, tuple(blocks), "Monte Carlo study")


def study_sheets(result: StudyResult) -> tuple[Table, ...]:
    progress: list[Row] = [("Runs done", result.done, ""), ("Runs planned", result.total, "")]
    notes: list[Row] = [("Note", note, "") for note in result.notes]
    settings = _settings_sheet(
        f"Settings, {result.title}", _rows(result.settings) + _model_rows(result) + progress + notes
    )
    return (*result.tables, settings)


def _profiles(simulation: Simulation) -> Chart:
    activator, names = simulation.activator, [field.label or field.key for field in simulation.parameters.model.fields]
    positions, end = activator.positions, f"{activator.times[-1]:g} s"
    return Chart(
        "profiles",
        "First and last frame",
        Axis("Position", activator.length_unit),
        Axis("Concentration"),
        tuple(
            Series(f"{name}, {time}", positions, field.values[frame], "line" if frame else "dashed", colour=colour)
            for colour, (name, field) in enumerate(zip(names[:2], simulation.fields, strict=False))
            for frame, time in ((0, "0 s"), (-1, end))
        ),
    )


def _rows(settings: object, without: Iterable[str] = ()) -> list[Row]:
    """Numbers stay numbers, for spreadsheets."""
    rows: list[Row] = []
    if isinstance(settings, Parameters) and all(
        value_of(settings, field) == field.default for field in settings.fields.values() if field.group == "Stimulus"
    ):
        without = {*without, *(name for name, field in settings.fields.items() if field.group == "Stimulus")}
    for field, (label, text, unit) in zip(fields_of(settings).values(), settings_rows(settings), strict=True):
        value = value_of(settings, field)
        if field.name not in without:
            label = f"Stimulus {label.lower()}" if field.group == "Stimulus" else label
            rows.append(
                (label, value if isinstance(value, int | float) and not isinstance(value, bool) else text, unit)
            )
    return rows


def _run_rows(simulation: Simulation) -> list[Row]:
    return [
        *_rows(simulation.parameters),
        *(("Change", change_phrase(simulation.parameters, change), "") for change in simulation.parameters.changes),
        ("Time step used", simulation.time_step, "s"),
        ("Threshold γ", simulation.threshold, ""),
        ("New front at", 100 * simulation.front, "% of the contour"),
    ]


def _text_rows(parameters: Parameters) -> list[Row]:
    """All that another run needs of the model, line by line."""
    if parameters.is_papers:
        return []
    return [("Model", line, "") for line in with_values(parameters.model, parameters.constants).split("\n") if line]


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
