"""`meinhardt estimate`: the diffusivity of each recording."""

import argparse
import json
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from meinhardt_gui.cli.outcomes import Outcome
from meinhardt_gui.cli.outlining import add_outline_options, outline_settings
from meinhardt_gui.cli.reading import add_reading_options, read_options, reading_error, recordings_in
from meinhardt_gui.cli.settings_flags import add_flags, flag_values
from meinhardt_gui.cli.terminal import clear_progress, terminal_monitor
from meinhardt_gui.errors import InputError, MeinhardtError, OutputError
from meinhardt_gui.estimation.catalogue import fields_in, methods
from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.progress import Monitor
from meinhardt_gui.project.model import Cell, Project


def add_parser(subparsers: "argparse._SubParsersAction[Any]") -> None:
    parser = subparsers.add_parser(
        "estimate",
        help="estimate the diffusivity of recordings",
        description="Estimate the diffusivity, with an interval and a verdict, of each cell in each file.",
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help="Recordings, movies, folders of them, or projects.")
    parser.add_argument("--json", action="store_true", help="Print a list with one object for each cell.")
    parser.add_argument("--report", type=Path, metavar="OUT", help="Write a report: .pdf, .html, .xlsx or .csv.")
    group = parser.add_argument_group("estimating", "A project keeps its own settings, but for those given.")
    keys = [method.key for method in methods()]
    group.add_argument("--method", choices=keys, help=f"How D is worked out. Default: {keys[0]}.")
    group.add_argument("--level", type=float, help=f"The confidence level. Default: {EstimateSettings.level}.")
    add_flags(group, fields_in().values())
    group.add_argument("--again", action="store_true", help="Estimate anew what an earlier version made in a project.")
    add_reading_options(parser)
    add_outline_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    changes = {name: getattr(args, name) for name in ("method", "level") if getattr(args, name) is not None}
    changes |= flag_values(args, fields_in().values())
    settings = EstimateSettings().changed(changes)
    if args.report:
        _check_report(args.report, args.files)
    monitor, control, level = terminal_monitor(), None, settings.level
    outcomes: list[Outcome] = []
    reported: list[Cell] = []
    unread: list[tuple[str, str]] = []
    every_channel = args.channel == "all"
    for index, file in enumerate(args.files):
        part = monitor.part(index / len(args.files), (index + 1) / len(args.files))
        for source, found in _read(file, args, settings, changes, unread, part.part(0, 0.5)):
            if isinstance(found, MeinhardtError):
                new = [Outcome(source, None, reading_error(found))]
            else:
                control, level = control or found.control, found.settings.level
                cells = [_estimated(cell, every_channel, part.part(0.5, 1)) for cell in found.cells]
                new = [Outcome(source, view, view.error) for cell in cells for view in _wanted(cell, every_channel)]
                reported += cells
            clear_progress()
            for outcome in new if not args.json else ():
                print(outcome.text(), end="\n\n", flush=True)
            outcomes += new
    if args.json:
        print(json.dumps([outcome.record() for outcome in outcomes], indent=2, allow_nan=False))
    if args.report:
        # Only now is it known which files in a folder were recordings.
        _check_report(args.report, [outcome.file for outcome in outcomes if outcome.cell])
        unread += [(outcome.file, outcome.error) for outcome in outcomes if outcome.cell is None]
        project = Project(settings=replace(settings, level=level), control=control).added(reported)
        _write_report(project if every_channel else project.mapped(None, Cell.alone), unread, args.report, monitor)
    return int(any(outcome.error for outcome in outcomes))


def _read(
    file: str,
    args: argparse.Namespace,
    settings: EstimateSettings,
    changes: dict[str, Any],
    left_out: list[tuple[str, str]],
    monitor: Monitor,
) -> Iterator[tuple[str, Project | MeinhardtError]]:
    """Each file that `file` stands for, with its cells or the reason why it has none."""
    from meinhardt_gui import loading
    from meinhardt_gui.project import archive

    listing = recordings_in(file, read_options(args), len(args.files) == 1, monitor)
    left_out += listing.left_out
    if not listing.sources:
        yield file, InputError(f"{file}: the folder holds no recordings.")
    for source, group, options in listing.sources:
        try:
            if archive.is_project(source):
                project = archive.load(source, monitor).calibrated(None, options.contour_length, options.frame_interval)
                if not project.cells:
                    raise InputError(f"{Path(source).name}: the project holds no cells.")
                project = project.mapped(None, partial(_in_channel, options.channel))
                chosen = changes | ({"frames": options.frames} if options.frames else {})
                yield source, (project.to_estimate_again() if args.again else project).with_settings(None, **chosen)
            else:
                found = loading.load(source, options, outline_settings(args), monitor)
                cells = tuple(Cell(recording=each, group=group, settings=settings, options=options) for each in found)
                yield source, Project(cells=cells, settings=settings)
        except MeinhardtError as error:
            yield source, error


def _in_channel(number: int | None, cell: Cell) -> Cell:
    """A cell that lacks that channel stays as it was saved, and its `channel` says so."""
    return next((view for view in cell.views if view.recording.channel == number), cell)


def _wanted(cell: Cell, every_channel: bool) -> tuple[Cell, ...]:
    return cell.views if every_channel else (cell,)


def _estimated(cell: Cell, every_channel: bool, monitor: Monitor) -> Cell:
    """A project's stored results are shown as they were saved, unless a setting has changed."""
    from meinhardt_gui.estimation.estimate import estimate

    for view in _wanted(cell, every_channel):
        try:
            cell = cell.with_result(view, view.estimate or estimate(view.recording, view.settings, monitor))
        except MeinhardtError as error:
            cell = cell.with_result(view, str(error))
    return cell


def _check_report(path: Path, files: list[str]) -> None:
    from meinhardt_gui.reports.export import check_report_path

    check_report_path(path)
    if any(path.resolve() == Path(file).resolve() for file in files):
        raise OutputError(f"{path} is one of the recordings. Choose another name, so that the original is kept.")


def _write_report(project: Project, unread: list[tuple[str, str]], path: Path, monitor: Monitor) -> None:
    from meinhardt_gui.reports.builder import project_report
    from meinhardt_gui.reports.export import write_report

    write_report(project_report(project, monitor=monitor.part(0, 0.6), unread=unread), path, monitor.part(0.6, 1))
    clear_progress()
