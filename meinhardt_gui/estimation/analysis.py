"""What an analysis declares. Forms, flags, JSON, projects, tables, group comparisons and reports follow from it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Generic, Literal, TypeVar

from meinhardt_gui.charts import Chart
from meinhardt_gui.estimation.fit import Fit, MechanismFit, Quantity
from meinhardt_gui.fields import Field, check_fields, fields_of
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording


@dataclass(frozen=True, kw_only=True)
class Settings:
    """An analysis adds its own to these with `fields.setting`. Analyses that use one name share that setting."""

    level: float = 0.95

    def __post_init__(self) -> None:
        check_fields(self)


Own = TypeVar("Own", bound=Settings)


@dataclass(frozen=True)
class Measurand:
    """A quantity that an analysis measures. In `unit`, {length} and {time} stand for the recording's units."""

    key: str
    label: str
    unit: str = ""
    meaning: str = ""
    scale: Literal["log", "linear"] = "linear"
    """Groups are compared by their ratio on a log scale, and by their difference on a linear one."""
    rank: Literal["main", "further", "detail", "interval"] = "main"
    """A report gives a main one plots and tables of its own, a further one a row, and a detail only its value.
    An interval is another one for D, and no figure of its own."""
    symbol: str = ""
    of_probe: bool = True
    """False for a figure of the outline, which is the same in every channel."""

    def naming(self, probe: str) -> "Measurand":
        """With the channel in its label and its symbol, if that has a name."""
        if not (probe and self.of_probe):
            return self
        label = f"{self.label} of {probe}" if self.rank == "main" else f"{self.label}, {probe}"
        return replace(self, label=label, symbol=self.symbol and f"{self.symbol} of {probe}")

    def of(
        self, recording: Recording, value: float | None, interval: tuple[float, float] | None = None, **words: str
    ) -> Quantity:
        """Its value in one cell. `words` are the quantity's `absence` or `doubt`, or wording for this cell alone."""
        described = {"label": self.label, "unit": self.unit, "meaning": self.meaning, **words}
        time = "frames" if described["unit"] == "{time}" and not recording.frame_interval else recording.time_unit
        described["unit"] = described["unit"].format(length=recording.length_unit, time=time)
        return Quantity(key=self.key, value=value, interval=interval, **described)


DIFFUSIVITY = Measurand("diffusivity", "Diffusivity", "{length}²/{time}", scale="log", symbol="D")


@dataclass(frozen=True)
class Need:
    """Something that a recording must have, named so that it can follow "needs"."""

    name: str
    is_met: Callable[[Recording], bool]


OUTLINES = Need("the cell's outlines", lambda recording: recording.outlines is not None)


@dataclass(frozen=True)
class Plot(Generic[Own]):
    """A plot that takes further work, and so is made only when asked for. Others come with the `Fit`."""

    key: str
    title: str
    tooltip: str
    draw: Callable[[Recording, Own, Monitor], Chart]
    reported: bool = False
    """Whether it belongs on the cell's page of a report."""
    needs: tuple[Need, ...] = ()
    about: Measurand | None = None
    """A report leaves the plot out for a cell that lacks this quantity."""
    applies: Callable[[Own], bool] = lambda settings: True
    from_fit: Callable[[Recording, Own, Monitor, Sequence[MechanismFit]], Chart] | None = None
    """A quicker `draw`, given the mechanisms that the cell's estimate has already fitted."""


@dataclass(frozen=True, eq=False)
class Run(Generic[Own]):
    """One cell's analysis, for the methods text."""

    recording: Recording
    settings: Own
    quantities: tuple[Quantity, ...]


def measured(runs: Iterable[Run[Any]], measurand: Measurand) -> list[float]:
    found = (each.measured for run in runs for each in run.quantities if each.key == measurand.key)
    return [value for value in found if value is not None]


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis(Generic[Own]):
    """The user picks one method, which gives D. Every analysis that is not a method runs beside it."""

    key: str
    name: str
    tooltip: str
    settings: type[Own]
    run: Callable[[Recording, Own, Monitor], Fit]
    methods: Callable[[Sequence[Run[Own]]], str]
    """Sentences for a report's methods paragraph, on cells that share their settings."""
    is_method: bool = False
    needs: tuple[Need, ...] = ()
    quantities: tuple[Measurand, ...] = ()
    plots: tuple[Plot[Own], ...] = ()
    in_view: tuple[str, ...] = ()
    """Those of its settings that the window shows at once. The others are folded away."""
    beside: tuple[Measurand, ...] = ()
    """Those of a method's quantities that the window shows at once, below D."""
    references: tuple[str, ...] = ()
    """Works that `methods` cites, besides those in `references.py`."""
    recipe: Callable[[Recording, Own, Monitor], Fit] | None = None
    """The published recipe that it repeats, without our checks. Its D ± a half-width is shown whatever the verdict."""

    @cached_property
    def fields(self) -> dict[str, Field]:
        return fields_of(self.settings)

    def lacking(self, recording: Recording) -> str:
        """What it needs and the recording does not have, if anything."""
        return " and ".join(need.name for need in self.needs if not need.is_met(recording))
