"""Everything that a simulated path depends on: a model, its settings, and what changes during the run."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.fields import Field, check_fields
from meinhardt_gui.simulation.model import LENGTH, Model
from meinhardt_gui.simulation.model_settings import OTHER, UNDESCRIBED, settings_of
from meinhardt_gui.simulation.model_text import parse_model
from meinhardt_gui.simulation.models.catalogue import model_of
from meinhardt_gui.simulation.models.paper import LINEAR_TEXT, PAPER
from meinhardt_gui.simulation.notation import spelled
from meinhardt_gui.simulation.settings import MODEL_GROUPS, SimulationSettings
from meinhardt_gui.simulation.settings import seed_setting as seed_setting

LATEST_CHANGE = 1e6


@dataclass(frozen=True)
class Change:
    """From `time` on, the parameter `key` has this value."""

    time: float
    key: str
    value: float


@dataclass(frozen=True, kw_only=True)
class Parameters(SimulationSettings):
    """By default the paper's model. `Parameters.of` gives those of any other.

    Lengths and times count as µm and seconds. In any model, the activator is the first field and the inhibitor the
    second.
    """

    activator_profile: tuple[float, ...] = ()
    """Equally spaced values around the ring, used when `initial` is "profile"."""
    inhibitor_profile: tuple[float, ...] = ()
    """When empty, the inhibitor starts in balance with the activator."""
    equations: str = PAPER.key
    """A built-in model's key, or the text of a typed one."""
    values: tuple[tuple[str, float], ...] = ()
    """Those of the model's parameters that no attribute holds."""
    changes: tuple[Change, ...] = ()
    """What changes during the run, in order of time. Each may be given as (time, key, value)."""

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
        others = {field.key: field for field in self.fields.values() if field.name.startswith(OTHER)}
        given = dict(self.values)
        if given.keys() != others.keys() or (self.linear and not self.is_papers):
            raise SettingsError(f"These are not the parameters of '{self.model.name}'. Make them with Parameters.of.")
        object.__setattr__(self, "values", tuple((key, field.checked(given[key])) for key, field in others.items()))
        changes = []
        given_changes = (each if isinstance(each, Change) else Change(*each) for each in self.changes)
        for change in sorted(given_changes, key=lambda change: change.time):
            field = self.field(change.key)
            if not self.can_change(field):
                raise SettingsError(f"{field.title} cannot change during a run.")
            if not 0 < change.time <= LATEST_CHANGE:
                raise SettingsError(f"A change of {field.title} needs a time above 0 and up to 10⁶ s.")
            changes.append(Change(float(change.time), field.key or field.name, field.checked(change.value)))
        object.__setattr__(self, "changes", tuple(changes))

    @classmethod
    def of(cls, equations: str, /, **changes: Any) -> "Parameters":
        """The defaults of a built-in model or of a model's text, with `changes` such as D_A=0.1 or duration=60."""
        defaults = {name: field.default for name, field in settings_of(equations).items()}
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
        return settings_of(self.equations)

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
        return dict(self.values)[field.key] if field.name.startswith(OTHER) else getattr(self, field.name)

    def changed(self, changes: Mapping[str, Any]) -> "Parameters":
        """With other values for settings, named as for `field`, or for attributes that are no settings."""
        named = {word if word in UNDESCRIBED else self.field(word).name: value for word, value in changes.items()}
        return replace(self, **_as_arguments(named, self.values)) if named else self

    def can_change(self, field: Field) -> bool:
        """Whether it can change during a run."""
        return field.name == "stimulus_place" or (field in self.model_fields and field.key != LENGTH)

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
    others = {name.removeprefix(OTHER): value for name, value in named.items() if name.startswith(OTHER)}
    attributes = {name: value for name, value in named.items() if not name.startswith(OTHER)}
    return {**attributes, "values": tuple((dict(values) | others).items())}
