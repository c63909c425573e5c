"""Time and peak memory of reading each format, at 600 x 400 values and at ten times as many frames.

python -m tests.benchmarks.reading
"""

import tempfile
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor, wait
from pathlib import Path

import numpy as np
import psutil
import tifffile
import xlsxwriter
from PIL import Image
from scipy.io import savemat

from meinhardt_gui.loading import load
from tests.readers.samples import wave

FRAMES, POSITIONS = 600, 400


def write_rows(path, values, header, *columns):
    frames = np.repeat(np.arange(len(values)), POSITIONS)
    table = np.column_stack([frames, *(np.tile(column, len(values)) for column in columns), values.ravel()])
    np.savetxt(path, table, fmt="%.6g", delimiter=",", header=header, comments="")


def write_workbook(path, values):
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for frame, row in enumerate(values.tolist()):
            sheet.write_row(frame, 0, row)


ANGLES = 2 * np.pi * np.arange(POSITIONS) / POSITIONS
WRITERS = {
    "matrix.csv": lambda path, values: np.savetxt(path, values, fmt="%.7g", delimiter=","),
    "long.csv": lambda path, values: write_rows(path, values, "frame,index,value", np.arange(POSITIONS)),
    "contour.csv": lambda path, values: write_rows(path, values, "frame,x,y,value", np.cos(ANGLES), 2 * np.sin(ANGLES)),
    "matrix.xlsx": write_workbook,
    "matrix.npy": np.save,
    "matrix.mat": lambda path, values: savemat(path, {"kymograph": values}),
    "image.tif": lambda path, values: tifffile.imwrite(path, values.astype(np.uint16), compression="lzw"),
    "image.png": lambda path, values: Image.fromarray(values.astype(np.uint16)).save(path),
}


def seconds(work):
    """The least processor time of as many runs, up to five, as start within two seconds."""
    times = []
    while len(times) < 5 and sum(times) < 2:
        start = time.thread_time()
        work()
        times.append(time.thread_time() - start)
    return min(times)


def measure(path, warm_up):
    """Seconds, and the most megabytes that the process grows by. Run in a fresh process, which has none to reuse."""
    load(warm_up)
    process = psutil.Process()
    before = peak = process.memory_info().rss
    with ThreadPoolExecutor(1) as pool:
        timing = pool.submit(seconds, lambda: load(path))
        while not wait([timing], timeout=0.002).done:
            peak = max(peak, process.memory_info().rss)
    return timing.result(), (peak - before) / 1e6


def main():
    print(f"{'':12} {'600 x 400':>18} {'6000 x 400':>18} {'growth: time':>14} {'memory':>7}")
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, max_tasks_per_child=1) as fresh:
        for name, write in WRITERS.items():
            path, warm_up, results = Path(folder) / name, Path(folder) / f"small {name}", []
            write(warm_up, wave(12, POSITIONS))
            for frames in FRAMES, 10 * FRAMES:
                write(path, wave(frames, POSITIONS))
                results.append(fresh.submit(measure, path, warm_up).result())
            sizes = " ".join(f"{taken:7.3f} s {peak:5.0f} MB" for taken, peak in results)
            growth = np.divide(results[1], results[0])
            print(f"{name:12} {sizes} {growth[0]:13.1f}x {growth[1]:6.1f}x", flush=True)
        path = Path(folder) / "matrix.csv"
        ratio = seconds(lambda: load(path)) / seconds(lambda: np.loadtxt(path, delimiter=","))
        print(f"A CSV matrix takes {ratio:.1f} times as long as numpy.loadtxt, which checks nothing.")


if __name__ == "__main__":
    main()
