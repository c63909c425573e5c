"""`meinhardt examples`: copy the example recordings to a folder."""

import argparse
from pathlib import Path
from typing import Any

from meinhardt_gui.examples import EXAMPLES, copy_examples


def add_parser(subparsers: "argparse._SubParsersAction[Any]") -> None:
    parser = subparsers.add_parser(
        "examples",
        help="copy the example recordings to a folder",
        description="Copy the example recordings, all made by the built-in simulator, to a folder.",
    )
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="Where to put them. It is made if need be.")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    copy_examples(args.folder)
    for example in EXAMPLES:
        print(f"{args.folder / example.pattern.split('/')[0]}\n    {example.description}")
    return 0
