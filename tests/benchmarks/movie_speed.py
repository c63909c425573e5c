"""Frames a second and peak memory from a movie file to its kymograph, beside those of an earlier commit.

    python -m tests.benchmarks.movie_speed [MOVIE ...] [--against 83fed1f]

With no file it renders a photon-sparse movie of 600 frames of 512 x 512 pixels, and repeats it to four times the length
to show that memory does not grow.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import tifffile

from meinhardt_gui.simulation.cell_movie import Scene, render_movie
from meinhardt_gui.simulation.parameters import Parameters
from tests.benchmarks.earlier import ROOT, checked_out, printed
from tests.crawling import crawling

SCENE = Scene(size=512, pixel_size=0.16, blur=0.16, cortex=0.4, cytoplasm=0.2, background=0.003)


TIMER = """
import sys, threading, time, pathlib, psutil
sizes, seconds = [], []
def watch():
    while not time.sleep(0.05):
        sizes.append(psutil.Process().memory_info().rss)
threading.Thread(target=watch, daemon=True).start()
for _ in range(3):
    began = time.perf_counter()
    from meinhardt_gui.contours.extraction import extract
    from meinhardt_gui.readers.movies.opening import open_movie
    with open_movie(pathlib.Path(sys.argv[1])) as movie:
        extract(movie)
    seconds.append(time.perf_counter() - began)
print(movie.n_frames / seconds[0], movie.n_frames / min(seconds[1:]), max(sizes) / 1e6)
"""


def measure(path, earlier):
    """The best of four processes of each, taken in turn, since other work on the computer can only slow a run."""
    runs = [[printed(source, TIMER, path) for source in (ROOT, earlier)] for _ in range(4)]
    (first, again, memory), before = np.max(runs, axis=0)
    return (
        f"{path.name}: {again:.0f} frames a second, {again / before[1]:.1f} times the earlier commit's. "
        f"With the loading of libraries {first:.0f}, and {first / before[0]:.1f} times. Peak memory {memory:.0f} MB."
    )


def rendered_files(folder):
    frames = render_movie(crawling(Parameters(length=40, duration=599)), SCENE).frames.astype("uint8")
    for repeats in 1, 4:
        path = folder / f"rendered-{repeats * len(frames)}.tif"
        # Played forwards and backwards in turn, so that the cell never jumps.
        pages = (page for turn in range(repeats) for page in frames[:: (-1) ** turn])
        tifffile.imwrite(path, pages, shape=(repeats * len(frames), *frames.shape[1:]), dtype="uint8")
        yield path


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("movies", nargs="*", type=Path)
    parser.add_argument("--against", default="83fed1f")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        earlier = checked_out(arguments.against, Path(folder))
        for path in arguments.movies or rendered_files(Path(folder)):
            print(measure(path, earlier), flush=True)


if __name__ == "__main__":
    main()
