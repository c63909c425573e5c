"""`meinhardt study`: run a Monte Carlo study, and print or export what it finds."""

import argparse
import json
import signal
import sys
import textwrap
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from meinhardt_gui.charts import Table
from meinhardt_gui.cli.settings_flags import (
    add_flags,
    add_model_flag,
    add_set_flag,
    chosen_model,
    flag_values,
    set_values,
)
from meinhardt_gui.errors import Cancelled, OutputError, SettingsError
from meinhardt_gui.fields import fields_of
from meinhardt_gui.formatting import number
from meinhardt_gui.studies.registry import STUDIES
from meinhardt_gui.studies.repolarisation.settings import suggested_values

if TYPE_CHECKING:
    from meinhardt_gui.studies.result import Study, StudyResult

COLUMN_WIDTH = 11


def add_parser(subparsers: "argparse._SubParsersAction[Any]") -> None:
    parser = subparsers.add_parser(
        "study",
        help="run a Monte Carlo study",
        description="Run a Monte Carlo study. If it is stopped or killed, the same command goes on from where it was.",
    )
    studies = parser.add_subparsers(dest="study", required=True, metavar="STUDY")
    for study in STUDIES.values():
        _add_options(studies.add_parser(study.key, help=study.title.lower(), description=study.description), study)
    parser.set_defaults(run=run)


def _add_options(parser: argparse.ArgumentParser, study: "Study") -> None:
    parser.add_argument("--quick", action="store_true", help="Start from a small setting that takes seconds.")
    add_flags(parser, fields_of(study.full).values())
    if hasattr(study.full, "model"):
        add_model_flag(parser)
        add_set_flag(parser)
    else:
        parser.add_argument(
            "--recording", type=Path, metavar="FILE", help="Take D, length, noise and allowance from a calibrated file."
        )
    add_running_options(parser)


def add_running_options(parser: argparse.ArgumentParser) -> None:
    running = parser.add_argument_group("running")
    running.add_argument("--workers", type=int, metavar="N", help="Threads to use. Default: one for each core.")
    running.add_argument("--scheduler", default="", metavar="ADDRESS", help="Run on this Dask cluster instead.")
    running.add_argument("--restart", action="store_true", help="Drop what an interrupted run has saved.")
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="Print the figures as JSON.")
    output.add_argument("--table", type=Path, metavar="OUT", help="Save the main table: .csv or .xlsx.")
    output.add_argument("--figures", type=Path, metavar="FOLDER", help="Save every plot in this folder.")
    output.add_argument("--figure-format", choices=("pdf", "svg", "png", "csv"), default="pdf", help="Default: pdf.")
    output.add_argument("--report", type=Path, metavar="OUT", help="Write a report: .pdf, .html, .xlsx or .csv.")


def run(args: argparse.Namespace) -> int:
    return run_and_print(_settings(args), args)


def run_and_print(settings: Any, args: argparse.Namespace) -> int:
    from meinhardt_gui.cli.terminal import clear_progress, terminal_monitor
    from meinhardt_gui.studies.checkpoints import Checkpoint, default_folder
    from meinhardt_gui.studies.runner import check_study, run_study

    check_study(settings)
    check_outputs(args)
    if args.restart:
        Checkpoint(default_folder(), settings).discard()
    elif Checkpoint(default_folder(), settings).path.exists():
        print("Going on from where this study was interrupted.", file=sys.stderr)
    with _stop_on_interrupt() as stop:
        monitor = replace(terminal_monitor(), cancel=stop)
        result = run_study(
            settings, monitor, workers=args.workers, scheduler=args.scheduler, checkpoints=default_folder()
        )
    clear_progress()
    if args.json:
        print(json.dumps(result.records, indent=2))
    else:
        print(*map(_as_text, result.tables), *(textwrap.fill(note, 100) for note in result.notes), sep="\n\n")
    if not result.complete:
        print(f"{result.progress} are done. The same command goes on from there.", file=sys.stderr)
        raise Cancelled
    _export(result, args)
    return 0


def _settings(args: argparse.Namespace) -> Any:
    study = STUDIES[args.study]
    settings = study.quick if args.quick else study.full
    if getattr(args, "model", None):
        settings = settings.for_model(chosen_model(args.model))
    changes = flag_values(args, fields_of(settings).values())
    if not hasattr(settings, "model"):
        return replace(_from_recording(args.recording, settings) if args.recording else settings, **changes)
    model, swept = {}, {}
    if study.key == "repolarisation":
        for axis, values in ("rows", "row_values"), ("columns", "column_values"):
            swept[changes.get(axis, getattr(settings, axis))] = values
    elif study.key == "splitting":
        swept[settings.model.model.fields[0].noise] = "noise_levels"
    for name, value in set_values(args, settings.model).items():
        key = settings.model.fields[name].key
        if key in swept:
            changes.setdefault(swept[key], (value,))
        elif name in fields_of(settings):
            changes.setdefault(name, value)
        elif name == "frame_interval":
            raise SettingsError("A study keeps no frames, so it has no frame interval to set.")
        else:
            model[name] = value
    for axis, values in ("rows", "row_values"), ("columns", "column_values"):
        if axis in changes and study.key == "repolarisation":
            changes.setdefault(values, suggested_values(changes[axis], settings.model))
    return replace(settings, model=settings.model.changed(model), **changes)


def _from_recording(path: Path, settings: Any) -> Any:
    from meinhardt_gui.estimation.estimate import estimate
    from meinhardt_gui.loading import load
    from meinhardt_gui.studies.planning.trial import settings_from_recording

    recording = load(path)[0]
    found = estimate(recording)
    settings = settings_from_recording(recording, found, settings)
    diffusivity = f"D = {settings.diffusivity:g} µm²/s" if found.diffusivity else "no D (give one with --diffusivity)"
    rest = f"L = {settings.length:g} µm, noise {settings.noise:g}%, allowance {settings.allowance:g}"
    rest += f", edge speed {settings.edge_speed:g} µm/s" * bool(settings.edge_speed)
    print(f"From {path.name}: {diffusivity}, {rest}.", file=sys.stderr)
    return settings


@contextmanager
def _stop_on_interrupt() -> Iterator[threading.Event]:
    """Turn Ctrl+C into a Stop, so that what is done is still printed."""
    stop = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield stop
        return
    before = signal.signal(signal.SIGINT, lambda *_: stop.set())
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, before)


def check_outputs(args: argparse.Namespace) -> None:
    """A name that will not do is refused now, not after minutes of work."""
    if args.report:
        from meinhardt_gui.reports.export import check_report_path

        check_report_path(args.report)
    if args.table and args.table.suffix.lower() not in (".csv", ".xlsx"):
        raise OutputError(f"A table is saved as .csv or .xlsx, so {args.table.name} needs one of those endings.")
    if args.figures:
        try:
            args.figures.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise OutputError(f"The folder {args.figures} could not be made: {error.strerror}.") from error
    if args.table and not args.table.resolve().parent.is_dir():
        raise OutputError(f"{args.table.name} cannot be written, as the folder {args.table.parent} does not exist.")


def _export(result: "StudyResult", args: argparse.Namespace) -> None:
    if args.table:
        from meinhardt_gui.reports.spreadsheets import save_table

        save_table(result.tables[0], args.table)
    if args.figures:
        from meinhardt_gui.reports.figures import save_chart

        for chart in result.charts:
            save_chart(chart, args.figures / f"{result.study}-{chart.key}.{args.figure_format}")
    if args.report:
        from meinhardt_gui.reports.builder import study_report
        from meinhardt_gui.reports.export import write_report

        write_report(study_report(result), args.report)


def _as_text(table: Table) -> str:
    """Columns side by side, under headings that are wrapped to keep them narrow."""
    columns = []
    for index, heading in enumerate(table.columns):
        cells = [entry if isinstance(entry := row[index], str) else number(entry) for row in table.rows]
        columns.append((textwrap.wrap(heading, max([COLUMN_WIDTH, *map(len, cells)]), break_long_words=False), cells))
    height = max(len(heading) for heading, _ in columns)
    filled = [[""] * (height - len(heading)) + heading + cells for heading, cells in columns]
    aligned = [[text.rjust(max(map(len, column))) for text in column] for column in filled]
    return "\n".join([table.title, *("  ".join(line).rstrip() for line in zip(*aligned, strict=True))])
