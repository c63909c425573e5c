"""`meinhardt fit`: fit a model to recordings, or rank several."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from meinhardt_gui.cli.outlining import add_outline_options, outline_settings
from meinhardt_gui.cli.reading import add_reading_options, read_options, reading_warnings, recordings_in
from meinhardt_gui.cli.settings_flags import add_flags, add_set_flag, chosen_model, flag_values, set_values
from meinhardt_gui.cli.study import add_running_options, check_outputs, run_and_print
from meinhardt_gui.cli.terminal import clear_progress, terminal_monitor
from meinhardt_gui.errors import InputError, OutputError, SettingsError
from meinhardt_gui.estimation.stimulus import StimulusSettings
from meinhardt_gui.fields import fields_of
from meinhardt_gui.files import expanded
from meinhardt_gui.simulation.models.catalogue import MODELS
from meinhardt_gui.studies.fitting.settings import Candidate, FitSettings
from meinhardt_gui.studies.fitting.target import Target, target_of

if TYPE_CHECKING:
    from meinhardt_gui.project.model import Cell

_FROM_THE_RECORDING = ("length", "duration", "frame_interval", "initial", "grid", "time_step", "seed")
_STIMULUS = [fields_of(StimulusSettings)[name] for name in ("stimulus", "front", "stimulus_angle", "threshold")]


def add_parser(subparsers: "argparse._SubParsersAction[Any]") -> None:
    parser = subparsers.add_parser(
        "fit",
        help="fit a model to recordings, or rank models",
        description="Say whether a model reproduces each cell, and if so with which parameters. Several cells are "
        "taken as one group. If it is stopped or killed, the same command goes on from where it was.",
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help="Recordings, movies, folders of them, or projects.")
    models = f"{', '.join(MODELS)}, a text file with your own equations, or all. Give it again to rank several."
    parser.add_argument("--model", action="append", metavar="NAME|FILE", help=f"{models} Default: paper.")
    parser.add_argument("--fit", metavar="A,B,...", help="The parameters to fit. Default: those that the model names.")
    add_set_flag(parser)
    parser.add_argument("--group", metavar="NAME", help="Fit only this group of a project or a folder.")
    add_flags(parser, fields_of(FitSettings).values())
    add_flags(parser.add_argument_group("stimulus", "Given one, the fit starts there."), _STIMULUS)
    add_running_options(parser)
    add_reading_options(parser)
    add_outline_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    words = [key for word in args.model or ["paper"] for key in (MODELS if word == "all" else [word])]
    models, files = [chosen_model(word) for word in dict.fromkeys(words)], expanded(args.files)
    if len(models) > 1 and (args.fit or args.set):
        raise SettingsError("--fit and --set take one model. To rank others, put their values and fit: line in files.")
    if args.channel == "all":
        raise SettingsError("A fit takes one channel. Give its number with --channel.")
    given, own = set_values(args, models[0]), flag_values(args, fields_of(FitSettings).values())
    fitted = args.fit and tuple(models[0].field(word).key or word for word in args.fit.split(","))
    if idle := [field.title for name in given if (field := models[0].fields[name]).name in _FROM_THE_RECORDING]:
        raise SettingsError(f"{idle[0]} cannot be given with --set: a fit takes it from the recording, or chooses it.")
    check_outputs(args)
    targets = tuple(_targets(files, args))
    candidates = []
    for model in models:
        # What is given holds for the cell itself, and so is not stretched with the model's own values.
        usual = Candidate.usual(Candidate.for_cells(model, targets).model.changed(given))
        candidates.append(Candidate(usual.model, fitted or usual.fitted))
    return run_and_print(FitSettings(targets=targets, candidates=tuple(candidates), **own), args)


def _targets(files: list[str], args: argparse.Namespace) -> list[Target]:
    cells = [cell for file in files for cell in _cells(file, args, len(files) == 1)]
    clear_progress()
    if args.group is not None:
        groups = ", ".join(dict.fromkeys(cell.group for cell in cells if cell.group)) or "none"
        if not (cells := [cell for cell in cells if cell.group == args.group]):
            raise SettingsError(f"There is no group '{args.group}'. The groups are: {groups}.")
    elif len(groups_found := dict.fromkeys(cell.group for cell in cells)) > 1:
        raise SettingsError(f"These cells are of several groups. Choose one with --group: {', '.join(groups_found)}.")
    for cell in cells:
        for sentence in reading_warnings(cell.recording):
            print(f"{cell.name}: {sentence}", file=sys.stderr)
    changes = flag_values(args, _STIMULUS)
    return [target_of(cell.recording, cell.settings.changed(changes), cell.name) for cell in cells]


def _cells(file: str, args: argparse.Namespace, alone: bool) -> "list[Cell]":
    from meinhardt_gui.cli.estimate import read_cells

    monitor, cells = terminal_monitor(), list["Cell"]()
    for source, group, options in recordings_in(file, read_options(args), alone, monitor).sources:
        for output in filter(None, (args.report, args.table)):
            if output.resolve() == Path(source).resolve():
                raise OutputError(f"{output} is one of the recordings. Choose another name, so that it is kept.")
        cells += [
            cell
            for cell in read_cells(source, group, options, outline_settings(args), monitor)
            if cell.exclusion is None
        ]
    if not cells:
        raise InputError(f"{file} holds no recordings to fit.")
    return cells
