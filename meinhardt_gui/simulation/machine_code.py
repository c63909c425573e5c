"""A model's Euler-Maruyama step as vector instructions, built from its parsed formulas.

No source text is made. The instructions hold neither the user's names nor the parameters' values, which arrive in an
array, so one compilation of a fraction of a second serves every setting. Nothing is written to disk, and each process,
such as a cluster's worker, makes its own. The ring is updated in place, as `stepper.py` explains.
"""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from meinhardt_gui.charts import Array
from meinhardt_gui.simulation.formula import Formula
from meinhardt_gui.simulation.model import STIMULUS, Model
from meinhardt_gui.simulation.vector_maths import FUSED, VectorMaths

WIDTH = 8
LARGEST_UNROLLED_POWER = 16
_DOUBLE, _WORD, _LANE = ir.DoubleType(), ir.IntType(64), ir.IntType(32)
_SERIES = ("exp", "log", "tanh", "^")
_LOCK = threading.Lock()


@dataclass(frozen=True, eq=False)
class Kernel:
    function: Any
    """Takes the fields, the distance between them, the grid, `constants`, the stimulus and the noise."""
    folded: tuple[Formula, ...]
    """The parts of the formulas that hold only parameters, and are worked out beforehand."""

    def constants(self, model: Model, values: Mapping[str, float], step: float, spacing: float) -> Array:
        """The step, then what each field keeps, spreads and is kicked by, then the folded parts."""
        found = [step]
        for field in model.fields:
            spread = values.get(field.diffusivity, 0.0) * step / spacing**2
            found += [1 - 2 * spread, spread, values.get(field.noise, 0.0) * (step / spacing) ** 0.5]
        with np.errstate(all="ignore"):
            return np.array([*found, *(part.at(values) for part in self.folded)], dtype=np.float64)


def kernel_of(model: Model, noisy: tuple[bool, ...], multiplicative: bool) -> Kernel:
    fields = tuple((field.key, field.reaction, field.signed) for field in model.fields)
    with _LOCK:
        return _compiled(fields, model.conserved, noisy, multiplicative)


@cache
def _compiled(
    fields: tuple[tuple[str, Formula, bool], ...], conserved: tuple[int, ...], noisy: tuple[bool, ...], scaled: bool
) -> Kernel:
    """Kept for good, since a path holds the bare address."""
    folded: list[Formula] = []
    doubles, word = types.CPointer(types.float64), types.int64
    signature = word(doubles, word, word, doubles, doubles, types.CPointer(types.float32))

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return _Step(builder, arguments, fields, folded).build(conserved, noisy, scaled)

    @intrinsic
    def body(context, values, pitch, grid, constants, stimulus, normals):  # type: ignore[no-untyped-def]
        return signature, build

    def step(values, pitch, grid, constants, stimulus, normals):  # type: ignore[no-untyped-def]
        return body(values, pitch, grid, constants, stimulus, normals)

    return Kernel(numba.cfunc(signature, error_model="numpy")(step), tuple(folded))


def _is_small_whole(power: Formula) -> bool:
    return power.kind == "number" and power.value in range(1, LARGEST_UNROLLED_POWER + 1)


def _is_series(formula: Formula, varying: set[str]) -> bool:
    return bool(formula.names & varying) and not (formula.kind == "^" and _is_small_whole(formula.parts[1]))


class _Step:
    def __init__(
        self, builder: Any, arguments: Any, fields: tuple[tuple[str, Formula, bool], ...], folded: list
    ) -> None:
        self._b, self._fields, self._folded = builder, fields, folded
        values, pitch, self._grid, self._constants, self._stimulus, self._normals = arguments
        self._rows = {key: builder.gep(values, [builder.mul(pitch, _WORD(i))]) for i, (key, *_) in enumerate(fields)}
        self._varying = {*self._rows, STIMULUS}
        self._means: dict[Formula, Any] = {}
        self._known: dict[Formula, Any] = {}
        self._entry = builder.block
        self._width, self._index = 1, _WORD(0)
        # A series is one long chain of operations, and only several side by side keep the processor busy.
        series = any(
            _is_series(part, self._varying) for _, each, _ in fields for kind in _SERIES for part in each.within(kind)
        )
        self._widths = (*[4 * WIDTH] * series, WIDTH, 1)

    def build(self, conserved: tuple[int, ...], noisy: tuple[bool, ...], multiplicative: bool) -> Any:
        """Gives a negative word if a concentration has become negative."""
        b = self._b
        for row in self._rows.values():
            for slot in _WORD(0), _WORD(1):
                b.store(b.load(b.gep(row, [slot])), b.gep(row, [b.add(self._grid, slot)]))
        for _, reaction, _ in self._fields:
            for mean in reaction.within("mean"):
                if mean not in self._means:
                    total = self._over_the_ring(_DOUBLE, b.fadd, lambda part=mean.parts[0]: self._value(part))
                    self._means[mean] = b.fdiv(total, b.sitofp(self._grid, _DOUBLE))
        return self._over_the_ring(_WORD, b.or_, lambda: self._update(conserved, noisy, multiplicative))

    def _update(self, conserved: tuple[int, ...], noisy: tuple[bool, ...], multiplicative: bool) -> Any:
        b, new = self._b, []
        kicks: dict[int, Any] = {}
        for place, (key, reaction, _) in enumerate(self._fields):
            keep, spread, kick = (self._constant(1 + 3 * place + each) for each in range(3))
            row, here = self._rows[key], self._value(Formula("name", value=key))
            around = b.fmul(spread, b.fadd(self._load(row), self._load(row, _WORD(2))), flags=FUSED)
            moved = b.fadd(around, b.fmul(keep, here, flags=FUSED), flags=FUSED)
            new.append(b.fadd(moved, b.fmul(self._constant(0), self._value(reaction), flags=FUSED), flags=FUSED))
            if noisy[place]:
                normal = b.fpext(self._load(self._normals, b.mul(self._grid, _WORD(len(kicks)))), self._vector())
                kicks[place] = b.fmul(b.fmul(kick, here) if multiplicative else kick, normal, flags=FUSED)
        for place, kick in kicks.items():
            new[place] = b.fadd(new[place], kick, flags=FUSED)
            if place in conserved:
                other = sum(conserved) - place
                new[other] = b.fsub(new[other], kick, flags=FUSED)
        signs = self._vector(_WORD)(None)
        for (key, _, signed), value in zip(self._fields, new, strict=True):
            b.store(value, b.bitcast(b.gep(self._rows[key], [self._index]), value.type.as_pointer()), align=8)
            if not signed:
                signs = b.or_(signs, b.bitcast(value, self._vector(_WORD)))
        return signs

    def _over_the_ring(self, kind: Any, combine: Callable[[Any, Any], Any], body: Callable[..., Any]) -> Any:
        """Run `body` on whole vectors and then on the points left over, and combine all that it gives."""
        b, total = self._b, kind(0)
        stop = _WORD(0)
        for width in self._widths:
            self._width = width
            start, stop = stop, b.and_(self._grid, _WORD(-self._width))
            running = cgutils.alloca_once(b, self._vector(kind))
            b.store(self._vector(kind)(None), running)
            with cgutils.for_range_slice(b, start, stop, _WORD(self._width)) as (self._index, _):
                self._known = {}
                b.store(combine(b.load(running), body()), running)
            for lane in range(self._width):
                total = combine(total, b.extract_element(b.load(running), _LANE(lane)))
        return total

    def _vector(self, kind: Any = _DOUBLE) -> Any:
        return ir.VectorType(kind, self._width)

    def _spread(self, scalar: Any) -> Any:
        first = self._b.insert_element(self._vector()(None), scalar, _LANE(0))
        return self._b.shuffle_vector(first, first, self._vector(_LANE)(None))

    @contextmanager
    def _beforehand(self) -> Iterator[None]:
        """The compiler cannot know that a store leaves the constants alone, and would load them again and again."""
        with self._b.goto_block(self._entry):
            yield

    def _constant(self, place: int) -> Any:
        with self._beforehand():
            return self._spread(self._b.load(self._b.gep(self._constants, [_WORD(place)])))

    def _load(self, row: Any, offset: Any = None) -> Any:
        place = self._b.gep(row, [self._index if offset is None else self._b.add(self._index, offset)])
        return self._b.load(self._b.bitcast(place, self._vector(row.type.pointee).as_pointer()), align=4)

    def _value(self, formula: Formula) -> Any:
        if formula not in self._known:
            self._known[formula] = self._worked_out(formula)
        return self._known[formula]

    def _worked_out(self, formula: Formula) -> Any:
        b, kind = self._b, formula.kind
        if not formula.names & self._varying:
            if formula not in self._folded:
                self._folded.append(formula)
            return self._constant(1 + 3 * len(self._fields) + self._folded.index(formula))
        if kind == "name":
            key = str(formula.value)
            return self._load(self._stimulus) if key == STIMULUS else self._load(self._rows[key], _WORD(1))
        if kind == "mean":
            return self._spread(self._means[formula])
        x, last = self._value(formula.parts[0]), formula.parts[-1]
        if kind == "^" and _is_small_whole(last):
            power = x
            for _ in range(int(last.value) - 1):
                power = b.fmul(power, x, flags=FUSED)
            return power
        y, maths = self._value(last), VectorMaths(b, self._width)
        if operation := {"+": b.fadd, "-": b.fsub, "*": b.fmul, "/": b.fdiv}.get(kind):
            return operation(x, y, flags=FUSED)
        if kind in ("min", "max"):
            return b.select(b.fcmp_ordered("<" if kind == "min" else ">", x, y), x, y)
        if kind == "step":
            return b.select(b.fcmp_ordered(">", x, maths.number(0)), maths.number(1), maths.number(0))
        if kind == "negative":
            return b.fmul(x, maths.number(-1))
        if kind == "^":
            return maths.power(x, y)
        if function := {"exp": maths.exp, "log": maths.log, "tanh": maths.tanh}.get(kind):
            return function(x)
        return maths.call({"abs": "fabs", "sqrt": "sqrt", "sin": "sin", "cos": "cos"}[kind], x)
