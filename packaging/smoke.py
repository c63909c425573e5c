"""Do the main job with an installed Meinhardt, as a new user with an empty home folder would."""

import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from smoke_account import Account, expect
from smoke_window import can_drive_window, drive_window, window_stays_open

VENDORS = Path(__file__).resolve().parents[1] / "tests" / "readers" / "movies" / "vendors.py"


def near_truth(result: dict) -> bool:
    return abs((result["diffusivity"] or 0) / result["true_diffusivity"] - 1) < 0.3


def try_command_line(account: Account, recordings: Sequence[Path]) -> None:
    print("    " + account.run("--version").strip(), flush=True)
    account.run("examples", "examples")
    seconds = []
    for _ in range(2):
        compiled, started = account.compiled_code(), time.monotonic()
        (result,) = account.estimate("examples/simulated-kymograph.tif")
        seconds.append(time.monotonic() - started)
    expect(near_truth(result), f"an LZW TIFF gives D = {result['diffusivity']}")
    # Windows keeps its caches outside the home folder that we can choose.
    if os.name == "posix":
        once = bool(compiled) and compiled == account.compiled_code()
        expect(once, f"compilation happens once: {seconds[0]:.1f} s, then {seconds[1]:.1f} s")
    account.run("simulate", "path.csv", "--seed", "1", "--report", "path.html")
    expect(account.holds("path.html", b"<!DOCTYPE"), "a simulation runs and gives an HTML report")
    account.run("simulate", "pinned.csv", "--model", "wave-pinning", "--duration", "20")
    expect(account.holds("pinned.csv", b"#"), "a model's equations are compiled and run")
    examples = (f"examples/simulated-{name}" for name in ("movie.tif", "bleach.tif", "contours.csv"))
    movie, bleach, *_ = account.estimate(*examples, "path.csv", "--report", "cells.pdf")
    expect(bleach["method"] == "recovery" and near_truth(bleach), f"a bleach gives D = {bleach['diffusivity']}")
    expect(near_truth(movie) and account.holds("cells.pdf", b"%PDF"), "a movie and two tables give a PDF report")
    account.run("study", "repolarisation", "--quick", "--runs", "3", "--report", "study.xlsx", "--figures", "figures")
    figures = list((account.home / "figures").glob("*.pdf"))
    expect(account.holds("study.xlsx", b"PK") and bool(figures), "a study gives a workbook and figures")
    for recording in recordings:
        (result, *_) = account.estimate(shutil.copy(recording, account.home))
        expect(result["n_frames"] > 0, f"{recording.name} opens: {result['verdict']}")


def try_formats(account: Account, python: Path, with_video: bool) -> None:
    """Each format that needs a library of its own must give what the others do."""
    subprocess.run([python, VENDORS, "examples/simulated-movie.tif", "formats"], cwd=account.home, check=True)
    movies = [path for path in (account.home / "formats").iterdir() if path.suffix != ".files"]
    movies = sorted(path for path in movies if with_video or path.suffix != ".avi")
    results = account.estimate(*movies, "--frames", "1-80", "--pixel-size", "0.2", "--frame-interval", "1.5")
    first, *others = (result["diffusivity"] or 0 for result in results)
    alike = len(results) == len(movies) and all(abs(each - first) < 0.01 * first for each in others)
    expect(alike, f"one movie gives the same D as {', '.join(path.name for path in movies)}")


def try_installation(programs: Path, python: Path, recordings: Sequence[Path] = (), bundled: bool = False) -> None:
    """`programs` is the folder of `meinhardt` and `meinhardt-gui`, and `python` has the libraries to write movies with.

    The first failure ends the script.
    """
    with tempfile.TemporaryDirectory(prefix="meinhardt-home-", ignore_cleanup_errors=True) as home:
        account = Account(programs, Path(home), isolated=bundled)
        try_command_line(account, recordings)
        try_formats(account, python, with_video=not bundled)
        if can_drive_window():
            drive_window(account, "examples/simulated-kymograph.tif")
            expect(near_truth(account.estimate("window.meinhardt")[0]), "the window's saved project has the right D")
        else:
            window_stays_open(account, "examples/simulated-kymograph.tif")
        log = "".join(path.read_text("utf-8") for path in account.home.rglob("meinhardt.log"))
        expect("ERROR" not in log, f"no error was logged\n{log}".strip())
