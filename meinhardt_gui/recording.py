"""One cell over time: its maps, outlines and calibration, and where each part of them came from."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.errors import InputError, SettingsError

LENGTH_TOLERANCE = 0.1
"""Two ways of outlining one cell can differ in its length by nearly this share."""
UNNAMED = "Intensity"
"""What a map is called when nothing says which probe it shows."""


class Source(StrEnum):
    FILE = "file"
    GUESS = "guess"
    ACCEPTED = "accepted"
    """A guess that the user saw, and left as it was."""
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
    AVERAGED = "averaged"
    TOUCHING = "touching"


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
class Map:
    """One thing measured round the cell over time, such as a channel: frames x positions, NaN where it is missing."""

    name: str
    values: NDArray[np.float64]
    unit: str = "a.u."
    channel: int | None = None
    """Its number among the file's channels, from 1. None for a map that is no channel."""
    clipped: bool | None = None
    """Whether this map has `Flaw.CLIPPED`, which channels need not share. None leaves that to the recording."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", _frozen(self.values, np.float64))


@dataclass(frozen=True, eq=False)
class Recording:
    """Maps on one grid of frames x positions, with positions equally spaced around a ring.

    `values` is the map that is analysed, with NaN where a value is missing, and `showing` picks another.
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
    outlines: NDArray[np.float32] | None = None
    """Frames x positions x (x, y) in `length_unit`: where each value was measured. NaN in frames that have none."""
    signal: str = UNNAMED
    """The name of the map in `values`."""
    signal_unit: str = "a.u."
    other_maps: tuple[Map, ...] = ()
    channel: int | None = 1
    """The number that `values` has among the file's channels."""

    def __post_init__(self) -> None:
        values = _frozen(self.values, np.float64)
        if values.ndim != 2 or values.size == 0:
            raise InputError(f"A kymograph is a matrix of frames x positions, but this has shape {values.shape}.")
        object.__setattr__(self, "values", values)
        for label, value in ("contour length", self.contour_length), ("frame interval", self.frame_interval):
            if value is not None and not (math.isfinite(value) and value > 0):
                raise SettingsError(f"The {label} must be a positive number, not {value:g}.")
        if self.frame_times is not None:
            times = np.array(self.frame_times, dtype=np.float64)
            if times.shape != (len(values),) or not np.isfinite(times).all() or (np.diff(times) <= 0).any():
                raise InputError("There must be one time for each frame, and each later than the one before.")
            object.__setattr__(self, "frame_times", times)
        self._keep_what_fits()

    def _keep_what_fits(self) -> None:
        """A copy whose values were given another shape is still a recording, but of those values alone."""
        maps = tuple(each for each in self.other_maps if each.values.shape == self.values.shape)
        object.__setattr__(self, "other_maps", maps)
        if self.outlines is None:
            return
        outlines = _frozen(self.outlines, np.float32)
        fits = outlines.shape == (*self.values.shape, 2)
        object.__setattr__(self, "outlines", outlines if fits else None)
        if not fits:
            warning = "The outlines were set aside, since they do not have one (x, y) for each frame and position."
            object.__setattr__(self, "warnings", (*self.warnings, warning))

    @property
    def maps(self) -> dict[str, Map]:
        """Every map by name, the analysed one first."""
        shown = Map(self.signal, self.values, self.signal_unit, self.channel, Flaw.CLIPPED in self.flaws)
        return {each.name: each for each in (shown, *self.other_maps)}

    @property
    def channels(self) -> tuple[str, ...]:
        """The names of the channels, in the file's order."""
        numbers = [(self.channel, self.signal), *((each.channel, each.name) for each in self.other_maps)]
        return tuple(name for _, name in sorted(each for each in numbers if each[0] is not None))

    @property
    def probe(self) -> str:
        """What to call the analysed channel. It is empty for the only channel of a file that does not name it."""
        return "" if self.signal in (UNNAMED, "Channel 1") and len(self.channels) < 2 else self.signal

    def showing(self, name: str) -> "Recording":
        """The same cell, with the map of that name as its `values`. "Channel 2" will do whatever that is called."""
        maps = self.maps
        chosen = maps.get(name) or next((each for each in maps.values() if name == f"Channel {each.channel}"), None)
        if chosen is None:
            raise SettingsError(f"The recording has no map '{name}'. Choose from {', '.join(maps)}.")
        if chosen.name == self.signal:
            return self
        # Results are matched to a recording by its identity, so the way back must lead to the very same object.
        views: dict[str, Recording] = vars(self).setdefault("_views", {self.signal: self})
        if chosen.name not in views:
            del maps[chosen.name]
            shown: dict[str, Any] = {"signal": chosen.name, "signal_unit": chosen.unit, "channel": chosen.channel}
            if chosen.clipped is not None:
                shown["flaws"] = self.flaws | {Flaw.CLIPPED} if chosen.clipped else self.flaws - {Flaw.CLIPPED}
            view = replace(self, values=chosen.values, other_maps=tuple(maps.values()), **shown)
            vars(view)["_views"] = views
            views.setdefault(chosen.name, view)
        return views[chosen.name]

    def with_map_renamed(self, old: str, new: str) -> "Recording":
        if old == new or old not in self.maps:
            return self
        if new in self.maps:
            raise SettingsError(f"{self.name or 'The cell'} already has a channel called “{new}”. Choose another name.")
        others = tuple(replace(each, name=new) if each.name == old else each for each in self.other_maps)
        return replace(self, signal=new if self.signal == old else self.signal, other_maps=others)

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
            decision, warnings = self._typed_length(contour_length)
            decisions = {**result.decisions, "contour_length": decision}
            result = replace(result, contour_length=contour_length, decisions=decisions, warnings=warnings)
            if self.outlines is not None:
                result = replace(result, outlines=self.outlines * np.float32(contour_length / self.length))
        if frame_interval is not None:
            decisions = {**result.decisions, "frame_interval": Decision(f"{frame_interval:g} s", Source.USER)}
            result = replace(result, frame_interval=frame_interval, decisions=decisions)
            if self.frame_times is not None:
                result = replace(result, frame_times=self.frame_times * frame_interval / self.time_step)
        return result

    def _typed_length(self, typed: float) -> tuple[Decision, tuple[str, ...]]:
        """The decision keeps what the outlines measure, so that a second correction is weighed against that too."""
        before = self.decisions.get("contour_length", Decision("", Source.MISSING))
        measured = before.choices
        if self.outlines is not None and self.contour_length and (before.source is Source.FILE or before.reason):
            measured = (f"{self.contour_length:.4g}",)
        start = "The contour length was set to "
        warnings = tuple(each for each in self.warnings if not each.startswith(start))
        if measured and abs(math.log(typed / float(measured[0]))) > LENGTH_TOLERANCE:
            warnings += (
                f"{start}{typed:g} µm, but the outlines measure {measured[0]} µm. That makes D "
                f"{(typed / float(measured[0])) ** 2:.2g} times as large. Check the length and the pixel size.",
            )
        return Decision(f"{typed:g} µm", Source.USER, choices=measured), warnings

    def cropped(self, first: int, last: int) -> "Recording":
        """Frames `first` to `last` of the original recording, counted from 1 with both ends included."""
        if not self.first_frame <= first <= last <= self.last_frame:
            raise SettingsError(
                f"Frames {first}-{last} were asked for, but the recording has frames "
                f"{self.first_frame}-{self.last_frame}."
            )
        rows = slice(first - self.first_frame, last - self.first_frame + 1)
        times = None if self.frame_times is None else self.frame_times[rows]
        return self._rearranged(lambda array: array[rows], frame_times=times, first_frame=first)

    def rolled(self, positions: int) -> "Recording":
        """With everything moved so many positions along the contour."""
        return self._rearranged(lambda array: np.roll(array, positions, axis=1))

    def _rearranged(self, rearrange: Callable[[np.ndarray], np.ndarray], **changes: Any) -> "Recording":
        return replace(
            self,
            values=rearrange(self.values),
            outlines=None if self.outlines is None else rearrange(self.outlines),
            other_maps=tuple(replace(each, values=rearrange(each.values)) for each in self.other_maps),
            **changes,
        )


def _frozen(values: np.ndarray, dtype: type) -> np.ndarray:
    """The values in an array that cannot be changed, with NaN for whatever is not finite."""
    if isinstance(values, np.ndarray) and values.dtype == dtype and values.base is None:
        shareable = values.flags.c_contiguous and not values.flags.writeable
        if shareable and not np.isinf(values).any():
            return values
    copy: np.ndarray = np.array(values, dtype=dtype, order="C")
    copy[np.isinf(copy)] = np.nan
    copy.flags.writeable = False
    return copy


Kymograph = Recording
"""The name that it was first released under."""
