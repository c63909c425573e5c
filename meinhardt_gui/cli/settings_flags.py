"""Command-line options made from settings that describe themselves."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from meinhardt_gui.cli.reading import counted_range
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.fields import Field
from meinhardt_gui.simulation.formula import ModelError
from meinhardt_gui.simulation.model_text import parse_model, read_model
from meinhardt_gui.simulation.models.catalogue import MODELS
from meinhardt_gui.simulation.parameters import Change, Parameters

_PLACEHOLDERS = {
    "integer": "N",
    "frame": "N",
    "choice": "NAME",
    "numbers": "A,B,...",
    "switch": "yes|no",
    "range": "FIRST-LAST",
    "place": "FRACTION",
    "name or file": "NAME|FILE",
}


def add_flags(parser: "argparse._ActionsContainer", fields: Iterable[Field], show_default: bool = True) -> None:
    """One flag for each field, such as --frame-interval for `frame_interval`."""
    for field in fields:
        unit = field.unit.format(length="µm", time="s")
        details = [f"In {unit}."] if unit else ["From 0 to 1 along the contour."] * (field.kind == "place")
        if field.choices:
            details.append(f"One of {', '.join(dict(field.choices))}{', or a file' * bool(field.read_table)}.")
        if show_default:
            details.append(f"Default: {field.default if field.choices else field.shown(field.default)}.")
        parser.add_argument(
            "--" + field.name.replace("_", "-"),
            metavar=_PLACEHOLDERS.get(field.kind) or {"s": "S", "µm": "UM"}.get(unit, "X"),
            type=counted_range if field.kind == "range" else str,
            help=" ".join([field.tooltip, *details]).replace("%", "%%"),
        )


def flag_values(args: argparse.Namespace, fields: Iterable[Field]) -> dict[str, Any]:
    """The checked values of those flags that were given."""
    values: dict[str, Any] = {}
    for field in fields:
        if (given := getattr(args, field.name)) is None:
            continue
        if field.kind == "name or file":
            values |= field.chosen(given)
        else:
            values[field.name] = field.checked(given) if field.kind == "range" else field.parsed(given)
    return values


def add_set_flag(parser: "argparse._ActionsContainer") -> None:
    names = ", ".join(f"{field.key} ({field.default:g})" for field in Parameters().model_fields)
    parser.add_argument(
        "--set",
        action="extend",
        nargs="+",
        default=[],
        metavar="NAME=VALUE",
        help=f"Change the model's parameters. Those of the paper's model are {names}. An unknown name lists a model's.",
    )


def add_model_flag(parser: "argparse._ActionsContainer") -> None:
    words = f"{', '.join(MODELS)}, or a text file with your own equations"
    parser.add_argument("--model", metavar="NAME|FILE", help=f"The model: {words}. Default: paper.")


def chosen_model(word: str) -> Parameters:
    """The defaults of a built-in model, or of the one in a file."""
    if word in MODELS:
        return Parameters.of(word)
    if not (path := Path(word)).is_file():
        raise SettingsError(f"--model takes {', '.join(MODELS)} or a file, and there is no file '{word}'.")
    text = read_model(path)
    try:
        return Parameters.of(parse_model(text).text)
    except ModelError as error:
        line = text.split("\n")[error.line - 1].replace("\t", " ")
        line = "".join(letter if letter.isprintable() else "?" for letter in line)
        start = max(error.column - 60, 0)
        marks = " " * (error.column - 1 - start) + "^" * min(error.length, 50)
        place = f"{path.name}, line {error.line}, column {error.column}"
        raise SettingsError(f"{place}: {error.reason}\n    {line[start : start + 110]}\n    {marks}") from None


def set_values(args: argparse.Namespace, parameters: Parameters | None = None) -> dict[str, Any]:
    """What --set says, by the names of the settings of `parameters`, or of the paper's model."""
    values = {}
    for assignment in args.set:
        key, equals, text = assignment.partition("=")
        if not equals:
            raise SettingsError(
                f"--set takes NAME=VALUE, such as D_A=0.03, not '{assignment}'. A file name goes before --set."
            )
        field = (parameters or Parameters()).field(key)
        values[field.name] = field.parsed(text)
    return values


def parsed_change(text: str, parameters: Parameters) -> Change:
    """From NAME=VALUE@TIME."""
    key, _, rest = text.partition("=")
    value, _, time = rest.partition("@")
    try:
        seconds = float(time)
    except ValueError:
        raise SettingsError(f"--change takes NAME=VALUE@TIME, such as D_A=0.1@60, not '{text}'.") from None
    return Change(seconds, key, parameters.field(key).parsed(value))
