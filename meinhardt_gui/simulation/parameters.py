"""Everything that a simulated path depends on.

On a ring of length L, the activator A and the inhibitor I follow

    ∂A/∂t = D_A ∂²A/∂x² + r_A ζ(x) (b_A + A²) / ((ζ_I + |I|) (1 + ζ_A A²)) − r_A A + σ_A ξ_A
    ∂I/∂t = D_I ∂²I/∂x² + b_I A − r_I I + σ_I ξ_I

with the signal ζ(x) = 1 − a cos(2πx/L) and independent space-time white noises ξ. The defaults are the paper's.
`Parameters.of` gives those of any other model.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.fields import SUBSCRIPTS, Field, check_fields, fields_of, setting
from meinhardt_gui.simulation.formula import GREEK, spelled
from meinhardt_gui.simulation.model import LARGEST_VALUE, LENGTH, Constant, Model, parse_model
from meinhardt_gui.simulation.models.catalogue import model_of
from meinhardt_gui.simulation.models.paper import LINEAR_TEXT, PAPER

INITIAL_CONDITIONS = (
    ("reconstruction", "Polarised (reconstruction of the paper's)"),
    ("zero", "Zero"),
    ("homogeneous", "Homogeneous steady state"),
    ("profile", "Profile from a file"),
)
NOISES = (("additive", "Additive: the same everywhere"), ("multiplicative", "Multiplicative: grows with the level"))
MODEL_GROUPS = ("Cell", "Reaction")
_STIMULUS: dict[str, Any] = {"group": "Stimulus", "expert": True}
_OTHER = "values."
"""Begins the name of a parameter that is no attribute, so that it cannot be taken for one."""


def seed_setting(group: str = "") -> Any:
    tooltip = "The same seed gives the same random numbers. Change it to see another outcome."
    return setting(0, "Seed", tooltip, kind="integer", maximum=2**32 - 1, group=group)


def duration_setting(default: float, tooltip: str, **details: Any) -> Any:
    return setting(default, "Duration", tooltip, symbol="T", key="T", unit="s", minimum=1e-6, **details)


def grid_setting(default: int, group: str = "") -> Any:
    return setting(
        default, "Grid points", "Points around the contour. Twice as many take up to eight times as long.",
        symbol="m", key="m", kind="integer", minimum=8, maximum=100_000, group=group, expert=True,
    )  # fmt: skip


def symbol_of(key: str) -> str:
    """Such as σᴀ for sigma_A."""
    letter, _, subscript = key.partition("_")
    letter = next((greek for greek, name in GREEK.items() if name == letter), letter)
    return letter + SUBSCRIPTS.get(subscript, subscript and f"_{subscript}")


def _model(default: float, label: str, symbol: str, unit: str, tooltip: str, **details: Any) -> Any:
    key = spelled(symbol)
    symbol = symbol_of(key)
    return setting(default, label, tooltip, symbol=symbol, key=key, unit=unit, **{"maximum": 1000.0, **details})


def _reaction(default: float, label: str, symbol: str, unit: str, tooltip: str, minimum: float = 0.0) -> Any:
    return _model(default, label, symbol, unit, tooltip, minimum=minimum, group="Reaction", expert=True)


@dataclass(frozen=True)
class Change:
    """From `time` on, the parameter `key` has this value."""

    time: float
    key: str
    value: float


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The model's lengths and times count as µm and seconds.

    In any model, the activator is the first field and the inhibitor the second.
    """

    activator_diffusivity: float = _model(
        0.04415, "Activator diffusivity", "D_A", "µm²/s",
        "How fast the activator spreads along the membrane. This is the D that the estimators measure.", group="Cell",
    )  # fmt: skip
    inhibitor_diffusivity: float = _model(
        0.09768, "Inhibitor diffusivity", "D_I", "µm²/s",
        "How fast the inhibitor spreads. A lower value keeps the front from splitting.", group="Cell",
    )  # fmt: skip
    activator_noise: float = _model(
        0.02, "Activator noise", "σ_A", "",
        "The strength of random fluctuations of the activator in the cell itself, not in the camera.", group="Cell",
    )  # fmt: skip
    inhibitor_noise: float = _model(
        0.0, "Inhibitor noise", "σ_I", "", "The strength of random fluctuations of the inhibitor.", group="Cell"
    )
    signal_strength: float = _model(
        0.0128, "Signal strength", "a", "",
        "How much the outside signal favours the middle of the contour, where the new front forms.",
        maximum=1.0, group="Cell",
    )  # fmt: skip
    length: float = _model(
        20.0, "Contour length", "L", "µm", "The distance once around the cell.", minimum=0.01, maximum=1e5, group="Cell"
    )
    activator_decay: float = _reaction(
        0.2393, "Activator turnover", "r_A", "1/s", "The rate at which the activator is made and removed."
    )
    inhibitor_decay: float = _reaction(
        0.2378, "Inhibitor decay", "r_I", "1/s", "The rate at which the inhibitor is removed."
    )
    activator_production: float = _reaction(
        0.2776, "Basal production", "b_A", "", "Production of the activator that needs no activator to be present."
    )
    inhibitor_production: float = _reaction(
        0.2076, "Inhibitor production", "b_I", "1/s", "The rate at which the activator makes the inhibitor."
    )
    saturation: float = _reaction(
        0.005647, "Saturation", "ζ_A", "", "Limits the activator's self-enhancement at high concentrations."
    )
    michaelis_constant: float = _reaction(
        0.3397, "Michaelis constant", "ζ_I", "", "Keeps production finite where there is no inhibitor.", minimum=1e-6
    )
    noise: str = setting(
        "additive", "Kind of noise", "Additive noise is σ ξ. Multiplicative noise is σ A ξ, strongest in the front.",
        kind="choice", choices=NOISES, group="Cell",
    )  # fmt: skip
    linear: bool = setting(
        False, "Linear case (fᴀ = 0)", "Switch off the activator's reaction, leaving only its diffusion and noise.",
        kind="switch", group="Reaction", expert=True,
    )  # fmt: skip
    stimulus_place: float = setting(
        0.5, "Strongest at", "Where the outside signal is strongest at first, as a fraction of the contour.",
        maximum=1.0, **_STIMULUS,
    )  # fmt: skip
    stimulus_on: float = setting(0.0, "Switched on at", "There is no signal before this time.", unit="s", **_STIMULUS)
    stimulus_off: float | None = setting(
        None, "Switched off at", "There is no signal after this time.", unit="s", unset="never", **_STIMULUS
    )
    stimulus_reversal: float | None = setting(
        None, "Changes sides at", "The signal jumps to the opposite side of the cell at this time.",
        unit="s", unset="never", **_STIMULUS,
    )  # fmt: skip
    stimulus_speed: float = setting(
        0.0, "Moves at", "How fast the signal travels round the cell, towards higher positions if positive.",
        unit="µm/s", minimum=-1000.0, maximum=1000.0, **_STIMULUS,
    )  # fmt: skip
    initial: str = setting(
        "reconstruction", "Initial condition",
        "The cell at time zero. The paper's own profile is not published, so a reconstruction stands in for it.",
        kind="choice", choices=INITIAL_CONDITIONS, group="Run",
    )  # fmt: skip
    duration: float = duration_setting(150.0, "How long the cell is followed.", group="Run")
    frame_interval: float = setting(
        1.0, "Frame interval", "The time between the frames that are kept.", unit="s", minimum=1e-6, group="Run"
    )
    seed: int = seed_setting("Run")
    grid: int = grid_setting(400, "Numerics")
    time_step: float | None = setting(
        None, "Time step", "The solver's step. The automatic one is stable and accurate.",
        symbol="dt", key="dt", unit="s", minimum=1e-12, unset="automatic", group="Numerics", expert=True,
    )  # fmt: skip
    activator_profile: tuple[float, ...] = ()
    """Equally spaced values around the ring, used when `initial` is "profile"."""
    inhibitor_profile: tuple[float, ...] = ()
    """When empty, the inhibitor starts in balance with the activator."""
    equations: str = PAPER.key
    """A built-in model's key, or the text of a typed one."""
    values: tuple[tuple[str, float], ...] = ()
    """Those of the model's parameters that no attribute holds."""
    changes: tuple[Change, ...] = ()
    """What changes during the run, in order of time."""

    def __post_init__(self) -> None:
        check_fields(self)
        for name in "activator_profile", "inhibitor_profile":
            profile = tuple(float(value) for value in getattr(self, name))
            if not all(math.isfinite(value) for value in profile):
                raise SettingsError("The initial profile has missing values. Give a number for every position.")
            object.__setattr__(self, name, profile)
        if self.initial == "profile" and not self.activator_profile:
            raise SettingsError("No initial profile has been loaded. Choose a file, or another initial condition.")

        if self.stimulus_off is not None and self.stimulus_off <= self.stimulus_on:
            raise SettingsError("The stimulus must be switched off later than it is switched on.")
        self._check_model()

    def _check_model(self) -> None:
        others = {field.key: field for field in self.fields.values() if field.name.startswith(_OTHER)}
        given = dict(self.values)
        if given.keys() != others.keys() or (self.linear and not self.is_papers):
            raise SettingsError(f"These are not the parameters of '{self.model.name}'. Make them with Parameters.of.")
        object.__setattr__(self, "values", tuple((key, field.checked(given[key])) for key, field in others.items()))
        changes = []
        for change in sorted(self.changes, key=lambda change: change.time):
            field = self.field(change.key)
            if not self.can_change(field):
                raise SettingsError(f"{field.title} cannot change during a run.")
            if not 0 < change.time < math.inf:
                raise SettingsError(f"A change of {field.title} needs a time after 0, not {change.time:g}.")
            changes.append(Change(float(change.time), field.key, field.checked(change.value)))
        object.__setattr__(self, "changes", tuple(changes))

    @classmethod
    def of(cls, equations: str, /, **changes: Any) -> "Parameters":
        """The defaults of a built-in model or of a model's text, with `changes` such as D_A=0.1 or duration=60."""
        defaults = {name: field.default for name, field in _fields(equations).items()}
        if equations != PAPER.key:
            defaults = dict.fromkeys(("inhibitor_diffusivity", "inhibitor_noise", "activator_decay"), 0.0) | defaults
        return cls(equations=equations, **_as_arguments(defaults, ())).changed(changes)

    @property
    def is_papers(self) -> bool:
        return self.equations == PAPER.key

    @property
    def model(self) -> Model:
        return parse_model(LINEAR_TEXT) if self.linear and self.is_papers else model_of(self.equations)

    @property
    def fields(self) -> dict[str, Field]:
        """The settings that this model has, by name."""
        return _fields(self.equations)

    @property
    def model_fields(self) -> list[Field]:
        """The numbers in the equations, as opposed to those that say how they are solved."""
        return [field for field in self.fields.values() if field.group in MODEL_GROUPS and field.key]

    def field(self, word: str) -> Field:
        """By its key, its symbol or its name. The model's own parameters come first."""
        wanted, fields = spelled(word.strip().replace("-", "_")), self.fields
        for field in fields.values():
            if wanted and (wanted == field.key or word.strip() == field.symbol):
                return field
        if wanted not in fields:
            known = ", ".join(field.key or field.name for field in fields.values())
            raise SettingsError(f"There is no setting '{word}'. Choose from {known}.")
        return fields[wanted]

    def get(self, field: Field) -> Any:
        return dict(self.values)[field.key] if field.name.startswith(_OTHER) else getattr(self, field.name)

    def changed(self, changes: Mapping[str, Any]) -> "Parameters":
        """With other values for settings, named as for `field`, or for attributes that are no settings."""
        plain = ("activator_profile", "inhibitor_profile", "changes")
        named = {word if word in plain else self.field(word).name: value for word, value in changes.items()}
        return replace(self, **_as_arguments(named, self.values)) if named else self

    def can_change(self, field: Field) -> bool:
        """Whether it can change during a run."""
        return field in self.model_fields and field.key != LENGTH

    def at(self, time: float) -> "Parameters":
        """The values in force at that time, with no changes to come."""
        made = {change.key: change.value for change in self.changes if change.time <= time}
        return self.changed({**made, "changes": ()}) if self.changes else self

    @property
    def stages(self) -> list["Parameters"]:
        """The values at the start, and after each change."""
        return [self.at(time) for time in (0, *(change.time for change in self.changes))]

    @cached_property
    def constants(self) -> dict[str, float]:
        """The numbers in the equations at the start, by their keys."""
        return {field.key: self.get(field) for field in self.model_fields}

    @property
    def noisy(self) -> bool:
        return any(stage.constants.get(field.noise) for stage in self.stages for field in self.model.fields)

    @property
    def spacing(self) -> float:
        return self.length / self.grid

    @property
    def n_frames(self) -> int:
        """The first frame is the initial condition, and the last is no later than `duration`."""
        return math.floor(self.duration / self.frame_interval + 1e-9) + 1


def _as_arguments(named: Mapping[str, Any], values: tuple[tuple[str, float], ...]) -> dict[str, Any]:
    others = {name.removeprefix(_OTHER): value for name, value in named.items() if name.startswith(_OTHER)}
    attributes = {name: value for name, value in named.items() if not name.startswith(_OTHER)}
    return {**attributes, "values": tuple((dict(values) | others).items())}


@lru_cache(maxsize=64)
def _fields(equations: str) -> dict[str, Field]:
    shared = fields_of(Parameters)
    if equations == PAPER.key:
        return shared
    model = model_of(equations)
    first = model.fields[0]
    # The microscope knows a model by these attributes alone.
    held = {f"r_{first.key}": "activator_decay"}
    for species, role in reversed(list(zip(model.fields, ("activator", "inhibitor"), strict=False))):
        held |= {species.diffusivity: f"{role}_diffusivity", species.noise: f"{role}_noise"}
    transport = [key for field in model.fields for key in (field.diffusivity, field.noise) if key]
    own = [
        _own_field(model.constants[key], held.get(key), key in transport)
        for key in dict.fromkeys([*transport[::2], *transport[1::2], *model.constants])
    ]
    starts = (("reconstruction", "The model's own start"), *INITIAL_CONDITIONS[1:])
    shared["initial"] = replace(shared["initial"], choices=starts, tooltip="The cell at time zero.")
    for name, field in shared.items():
        papers = field.group in MODEL_GROUPS and name not in ("signal_strength", "length", "noise")
        if not papers and (model.stimulated or not name.startswith(("signal", "stimulus"))):
            # A model may take a letter such as a or m for its own, and the setting then goes by its name.
            own.append(replace(field, key=name, symbol="") if field.key in model.constants else field)
    return {field.name: field for field in own}


def _own_field(constant: Constant, attribute: str | None, transport: bool) -> Field:
    key = constant.key
    signed = constant.default < 0 or not (transport or attribute or constant.unit)
    return Field(
        constant.label or "Parameter",
        constant.tooltip or f"The parameter {key} of the model's equations.",
        symbol=symbol_of(key),
        unit=constant.unit,
        key=key,
        minimum=-LARGEST_VALUE if signed else 0.0,
        maximum=LARGEST_VALUE,
        group="Cell" if transport else "Reaction",
        name=attribute if attribute and not signed else _OTHER + key,
        default=constant.default,
    )
