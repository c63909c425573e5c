"""Whether a recording holds a bleach or a photoactivation, and in which frame.

A pulse changes part of the contour in one direction, within a frame or a few, by far more than the cell ever does by
itself in that time, and the change then wears off. Every recording passes through here, so it is kept quick.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.recovery.profiles import Profiles, clear_profiles, running_mean
from meinhardt_gui.estimation.recovery.steps import FEWEST_AFTER, Step, crowding, foretold, largest_step
from meinhardt_gui.recording import Recording

FEWEST_POSITIONS = 16
_BLEACH_LEAD, _ACTIVATION_LEAD = 1.9, 3.0
"""How many times the largest other change a pulse must be. Cells light up abruptly more often than they go dark."""
_FEW_RIVALS = 40
"""With fewer frames than this a change leads by chance more easily, and must lead by more."""
_LEAST_DEPTH = 0.15
"""Of the spot's own brightness, or of the range of brightness if that is less."""
_LEAST_RECOVERY = 0.12
_MOST_ELSEWHERE = 0.3
"""The share of the spot's change that the rest of the contour may have, as from stray light."""


class Clarity(IntEnum):
    FAINT = 0
    """The likeliest place, for a user who says that there is a pulse."""
    LIKELY = 1
    CERTAIN = 2
    """Safe to act on without asking."""


@dataclass(frozen=True)
class Pulse:
    """Rows of the recording. Those from `start` up to `end` were taken during the pulse, and `end` is the next."""

    start: int
    end: int
    bleach: bool
    clarity: Clarity

    @property
    def certain(self) -> bool:
        return self.clarity is Clarity.CERTAIN


def find_pulse(recording: Recording) -> Pulse | None:
    profiles = clear_profiles(recording)
    if len(profiles.rows) < FEWEST_AFTER or recording.n_positions < FEWEST_POSITIONS:
        return None
    expected = foretold(recording, profiles)
    step = largest_step(profiles.values, expected, recording.times[profiles.rows])
    found = [_judged(profiles, expected, step)] if step else []
    return max(filter(None, [*found, _from_the_start(profiles)]), key=lambda each: each.clarity, default=None)


def _judged(profiles: Profiles, expected: Array | None, step: Step) -> Pulse | None:
    values, start, end = profiles.values, step.start, step.end
    if len(values) - end < FEWEST_AFTER:
        return None
    if expected is not None:
        # What the frames would have been had the cell kept the shape that it had before the step.
        values = np.concatenate([values[:1], values[1:] - expected]).cumsum(axis=0)
        values = profiles.values[start - 1] + (values - values[start - 1]) / crowding(profiles.values[start - 1])
    smooth = running_mean(values, step.width)
    before = smooth[max(start - 2, 0) : start].mean(axis=0)
    change = smooth[end : end + 2].mean(axis=0) - before
    place = int(np.abs(change).argmax())
    peak = change[place]
    change /= peak or 1.0
    # The lamp and the focus change the whole contour, and a slipped outline takes from one place and gives to another.
    if not peak or change.min() > 2 * _MOST_ELSEWHERE or _only_moved(values[start - 1], values[end], step.width):
        return None
    local = change.min() < _MOST_ELSEWHERE and np.quantile(change, 0.15) > -_MOST_ELSEWHERE and change.min() > -0.6
    deep = abs(peak) > _LEAST_DEPTH * min(abs(before[place]), np.ptp(profiles.values.mean(axis=0)) + abs(peak))

    left = _contrast(smooth[end:] - before, change > 0.7, change <= max(0.25, change.min())) / peak
    late = float(np.median(left[len(left) // 2 :]))
    noise = 1.48 * np.median(np.abs(np.diff(left)))
    plain = peak < 0 and step.lead > 2.5 * _BLEACH_LEAD
    recovered = left[:2].mean() - late > max(_LEAST_RECOVERY * left[0] / (1 + 2 * plain), 1.5 * noise)
    # The cell's own changes may hide in the long run what is plain at first.
    recovered |= left[0] - np.median(left[3:10]) > max(1.5 * _LEAST_RECOVERY * left[0], 4 * noise)
    # A slipped outline comes back at a stroke. A stimulus builds a broad front, often at the rear's cost, that stays.
    gradual = -np.diff(left)[1:].min() < 0.6 * max(left[0] - late, left[0] / 2) + 4 * noise and left[1] > left[0] / 5
    growing = np.median(left[1:6]) > 1.05 * left[0] + noise
    settled = end > start or np.median(left[3:6]) < late + left[0] / 10
    front = peak > 0 and np.mean(change > 0.5) > 0.25 and late > left[0] / 3 and settled

    needed = (_BLEACH_LEAD if peak < 0 else _ACTIVATION_LEAD) * max(_FEW_RIVALS / len(values), 1) ** 0.5
    # A spot on a moving cortex leaves its columns before it has recovered.
    moves_on = expected is not None and peak < 0
    clarity = Clarity.FAINT
    if step.lead > needed and step.abrupt and local and deep and not (growing or front or (start == 1 and peak > 0)):
        clarity = Clarity.CERTAIN if gradual and (recovered or moves_on) else Clarity.LIKELY
    return Pulse(int(profiles.rows[start - 1]) + 1, int(profiles.rows[end]), bool(peak < 0), clarity)


def _contrast(values: Array, spot: NDArray[np.bool_], rest: NDArray[np.bool_]) -> Array:
    return values[:, spot].mean(axis=1) - values[:, rest].mean(axis=1)


def _only_moved(before: Array, after: Array, width: int) -> bool:
    """Whether a turn of the contour, with another gain and focus, gives the later frame from the earlier one."""
    match = np.fft.irfft(np.fft.rfft(after - after.mean()) * np.fft.rfft(before).conj(), len(before))
    old, new = running_mean(np.array([before, after]), width)
    for shift in {0, int(match.argmax())}:
        turned = np.roll(old, shift)[None]
        design = np.vstack([np.ones(len(old)), turned, running_mean(turned, 2 * width), running_mean(turned, 9)]).T
        design = design[:, :2] if shift else design
        fitted = np.linalg.lstsq(design, new)[0]
        plausible = fitted[1:].sum() > 0 and np.ptp(new) < (1.2 if shift else 2.5) * np.ptp(old)
        if plausible and np.abs(new - design @ fitted).max() < 0.2 * np.ptp(new - old):
            return True
    return False


def _from_the_start(profiles: Profiles) -> Pulse | None:
    """A recording that begins with a hole that then fills, fastest at first, while nothing else happens.

    A bright spot that fades is never certain, since a front may do that by itself.
    """
    smooth = running_mean(profiles.values, max(profiles.values.shape[1] // 10, 3))
    late = smooth[len(smooth) // 2 :].mean(axis=0)
    change = smooth[0] - late
    peak = change[np.abs(change).argmax()]
    unrest = np.sqrt(np.mean((smooth[len(smooth) // 2 :] - late) ** 2))
    if abs(peak) <= 4 * unrest or (rest := change / peak < 0.25).mean() < 0.1:
        return None
    spot = change / peak > 0.5
    first, last = _contrast(np.array([smooth[0], late]), spot, rest) / peak
    left = _contrast(smooth - late, spot, rest) / peak
    # A front that grows out of an even cortex also makes the first frame the odd one.
    if first < 0.7 * left[0] or last < -0.3 * left[0] or left[1] < left[0] / 5:
        return None
    half = max(int(np.argmax(left < left[0] / 2)), 1)
    fastest_at_first = left[(half + 1) // 2] < 0.8 * left[0] and left[half:].max() < 0.7 * left[0]
    alone = (change / peak).min() > -0.45 and abs(peak) > 6 * unrest and spot.mean() < 0.7
    deep = abs(peak) > _LEAST_DEPTH * 1.5 * max(abs(late[spot].mean()), abs(smooth[0, spot].mean()))
    # Activated molecules stay brightest where they were made, whereas a front that moves away leaves its place darker.
    gone = peak < 0 or (-0.1 * left[0] < last + left[-5:].mean() and last < 0.3 * left[0] and peak > 12 * unrest)
    clarity = Clarity.FAINT
    if fastest_at_first and alone and deep and gone and len(left) >= 20:
        clarity = Clarity.CERTAIN if peak < 0 and half < len(left) / 4 else Clarity.LIKELY
    row = int(profiles.rows[0])
    return Pulse(row, row, bool(peak < 0), clarity)
