"""Local measurements A_δ = ⟨A, K_δ⟩ and their Laplacians ⟨A, K_δ″⟩, as weights on a ring of positions."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.paper.declared import PaperSettings
from meinhardt_gui.estimation.paper.kernels import Kernel
from meinhardt_gui.formatting import number
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Recording

WEIGHTS_PER_BLOCK = 200_000


@dataclass(frozen=True, eq=False)
class Probes:
    """Linear measurements of a frame, and how they respond to noise that is independent between positions."""

    read: Callable[[Array], tuple[Array, Array]]
    """Frames x positions in, values and Laplacians out, each frames x measurements."""
    places: Array
    """Where each measurement is taken: a position, or for a Fourier mode its number of waves."""
    covariance: sparse.csr_array
    """⟨K_k, K_l⟩."""
    stiffness: sparse.csr_array
    """⟨K_k′, K_l′⟩."""
    roughness: float
    """The sum of ‖K_k″‖²."""

    @property
    def count(self) -> int:
        return len(self.places)

    @property
    def squared_norm(self) -> float:
        return float(self.covariance.trace()) / self.count

    @cached_property
    def _shared_noise(self) -> float:
        return float(self.covariance.multiply(self.stiffness).sum())

    @property
    def variance_scale(self) -> float:
        """M T Var(D̂) / D. It is δ²Σ for kernels that do not overlap, and dx² for columns."""
        return 2 * self.count * _ratio(self._shared_noise, self.stiffness.trace() ** 2)

    @property
    def overlap(self) -> float:
        """How many times larger the variance is than if the measurements shared no noise."""
        return _ratio(self._shared_noise, self.covariance.diagonal() @ self.stiffness.diagonal())

    def noise_limit(self, frame_interval: float) -> float:
        """What the estimator gives for pure white noise: dx² / (3 dt) for columns."""
        return _ratio(self.stiffness.trace(), self.roughness * frame_interval)


def _ratio(above: float, below: float) -> float:
    """NaN for a ring of one position, which has no curvature."""
    return float(above / below) if below else math.nan


def disjoint_points(length: float, delta: float) -> int:
    """The most kernels that fit on the ring without overlap, M = L / (2δ) rounded down."""
    return max(math.floor(length / (2 * delta) + 1e-9), 1)


def local_weights(
    kernel: Kernel, delta: float, points: int, n_positions: int, length: float, monitor: Monitor = UNWATCHED
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Two matrices, points x positions, that take a frame to A_δ and to its Laplacian at x_k = L k / M.

    Over few positions the weights of K″ fail to cancel, which would let the mean brightness into the estimate.
    So they get the smallest smooth correction that makes them exact on constants, slopes and parabolas. That
    vanishes on a fine grid, and on the coarsest turns the weights into the second difference.
    """
    spacing = length / n_positions
    centres = np.arange(points) * n_positions / points
    blocks = (centres[rows] for rows in _blocks(points, 2 * delta / spacing, monitor))
    measures, laplacians = zip(
        *(_weights_at(each, kernel, delta, n_positions, spacing) for each in blocks), strict=True
    )
    return sparse.vstack(measures, format="csr"), sparse.vstack(laplacians, format="csr")


def _blocks(rows: int, width: float, monitor: Monitor) -> Iterator[slice]:
    """Thousands of wide kernels take seconds, so they are worked through in parts that can be stopped."""
    size = max(int(WEIGHTS_PER_BLOCK / width), 1)
    for start in range(0, rows, size):
        monitor.check()
        yield slice(start, start + size)


def _weights_at(
    centres: Array, kernel: Kernel, delta: float, n_positions: int, spacing: float
) -> tuple[sparse.csr_array, sparse.csr_array]:
    reach = max(delta / spacing, 2.0)
    columns = np.floor(centres).astype(int)[:, None] + np.arange(-math.ceil(reach), math.ceil(reach) + 1)
    distance = (columns - centres[:, None]) * spacing
    values = kernel.value(distance / delta)
    norms = np.sqrt((values**2).sum(axis=1, keepdims=True) / spacing)
    if not norms.all():
        raise SettingsError("At this δ the kernel falls between the positions of the recording. Choose a larger δ.")
    measure = values * kernel.norm / norms
    laplacian = kernel.second_derivative(distance / delta) / delta**2 * kernel.norm / norms

    scaled = distance / (reach * spacing)
    powers = scaled[..., None] ** np.arange(3)
    shapes = powers * (np.maximum(1 - scaled**2, 0) ** 3)[..., None]
    missing = -np.einsum("ki,kip->kp", laplacian, powers)
    missing[:, 2] += 2 * measure.sum(axis=1) / (reach * spacing) ** 2
    laplacian += (shapes @ np.linalg.solve(powers.mT @ shapes, missing[..., None]))[..., 0]
    return _on_ring(measure, columns, n_positions), _on_ring(laplacian, columns, n_positions)


def _on_ring(weights: Array, columns: np.ndarray, n_positions: int) -> sparse.csr_array:
    rows = np.broadcast_to(np.arange(len(weights))[:, None], weights.shape)
    used = weights != 0
    return sparse.csr_array((weights[used], (rows[used], columns[used] % n_positions)), (len(weights), n_positions))


def local_probes(recording: Recording, settings: PaperSettings, monitor: Monitor = UNWATCHED) -> Probes:
    """Kernels of half-width δ, or without a δ the columns themselves with a second difference."""
    n_positions, spacing, delta = recording.n_positions, recording.spacing, settings.delta
    kernel = settings.kernel_shape
    points = settings.points or (n_positions if delta is None else disjoint_points(recording.length, delta))
    if delta is not None and not spacing * (1 - 1e-9) <= delta <= recording.length / 2 * (1 + 1e-9):
        raise SettingsError(
            f"δ = {number(delta, recording.length_unit)} does not suit this recording. Choose between the distance "
            f"from one position to the next, {number(spacing, recording.length_unit)}, and half the contour, "
            f"{number(recording.length / 2, recording.length_unit)}, or leave δ unset."
        )
    if points > n_positions:
        raise SettingsError(f"M = {points} is more than the recording's {n_positions} positions. Choose fewer.")
    if delta is None:
        columns = (np.arange(points) * n_positions // points)[:, None]
        measure = _on_ring(np.ones((points, 1)), columns, n_positions)
        stencil = np.tile([1.0, -2.0, 1.0], (points, 1)) / spacing**2
        laplacian = _on_ring(stencil, columns + np.arange(-1, 2), n_positions)
        places = recording.positions[columns[:, 0]]
    else:
        measure, laplacian = local_weights(kernel, delta, points, n_positions, recording.length, monitor)
        places = np.arange(points) * recording.length / points
    monitor.check()
    return Probes(
        read=_reader(measure, laplacian),
        places=places,
        covariance=_inner_products(measure, measure, monitor) / spacing,
        stiffness=-_inner_products(measure, laplacian, monitor) / spacing,
        roughness=float((laplacian.data**2).sum()) / spacing,
    )


def _reader(measure: sparse.csr_array, laplacian: sparse.csr_array) -> Callable[[Array], tuple[Array, Array]]:
    matrices = quickest(measure), quickest(laplacian)

    def read(frames: Array) -> tuple[Array, Array]:
        missing = np.isnan(frames)
        known = np.where(missing, 0.0, frames)
        values, laplacians = ((matrix @ known.T).T for matrix in matrices)
        if missing.any():
            for result, matrix in zip((values, laplacians), matrices, strict=True):
                result[(abs(matrix) @ missing.T).T > 0] = np.nan
        return values, laplacians

    return read


def _inner_products(first: sparse.csr_array, second: sparse.csr_array, monitor: Monitor) -> sparse.csr_array:
    left, right = quickest(first), quickest(second).T
    width = first.shape[1] if isinstance(left, np.ndarray) else first.nnz / first.shape[0]
    blocks = [sparse.csr_array(left[rows] @ right) for rows in _blocks(first.shape[0], width, monitor)]
    return sparse.vstack(blocks, format="csr")


def quickest(matrix: sparse.csr_array) -> sparse.csr_array | Array:
    """Many wide kernels fill a matrix, and products are then far quicker with a dense one."""
    return matrix.toarray() if matrix.nnz > 0.05 * matrix.shape[0] * matrix.shape[1] else matrix
