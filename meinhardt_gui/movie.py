"""A time-lapse whose frames are read one at a time, and the reference by which a project finds it again."""

import hashlib
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.errors import InputError, SettingsError
from meinhardt_gui.formatting import counted, number
from meinhardt_gui.recording import Decision, Provenance

Image = NDArray[Any]
TRUTH_KEY = "true_diffusivity_um2_per_s"
"""Where a simulated movie's metadata give its D."""


@dataclass(frozen=True, kw_only=True)
class MovieReference:
    """Where a movie is and which part of it was used. Series, channels and planes count from 1."""

    path: str = ""
    series: int = 1
    channel: int = 1
    plane: int | Literal["max", "mean"] = 1
    n_frames: int = 0
    height: int = 0
    width: int = 0
    pixel_size: float | None = None
    """In µm."""
    fingerprint: str = ""
    """What `Movie.fingerprint` gave when it was outlined."""
    files: tuple[str, ...] = ()
    stack_order: str | None = None
    """Both as in `ReadOptions`."""


@dataclass(eq=False, kw_only=True)
class Movie:
    """One series of a file at one z plane or projection. It may be read from several threads. Close it after use."""

    reference: MovieReference
    read: Callable[[int, int], Image | None]
    """From a frame and a channel, both counted from 0, to a picture; None for a frame that was not recorded."""
    release: Callable[[], None] = lambda: None
    name: str = ""
    channel_names: tuple[str, ...] = ("Channel 1",)
    series_names: tuple[str, ...] = ("Series 1",)
    n_planes: int = 1
    frame_interval: float | None = None
    frame_times: NDArray[np.float64] | None = None
    """In seconds, when the frames are not evenly spaced."""
    decisions: Mapping[str, Decision] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    lossy: bool = False
    provenance: Provenance = field(default_factory=Provenance)
    true_diffusivity: float | None = None
    members: tuple[Path, ...] = ()
    """The files that it is read from, where that is more than the one at its path."""
    planned_frames: int = 0
    """Of a run that was stopped early."""
    _lock: threading.Lock = field(default_factory=threading.Lock, repr=False)
    _closed: threading.Event = field(default_factory=threading.Event, repr=False)

    @property
    def n_frames(self) -> int:
        return self.reference.n_frames

    @property
    def shape(self) -> tuple[int, int]:
        return self.reference.height, self.reference.width

    @property
    def pixel_size(self) -> float | None:
        return self.reference.pixel_size

    @property
    def summary(self) -> str:
        size = f"{number(self.pixel_size, 'µm', 5)} a pixel" if self.pixel_size else "no pixel size"
        pace = f"{number(self.frame_interval, 's', 4)} apart" if self.frame_interval else "no frame interval"
        return f"{counted(self.n_frames, 'frame')} of {self.shape[1]} × {self.shape[0]} pixels, {size}, {pace}"

    def frame(self, index: int, channel: int | None = None) -> Image | None:
        """The picture at `index`, from 0, in `channel`, from 1 (by default the signal's). None if it is missing."""
        channel = self.reference.channel if channel is None else channel
        if not 1 <= channel <= len(self.channel_names):
            raise SettingsError(
                f"Channel {channel} was asked for, but {self.name} has {counted(len(self.channel_names), 'channel')}."
            )
        with self._lock:
            if self._closed.is_set():
                raise InputError(f"{self.name} has been closed.")
            return self.read(index, channel - 1)

    def fingerprint(self) -> str:
        """A checksum of the first frame's values, which tells movies of one size apart and outlives a change of format.

        It is empty for JPEG, whose decoders differ in their rounding.
        """
        image = None if self.lossy else self.frame(0)
        return "" if image is None else hashlib.sha256(image.astype("<f4").tobytes()).hexdigest()

    def with_pixel_size(self, pixel_size: float | None) -> "Movie":
        """The same open movie under another calibration."""
        return replace(self, reference=replace(self.reference, pixel_size=pixel_size))

    def close(self) -> None:
        with self._lock:
            self._closed.set()
            self.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def movie_of(frames: Image, pixel_size: float | None = None, frame_interval: float | None = None) -> Movie:
    """A movie from an array of frames x height x width, or frames x channels x height x width."""
    stack = frames[:, None] if frames.ndim == 3 else frames
    count, channels, height, width = stack.shape
    return Movie(
        reference=MovieReference(n_frames=count, height=height, width=width, pixel_size=pixel_size),
        read=lambda index, channel: stack[index, channel],
        name="movie",
        channel_names=tuple(f"Channel {index + 1}" for index in range(channels)),
        frame_interval=frame_interval,
    )
