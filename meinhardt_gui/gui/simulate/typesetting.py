"""A model's equations as rich text, with true fractions, subscripts and powers.

Only names and numbers that the parser has accepted go in unescaped.
"""

import html
from collections.abc import Iterator
from itertools import groupby

from meinhardt_gui.simulation.formula import Formula, Parser
from meinhardt_gui.simulation.model import Species
from meinhardt_gui.simulation.notation import letter_and_subscript, spelled
from meinhardt_gui.simulation.parameters import Parameters

Piece = str | tuple[str, str]
"""Text on the line, or a numerator and a denominator."""

_SUMS = ("+", "-", "negative")
_ENCLOSED = {"abs": ("|", "|"), "mean": ("⟨", "⟩"), "sqrt": ("√(", ")")}
_THIN = "&#8239;"
_STIMULUS = "1 + a * cos(2 * pi * (x - x_0) / L)"


def typeset(parameters: Parameters, ink: str, muted: str) -> str:
    """The rates with their noise, the definitions, the stimulus and the model's own start."""
    model, count = parameters.model, len(parameters.model.fields)
    rows: list[tuple[list[Piece], str]] = []
    for field, line in zip(model.fields, model.equations, strict=False):
        rate: Piece = (f"∂{_name(field.key)}", "∂<i>t</i>")
        rows.append(([rate, " = ", *_right(line), *_noises(parameters, field)], field.label))
    starts: list[tuple[list[Piece], str]] = []
    for line in model.equations[count:]:
        name, bracket, _ = line.partition("=")[0].partition("(")
        left = _name(spelled(name.strip())) + "(0)" * bool(bracket)
        (starts if bracket else rows).append(([left, " = ", *_right(line)], ""))
    if model.stimulated:
        strength = "strength" if "a" in model.constants else "a"
        rows.append(([_name("S"), " = ", *_right(f"S = {_STIMULUS.replace('a *', f'{strength} *')}")], "Stimulus"))
    if parameters.initial == "reconstruction":
        rows += starts
    return "".join(_table(pieces, label, ink, muted) for pieces, label in rows)


def _noises(parameters: Parameters, own: Species) -> Iterator[str]:
    model = parameters.model
    partners = [model.fields[place] for place in model.conserved]
    for field in (own, *(each for each in partners if own in partners and each is not own)):
        if field.noise and (model.constants[field.noise].line or parameters.constants[field.noise]):
            factors = (field.noise, *[field.key] * (parameters.noise == "multiplicative"), f"ξ_{field.key}")
            yield (" + " if field is own else " − ") + _THIN.join(map(_name, factors))


def _right(line: str) -> list[Piece]:
    return _pieces(Parser(line, 1, line.index("=") + 1, lambda name: Formula("name", value=name)).formula(), True)


def _name(key: str) -> str:
    letter, subscript = letter_and_subscript(key)
    return f"<i>{letter}</i>" + f"<sub>{subscript}</sub>" * bool(subscript)


def _inline(formula: Formula, *bracketed: str) -> str:
    return "".join(map(str, _part(formula, False, *bracketed)))


def _part(formula: Formula, stacked: bool, *bracketed: str) -> list[Piece]:
    pieces = _pieces(formula, stacked)
    return ["(", *pieces, ")"] if formula.kind in bracketed else pieces


def _pieces(formula: Formula, stacked: bool) -> list[Piece]:
    kind = formula.kind
    if not formula.parts:
        return [_name(str(formula.value)) if kind == "name" else f"{formula.value:.10g}"]
    first, last = formula.parts[0], formula.parts[-1]
    if kind == "negative":
        return ["−", *_part(first, stacked, *_SUMS)]
    if kind in ("+", "-"):
        right = _part(last, stacked, *(_SUMS if kind == "-" else ("negative",)))
        return [*_pieces(first, stacked), " + " if kind == "+" else " − ", *right]
    if kind == "*":
        slash = () if stacked else ("/",)
        right = _part(last, stacked, *_SUMS, *slash)
        between = " · " if str(right[0])[0].isdigit() else _THIN
        return [*_part(first, stacked, "+", "-", *slash), between, *right]
    if kind == "/":
        flat = f"{_inline(first, '+', '-', '/')}{_THIN}/{_THIN}{_inline(last, *_SUMS, '*', '/')}"
        return [(_inline(first), _inline(last)) if stacked else flat]
    if kind == "^":
        base, power = _inline(first, *_SUMS, "*", "/", "^"), _inline(last)
        # Qt has only one level of raised and lowered text.
        return [f"{base}^({power})" if "<su" in power else f"{base}<sup>{power}</sup>"]
    if kind == "laplace":
        above, below = f"∂<sup>2</sup>{_inline(first)}", "∂<i>x</i><sup>2</sup>"
        return [(above, below) if stacked else f"{above}/{below}"]
    opening, closing = _ENCLOSED.get(kind, (f"{kind}(", ")"))
    return [opening + ", ".join(map(_inline, formula.parts)) + closing]


def _table(pieces: list[Piece], label: str, ink: str, muted: str) -> str:
    upper = lower = ""
    pieces = [*pieces, f'<small style="color:{muted}">      {html.escape(label)}</small>']
    for on_the_line, run in groupby(pieces, lambda piece: isinstance(piece, str)):
        if on_the_line:
            upper += f'<td rowspan="2" valign="middle" style="white-space:pre">{"".join(map(str, run))}</td>'
            continue
        for fraction in run:
            upper += f'<td align="center" style="white-space:pre; border-bottom:1px solid {ink}">{fraction[0]}</td>'
            lower += f'<td align="center" style="white-space:pre">{fraction[1]}</td>'
    rows = f"<tr>{upper}</tr><tr>{lower}</tr>" if lower else "<tr>" + upper.replace(' rowspan="2"', "") + "</tr>"
    return f'<table cellspacing="0" cellpadding="1" style="margin-top:6px">{rows}</table>'
