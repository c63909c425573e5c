"""Command-line options made from settings that describe themselves."""

import argparse
from collections.abc import Iterable
from typing import Any

from meinhardt_gui.cli.reading import counted_range
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.fields import SUBSCRIPTS, Field, find_field
from meinhardt_gui.simulation.parameters import Parameters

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
        help=f"Change the model's parameters. Their names, with the paper's values: {names}.",
    )


def _spelled_out(name: str) -> str:
    """The key of a parameter that is named as the manual writes it (σ_A) or as reports print it (σᴀ)."""
    symbol = name.strip()
    for letter, small in SUBSCRIPTS.items():
        symbol = symbol.replace(f"_{letter}", small)
    return next((field.key for field in Parameters().model_fields if field.symbol == symbol), name)


def set_values(args: argparse.Namespace) -> dict[str, Any]:
    """What --set says, by the attribute names of `Parameters`."""
    values = {}
    for assignment in args.set:
        key, equals, text = assignment.partition("=")
        if not equals:
            raise SettingsError(
                f"--set takes NAME=VALUE, such as D_A=0.03, not '{assignment}'. A file name goes before --set."
            )
        field = find_field(Parameters, _spelled_out(key))
        values[field.name] = field.parsed(text)
    return values
