"""The options that say how to outline the cells of a movie, shared by every command that reads one."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING

from meinhardt_gui.contours.settings import AUTOMATIC_OUTLINES, CellPoint, OutlineSettings
from meinhardt_gui.errors import InputError, OutputError

if TYPE_CHECKING:
    from meinhardt_gui.progress import Monitor
    from meinhardt_gui.readers.options import ReadOptions
    from meinhardt_gui.recording import Recording


def add_outline_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "outlining movies", "Lengths are in µm, or in pixels when the movie has no pixel size."
    ).add_argument
    add(
        "--cell", dest="cells", type=_cell_point, action="append", default=[], metavar="X,Y[,FRAME]",
        help="a pixel inside the cell to follow; repeat it for several cells (default: the most prominent whole cell)",
    )  # fmt: skip
    add(
        "--outlines", dest="outline_file", metavar="FILE",
        help="masks, labels, QuimP outlines or ImageJ ROIs to use; an open ROI gives a kymograph along that line",
    )  # fmt: skip
    add("--line", type=_line, default=(), metavar="X,Y,X,Y,...", help="the points of an open line to measure along")
    add("--outline-channel", type=int, metavar="N", help="channel to outline the cell in (default: the clearest)")
    add(
        "--sensitivity", type=float, default=AUTOMATIC_OUTLINES.sensitivity, metavar="0.1-0.9",
        help="higher values count dimmer parts as cell (default: %(default)s)",
    )  # fmt: skip
    add("--smoothing", type=float, metavar="UM", help="size of the smallest bump that the outline follows")
    add("--band-width", type=float, metavar="UM", help="width of the band that is measured (default: 2)")
    add("--band-depth", type=float, metavar="UM", help="how far inside the outline the band's middle lies")
    add(
        "--across-band", choices=("peak", "mean"), default=AUTOMATIC_OUTLINES.across_band,
        help="what each position takes from the band (default: %(default)s)",
    )  # fmt: skip
    add("--subtract-background", action="store_true", help="subtract the brightness around the cell from each frame")
    add("--divide-by-cytoplasm", action="store_true", help="divide each frame by the brightness of its cytoplasm")
    add("--positions", dest="n_positions", type=int, metavar="N", help="number of positions around the contour")


def add_saving_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--save-outlines", type=Path, metavar="FILE",
        help="also save a movie's outlines, as ImageJ ROIs (.zip) or as masks (.tif)",
    )  # fmt: skip


def load_saving_outlines(args: argparse.Namespace, options: "ReadOptions", monitor: "Monitor") -> "list[Recording]":
    """The recordings of a movie, whose outlines are saved on the way. Several cells get FILE-1, FILE-2 and so on."""
    from meinhardt_gui.contours.export import check_outline_path, write_outlines
    from meinhardt_gui.contours.extraction import extract
    from meinhardt_gui.readers.movies.opening import is_movie, open_movie

    target = args.save_outlines
    check_outline_path(target, args.file, args.outline_file)
    if target.resolve() == args.output.resolve():
        raise OutputError(f"The kymograph and the outlines cannot both be saved as {target.name}.")
    if args.file.exists() and not is_movie(args.file):
        raise InputError(f"{args.file.name}: It is no movie, so it has no outlines in pixels to save.")
    with open_movie(args.file, options, monitor) as movie:
        cells = extract(movie, outline_settings(args), options, monitor)
    for number, cell in enumerate(cells, 1):
        write_outlines(cell.tracing, target if len(cells) == 1 else target.with_stem(f"{target.stem}-{number}"))
    return [cell.recording for cell in cells]


def outline_settings(args: argparse.Namespace) -> OutlineSettings:
    values = {setting.name: getattr(args, setting.name) for setting in fields(OutlineSettings)}
    return OutlineSettings(**{**values, "cells": tuple(args.cells)})


def _line(text: str) -> tuple[tuple[float, float], ...]:
    try:
        numbers = [float(each) for each in text.split(",")]
        return tuple(zip(numbers[::2], numbers[1::2], strict=True))
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected pairs of x and y, such as 20,35,60,32, not {text!r}") from None


def _cell_point(text: str) -> CellPoint:
    try:
        match text.split(","):
            case [x, y]:
                return CellPoint(float(x), float(y))
            case [x, y, frame]:
                return CellPoint(float(x), float(y), int(frame))
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected x and y in pixels and perhaps a frame, such as 210,180,1, not {text!r}")
