"""The text that declares a model. docs/models.md has the rules."""

import difflib
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from meinhardt_gui.errors import InputError
from meinhardt_gui.simulation.formula import (
    DEEPEST,
    FUNCTIONS,
    NAME,
    NUMBER,
    OVER_THE_RING,
    Formula,
    ModelError,
    Parser,
)
from meinhardt_gui.simulation.model import LARGEST_VALUE, LENGTH, POSITION, STIMULUS, Constant, Model, Species
from meinhardt_gui.simulation.notation import spelled

LONGEST_TEXT, LONGEST_NAME, LONGEST_LABEL, LONGEST_UNIT = 20_000, 60, 30, 16
MOST_FIELDS, MOST_PARAMETERS, MOST_FUNCTIONS, MOST_LINKS = 6, 60, 60, 6
_RESERVED = {STIMULUS, POSITION, LENGTH, "pi", *FUNCTIONS, *OVER_THE_RING}
_HEADINGS = ("name", "about", "reference", "conserved", "signed", "fit")
_HEADING = re.compile(r"\s*([A-Za-z]+)\s*:(.*)")
_LEFT = re.compile(rf"\s*(?:[d∂](?P<rate>{NAME})\s*/\s*[d∂]t|(?P<start>{NAME})\s*\(\s*0\s*\)|(?P<name>{NAME}))\s*=")
_VALUE = re.compile(rf"\s*([-−]?{NUMBER})\s*(?:\[([^\]]*)\]\s*)?")
_DIFFUSIVITY_UNIT = re.compile(r"[µμu]m(²|\^?2) ?/ ?s")
_ZERO = Formula("number")
_HINTS = {
    "t": "An equation cannot depend on the time t. Use the stimulus S, or change a parameter during the run.",
    **dict.fromkeys(("xi", "noise", "dW"), "Noise is not written out. A line such as sigma_A = 0.02 adds it to A."),
}


@lru_cache(maxsize=64)
def parse_model(text: str) -> Model:
    """Raises `ModelError`, which says where the fault is."""
    if len(text) > LONGEST_TEXT:
        raise ModelError(f"A model may have at most {LONGEST_TEXT:,} characters.")
    return _Reader(text).model()


def read_model(path: Path) -> str:
    """The text of a model's file, which has yet to be parsed."""
    try:
        with path.open(encoding="utf-8-sig") as file:
            return file.read(LONGEST_TEXT + 1)
    except OSError as error:
        raise InputError(f"{path.name} could not be read: {error.strerror}.") from error
    except UnicodeError:
        raise InputError(f"{path.name} is not plain text in UTF-8. Save it so from a text editor.") from None


def with_values(model: Model, values: Mapping[str, float]) -> str:
    """The model's text, with these values in place of its own."""
    lines = model.text.rstrip().split("\n")
    for key, constant in model.constants.items():
        if (value := values.get(key, constant.default)) == constant.default:
            continue
        if row := constant.line:
            lines[row - 1] = re.sub(rf"=\s*[-−]?{NUMBER}", f"= {value:.10g}", lines[row - 1], count=1)
        else:
            lines.append(f"{key} = {value:.10g}")
    return "\n".join(lines) + "\n"


@dataclass(frozen=True)
class _Line:
    number: int
    text: str
    start: int
    """Where its right-hand side begins."""
    comment: str = ""

    @property
    def right(self) -> str:
        return self.text[self.start :].strip()

    @property
    def label_and_tooltip(self) -> tuple[str, str]:
        label, _, tooltip = self.comment.partition(". ")
        return (label.rstrip("."), tooltip) if len(label) <= LONGEST_LABEL else ("", self.comment)

    def error(self, reason: str, word: str = "") -> ModelError:
        found = re.search(rf"(?<!\w){re.escape(word)}(?!\w)", self.text) if word else None
        return ModelError(reason, self.number, *((found.start() + 1, len(word)) if found else (1, len(self.text))))


class _Reader:
    def __init__(self, text: str) -> None:
        self._text = text
        self._lines: dict[str, dict[str, _Line]] = {kind: {} for kind in ("heading", "rate", "start", "name")}
        self._constants: dict[str, Constant] = {}
        self._defined: dict[str, Formula] = {}
        self._reading: list[str] = []
        for number, whole in enumerate(text.split("\n"), start=1):
            self._sort(number, whole)
        self._rates = self._lines["rate"]

    def _sort(self, number: int, whole: str) -> None:
        text, _, comment = whole.partition("#")
        if not text.strip():
            return
        if (found := _HEADING.match(text)) and found[1].lower() in _HEADINGS:
            kind, key, line = "heading", found[1].lower(), _Line(number, text, found.start(2))
        elif found := _LEFT.match(text):
            kind = str(found.lastgroup)
            key, line = spelled(found[kind]), _Line(number, text, found.end(), comment.strip())
        else:
            forms = f"dA/dt = …, A(0) = …, name = …, or one of {', '.join(f'{each}:' for each in _HEADINGS)}"
            raise ModelError(f"A line must begin with {forms}", number, 1, len(text))
        if (kind, key) == ("heading", "name") and len(line.right) > LONGEST_NAME:
            raise line.error(f"A name may have at most {LONGEST_NAME} characters.")
        if key == LENGTH:
            raise line.error("L is the contour's length, which is set beside the model's parameters.", key)
        if key in _RESERVED:
            raise line.error(f"{key} has a meaning of its own. Choose another name.", key)
        rivals = ("rate", "name") if kind in ("rate", "name") else (kind,)
        if earlier := next((self._lines[each][key] for each in rivals if key in self._lines[each]), None):
            raise line.error(f"{key} is already given in line {earlier.number}.", key)
        self._lines[kind][key] = line
        if kind == "name" and (value := _VALUE.fullmatch(text, line.start)):
            default = float(value[1].replace("−", "-"))
            if abs(default) > LARGEST_VALUE:
                raise line.error(f"A parameter may be at most {LARGEST_VALUE:g} in size. Use other units.", value[1])
            if len(self._constants) == MOST_PARAMETERS:
                raise line.error(f"A model may have at most {MOST_PARAMETERS} parameters.")
            unit = (value[2] or "").strip()[:LONGEST_UNIT]
            self._constants[key] = Constant(key, default, unit, *line.label_and_tooltip, number)

    def model(self) -> Model:
        if not self._rates:
            raise ModelError("A model needs an equation, such as dA/dt = D_A * laplace(A) - r_A * A.")
        if len(self._rates) > MOST_FIELDS:
            raise [*self._rates.values()][MOST_FIELDS].error(f"A model may have at most {MOST_FIELDS} fields.")
        for key, line in self._lines["start"].items():
            if key not in self._rates:
                raise line.error(f"{key} has no equation d{key}/dt.", key)
        definitions = [key for key in self._lines["name"] if key not in self._constants]
        for key in definitions:
            self._meaning(key)
        signed = self._listed("signed", self._rates, "field")
        fields = tuple(self._species(key, key in signed) for key in self._rates)
        conserved = self._listed("conserved", self._rates, "field")
        if conserved and not len(conserved) == sum(each.key in conserved and not each.uniform for each in fields) == 2:
            reason = "Name two fields that vary round the ring, as in conserved: A + B."
            raise self._lines["heading"]["conserved"].error(reason)
        functions: set[Formula] = set()
        for field in fields:
            # Each takes a twentieth of a second to compile, which cannot be stopped.
            functions.update(part for kind in ("^", *FUNCTIONS) for part in field.reaction.within(kind))
            if len(functions) > MOST_FUNCTIONS:
                raise self._rates[field.key].error(f"A model may have at most {MOST_FUNCTIONS} powers and functions.")
        said = {key: line.right for key, line in self._lines["heading"].items()}
        shown = (
            *self._rates.values(),
            *(self._lines["name"][key] for key in definitions),
            *self._lines["start"].values(),
        )
        return Model(
            self._text,
            said.get("name") or "My model",
            said.get("about", ""),
            said.get("reference", ""),
            fields,
            self._constants,
            tuple([*self._rates].index(key) for key in conserved),
            self._listed("fit", self._constants, "parameter") or (fields[0].diffusivity, fields[0].noise),
            tuple(line.text.strip() for line in shown),
        )

    def _listed(self, heading: str, known: dict, noun: str) -> tuple[str, ...]:
        line = self._lines["heading"].get(heading)
        words = re.findall(r"[^\s,+]+", line.right) if line else []
        if line and (unknown := [word for word in words if spelled(word) not in known]):
            raise line.error(f"{unknown[0]} is not a {noun} of this model.", unknown[0])
        return tuple(dict.fromkeys(map(spelled, words)))

    def _formula(self, line: _Line) -> Formula:
        return Parser(line.text, line.number, line.start, self._meaning).formula()

    def _meaning(self, name: str) -> Formula:
        if name == "pi":
            return Formula("number", value=math.pi)
        if name in self._constants or name in self._rates or name in (STIMULUS, POSITION, LENGTH):
            return Formula("name", value=name)
        if name not in self._lines["name"]:
            close = difflib.get_close_matches(name, [*self._lines["name"], *self._rates], 1)
            remedy = f"Did you mean {close[0]}?" if close else f"Give it a value in a line such as {name} = 0.5."
            raise LookupError(_HINTS.get(name, f"{name} is not defined. {remedy}"))
        if name not in self._defined:
            if name in self._reading:
                raise LookupError(f"{name} is defined by way of itself.")
            if len(self._reading) >= MOST_LINKS:
                raise LookupError(f"Too many definitions rest on each other. Define {name} further up.")
            self._reading.append(name)
            self._defined[name] = self._formula(self._lines["name"][name])
            self._reading.pop()
        return self._defined[name]

    def _species(self, key: str, signed: bool) -> Species:
        line, label = self._rates[key], self._rates[key].label_and_tooltip[0]
        reaction, diffusivity = self._without_diffusion(key, line)
        if POSITION in reaction.names:
            raise line.error("Only a start may depend on x. Use the stimulus S to favour one side.", POSITION)
        start = _ZERO
        if given := self._lines["start"].get(key):
            start, keys = self._formula(given), [*self._rates]
            early = start.names & {STIMULUS, *keys[keys.index(key) :]}
            if early := early | {part.kind for part in start.within("laplace")}:
                raise given.error("A start may use x, L, parameters and the fields above it.", min(early))
        varying = {*self._rates, STIMULUS, POSITION} - {key}
        if not diffusivity:
            term = f"D_{key} * laplace({key})"
            if key == next(iter(self._rates)):
                raise line.error(f"The first field is filmed, and needs a term such as {term}. D_{key} may be 0.")
            uniform = any(reaction.within("mean")) and not (_local(reaction) | _local(start)) & varying
            if uniform and f"sigma_{key}" not in self._lines["name"]:
                return Species(key, label, reaction, start, "", "", signed)
        diffusivity = diffusivity and self._own(diffusivity, line, "µm²/s", "Diffusivity")
        noise = self._own(f"sigma_{key}", line, "", "Noise")
        return Species(key, label, reaction, start, diffusivity, noise, signed)

    def _own(self, key: str, line: _Line, unit: str, label: str) -> str:
        """A field's diffusivity or noise, which is 0 unless the text gives it."""
        given = self._constants.get(key, Constant(key, 0.0))
        if key in self._rates or key in self._defined or given.default < 0:
            raise self._lines["name"].get(key, line).error(f"{key} must be a number that is not negative.", key)
        if unit and given.unit and not _DIFFUSIVITY_UNIT.fullmatch(given.unit):
            raise self._lines["name"][key].error(f"A diffusivity is in {unit}.", given.unit)
        self._constants[key] = replace(given, unit=unit or given.unit, label=given.label or label)
        return key

    def _without_diffusion(self, key: str, line: _Line) -> tuple[Formula, str]:
        reaction, diffusivity = _ZERO, ""
        own = Formula("laplace", (Formula("name", value=key),))
        terms = [*self._formula(line).terms()]
        if len(terms) > DEEPEST:
            raise line.error(f"An equation may add up at most {DEEPEST} terms.")
        for sign, term in terms:
            if not any(term.within("laplace")):
                first = reaction is _ZERO and sign > 0
                reaction = term if first else Formula("+" if sign > 0 else "-", (reaction, term))
                continue
            factors = [str(part.value) for part in term.parts if part.value in self._constants]
            if diffusivity or sign < 0 or term.kind != "*" or own not in term.parts or not factors:
                reason = (
                    f"Diffusion is one added term, a parameter times laplace({key}), as in D_{key} * laplace({key})."
                )
                raise line.error(reason, "laplace")
            if (diffusivity := factors[0]).startswith("sigma_"):
                raise line.error(f"{diffusivity} is the name of a noise. Call this D_{key}.", diffusivity)
        return reaction, diffusivity


def _local(formula: Formula) -> set[str]:
    """The names that stand outside every mean."""
    if formula.kind == "mean":
        return set()
    return set().union(*map(_local, formula.parts)) if formula.parts else set(formula.names)
