"""Compiling the numerical code ahead of its first use. The compiled code is cached, so this is needed once."""

import sys
import zlib
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import numpy as np

from meinhardt_gui.jit import cache_folder
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Recording

MESSAGE = "First start: tuning the calculations to this computer. You can work meanwhile."


def is_warm() -> bool:
    stamp = _stamp()
    return stamp is not None and stamp.exists()


def warm_up(monitor: Monitor = UNWATCHED) -> None:
    """Run everything that is compiled on a small input, the estimator first since a user needs it first."""
    steps = load_estimator, _outline_a_movie, _run_simulator
    for done, step in enumerate(steps):
        monitor.report(done / len(steps), MESSAGE)
        step(monitor.quiet())
    if (stamp := _stamp()) is not None:
        with suppress(OSError):
            stamp.touch()


def load_estimator(monitor: Monitor = UNWATCHED) -> None:
    """Have the estimator imported and its compiled code in memory by the time that a file is dropped."""
    from meinhardt_gui.estimation.estimate import estimate

    estimate(_diffusing_noise(), monitor=monitor)


def _outline_a_movie(monitor: Monitor) -> None:
    from meinhardt_gui.contours.extraction import extract
    from meinhardt_gui.movie import movie_of

    # Large enough to be binned.
    disc = np.hypot(*np.indices((192, 192)) - 96) < 64
    extract(movie_of(np.random.default_rng(0).poisson(10 + 50 * disc, (2, *disc.shape))), monitor=monitor)


def _run_simulator(monitor: Monitor) -> None:
    from meinhardt_gui.simulation.parameters import Parameters
    from meinhardt_gui.simulation.run import simulate

    simulate(Parameters(duration=1), monitor)


def _diffusing_noise() -> Recording:
    """A recording that is measurable and moves, so that the estimator goes all the way."""
    values = np.random.default_rng(0).standard_normal((120, 48))
    for before, frame in pairwise(values):
        frame += 0.65 * before + 0.15 * (np.roll(before, 1) + np.roll(before, -1))
    outlines = 3 * np.exp(2j * np.pi * np.arange(48) / 48) + 0.1 * np.arange(120)[:, None]
    return Recording(values, 20.0, 1.0, outlines=np.dstack([outlines.real, outlines.imag]))


def _stamp() -> Path | None:
    """Compiled code belongs to one Python and one installation, and so does the note that it is there."""
    folder = cache_folder()
    # A bundle has no source files, and its executable stands in for them.
    source = Path(__file__) if Path(__file__).exists() else Path(sys.executable)
    installation = zlib.crc32(ascii((sys.version, source, source.stat().st_mtime)).encode())
    return folder and folder / f"warm-{installation:08x}"
