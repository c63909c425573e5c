"""What a study is, and what it gives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from meinhardt_gui.charts import Array, Chart, Entry, Table
from meinhardt_gui.fields import setting


def runs_setting(default: int, tooltip: str) -> Any:
    tooltip = f"{tooltip} Four times as many halve the Monte Carlo error."
    return setting(default, "Runs per case", tooltip, kind="integer", minimum=1, maximum=100_000)


@dataclass(frozen=True)
class Layout:
    """A study repeats each of its `cases` for `settings.runs` runs, and keeps `width` numbers from each run."""

    cases: int
    width: int
    batch: int
    """Runs that make up one task: enough to outweigh the cost of handing it out."""
    chained: bool = False
    """Whether each run goes on from the one before, whose row `compute` then gets as a further argument."""


def run_noun(settings: Any) -> str:
    return getattr(settings, "RUN", "run")


@dataclass(frozen=True, eq=False, kw_only=True)
class Summary:
    tables: tuple[Table, ...]
    """The first is the study's main table."""
    charts: tuple[Chart, ...]
    notes: tuple[str, ...]
    """The findings, in sentences."""
    methods: str
    records: tuple[Mapping[str, Entry], ...]
    """The figures under fixed names, for JSON."""


@dataclass(frozen=True, eq=False, kw_only=True)
class StudyResult(Summary):
    study: str
    title: str
    settings: Any
    outcomes: Array
    """Cases x runs x (1 + width). The first number of a run is 1 once it is done."""

    @property
    def done(self) -> int:
        return int(self.outcomes[..., 0].sum())

    @property
    def total(self) -> int:
        return self.outcomes.shape[0] * self.outcomes.shape[1]

    @property
    def complete(self) -> bool:
        return self.done == self.total

    @property
    def progress(self) -> str:
        """Such as "1,500 runs" or "25 of 175 runs"."""
        return (
            f"{self.done:,} of " * (not self.complete)
            + f"{self.total:,} {run_noun(self.settings)}"
            + "s" * (self.total > 1)
        )


@dataclass(frozen=True, kw_only=True)
class Study:
    """`quick` and `full` are settings: frozen dataclasses with described fields, among them `runs` and `seed`."""

    key: str
    title: str
    description: str
    quick: Any
    full: Any
    layout: Callable[[Any], Layout]
    """Also raises `SettingsError` for settings that cannot run."""
    compute: Callable[..., Array]
    """From settings, case, runs and monitor, a row for each run. It depends on the settings, case and run alone."""
    summarise: Callable[[Any, list[Array]], Summary]
    """From the finished rows of each case, of which there may be none yet."""

    def result(self, settings: Any, outcomes: Array) -> StudyResult:
        outcomes = outcomes.copy()
        summary = self.summarise(settings, [case[case[:, 0] == 1, 1:] for case in outcomes])
        return StudyResult(**vars(summary), study=self.key, title=self.title, settings=settings, outcomes=outcomes)
