"""What a built-in model declares: the same text that a user could type, and its presets."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Scenario:
    """A single noisy path need not show what most do, so each has a seed whose path does."""

    title: str
    description: str
    changes: Mapping[str, Any] = field(default_factory=dict)
    """From the model's defaults, by the names that `--set` takes."""


@dataclass(frozen=True)
class BuiltIn:
    key: str
    text: str
    presets: Mapping[str, Scenario]
    """The first has the model's key, and the values that its text gives."""
