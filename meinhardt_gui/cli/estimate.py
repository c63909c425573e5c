"""`meinhardt estimate`: the diffusivity of each recording."""

import argparse
import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from meinhardt_gui.cli.outcomes import Outcome
from meinhardt_gui.cli.outlining import add_outline_options, outline_settings
from meinhardt_gui.cli.reading import add_reading_options, read_options, reading_error, recordings_in
from meinhardt_gui.cli.settings_flags import add_flags, flag_values
from meinhardt_gui.cli.terminal import clear_progress, terminal_monitor
from meinhardt_gui.contours.settings import OutlineSettings
from meinhardt_gui.errors import InputError, MeinhardtError, OutputError
from meinhardt_gui.estimation.catalogue import fields_in, methods
from meinhardt_gui.estimation.edge.correlation import Correlation
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.estimation.settings import AUTOMATIC, EstimateSettings
from meinhardt_gui.files import expanded
from meinhardt_gui.progress import Monitor
from meinhardt_gui.project.batch import Crew, in_order
from meinhardt_gui.project.correlations import channel_correlations
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.readers.options import ReadOptions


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
    group.add_argument(
        "--method",
        choices=[AUTOMATIC, *(method.key for method in methods())],
        help="How D is worked out. Default: automatic, which is recovery for a bleach or a photoactivation, and "
        "otherwise noise-aware.",
    )
    group.add_argument("--level", type=float, help=f"The confidence level. Default: {EstimateSettings.level}.")
    add_flags(group, fields_in().values())
    group.add_argument("--again", action="store_true", help="Estimate anew what an earlier version made in a project.")
    group.add_argument("--workers", type=int, metavar="N", help="Cores to use for many cells. Default: all.")
    group.add_argument("--scheduler", default="", metavar="ADDRESS", help="Estimate on this Dask cluster instead.")
    add_reading_options(parser)
    add_outline_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    changes = {name: getattr(args, name) for name in ("method", "level") if getattr(args, name) is not None}
    changes |= flag_values(args, fields_in().values())
    settings = EstimateSettings().changed(changes)
    files, every_channel, monitor = expanded(args.files), args.channel == "all", terminal_monitor()
    if args.report:
        _check_report(args.report, files)
    with Crew(args.workers) as crew:
        requests, left_out = _requests(files, args, settings, changes, monitor.quiet())
        read: list[Project | MeinhardtError] = list(
            in_order(crew.run(_read, requests, monitor.part(0, 0.4), "Reading"))
        )
        projects = [found for found in read if isinstance(found, Project)]
        views = [view for found in projects for cell in found.cells for view in _wanted(cell, every_channel)]
        jobs = [replace(view, tracing=None, other_results=()) for view in views]
        answers = in_order(crew.run(_answer, jobs, monitor.part(0.4, 1), "Estimating", args.scheduler))
        outcomes, cells = _outcomes(requests, read, answers, every_channel, printed=not args.json)
    if args.json:
        print(json.dumps([outcome.record() for outcome in outcomes], indent=2, allow_nan=False))
    if args.report:
        # Only now is it known which files in a folder were recordings.
        _check_report(args.report, [outcome.file for outcome in outcomes if outcome.cell])
        unread = left_out + [(outcome.file, outcome.error) for outcome in outcomes if outcome.cell is None]
        control = next((found.control for found in projects if found.control), None)
        level = projects[-1].settings.level if projects else settings.level
        project = Project(settings=replace(settings, level=level), control=control).added(cells)
        _write_report(project if every_channel else project.mapped(None, Cell.alone), unread, args.report, monitor)
    return int(any(outcome.error for outcome in outcomes))


@dataclass(frozen=True)
class _Request:
    source: str
    group: str
    options: ReadOptions
    outlining: OutlineSettings
    settings: EstimateSettings
    changes: dict[str, Any]
    """The settings that were given as flags, which also apply to a project."""
    again: bool
    is_empty_folder: bool = False


def _requests(
    files: list[str], args: argparse.Namespace, settings: EstimateSettings, changes: dict[str, Any], monitor: Monitor
) -> tuple[list[_Request], list[tuple[str, str]]]:
    """One for each recording that the arguments stand for, and the files in their folders that are left out."""
    requests, left_out, shared = [], [], (outline_settings(args), settings, changes, args.again)
    for file in files:
        listing = recordings_in(file, read_options(args), len(files) == 1, monitor)
        left_out += listing.left_out
        found = [_Request(source, group, options, *shared) for source, group, options in listing.sources]
        requests += found or [_Request(file, "", ReadOptions(), *shared, is_empty_folder=True)]
    return requests, left_out


def read_cells(
    source: str, group: str, options: ReadOptions, outlining: OutlineSettings, monitor: Monitor
) -> tuple[Cell, ...]:
    """Of a recording, or of a project with their own settings."""
    return _read(_Request(source, group, options, outlining, EstimateSettings(), {}, False), monitor).cells


def _read(request: _Request, monitor: Monitor) -> Project:
    from meinhardt_gui import loading
    from meinhardt_gui.project import archive

    source, options, settings = request.source, request.options, request.settings
    if request.is_empty_folder:
        raise InputError(f"{source}: the folder holds no recordings.")
    if not archive.is_project(source):
        found = loading.load(source, options, request.outlining, monitor)
        cells = tuple(Cell(recording=each, group=request.group, settings=settings, options=options) for each in found)
        return Project(cells=cells, settings=settings)
    project = archive.load(source, monitor).calibrated(None, options.contour_length, options.frame_interval)
    if not project.cells:
        raise InputError(f"{Path(source).name}: the project holds no cells.")
    project = project.mapped(None, partial(_in_channel, options.channel))
    chosen = request.changes | ({"frames": options.frames} if options.frames else {})
    return (project.to_estimate_again() if request.again else project).with_settings(None, **chosen)


def _in_channel(number: int | None, cell: Cell) -> Cell:
    """A cell that lacks that channel stays as it was saved, and its `channel` says so."""
    return next((view for view in cell.views if view.recording.channel == number), cell)


def _wanted(cell: Cell, every_channel: bool) -> tuple[Cell, ...]:
    return cell.views if every_channel else (cell,)


def _answer(cell: Cell, monitor: Monitor) -> tuple[Estimate, tuple[Correlation, ...]]:
    """A project's stored results are shown as they were saved, unless a setting has changed."""
    from meinhardt_gui.estimation.estimate import estimate

    found = cell.estimate or estimate(cell.recording, cell.settings, monitor)
    return found, channel_correlations(replace(cell, estimate=found))


def _outcomes(
    requests: list[_Request],
    read: list[Project | MeinhardtError],
    answers: Iterator[tuple[Estimate, tuple[Correlation, ...]] | MeinhardtError],
    every_channel: bool,
    printed: bool,
) -> tuple[list[Outcome], list[Cell]]:
    """What there is to say of each input as its answers come in, and the cells with their results."""
    outcomes, cells = [], []

    def say(outcome: Outcome) -> None:
        outcomes.append(outcome)
        clear_progress()
        if printed:
            print(outcome.text(), end="\n\n", flush=True)

    for request, found in zip(requests, read, strict=True):
        if isinstance(found, MeinhardtError):
            say(Outcome(request.source, None, reading_error(found)))
            continue
        for cell in found.cells:
            for view in _wanted(cell, every_channel):
                answer = next(answers)
                result, correlations = (str(answer), ()) if isinstance(answer, MeinhardtError) else answer
                cell, done = cell.with_result(view, result), view.with_result(view, result)
                say(Outcome(request.source, done, done.error, correlations))
            cells.append(cell)
    # Running out lets the batch close its connection.
    next(answers, None)
    return outcomes, cells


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
