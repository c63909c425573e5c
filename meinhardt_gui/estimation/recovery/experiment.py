"""A recording laid out for the fit: the frames on either side of the pulse, the spot, and a grid that suits both.

Lengths are counted in bins of that grid, times in frame intervals from the first frame after the pulse, and brightness
in depths of the spot from the usual level.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.recovery.profiles import Profiles, Rows, rebinned
from meinhardt_gui.estimation.recovery.spreading import Motion
from meinhardt_gui.estimation.recovery.steps import crowding
from meinhardt_gui.recording import Flaw, Recording

_BINS_A_SPOT, _FEWEST_BINS, _MOST_SEEN, _MOST_MOVING = 8, 80, 96, 192
_CLEAR = 14.0
"""How many times the noise a spot must be deep for its outline to be plain."""
_POOLING = 0.1
"""Frames are averaged over this share of their time from the pulse, in which a recovery is straight to 0.05%."""
_THINNING = 0.015
"""A moving cell's frames cannot be averaged, so beyond 130 of them some are passed over."""
_FEWEST_BEFORE = 30
"""So many are used if there are that many, and otherwise no more than follow the pulse."""


@dataclass(frozen=True, eq=False)
class Spot:
    place: float
    """Its middle, as a fraction of the contour."""
    width: float
    """At half its depth, as a fraction of the contour."""
    depth: float
    """In the recording's units, and negative for a bleach."""
    touched: NDArray[np.bool_]
    """The columns that the pulse changed by half as much or more, here and in any other spot."""
    at_place: bool
    """False if the user's place is not on any spot."""


@dataclass(frozen=True, eq=False)
class Clock:
    """For each group of frames: its mean time, how many it holds, and how far apart they are."""

    times: Array
    counts: Array
    spacings: Array


@dataclass(frozen=True, eq=False)
class Experiment:
    recording: Recording
    spot: Spot
    level: float
    rows: Rows
    """Those of the recording that are used."""
    frames: Array
    """These rows, in all bins."""
    groups: tuple[Rows, ...]
    """Which of `frames` are averaged before the fit."""
    n_before: int
    """How many of the groups precede the pulse."""
    end: int
    """The recording's first row after the pulse."""
    seen: Rows
    """The bins that are fitted, in their order along the contour."""
    motion: Motion | None

    @property
    def bins(self) -> int:
        return self.frames.shape[1]

    @property
    def frame_times(self) -> Array:
        return (self.recording.times[self.rows] - self.recording.times[self.end]) / self.recording.time_step

    @property
    def clock(self) -> Clock:
        times, counts = self.frame_times, np.array([len(group) for group in self.groups], dtype=np.float64)
        spacings = [np.diff(times[group]).mean() if len(group) > 1 else 1.0 for group in self.groups]
        return Clock(self.pooled(times), counts, np.array(spacings))

    def pooled(self, values: np.ndarray) -> Array:
        return np.array([values[group].mean(axis=0) for group in self.groups])

    @property
    def distances(self) -> Array:
        """Of each bin from the spot's middle, round the ring."""
        middles = np.arange(self.bins) + 0.5 - 0.5 * self.bins / self.recording.n_positions
        return (middles - self.spot.place * self.bins + self.bins / 2) % self.bins - self.bins / 2

    @property
    def inside(self) -> NDArray[np.bool_]:
        """The bins whose mean is the recovery curve."""
        return np.abs(self.distances) <= max(self.spot.width * self.bins / 2, 0.51)


def find_spot(profiles: Profiles, start: int, end: int, place: float | None, expected: Array | None) -> Spot:
    """From the change across the pulse, or without earlier frames from how the first ones stand out.

    `expected` is what the outline's motion makes of each frame by the next.
    """
    before, after = profiles.values[profiles.rows < start][-3:], profiles.values[profiles.rows >= end]
    first = after[: 1 + (len(after) >= 40)].mean(axis=0)
    change = first - (before if len(before) else after[len(after) // 2 :]).mean(axis=0)
    count = len(change)
    steps, crowded = np.diff(after[:40], axis=0), np.ones(count)
    if expected is not None and len(before):
        own = (profiles.values[1:] - expected) / (crowded := crowding(before[-1]))
        change = own[(profiles.rows[1:] >= start) & (profiles.rows[:-1] < end)].sum(axis=0)
        steps = own[profiles.rows[:-1] >= end][:40]

    def smoothed(scale: float) -> tuple[Array, float]:
        noise = 1.48 * np.median(np.abs(ndimage.gaussian_filter1d(steps, scale, mode="wrap")))
        return ndimage.gaussian_filter1d(change, scale, mode="wrap"), float(noise) + 1e-300

    # The finest smoothing at which noise cannot break the spot up, or else the one at which it stands out best.
    views = [(scale, *smoothed(scale)) for scale in np.geomspace(0.7, max(count / 16, 1), 8)]
    scale, smooth, _ = max(views, key=lambda view: min(np.abs(view[1]).max() / view[2], _CLEAR))
    # A spot may cover most of a line, so the rest is where least has changed.
    sign = np.sign(smooth[np.abs(smooth).argmax()]) or 1.0
    height = sign * smooth - max(np.quantile(sign * smooth, 0.15), 0)
    touched = height >= height.max() / 2
    turn = int(height.argmin())
    labels = np.roll(ndimage.label(np.roll(height >= height.max() / 3, -turn))[0], turn) * touched
    sizes = np.bincount(labels, height * touched)
    chosen = (0 if place is None else labels[round(place * count) % count]) or int(sizes.argmax())
    columns = (np.flatnonzero(labels == chosen) - turn) % count
    if place is None:
        place = float((np.average(columns, weights=height[labels == chosen] + 1e-300) + turn) % count / count)
    touched &= sizes[labels] >= sizes.max() / 5
    at_place = bool(height[round(place * count) % count] >= height.max() / 5)
    smeared = np.ptp(columns) + 1
    # Smoothing leaves the half-depth width of a broad spot as it is, and adds in quadrature to that of a narrow one.
    width = smeared * max(1 - (2.355 * scale / smeared) ** 4, 0.25) ** 0.5
    return Spot(
        place, float(width / count), float(sign * height.max() * crowded[height.argmax()]) or 1.0, touched, at_place
    )


def lay_out(
    recording: Recording, profiles: Profiles, start: int, end: int, spot: Spot, motion: Motion | None
) -> Experiment:
    after = np.flatnonzero(profiles.rows >= end)
    before = np.flatnonzero(profiles.rows < start)[-(_FEWEST_BEFORE if motion else max(len(after), _FEWEST_BEFORE)) :]
    used = np.concatenate([before, after])
    rows, count = profiles.rows[used], recording.n_positions
    wanted = max(_BINS_A_SPOT / spot.width, _FEWEST_BINS)
    bins = count if count < 1.3 * wanted else round(count / max(count // wanted, 1.3))
    bins = min(bins, _MOST_MOVING) if motion else bins
    frames = rebinned(profiles.values[used], bins)
    level = float(np.median(frames[: len(before)] if len(before) else frames[len(frames) // 2 :]))

    times = (recording.times[rows] - recording.times[rows[len(before)]]) / recording.time_step
    share = _THINNING if motion else _POOLING
    earlier = [len(before) - 1 - group[::-1] for group in _groups(-times[: len(before)][::-1], 3 * share)[::-1]]
    groups = [*earlier, *(len(before) + group for group in _groups(times[len(before) :], share))]
    groups = [group[:1] for group in groups] if motion else groups

    # Bins far from the spot say nothing of it, unless there is another spot among them.
    away = np.abs((np.flatnonzero(spot.touched) / count - spot.place + 0.5) % 1 - 0.5).max(initial=0)
    shown = min(bins, max(_MOST_SEEN, min(round((2 * away + 3 * spot.width) * bins), 2 * _MOST_SEEN)))
    first = round(spot.place * bins) - shown // 2
    if Flaw.OPEN_LINE in recording.flaws:
        first = min(max(first, 0), bins - shown)
    seen = (first + np.arange(shown)) % bins
    frames = (frames - level) / abs(spot.depth)
    return Experiment(
        recording, spot, level, rows, frames, tuple(groups), len(earlier), int(rows[len(before)]), seen, motion
    )


def _groups(times: Array, share: float) -> list[Rows]:
    groups, first = [], 0
    while first < len(times):
        last = max(int(np.searchsorted(times, times[first] * (1 + share) - 0.999, "right")), first + 1)
        groups.append(np.arange(first, last))
        first = last
    return groups


def steady_profile(frames: Array) -> Array:
    """The mean of some frames, less the detail that is only their noise: a Wiener filter along the contour."""
    modes = fft.dct(frames, norm="ortho")
    mean = modes.mean(axis=0)
    power = ndimage.uniform_filter1d(mean**2, 5, mode="nearest") + 1e-300
    spread = np.mean(np.diff(modes, axis=0) ** 2, axis=0) / 2 if len(frames) > 1 else np.median(power) + 0 * power
    noise = ndimage.uniform_filter1d(spread, 9, mode="nearest") / len(frames)
    kept = np.where(power > 3 * noise, 1 - noise / power, 0)
    kept[0] = 1
    return fft.idct(mean * kept, norm="ortho")
