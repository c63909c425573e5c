"""The change between frames that stands out most from all others in a recording."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.estimation.recovery.profiles import Profiles, running_mean
from meinhardt_gui.geometry import ring_of, side_lengths
from meinhardt_gui.recording import Flaw, Recording

FEWEST_AFTER = 8
_LONGEST = 4
"""The most steps over which a pulse may build up while the camera runs."""
_ABOVE_THE_USUAL = 3.0
"""How many times a usual frame's largest change a step must be."""
_LEAST_LEAD = 1.15
_UNDONE_IN = 10
"""For so many frames, a recovery may itself be faster than anything else in the cell."""
_WORTH_CARRYING = 0.8
"""The share of the change between frames that the outline's motion must leave, at most."""


@dataclass(frozen=True, order=True)
class Step:
    """A change from the frame before `start` to the frame `end`, in rows of the clear profiles."""

    lead: float
    """Its size over that of the largest other one."""
    start: int
    end: int
    width: int
    """The number of positions over which it stands out best."""
    abrupt: bool


def foretold(recording: Recording, profiles: Profiles) -> Array | None:
    """Each frame but the first, as the outline's motion would make it of the one before. None if that says little.

    A protrusion thins the cortex as abruptly as a bleach does, and a retraction crowds it as an activation does.
    """
    if recording.outlines is None or Flaw.OPEN_LINE in recording.flaws:
        return None
    from meinhardt_gui.estimation.motion.normals import POINTS, Part, sliding_parts  # Loads numba.

    values, outlines = profiles.values, ring_of(recording.outlines[profiles.rows])
    perimeters, parts = side_lengths(outlines).sum(axis=1), sliding_parts(outlines)
    shrinking = np.nan_to_num(perimeters[:-1] / np.maximum(perimeters[1:], 1e-300), nan=1).clip(0.5, 2)
    count, level = values.shape[1], values.mean()
    edges = (np.arange(count + 1) - 0.5) / count
    light, even = np.empty((2, len(values) - 1, count))
    for row, slide in enumerate(parts[: Part.ROTATION].sum(axis=0)):
        moved = np.interp(edges[:-1], np.arange(POINTS) / POINTS, slide, period=1)
        sources = edges - np.interp(edges, edges[:-1] + moved, moved, period=1)
        running = np.append(0, np.cumsum(values[row] - values[row].mean()))
        even[row] = np.diff(sources) * count * shrinking[row]
        light[row] = np.diff(np.interp(sources, edges[:-1], running[:-1], period=1)) * shrinking[row]
        light[row] += (values[row].mean() - level) * even[row]
    # The camera's offset is not diluted, so how much an even brightness is has to be fitted.
    terms = np.stack([light + level - values[:-1], even - 1])
    first, second, change = (
        running_mean(each, max(count // 16, 3)).ravel() for each in (*terms, np.diff(values, axis=0))
    )
    design = np.column_stack([first, second])
    shares = np.linalg.lstsq(design, change)[0]
    if not np.abs(change - design @ shares).mean() < _WORTH_CARRYING * np.abs(change).mean():
        return None
    return values[:-1] + np.tensordot(shares, terms, 1)


def crowding(profile: Array) -> Array:
    """How many times brighter than usual each place is, and at least 1.

    `foretold` errs in proportion to the light, so its error in a bright patch can exceed a bleach in a dim stretch.
    """
    smooth = running_mean(profile[None], max(len(profile) // 16, 3))[0]
    usual = max(float(np.median(smooth)), 0.1 * float(np.abs(smooth).max()), 1e-300)
    return np.maximum(smooth / usual, 1)


def largest_step(values: Array, expected: Array | None, times: Array) -> Step | None:
    """Over stretches of any width, between single frames or runs of three. `expected` is what `foretold` gives."""
    gaps = np.rint(np.diff(times) / np.median(np.diff(times))).astype(int)
    found = (_largest(view, run, width, gaps) for width, view in _views(values, expected) for run in (1, 3))
    return max(filter(None, found), default=None)


def _views(values: Array, expected: Array | None) -> Iterator[tuple[int, Array]]:
    """Means over stretches of each width: as they are, beside the rest of the contour, and as a ratio to the rest.

    A bleach takes a share of the light, so in a cell with bright patches it stands out best as a ratio.
    """
    high = np.quantile(values[:: len(values) // 50 + 1], 0.9)
    for width in np.unique(np.maximum(values.shape[1] >> np.arange(2, 7), 3)):
        now = running_mean(values, width)[:, :: max(width // 3, 1)]
        pair = now[1:], now[:-1] if expected is None else running_mean(expected, width)[:, :: max(width // 3, 1)]
        steps = [pair[0] - pair[1]]
        if high > 0 and now.min() > -0.05 * high:
            steps.append(np.log((pair[0] + 0.1 * high) / (np.maximum(pair[1], now.min()) + 0.1 * high)))
        for each in steps[0], *(each - each.mean(axis=1, keepdims=True) for each in steps):
            yield int(width), np.concatenate([0 * each[:1], each.cumsum(axis=0)])


def _largest(view: Array, run: int, width: int, gaps: NDArray[np.int_]) -> Step | None:
    """The largest change between `run` frames and the next so many, if it stands out."""
    edges = np.arange(1, len(view))
    first, last = np.maximum(edges - run, 0), np.minimum(edges + run, len(view))
    sums = np.concatenate([np.zeros((1, view.shape[1])), view.cumsum(axis=0)])
    earlier, later = (edges - first)[:, None], (last - edges)[:, None]
    changes = (sums[last] - sums[edges]) / later - (sums[edges] - sums[first]) / earlier
    changes /= np.sqrt(1 / earlier + 1 / later)
    sizes = np.abs(changes).max(axis=1)
    edge = int(sizes[: max(len(view) - FEWEST_AFTER, 1)].argmax())
    if not sizes[edge] > _ABOVE_THE_USUAL * np.median(sizes):
        return None
    place = int(np.abs(changes[edge]).argmax())
    start, end, abrupt = _ramp(np.diff(view[:, place]) * np.sign(changes[edge, place]), edge, run)

    lead = _lead(changes, changes[edge], place, start - run, end + run - 1, end)
    # Across missing frames the cell has had longer to change by itself.
    if (lag := min(int(gaps[start - 1 : end].sum()), len(view) // 3)) > 1:
        lead = min(lead, _lead(view[lag:] - view[:-lag], view[end] - view[start - 1], place, start - lag, end, end))
    return Step(lead, start, end, width, abrupt) if lead > _LEAST_LEAD else None


def _lead(changes: Array, own: Array, place: int, first: int, last: int, end: int) -> float:
    """Over the changes outside the rows `first` to `last`. Smaller ones that undo it soon afterwards are no rivals."""
    size = abs(own[place]) + 1e-300
    shares = changes * np.sign(own[place]) / size
    shares[max(first, 0) : last] = 0
    soon = shares[end : end + _UNDONE_IN]
    soon[(soon < 0) & (soon > -0.7) & (own * own[place] > size**2 / 4)] = 0
    return float(1 / max(np.abs(shares).max(), 1e-9))


def _ramp(steps: Array, near: int, run: int) -> tuple[int, int, bool]:
    """The first frame that a rise touches, the first after it, and whether it starts and stops dead as a laser does."""
    noise = 1.48 * np.median(np.abs(steps))
    around = max(near - run + 1, 0)
    first = last = main = around + int(steps[around : near + run].argmax())
    notable = max(0.12 * steps[main], 3.5 * noise)
    while first > 0 and steps[first - 1] > max(notable, steps[main] / 4):
        first -= 1
    while last + 2 < len(steps) and steps[last + 1] > notable:
        last += 1
    # A bleach takes most at first, and the spot then starts to recover at once.
    built_up = last - first < _LONGEST and steps[first] > 0.7 * steps[main] and steps[last + 1 : last + 3].sum() < noise
    return first + 1, last + 1, bool((first > 0 and built_up) or first == last)
