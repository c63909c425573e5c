"""`meinhardt simulate`: run the model, film it if asked to, and save the kymograph."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from meinhardt_gui.cli.settings_flags import add_flags, add_set_flag, flag_values, set_values
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.fields import fields_of
from meinhardt_gui.simulation.microscope import Microscope, check_microscope, film
from meinhardt_gui.simulation.parameters import INITIAL_CONDITIONS, Parameters
from meinhardt_gui.simulation.presets import PRESETS
from meinhardt_gui.simulation.run import simulate

RUN_FIELDS = [fields_of(Parameters)[name] for name in ("duration", "frame_interval", "seed", "grid", "time_step")]
CAMERA_FIELDS = [field for name, field in fields_of(Microscope).items() if name != "frame_interval"]
BUILT_IN = [name for name, _ in INITIAL_CONDITIONS if name != "profile"]


def add_parser(subparsers: "argparse._SubParsersAction[Any]") -> None:
    parser = subparsers.add_parser(
        "simulate",
        help="simulate a cell and save its kymograph",
        description="Simulate the stochastic Meinhardt model on a ring, and save the activator's kymograph.",
    )
    parser.add_argument("output", type=Path, metavar="OUT", help="The .csv or .tif file to write.")
    parser.add_argument(
        "--preset", choices=list(PRESETS), default="paper", metavar="NAME", help=f"Start from {', '.join(PRESETS)}."
    )
    add_set_flag(parser)
    parser.add_argument("--linear", action="store_true", help=fields_of(Parameters)["linear"].tooltip)
    parser.add_argument(
        "--initial", metavar="NAME|FILE", help=f"The initial condition: {', '.join(BUILT_IN)}, or a file's profile."
    )
    add_flags(parser, RUN_FIELDS)
    parser.add_argument("--inhibitor", type=Path, metavar="OUT", help="Save the inhibitor too, as it truly is.")
    parser.add_argument("--report", type=Path, metavar="OUT", help="Write a report: .pdf, .html, .xlsx or .csv.")
    camera = parser.add_argument_group(
        "virtual microscope", "With any of these, the file holds what a camera records, not the whole grid."
    )
    add_flags(camera, CAMERA_FIELDS)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from meinhardt_gui.cli.terminal import clear_progress, terminal_monitor
    from meinhardt_gui.writers import check_suffix, write_kymograph

    for path in filter(None, (args.output, args.inhibitor)):
        check_suffix(path)
    outputs = [path.resolve() for path in (args.output, args.inhibitor, args.report) if path]
    if len(set(outputs)) < len(outputs):
        raise SettingsError("One output would overwrite another. Give each a different name.")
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
    write_kymograph(recording, args.output)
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
    print(
        f"Wrote {args.output}: {recording.n_frames} frames of {recording.n_positions} positions, "
        f"true D = {parameters.activator_diffusivity:g} {recording.diffusivity_unit}."
    )
    return 0


def _parameters(args: argparse.Namespace) -> Parameters:
    changes = set_values(args) | flag_values(args, RUN_FIELDS)
    if args.linear:
        changes["linear"] = True
    if args.initial in BUILT_IN:
        changes["initial"] = args.initial
    elif args.initial is not None:
        changes |= _profile(Path(args.initial))
    return replace(PRESETS[args.preset].parameters, **changes)


def _profile(path: Path) -> dict[str, Any]:
    from meinhardt_gui.readers.profile import read_profiles

    if not path.exists():
        raise SettingsError(f"--initial takes {', '.join(BUILT_IN)} or a file, and there is no file '{path}'.")
    return {"initial": "profile"} | dict(
        zip(("activator_profile", "inhibitor_profile"), read_profiles(path), strict=False)
    )


def _microscope(args: argparse.Namespace, parameters: Parameters) -> Microscope | None:
    chosen = flag_values(args, CAMERA_FIELDS)
    if not chosen:
        return None
    chosen.setdefault("columns", min(Microscope().columns, parameters.grid))
    microscope = Microscope(frame_interval=parameters.frame_interval, **chosen)
    if microscope.edge_speed and args.inhibitor:
        raise SettingsError("--inhibitor saves the inhibitor of a cell at rest. Leave out either it or --edge-speed.")
    check_microscope(parameters, microscope)
    return microscope
