"""The `meinhardt` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from meinhardt_gui.cli import convert, estimate, examples, fit, simulate, study
from meinhardt_gui.cli.reading import reading_error
from meinhardt_gui.cli.terminal import clear_progress
from meinhardt_gui.errors import Cancelled, MeinhardtError
from meinhardt_gui.version import __version__

_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    for stream in sys.stdout, sys.stderr:
        # A Windows code page lacks δ and γ, which must not cost the user a result.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    parser = argparse.ArgumentParser(
        prog="meinhardt",
        description="Measure how fast a signal spreads around a cell. For the window, run meinhardt-gui.",
    )
    parser.add_argument("--version", action="version", version=f"meinhardt {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in estimate, convert, simulate, fit, study, examples:
        command.add_parser(commands)
    args = parser.parse_args(argv)
    try:
        return int(args.run(args))
    except MeinhardtError as error:
        message, status = f"Error: {reading_error(error)}", 1
    except (KeyboardInterrupt, Cancelled):
        message, status = "Stopped.", _INTERRUPTED
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again when it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    clear_progress()
    print(message, file=sys.stderr)
    return status
