"""Everything besides the data that an estimate depends on: the method, and the settings of every analysis."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation import repolarisation
from meinhardt_gui.estimation.analysis import Analysis, Own, Settings
from meinhardt_gui.estimation.catalogue import ANALYSES, analyses_with, fields_in, method_named
from meinhardt_gui.estimation.noise_aware.analysis import NOISE_AWARE
from meinhardt_gui.estimation.paper.declared import PaperSettings
from meinhardt_gui.estimation.paper.kernels import KernelTable
from meinhardt_gui.recording import Recording


class Method(str):
    """A method's key. It was released as a member of an enumeration, and keeps such a member's attributes."""

    @property
    def value(self) -> str:
        return str(self)

    @property
    def name(self) -> str:
        return self.upper().replace("-", "_")

    @property
    def label(self) -> str:
        return method_named(self).name


class _Unnamed(Method):
    """The usual method, standing in where none was named. `replace` hands it on, and a named one displaces it."""


AUTOMATIC = "automatic"
"""In place of a method: recovery for a recording with a bleach or an activation, and noise-aware for any other."""


def choice_of(method: str) -> str:
    """What was asked for: that method, or `AUTOMATIC`."""
    return AUTOMATIC if isinstance(method, _Unnamed) else str(method)


@dataclass(frozen=True, kw_only=True)
class EstimateSettings:
    """None leaves a choice to the analysis, which also describes and checks its settings.

    Those from `delta` to `front` are part of the public interface by name. Any later one is given in `others`.
    """

    method: str = field(default=_Unnamed(NOISE_AWARE.key), metadata={"written": choice_of})
    """Left out, or given as "automatic", it reads as "noise-aware", and an estimate's own settings say what ran."""
    automatic: bool = field(init=False)
    """Whether no method was named. It follows from `method`, and is not stored."""
    level: float = Settings.level
    frames: tuple[int, int] | None = None
    """First and last frame to use, counted from 1 in the original recording."""
    delta: float | None = None
    kernel: str = PaperSettings.kernel
    kernel_table: KernelTable | None = field(default=None, metadata={"folder": "kernels"})
    points: int | None = None
    modes: tuple[int, int] | None = None
    threshold: float = repolarisation.FrontSettings.threshold
    front: float | None = None
    others: tuple[tuple[str, Any], ...] = ()
    """Pairs of name and value, or a dictionary of them. Only those that differ from their default are kept."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "automatic", choice_of(self.method) == AUTOMATIC)
        method = EstimateSettings.method if self.automatic else Method(method_named(self.method).key)
        object.__setattr__(self, "method", method)
        if not 0 < self.level < 1:
            raise SettingsError(f"The confidence level must lie between 0 and 1, such as 0.95, not {self.level:g}.")
        known, given = fields_in(), dict(self.others)
        if unknown := given.keys() - (known.keys() - _NAMED):
            raise SettingsError(f"There is no further setting '{min(unknown)}'.")
        checked = ((name, known[name].checked(given[name])) for name in sorted(given))
        object.__setattr__(self, "others", tuple(each for each in checked if each[1] != known[each[0]].default))
        for analysis in ANALYSES:
            self.of(analysis)

    @property
    def analysis(self) -> Analysis[Any]:
        """That of the method."""
        return method_named(self.method)

    @property
    def analyses(self) -> list[Analysis[Any]]:
        """All that run, the method first."""
        return analyses_with(self.method)

    @property
    def values(self) -> dict[str, Any]:
        """Every setting by name, wherever it is kept."""
        defaults = {name: each.default for name, each in fields_in().items()}
        return {**defaults, **{name: getattr(self, name) for name in _NAMED}, **dict(self.others)}

    def of(self, analysis: Analysis[Own]) -> Own:
        """The settings that one analysis declares."""
        given = {**vars(self), **dict(self.others)}
        return analysis.settings(
            **{each.name: given[each.name] for each in fields(analysis.settings) if each.name in given}
        )

    def changed(self, changes: Mapping[str, Any]) -> "EstimateSettings":
        others = {**dict(self.others), **{name: value for name, value in changes.items() if name not in _NAMED}}
        named = {name: value for name, value in changes.items() if name in _NAMED}
        return replace(self, **named, others=tuple(others.items()))

    @property
    def shared(self) -> "EstimateSettings":
        """Without what only means something in one recording, such as its frames."""
        return self.changed(per_recording_defaults())


_NAMED = frozenset(each.name for each in fields(EstimateSettings) if each.init) - {"others"}


def per_recording_defaults() -> dict[str, Any]:
    return {"frames": None, **{name: each.default for name, each in fields_in().items() if each.per_recording}}


def chosen_frames(recording: Recording, settings: EstimateSettings) -> Recording:
    return recording.cropped(*settings.frames) if settings.frames else recording
