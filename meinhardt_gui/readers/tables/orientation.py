"""Telling time from position by the values alone: a contour's two ends meet, and a recording's do not."""

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.tables.padding import Margins

AXES = ("rows", "columns")
_RUNS = {"rows": "down the rows", "columns": "along the columns"}


def likely_time_axis(values: Array) -> tuple[str | None, str]:
    """The axis along which time runs, or None if the values do not show it, and the evidence."""
    filler = ~np.isfinite(values)
    zeros = filler | (values == 0)
    if Margins.of(zeros).like_zero_padding(values) or Margins.of(zeros.T).like_zero_padding(values.T):
        filler = zeros
    margins = Margins.of(filler), Margins.of(filler.T)
    for axis, own, other in zip(AXES, margins, margins[::-1], strict=True):
        if own.share > 0.3 and own.aligned and other.holes > 10 * own.holes + 0.005:
            return axis, "the frames then differ only in length"
    # Before the seams, since the two ends in time of a spot that has recovered meet better than those of a line.
    leads = _lone_step(values), _lone_step(values.T)
    for axis, lead, rival in zip(AXES, leads, leads[::-1], strict=True):
        if lead > 6 and lead > 3 * rival:
            return axis, "a stretch then changes at a stroke, as in a bleach or a photoactivation"
    seams = _seam(values, margins[0]), _seam(values.T, margins[1])
    clearly = 1.3 + 4 / np.sqrt(min(values.shape))
    smoothness = _smoothness(values), _smoothness(values.T)
    pairs = zip(AXES, smoothness, smoothness[::-1], strict=True)
    blurred = next((axis for axis, along, across in pairs if along < -0.25 and across > 0.25), None)
    for axis, own_seam, other_seam in zip(AXES, seams, seams[::-1], strict=True):
        # The ends of a row of mere noise meet as well as any two of its values do.
        is_telling = blurred in (None, axis) or _has_pattern(values if axis == "rows" else values.T)
        if own_seam < 4 and other_seam > clearly * max(own_seam, 1) and is_telling:
            return axis, "the two ends of the contour then meet"
    if blurred:
        return blurred, "each frame then has noise of its own, which the optics have blurred along the line"
    return None, ""


def settle_time_axis(values: Array, draft: Draft, stated: str | None = None, reason: str = "") -> str:
    """The user's time axis, or the one that the file `stated`, or a guess."""
    if stated is None and draft.options.time_axis is None:
        likely, evidence = likely_time_axis(values)
        why = f"because {evidence}" if likely else "though nothing in the file shows which way it runs"
        found = likely or "rows"
        return draft.settle("time_axis", found, False, f"Time was taken to run {_RUNS[found]}, {why}.", AXES)
    axis = draft.settle("time_axis", stated or "rows", True, reason, AXES)
    if stated not in (None, axis):
        draft.warnings.append(f"Time was set to run {_RUNS[axis]}, but the file says otherwise. {reason}")
    return axis


def ends_differ(values: Array) -> bool:
    """Whether the step from the last position to the first is far larger than any other."""
    if len(values) < 10 or values.shape[1] < 8:
        return False
    steps = np.roll(values, -1, axis=1)
    steps -= values
    present = np.isfinite(steps)
    steps[~present] = 0
    sizes = np.einsum("ij,ij->j", steps, steps) / np.maximum(present.sum(axis=0), 1)
    return bool(sizes[-1] > 4 * sizes[:-1].max())


def _smoothness(values: Array) -> float:
    """The correlation of each step down the rows with the next: −1/2 for noise, and near 1 for a blurred line."""
    if min(values.shape) < 12:
        return 0.0
    steps = np.diff(np.diff(values[:500, :500], axis=0), axis=1)
    steps = np.where(np.isfinite(steps), steps, 0)
    return float((steps[1:] * steps[:-1]).sum() / max((steps**2).sum(), 1e-300))


def _lone_step(values: Array) -> float:
    """How many times any other the largest squared step down the rows is, if it is in only part of its row.

    A pulse has one edge in time, and its spot two along the contour.
    """
    if min(values.shape) < 16:
        return 0.0
    stretches = np.array_split(values, 16, axis=1)
    steps = np.nan_to_num(np.diff(np.column_stack([each.mean(axis=1) for each in stretches]), axis=0))
    sizes = np.sum(steps**2, axis=1)
    row = int(sizes.argmax())
    own = np.abs(steps[row])
    if not 1 < row < len(sizes) - 8 or np.sort(own)[2] > own.max() / 5:
        return 0.0
    return float(sizes[row] / max(np.delete(sizes, [row - 1, row, row + 1]).max(), 1e-12 * sizes[row]))


def _has_pattern(values: Array) -> bool:
    """Whether neighbours in a row are much closer in value than places far apart."""
    near, far = (np.nansum((np.roll(values, lag, axis=1) - values) ** 2) for lag in (1, values.shape[1] // 2))
    return bool(near < 0.5 * far)


def _seam(values: Array, margins: Margins) -> float:
    """The squared step from each row's end to its start, in units of the steps on either side of it."""
    first, last = margins.left, values.shape[1] - 1 - margins.right
    rows = np.flatnonzero(margins.used & (last - first >= 2))
    around = np.array([values[rows, place[rows]] for place in (last - 1, last, first, first + 1)])
    steps = np.diff(around[:, np.isfinite(around).all(axis=0)], axis=0) ** 2
    beside = steps[[0, 2]].sum() / 2
    return float(steps[1].sum() / beside) if beside > 0 else np.nan
