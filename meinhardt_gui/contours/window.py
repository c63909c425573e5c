"""The part of a frame around one cell, so that the work on a frame follows the cell's size and not the camera's."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from meinhardt_gui.geometry import Ring, normals
from meinhardt_gui.movie import Image

Picture = NDArray[np.float32]
Mask = NDArray[np.bool_]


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
        def limits(values: NDArray[np.float64], size: int) -> tuple[int, int]:
            low = int(np.clip(values.min() - margin, 0, max(size - 2 * binning, 0))) // binning * binning
            return low, int(np.clip(values.max() + margin + binning, low + 2 * binning, size))

        return cls._cut(image, *limits(ring.imag, image.shape[0]), *limits(ring.real, image.shape[1]), binning)

    @classmethod
    def _cut(cls, image: Image, top: int, bottom: int, left: int, right: int, binning: int) -> "Window":
        rows, columns = (bottom - top) // binning, (right - left) // binning
        values = np.array(image[top : top + rows * binning, left : left + columns * binning], dtype=np.float32)
        if image.dtype.kind == "f":
            np.nan_to_num(values, copy=False, posinf=0.0, neginf=0.0)
        if binning > 1:
            strips = values.reshape(rows, binning, -1).sum(axis=1)
            values = np.mean([strips[:, step::binning] for step in range(binning)], axis=0) / np.float32(binning)
        return cls(values, top, left, binning)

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


def filled(ring: Ring, shape: tuple[int, ...]) -> Mask:
    """The pixels within a ring, by counting the edges that each row crosses."""
    start, end = ring, np.roll(ring, -1)
    rows = np.arange(shape[0])[:, None]
    row, edge = np.nonzero((start.imag <= rows) != (end.imag <= rows))
    step = (end - start)[edge]
    crossing = start.real[edge] + (row - start.imag[edge]) * step.real / step.imag
    turns = np.zeros((shape[0], shape[1] + 1), dtype=np.int8)
    np.add.at(turns, (row, np.clip(np.ceil(crossing), 0, shape[1]).astype(int)), np.sign(step.imag).astype(np.int8))
    return turns[:, :-1].cumsum(axis=1, dtype=np.int8) != 0


def blurred(values: NDArray[np.generic], width: float) -> Picture:
    return blurred_along(blurred_along(values, width, 0, "reflect"), width, 1, "reflect")


def blurred_along(values: NDArray[np.generic], width: float, axis: int, mode: str) -> Picture:
    """A Gaussian blur. On pictures this small, scipy's own spends longer preparing than filtering."""
    reach = int(3 * width + 0.5)
    kernel = np.exp(np.arange(-reach, reach + 1) ** 2 * (-0.5 / width**2))
    return ndimage.correlate1d(values, kernel / kernel.sum(), axis, np.empty(values.shape, np.float32), mode)


def blurred_strip(strip: Picture, along: float, across: float) -> Picture:
    return blurred_along(blurred_along(strip, along, 0, "wrap"), across, 1, "nearest")


def straightened(values: Picture, ring: Ring, offsets: NDArray[np.float64], order: int = 1) -> Picture:
    """Points x offsets: the picture along each outward normal of a ring."""
    places = ring[:, None] + normals(ring)[:, None] * offsets
    return ndimage.map_coordinates(values, [places.imag, places.real], order=order, mode="nearest", prefilter=False)


def quantiles(values: NDArray[np.floating], *shares: float) -> list[float]:
    """Cheaper than numpy's, which takes longer to check its arguments than to sort a few thousand values."""
    ordered = np.sort(values, axis=None)
    return [float(ordered[int(share * (ordered.size - 1))]) for share in shares]
