"""`meinhardt convert`: save what is read from any recording as a plain kymograph."""

import argparse
import sys
from pathlib import Path
from typing import Any

from meinhardt_gui.cli.outlining import add_outline_options, outline_settings
from meinhardt_gui.cli.reading import add_reading_options, read_options, reading_warnings
from meinhardt_gui.cli.terminal import clear_progress, terminal_monitor
from meinhardt_gui.errors import OutputError


def add_parser(subparsers: "argparse._SubParsersAction[Any]") -> None:
    parser = subparsers.add_parser(
        "convert",
        help="save a recording or movie as a plain kymograph",
        description="Save the kymograph of a recording with its calibration. Several cells get OUT-1, OUT-2 and so on.",
    )
    parser.add_argument("file", type=Path, metavar="FILE", help="A kymograph, table, lab tool's export or movie.")
    parser.add_argument("output", type=Path, metavar="OUT", help="The .csv or .tif file to write.")
    add_reading_options(parser)
    add_outline_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from meinhardt_gui.loading import load
    from meinhardt_gui.writers import check_suffix, write_kymograph

    check_suffix(args.output)
    _spare_original(args.file, args.output)
    recordings = load(args.file, read_options(args), outline_settings(args), terminal_monitor())
    clear_progress()
    for number, recording in enumerate(recordings, 1):
        path = args.output if len(recordings) == 1 else args.output.with_stem(f"{args.output.stem}-{number}")
        _spare_original(args.file, path)
        write_kymograph(recording, path)
        for note in recording.notes:
            print(f"Note: {note}", file=sys.stderr)
        for warning in (*reading_warnings(recording), *recording.warnings):
            print(f"Warning: {warning}", file=sys.stderr)
        print(f"Wrote {path}: {recording.n_frames} frames of {recording.n_positions} positions.")
    return 0


def _spare_original(recording: Path, output: Path) -> None:
    if output.exists() and recording.exists() and output.samefile(recording):
        raise OutputError(f"{output} is the recording itself. Choose another name, so that the original is kept.")
