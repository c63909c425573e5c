"""`meinhardt simulate`: run the model, film it if asked to, and save the kymograph."""

import argparse
import sys
from pathlib import Path
from typing import Any

from meinhardt_gui.cli.settings_flags import (
    add_flags,
    add_model_flag,
    add_set_flag,
    chosen_model,
    flag_values,
    parsed_change,
    set_values,
)
from meinhardt_gui.errors import OutputError, SettingsError
from meinhardt_gui.fields import fields_of
from meinhardt_gui.simulation.microscope import Microscope, check_microscope, film
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.presets import PRESETS
from meinhardt_gui.simulation.run import simulate
from meinhardt_gui.simulation.settings import INITIAL_CONDITIONS

RUN_FIELDS = [
    fields_of(Parameters)[name] for name in ("noise", "duration", "frame_interval", "seed", "grid", "time_step")
]
STIMULUS_FIELDS = [field for field in fields_of(Parameters).values() if field.group == "Stimulus"]
CAMERA_FIELDS = [field for name, field in fields_of(Microscope).items() if name != "frame_interval"]
BUILT_IN = [name for name, _ in INITIAL_CONDITIONS if name != "profile"]


def add_parser(subparsers: "argparse._SubParsersAction[Any]") -> None:
    parser = subparsers.add_parser(
        "simulate",
        help="simulate a cell and save its kymograph",
        description="Simulate a stochastic model on a ring, and save the kymograph of its first field, the activator.",
    )
    parser.add_argument("output", type=Path, metavar="OUT", help="The .csv or .tif file to write.")
    add_model_flag(parser)
    parser.add_argument("--preset", choices=list(PRESETS), metavar="NAME", help=f"Start from {', '.join(PRESETS)}.")
    add_set_flag(parser)
    parser.add_argument(
        "--change", action="extend", nargs="+", default=[], metavar="NAME=VALUE@TIME",
        help="Give a parameter another value from this time on, such as D_A=0.1@60.",
    )  # fmt: skip
    parser.add_argument("--linear", action="store_true", help=fields_of(Parameters)["linear"].tooltip)
    parser.add_argument(
        "--initial", metavar="NAME|FILE", help=f"The initial condition: {', '.join(BUILT_IN)}, or a file's profile."
    )
    add_flags(parser, RUN_FIELDS)
    parser.add_argument("--inhibitor", type=Path, metavar="OUT", help="Save the second field too, as it truly is.")
    parser.add_argument(
        "--dispersion", type=Path, metavar="OUT", help="Save the dispersion relation: .pdf, .svg, .png or .csv."
    )
    parser.add_argument("--report", type=Path, metavar="OUT", help="Write a report: .pdf, .html, .xlsx or .csv.")
    add_flags(parser.add_argument_group("stimulus"), STIMULUS_FIELDS)
    camera = parser.add_argument_group(
        "virtual microscope", "With any of these, the file holds what a camera records, not the whole grid."
    )
    add_flags(camera, CAMERA_FIELDS)
    camera.add_argument("--movie", type=Path, metavar="OUT", help="Save pictures of the cell too, as a .tif stack.")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from meinhardt_gui.cli.terminal import clear_progress, terminal_monitor
    from meinhardt_gui.writers import check_suffix, write_kymograph

    for path in filter(None, (args.output, args.inhibitor)):
        check_suffix(path)
    outputs = [
        path.resolve() for path in (args.output, args.inhibitor, args.report, args.dispersion, args.movie) if path
    ]
    if len(set(outputs)) < len(outputs):
        raise SettingsError("One output would overwrite another. Give each a different name.")
    for path, suffixes in (args.movie, (".tif", ".tiff")), (args.dispersion, (".pdf", ".svg", ".png", ".csv")):
        if path and path.suffix.lower() not in suffixes:
            raise OutputError(f"{path.name} needs one of the endings {', '.join(suffixes)}.")
    if args.report:
        from meinhardt_gui.reports.export import check_report_path

        check_report_path(args.report)
    parameters = _parameters(args)
    microscope = _microscope(args, parameters)
    monitor = terminal_monitor()

    warnings: tuple[str, ...] = ()
    if microscope is None or args.inhibitor or args.report:
        simulation = simulate(parameters, monitor)
        recording, warnings = simulation.activator, simulation.warnings
    if microscope is not None:
        recording = film(parameters, microscope, monitor)
        warnings = recording.warnings
    if args.movie:
        from meinhardt_gui.simulation.cell_movie import film_movie, write_movie

        assert microscope is not None
        write_movie(film_movie(parameters, microscope, monitor), args.movie)
    write_kymograph(recording, args.output)
    if args.dispersion:
        from meinhardt_gui.reports.figures import save_chart
        from meinhardt_gui.simulation.dispersion import dispersion_chart

        save_chart(dispersion_chart(parameters), args.dispersion)
    if args.inhibitor:
        write_kymograph(simulation.inhibitor, args.inhibitor)
    if args.report:
        from meinhardt_gui.project.model import Project
        from meinhardt_gui.reports.builder import project_report
        from meinhardt_gui.reports.export import write_report
        from meinhardt_gui.reports.simulated import film_project

        project = film_project(recording, simulation) if microscope else Project(simulations=(simulation,))
        write_report(project_report(project, monitor=monitor), args.report)
    clear_progress()
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    truth = recording.true_diffusivity
    known = "with a D that changes" if truth is None else f"true D = {truth:g} {recording.diffusivity_unit}"
    print(f"Wrote {args.output}: {recording.n_frames} frames of {recording.n_positions} positions, {known}.")
    return 0


def _parameters(args: argparse.Namespace) -> Parameters:
    start = PRESETS[args.preset].parameters if args.preset else chosen_model(args.model or "paper")
    if args.preset and args.model not in (None, start.equations):
        raise SettingsError(f"The preset {args.preset} is one of the model {start.equations}. Leave out either flag.")
    if args.inhibitor and len(start.model.fields) < 2:
        raise SettingsError("This model has only one field. Leave out --inhibitor.")
    if args.linear and not start.is_papers:
        raise SettingsError("Only the paper's model has a linear case. Leave out --linear.")
    if (stimulus := flag_values(args, STIMULUS_FIELDS)) and "stimulus_on" not in start.fields:
        raise SettingsError("No equation of this model holds the stimulus S. Leave out the stimulus's flags.")
    changes = set_values(args, start) | flag_values(args, RUN_FIELDS) | stimulus
    changes["changes"] = tuple(parsed_change(text, start) for text in args.change)
    if args.linear:
        changes["linear"] = True
    if args.initial in BUILT_IN:
        changes["initial"] = args.initial
    elif args.initial is not None:
        changes |= _profile(Path(args.initial))
    return start.changed(changes)


def _profile(path: Path) -> dict[str, Any]:
    from meinhardt_gui.readers.profile import read_profiles

    if not path.exists():
        raise SettingsError(f"--initial takes {', '.join(BUILT_IN)} or a file, and there is no file '{path}'.")
    return {"initial": "profile"} | dict(
        zip(("activator_profile", "inhibitor_profile"), read_profiles(path), strict=False)
    )


def _microscope(args: argparse.Namespace, parameters: Parameters) -> Microscope | None:
    chosen = flag_values(args, CAMERA_FIELDS)
    if not (chosen or args.movie):
        return None
    chosen.setdefault("columns", min(Microscope().columns, parameters.grid))
    microscope = Microscope(frame_interval=parameters.frame_interval, **chosen)
    if microscope.edge_speed and args.inhibitor:
        raise SettingsError("--inhibitor saves the inhibitor of a cell at rest. Leave out either it or --edge-speed.")
    check_microscope(parameters, microscope)
    return microscope
