"""The options that say how to outline the cells of a movie, shared by every command that reads one."""

import argparse
from dataclasses import fields

from meinhardt_gui.contours.settings import AUTOMATIC_OUTLINES, CellPoint, OutlineSettings


def add_outline_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "outlining movies", "Lengths are in µm, or in pixels when the movie has no pixel size."
    ).add_argument
    add(
        "--cell", dest="cells", type=_cell_point, action="append", default=[], metavar="X,Y[,FRAME]",
        help="a pixel inside the cell to follow; repeat it for several cells (default: the most prominent whole cell)",
    )  # fmt: skip
    add("--outlines", dest="outline_file", metavar="FILE", help="masks, labels, ImageJ ROIs or QuimP outlines to use")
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


def outline_settings(args: argparse.Namespace) -> OutlineSettings:
    values = {setting.name: getattr(args, setting.name) for setting in fields(OutlineSettings)}
    return OutlineSettings(**{**values, "cells": tuple(args.cells)})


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
