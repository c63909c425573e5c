"""Formulas: read from text by a parser that knows only arithmetic, and worked out with NumPy.

Nothing of the text survives but a tree of the operations below, so a formula can never act as a program.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.simulation.notation import spelled

FUNCTIONS: dict[str, Callable[..., Any]] = {
    "abs": np.abs, "sqrt": np.sqrt, "exp": np.exp, "log": np.log, "sin": np.sin, "cos": np.cos, "tanh": np.tanh,
    "min": np.minimum, "max": np.maximum, "step": lambda x: np.greater(x, 0) * 1.0,
}  # fmt: skip
OVER_THE_RING = ("mean", "laplace")
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power, "negative": np.negative, **FUNCTIONS
}  # fmt: skip
NAME = r"[A-Za-zα-ω][A-Za-zα-ω0-9_]*"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"{NUMBER}|{NAME}|\*\*|\S")
_SPELLINGS = {"**": "^", "−": "-", "·": "*", "×": "*"}
DEEPEST, LARGEST = 80, 2000


class ModelError(SettingsError):
    """A fault in a model's text. Lines and columns count from 1."""

    def __init__(self, reason: str, line: int = 1, column: int = 1, length: int = 1) -> None:
        super().__init__(reason, line, column, length)
        self.reason, self.line, self.column, self.length = reason, line, column, length

    def __str__(self) -> str:
        return f"Line {self.line}, column {self.column}: {self.reason}"


@dataclass(frozen=True)
class Formula:
    """A "number" or a "name" with its `value`, or an operation on `parts`."""

    kind: str
    parts: tuple["Formula", ...] = ()
    value: float | str = 0.0

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset([str(self.value)] * (self.kind == "name")).union(*(part.names for part in self.parts))

    @cached_property
    def size(self) -> int:
        return 1 + sum(part.size for part in self.parts)

    @cached_property
    def depth(self) -> int:
        return 1 + max((part.depth for part in self.parts), default=0)

    def within(self, kind: str) -> Iterator["Formula"]:
        """The parts of one kind, the innermost first."""
        for part in self.parts:
            yield from part.within(kind)
        if self.kind == kind:
            yield self

    def terms(self, sign: int = 1) -> Iterator[tuple[int, "Formula"]]:
        """What is added up, with its sign."""
        if self.kind in ("+", "-"):
            yield from self.parts[0].terms(sign)
            yield from self.parts[1].terms(sign if self.kind == "+" else -sign)
        else:
            yield sign, self

    def at(self, values: Mapping[str, Any], for_means: Mapping[str, Any] | None = None) -> Any:
        """Its value. Inside a mean, names are taken from `for_means` if that is given, and are then uniform."""
        if self.kind == "number":
            return self.value
        if self.kind == "name":
            return values[str(self.value)]
        if self.kind == "mean":
            return np.mean(self.parts[0].at(values)) if for_means is None else self.parts[0].at(for_means, for_means)
        return _OPERATIONS[self.kind](*(part.at(values, for_means) for part in self.parts))


class Parser:
    """Reads a line from `start` on. `meaning` turns a name into a formula, or raises `LookupError` with a reason."""

    def __init__(self, text: str, line: int, start: int, meaning: Callable[[str], Formula]) -> None:
        self._tokens = [*_TOKEN.finditer(text, start)]
        self._end, self._line, self._meaning = len(text.rstrip()), line, meaning
        self._place = self._nesting = 0

    def formula(self) -> Formula:
        found = self._sum()
        if self._next == ")":
            raise self._error("This bracket was never opened.")
        if re.match(rf"{NUMBER}|{NAME}|\(", self._next):
            raise self._error("An operator is missing before this. Write a product with *, and a unit in [ ].")
        if self._next:
            raise self._error(f"'{self._next}' has no meaning here." + " Write 0.5, not 0,5." * (self._next == ","))
        return found

    @property
    def _next(self) -> str:
        token = self._tokens[self._place][0] if self._place < len(self._tokens) else ""
        return _SPELLINGS.get(token, token)

    def _take(self, *wanted: str) -> str:
        token = self._next if self._next in wanted else ""
        self._place += bool(token)
        return token

    def _error(self, reason: str, place: int | None = None) -> ModelError:
        place = self._place if place is None else place
        if place >= len(self._tokens):
            return ModelError(reason, self._line, self._end + 1)
        return ModelError(reason, self._line, self._tokens[place].start() + 1, len(self._tokens[place][0]))

    def _made(self, kind: str, *parts: Formula) -> Formula:
        made = Formula(kind, parts)
        if made.depth > DEEPEST or made.size > LARGEST:
            raise self._error("The formula is too long.")
        return made

    def _sum(self) -> Formula:
        found = self._product()
        while sign := self._take("+", "-"):
            found = self._made(sign, found, self._product())
        return found

    def _product(self) -> Formula:
        found = self._power()
        while sign := self._take("*", "/"):
            found = self._made(sign, found, self._power())
        return found

    def _power(self) -> Formula:
        self._nesting += 1
        if self._nesting > DEEPEST // 4:
            raise self._error("The formula is nested too deeply.")
        if sign := self._take("-", "+"):
            found = self._made("negative", self._power()) if sign == "-" else self._power()
        else:
            found = self._atom()
            if raised := self._take("²", "³"):
                found = self._made("^", found, Formula("number", value=2.0 if raised == "²" else 3.0))
            elif self._take("^"):
                found = self._made("^", found, self._power())
        self._nesting -= 1
        return found

    def _atom(self) -> Formula:
        token, place = self._next, self._place
        if token == "(":
            return self._bracketed(1)[0]
        self._place += 1
        if re.fullmatch(NUMBER, token):
            if math.isinf(float(token)):
                raise self._error("This number is too large.", place)
            return Formula("number", value=float(token))
        if not re.fullmatch(NAME, token):
            raise self._error("A number, a name or a bracket is needed here.", place)
        if token in FUNCTIONS or token in OVER_THE_RING:
            if self._next != "(":
                raise self._error(f"{token} needs brackets, as in {token}(A).", place)
            return self._made(token, *self._bracketed(2 if token in ("min", "max") else 1))
        try:
            return self._meaning(spelled(token))
        except LookupError as error:
            known = f"There is no function {token}. Choose from {', '.join((*FUNCTIONS, *OVER_THE_RING))}."
            raise self._error(known if self._next == "(" else error.args[0], place) from None

    def _bracketed(self, count: int) -> list[Formula]:
        opened = self._place
        self._place += 1
        parts = [self._sum()]
        while len(parts) < count:
            if not self._take(","):
                raise self._error("A comma and a second value are needed here.")
            parts.append(self._sum())
        if not self._next:
            raise self._error("This bracket is never closed.", opened)
        if not self._take(")"):
            raise self._error("An operator or a closing bracket is needed here.")
        return parts
