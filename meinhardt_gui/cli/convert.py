"""`meinhardt convert`: save what is read from any recording as a plain kymograph."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from meinhardt_gui.cli.outlining import add_outline_options, add_saving_option, load_saving_outlines, outline_settings
from meinhardt_gui.cli.reading import add_reading_options, read_options, reading_warnings
from meinhardt_gui.cli.terminal import clear_progress, terminal_monitor
from meinhardt_gui.errors import OutputError
from meinhardt_gui.recording import Recording


def add_parser(subparsers: "argparse._SubParsersAction[Any]") -> None:
    parser = subparsers.add_parser(
        "convert",
        help="save a recording or movie as a plain kymograph",
        description="Save the kymograph of a recording with its calibration. Several cells get OUT-1, OUT-2 and so on, "
        "and with --channel all the channels get OUT-ch1, OUT-ch2.",
    )
    parser.add_argument("file", type=Path, metavar="FILE", help="A kymograph, table, lab tool's export or movie.")
    parser.add_argument("output", type=Path, metavar="OUT", help="The .csv or .tif file to write.")
    parser.add_argument(
        "--map",
        choices=("velocity", "curvature"),
        help="Write this map of the edge in place of the signal. Velocity is in µm/s, positive outwards, from the "
        "frame before. Curvature is in 1/µm, positive where the outline bulges.",
    )
    add_saving_option(parser)
    add_reading_options(parser)
    add_outline_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from meinhardt_gui.loading import load
    from meinhardt_gui.writers import check_suffix, write_kymograph

    check_suffix(args.output)
    _spare_original(args.file, args.output)
    if args.save_outlines:
        recordings = load_saving_outlines(args, read_options(args), terminal_monitor())
    else:
        recordings = load(args.file, read_options(args), outline_settings(args), terminal_monitor())
    clear_progress()
    for path, recording in list(_outputs(recordings, args)):
        _spare_original(args.file, path)
        write_kymograph(recording, path)
        for note in recording.notes:
            print(f"Note: {note}", file=sys.stderr)
        for warning in (*reading_warnings(recording), *recording.warnings):
            print(f"Warning: {warning}", file=sys.stderr)
        print(f"Wrote {path}: {recording.n_frames} frames of {recording.n_positions} positions.")
    return 0


def _outputs(recordings: list[Recording], args: argparse.Namespace) -> Iterator[tuple[Path, Recording]]:
    from meinhardt_gui.estimation.edge.maps import CURVATURE, VELOCITY, as_recording

    for number, recording in enumerate(recordings, 1):
        stem = args.output.stem + f"-{number}" * (len(recordings) > 1)
        if args.map:
            yield (
                args.output.with_stem(stem),
                as_recording(recording, VELOCITY if args.map == "velocity" else CURVATURE),
            )
        elif args.channel == "all" and len(recording.channels) > 1:
            for shown in map(recording.showing, recording.channels):
                yield args.output.with_stem(f"{stem}-ch{shown.channel}"), shown
        else:
            yield args.output.with_stem(stem), recording


def _spare_original(recording: Path, output: Path) -> None:
    if output.exists() and recording.exists() and output.samefile(recording):
        raise OutputError(f"{output} is the recording itself. Choose another name, so that the original is kept.")
