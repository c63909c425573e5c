"""Frames of unequal length, filled up with blanks or zeros to make a matrix."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.geometry import resample_ring
from meinhardt_gui.readers.draft import Draft

CHOICES = ("strip", "keep")


@dataclass(frozen=True, eq=False)
class Margins:
    """The runs of filler at the two ends of each row."""

    left: NDArray[np.intp]
    right: NDArray[np.intp]
    used: NDArray[np.bool_]
    """The rows that hold anything else."""
    holes: float
    """The share of filler between the margins."""

    @classmethod
    def of(cls, filler: NDArray[np.bool_]) -> "Margins":
        left, right, used = filler.argmin(axis=1), filler[:, ::-1].argmin(axis=1), np.asarray(~filler.all(axis=1))
        margins = int((left + right)[used].sum())
        inside = int(used.sum()) * filler.shape[1] - margins
        return cls(left, right, used, (int(filler.sum(axis=1)[used].sum()) - margins) / max(inside, 1))

    @property
    def totals(self) -> NDArray[np.intp]:
        return (self.left + self.right)[self.used]

    @property
    def share(self) -> float:
        """Of the rows, those with a margin."""
        return float((self.totals > 0).mean()) if self.used.any() else 0.0

    @property
    def aligned(self) -> bool:
        """Whether rows are pushed to one side or centred, as a program would pad them."""
        padded = self.used & (self.left + self.right > 0)
        left, right = self.left[padded], self.right[padded]
        return bool(padded.any()) and any(test.mean() > 0.9 for test in (left == 0, right == 0, abs(left - right) <= 3))

    def like_zero_padding(self, values: Array) -> bool:
        """Padding starts abruptly, where a signal that was cut off at zero fades into it."""
        if self.share < 0.3 or self.holes >= 0.02 or not self.aligned:
            return False
        rows = np.flatnonzero(self.used & (self.left + self.right > 0))
        lefts, rights = self.left[rows], values.shape[1] - 1 - self.right[rows]
        edges = np.where(self.right[rows] > 0, rights, lefts)
        inward = np.clip(np.where(self.right[rows] > 0, edges - 1, edges + 1), lefts, rights)
        last = values[rows, edges]
        return bool((np.abs(last) > 1.5 * np.abs(values[rows, inward] - last)).mean() > 0.5)


def settle_padding(values: Array, draft: Draft, zero_padded: bool = False, labelled: bool = False) -> Margins | None:
    """The margins to strip, if any.

    `zero_padded` is for a tool that is known to pad with zeros. A position that is `labelled` but never filled is
    missing, and no padding.
    """
    missing = np.isnan(values)
    blanks = Margins.of(missing)
    if blanks.share > 0 and not zero_padded:
        padded = blanks.share > 0.1 + 4 * blanks.holes and not (labelled and np.ptp(blanks.totals) == 0)
        if padded:
            certain = (blanks.aligned or blanks.holes == 0) and blanks.share > 0.3 and bool(np.ptp(blanks.totals))
            reason = "Empty cells at the ends of frames were taken as padding of a shorter contour."
        else:
            certain = blanks.totals.max() < 3 or blanks.holes > 0.01
            reason = "Empty cells at the ends of a few frames were taken as missing values, not as padding."
        return blanks if draft.settle("padding", CHOICES[not padded], certain, reason, CHOICES) == "strip" else None
    zeros = Margins.of(missing | (values == 0))
    if zero_padded or zeros.like_zero_padding(values):
        reason = "Zeros at the ends of frames were taken as padding of a shorter contour."
        choice = draft.settle("padding", "strip", zero_padded, reason, CHOICES)
    elif zeros.share > 0:
        reason = "Zeros at the ends of frames were taken as measured values, not as padding."
        choice = draft.settle("padding", "keep", zeros.share < 0.3 or zeros.holes >= 0.02, reason, CHOICES)
    else:
        return None
    return zeros if choice == "strip" else None


def stretched(values: Array, margins: Margins, draft: Draft) -> tuple[Array, float]:
    """Each frame's own values spread over the whole contour, and how many a frame typically has."""
    ends = values.shape[1] - margins.right
    frames = {row: values[row, margins.left[row] : ends[row]] for row in np.flatnonzero(margins.used)}
    if min(map(len, frames.values())) > 3 and closes_on_itself(np.array([f[[0, 1, -2, -1]] for f in frames.values()])):
        frames = {row: frame[:-1] for row, frame in frames.items()}
        draft.notes.append("The last value of each frame repeats its first, so it was dropped.")
    counts = [len(frame) for frame in frames.values()]
    result = np.full((len(values), max(counts)), np.nan)
    for row, frame in frames.items():
        draft.monitor.check()
        whole = len(frame) == result.shape[1]
        result[row] = frame if whole else resample_ring(np.arange(len(frame)) / len(frame), frame, result.shape[1])
    draft.notes.append(
        f"Without their padding the frames have {min(counts)} to {max(counts)} values. "
        f"Each was resampled to {max(counts)} positions around the whole contour."
    )
    return result, float(np.median(counts))


def closes_on_itself(values: Array) -> bool:
    """Whether the last column is a copy of the first, and not just equal to it by flatness or symmetry."""

    def same(first: int, second: int) -> bool:
        return bool(np.allclose(values[:, first], values[:, second], rtol=1e-9, atol=0, equal_nan=True))

    return values.shape[1] > 3 and same(0, -1) and not same(0, 1) and not same(1, -2)
