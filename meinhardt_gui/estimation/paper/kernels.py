"""Kernels K with support [-1, 1] and a square-integrable second derivative."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import Polynomial

from meinhardt_gui.charts import Array, Axis, Chart, Series
from meinhardt_gui.errors import SettingsError

KernelTable = tuple[tuple[float, float], ...]

FEWEST_ROWS = 7
# A table's ends may miss zero by this share of its peak, as a cut-off Gaussian or a measured spot does.
END_TOLERANCE = 0.02


@dataclass(frozen=True, eq=False)
class Kernel:
    name: str
    formula: str
    shape: Callable[[Array], Array]
    curvature: Callable[[Array], Array]
    """K and K″ strictly inside the support."""

    def value(self, x: Array) -> Array:
        return _inside(self.shape, x)

    def second_derivative(self, x: Array) -> Array:
        return _inside(self.curvature, x)

    @cached_property
    def norm(self) -> float:
        """‖K‖ in L²."""
        return math.sqrt(_integral(lambda x: self.shape(x) ** 2))

    @cached_property
    def variance_constant(self) -> float:
        """Σ = 2‖K‖² / ‖K′‖², where ‖K′‖² = −∫ K K″."""
        return -2 * self.norm**2 / _integral(lambda x: self.shape(x) * self.curvature(x))

    @cached_property
    def detail(self) -> float:
        """‖K′‖ / ‖K″‖: the size of the detail that the kernel responds to, as a share of δ."""
        slope = 2 * self.norm**2 / self.variance_constant
        return math.sqrt(slope / _integral(lambda x: self.curvature(x) ** 2))


def _inside(function: Callable[[Array], Array], x: Array) -> Array:
    inside = np.abs(x) < 1 - 1e-9
    return np.where(inside, function(np.where(inside, x, 0.0)), 0.0)


def _integral(function: Callable[[Array], Array], steps: int = 20_000) -> float:
    return 2 * float(function((2 * np.arange(steps, dtype=np.float64) + 1) / steps - 1).mean())


def _bump(x: Array) -> Array:
    return np.exp(-10 / (1 - x**2))


def _bump_curvature(x: Array) -> Array:
    rest = 1 - x**2
    return _bump(x) * (400 * x**2 / rest**4 - 80 * x**2 / rest**3 - 20 / rest**2)


_TRIWEIGHT = Polynomial([1, 0, -1]) ** 3

KERNELS = {
    kernel.name: kernel
    for kernel in (
        Kernel("bump", "exp(−10 / (1 − x²))", _bump, _bump_curvature),
        Kernel("triweight", "(1 − x²)³", _TRIWEIGHT, _TRIWEIGHT.deriv(2)),
        Kernel(
            "cosine",
            "cos⁴(πx / 2)",
            lambda x: np.cos(np.pi * x / 2) ** 4,
            lambda x: -(np.pi**2) / 2 * (np.cos(np.pi * x) + np.cos(2 * np.pi * x)),
        ),
        Kernel(
            "b-spline",
            "the cubic B-spline",
            lambda x: 2 * (1 - np.abs(x)) ** 3 - np.maximum(1 - 2 * np.abs(x), 0) ** 3,
            lambda x: 12 * (1 - np.abs(x)) - 24 * np.maximum(1 - 2 * np.abs(x), 0),
        ),
    )
}


def kernel_named(name: str, table: KernelTable | None = None) -> Kernel:
    if table is not None:
        return tabulated(name, table)
    if name not in KERNELS:
        raise SettingsError(
            f"There is no kernel '{name}'. Choose from {', '.join(KERNELS)}, or give a file of x and K."
        )
    return KERNELS[name]


@lru_cache(maxsize=16)
def tabulated(name: str, table: KernelTable) -> Kernel:
    """The cubic spline through `table`, stretched to [-1, 1] and brought to rest at both ends, which makes it H²."""
    from scipy.interpolate import CubicSpline

    if len(table) < FEWEST_ROWS:
        raise SettingsError(f"A kernel needs at least {FEWEST_ROWS} rows of x and K, but this has {len(table)}.")
    x, values = np.array(sorted(table), dtype=np.float64).T
    if not (np.isfinite(x).all() and np.isfinite(values).all()) or (np.diff(x) <= 0).any():
        raise SettingsError("Each row of a kernel needs an x of its own and a finite K.")
    peak = np.abs(values).max()
    if peak == 0:
        raise SettingsError("This kernel is zero everywhere. Put x in the first column and K in the second.")
    if np.abs(values[[0, -1]]).max() > END_TOLERANCE * peak:
        raise SettingsError("A kernel must fall to zero at both ends. Subtract its background, or extend the table.")
    x = np.interp(x, x[[0, -1]], [-1, 1])
    spline = CubicSpline(x, values - np.interp(x, x[[0, -1]], values[[0, -1]]), bc_type="clamped")
    return Kernel(name, f"a cubic spline through {len(table)} tabulated values", spline, spline.derivative(2))


def kernel_chart(kernel: Kernel) -> Chart:
    x = np.linspace(-1.1, 1.1, 441)
    value, curvature = kernel.value(x), kernel.second_derivative(x)
    return Chart(
        "kernel",
        f"Kernel: {kernel.name} (Σ = {kernel.variance_constant:.6g})",
        Axis("Distance from the measurement point", "δ"),
        Axis("Share of the largest value"),
        (
            Series("K", x, value / np.abs(value).max()),
            Series("K″", x, curvature / np.abs(curvature).max(), "dashed", colour=1),
        ),
        caption=f"K is {kernel.formula} for |x| < 1. It weights the brightness around each measurement point, and its "
        "second derivative K″ measures the curvature there. The estimate's variance is proportional to Σ.",
    )
