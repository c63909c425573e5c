"""A real movie outlined here, beside QuimP's measurement of the same cell.

Run with `python -m tests.benchmarks.movie_quimp MOVIE QUIMP_FILE FIRST_FRAME`, where FIRST_FRAME is the frame of
the movie, from 1, on which QuimP's analysis begins.
"""

import sys

from meinhardt_gui.contours.settings import OutlineSettings
from meinhardt_gui.estimation.estimate import estimate
from meinhardt_gui.formatting import number, span
from meinhardt_gui.loading import load
from meinhardt_gui.readers.options import ReadOptions


def describe(label, kymograph):
    result = estimate(kymograph)
    print(
        f"{label:6} contour {number(kymograph.contour_length, 'µm')}, "
        f"D {number(result.diffusivity, digits=2)} ({span(result.interval, result.unit, 2)}), {result.verdict}"
    )


def main():
    movie, export, first = sys.argv[1:]
    (quimp,) = load(export)
    describe("QuimP", quimp)
    options = ReadOptions(frames=(int(first), int(first) + quimp.n_frames - 1))
    for rule in "peak", "mean":
        describe(rule, load(movie, options, OutlineSettings(across_band=rule))[0])


if __name__ == "__main__":
    main()
