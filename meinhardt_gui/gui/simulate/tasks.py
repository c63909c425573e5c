"""What the Simulate workspace asks of its workers."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from meinhardt_gui.charts import Chart
from meinhardt_gui.errors import Cancelled
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording
from meinhardt_gui.simulation.microscope import Microscope, film
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.run import Frames, Run, Simulation, simulate

if TYPE_CHECKING:
    from meinhardt_gui.reports.document import Document

TICK = 0.05
PREVIEW_FRAMES = 1000
PREVIEW_POSITIONS = 500


@dataclass(frozen=True, eq=False)
class Preview:
    """The run so far, thinned to what a screen can show so that its cost does not grow with the run."""

    parameters: Parameters
    fields: list[Recording]


def play(parameters: Parameters, name: str, seconds: float, monitor: Monitor, since: float = 0.0) -> Simulation:
    """Simulate, taking at least `seconds` on the wall clock. Stop returns the frames so far.

    What comes before the time `since` has been seen already, and is run again at once and unseen.
    """
    run = Run(parameters)
    previewing = replace(monitor, on_partial=lambda frames: monitor.show(_preview(frames)))
    ticks = max(min(round(seconds / TICK), parameters.n_frames - 1), 1)
    with suppress(Cancelled):
        run.advance(round(since / parameters.frame_interval), monitor.quiet())
        for tick in range(1, ticks + 1):
            due, frames = time.monotonic() + seconds / ticks, 1 + (parameters.n_frames - 1) * tick // ticks
            if frames <= run.frames_done:
                continue
            run.advance(frames - run.frames_done, previewing)
            while not run.finished and (left := due - time.monotonic()) > 0:
                monitor.check()
                time.sleep(min(left, TICK))
    if run.frames_done < 2:
        raise Cancelled
    result = run.result()
    activator, inhibitor = replace(result.activator, name=name), replace(result.inhibitor, name=f"{name}, inhibitor")
    return replace(result, activator=activator, inhibitor=inhibitor)


def _preview(frames: Frames) -> Preview:
    parameters = frames.parameters
    every, across = math.ceil(parameters.n_frames / PREVIEW_FRAMES), math.ceil(parameters.grid / PREVIEW_POSITIONS)
    fields = frames.fields[: len(parameters.model.fields), ::every, ::across]
    return Preview(
        parameters, [Recording(field, parameters.length, every * parameters.frame_interval) for field in fields]
    )


@dataclass(frozen=True, eq=False)
class Filming:
    """A film, and the estimates that have been made of it so far."""

    parameters: Parameters
    microscope: Microscope
    recording: Recording
    estimates: tuple[Estimate, ...] = ()
    chart: Chart | None = None


def film_and_estimate(parameters: Parameters, microscope: Microscope, name: str, monitor: Monitor) -> Filming:
    from meinhardt_gui.estimation.comparison import side_by_side
    from meinhardt_gui.estimation.estimate import estimate, methods_for

    recording = replace(film(parameters, microscope, monitor.part(0, 0.4)), name=f"{name}, filmed")
    filming = Filming(parameters, microscope, recording)
    methods = methods_for(filming.recording)
    for index, method in enumerate(methods):
        monitor.show(filming)
        monitor.report(0.4 + 0.45 * index / len(methods), f"Estimating: {method.name}")
        found = estimate(filming.recording, EstimateSettings(method=method.key), monitor.quiet())
        filming = replace(filming, estimates=(*filming.estimates, found))
    monitor.show(filming)
    return replace(filming, chart=side_by_side(filming.recording, EstimateSettings(), monitor.part(0.85, 1)))


def save_movie(filming: Filming, path: Path, monitor: Monitor) -> None:
    from meinhardt_gui.simulation.cell_movie import film_movie, write_movie

    write_movie(film_movie(filming.parameters, filming.microscope, monitor), path)


def film_report(filming: Filming, monitor: Monitor) -> "Document":
    from meinhardt_gui.reports.builder import project_report
    from meinhardt_gui.reports.simulated import film_project

    run = simulate(filming.parameters, monitor.part(0, 0.3))
    return project_report(film_project(filming.recording, run, filming.estimates[0]), monitor=monitor.part(0.3, 1))
