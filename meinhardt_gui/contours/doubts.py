"""Which frames deserve a look: gaps, and outlines that may be wrong."""

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.contours.tracing import Doubt, FrameStatus, Tracing
from meinhardt_gui.geometry import ring_of

# An outline is odd if it departs from both its neighbours by this many times what is usual for the cell,
# and by this share of the radius.
ODD, LEAST_ODD = 2.5, 0.15
# These last for many frames, of which the first is enough to jump to.
LASTING = Doubt.TOUCHING, Doubt.BRIDGED


class Doubts:
    def __init__(self, tracing: Tracing) -> None:
        doubts = np.zeros(len(tracing.status), np.uint8) if tracing.doubts is None else tracing.doubts.copy()
        doubts[_odd(tracing) & (doubts == Doubt.NONE)] = Doubt.ODD_SHAPE
        self.causes: dict[int, FrameStatus | Doubt] = {}
        """By frame. Those that the user has seen to are left out."""
        for frame, status, doubt in zip(tracing.frames, map(FrameStatus, tracing.status), doubts, strict=True):
            if tracing.correction(frame) is None and (status.is_failure or doubt):
                self.causes[frame] = status if status.is_failure else Doubt(doubt)

    def after(self, frame: int, step: int = 1) -> int | None:
        """The next doubtful frame in either direction, going round at the end."""
        stops = [each for each in self.causes if not self._goes_on(each)][::step]
        return next((each for each in stops if (each - frame) * step > 0), next(iter(stops), None))

    def _goes_on(self, frame: int) -> bool:
        cause = self.causes[frame]
        return self.causes.get(frame - 1) is cause and (isinstance(cause, FrameStatus) or cause in LASTING)


def _odd(tracing: Tracing) -> NDArray[np.bool_]:
    odd = np.zeros(len(tracing.status), dtype=bool)
    rows = np.flatnonzero(tracing.status == FrameStatus.FOUND)
    if tracing.is_open or len(rows) < 5:
        return odd
    rings = ring_of(tracing.points[rows, ::2]).astype(np.complex64)
    changes = np.empty(len(rows) - 1)
    for index in range(len(changes)):
        apart = np.abs(rings[index, :, None] - rings[index + 1])
        changes[index] = max(apart.min(axis=0).max(), apart.min(axis=1).max())
    radius = np.median(tracing.lengths) / (2 * np.pi)
    limit = max(ODD * np.median(changes), LEAST_ODD * radius)
    # After a gap the cell has had longer to change.
    sudden = changes / np.diff(rows)
    before, after = np.append(0, sudden), np.append(sudden, 0)
    alone = np.minimum(before, after) > limit
    # The step back from a single odd outline is no fault of the next one's.
    odd[rows] = alone | np.append(False, (sudden > 2 * limit) & ~alone[:-1])
    return odd
