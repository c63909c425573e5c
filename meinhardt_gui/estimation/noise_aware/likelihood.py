"""The likelihood of each frame given its history, with its derivatives, for a mode of known autocovariance.

With z the mode's coefficient in a frame and in its p earlier frames, and C their covariance, the error of the best
linear prediction is e = aᵀz, where a₀ = 1 and the rest of a solves (C a)_j = 0. It has the variance v = aᵀC a, and

    log L = Σ_t (−log v − |e_t|² / v) = −n log v − aᵀS a / v,    S = Re Σ_t z_t z_t*.

So the data enter only through S, once for each timing of the frames. Conditioning on a part of the past loses a little
precision and no consistency: Vecchia (1988), J R Stat Soc B 50, 297-312.
"""

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.jit import compiled

Complex = NDArray[np.complex128]


@compiled(fastmath=True)
def exposed_covariances(rates: Complex, weights: Complex, exposures: Array, gaps: Array) -> Array:
    """Re Σ_m w exp(−ρτ) for frames that each average over an exposure, as [case, gap, mode].

    `rates` and `weights` are [term, case, mode], and `gaps` rise from 0.
    """
    n_terms, n_cases, n_modes = rates.shape
    found = np.zeros((n_cases, len(gaps), n_modes))
    keep, value = np.empty(n_modes, np.complex128), np.empty(n_modes, np.complex128)
    for case in range(n_cases):
        exposure = exposures[case]
        apart = np.searchsorted(gaps, exposure)
        for term in range(n_terms):
            for k in range(n_modes):
                rate, weight = rates[term, case, k], weights[term, case, k]
                x = rate * exposure
                shutter = _twice_integrated(x)
                found[case, 0, k] += (2 * weight * shutter).real
                for gap in range(1, apart):
                    share = gaps[gap] / exposure
                    overlap = (1 + share) ** 2 * _twice_integrated(x * (1 + share))
                    overlap += (1 - share) ** 2 * _twice_integrated(x * (1 - share))
                    found[case, gap, k] += (weight * (overlap - 2 * share**2 * _twice_integrated(x * share))).real
                value[k] = weight * (1 - x * shutter) ** 2
            before, last_step = exposure, -1.0
            for gap in range(apart, len(gaps)):
                step, before = gaps[gap] - before, gaps[gap]
                if step != last_step:
                    last_step = step
                    for k in range(n_modes):
                        keep[k] = np.exp(-rates[term, case, k] * step)
                for k in range(n_modes):
                    # The constant keeps a faded value from the slow arithmetic of subnormal numbers.
                    value[k] = value[k] * keep[k] + 1e-150
                    found[case, gap, k] += value[k].real
    return found


@compiled(fastmath=True, inline="always")
def _twice_integrated(x: complex) -> complex:
    """(exp(−x) − 1 + x) / x²"""
    if x.real**2 + x.imag**2 < 0.01:
        return 1 / 2 - x * (1 / 6 - x * (1 / 24 - x * (1 / 120 - x * (1 / 720 - x * (1 / 5040 - x / 40320)))))
    return (np.exp(-x) - 1 + x) / (x * x)


@compiled(fastmath=True)
def conditional_likelihood(
    table: Array, index: NDArray[np.int64], orders: NDArray[np.int64], counts: Array, moments: Array, detailed: bool
) -> tuple[Array, Array, Array, Array, Array]:
    """`table[0, gap, mode]` is the autocovariance, and `table[1:]` its derivatives by the mode's own parameters.

    Timing g holds `counts[g]` frames with `orders[g]` earlier ones each. Their slots i and j are the gap
    `index[g, i, j]` apart, and their S is `moments[g, i, j, mode]`.

    Returns the log-likelihood [mode], its gradient [own, mode] and Fisher information [own, own, mode], and then
    a [g, row, slot, mode] and v [g, row, mode], with rows as in `table`. The derivatives of a need `detailed`.
    Modes are innermost everywhere, so that the compiler works on several at once.
    """
    rows, n_modes, slots = table.shape[0], table.shape[2], index.shape[1]
    likelihood, gradient = np.zeros(n_modes), np.zeros((rows - 1, n_modes))
    information = np.zeros((rows - 1, rows - 1, n_modes))
    filters, variances = np.zeros((len(orders), rows, slots, n_modes)), np.zeros((len(orders), rows, n_modes))
    factor, pulled, squares = np.empty((slots, slots, n_modes)), np.empty((slots, n_modes)), np.empty(n_modes)
    whitened, inverse = np.empty((rows, slots, n_modes)), np.empty(n_modes)
    for g in range(len(orders)):
        end, n, a, v = orders[g] + 1, counts[g], filters[g, 0], variances[g]
        _factorise(table[0], index[g], end, factor)
        for i in range(end):
            _put(a[i], -1.0, table[0, index[g, i, 0]])
        _solve_forward(factor, a, end)
        _put(v[0], 1.0, table[0, 0])
        for i in range(1, end):
            for k in range(n_modes):
                v[0, k] = max(v[0, k] - a[i, k] ** 2, 1e-12)
        _solve_backward(factor, a, end)
        a[0] = 1.0
        pulled[:], squares[:] = 0.0, 0.0
        for i in range(end):
            for j in range(end):
                for k in range(n_modes):
                    pulled[i, k] += moments[g, i, j, k] * a[j, k]
            for k in range(n_modes):
                squares[k] += a[i, k] * pulled[i, k]
        _solve_forward(factor, pulled, end)
        for k in range(n_modes):
            inverse[k] = 1 / v[0, k]
            likelihood[k] -= n * np.log(v[0, k]) + squares[k] * inverse[k]
        for row in range(1, rows):
            u = whitened[row]
            u[:] = 0.0
            for i in range(end):
                for j in range(end):
                    gap = index[g, i, j]
                    for k in range(n_modes):
                        u[i, k] += table[row, gap, k] * a[j, k]
                for k in range(n_modes):
                    v[row, k] += a[i, k] * u[i, k]
            _solve_forward(factor, u, end)
            for k in range(n_modes):
                gradient[row - 1, k] += (squares[k] * inverse[k] - n) * v[row, k] * inverse[k]
            for i in range(1, end):
                for k in range(n_modes):
                    gradient[row - 1, k] += 2 * pulled[i, k] * u[i, k] * inverse[k]
            for other in range(1, row + 1):
                pair = information[row - 1, other - 1]
                for k in range(n_modes):
                    pair[k] += n * v[row, k] * v[other, k] * inverse[k] ** 2
                for i in range(1, end):
                    for k in range(n_modes):
                        pair[k] += 2 * n * u[i, k] * whitened[other, i, k] * inverse[k]
            if detailed:
                for i in range(1, end):
                    _put(filters[g, row, i], -1.0, u[i])
                _solve_backward(factor, filters[g, row], end)
    for row in range(rows - 1):
        for other in range(row):
            _put(information[other, row], 1.0, information[row, other])
    return likelihood, gradient, information, filters, variances


@compiled(fastmath=True)
def _put(target: Array, factor: float, source: Array) -> None:
    """Assigning one array to a slice of another takes numba seconds to compile."""
    for k in range(len(target)):
        target[k] = factor * source[k]


@compiled(fastmath=True)
def _factorise(covariance: Array, index: NDArray[np.int64], end: int, factor: Array) -> None:
    """Cholesky's factor for slots 1 to `end`, with the reciprocal on its diagonal."""
    for i in range(1, end):
        for j in range(1, i + 1):
            entry = factor[i, j]
            for k in range(len(entry)):
                entry[k] = covariance[index[i, j], k]
            for m in range(1, j):
                for k in range(len(entry)):
                    entry[k] -= factor[i, m, k] * factor[j, m, k]
            for k in range(len(entry)):
                entry[k] = 1 / np.sqrt(max(entry[k], 1e-12)) if i == j else entry[k] * factor[j, j, k]


@compiled(fastmath=True)
def _solve_forward(factor: Array, x: Array, end: int) -> None:
    for i in range(1, end):
        for j in range(1, i):
            for k in range(x.shape[1]):
                x[i, k] -= factor[i, j, k] * x[j, k]
        for k in range(x.shape[1]):
            x[i, k] *= factor[i, i, k]


@compiled(fastmath=True)
def _solve_backward(factor: Array, x: Array, end: int) -> None:
    for i in range(end - 1, 0, -1):
        for j in range(i + 1, end):
            for k in range(x.shape[1]):
                x[i, k] -= factor[j, i, k] * x[j, k]
        for k in range(x.shape[1]):
            x[i, k] *= factor[i, i, k]
