"""Frames a second and peak memory from a movie file to its kymograph, beside only reading the frames.

Run with `python -m tests.benchmarks.movie_speed [MOVIE ...]`. With no file it renders a photon-sparse movie of
600 frames of 512 x 512 pixels, and repeats it to four times the length to show that memory does not grow.
"""

import multiprocessing
import sys
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import psutil
import tifffile

from meinhardt_gui.contours.extraction import extract
from meinhardt_gui.readers.movies.opening import open_movie
from meinhardt_gui.simulation.cell_movie import Scene, render_movie
from meinhardt_gui.simulation.parameters import Parameters
from tests.crawling import crawling

SCENE = Scene(size=512, pixel_size=0.16, blur=0.16, cortex=0.4, cytoplasm=0.2, background=0.003)


def measure(path):
    process, sizes, finished = psutil.Process(), [], threading.Event()

    def watch():
        while not finished.wait(0.05):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    began, cpu = time.perf_counter(), time.process_time()
    with open_movie(path) as movie:
        extract(movie)
        wall, cpu = time.perf_counter() - began, time.process_time() - cpu
        began = time.perf_counter()
        for index in range(movie.n_frames):
            movie.frame(index)
        reading = time.perf_counter() - began
    finished.set()
    return (
        f"{path.name}: {movie.summary}\n  {movie.n_frames / wall:.0f} frames a second "
        f"({movie.n_frames / cpu:.0f} by processor time), {wall / reading:.0f} times as long as reading alone, "
        f"peak memory {max([*sizes, process.memory_info().rss]) / 1e6:.0f} MB"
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
    with tempfile.TemporaryDirectory() as folder:
        for path in list(map(Path, sys.argv[1:])) or rendered_files(Path(folder)):
            # A fresh process, so that its memory is this movie's alone.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                print(pool.submit(measure, path).result(), flush=True)


if __name__ == "__main__":
    main()
