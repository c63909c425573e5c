"""exp, log and powers as vector instructions, good to about 10⁻¹⁴.

LLVM would call the C library once for each point, which costs many times all the rest of a step.
"""

import math
from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba.core import cgutils

FUSED = ("contract",)
_EXP = [1 / math.factorial(power) for power in range(12)]
_ARTANH = [2 / (2 * power + 1) for power in range(8)]
_LN2_HIGH, _LN2_LOW = 0.693147180369123816490, 1.90821492927058770002e-10
_ROUNDER = 1.5 * 2.0**52
"""Adding this rounds to a whole number, which is then found in the lowest bits."""
_ROOT_HALF_BITS, _MANTISSA = 0x3FE6A09E667F3BCD, 2**52 - 1
_LARGEST_EXPONENT, _TINY = 708.0, 2.3e-308


class VectorMaths:
    """For vectors of `width` doubles."""

    def __init__(self, builder: Any, width: int) -> None:
        self._b, self._width = builder, width
        self._doubles, self._words = ir.VectorType(ir.DoubleType(), width), ir.VectorType(ir.IntType(64), width)

    def number(self, value: float) -> Any:
        return self._doubles([float(value)] * self._width)

    def call(self, name: str, x: Any) -> Any:
        """One of LLVM's own functions."""
        kind = ir.FunctionType(self._doubles, [self._doubles])
        return self._b.call(cgutils.get_or_insert_function(self._b.module, kind, f"llvm.{name}.v{self._width}f64"), [x])

    def exp(self, x: Any) -> Any:
        b = self._b
        shifted = b.fadd(b.fmul(x, self.number(1 / math.log(2))), self.number(_ROUNDER))
        doublings, rest = b.fsub(shifted, self.number(_ROUNDER)), x
        for part in _LN2_HIGH, _LN2_LOW:
            rest = b.fsub(rest, b.fmul(doublings, self.number(part), flags=FUSED), flags=FUSED)
        scale = b.shl(b.add(b.bitcast(shifted, self._words), self._word(1023)), self._word(52))
        found = b.fmul(self._polynomial(_EXP, rest), b.bitcast(scale, self._doubles))
        return self._where(x, "<", -_LARGEST_EXPONENT, 0, self._where(x, ">", _LARGEST_EXPONENT, math.inf, found))

    def log(self, x: Any) -> Any:
        b, one = self._b, self.number(1)
        bits = b.sub(b.bitcast(x, self._words), self._word(_ROOT_HALF_BITS))
        near_one = b.bitcast(b.add(b.and_(bits, self._word(_MANTISSA)), self._word(_ROOT_HALF_BITS)), self._doubles)
        ratio = b.fdiv(b.fsub(near_one, one), b.fadd(near_one, one))
        whole = b.fmul(b.sitofp(b.ashr(bits, self._word(52)), self._doubles), self.number(math.log(2)), flags=FUSED)
        found = b.fadd(whole, b.fmul(ratio, self._polynomial(_ARTANH, b.fmul(ratio, ratio)), flags=FUSED), flags=FUSED)
        found = self._where(x, "<", 0, math.nan, self._where(x, "<", _TINY, -math.inf, found))
        return b.select(b.fcmp_ordered("<", x, self.number(math.inf)), found, x)

    def power(self, x: Any, y: Any) -> Any:
        """Noise can make x negative, and a whole power of that is still a number."""
        b = self._b
        size = self._where(y, "==", 0, 1, self.exp(b.fmul(y, self.log(self.call("fabs", x)))))
        half = b.fmul(y, self.number(0.5))
        parity = b.fsub(half, self.call("floor", half))
        sign = self._where(parity, "==", 0, 1, self._where(parity, "==", 0.5, -1, self.number(math.nan)))
        return b.select(b.fcmp_ordered("<", x, self.number(0)), b.fmul(sign, size), size)

    def tanh(self, x: Any) -> Any:
        b, one = self._b, self.number(1)
        return b.fsub(one, b.fdiv(self.number(2), b.fadd(self.exp(b.fadd(x, x)), one)))

    def _word(self, value: int) -> Any:
        return self._words([value] * self._width)

    def _where(self, x: Any, relation: str, limit: float, then: float, otherwise: Any) -> Any:
        return self._b.select(self._b.fcmp_ordered(relation, x, self.number(limit)), self.number(then), otherwise)

    def _polynomial(self, coefficients: Sequence[float], x: Any) -> Any:
        """By Estrin's scheme, whose products need not wait for each other as Horner's do."""
        b, terms = self._b, [self.number(coefficient) for coefficient in coefficients]
        while len(terms) > 1:
            pairs = zip(terms[::2], terms[1::2], strict=False)
            joined = [b.fadd(low, b.fmul(high, x, flags=FUSED), flags=FUSED) for low, high in pairs]
            terms, x = joined + terms[2 * len(joined) :], b.fmul(x, x)
        return terms[0]
