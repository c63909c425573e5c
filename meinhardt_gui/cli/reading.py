"""The options that say how to read a file, shared by every command that reads one."""

import argparse
import math
import re
import sys
from dataclasses import dataclass, fields
from pathlib import Path

from meinhardt_gui.cli.terminal import clear_progress
from meinhardt_gui.errors import MeinhardtError, SettingsError
from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.draft import Unsettled
from meinhardt_gui.readers.options import ReadOptions
from meinhardt_gui.recording import Recording

_PLACEHOLDERS = {"contour_length": "UM", "pixel_size": "UM", "frame_interval": "S", "channel": "N", "series": "N"}


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "reading", "What the file does not say itself. Counting starts from 1."
    ).add_argument
    add("--length", dest="contour_length", type=_positive, metavar="UM", help="length of the contour in µm")
    add("--frame-interval", type=_positive, metavar="S", help="seconds from one frame to the next")
    add("--pixel-size", type=_positive, metavar="UM", help="µm per pixel of a movie, an image or coordinates")
    add("--time-axis", choices=("rows", "columns"), help="whether each frame is a row or a column")
    add("--channel", type=_channel, metavar="N|all", help="channel that holds the signal, or each in turn")
    add("--frames", type=counted_range, metavar="FIRST-LAST", help="frames to use, both ends included")
    add("--series", type=_ordinal, metavar="N", help="series of a movie, sheet, MATLAB variable or layer")
    add("--plane", type=_plane, metavar="N|max|mean", help="z plane of a movie, or a projection over z")
    add(
        "--stack-order", type=_order, metavar="ORDER",
        help="how channels and z planes take turns in a flat stack, fastest first: c2, z5c2, tc2, or t if they do not",
    )  # fmt: skip
    add(
        "--files", dest="patterns", action="append", metavar="PATTERN",
        help="a folder's files that make one movie, such as 'GFP/cell_{t}_z{z}.tif'; repeat it for each channel",
    )  # fmt: skip

    add = parser.add_argument_group("reading tables", "Needed only when a warning names one.").add_argument
    add("--layout", choices=("matrix", "long", "contour"), help="a value per cell, per row, or per outline point")
    add("--first-row", choices=("labels", "values"), help="what a matrix's first row of numbers holds")
    add("--first-column", choices=("labels", "values"), help="what a matrix's first column holds")
    add("--padding", choices=("strip", "keep"), help="strip blanks or zeros from the ends of shorter frames")
    add("--empty-rows", choices=("gaps", "skip"), help="whether empty rows and columns stand for missing data")
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    for role in "time", "position", "intensity":
        add(f"--{role}-column", metavar="NAME", help=f"heading or number of a long table's {role} column")


def read_options(args: argparse.Namespace) -> ReadOptions:
    """`--channel all` is left for the command to see to."""
    given = {option.name: getattr(args, option.name) for option in fields(ReadOptions) if option.name != "files"}
    given["files"] = tuple(args.patterns or ())
    given["channel"] = None if args.channel == "all" else args.channel
    return ReadOptions(**given)


@dataclass(frozen=True)
class Listing:
    sources: list[tuple[str, str, ReadOptions]]
    """The path of each recording, its group, and the options that read it."""
    left_out: list[tuple[str, str]]
    """Files that are no part of any recording, and why."""


def recordings_in(file: str, options: ReadOptions, alone: bool, monitor: Monitor) -> Listing:
    """What a command's argument stands for. A folder's account goes to standard error."""
    from meinhardt_gui.readers.folders import account_for

    if options.files or not Path(file).is_dir():
        return Listing([(file, "", options)], [])
    account = account_for(Path(file), monitor.quiet())
    clear_progress()
    print(*account.lines(), sep="\n", end="\n\n", file=sys.stderr, flush=True)
    listed = list(zip(account.entries, account.groups(alone), strict=True))
    wanted = [(entry, group) for entry, group in listed if not options.series or entry.series in (None, options.series)]
    if listed and not wanted:
        return Listing([(str(path), "", options) for path in dict.fromkeys(entry.path for entry, _ in listed)], [])
    return Listing(
        [
            (file if entry.path == Path(file) else str(entry.path), group, entry.options(options))
            for entry, group in wanted
        ],
        [(account.label(each.paths), each.reason) for each in account.left_out],
    )


def reading_warnings(recording: Recording) -> list[str]:
    """A sentence for each guess that reading made, with the flag that settles it."""
    sentences = []
    for option, decision in recording.guesses.items():
        reason = decision.reason or f"The {option.replace('_', ' ')} was taken to be {decision.value}."
        sentences.append(f"{reason} Settle it with {_usage(option, decision.choices)}.")
    return sentences


def reading_error(error: MeinhardtError) -> str:
    """The message, with the flag to use if the file only wants a choice."""
    if not isinstance(error, Unsettled):
        return str(error)
    return f"{error} The flag for that is {_usage(error.option, error.decisions[error.option].choices)}."


def counted_range(text: str) -> tuple[int, int]:
    ends = re.fullmatch(r"\s*(\d+)\s*[-–]\s*(\d+)\s*", text)
    if ends is None or not 1 <= int(ends[1]) <= int(ends[2]):
        raise argparse.ArgumentTypeError(f"expected the first and last, counted from 1, such as 4-20, not {text!r}")
    return int(ends[1]), int(ends[2])


def _usage(option: str, choices: tuple[str, ...]) -> str:
    flag = "--length" if option == "contour_length" else "--" + option.replace("_", "-")
    values = "NAME" if option.endswith("_column") and option != "first_column" else "|".join(choices)
    return f"{flag} {_PLACEHOLDERS.get(option, values)}".strip()


def _positive(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"expected a positive number such as 1.5, not {text!r}")
    return value


def _ordinal(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number counted from 1, not {text!r}")
    return int(text)


def _order(text: str) -> str:
    from meinhardt_gui.readers.movies.flat import parse_order

    try:
        parse_order(text)
    except SettingsError:
        raise argparse.ArgumentTypeError(f"expected an order such as c2, z5c2, tc2 or t, not {text!r}") from None
    return text.lower()


def _channel(text: str) -> int | str:
    return text if text == "all" else _ordinal(text)


def _plane(text: str) -> int | str:
    return text if text in ("max", "mean") else _ordinal(text)
