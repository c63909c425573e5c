"""A simulation that keeps its frames: all at once, or a few at a time for a live view."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Decision, Map, Recording, Source
from meinhardt_gui.simulation.initial import initial_fields
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.time_step import choose_time_step, outrun_warnings, step_warnings
from meinhardt_gui.simulation.wording import idle_settings, model_phrase, protocol

MOST_VALUES = 50_000_000
"""Frames times positions in one kymograph: 400 MB."""
SHOW_EVERY = 0.05


@dataclass(frozen=True, eq=False)
class Simulation:
    """The frames of one path. There are fewer than `parameters.n_frames` if it was stopped."""

    parameters: Parameters
    activator: Recording
    inhibitor: Recording
    """The model's second field, with any further ones as its other maps. It is zero if the model has only one."""
    time_step: float
    first_negative_time: float | None = None
    warnings: tuple[str, ...] = ()
    threshold: float = 0.5
    """The γ of its time to repolarisation."""
    front: float = 0.5
    """The middle of the new front, as a fraction of the contour."""

    @property
    def fields(self) -> list[Recording]:
        """One for each of the model's fields."""
        second = replace(self.inhibitor, other_maps=())
        further = (replace(second, values=each.values, true_diffusivity=None) for each in self.inhibitor.other_maps)
        return [self.activator, second, *further][: len(self.parameters.model.fields)]


@dataclass(frozen=True, eq=False)
class Frames:
    """The frames so far, for a live view. They are views of rows that no longer change."""

    parameters: Parameters
    fields: Array
    """Fields x frames x positions."""

    @property
    def activator(self) -> Array:
        return self.fields[0]

    @property
    def inhibitor(self) -> Array:
        return self.fields[1]


def check_parameters(parameters: Parameters) -> None:
    """Raise `SettingsError` for a run that cannot start. This is quick, and compiles nothing."""
    choose_time_step(parameters)
    check_size(parameters.duration, parameters.frame_interval, parameters.grid)
    initial_fields(parameters)


def check_size(duration: float, frame_interval: float, positions: int) -> None:
    frames = duration / frame_interval
    if frames < 1 - 1e-9:
        raise SettingsError(
            f"A frame interval of {frame_interval:g} s is longer than the duration of {duration:g} s. "
            "Shorten the interval or lengthen the run."
        )
    if frames * positions > MOST_VALUES:
        raise SettingsError(
            f"{frames:,.0f} frames of {positions:,} positions would take too much memory. "
            f"Keep at most {MOST_VALUES // positions:,} frames, with a longer frame interval or a shorter run."
        )


def simulated_kymograph(
    parameters: Parameters, values: Array, frame_interval: float, name: str, *notes: str, is_activator: bool = True
) -> Recording:
    """It has a true D unless that changed during the run."""
    key = "".join(field.diffusivity for field in parameters.model.fields[not is_activator :][:1])
    end = (len(values) - 1) * frame_interval
    times = (0, *(change.time for change in parameters.changes if change.time < end))
    diffusivities = {parameters.at(time).constants.get(key, 0.0) for time in times}
    return Recording(
        values,
        parameters.length,
        frame_interval,
        name=name,
        decisions={
            "contour_length": Decision(f"{parameters.length:g} µm", Source.SIMULATION),
            "frame_interval": Decision(f"{frame_interval:g} s", Source.SIMULATION),
        },
        notes=(f"Simulated with {model_phrase(parameters)}, seed {parameters.seed}.{protocol(parameters)}", *notes),
        true_diffusivity=diffusivities.pop() if len(diffusivities) == 1 else None,
    )


def path_warnings(parameters: Parameters, first_negative_time: float | None) -> tuple[str, ...]:
    warnings = step_warnings(parameters) + idle_settings(parameters)
    if first_negative_time is None:
        return warnings
    if parameters.linear:
        remedy = "That is expected in the linear case, which describes fluctuations."
    elif parameters.is_papers:
        remedy = "No cell can do that, and the paper discards such runs. Lower the noise to avoid it."
    else:
        remedy = "No cell can do that. Lower the noise, or list a field that may be negative under signed:."
    return (*warnings, f"A concentration first went negative at t = {first_negative_time:.3g} s. {remedy}")


class Run:
    """A simulation in progress. The path is the same however `advance` is called, even after a Stop."""

    def __init__(self, parameters: Parameters, stream: Sequence[int] = ()) -> None:
        from meinhardt_gui.simulation.path import SamplePath

        check_parameters(parameters)
        self.parameters = parameters
        self._path = SamplePath(parameters, stream)
        self._stride = self._path.steps_in(parameters.frame_interval)
        self._fields = np.zeros((max(len(parameters.model.fields), 2), parameters.n_frames, parameters.grid))
        self.frames_done = 0
        self._keep_frame()

    @property
    def finished(self) -> bool:
        return self.frames_done == self.parameters.n_frames

    def advance(self, frames: int | None = None, monitor: Monitor = UNWATCHED) -> None:
        """Add up to `frames` frames, or all that remain. `monitor.show` gets `Frames` twenty times a second."""
        total = self.parameters.n_frames
        end = total if frames is None else min(self.frames_done + frames, total)
        shown = time.monotonic()
        while self.frames_done < end:
            self._path.advance(self.frames_done * self._stride - self._path.steps, monitor)
            self._keep_frame()
            if self.frames_done == end or time.monotonic() - shown > SHOW_EVERY:
                shown = time.monotonic()
                monitor.show(self.frames())
                monitor.report((self.frames_done - 1) / (total - 1), f"Simulating, t = {self._path.time:.4g} s")

    def frames(self) -> Frames:
        return Frames(self.parameters, self._fields[:, : self.frames_done])

    def result(self) -> Simulation:
        """The frames so far, whether or not the run has finished."""
        parameters, frames, negative = self.parameters, self.frames(), self._path.first_negative_time
        interval, name = parameters.frame_interval, f"Simulation, seed {parameters.seed}"
        inhibitor = simulated_kymograph(
            parameters, frames.inhibitor, interval, f"{name}, inhibitor", is_activator=False
        )
        further = zip(parameters.model.fields[2:], frames.fields[2:], strict=True)
        maps = tuple(Map(field.title, values) for field, values in further)
        used = frames.fields[: len(parameters.model.fields)]
        return Simulation(
            parameters,
            simulated_kymograph(parameters, frames.activator, interval, name),
            replace(inhibitor, other_maps=maps) if maps else inhibitor,
            self._path.time_step,
            negative,
            path_warnings(parameters, negative) + outrun_warnings(parameters, used, self._path.time_step),
            front=parameters.stimulus_place,
        )

    def _keep_frame(self) -> None:
        fields = self._path.fields
        self._fields[: len(fields), self.frames_done] = fields
        self.frames_done += 1


def simulate(parameters: Parameters | None = None, monitor: Monitor = UNWATCHED) -> Simulation:
    """Run the model from start to end, by default with the paper's parameters."""
    run = Run(parameters or Parameters())
    run.advance(monitor=monitor)
    return run.result()
