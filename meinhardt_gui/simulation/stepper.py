"""The compiled core: a normal generator and the explicit Euler-Maruyama step, in loops that the compiler vectorises.

The ring is updated in place. Each step writes a point's new value one slot to the left, where its left neighbour
was, so no value is overwritten before it has been read and no second array has to stay in the cache. After n steps
the point with index i is therefore found in slot (i − n) modulo the grid.

The paper's model with additive noise has its step written out here, in the order of operations that its seeded paths
rest on. Every other step comes from `machine_code.py`, and is called by its address.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.jit import compiled

Singles = NDArray[np.float32]
Words = NDArray[np.uint64]

LANES = 32
"""Independent xoroshiro128++ generators that run side by side."""
BLOCK = 4 * LANES
"""Words made at a time. Several from each generator keep its state in registers."""
STEPS, FIRST_NEGATIVE, LAST_NEGATIVE = range(3)
"""The entries of `Ring.counters`. The last two are step numbers, and −1 until a value has been negative."""

# Chebyshev interpolants, good to single precision: −2 ln(1 + x) / x for 1 + x within a factor √2 of 1, and
# sin(πt) / t and cos(πt) as polynomials in t² for |t| ≤ 1/2.
_LOGARITHM = tuple(
    np.array(
        [-1.99999994, 1.0000075, -0.66669212, 0.499378139, -0.398266958, 0.345564121, -0.322524958, 0.197907015], "f4"
    )
)
_SINE = tuple(np.array([3.14159264, -5.16771008, 2.55007739, -0.598290411, 0.0776559122], "f4"))
_COSINE = tuple(np.array([0.999999953, -4.9347928, 4.05841079, -1.33187297, 0.219682424], "f4"))
_ROOT_HALF_BITS = 0x3F3504F3

# Nothing here allocates, so numba's reference counting is switched off: on a small grid it costs as much as the step.
_kernel = compiled(fastmath={"contract"}, _nrt=False)
_inlined = compiled(fastmath={"contract"}, _nrt=False, inline="always")


class Coefficients(NamedTuple):
    """The equation's constants, with the time step and the grid spacing multiplied in."""

    activator_keep: float = 0.0
    activator_spread: float = 0.0
    activator_kick: float = 0.0
    inhibitor_keep: float = 0.0
    inhibitor_spread: float = 0.0
    inhibitor_kick: float = 0.0
    inhibitor_production: float = 0.0
    activator_production: float = 0.0
    saturation: float = 0.0
    michaelis_constant: float = 0.0
    activator_only: bool = False
    kernel: int = 0
    """The address of another model's step, which takes `Ring.constants` in place of all the above."""
    noises: int = 0
    """How many normals that step takes for each point."""


class Ring(NamedTuple):
    """One path's state."""

    activator: Array
    inhibitor: Array
    """Both have two slots more than the grid, which repeat the first two."""
    pitch: int
    """The distance in memory from each field to the next."""
    constants: Array
    signal: Array
    """The stimulus twice round the ring. For the paper's step it is dt r_A ζ(x)."""
    lanes: Words
    bits: Words
    normals: Singles
    """The noise of the next few steps: on a small grid, one step alone would not fill the vector units."""
    counters: NDArray[np.int64]


@_inlined
def _rotated(word: np.uint64, places: int) -> np.uint64:
    return (word << np.uint64(places)) | (word >> np.uint64(64 - places))


@_inlined
def _polynomial(coefficients: tuple[np.float32, ...], x: np.float32) -> np.float32:
    total = coefficients[-1]
    for power in range(len(coefficients) - 2, -1, -1):
        total = total * x + coefficients[power]
    return total


@_kernel
def fill_bits(lanes: Words, bits: Words) -> None:
    """Random words from Blackman and Vigna's xoroshiro128++. `lanes` holds every first word, then every second."""
    for block in range(len(bits) // BLOCK):
        for lane in range(LANES):
            first, second = lanes[lane], lanes[LANES + lane]
            for turn in range(BLOCK // LANES):
                bits[block * BLOCK + turn * LANES + lane] = _rotated(first + second, 17) + first
                second ^= first
                first, second = _rotated(first, 49) ^ second ^ (second << np.uint64(21)), _rotated(second, 28)
            lanes[lane], lanes[LANES + lane] = first, second


@_kernel
def box_muller(words: NDArray[np.int32], normals: Singles) -> None:
    """Standard normals, out to 6.6 standard deviations, from as many random 32-bit words."""
    half = len(normals) // 2
    for i in range(half):
        radial = words[i]
        uniform = np.float32(np.float32(np.int32(radial & 0x7FFFFFFF)) + np.float32(0.5))
        shifted = np.int32(uniform.view(np.int32) - _ROOT_HALF_BITS)
        halvings = np.float32(np.int32(31 - (shifted >> 23)))
        excess = np.int32((shifted & 0x7FFFFF) + _ROOT_HALF_BITS).view(np.float32) - np.float32(1)
        radius = np.sqrt(halvings * np.float32(2 * np.log(2)) + excess * _polynomial(_LOGARITHM, excess))
        # The angle covers half a circle, and the radius's spare bit picks which half.
        normals[i] = -radius if radial < 0 else radius
    for i in range(half):
        radius = normals[i]
        turn = np.float32(words[half + i]) * np.float32(2.0**-32)
        normals[i] = radius * _polynomial(_COSINE, turn * turn)
        normals[half + i] = radius * turn * _polynomial(_SINE, turn * turn)


@_inlined
def _step_both(ring: Ring, c: Coefficients, place: int, draw: int, noisy_inhibitor: bool) -> bool:
    """Whether any new value is negative. The terms are ordered so that each product fuses with a sum."""
    activator, inhibitor, signal, normals = ring.activator, ring.inhibitor, ring.signal, ring.normals
    grid = len(activator) - 2
    signs = np.int64(0)
    rest = 1 - c.saturation * c.activator_production
    # Unsigned indices spare the check for Python's negative ones, which would stop vectorisation.
    for i in range(grid):
        a, h = activator[i + 1], inhibitor[i + 1]
        feed = c.activator_production + a * a
        made = feed / ((c.michaelis_constant + abs(h)) * (rest + c.saturation * feed))
        new_a = c.activator_kick * normals[np.uint64(draw + i)] + c.activator_spread * (activator[i] + activator[i + 2])
        new_a = new_a + c.activator_keep * a + made * signal[np.uint64(place + i)]
        new_h = c.inhibitor_keep * h + c.inhibitor_spread * (inhibitor[i] + inhibitor[i + 2])
        new_h += c.inhibitor_production * a
        if noisy_inhibitor:
            new_h += c.inhibitor_kick * normals[np.uint64(draw + grid + i)]
        activator[i], inhibitor[i] = new_a, new_h
        signs |= np.float64(new_a).view(np.int64) | np.float64(new_h).view(np.int64)
    return bool(signs < 0)


@_inlined
def _step_heat(ring: Ring, c: Coefficients, draw: int) -> None:
    activator, normals = ring.activator, ring.normals
    for i in range(len(activator) - 2):
        spread = c.activator_keep * activator[i + 1] + c.activator_spread * (activator[i] + activator[i + 2])
        activator[i] = spread + c.activator_kick * normals[np.uint64(draw + i)]


@intrinsic
def _call_kernel(context, address, fields, pitch, grid, constants, signal, place, normals, draw):  # type: ignore[no-untyped-def]
    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        def start(index: int) -> Any:
            return context.make_array(signature.args[index])(context, builder, given[index]).data

        passed = [start(1), *given[2:4], start(4), builder.gep(start(5), [given[6]]), builder.gep(start(7), [given[8]])]
        kind = ir.FunctionType(ir.IntType(64), [each.type for each in passed])
        return builder.call(builder.inttoptr(given[0], kind.as_pointer()), passed)

    return types.int64(address, fields, pitch, grid, constants, signal, place, normals, draw), build


@_kernel
def advance(ring: Ring, c: Coefficients, steps: int) -> None:
    """Take `steps` steps. The noise depends on the step's number only, so any division into calls gives one path."""
    activator, inhibitor, counters = ring.activator, ring.inhibitor, ring.counters
    grid = len(activator) - 2
    draws = grid * max(c.noises, 2 if c.inhibitor_kick else 1)
    rows = len(ring.normals) // draws
    words = ring.bits.view(np.int32)
    row, place = counters[STEPS] % rows, counters[STEPS] % grid
    for _ in range(steps):
        if row == 0 and (c.activator_kick or c.inhibitor_kick or c.noises):
            fill_bits(ring.lanes, ring.bits)
            box_muller(words, ring.normals)
        activator[grid], activator[grid + 1] = activator[0], activator[1]
        inhibitor[grid], inhibitor[grid + 1] = inhibitor[0], inhibitor[1]
        place = place + 1 if place + 1 < grid else 0
        negative = False
        if c.kernel:
            negative = (
                _call_kernel(  # type: ignore[call-arg]
                    c.kernel, activator, ring.pitch, grid, ring.constants, ring.signal, place, ring.normals, row * draws
                )
                < 0
            )
        elif c.activator_only:
            _step_heat(ring, c, row * draws)
        elif c.inhibitor_kick:
            negative = _step_both(ring, c, place, row * draws, True)
        else:
            negative = _step_both(ring, c, place, row * draws, False)
        row = row + 1 if row + 1 < rows else 0
        counters[STEPS] += 1
        if negative:
            counters[LAST_NEGATIVE] = counters[STEPS]
            if counters[FIRST_NEGATIVE] < 0:
                counters[FIRST_NEGATIVE] = counters[STEPS]


@_kernel
def record(ring: Ring, c: Coefficients, stride: int, frames: Array | Singles) -> None:
    """Fill each row of `frames` with the activator after a further `stride` steps."""
    activator = ring.activator
    grid = len(activator) - 2
    for frame in range(len(frames)):
        advance(ring, c, stride)
        place = ring.counters[STEPS] % grid
        for i in range(grid - place):
            frames[frame, np.uint64(place + i)] = activator[i]
        for i in range(place):
            frames[frame, i] = activator[np.uint64(grid - place + i)]


@compiled(fastmath={"contract", "reassoc"}, _nrt=False)
def _weighted(ring: Ring, weights: Array) -> float:
    activator = ring.activator
    grid = len(activator) - 2
    place = ring.counters[STEPS] % grid
    total = 0.0
    for i in range(grid):
        total += weights[np.uint64(place + i)] * activator[i]
    return total


@_kernel
def advance_until(
    ring: Ring, c: Coefficients, stride: int, looks: int, weights: Array, level: float, check_stride: int
) -> float:
    """The interpolated step at which the weighted sum of the activator reaches `level`, or infinity.

    `weights` go twice round the ring, and the sum is taken `looks` times, `stride` steps apart. The result is NaN if
    a value is negative before then at a multiple of `check_stride` steps, or at any step if that is 0.
    """
    counters = ring.counters
    before = _weighted(ring, weights)
    if before >= level:
        return float(counters[STEPS])
    for _ in range(looks):
        advance(ring, c, stride)
        now = _weighted(ring, weights)
        if now >= level:
            return counters[STEPS] - stride * (now - level) / (now - before)
        if check_stride == 0 and counters[FIRST_NEGATIVE] >= 0:
            return np.nan
        if check_stride and counters[LAST_NEGATIVE] == counters[STEPS] and counters[STEPS] % check_stride == 0:
            return np.nan
        before = now
    return np.inf
