"""Running a simulation slowly enough to be watched. This runs in a worker."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, replace

from meinhardt_gui.errors import Cancelled
from meinhardt_gui.kymograph import Kymograph
from meinhardt_gui.progress import Monitor
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.run import Frames, Run, Simulation

TICK = 0.05
PREVIEW_FRAMES = 1000
PREVIEW_POSITIONS = 500


@dataclass(frozen=True, eq=False)
class Preview:
    """The run so far, thinned to what a screen can show so that its cost does not grow with the run."""

    activator: Kymograph
    inhibitor: Kymograph


def play(parameters: Parameters, seconds: float, monitor: Monitor) -> Simulation:
    """Simulate, taking at least `seconds` on the wall clock. Stop returns the frames so far."""
    run = Run(parameters)
    previewing = replace(monitor, on_partial=lambda frames: monitor.show(_preview(frames)))
    ticks = max(min(round(seconds / TICK), parameters.n_frames - 1), 1)
    with suppress(Cancelled):
        for tick in range(1, ticks + 1):
            due = time.monotonic() + seconds / ticks
            run.advance(1 + (parameters.n_frames - 1) * tick // ticks - run.frames_done, previewing)
            while not run.finished and (left := due - time.monotonic()) > 0:
                monitor.check()
                time.sleep(min(left, TICK))
    if run.frames_done < 2:
        raise Cancelled
    return run.result()


def _preview(frames: Frames) -> Preview:
    parameters = frames.parameters
    every, across = math.ceil(parameters.n_frames / PREVIEW_FRAMES), math.ceil(parameters.grid / PREVIEW_POSITIONS)
    return Preview(
        *(
            Kymograph(field[::every, ::across], parameters.length, every * parameters.frame_interval)
            for field in (frames.activator, frames.inhibitor)
        )
    )
