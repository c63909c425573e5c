"""A model of fields that react and diffuse on a ring. `model_text.py` reads one from text."""

from dataclasses import dataclass

from meinhardt_gui.simulation.formula import Formula
from meinhardt_gui.simulation.notation import symbol_of

LARGEST_VALUE = 1000.0
STIMULUS, POSITION, LENGTH = "S", "x", "L"


@dataclass(frozen=True)
class Constant:
    key: str
    default: float
    unit: str = ""
    label: str = ""
    tooltip: str = ""
    line: int = 0
    """Where the text gives it, or 0 for a noise that the text leaves out."""


@dataclass(frozen=True)
class Species:
    """One field. `diffusivity` and `noise` name its constants, and are empty where it has none."""

    key: str
    label: str
    reaction: Formula
    start: Formula
    diffusivity: str
    noise: str
    signed: bool

    @property
    def title(self) -> str:
        return f"{self.label or 'Field'} {symbol_of(self.key)}"

    @property
    def uniform(self) -> bool:
        """Whether it is the same all round the ring, as a global inhibitor is. No other field lacks a noise."""
        return not self.noise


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
    """The lines with a rate, then those with a definition, then those with a start, without their comments."""

    @property
    def stimulated(self) -> bool:
        return any(STIMULUS in field.reaction.names for field in self.fields)

    @property
    def unused(self) -> tuple[str, ...]:
        """The parameters that have no effect, which is most often a slip in a name."""
        used = {
            name
            for field in self.fields
            for name in (field.diffusivity, field.noise, *field.reaction.names, *field.start.names)
        }
        return tuple(key for key in self.constants if key not in used)
