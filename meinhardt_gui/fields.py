"""Settings that describe themselves, so that forms, flags, reports and range checks share one description."""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any, Literal

from meinhardt_gui.errors import SettingsError

SUBSCRIPTS = {"A": "ᴀ", "I": "ɪ"}
"""Unicode has no subscript capitals, so small ones stand in: plots, tables and reports all take plain text."""
Kind = Literal["number", "integer", "switch", "choice", "numbers", "range", "place", "frame", "name or file"]


@dataclass(frozen=True)
class Field:
    """How one setting is named, explained and bounded. `name` and `default` are filled in by `fields_of`."""

    label: str
    tooltip: str
    symbol: str = ""
    unit: str = ""
    key: str = ""
    """The ASCII spelling of the symbol that the command line takes, such as "sigma_A"."""
    kind: Kind = "number"
    """A range is two whole numbers, a place a fraction of the contour, and a frame is counted from 1 in the original
    recording. Places and frames can be dragged on the kymograph."""
    minimum: float = 0.0
    maximum: float = 1e6
    positive: bool = False
    """Whether any finite number above zero will do, in place of `minimum` and `maximum`."""
    unset: str = ""
    """What None means, such as "automatic". Empty when the setting must have a value."""
    choices: tuple[tuple[str, str], ...] = ()
    """Pairs of value and label."""
    read_table: Callable[[Path], Any] | None = None
    """Reads the file that stands in for one of the choices. What it gives is kept under `table_name`."""
    ends: tuple[tuple[str, str], ...] = ()
    """For each end of a range, the key of the quantity that holds it when it is automatic, and its label."""
    found: str = ""
    """For a place or a frame, the key of the quantity that holds it, in the same unit, when it is automatic."""
    least_span: int = 0
    depends_on: str = ""
    """A setting without which this one has no effect."""
    per_recording: bool = False
    """Whether its value means something in one recording only, and so is never handed on to other cells."""
    group: str = ""
    expert: bool = False
    name: str = ""
    default: Any = None

    @property
    def title(self) -> str:
        return f"{self.label} {self.symbol}".rstrip()

    @property
    def table_name(self) -> str:
        return f"{self.name}_table"

    def checked(self, value: Any) -> Any:
        """`value` as the plain Python type of this setting, or a `SettingsError` that gives the allowed range."""
        if value is None and self.unset:
            return None
        if self.kind == "switch":
            return bool(value)
        if self.kind == "name or file":
            return str(value)
        if self.kind == "range":
            first, last = (int(self._number(end)) for end in value)
            if last - first < self.least_span:
                raise SettingsError(f"{self.title} must hold at least {self.least_span + 1}, such as 4-20.")
            return first, last
        if self.kind == "choice":
            allowed = [choice for choice, _ in self.choices]
            if value not in allowed:
                raise SettingsError(f"{self.title} cannot be '{value}'. Choose from {', '.join(allowed)}.")
            return value
        if self.kind == "numbers":
            if value is None or not len(value):
                raise SettingsError(f"{self.title} needs at least one value.")
            return tuple(sorted({self._number(item) for item in value}))
        return self._number(value)

    def parsed(self, text: str) -> Any:
        """The value that `text` stands for on the command line."""
        word = text.strip().lower()
        if self.unset and word in ("none", "auto", self.unset):
            return None
        if self.kind == "switch":
            if word not in ("true", "yes", "1", "false", "no", "0"):
                raise SettingsError(f"{self.title} must be true or false, not '{text}'.")
            return word in ("true", "yes", "1")
        if self.kind == "choice":
            return self.checked(text.strip())
        try:
            return self.checked([float(item) for item in text.split(",")] if self.kind == "numbers" else float(text))
        except SettingsError:
            raise
        except ValueError:
            raise SettingsError(f"{self.title} must be a number, such as 0.05, not '{text}'.") from None

    def chosen(self, choice: str | Path) -> dict[str, Any]:
        """The settings that stand for one of the named choices, or for a file."""
        if choice in dict(self.choices):
            return {self.name: choice, self.table_name: None}
        if self.read_table is None or not Path(choice).is_file():
            names = ", ".join(dict(self.choices))
            raise SettingsError(f"'{choice}' is neither a file nor one of the {self.label.lower()}s {names}.")
        return {self.name: Path(choice).name, self.table_name: self.read_table(Path(choice))}

    def shown(self, value: Any) -> str:
        """`value` in words or digits, without the unit."""
        if value is None:
            return self.unset
        if self.kind == "switch":
            return "yes" if value else "no"
        if self.kind == "choice":
            return dict(self.choices)[value]
        if self.kind in ("range", "name or file"):
            return f"{value[0]}-{value[1]}" if self.kind == "range" else f"“{value}”"
        return ", ".join(f"{item:.10g}" for item in (value if self.kind == "numbers" else [value]))

    def _number(self, value: Any) -> float:
        if not isinstance(value, Real) or math.isnan(value):
            raise SettingsError(f"{self.title} must be a number, not {value}.")
        number = float(value)
        if self.positive and not 0 < number < math.inf:
            raise SettingsError(f"{self.title} must be a positive number, not {number:g}.")
        if not (self.positive or self.minimum <= number <= self.maximum):
            limits = f"{self.minimum:.10g} and {self.maximum:.10g} {self.unit}".rstrip()
            raise SettingsError(f"{self.title} must lie between {limits}, not {number:.10g}.")
        if self.kind not in ("integer", "frame"):
            return number
        if not number.is_integer():
            raise SettingsError(f"{self.title} must be a whole number, not {number:g}.")
        return int(number)


def setting(default: Any, label: str, tooltip: str, **details: Any) -> Any:
    """A dataclass field that carries its `Field`."""
    return dataclasses.field(default=default, metadata={"field": Field(label, tooltip, **details)})


def fields_of(settings: Any) -> dict[str, Field]:
    """The described fields of a settings class or instance, by attribute name and in the order of a form.

    An instance whose settings depend on its values, as a model's do, gives them as its `fields`.
    """
    if not isinstance(settings, type) and hasattr(settings, "fields"):
        return dict(settings.fields)
    return {
        item.name: dataclasses.replace(item.metadata["field"], name=item.name, default=item.default)
        for item in dataclasses.fields(settings)
        if "field" in item.metadata
    }


def value_of(settings: Any, field: Field) -> Any:
    return getattr(settings, field.name) if hasattr(settings, field.name) else settings.get(field)


def check_fields(settings: Any) -> None:
    """Check and normalise every described field of a frozen dataclass, from its `__post_init__`."""
    for item in dataclasses.fields(settings):
        if "field" in item.metadata:
            object.__setattr__(settings, item.name, item.metadata["field"].checked(getattr(settings, item.name)))


def find_field(settings: Any, key: str) -> Field:
    """The field that `key` names, by its symbol's ASCII spelling or its attribute name."""
    fields = fields_of(settings).values()
    wanted = key.strip().replace("-", "_")
    for field in fields:
        if wanted in (field.name, field.key) and wanted:
            return field
    known = ", ".join(field.key or field.name for field in fields)
    raise SettingsError(f"There is no setting '{key}'. Choose from {known}.")


def settings_rows(settings: Any) -> tuple[tuple[str, str, str], ...]:
    """Name, value and unit of every described field, for reports."""
    rows = []
    for field in fields_of(settings).values():
        value = value_of(settings, field)
        rows.append((field.title, field.shown(value), "" if value is None else field.unit))
    return tuple(rows)
