"""The Fourier coefficients that earlier frames would have, had their light been carried along with the cortex.

If the point at the fraction s has reached ψ(s), the carried frame has the coefficients Σ_s y(s) w(s) exp(−2πi k ψ(s)).
With w = 1 its light is conserved, and so diluted where the cortex stretches; with w = ψ′ its brightness is. Nothing is
interpolated between frames, so white noise stays white, and every comparison is made in the later frame's own columns.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from meinhardt_gui.charts import Array
from meinhardt_gui.jit import compiled

Coefficients = NDArray[np.complex128]

_POINTS_A_WAVE = 8
"""Of the finest mode. Spreading points onto a grid this fine is exact to three parts in a thousand."""
_FRAMES_AT_ONCE = 500


def carry(
    coefficients: Coefficients, sources: NDArray[np.int64], slides: Array, dilution: float, last: int
) -> tuple[Coefficients, Coefficients]:
    """Carry the frames `sources[t, j]` to frame t, through the `slides[step, point]` between them.

    `coefficients` is [mode, frame]. Returns, as [mode, frame, j] up to mode `last`, the carried frames without their
    means, and the stretch: what would have become of an even brightness of 1. Both are 0 where a source is −1.
    """
    size = fft.next_fast_len(_POINTS_A_WAVE * last, real=True)
    # A compressed stretch brings coarser modes into the band, and a stretched one modes up to twice as fine.
    kept = coefficients[: 2 * last + 1].T.copy()
    kept[:, 0] = 0
    profiles = fft.irfft(kept, size)
    closed = np.column_stack([slides, slides[:, 0]])
    spline = np.sinc(np.arange(last + 1) / size) ** 3
    found = np.empty((2, last + 1, *sources.shape), dtype=np.complex128)
    for first in range(0, len(sources), _FRAMES_AT_ONCE):
        targets = slice(first, first + _FRAMES_AT_ONCE)
        spread = _spread(profiles, closed, np.ascontiguousarray(sources[targets]), first, dilution)
        # Place 0 of the padded grid is the ring's last point, and its last two are the ring's first.
        spread[..., size] += spread[..., 0]
        spread[..., 1:3] += spread[..., size + 1 :]
        found[:, :, targets] = np.moveaxis(fft.rfft(spread[..., 1 : size + 1])[..., : last + 1] / spline, -1, 1)
    return found[0], found[1] / size


@compiled(fastmath=True)
def _spread(profiles: Array, slides: Array, sources: NDArray[np.int64], first: int, dilution: float) -> Array:
    """Follow each frame's points through the later frames, and lay them on padded grids by a quadratic spline."""
    size, points = profiles.shape[1], slides.shape[1] - 1
    grids = np.zeros((2, sources.shape[0], sources.shape[1], size + 3))
    last_use = np.full(len(profiles), -1)
    for row in range(sources.shape[0]):
        for source in sources[row]:
            if source >= 0:
                last_use[source] = first + row
    places = np.empty(size + 2)
    for source in range(len(profiles)):
        if last_use[source] < 0:
            continue
        for i in range(size):
            places[i + 1] = i / size
        for frame in range(source + 1, last_use[source] + 1):
            for i in range(1, size + 1):
                at = (places[i] - np.floor(places[i])) * points
                below = min(int(at), points - 1)
                start = slides[frame - 1, below]
                places[i] += start + (at - below) * (slides[frame - 1, below + 1] - start)
            places[0], places[size + 1] = places[size] - 1, places[1] + 1
            for slot in range(sources.shape[1] if frame >= first else 0):
                if sources[frame - first, slot] != source:
                    continue
                light, even = grids[0, frame - first, slot], grids[1, frame - first, slot]
                for i in range(1, size + 1):
                    stretch = (places[i + 1] - places[i - 1]) * size / 2
                    value = profiles[source, i - 1] * (dilution + (1 - dilution) * stretch)
                    at = (places[i] - np.floor(places[i])) * size
                    nearest = int(at + 0.5)
                    off = at - nearest
                    left, middle, right = (0.5 - off) ** 2 / 2, 0.75 - off * off, (0.5 + off) ** 2 / 2
                    for step, share in enumerate((left, middle, right)):
                        light[nearest + step] += share * value
                        even[nearest + step] += share
    return grids
