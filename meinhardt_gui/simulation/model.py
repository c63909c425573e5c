"""A model of fields that react and diffuse on a ring, and the text that declares it. docs/models.md has the rules."""

import difflib
import math
import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from meinhardt_gui.errors import InputError
from meinhardt_gui.simulation.formula import (
    FUNCTIONS,
    NAME,
    NUMBER,
    OVER_THE_RING,
    Formula,
    ModelError,
    Parser,
    spelled,
)

LONGEST_TEXT, MOST_FIELDS, MOST_LINKS, LARGEST_VALUE = 20_000, 6, 6, 1000.0
STIMULUS, POSITION, LENGTH = "S", "x", "L"
_RESERVED = {STIMULUS, POSITION, LENGTH, "pi", *FUNCTIONS, *OVER_THE_RING}
_HEADINGS = ("name", "about", "reference", "conserved", "signed", "fit")
_HEADING = re.compile(r"\s*([A-Za-z]+)\s*:(.*)")
_LEFT = re.compile(rf"\s*(?:[d∂](?P<rate>{NAME})\s*/\s*[d∂]t|(?P<start>{NAME})\s*\(\s*0\s*\)|(?P<name>{NAME}))\s*=")
_VALUE = re.compile(rf"\s*([-−]?{NUMBER})\s*(?:\[([^\]]*)\]\s*)?")
_ZERO = Formula("number")


@dataclass(frozen=True)
class Constant:
    key: str
    default: float
    unit: str = ""
    label: str = ""
    tooltip: str = ""


@dataclass(frozen=True)
class Species:
    """One field. `diffusivity` and `noise` name its constants, and are empty if it is the same all round the ring."""

    key: str
    label: str
    reaction: Formula
    start: Formula
    diffusivity: str
    noise: str
    signed: bool


@dataclass(frozen=True, eq=False)
class Model:
    """The first field is the one that a microscope sees."""

    text: str
    name: str
    about: str
    reference: str
    fields: tuple[Species, ...]
    constants: dict[str, Constant]
    conserved: tuple[int, ...]
    """Two fields that turn into each other, so that the noise of one is taken from the other. Or none."""
    fitted: tuple[str, ...]
    """The constants that a fit varies unless it is told otherwise."""
    equations: tuple[str, ...]

    @property
    def stimulated(self) -> bool:
        return any(STIMULUS in field.reaction.names for field in self.fields)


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
        if (found := _HEADING.match(whole)) and found[1].lower() in _HEADINGS:
            kind, key, line = "heading", found[1].lower(), _Line(number, text, found.start(2))
        elif found := _LEFT.match(text):
            kind = str(found.lastgroup)
            key, line = spelled(found[kind]), _Line(number, text, found.end(), comment.strip())
        else:
            forms = f"dA/dt = …, A(0) = …, name = …, or one of {', '.join(f'{each}:' for each in _HEADINGS)}"
            raise ModelError(f"A line must begin with {forms}", number, 1, len(text))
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
            label, _, tooltip = line.comment.partition(". ")
            self._constants[key] = Constant(key, default, (value[2] or "").strip(), label.rstrip("."), tooltip)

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
        if conserved and len(conserved) != 2:
            raise self._lines["heading"]["conserved"].error("Name two fields, as in conserved: A + B.")
        said = {key: line.right for key, line in self._lines["heading"].items()}
        shown = (*self._rates.values(), *(self._lines["name"][key] for key in definitions))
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
            raise LookupError(f"{name} is not defined. {remedy}")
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
        line, label = self._rates[key], self._rates[key].comment or key
        reaction, diffusivity = self._without_diffusion(key, line)
        if POSITION in reaction.names:
            raise line.error("Only a start may depend on x. Use the stimulus S to favour one side.", POSITION)
        start = _ZERO
        if given := self._lines["start"].get(key):
            start, keys = self._formula(given), [*self._rates]
            if early := start.names & {STIMULUS, *keys[keys.index(key) :]} or {
                *(x.kind for x in start.within("laplace"))
            }:
                raise given.error("A start may use x, L, parameters and the fields above it.", min(early))
        varying = {*self._rates, STIMULUS, POSITION} - {key}
        uniform = not (diffusivity or key == next(iter(self._rates)) or f"sigma_{key}" in self._constants)
        if uniform and any(reaction.within("mean")) and not (_local(reaction) | _local(start)) & varying:
            return Species(key, label, reaction, start, "", "", signed)
        diffusivity = self._own(diffusivity or f"D_{key}", line, "µm²/s", f"Diffusivity of {key}", not diffusivity)
        return Species(
            key, label, reaction, start, diffusivity, self._own(f"sigma_{key}", line, "", f"Noise of {key}"), signed
        )

    def _own(self, key: str, line: _Line, unit: str, label: str, unused: bool = False) -> str:
        """A field's diffusivity or noise, which is 0 unless the text gives it."""
        given = self._constants.get(key, Constant(key, 0.0))
        if key in self._rates or key in self._defined or given.default < 0:
            raise self._lines["name"].get(key, line).error(f"{key} must be a number that is not negative.", key)
        if unused and given.default:
            raise line.error(f"{key} has a value, but this equation lacks the term {key} * laplace({key[2:]}).")
        self._constants[key] = Constant(key, given.default, given.unit or unit, given.label or label, given.tooltip)
        return key

    def _without_diffusion(self, key: str, line: _Line) -> tuple[Formula, str]:
        reaction, diffusivity = _ZERO, ""
        own = Formula("laplace", (Formula("name", value=key),))
        for sign, term in self._formula(line).terms():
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
            diffusivity = factors[0]
        return reaction, diffusivity


def _local(formula: Formula) -> set[str]:
    """The names that stand outside every mean."""
    return (
        set()
        if formula.kind == "mean"
        else set(formula.names if not formula.parts else ()).union(*map(_local, formula.parts))
    )
