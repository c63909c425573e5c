"""The part of a frame around one cell, so that the work on a frame follows the cell's size and not the camera's."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.contours.filters import Picture, binned
from meinhardt_gui.contours.morphology import Mask, bounds, filled
from meinhardt_gui.geometry import Ring
from meinhardt_gui.movie import Image


@dataclass(frozen=True, eq=False)
class Window:
    """Each of `values` is the mean of `binning` x `binning` pixels of the frame, from row `top` and column `left`."""

    values: Picture
    top: int
    left: int
    binning: int

    @classmethod
    def whole(cls, image: Image, binning: int) -> "Window":
        return cls._cut(image, 0, image.shape[0], 0, image.shape[1], binning)

    @classmethod
    def around(cls, image: Image, ring: Ring, margin: float, binning: int = 1) -> "Window":
        def limits(least: float, most: float, size: int) -> tuple[int, int]:
            low = int(min(max(least - margin, 0), max(size - 2 * binning, 0))) // binning * binning
            return low, int(min(max(most + margin + binning, low + 2 * binning), size))

        left, right, top, bottom = bounds(np.array(ring, np.complex128))
        return cls._cut(image, *limits(top, bottom, image.shape[0]), *limits(left, right, image.shape[1]), binning)

    @classmethod
    def _cut(cls, image: Image, top: int, bottom: int, left: int, right: int, binning: int) -> "Window":
        rows, columns = (bottom - top) // binning, (right - left) // binning
        values = np.array(image[top : top + rows * binning, left : left + columns * binning], np.float32, order="C")
        if image.dtype.kind == "f":
            np.nan_to_num(values, copy=False, posinf=0.0, neginf=0.0)
        return cls(binned(values, binning) if binning > 1 else values, top, left, binning)

    @property
    def _origin(self) -> complex:
        return complex(self.left, self.top) + (self.binning - 1) / 2 * (1 + 1j)

    def to_frame(self, ring: Ring) -> Ring:
        return ring * self.binning + self._origin

    def from_frame(self, ring: Ring) -> Ring:
        return (ring - self._origin) / self.binning

    @property
    def places(self) -> Ring:
        """Where each of `values` lies in the frame."""
        rows, columns = self.values.shape
        return self.to_frame(np.add.outer(1j * np.arange(rows), np.arange(columns)))

    def inside(self, ring: Ring) -> Mask:
        """Which of `values` lie within a ring given in the frame's pixels."""
        return filled(self.from_frame(ring), self.values.shape)


def quantiles(values: NDArray[np.floating], *shares: float) -> list[float]:
    """Cheaper than numpy's, which takes longer to check its arguments than to sort a few thousand values."""
    ordered = np.sort(values, axis=None)
    return [float(ordered[int(share * (ordered.size - 1))]) for share in shares]
