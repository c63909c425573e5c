"""Intensity around a closed contour over time, with its calibration and where each part of it came from."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.errors import InputError, SettingsError


class Source(StrEnum):
    FILE = "file"
    GUESS = "guess"
    USER = "user"
    SIMULATION = "simulation"
    MISSING = "missing"


class Flaw(StrEnum):
    """Harm that the file's format or maker is known to have done, which the verdict must weigh."""

    SMOOTHED_IN_TIME = "smoothed-in-time"
    SMOOTHED_IN_SPACE = "smoothed-in-space"
    CLIPPED = "clipped"
    LOSSY = "lossy"
    UNALIGNED = "unaligned"
    OPEN_LINE = "open-line"


@dataclass(frozen=True)
class Decision:
    """One thing that reading had to settle, such as which way time runs."""

    value: str
    source: Source
    reason: str = ""
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Provenance:
    path: str = ""
    sha256: str = ""
    format: str = ""


@dataclass(frozen=True, eq=False)
class Recording:
    """Frames x positions, with positions equally spaced around a ring and NaN where a value is missing.

    `contour_length` is in µm and `frame_interval` in seconds. Either is None when unknown, and lengths are
    then counted in positions, or times in frames.
    """

    values: NDArray[np.float64]
    contour_length: float | None = None
    frame_interval: float | None = None
    frame_times: NDArray[np.float64] | None = None
    """The time of each frame in `time_unit`, when they are not evenly spaced."""
    name: str = ""
    first_frame: int = 1
    """The number that the first row has in the original recording."""
    decisions: Mapping[str, Decision] = field(default_factory=dict)
    """Keyed by the reading option that settles each, such as "time_axis" or "contour_length"."""
    notes: tuple[str, ...] = ()
    """Sentences on what was done in reading, which need no action."""
    warnings: tuple[str, ...] = ()
    flaws: frozenset[Flaw] = frozenset()
    provenance: Provenance = Provenance()
    true_diffusivity: float | None = None
    """Known only for a simulation, in µm²/s."""

    def __post_init__(self) -> None:
        values = np.array(self.values, dtype=np.float64, order="C")
        if values.ndim != 2 or values.size == 0:
            raise InputError(f"A kymograph is a matrix of frames x positions, but this has shape {values.shape}.")
        values[np.isinf(values)] = np.nan
        values.flags.writeable = False
        object.__setattr__(self, "values", values)
        for label, value in ("contour length", self.contour_length), ("frame interval", self.frame_interval):
            if value is not None and not (math.isfinite(value) and value > 0):
                raise SettingsError(f"The {label} must be a positive number, not {value:g}.")
        if self.frame_times is not None:
            times = np.array(self.frame_times, dtype=np.float64)
            if times.shape != (len(values),) or not np.isfinite(times).all() or (np.diff(times) <= 0).any():
                raise InputError("There must be one time for each frame, and each later than the one before.")
            object.__setattr__(self, "frame_times", times)

    @property
    def n_frames(self) -> int:
        return self.values.shape[0]

    @property
    def n_positions(self) -> int:
        return self.values.shape[1]

    @property
    def last_frame(self) -> int:
        return self.first_frame + self.n_frames - 1

    @property
    def length(self) -> float:
        """The contour length in `length_unit`."""
        return self.contour_length or float(self.n_positions)

    @property
    def spacing(self) -> float:
        """The distance between positions in `length_unit`."""
        return self.length / self.n_positions

    @property
    def time_step(self) -> float:
        """The usual time between frames in `time_unit`."""
        return self.frame_interval or 1.0

    @property
    def times(self) -> NDArray[np.float64]:
        if self.frame_times is not None:
            return self.frame_times
        return (self.first_frame - 1 + np.arange(self.n_frames, dtype=np.float64)) * self.time_step

    @property
    def positions(self) -> NDArray[np.float64]:
        return np.arange(self.n_positions, dtype=np.float64) * self.spacing

    @property
    def length_unit(self) -> str:
        return "µm" if self.contour_length else "positions"

    @property
    def time_unit(self) -> str:
        return "s" if self.frame_interval else "frame"

    @property
    def diffusivity_unit(self) -> str:
        return f"{self.length_unit}²/{self.time_unit}"

    @property
    def guesses(self) -> dict[str, Decision]:
        return {option: decision for option, decision in self.decisions.items() if decision.source is Source.GUESS}

    def calibrated(self, contour_length: float | None = None, frame_interval: float | None = None) -> "Recording":
        """A copy with the calibration that the user gave. None leaves a value as it is."""
        result = self
        if contour_length is not None:
            decision = {"contour_length": Decision(f"{contour_length:g} µm", Source.USER)}
            result = replace(result, contour_length=contour_length, decisions={**result.decisions, **decision})
        if frame_interval is not None:
            decision = {"frame_interval": Decision(f"{frame_interval:g} s", Source.USER)}
            result = replace(result, frame_interval=frame_interval, decisions={**result.decisions, **decision})
            if self.frame_times is not None:
                result = replace(result, frame_times=self.frame_times * frame_interval / self.time_step)
        return result

    def cropped(self, first: int, last: int) -> "Recording":
        """Frames `first` to `last` of the original recording, counted from 1 with both ends included."""
        if not self.first_frame <= first <= last <= self.last_frame:
            raise SettingsError(
                f"Frames {first}-{last} were asked for, but the recording has frames "
                f"{self.first_frame}-{self.last_frame}."
            )
        rows = slice(first - self.first_frame, last - self.first_frame + 1)
        times = None if self.frame_times is None else self.frame_times[rows]
        return replace(self, values=self.values[rows], frame_times=times, first_frame=first)


Kymograph = Recording
"""The name that it was first released under."""
